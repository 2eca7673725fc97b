"""Finds what would make a traffic run silently wrong or endless: faulty rules, absurd slopes."""

from collections.abc import Iterator

from formulations.errors import Problem, suggest
from formulations.traffic.data import Traffic
from formulations.traffic.rules import NetworkRule

MAX_HORIZONS = 500
"""A demand that needs more horizons than this to get through has its units wrong. A judgement."""


def network_rule_problems(instance: Traffic) -> Iterator[Problem]:
    """A rule that names no real arc would close nothing."""
    for rule in (rule for rule in instance.rules if rule.stage == "network"):
        for message, remedy in _faults(rule, instance):
            yield Problem(f'rule "{rule.name}" {message}', remedy, instance.source, rule.line)


def _faults(rule: object, instance: Traffic) -> Iterator[tuple[str, str]]:
    if not isinstance(rule, NetworkRule):
        remedy = "Derive it from formulations.traffic.NetworkRule."
        yield "has the stage network, but closes no arcs", remedy
        return
    try:
        returned = rule.closed_arcs(instance)
        arcs = list(returned)
    except Exception as error:
        yield f"could not name its arcs ({type(error).__name__}: {error})", "Mend the rule's code."
        return
    if isinstance(returned, str) or not all(isinstance(arc, str) for arc in arcs):
        yield "does not return a list of ids from closed_arcs", "Return [arc.id, ...]."
        return
    for arc in (arc for arc in arcs if arc not in instance.arc_index):
        yield f'closes "{arc}", which is no arc', suggest(arc, instance.arc_index)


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
