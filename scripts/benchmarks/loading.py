"""Compiled loading and the equilibrium on Nguyen-Dupuis, against integrating the Taylor system."""

from dataclasses import replace
from time import process_time
from timeit import repeat

import numpy as np
from support.inputs import INSTANCES
from support.measure import figure, main, timed

import toolkit
from formulations.traffic import Arc, Demand, Traffic
from toolkit.runtime.run import Run
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.departures import even_rates
from toolkit.traffic.due.solver import solve_due
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.loading.taylor import integrate
from toolkit.traffic.paths.routes import find_routes

REFERENCE_TOTALS = {"": 3.98e5, "-heavy": 5.79e6, "-spread": 2.248e5}
STARTS = 12


def read(variant: str = "") -> Traffic:
    return toolkit.read(INSTANCES / f"nguyen-dupuis{variant}.xml")


def taylor() -> None:
    """Both load the equilibrium's departures."""
    instance = read()
    toolkit.solve(instance, gap=1e-6)  # pays for compiling
    whole, result = timed(lambda: toolkit.solve(instance, gap=1e-6), 3)
    routes = find_routes(instance).routes
    flow = np.array([np.add(path["cars"], path["trucks"]) for path in result.paths])
    loader = Loader(instance, routes, result.steps)
    compiled, _ = timed(lambda: loader.costs(flow), 200)
    scipy, _ = timed(lambda: integrate(instance, routes, flow, result.steps), 3)
    times = f"{compiled * 1e3:.2f} ms against {scipy:.2f} s"
    ratio = scipy / compiled
    figure("Taylor integration / loading", f"{ratio:,.0f} ({times})", "100 or more", ratio >= 100)
    ratio = whole / scipy
    figure(
        "equilibrium / Taylor integration", f"{ratio:.2f} ({whole:.2f} s)", "under 10", ratio < 10
    )


def copies(instance: Traffic, count: int) -> Traffic:
    """Networks side by side, so that paths, arcs and counts all grow alike."""
    arcs = tuple(
        Arc(f"{n}:{arc.id}", f"{n}:{arc.tail}", f"{n}:{arc.head}", arc.free_flow_time, arc.slope)
        for n in range(count)
        for arc in instance.arcs
    )
    demands = tuple(
        Demand(f"{n}:{demand.origin}", f"{n}:{demand.destination}", demand.cars)
        for n in range(count)
        for demand in instance.demands
    )
    return replace(instance, arcs=arcs, demands=demands)


def loading_time(instance: Traffic) -> float:
    routes = find_routes(instance).routes
    loader, flow = Loader(instance, routes, 4), even_rates(instance, routes, "cars")
    # Processor time, because a busy machine interrupts long loadings more often than short ones.
    return min(repeat(lambda: loader.costs(flow), timer=process_time, repeat=30, number=1))


def growth() -> None:
    base = read()
    longer = replace(base, horizon=replace(base.horizon, intervals=10 * base.horizon.intervals))
    for name, small, large in (
        ("paths", copies(base, 2), copies(base, 20)),
        ("intervals", base, longer),
    ):
        ratio = loading_time(large) / loading_time(small)
        figure(f"loading time at ten times the {name}", f"x{ratio:.1f}", "about 10", ratio < 15)


def accuracy() -> None:
    """Each equilibrium, and its departures loaded again with 16 steps per interval."""
    for variant, reference in REFERENCE_TOTALS.items():
        instance = read(variant)
        result = toolkit.solve(instance, "due", gap=1e-6)
        name = f"nguyen-dupuis{variant}"
        measured = f"{result.gap:.1e} with {result.steps} steps, total {result.objective:.4g}"
        figure(f"{name}: gap", measured, "1e-6", result.gap <= 1e-6)
        flow = np.array([np.add(path["cars"], path["trucks"]) for path in result.paths])
        gap, total = reload(instance, flow)
        figure(f"{name}: gap at 16 steps", f"{gap:.1e}", "5e-3", gap <= 5e-3)
        off = total / reference - 1
        target = f"within 2% of {reference:.4g}"
        figure(f"{name}: total at 16 steps", f"{total:.4g} ({off:+.1%})", target, abs(off) <= 0.02)


def reload(instance: Traffic, flow: np.ndarray) -> tuple[float, float]:
    """The gap and the total cost of cars and trucks that weigh the same."""
    routes = find_routes(instance).routes
    cost, demand = Loader(instance, routes, 16).costs(flow), np.array([r.demand for r in routes])
    least = np.array([cost[demand == index].min() for index in demand])
    paid = float((flow * cost).sum())
    return 1 - flow.sum(axis=1) @ least / paid, paid * instance.horizon.interval_length


def equilibria() -> None:
    """The totals that shaken starts lead to, where the penalty makes departures bunch."""
    instance = read("-heavy")
    found, draw, totals = find_routes(instance), np.random.default_rng(0), []
    for _ in range(STARTS):
        rough = solve_due(instance, Run(), found, gap=0.5, steps=4)
        noise = draw.lognormal(0, 2, rough.cars.shape)
        cars, trucks = noise * rough.cars, noise * rough.trucks
        plan = solve_due(
            instance,
            Run(),
            found,
            start=FlowPattern(found.routes, 16, cars, trucks),
            gap=1e-6,
            steps=16,
        )
        if plan.gap <= 1e-6:
            totals.append(reload(instance, plan.cars + plan.trucks)[1])
    listed = ", ".join(f"{total / 1e6:.3f}" for total in sorted(totals))
    figure(f"nguyen-dupuis-heavy: totals of {len(totals)} equilibria, in millions", listed)


if __name__ == "__main__":
    main(taylor, growth, accuracy, equilibria)
