"""Solves a Pyomo model with Ipopt, from wheels alone.

The model is written as ``.nl`` and solved in another process, ``ipopt_process.py``. Ipopt prints
to its process's standard output, is not safe in threads, and cannot be stopped while derivatives
are being set up. In a process of its own none of that matters.
"""

import atexit
import io
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.nl_writer import NLWriter

from toolkit.runtime.errors import InputError, Problem, SolverError
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run, Stopped
from toolkit.solvers.request import typed_settings

Ending = Literal["solved", "infeasible", "limit", "failed"]

_POLL_SECONDS = 0.1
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
    chosen |= typed_settings(options)
    with tempfile.TemporaryDirectory() as folder, _Process.lent(options.verbose) as process:
        path = Path(folder, "model.nl")
        try:
            written = _write(model, path, run)
        except InfeasibleConstraintException as error:
            return NlpOutcome("infeasible", message=" ".join(str(error).split()))
        except Stopped:
            return NlpOutcome("limit")
        point, outcome = np.empty(0), NlpOutcome("solved")
        if written.variables:
            point, outcome = process.solve((str(path), name, chosen), run)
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
        with _WRITING, _watching_rows(model, run):
            written = NLWriter().write(
                model, text := Watched(), linear_presolve=True, scale_model=True,
                export_defined_variables=False, skip_trivial_constraints=True,
            )  # fmt: skip
    except (ValueError, RuntimeError) as error:
        raise _bad_model(str(error)) from error
    if discrete := [v.name for v in written.variables if not v.is_continuous()]:
        raise InputError(f"Ipopt cannot take the integer variable {discrete[0]}")
    path.write_bytes(text.getvalue().encode("ascii"))
    return written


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


class _Process:
    """A running ``ipopt_process.py``. It serves one solve at a time, and is kept for the next."""

    def __init__(self, verbose: bool) -> None:
        program = Path(__file__).with_name("ipopt_process.py")
        self._child: Any = subprocess.Popen(
            [sys.executable, "-P", str(program)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
            stderr=None if verbose else subprocess.DEVNULL,
        )  # fmt: skip
        self._replies: SimpleQueue[tuple[Any, ...]] = SimpleQueue()
        self._busy = False
        threading.Thread(target=self._listen, daemon=True).start()

    @classmethod
    @contextmanager
    def lent(cls, verbose: bool) -> Iterator["_Process"]:
        """An idle process or a new one. One that is left in the middle of a solve is ended."""
        idle = [] if verbose else _IDLE.setdefault(os.getpid(), [])
        try:
            process = idle.pop()
        except IndexError:
            process = cls(verbose)
        if process._child.poll() is not None:
            process.end()
            process = cls(verbose)
        try:
            yield process
        finally:
            if process._busy or verbose:
                process.end()
            else:
                idle.append(process)

    def solve(self, request: tuple[Any, ...], run: Run) -> tuple[Any, NlpOutcome]:
        """The last iterate, if there was one, and how the solve ended."""
        self._busy, point, iterations = True, None, 0
        with suppress(OSError):  # If the process has died, the listener says so.
            pickle.dump(request, self._child.stdin)
            self._child.stdin.flush()
        while not run.stopped:
            try:
                kind, *content = self._replies.get(timeout=_POLL_SECONDS)
            except Empty:
                continue
            if kind == "iterate":
                iterations, point = content
                run.report(f"Ipopt iteration {iterations}")
                continue
            if kind != "end":
                raise _FAULTS[kind](*content)
            self._busy, (point, status, message) = False, content
            endings = (end for names, end in _ENDINGS.items() if status in names)
            return point, NlpOutcome(next(endings, "failed"), iterations, message)
        return point, NlpOutcome("limit", iterations)

    def end(self) -> None:
        self._child.kill()
        self._child.wait()
        with suppress(OSError):
            self._child.stdin.close()

    def _listen(self) -> None:
        with self._child.stdout as stream, suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(stream))
        self._replies.put(("error", "its process ended without an answer; --verbose shows its log"))


_IDLE: dict[int, list[_Process]] = {}
"""By the id of the process that started them, so that a fork does not share its parent's."""


@atexit.register
def _end_idle_processes() -> None:
    for process in _IDLE.pop(os.getpid(), []):
        process.end()


def _bad_model(cause: str) -> InputError:
    return InputError(f"Ipopt cannot take this model ({' '.join(cause.split())[:300]})")


def _bad_setting(what: str) -> InputError:
    remedy = "See https://coin-or.github.io/Ipopt/OPTIONS.html for the names and their ranges."
    return InputError(Problem(f"--solver-option: Ipopt does not accept {what}", remedy))


_FAULTS = {
    "model": _bad_model,
    "setting": _bad_setting,
    "error": lambda cause: SolverError(f"Ipopt failed: {cause}"),
}
