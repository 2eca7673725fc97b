"""Auctions at full size, each as a whole command, beside HiGHS alone on the exported model."""

import json
import math
from functools import cache
from pathlib import Path

from support.inputs import FOLDER, INSTANCES, five_rules, imported_tender, made, tender
from support.measure import Process, figure, freightopt, main, peak_memory, python, solve, timed
from support.warm_recourse import warm_recourse

import toolkit
from toolkit.auction.scenarios import Stream, draw

WINNERS = '<rules><rule name="winners" max="25"/></rules>'
HIGHS_ALONE = """
import json, sys, time, highspy
highs = highspy.Highs()
highs.setOptionValue("output_flag", False)
highs.readModel(sys.argv[1])
highs.setOptionValue("mip_rel_gap", float(sys.argv[2]))
highs.setOptionValue("time_limit", float(sys.argv[3]))
began = time.perf_counter()
highs.run()
seconds, info = time.perf_counter() - began, highs.getInfo()
print(json.dumps([seconds, info.objective_function_value, info.mip_gap]))
"""


def in_words(run: Process) -> str:
    gap = "unknown" if run.result["gap"] is None else f"{run.result['gap']:.3%}"
    return f"{run.result['status']}, gap {gap}, in {run.seconds:.1f} s and {run.memory:.0f} MiB"


def beside_highs(instance: Path, ours: Process, gap: float, seconds: float) -> float:
    """Prints both, and returns our time divided by HiGHS's, which leaves out reading its file."""
    freightopt("export", instance, "--output", FOLDER / "model.mps", "--quiet")
    alone = python("-c", HIGHS_ALONE, FOLDER / "model.mps", gap, seconds)
    taken, objective, left = json.loads(alone.output)
    assert objective >= ours.result["bound"] * (1 - 1e-7), "HiGHS beats our bound"
    figure("  solve", f"{ours.result['objective']:,.2f}, {in_words(ours)}")
    measured = f"{objective:,.2f}, gap {left:.3%}, in {taken:.1f} s and {alone.memory:.0f} MiB"
    figure("  HiGHS alone", measured)
    return ours.seconds / taken


@cache
def compile_kernels() -> None:
    """Numba compiles once after an install, and that is not what is measured here."""
    solve(tender(WINNERS), "--model", "m", "--scenarios", 20, "--gap", 0.05)
    solve(made("make_dense.py", 200, 120, 20))


def against_highs(instance: Path, gap: float, most: float) -> None:
    ours = solve(instance, "--gap", gap)
    ratio = beside_highs(instance, ours, gap, 150)
    figure(
        "solve / HiGHS alone",
        f"{ratio:.2f}",
        f"{most:.2g} at most",
        ratio <= most and not ours.code,
    )


def no_rules() -> None:
    against_highs(tender(), 1e-6, 10)


def winners() -> None:
    compile_kernels()
    against_highs(tender(WINNERS), 1e-6, 1)


def rules() -> None:
    compile_kernels()
    against_highs(five_rules(), 1e-3, 1 / 3)


def within(name: str, seconds: float, instance: Path, *flags: object) -> Process:
    run = solve(instance, *flags, "--time-limit", seconds)
    figure(name, in_words(run), f"in {seconds} s", run.code == 0 and run.seconds <= seconds)
    return run


def sampled() -> None:
    """1,000 scenarios. Their extensive form, of 80 million columns, is beyond HiGHS alone."""
    compile_kernels()
    within("m to 0.1%, no rules", 25, tender(), "--model", "m", "--gap", 1e-3)
    within("m to a first award, no rules", 10, tender(), "--model", "m", "--gap", 0.99)
    within("m to 0.25%, five rules", 60, five_rules(), "--model", "m", "--gap", 2.5e-3)


def evaluation() -> None:
    """The baseline solves the first scenarios of the award's own program, and is scaled up."""
    compile_kernels()
    auction, count, trial = toolkit.read(tender()), 10_000, 300
    award = toolkit.solve(auction)
    ours, _ = timed(lambda: toolkit.evaluate(auction, [award], scenarios=count), 2)
    seconds, found = timed(
        warm_recourse(auction, award, draw(auction, trial, 0, Stream.TEST).volumes)
    )
    theirs = seconds * count / trial
    mean = toolkit.evaluate(auction, [award], scenarios=trial).evaluations[0]["mean"]
    assert math.isclose(mean, found, rel_tol=1e-9), "the mean costs differ"
    measured = f"{theirs / ours:.1f} ({theirs:.0f} s against {ours:.1f} s, {peak_memory():.0f} MiB)"
    figure("one warm LP a scenario / evaluate", measured, "10 at least", theirs >= 10 * ours)


def robust() -> None:
    """These sets have far too many vertices to give to HiGHS alone."""
    within("ro on tender.xml", 10, INSTANCES / "tender.xml", "--model", "ro")
    auction = toolkit.generate("robust", lanes=60, carriers=10, bids=10, seed=1, package_size=4)
    toolkit.write(auction, FOLDER / "robust.xml")
    flags = "--model", "ro", "--robust-set", "budget", "--gamma", 5
    within("budget set, 60 lanes, gamma 5", 60, FOLDER / "robust.xml", *flags)


def packages() -> None:
    """A proved gap of 1% is within 1% of whatever a longer run could find."""
    compile_kernels()
    for size, gap, seconds in (((1000, 500, 45), 1e-6, 5), ((500, 1000, 25), 1e-2, 30)):
        instance = made("make_dense.py", *size)
        name = f"{size[1]:,} dense packages to a gap of {gap:g}"
        beside_highs(instance, within(name, seconds, instance, "--gap", gap), gap, 30)


def growth() -> None:
    """From 2,000 lanes to 20,000, with no rules."""
    (small, importing), (large, importing_more) = map(imported_tender, (2000, 20_000))
    steps = {"import": (importing, importing_more), "solve": (solve(small), solve(large))}
    for step, (few, many) in steps.items():
        ratio = many.seconds / few.seconds
        measured = (
            f"{ratio:.1f} ({few.seconds:.1f} s to {many.seconds:.1f} s, {many.memory:.0f} MiB)"
        )
        met = ratio <= 12 and many.memory < 3815 and not many.code
        figure(f"{step}, 20,000 / 2,000 lanes", measured, "12 at most, in 4 GB", met)


if __name__ == "__main__":
    main(no_rules, winners, rules, sampled, evaluation, robust, packages, growth)
