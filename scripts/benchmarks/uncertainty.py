"""Auctions under uncertain volume, against the dissertation's methods and against mpi-sppy."""

import contextlib
import io
import math
import tempfile
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from support.measure import figure, main, solve, timed
from support.warm_recourse import warm_recourse

import toolkit
from formulations.auction import Auction, Scenario
from toolkit.auction.scenarios import Stream, draw

PATIENCE = 120
"""Seconds for a baseline. If it is cut off, the ratio shown is a lower bound."""


def stochastic(lanes: int = 300, carriers: int = 30, bids: int = 10) -> Auction:
    toolkit.solve(toolkit.generate("stochastic"), scenarios=2)  # pays for the imports
    return toolkit.generate("stochastic", lanes=lanes, carriers=carriers, bids=bids, seed=1)


def compare(name: str, ours: Any, baseline: Any, target: float) -> None:
    """Each side is (seconds, result). Where both finished, their optima must agree."""
    cut_off = baseline[1].status == "limit"
    assert ours[1].status == "optimal"
    ratio = baseline[0] / ours[0]
    measured = f"{'over ' * cut_off}{ratio:,.1f} ({baseline[0]:.2f} s against {ours[0]:.3f} s)"
    figure(name, measured, f"{target:,} at least", ratio >= target)


def agree(one: float, other: float) -> None:
    assert math.isclose(one, other, rel_tol=1e-5), f"the optima differ: {one} and {other}"


def sampled() -> None:
    auction = stochastic()

    def run(method: str, count: int) -> Any:
        options = {"scenarios": count, "time_limit": PATIENCE}
        return timed(
            lambda: toolkit.solve(auction, "m", method, **options), 1 + 2 * (method == "auto")
        )

    ten, hundred = run("extensive", 10), run("extensive", 100)
    compare("extensive with 10 / auto with 10,000", run("auto", 10_000), ten, 1)
    compare("extensive / auto, 100 scenarios", run("auto", 100), hundred, 100)
    for count, (_, result) in ((10, ten), (100, hundred)):
        if result.status == "optimal":
            agree(result.objective, run("auto", count)[1].objective)


def evaluation() -> None:
    """Each baseline solves the first scenarios, and its time is scaled up to all 10,000."""
    auction = stochastic()
    award = toolkit.solve(auction, "m")
    won = {(entry["carrier"], entry["bid"]) for entry in award.awards}
    ours, _ = timed(lambda: toolkit.evaluate(auction, [award], scenarios=10_000), 3)
    volumes = draw(auction, 50, 0, Stream.TEST).volumes

    def one_model_each() -> float:
        total = 0.0
        for demand in volumes.T.tolist():
            lanes = (replace(i, volume=d) for i, d in zip(auction.lanes, demand, strict=True))
            model = toolkit.build(replace(auction, lanes=tuple(lanes)), "c1")
            for key, accepted in model.award.accepted.items():
                accepted.fix(int(key in won))
            total += toolkit.solve(model).objective
        return total / volumes.shape[1]

    one_warm_program = warm_recourse(auction, award, volumes)
    mean = toolkit.evaluate(auction, [award], scenarios=volumes.shape[1]).evaluations[0]["mean"]
    for name, baseline in (("LP built", one_model_each), ("warm LP re-solved", one_warm_program)):
        seconds, found = timed(baseline)
        agree(found, mean)
        ratio = seconds * 10_000 / volumes.shape[1] / ours
        target = ("1,000 at least", ratio >= 1000) if baseline is one_model_each else ()
        figure(f"one {name} per scenario / evaluate", f"{ratio:,.0f} ({ours:.3f} s)", *target)


def mpi_sppy() -> None:
    """mpi-sppy's extensive form, over our deterministic model of each scenario."""
    if not find_spec("mpisppy"):
        print('Skipped: install the extra, pip install ".[benchmark]"')
        return
    with contextlib.redirect_stdout(io.StringIO()):
        from mpisppy.opt.ef import ExtensiveForm
        from mpisppy.utils.sputils import attach_root_node

    auction, count = stochastic(), 10
    volumes = draw(auction, count, 0, Stream.SOLVE).volumes.T.tolist()

    def scenario(name: str) -> Any:
        demand = volumes[int(name)]
        lanes = (replace(i, volume=d) for i, d in zip(auction.lanes, demand, strict=True))
        model = toolkit.build(replace(auction, lanes=tuple(lanes)), "c1")
        attach_root_node(model, 0, [model.award.accepted])
        model._mpisppy_probability = 1 / count
        return model

    def theirs() -> float:
        with contextlib.redirect_stdout(io.StringIO()):
            form = ExtensiveForm({"solver": "highs"}, list(map(str, range(count))), scenario)
            form.solve_extensive_form(solver_options={"mip_rel_gap": 1e-6})
        return form.get_objective_value()

    given = replace(auction, scenarios=tuple(Scenario(tuple(row)) for row in volumes))
    (ours, result), (seconds, optimum) = timed(lambda: toolkit.solve(given, "m"), 3), timed(theirs)
    agree(result.objective, optimum)
    figure(
        "mpi-sppy / auto, 10 scenarios",
        f"{seconds / ours:,.0f} ({seconds:.1f} s against {ours:.3f} s)",
    )
    figure("optima", f"{optimum:.6f} and {result.objective:.6f}")


def large() -> None:
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        for size in ((300, 30, 10), (3000, 100, 30)):
            toolkit.write(stochastic(*size), Path(folder, "a.xml"))
            runs.append(solve(Path(folder, "a.xml"), "--scenarios", 10_000))
    small, big = runs
    measured = f"{big.result['status']} in {big.seconds:.1f} s and {big.memory:.0f} MiB"
    met = big.code == 0 and big.memory < 1907
    figure("3,000 x 100 x 30, 10,000 scenarios", measured, "under 2 GB", met)
    figure("its time / that of 300 x 30 x 10", f"{big.seconds / small.seconds:.1f}")


def robust() -> None:
    auction = toolkit.generate("robust", lanes=180, carriers=20, bids=10, seed=1)
    auto = timed(lambda: toolkit.solve(auction, "ro"), 3)
    p7 = timed(lambda: toolkit.solve(auction, "ro", "p7", time_limit=PATIENCE))
    compare("p7 / auto, 180 x 20 x 10", auto, p7, 20)
    if p7[1].status == "optimal":
        agree(auto[1].objective, p7[1].objective)
    auction = toolkit.generate("robust", lanes=60, carriers=10, bids=10, seed=1, package_size=4)
    for gamma in (2, 3):
        result = toolkit.solve(auction, "ro", robust_set="budget", gamma=gamma, time_limit=PATIENCE)
        measured = f"{result.status} in {result.seconds:.1f} s and {result.rounds} rounds"
        figure(
            f"budget set, 60 lanes, gamma {gamma}", measured, "optimal", result.status == "optimal"
        )


if __name__ == "__main__":
    main(sampled, evaluation, mpi_sppy, large, robust)
