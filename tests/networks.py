"""Small traffic instances, and a gap computed from a result alone."""

import random
from dataclasses import replace
from itertools import product

from formulations.traffic import Toll, TruckBan
from formulations.traffic.data import Arc, Arrival, Demand, Horizon, Traffic
from formulations.traffic.link_models import LINK_MODELS


def one_arc(free_flow_time=10.0, slope=0.01, cars=500.0, **changes):
    fields = {
        "horizon": Horizon(0.0, 40.0, 40),
        "arrival": Arrival(30.0, "linear", 0.5, 2.0),
        "arcs": (Arc("a", "o", "d", free_flow_time, slope),),
        "demands": (Demand("o", "d", cars),),
    }
    return Traffic(**fields | changes)


def diamond(**changes):
    """Two roads from o to d, and a link between them."""
    arcs = (
        Arc("om", "o", "m", 2.0, 0.01),
        Arc("md", "m", "d", 4.0, 0.005),
        Arc("on", "o", "n", 4.5, 0.005),
        Arc("nd", "n", "d", 2.0, 0.01),
        Arc("mn", "m", "n", 1.0, 0.002),
    )
    demands = (Demand("o", "d", 800.0, 100.0), Demand("m", "d", 200.0))
    return one_arc(**{"arcs": arcs, "demands": demands, "car_equivalents": 2.5} | changes)


def grid(size, seed, quickest=1.0, **changes):
    """A square of two-way streets, with trips between its corners."""
    draw = random.Random(seed)
    places = list(product(range(size), repeat=2))
    arcs = tuple(
        Arc(
            f"{x}{y}-{u}{v}",
            f"{x}{y}",
            f"{u}{v}",
            draw.choice([quickest, draw.uniform(1, 3)]),
            draw.uniform(0.002, 0.02),
        )
        for (x, y), (u, v) in product(places, repeat=2)
        if abs(x - u) + abs(y - v) == 1
    )
    far = size - 1
    pairs = (("00", f"{far}{far}"), (f"{far}0", f"0{far}"), (f"{far}{far}", "00"))
    demands = tuple(Demand(*pair, 600.0, 50.0) for pair in pairs)
    return one_arc(
        **{"arcs": arcs, "demands": demands, "horizon": Horizon(0.0, 40.0, 20)} | changes
    )


def gap_of(result, classes=("cars", "trucks")):
    """Σ h·(Ψ − least Ψ) / Σ h·Ψ over the paths that the result lists."""
    excess = paid = 0.0
    for demand, vehicles in product(range(len(result.demands)), classes):
        cells = [
            cell
            for path in result.paths
            if path["demand"] == demand and (vehicles == "cars" or path["open_to_trucks"])
            for cell in zip(
                path[vehicles], path.get(f"{vehicles[:-1]}_cost", path["cost"]), strict=True
            )
        ]
        least = min(cost for _, cost in cells)
        excess += sum(rate * (cost - least) for rate, cost in cells)
        paid += sum(rate * cost for rate, cost in cells)
    return excess / paid


def mixed(seed):
    """A small grid with a random mix of link models, penalties, windows, caps, tolls and bans."""
    draw = random.Random(seed)
    instance = grid(3, seed, draw.choice([0.0, 0.3, 2.0]), car_equivalents=draw.choice([1, 2.5]))
    first, second, third = instance.demands
    if draw.random() < 0.5:
        first = replace(first, depart_from=9.0, depart_until=19.5)
    if draw.random() < 0.5:
        second = replace(second, max_rate=45.0, arrival_time=27.0)

    def arcs():
        return tuple(arc.id for arc in draw.sample(instance.arcs, 4))

    rules = (
        Toll(arcs=arcs(), amount=draw.uniform(0.5, 3)),
        Toll(arcs=arcs(), amount=4.0, start=draw.uniform(5, 15), end=draw.uniform(18, 28)),
        Toll(arcs=arcs(), amount=2.0, start=draw.uniform(15, 25), vehicles=("trucks",)),
        TruckBan(arcs=("11-21",)),
        TruckBan(arcs=arcs()[:2], start=draw.uniform(5, 15), end=draw.uniform(18, 24)),
    )
    penalties = ("linear", 0.5, 2.0), ("linear", 1.5, 2.0), ("quadratic", 0.05, 0.2)
    return replace(
        instance,
        demands=(first, second, third),
        rules=tuple(rule for rule in rules if draw.random() < 0.5),
        arrival=Arrival(30.0, *draw.choice(penalties)),
        link_model=draw.choice(list(LINK_MODELS.values())),
        truck_value_of_time=draw.choice([1.0, 2.0]),
    )
