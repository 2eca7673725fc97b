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
    if not (run := solve("SiouxFalls", "--gap", 1e-2, "--time-limit", TEN_MINUTES)):
        return
    figure("Sioux Falls", told(run), "1e-2 in ten minutes", run.code == 0)
    limit = 10 * run.seconds
    if plain := solve("SiouxFalls", "--method", "fixed-point", "--time-limit", limit):
        ratio = plain.result["gap"] / run.result["gap"]
        figure("Algorithm 4.2 in ten times as long", f"{told(plain)}: {ratio:.0f} times the gap")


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
    main(sioux_falls, sioux_falls_tight, anaheim, others)
