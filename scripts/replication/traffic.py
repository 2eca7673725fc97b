"""Chapters 4 and 5."""

from dataclasses import replace
from typing import Any

import numpy as np
from study import INSTANCES, Study

import toolkit

CLASSES = ("trucks", "cars", "total")
PATH_1, PATH_6, PATH_10 = "1 4 13", "1 3 7 8 13", "9 14 15 18"
SCENARIOS = ("no control", "ignoring the cars", "informed trucks", "optimised", "replayed")
MILD, HEAVY = 4, 30
"""For each instance, a dispersion at which random starts agree."""
STARTS, STAGES, LOADINGS = 4, 3, 3000
"""The effort of ``auto``, of Algorithm 4.1 and of Algorithm 4.2. All are below the defaults, to
keep these chapters to some minutes."""


def _instance(study: Study, name: str) -> Any:
    instance = toolkit.read(INSTANCES / name)
    return (
        replace(instance, horizon=replace(instance.horizon, intervals=10))
        if study.quick
        else instance
    )


def _effort(study: Study) -> dict[str, Any]:
    return {"starts": 1, "steps": 4, "gap": 1e-2, "time_limit": 2} if study.quick else {}


def _draw_path(panel: Any, result: Any, arcs: str, title: str) -> None:
    """Departure rates and the effective cost, around the time when anyone departs."""
    path = next(path for path in result.paths if path["arcs"] == arcs.split())
    horizon = result.horizon
    edges = np.linspace(horizon["start"], horizon["end"], horizon["intervals"] + 1)
    used = np.flatnonzero(np.sum([other["cars"] for other in result.paths], axis=0) > 1e-6)
    margin = max(3, (used[-1] - used[0]) // 3)
    shown = slice(max(0, used[0] - margin), used[-1] + margin + 1)
    edges = edges[shown.start : shown.stop + 1]
    panel.stairs(path["cars"][shown], edges, fill=True, color="#7fa8d1", label="Cars")
    panel.stairs(path["trucks"][shown], edges, color="#c8551b", linewidth=1.4, label="Trucks")
    panel.set(title=title, xlabel="Departure time", ylabel="Departure rate")
    panel.set_ylim(0, max(1, panel.get_ylim()[1]))
    cost = panel.twinx()
    middles = (edges[1:] + edges[:-1]) / 2
    cost.plot(middles, path["cost"][shown], color="#333333", linewidth=1, label="Effective cost")
    cost.set(ylabel="Cost", ylim=(0, 3 * min(path["cost"])))


def _solver(study: Study, instance: Any) -> Any:
    """``toolkit.solve`` on this instance, with a quick study's limits."""
    return lambda model, method="auto", **options: toolkit.solve(
        instance, model, method, **options | _effort(study)
    )


def _scenarios(result: Any, key: str) -> dict[str, float]:
    return {case["scenario"]: case[key] for case in result.get("comparison") or ()}


def model_one(study: Study) -> None:
    solve = _solver(study, _instance(study, "nguyen-dupuis.xml"))
    results = {
        "No control": solve("due"),
        "No control, Algorithm 4.2": solve("due", "fixed-point", max_loadings=LOADINGS),
        "Even spread": solve("due", trucks="even"),
        "Even spread, Algorithm 4.2": solve(
            "due", "fixed-point", trucks="even", max_loadings=LOADINGS
        ),
        "Optimised": solve("mpo", starts=STARTS),
        "Optimised, Algorithm 4.1": solve("mpo", "annealing", stages=STAGES, gap=1e-4),
        f"No control, θ = {MILD}": solve("due", dispersion=MILD),
        f"Optimised, θ = {MILD}": solve("mpo", dispersion=MILD),
    }
    rows = [
        (
            name,
            *(r.costs[kind] for kind in CLASSES),
            _scenarios(r, "total").get("replayed", ""),
            r.gap,
            (r.refined or {}).get("total"),
            r.seconds,
        )
        for name, r in results.items()
    ]
    study.table("4.1", ["Scenario", *CLASSES, "replayed", "gap", "refined total", "seconds"], rows)
    with study.figure("4.2", 3, 2) as axes:
        shown = ("No control", "Even spread", "Optimised")
        for row, name in zip(axes.reshape(3, 2), shown, strict=True):
            _draw_path(row[0], results[name], PATH_1, f"{name}, path 1")
            _draw_path(row[1], results[name], PATH_6, f"{name}, path 6")


def model_two(study: Study) -> None:
    heavy = _instance(study, "nguyen-dupuis-heavy.xml")
    _anticipation(study, heavy)
    _sweep(study, heavy)


def _anticipation(study: Study, heavy: Any) -> None:
    shown, costs, times = {}, [], []
    for trucks in (6667, 3333, 667, 0):
        demands = tuple(replace(demand, trucks=float(trucks)) for demand in heavy.demands)
        solve = _solver(study, replace(heavy, demands=demands))
        shown[trucks] = equilibrium = solve("due")
        if not trucks:
            continue
        games = {
            "auto": solve("utc", starts=STARTS),
            "Algorithm 5.1": solve("utc", "projected-gradient"),
            f"auto, θ = {HEAVY}": solve("utc", dispersion=HEAVY),
        }
        shown[trucks] = games["auto"]
        for name, result in games.items():
            cases, gaps = _scenarios(result, "trucks"), _scenarios(result, "gap")
            paid = [cases.get(case, "") for case in SCENARIOS]
            costs.append((trucks, name, *paid, result.gap, gaps.get("replayed", "")))
        fixed_point = solve("due", "fixed-point", max_loadings=LOADINGS)
        for model, runs in (
            ("due", {"auto": equilibrium, "Algorithm 4.2": fixed_point}),
            ("utc", games),
        ):
            times += [
                (trucks, model, name, r.objective, r.gap, r.seconds) for name, r in runs.items()
            ]
    study.table("5.1", ["Trucks", "method", *SCENARIOS, "gap", "gap of the replay"], costs)
    study.table("5.2", ["Trucks", "model", "method", "objective", "gap", "seconds"], times)
    with study.figure("5.1", 2, 2) as axes:
        for panel, (trucks, result) in zip(axes, shown.items(), strict=True):
            _draw_path(panel, result, PATH_10, f"{trucks:,} trucks a pair, path 10")


def _sweep(study: Study, heavy: Any) -> None:
    """§5.3: each arc in turn is closed to the trucks of Model II."""
    brief = {"ban": "12", "restarts": 1, "jobs": 1, "time_limit": 30} if study.quick else {}
    rows = []
    for dispersion in (0, HEAVY):
        options = {"starts": 1, "restarts": 2} | _effort(study) | brief
        policy = toolkit.policy(heavy, "utc", dispersion=dispersion, **options)
        base = policy.baseline
        rows.append(
            (dispersion, "none", "", *map(base["costs"].get, CLASSES), base["noise"]["total"])
        )
        for ban in policy.bans:
            change = [(ban["change"] or {}).get(kind, "") for kind in CLASSES]
            noise = (ban["noise"] or {}).get("total", "")
            rows.append((dispersion, ban["arcs"][0], ban["verdict"], *change, noise))
    columns = ["θ", "Closed arc", "verdict", *(f"{kind}, or its change" for kind in CLASSES)]
    study.table("5.3", [*columns, "noise of the total"], rows)
