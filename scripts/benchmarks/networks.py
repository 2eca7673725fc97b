"""Equilibria of public networks at full demand, each by the command, in a process of its own."""

import tempfile
from pathlib import Path

from measure import DATA, INSTANCES, Process, figure, freightopt, main

TEN_MINUTES = 600


def solve(network: str, *flags: object) -> Process | None:
    """Import a network with the default settings, and solve it."""
    source: list[object] = ["gmns", DATA / "gmns" / network]
    if not (DATA / "gmns" / network).is_dir():
        source = ["tntp", *(DATA / "tntp" / f"{network}_{part}.tntp" for part in ("net", "trips"))]
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "network.xml")
        if freightopt("import", *source, "--output", instance, "--quiet").code:
            print(f"Skipped: {network} is not in {DATA}")
            return None
        return freightopt("solve", instance, "--json", "--quiet", *flags)


def told(run: Process) -> str:
    result = run.result
    return (
        f"gap {result['gap']:.1e} ({result['refined']['gap']:.1e} refined) in {run.seconds:.0f} s, "
        f"{result['history'][-1]['loadings']:,} loadings, {len(result['paths']):,} paths, "
        f"{run.memory:.0f} MiB"
    )


def sioux_falls() -> None:
    """360,600 trips, a linear penalty of 0.5 and 2, and four hours in 120 intervals."""
    freightopt("solve", INSTANCES / "nguyen-dupuis-spread.xml")  # pays for compiling
    if run := solve("SiouxFalls", "--gap", 1e-2, "--time-limit", TEN_MINUTES):
        figure("Sioux Falls", told(run), "1e-2 in ten minutes", run.code == 0)


def methods() -> None:
    """Algorithm 4.2 on Sioux Falls, given the time that auto takes to reach its default gap."""
    run = solve("SiouxFalls", "--time-limit", TEN_MINUTES)
    plain = run and solve("SiouxFalls", "--method", "fixed-point", "--time-limit", run.seconds)
    if run and plain:
        figure("auto", told(run))
        figure("fixed-point", told(plain))
        figure("gap of fixed-point / auto", f"{plain.result['gap'] / run.result['gap']:.1f}")


def sioux_falls_tight() -> None:
    if run := solve("SiouxFalls", "--gap", 1e-4, "--time-limit", TEN_MINUTES):
        figure("Sioux Falls", told(run), "1e-4 in ten minutes", run.code == 0)


def anaheim() -> None:
    if run := solve("Anaheim", "--time-limit", TEN_MINUTES):
        figure("Anaheim", told(run), "under 4 GB", run.memory < 3815)


def others() -> None:
    for network in ("Braess", "friedrichshain-center", "Two_Corridor", "Sioux_Falls"):
        if run := solve(network, "--time-limit", TEN_MINUTES):
            figure(network, told(run), "the default gap", run.code == 0)


if __name__ == "__main__":
    main(sioux_falls, methods, sioux_falls_tight, anaheim, others)
