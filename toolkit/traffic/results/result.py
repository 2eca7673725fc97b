"""Turns departures into a result. Every figure in it comes from loading them once more."""

import hashlib
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any, NamedTuple

import numpy as np

from formulations.rules import Rule
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from toolkit.results import ResultData, Status, new_result, with_path_arrays
from toolkit.runtime.run import Run
from toolkit.traffic.checks import is_compact
from toolkit.traffic.choice.flow_pattern import Assessment, FlowPattern
from toolkit.traffic.due.assessment import assess, refined, reporting_seconds
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths.routes import growing_demands
from toolkit.traffic.results.arcs import ArcResults
from toolkit.traffic.results.paths import PathResults
from toolkit.traffic.results.warnings import equilibrium_warnings, road_warnings, skipped_checks

Solver = tuple[str, str | None]
NUMBA: Solver = "numba", version("numba")


class OwnFigures(NamedTuple):
    """The figures of a Pyomo model, which stand in a result in place of the engine's."""

    loader: Loader
    """It answers with the model's costs and times."""
    checked_on: Traffic | None
    """The instance on which the engine loads the same departures as a check, if it can."""


def objective_key(model: str) -> str:
    """The entry of ``costs`` that is the model's objective."""
    return "trucks" if model == "utc" else "total"


def traffic_result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    plan: FlowPattern,
    *,
    method: str,
    selfish: Sequence[VehicleClass],
    target: float | None,
    status: Status | None = None,
    solver: Solver = NUMBA,
    volume: Floats | None = None,
    own: OwnFigures | None = None,
    **details: Any,
) -> ResultData:
    """The result of a plan, with its gap over the ``selfish`` classes.

    Unless ``status`` is given, it is ``converged`` exactly if that gap meets ``target``; a model
    in which nobody chooses has no target. ``details`` are added, and replace keys of the same name.
    ``volume[k, arc]`` stands in for the exact loading on the plan's own grid.
    """
    growing = growing_demands(instance)
    run.report("checking the answer")
    loader = (
        own.loader
        if own
        else Loader(instance, plan.routes, plan.steps, options.jobs, by_trees=plan.by_trees)
    )
    final = assess(
        instance, plan, selfish, () if own else growing, volume=volume, run=run, loader=loader
    )
    checked_on, coarse = own.checked_on if own else instance, final
    if own and checked_on:
        coarse = assess(checked_on, plan, selfish, growing, run=run)
        details["reloaded"] = {**coarse.costs, "gap": coarse.gap}
    arcs, paths, arrays = ArcResults(loader, final, plan), PathResults(loader, final, plan), None
    compact = is_compact(instance, options)
    tables: dict[str, Any] = {
        "demands": paths.demands(),
        "paths": paths.paths(growing, compact=compact),
        "arcs": arcs.rows(by_class=options.loading == "exact"),
        "nodes": [vars(node) for node in instance.nodes],
    }
    if compact:
        tables["all_paths"], arrays = paths.all_paths()
    listed = len(tables["paths"])
    checking = run.leaving(
        reporting_seconds(instance, listed, 0 if compact else int(np.count_nonzero(plan.cars)))
    )
    finer = (
        refined(checked_on, plan, coarse, growing, options.jobs, checking) if checked_on else None
    )
    if target is None:
        status = status or "optimal"
    else:
        status = status or ("converged" if final.gap_bound <= target else "limit")
        for warning in equilibrium_warnings(loader, coarse, finer, plan, selfish, target):
            run.warn(warning)
    skipped = skipped_checks(coarse, finer) if checked_on else ()
    for warning in (*skipped, *road_warnings(loader, final, arcs, options)):
        run.warn(warning)

    objective = final.costs[objective_key(options.model)]
    document = {
        "costs": final.costs,
        "refined": finer and {"steps": finer.steps, "gap": finer.gap, **finer.costs},
        **_other_gaps(final, own is None),
        "toll_revenue": final.tolls,
        "trucks_in_ban": float(arcs.in_ban.sum()),
        **({"shadow_prices": _shadow_prices(loader, final)} if final.loaded.prices.size else {}),
        "target_gap": target,
        "selfish": list(selfish),
        "steps": plan.steps,
        "horizon": {**vars(instance.horizon), "unit": instance.time_unit or None},
        "arrival": vars(instance.arrival),
        "car_equivalents": instance.car_equivalents,
        "value_of_time": {each: instance.value_of_time(each) for each in VEHICLE_CLASSES},
        "link_model": instance.link_model.name,
        **choice_keys(instance, loader.routes, final.excess),
        "crs": instance.crs or None,
        "rules": list(map(str, instance.rules)),
        "history": [{"loadings": count, "gap": gap} for count, gap in plan.history],
        **tables,
    }
    result = new_result(
        "traffic", instance.name, options, run,
        method=method, status=status, objective=objective, gap=final.gap,
        solver=solver[0], solver_version=solver[1], **(document | details),
    )  # fmt: skip
    return with_path_arrays(result, arrays)


def _other_gaps(final: Assessment, is_the_engines: bool) -> dict[str, Any]:
    gaps = {"gap_bound": final.gap_bound} if final.gap_bound > final.gap else {}
    is_strict = is_the_engines and not final.instance.dispersion
    return gaps | ({"instant_gap": final.instant_gap} if is_strict else {})


def _shadow_prices(loader: Loader, final: Assessment) -> list[dict[str, Any]]:
    prices = final.loaded.prices * loader.instance.value_of_time("cars")
    names = loader.charges.limits.names
    return [shadow_price(*name, price) for name, price in zip(names, prices, strict=True)]


def shadow_price(rule: Rule, key: Any, price: float) -> dict[str, Any]:
    key = " ".join(map(str, key)) if isinstance(key, tuple) else str(key)
    return {"rule": rule.label or rule.name, "key": key, "price": price, "settings": str(rule)}


def choice_keys(instance: Traffic, routes: Routes, excess: float | None = None) -> dict[str, Any]:
    """What a result tells of logit choice. The ``path_set`` is a fingerprint of its paths."""
    if not instance.dispersion:
        return {}
    paths = "\n".join(sorted({" ".join(arcs) for _, arcs in routes.paths()}))
    choice = {"paths": len(routes), "path_set": hashlib.sha256(paths.encode()).hexdigest()[:12]}
    return {
        "dispersion": instance.dispersion,
        "choice": choice | ({} if excess is None else {"excess": excess}),
    }


def empty_result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    method: str,
    solver: Solver,
    conflict: Sequence[Mapping[str, str]] = (),
) -> ResultData:
    """``infeasible`` if a ``conflict`` is given; otherwise a limit came before the first plan."""
    return new_result(
        "traffic", instance.name, options, run,
        method=method, status="infeasible" if conflict else "limit", objective=None, gap=None,
        solver=solver[0], solver_version=solver[1],
        costs=None, refined=None, demands=[], paths=[], arcs=[], conflict=conflict,
    )  # fmt: skip
