"""How routes are spelt in an exported model, so that a solver's answer can be read back."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache

from formulations.traffic.data import Route, Traffic
from formulations.traffic.roads import Arcs
from toolkit.solvers.export import plain
from toolkit.traffic.paths.routes import find_routes

_SPELT_OUT = re.compile(r"demand_(\d{1,9})_via((?:_\d{1,9})+)")


def aliases(instance: Traffic, routes: Sequence[Route]) -> dict[str, str]:
    """Names for the routes that their ids would not identify: generated ones, and look-alikes.

    Such a name holds the positions, in the instance, of the route's demand and arcs.
    """
    known = _by_label(instance)
    return {
        route.id: f"demand_{route.demand}_via_"
        + "_".join(str(instance.arc_index[arc]) for arc in route.arcs)
        for route in routes
        if known.get(plain(route.id)) != (route.demand, route.arcs)
    }


def route_finder(instance: Traffic) -> Callable[[str], tuple[int, Arcs] | None]:
    """A function from a route's name in an exported model to its demand and arcs."""
    known = cache(lambda: _by_label(instance))

    def find(label: str) -> tuple[int, Arcs] | None:
        if not (spelt := _SPELT_OUT.fullmatch(label)):
            return known().get(label)
        demand, positions = int(spelt[1]), list(map(int, spelt[2].split("_")[1:]))
        if demand >= len(instance.demands) or max(positions) >= len(instance.arcs):
            return None
        return demand, tuple(instance.arcs[position].id for position in positions)

    return find


def _by_label(instance: Traffic) -> dict[str, tuple[int, Arcs]]:
    found = find_routes(instance)
    uses = Counter(plain(route.id) for route in found.routes)
    return {
        label: (route.demand, route.arcs)
        for route in found.routes
        if uses[label := plain(route.id)] == 1
        and route.demand not in found.growing
        and not _SPELT_OUT.fullmatch(label)
    }
