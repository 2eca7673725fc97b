"""The result of a traffic run that has no departures to show."""

from collections.abc import Mapping, Sequence

from formulations.traffic.data import Traffic
from toolkit.results import Result, new_result
from toolkit.run import Run
from toolkit.traffic.options import TrafficOptions


def planless_result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    method: str,
    solver: tuple[str, str | None],
    conflict: Sequence[Mapping[str, str]] = (),
) -> Result:
    """``infeasible`` if a ``conflict`` is given; otherwise a limit came before the first plan."""
    return new_result(
        "traffic", instance.name, options, run,
        method=method, status="infeasible" if conflict else "limit", objective=None, gap=None,
        solver=solver[0], solver_version=solver[1],
        costs=None, refined=None, demands=[], paths=[], arcs=[], conflict=conflict,
    )  # fmt: skip
