from dataclasses import replace

import pytest

import toolkit
from formulations.traffic import NetworkRule


@pytest.mark.parametrize(
    ("arcs", "said"),
    [
        (lambda instance: ["Bridge"], 'Did you mean "bridge"'),
        (lambda instance: "bridge", "list of ids"),
        (lambda instance: instance.arcs[:1], "list of ids"),
        (lambda instance: None, "TypeError"),
        (lambda instance: instance.nothing, "AttributeError"),
    ],
)
def test_a_faulty_network_rule_is_refused_not_ignored(two_roads, arcs, said):
    class Mine(NetworkRule):
        name = "mine"

        def closed_arcs(self, instance):
            return arcs(instance)

    with pytest.raises(toolkit.InputError, match=said):
        toolkit.solve(replace(two_roads, rules=(Mine(),)))


def test_a_capacity_typed_as_a_slope_is_refused_only_where_there_is_no_way_round(two_roads):
    def steep(name):
        arcs = (replace(arc, slope=1000.0) if arc.id == name else arc for arc in two_roads.arcs)
        return replace(two_roads, arcs=tuple(arcs))

    assert toolkit.check(steep("bridge"))["arcs"] == 3
    with pytest.raises(toolkit.InputError, match="arc quay"):
        toolkit.check(steep("quay"))
