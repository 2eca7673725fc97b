"""Deterministic auctions: our overhead over HiGHS, growth with size, and the hard c2 family."""

import tempfile
from pathlib import Path

from support.inputs import DATA
from support.measure import figure, freightopt, main, needed, peak_memory, python, solve, timed

import toolkit

HIGHS_ALONE = (
    "import sys, highspy; h = highspy.Highs(); h.setOptionValue('output_flag', False); "
    "h.readModel(sys.argv[1]); h.run(); print(h.getObjectiveValue())"
)
EQUAL_SECONDS = 30


def rail516() -> None:
    """The whole command, from start to exit, against a process that only runs HiGHS."""
    source = needed(DATA / "orlib" / "rail516.txt")
    with tempfile.TemporaryDirectory() as folder:
        instance, exported = Path(folder, "rail516.xml"), Path(folder, "rail516.mps")
        toolkit.write(toolkit.import_orlib(source), instance)
        freightopt("export", instance, "--output", exported)
        pairs = [(solve(instance), python("-c", HIGHS_ALONE, exported)) for _ in range(3)]
    ours, alone = (min(runs, key=lambda run: run.seconds) for runs in zip(*pairs, strict=True))
    assert ours.result["objective"] == round(float(alone.output)), "the optima differ"
    ratio = ours.seconds / alone.seconds
    times = f"{ours.seconds:.2f} s against {alone.seconds:.2f} s"
    figure("solve / highspy alone", f"{ratio:.2f} ({times})", "1.5 at most", ratio <= 1.5)
    figure("peak memory", f"{ours.memory:.0f} MiB", "under 2 GB", ours.memory < 1907)


def growth() -> None:
    """Ten times the lanes and carriers, with packages of the same size."""
    toolkit.build(toolkit.generate("stochastic"), "c1")  # pays for the imports
    times = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "auction.xml")
        for scale in (1, 10):
            size = {"lanes": 1000 * scale, "carriers": 200 * scale, "bids": 25, "package_size": 6}
            toolkit.write(toolkit.generate("stochastic", **size), path)
            read, auction = timed(lambda: toolkit.read(path), 3)
            times.append((read, timed(lambda a=auction: toolkit.build(a, "c1"), 3)[0]))
    for step, (small, large) in zip(("read", "build"), zip(*times, strict=True), strict=True):
        measured = f"{large / small:.1f} ({small:.2f} s to {large:.2f} s)"
        figure(f"{step}, 50,000 / 5,000 bids", measured, "about 10", large / small < 15)
    figure("peak memory", f"{peak_memory():.0f} MiB")


def hard_c2() -> None:
    """Incumbent and bound at equal time, on packages that each hold about half the lanes."""
    for lanes, carriers in ((60, 10), (120, 15), (180, 20)):
        auction = toolkit.generate("robust", lanes=lanes, carriers=carriers, bids=10, seed=1)
        plain, auto = (
            toolkit.solve(auction, "c2", method, time_limit=EQUAL_SECONDS)
            for method in ("plain", "auto")
        )
        for result in (plain, auto):
            standing = f"incumbent {result.objective:.1f}, bound {result.bound:.1f}"
            figure(f"{lanes} lanes, {result.method}", f"{standing}, gap {result.gap:.1%}")
        ratio = auto.gap / plain.gap
        figure(f"{lanes} lanes, gap of auto / plain", f"{ratio:.2f}", "0.5", ratio <= 0.5)


if __name__ == "__main__":
    main(rail516, growth, hard_c2)
