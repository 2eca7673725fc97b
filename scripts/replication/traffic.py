"""Chapters 4 and 5."""

from dataclasses import replace
from typing import Any

import numpy as np
from study import INSTANCES, Study

import toolkit

CLASSES = ("trucks", "cars", "total")
PATH_1, PATH_6, PATH_10 = "1 4 13", "1 3 7 8 13", "9 14 15 18"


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


def model_one(study: Study) -> None:
    instance, effort = _instance(study, "nguyen-dupuis.xml"), _effort(study)
    results = {
        "No control": toolkit.solve(instance, "due", **effort),
        "Even spread": toolkit.solve(instance, "due", trucks="even", **effort),
        "Optimised": toolkit.solve(instance, "mpo", **effort),
    }
    rows = [
        (name, *(r.costs[kind] for kind in CLASSES), r.gap, r.refined["total"], r.seconds)
        for name, r in results.items()
    ]
    study.table("4.1", ["Scenario", *CLASSES, "gap", "refined total", "seconds"], rows)
    with study.figure("4.2", 3, 2) as axes:
        for row, (name, result) in zip(axes.reshape(3, 2), results.items(), strict=True):
            _draw_path(row[0], result, PATH_1, f"{name}, path 1")
            _draw_path(row[1], result, PATH_6, f"{name}, path 6")


def model_two(study: Study) -> None:
    heavy, effort = _instance(study, "nguyen-dupuis-heavy.xml"), _effort(study)
    results, costs, times = {}, [], []
    for trucks in (6667, 3333, 667, 0):
        demands = tuple(replace(demand, trucks=float(trucks)) for demand in heavy.demands)
        instance = replace(heavy, demands=demands)
        results[trucks] = result = toolkit.solve(instance, "utc" if trucks else "due", **effort)
        if trucks:
            cases = {case["scenario"]: case["trucks"] for case in result.comparison}
            naive, best = cases["ignoring the cars"], cases["optimised"]
            costs.append(
                (trucks, naive, best, 100 * (1 - best / naive), cases["no control"], result.gap)
            )
            times.append((trucks, toolkit.solve(instance, "due", **effort).seconds, result.seconds))
    study.table(
        "5.1", ["Trucks", "ignoring", "anticipating", "reduction %", "no control", "gap"], costs
    )
    study.table("5.2", ["Trucks", "equilibrium, s", "game, s"], times)
    with study.figure("5.1", 2, 2) as axes:
        for panel, (trucks, result) in zip(axes, results.items(), strict=True):
            _draw_path(panel, result, PATH_10, f"{trucks:,} trucks a pair, path 10")

    brief = {"restarts": 1, "jobs": 1, "time_limit": 30} if study.quick else {}
    policy = toolkit.policy(heavy, "utc", ban=("12",), **effort | brief)
    (ban,) = policy.bans
    parts = {
        "All arcs open": policy.baseline["costs"],
        "Arc 12 closed": ban["costs"],
        "Change": ban["change"],
        "Noise": ban["noise"],
    }
    rows = [(name, *((part or {}).get(kind) for kind in CLASSES)) for name, part in parts.items()]
    study.table("5.3", [f"Verdict: {ban['verdict']}", *CLASSES], rows)
