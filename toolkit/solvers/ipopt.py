"""Solves a Pyomo model with Ipopt, from wheels alone.

The model is written as ``.nl`` and read by CasADi, which supplies the sparse Jacobian and Hessian.
They go to ``cyipopt`` where it is installed, and otherwise to the Ipopt inside CasADi.
"""

import io
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import casadi
import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.tee import capture_output
from pyomo.repn.plugins.nl_writer import NLWriter

from toolkit.errors import InputError, Problem, SolverError
from toolkit.options import Options
from toolkit.run import Run

Ending = Literal["solved", "infeasible", "limit", "failed"]
Watcher = Callable[[int], bool]
"""Told the number of each iteration; returns whether to go on."""

_LONG_ROW = 40
"""Longer rows are differentiated apart, which adds a pass and saves sweeps. A judgement."""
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
        return "casadi", f"Ipopt in CasADi {casadi.__version__}"
    message = f"--solver {solver} cannot run here; the traffic models need Ipopt"
    remedy = "Leave it out, or give casadi. For another solver, export the model as .nl."
    raise InputError(Problem(message, remedy))


def solve_nlp(
    model: pyo.Block, options: Options, run: Run, settings: Mapping[str, Any] | None = None
) -> NlpOutcome:
    """Solve from the model's current values, scaled by its ``scaling_factor`` suffix.

    ``settings`` are Ipopt options; the user's ``solver_options`` override them.
    """
    call = _call_cyipopt if backend(options.solver)[0] == "cyipopt" else _call_casadi
    chosen = {"print_level": 5 if options.verbose else 0, "sb": "yes", **(settings or {})}
    chosen |= {key: _typed(value) for key, value in options.solver_options.items()}
    try:
        written, nlp = _translate(model, run)
    except InfeasibleConstraintException as error:
        return NlpOutcome("infeasible", message=" ".join(str(error).split()))
    iterations = 0

    def watch(iteration: int) -> bool:
        nonlocal iterations
        iterations = iteration
        run.report(f"Ipopt iteration {iteration}")
        return not run.stopped

    if run.stopped:
        return NlpOutcome("limit")
    point, status, message = np.empty(0), 0, ""
    if written.variables:
        with _solver_log(options.verbose):
            point, status, message = call(nlp, chosen, watch, run)
    if not np.isfinite(point).all():
        return NlpOutcome("failed", iterations, message)
    scales = written.scaling.variables if written.scaling else np.ones(point.size)
    for variable, value in zip(written.variables, point / scales, strict=True):
        variable.set_value(float(value), skip_validation=True)
    for variable, expression in written.eliminated_vars:
        variable.set_value(pyo.value(expression), skip_validation=True)
    ending: Ending = next((end for names, end in _ENDINGS.items() if status in names), "failed")
    return NlpOutcome(ending, iterations, message)


def _translate(model: pyo.Block, run: Run) -> tuple[Any, Any]:
    """What the writer made of the model, and the same as CasADi expressions."""
    for ignored in model.component_objects(pyo.SOSConstraint, active=True):
        raise InputError(f"Ipopt cannot take the SOS constraint {ignored.name}")
    nlp = casadi.NlpBuilder()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.nl")
        try:
            with path.open("w", encoding="ascii", newline="") as file:
                written = NLWriter().write(
                    model, file, linear_presolve=True, scale_model=True,
                    export_defined_variables=False, skip_trivial_constraints=True,
                )  # fmt: skip
            if written.variables and not run.stopped:
                nlp.import_nl(str(path))
        except (ValueError, RuntimeError) as error:
            cause = " ".join(str(error).split())[:300]
            raise InputError(f"Ipopt cannot take this model ({cause})") from error
    if discrete := [v.name for v in written.variables if not v.is_continuous()]:
        raise InputError(f"Ipopt cannot take the integer variable {discrete[0]}")
    return written, nlp


def _symbolic(nlp: Any) -> tuple[Any, Any, Any]:
    """The variables, objective and rows as scalar expressions, which differentiate quickly."""
    functions = casadi.Function("nlp", [casadi.vertcat(*nlp.x)], [nlp.f, casadi.vertcat(*nlp.g)])
    x = casadi.SX.sym("x", len(nlp.x))
    objective, rows = functions(x)
    return x, casadi.densify(casadi.sum(objective)), casadi.densify(rows)


class _Compiled:
    """A CasADi function on NumPy arrays, which returns the nonzeros of its one result."""

    def __init__(self, inputs: list[Any], result: Any) -> None:
        self._function = casadi.Function("f", inputs, [result])
        self._buffer, self._evaluate = self._function.buffer()
        self._size = result.nnz()
        self.structure = tuple(np.array(part, int) for part in result.sparsity().get_triplet())

    def __call__(self, *arguments: Any) -> Any:
        held = [np.array(argument, float, ndmin=1) for argument in arguments]
        result = np.empty(self._size)
        for position, argument in enumerate(held):
            self._buffer.set_arg(position, memoryview(argument))  # type: ignore[arg-type]
        self._buffer.set_res(0, memoryview(result))  # type: ignore[arg-type]
        self._evaluate()
        return result


