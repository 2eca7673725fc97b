"""Solves a Pyomo model with Ipopt, from wheels alone.

The model is written as ``.nl`` and solved in another process, ``ipopt_process.py``. Ipopt prints
to its process's standard output, is not safe in threads, and cannot be stopped while derivatives
are being set up. In a process of its own none of that matters.
"""

import io
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins import nl_writer

from formulations.stopping import Stopped
from toolkit.runtime.errors import InputError, Problem
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers.apart import in_process
from toolkit.solvers.program import typed_settings

Ending = Literal["solved", "infeasible", "limit", "failed"]

_PROGRAM = Path(__file__).with_name("ipopt_process.py")
_ROW_TOLERANCE = 1e-6
_WRITING = threading.Lock()
"""Pyomo's writer keeps state in its module, so threads take turns."""
_ENDINGS: dict[tuple[int, str], Ending] = {
    (0, "Solve_Succeeded"): "solved",
    (1, "Solved_To_Acceptable_Level"): "solved",
    (6, "Feasible_Point_Found"): "solved",
    (2, "Infeasible_Problem_Detected"): "infeasible",
    (5, "User_Requested_Stop"): "limit",
    (-1, "Maximum_Iterations_Exceeded"): "limit",
    (-4, "Maximum_CpuTime_Exceeded"): "limit",
    (-5, "Maximum_WallTime_Exceeded"): "limit",
}


@dataclass(frozen=True)
class NlpOutcome:
    """How a solve ended. The model holds the last iterate, whatever the ending."""

    ending: Ending
    iterations: int = 0
    message: str = ""


def backend(solver: str | None) -> tuple[str, str | None]:
    """The name and the version of what ``solve_nlp`` runs for this ``--solver``."""
    if solver in (None, "ipopt", "cyipopt") and find_spec("cyipopt"):
        with suppress(ImportError):
            import cyipopt

            return "cyipopt", "Ipopt " + ".".join(map(str, cyipopt.IPOPT_VERSION))
    if solver in (None, "ipopt", "casadi"):
        return "casadi", f"Ipopt in CasADi {version('casadi')}"
    message = f"--solver {solver} cannot run here; the traffic models need Ipopt"
    remedy = "Leave it out, or give casadi. For another solver, export the model as .nl."
    raise InputError(Problem(message, remedy))


def solve_nlp(
    model: pyo.Block, options: Options, run: Run, settings: Mapping[str, Any] | None = None
) -> NlpOutcome:
    """Solve from the model's current values, scaled by its ``scaling_factor`` suffix.

    ``settings`` are Ipopt options; the user's ``solver_options`` override them.
    """
    name = backend(options.solver)[0]
    chosen = {"print_level": 5 if options.verbose else 0, "sb": "yes", **(settings or {})}
    chosen["option_file_name"] = ""  # or Ipopt would read any ipopt.opt of the working folder
    chosen |= typed_settings(options)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.nl")
        try:
            written = _write(model, path, run)
        except InfeasibleConstraintException as error:
            return NlpOutcome("infeasible", message=" ".join(str(error).split()))
        except Stopped:
            return NlpOutcome("limit")
        point, outcome = np.empty(0), NlpOutcome("solved")
        if written.variables:
            point, outcome = _solve_file((str(path), name, chosen), run, options.verbose)
    if point is None:
        return outcome
    if not np.isfinite(point).all():
        return NlpOutcome("failed", outcome.iterations, outcome.message)
    scales = written.scaling.variables if written.scaling else np.ones(point.size)
    for variable, value in zip(written.variables, point / scales, strict=True):
        variable.set_value(float(value), skip_validation=True)
    for variable, expression in written.eliminated_vars:
        variable.set_value(pyo.value(expression), skip_validation=True)
    return outcome


def _write(model: pyo.Block, path: Path, run: Run) -> Any:
    """Write the model, and return what the writer made of it. Raises ``Stopped`` with the run."""
    for ignored in model.component_objects(pyo.SOSConstraint, active=True):
        raise InputError(f"Ipopt cannot take the SOS constraint {ignored.name}")

    class Watched(io.StringIO):
        def write(self, text: str) -> int:
            run.check()
            return super().write(text)

    try:
        with _WRITING, _watching_rows(model, run), _lenient_presolve():
            written = nl_writer.NLWriter().write(
                model, text := Watched(), linear_presolve=True, scale_model=True,
                export_defined_variables=False, skip_trivial_constraints=True,
            )  # fmt: skip
    except (ValueError, RuntimeError) as error:
        cause = " ".join(str(error).split())[:300]
        raise InputError(f"Ipopt cannot take this model ({cause})") from error
    if discrete := [v.name for v in written.variables if not v.is_continuous()]:
        raise InputError(f"Ipopt cannot take the integer variable {discrete[0]}")
    path.write_bytes(text.getvalue().encode("ascii"))
    return written


@contextmanager
def _lenient_presolve() -> Iterator[None]:
    """Values that are fixed at an earlier answer meet their rows only as closely as Ipopt did."""
    strict, nl_writer.TOL = nl_writer.TOL, _ROW_TOLERANCE
    try:
        yield
    except KeyError as error:  # The writer fails as it words its finding.
        if error.args != (None,):
            raise
        raise InfeasibleConstraintException("the fixed variables break a row") from error
    finally:
        nl_writer.TOL = strict


@contextmanager
def _watching_rows(model: pyo.Block, run: Run) -> Iterator[None]:
    """The writer has no callback, so the run is checked each time that it fetches a row."""
    fetch = model.component_data_objects

    def checking(*arguments: Any, **keywords: Any) -> Iterator[Any]:
        for component in fetch(*arguments, **keywords):
            run.check()
            yield component

    model.component_data_objects = checking
    try:
        yield
    finally:
        del model.component_data_objects


def _solve_file(request: tuple[Any, ...], run: Run, verbose: bool) -> tuple[Any, NlpOutcome]:
    """The last iterate, if there was one, and how the solve ended."""
    point, iterations = None, 0

    def hear(iterate: tuple[int, Any]) -> None:
        nonlocal point, iterations
        iterations, point = iterate
        run.report(f"Ipopt iteration {iterations}")
        run.check()

    try:
        point, status, message = in_process(_PROGRAM, request, run, hear, verbose=verbose)
    except Stopped:
        return point, NlpOutcome("limit", iterations)
    endings = (end for names, end in _ENDINGS.items() if status in names)
    return point, NlpOutcome(next(endings, "failed"), iterations, message)
