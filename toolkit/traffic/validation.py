"""Finds what would make a traffic run silently wrong or endless: faulty rules, absurd slopes."""

from collections.abc import Iterator

from formulations.errors import Problem, suggest
from formulations.rules import Rule, blaming, rule_problem
from formulations.traffic.data import Traffic
from formulations.traffic.rules import NetworkRule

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
    if isinstance(returned, str) or not all(isinstance(arc, str) for arc in arcs):
        yield "its closed_arcs does not return a list of ids", "Return [arc.id, ...]."
        return
    for arc in (arc for arc in arcs if arc not in instance.arc_index):
        yield f'it closes "{arc}", which is no arc', suggest(arc, instance.arc_index)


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