def _jacobian(rows: Any, x: Any) -> Any:
    """A few long rows would cost one sweep for each of their entries, so they go apart."""
    lengths = np.bincount(casadi.jacobian_sparsity(rows, x).row(), minlength=rows.numel())
    short, long = np.flatnonzero(lengths <= _LONG_ROW), np.flatnonzero(lengths > _LONG_ROW)
    if not (short.size and long.size):
        return casadi.jacobian(rows, x)
    parts = (casadi.jacobian(rows[part.tolist()], x) for part in (short, long))
    return casadi.vertcat(*parts)[np.argsort(np.r_[short, long]).tolist(), :]


class _Callbacks:
    """What ``cyipopt.Problem`` calls."""

    def __init__(self, nlp: Any, watch: Watcher) -> None:
        x, objective, rows = _symbolic(nlp)
        multipliers, factor = casadi.SX.sym("y", rows.numel()), casadi.SX.sym("s")
        lagrangian = factor * objective + casadi.dot(multipliers, rows)
        value = _Compiled([x], objective)
        self.objective = lambda point: value(point)[0]
        self.gradient = _Compiled([x], casadi.densify(casadi.gradient(objective, x)))
        self.constraints = _Compiled([x], rows)
        self.jacobian = _Compiled([x], _jacobian(rows, x))
        self.hessian = _Compiled(
            [x, multipliers, factor], casadi.tril(casadi.hessian(lagrangian, x)[0])
        )
        self.jacobianstructure = lambda: self.jacobian.structure
        self.hessianstructure = lambda: self.hessian.structure
        self.intermediate = lambda _, iteration, *rest: watch(iteration)


def _call_cyipopt(
    nlp: Any, settings: Mapping[str, Any], watch: Watcher, run: Run
) -> tuple[Any, Any, str]:
    import cyipopt

    problem = cyipopt.Problem(
        len(nlp.x), len(nlp.g), _Callbacks(nlp, watch), nlp.x_lb, nlp.x_ub, nlp.g_lb, nlp.g_ub
    )
    for key, value in settings.items():
        for spelling in [value, float(value)] if isinstance(value, int) else [value]:
            with suppress(TypeError, OverflowError):
                problem.add_option(key, spelling)
                break
        else:
            raise _bad_setting(f"{key}={value}")
    point, info = problem.solve(np.array(nlp.x_init))
    return point, info["status"], info["status_msg"].decode()


class _Watch(casadi.Callback):
    """Lets a ``Watcher`` stop CasADi's Ipopt."""

    def __init__(self, watch: Watcher) -> None:
        super().__init__()
        self._watch, self._iteration = watch, -1
        self.construct("watch", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, _: int) -> Any:
        return casadi.Sparsity(0, 0)

    def eval(self, _: Any) -> list[int]:
        self._iteration += 1
        return [0 if self._watch(self._iteration) else 1]


def _call_casadi(
    nlp: Any, settings: Mapping[str, Any], watch: Watcher, run: Run
) -> tuple[Any, Any, str]:
    x, objective, rows = _symbolic(nlp)
    callback = _Watch(watch)
    chosen = {"ipopt": dict(settings), "print_time": False, "iteration_callback": callback}
    try:
        solver = casadi.nlpsol("ipopt", "ipopt", {"x": x, "f": objective, "g": rows}, chosen)
        answer = solver(x0=nlp.x_init, lbx=nlp.x_lb, ubx=nlp.x_ub, lbg=nlp.g_lb, ubg=nlp.g_ub)
    except RuntimeError as error:
        cause = str(error).strip().splitlines()[-1].rpartition(".cpp:")[2].partition(" ")[2]
        if "option" in str(error).lower():
            raise _bad_setting(f"one of the settings ({cause})") from error
        raise SolverError(f"Ipopt failed: {cause}") from error
    status = solver.stats()["return_status"]
    return answer["x"].full().ravel(), status, status.replace("_", " ")


def _bad_setting(what: str) -> InputError:
    remedy = "See https://coin-or.github.io/Ipopt/OPTIONS.html for the names and their ranges."
    return InputError(Problem(f"--solver-option: Ipopt does not accept {what}", remedy))


def _typed(value: Any) -> Any:
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value


@contextmanager
def _solver_log(verbose: bool) -> Iterator[None]:
    """Ipopt writes to the process's stdout, which belongs to the result."""
    with capture_output(sys.stderr if verbose else io.StringIO(), capture_fd=True):
        yield
