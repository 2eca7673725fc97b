"""Chapters 7 and 8."""

from dataclasses import replace
from typing import Any

from study import INSTANCES, Study

import toolkit
from formulations.auction import Scenario

SEED = 1
PATIENCE = 30
"""Seconds for each solve that the dissertation, too, could not always finish."""


def _generate(kind: str, size: tuple[int, int, int], **settings: Any) -> Any:
    lanes, carriers, bids = size
    return toolkit.generate(kind, lanes=lanes, carriers=carriers, bids=bids, seed=SEED, **settings)


def _award(*keys: str) -> dict[str, Any]:
    return {"awards": [{"carrier": key[0], "bid": key[1]} for key in keys]}


def stochastic(study: Study) -> None:
    _three_lanes(study)
    sizes = [(60, 10, 10), (120, 15, 10), (180, 20, 10), (240, 25, 10), (300, 30, 10)]
    rows = []
    for beta in [(5, 5), (1, 1), (0.5, 0.5), (2, 5), (1, 5)]:
        for size in [(12, 4, 3)] if study.quick else sizes:
            auction = _generate("stochastic", size, beta=beta)
            nominal = toolkit.solve(auction, "c1")
            mca = toolkit.solve(auction, "m", "mca", samples=10, scenarios=10, test_scenarios=100)
            exact = toolkit.solve(auction, "m", scenarios=10_000)
            pair = toolkit.evaluate(auction, [nominal, mca], scenarios=10_000)
            first, second = pair.evaluations
            best = toolkit.evaluate(auction, [exact], scenarios=10_000).objective
            ratios = 100 * first["mean"] / second["mean"], 100 * best / second["mean"]
            times = mca.mca["seconds"], pair.seconds
            rows.append((f"beta{beta}", size[0], *ratios, first["wins"], second["wins"], *times))
    columns = ["Volumes", "lanes", "RAPC nominal", "RAPC auto", "wins nominal", "wins MCA"]
    study.table("7.7", [*columns, "MCA, s", "evaluation, s"], rows)


def _three_lanes(study: Study) -> None:
    """c1 has three optimal awards. The tables use the one that the dissertation's solver chose."""
    auction = toolkit.read(INSTANCES / "three-lanes.xml")
    nominal, mca = _award("33", "43"), toolkit.solve(auction, "m", "mca")
    awards = {"nominal": nominal, "MCA": mca}
    scenario = replace(auction, scenarios=(Scenario((3.496, 3.499, 7.985)),))
    rows = []
    for name, award in awards.items():
        won = {(entry["carrier"], entry["bid"]) for entry in award["awards"]}
        model = toolkit.build(scenario, "m")
        for key, accepted in model.award.accepted.items():
            accepted.fix(int(key in won))
        result = toolkit.solve(model)
        rows.append(
            (name, " ".join(map("/".join, sorted(won))), *result.costs.values(), result.objective)
        )
    study.table("7.3", ["Approach", "award", "shipping", "spot", "penalty", "total"], rows)
    rows = [
        (entry["label"], count, entry["mean"], *entry["ci95"], entry["wins"])
        for count in (100, 100_000)
        for entry in toolkit.evaluate(auction, awards, scenarios=count).evaluations
    ]
    study.table("7.4", ["Approach", "scenarios", "mean", "low", "high", "wins"], rows)


def robust(study: Study) -> None:
    sizes = [(10, 5, 5), (30, 6, 10), (60, 10, 10), (120, 15, 10), (180, 20, 10)]
    patience = 1 if study.quick else PATIENCE
    runs = {
        "CG": ("ro", "benders"),
        "SR": ("ro", "p7"),
        "ro auto": ("ro", "auto"),
        "DS": ("c2", "plain"),
        "c2 auto": ("c2", "auto"),
    }
    found: dict[str, list[Any]] = {name: [] for name in runs}
    for size in [(6, 3, 2)] if study.quick else sizes:
        for name, run in runs.items():
            result = toolkit.solve(_generate("robust", size), *run, time_limit=patience)
            gap = None if result.gap is None else 100 * result.gap
            found[name].append((name, size[0], result.objective, gap, result.seconds))
    for number, names in (("8.1", ("CG", "SR", "ro auto")), ("8.2", ("DS", "c2 auto", "SR"))):
        rows = [row for name in names for row in found[name]]
        study.table(number, ["Method", "lanes", "objective", "gap %", "seconds"], rows)
    _quality(study, patience)


def _quality(study: Study, patience: float) -> None:
    """The deterministic award does not depend on the variance, so it is found once."""
    size = (6, 3, 2) if study.quick else (60, 10, 10)
    variances = (600, 9000) if study.quick else (600, 2000, 4000, 6500, 9000)
    deterministic = toolkit.solve(_generate("robust", size), "c2", time_limit=patience)
    rows = []
    for variance in variances:
        auction = _generate("robust", size, variance=variance)
        # A range of three standard deviations, but no wider than down to no volume at all.
        lanes = (replace(i, deviation=min(i.deviation, i.volume)) for i in auction.lanes)
        auction = replace(auction, lanes=tuple(lanes))
        budget = toolkit.solve(auction, "ro", robust_set="budget", time_limit=patience)
        awards = [deterministic, toolkit.solve(auction, "ro"), budget]
        means = [
            e["mean"] for e in toolkit.evaluate(auction, awards, "c2", scenarios=1000).evaluations
        ]
        gains = [100 * (1 - mean / means[0]) for mean in means[1:]]
        rows.append((variance, *means, *gains, 100 * budget.gap))
    names = ["DS", "RO-SR", "budget set"]
    columns = ["Variance", *names, "RO-SR gain %", "budget gain %", "budget gap %"]
    study.table("8.3", columns, rows)
    with study.figure("8.1", 1, 1) as (panel,):
        for column, name in enumerate(names, start=1):
            panel.plot(variances, [row[column] for row in rows], marker="o", label=name)
        panel.set(xlabel="Variance of each lane's volume", ylabel="Mean simulated cost")
