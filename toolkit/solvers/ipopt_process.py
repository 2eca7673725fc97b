"""The program in which Ipopt runs. CasADi reads the ``.nl`` file and supplies sparse derivatives.

It sends the number and the point of each iterate as it goes.
"""

import sys
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import casadi
import numpy as np

from formulations.errors import InputError, Problem
from toolkit.runtime.errors import SolverError
from toolkit.solvers.apart import Send, serve

Reply = tuple[Any, int | str, str]
"""The last point, Ipopt's status, and its message."""

_LONG_ROW = 40
"""Longer rows are differentiated apart, which adds a pass and saves sweeps. A judgement."""


def solve(path: str, backend: str, settings: Mapping[str, Any], send: Send) -> Reply:
    nlp = casadi.NlpBuilder()
    try:
        nlp.import_nl(path)
    except RuntimeError as error:
        cause = " ".join(str(error).split())[:300]
        raise InputError(f"Ipopt cannot take this model ({cause})") from error
    return (_call_cyipopt if backend == "cyipopt" else _call_casadi)(nlp, settings, send)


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

    def __init__(self, nlp: Any, send: Send) -> None:
        x, objective, rows = _symbolic(nlp)
        multipliers, factor = casadi.SX.sym("y", rows.numel()), casadi.SX.sym("s")
        lagrangian = factor * objective + casadi.dot(multipliers, rows)
        value = _Compiled([x], objective)
        self._point, self._jacobian = np.array(nlp.x_init), _Compiled([x], _jacobian(rows, x))
        self.objective = lambda point: value(point)[0]
        self.gradient = _Compiled([x], casadi.densify(casadi.gradient(objective, x)))
        self.constraints = _Compiled([x], rows)
        self.hessian = _Compiled(
            [x, multipliers, factor], casadi.tril(casadi.hessian(lagrangian, x)[0])
        )
        self.jacobianstructure = lambda: self._jacobian.structure
        self.hessianstructure = lambda: self.hessian.structure
        self.intermediate = lambda _, number, *rest: send((number, self._point))

    def jacobian(self, point: Any) -> Any:
        """Ipopt asks for it at the points that it accepts, so the last of them is the iterate."""
        self._point = np.array(point)
        return self._jacobian(point)


def _call_cyipopt(nlp: Any, settings: Mapping[str, Any], send: Send) -> Reply:
    import cyipopt

    problem = cyipopt.Problem(
        len(nlp.x), len(nlp.g), _Callbacks(nlp, send), nlp.x_lb, nlp.x_ub, nlp.g_lb, nlp.g_ub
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
    """Passes on the iterates of CasADi's Ipopt."""

    def __init__(self, size: int, send: Send) -> None:
        super().__init__()
        self._size, self._send, self._number = size, send, -1
        self.construct("watch", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, position: int) -> Any:
        return casadi.Sparsity.dense(self._size) if position == 0 else casadi.Sparsity(0, 0)

    def eval(self, arguments: Any) -> list[int]:
        self._number += 1
        self._send((self._number, arguments[0].full().ravel()))
        return [0]


def _call_casadi(nlp: Any, settings: Mapping[str, Any], send: Send) -> Reply:
    x, objective, rows = _symbolic(nlp)
    callback = _Watch(len(nlp.x), send)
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


if __name__ == "__main__":
    # cyipopt would load SciPy, for an interface that is not used here, and slow the start.
    sys.modules["scipy"] = None  # type: ignore[assignment]
    serve(solve)
