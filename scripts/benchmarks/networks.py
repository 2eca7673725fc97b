"""Equilibria of public networks at full demand, each by the command, in a process of its own."""

from collections import Counter

import numpy as np
from support.inputs import DATA, INSTANCES, network
from support.measure import Process, figure, main, solve

TEN_MINUTES = 600
QUEUES = "--link-model", "queue"


def gaps(run: Process) -> tuple[float, float]:
    """The gap, and that on the refined grid. Either is infinite if there was no time for it."""
    found = run.result["gap"], (run.result["refined"] or {}).get("gap")
    gap, refined = (np.inf if each is None else each for each in found)
    return gap, refined


def told(run: Process) -> str:
    result, (gap, refined) = run.result, gaps(run)
    return (
        f"gap {gap:.1e} ({refined:.1e} refined) in {run.seconds:.0f} s, "
        f"{result['history'][-1]['loadings']:,} loadings, {len(result['paths']):,} paths, "
        f"{run.memory:.0f} MiB"
    )


def sioux_falls() -> None:
    """360,600 trips, a linear penalty of 0.5 and 2, and four hours in 120 intervals."""
    solve(INSTANCES / "nguyen-dupuis-spread.xml")  # pays for compiling
    run = solve(network("SiouxFalls"), "--gap", 1e-2, "--time-limit", TEN_MINUTES)
    figure("Sioux Falls", told(run), "1e-2 in ten minutes", run.code == 0)


def methods() -> None:
    """Algorithm 4.2 on Sioux Falls, given the time that auto takes to reach its default gap."""
    run = solve(instance := network("SiouxFalls"), "--time-limit", TEN_MINUTES)
    plain = solve(instance, "--method", "fixed-point", "--time-limit", run.seconds)
    figure("auto", told(run))
    figure("fixed-point", told(plain))
    figure("gap of fixed-point / auto", f"{plain.result['gap'] / run.result['gap']:.1f}")


def sioux_falls_tight() -> None:
    run = solve(network("SiouxFalls"), "--gap", 1e-4, "--time-limit", TEN_MINUTES)
    figure("Sioux Falls", told(run), "1e-4 in ten minutes", run.code == 0)


def anaheim() -> None:
    run = solve(network("Anaheim"), "--time-limit", TEN_MINUTES)
    figure("Anaheim", told(run), "under 4 GB", run.memory < 3815)


def others() -> None:
    for name in ("Braess", "friedrichshain-center", "Two_Corridor", "Sioux_Falls"):
        run = solve(network(name), "--time-limit", TEN_MINUTES)
        figure(name, told(run), "the default gap", run.code == 0)


def queues() -> None:
    solve(instance := network("SiouxFalls", *QUEUES), "--gap", 0.1)  # pays for compiling
    run = solve(instance, "--time-limit", TEN_MINUTES)
    figure("Sioux Falls", told(run), "1e-3 in 15 s", run.code == 0 and run.seconds <= 15)


def static() -> None:
    """Departures fixed over one hour, beside the static equilibrium that comes with the network.

    The static models have other delay functions, and Chicago's costs include a charge for distance.
    """
    for name in ("SiouxFalls", "Anaheim", "ChicagoSketch"):
        instance = network(name, *QUEUES, "--depart", 0, 60, "--intervals", 6)
        run = solve(instance, "--gap", 1e-2, "--steps", 5, "--time-limit", TEN_MINUTES)
        result, flows = run.result, Counter[tuple[str, str]]()
        for arc in result["arcs"]:
            flows[arc["from"], arc["to"]] += arc["cars"]
        tail, head, theirs, cost = np.loadtxt(DATA / "tntp" / f"{name}_flow.tntp", skiprows=1).T
        ours = np.array([flows[f"{a:.0f}", f"{b:.0f}"] for a, b in zip(tail, head, strict=True)])
        trips = sum(demand["cars"] for demand in result["demands"])
        time = sum(demand["travel_time"] for demand in result["demands"]) / trips
        figure(name, told(run))
        figure("  mean trip", f"{time:.1f} minutes; static {theirs @ cost / trips:.1f}")
        figure(
            "  arc flows",
            f"correlation {np.corrcoef(ours, theirs)[0, 1]:.3f}, mean absolute difference "
            f"{np.abs(ours - theirs).sum() / theirs.sum():.1%}, "
            f"sum {ours.sum() / theirs.sum() - 1:+.1%}",
        )


if __name__ == "__main__":
    main(sioux_falls, methods, sioux_falls_tight, anaheim, others, queues, static)
