"""Finds what would make a traffic run silently wrong or endless: faulty rules, absurd slopes."""

import math
from collections.abc import Iterator
from numbers import Real
from typing import Any

from formulations.errors import Problem, suggest
from formulations.rules import Rule, blaming, rule_problem
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.rules import Charge, Closure, NetworkRule

MAX_HORIZONS = 500
"""A demand that needs more horizons than this to get through has its units wrong. A judgement."""


def network_rule_problems(instance: Traffic) -> Iterator[Problem]:
    """A rule that names no real arc would close nothing."""
    for rule in (rule for rule in instance.rules if rule.stage == "network"):
        yield from (rule_problem(instance, rule, *fault) for fault in _faults(rule, instance))


def _faults(rule: Rule, instance: Traffic) -> Iterator[tuple[str, str]]:
    if not isinstance(rule, NetworkRule):
        yield "it is not a NetworkRule", "Derive it from formulations.traffic.NetworkRule."
        return
    with blaming(instance, rule, "name its arcs"):
        returned = rule.closed_arcs(instance)
        arcs = list(returned)
        closures, charges = list(rule.closures(instance)), list(rule.charges(instance))
    if isinstance(returned, str) or not all(isinstance(arc, str) for arc in arcs):
        yield "its closed_arcs does not return a list of ids", "Return [arc.id, ...]."
        return
    for hook, kind, items in (("closures", Closure, closures), ("charges", Charge, charges)):
        if not all(isinstance(item, kind) and _is_sound(item) for item in items):
            remedy = "Each names an arc by its id, and ends after it starts."
            if kind is Charge:
                remedy += ' It charges "cars" or "trucks" an amount of 0 or more.'
            yield f"its {hook} does not return a list of sound {kind.__name__}s", remedy
            return
    for verb, named in (
        ("closes", arcs + [c.arc for c in closures]),
        ("tolls", [c.arc for c in charges]),
    ):
        for arc in (arc for arc in named if arc not in instance.arc_index):
            yield f'it {verb} "{arc}", which is no arc', suggest(arc, instance.arc_index)


def _is_sound(item: Any) -> bool:
    amount, vehicles = getattr(item, "amount", 0), getattr(item, "vehicles", "trucks")
    if not all(isinstance(number, Real) for number in (item.start, item.end, amount)):
        return False
    is_priced = vehicles in VEHICLE_CLASSES and 0 <= amount < math.inf
    return bool(isinstance(item.arc, str) and item.start < item.end and is_priced)


def slope_problems(instance: Traffic) -> Iterator[Problem]:
    """The capacity of a pair's narrowest cut bounds the time that its trips need."""
    patience = MAX_HORIZONS * (instance.horizon.end - instance.horizon.start)
    narrowest = min(map(instance.link_model.capacity, instance.arcs))
    for demand in instance.demands:
        load = instance.equivalents(demand.cars, demand.trucks)
        if load <= narrowest * patience:
            continue
        import networkx

        graph = networkx.DiGraph()
        for arc in instance.arcs:
            rate = min(instance.link_model.capacity(arc), 1e6 * load / patience)  # kept finite
            parallel = graph.get_edge_data(arc.tail, arc.head, {"capacity": 0})["capacity"]
            graph.add_edge(arc.tail, arc.head, capacity=parallel + rate)
        rate, (near, _) = networkx.minimum_cut(graph, demand.origin, demand.destination)
        if 0 < rate < load / patience:
            cut = [arc.id for arc in instance.arcs if arc.tail in near and arc.head not in near]
            message = (
                f"{demand} would take {load / rate:.3g} time units to get through, because at most "
                f"{rate:.3g} per time unit can pass arc {', '.join(cut[:5])}"
            )
            remedy = "A slope is 1 / capacity, in the time unit of the horizon."
            yield Problem(message, remedy, instance.source, demand.line)
            return
