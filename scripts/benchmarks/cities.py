"""Equilibria, plans and policies on route trees, with queues and a tenth of the trips as trucks."""

from dataclasses import replace
from pathlib import Path

from support.inputs import FOLDER, network
from support.measure import Process, figure, freightopt, main, solve

import toolkit

LOGIT = "--dispersion", 5
GB = 1e9 / 2**20


def city(name: str, *settings: object) -> Path:
    """The engine is compiled first. Except in Sioux Falls, desired arrivals spread over an hour."""
    roads = "--link-model", "queue", "--truck-share", 0.1
    solve(network("SiouxFalls", *roads), "--model", "mpo", *LOGIT, "--checks", 1)
    solve(network("SiouxFalls", *roads), "--gap", 0.1)
    return network(name, *roads, *(("--arrival-spread", 60) * (name != "SiouxFalls")), *settings)


def show(name: str, run: Process, seconds: float, gigabytes: float | None = None) -> None:
    result, target = run.result, f"{seconds} s" + (f" and {gigabytes} GB" if gigabytes else "")
    finer = f" ({result['refined']['gap']:.1e} refined)" if result.get("refined") else ""
    finer += f", {result['instant_gap']:.1e} by instant" if "instant_gap" in result else ""
    figure(
        name,
        f"{result['status']} at {result['gap']:.1e}{finer} in {run.seconds:.0f} s, "
        f"{run.memory:.0f} MiB, {len(run.output) / 1e6:.0f} MB of JSON",
        target,
        run.code == 0 and run.seconds <= seconds and run.memory <= (gigabytes or 99) * GB,
    )


def plan(
    name: str, gain: float, seconds: float, gigabytes: float | None = None, seed: int = 0
) -> None:
    settings = ("--seed", seed) if seed else ()
    run = solve(city(name, *settings), "--model", "mpo", *LOGIT)
    show(f"{name}, mpo" + f", seed {seed}" * bool(seed), run, seconds, gigabytes)
    found = run.result["gains"]["replayed"]
    figure("  replayed gain", f"{found:.2%}", f"{gain:.1%}", found >= gain)


def plans() -> None:
    plan("SiouxFalls", 0.12, 15)
    for seed in range(3):
        plan("Anaheim", 0.12, 30, seed=seed)


def anaheim() -> None:
    show("Anaheim, strict", solve(city("Anaheim"), "--time-limit", 120), 60)
    for seed in (1, 2):
        show(f"  seed {seed}", solve(city("Anaheim", "--seed", seed), "--time-limit", 120), 60)


def chicago_logit() -> None:
    run = solve(city("ChicagoSketch"), *LOGIT, "--gap", 1e-4, "--checks", 1)
    show("Chicago Sketch, θ = 5", run, 60, 2)


def chicago_strict() -> None:
    show("Chicago Sketch, strict", solve(city("ChicagoSketch"), "--gap", 1e-2), 240)


def chicago_plan() -> None:
    plan("ChicagoSketch", 0.055, 360, 3)


def chicago_policy() -> None:
    """Two bans, a timed ban and two tolls, on the busiest of the roads that may queue."""
    file = city("ChicagoSketch")
    arcs = toolkit.solve(file, "load", steps=1).arcs
    busy = [
        a["id"]
        for a in sorted(arcs, key=lambda a: -a["trucks"] * a["slope"] * (a["free_flow_time"] > 0))
    ]
    (sheet := FOLDER / "candidates.csv").write_text(
        "name,rule,arcs,amount,vehicles,start,end\n"
        f"one road,truck-ban,{busy[0]},,,,\n"
        f"five roads,truck-ban,{' '.join(busy[1:6])},,,,\n"
        f"peak ban,truck-ban,{' '.join(busy[:5])},,,150,180\n"
        f"truck toll,toll,{' '.join(busy[:20])},5,trucks,,\n"
        f"peak toll,toll,{' '.join(busy[:20])},2,all,150,190\n"
    )
    run = freightopt("policy", file, "--candidates", sheet, *LOGIT, "--json", "--quiet")
    show("Chicago Sketch, policy", run, 300)
    figure(
        "  verdicts", ", ".join(f"{row['name']}: {row['verdict']}" for row in run.result["bans"])
    )


def growth() -> None:
    """Every tenth pair of Chicago Sketch, with ten times its trips, against all the pairs."""
    whole = toolkit.read(file := city("ChicagoSketch"))
    tenth = (replace(d, cars=10 * d.cars, trucks=10 * d.trucks) for d in whole.demands[::10])
    toolkit.write(replace(whole, demands=tuple(tenth)), small := FOLDER / "tenth.xml")
    few, all = (
        solve(each, *LOGIT, "--gap", 1e-4, "--checks", 1, "--steps", 2) for each in (small, file)
    )
    for name, ratio in (("time", all.seconds / few.seconds), ("memory", all.memory / few.memory)):
        figure(f"{name} at ten times the pairs", f"{ratio:.1f} times", "≤ 10", ratio <= 10)


if __name__ == "__main__":
    main(plans, anaheim, chicago_logit, chicago_strict, chicago_plan, chicago_policy, growth)
