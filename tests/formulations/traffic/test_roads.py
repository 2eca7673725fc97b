"""Quickest paths, against the enumeration of all paths."""

import math
import random
from itertools import permutations

import pytest

from formulations.traffic import Arc, Arrival, Demand, Horizon, Node, Traffic
from formulations.traffic.roads import Roads


@pytest.mark.parametrize("seed", range(20))
def test_the_searches_agree_with_a_list_of_all_paths(seed):
    draw, names = random.Random(seed), "abcdef"
    arcs = [Arc(str(n), *draw.sample(names, 2), draw.choice((0, 1, 2, 5)), 0) for n in range(14)]
    nodes = tuple(Node(name, through=name > "b") for name in names)
    instance = Traffic(Horizon(0, 1, 1), Arrival(0, "linear", 0, 0), tuple(arcs), (), nodes=nodes)
    roads = Roads(instance, frozenset("0"))
    demands = [Demand(*pair, 1) for pair in permutations(names, 2)]

    def paths(node, goal, seen):
        for arc in arcs[1:]:
            if arc.tail == node and arc.head == goal:
                yield (arc.id,)
            elif arc.tail == node and arc.head not in seen:
                yield from ((arc.id, *rest) for rest in paths(arc.head, goal, seen + arc.head))

    for demand, time in zip(demands, roads.free_flow_times(demands), strict=True):
        pair = demand.origin, demand.destination
        times = {
            path: sum(arcs[int(arc)].free_flow_time for arc in path)
            for path in paths(*pair, "ab" + demand.origin)
        }
        assert time == min(times.values(), default=math.inf)
        assert roads.connects(demand) == bool(times) == roads.surely_more_paths(*pair, 0)
        assert not roads.surely_more_paths(*pair, len(times))
        if times:
            assert times[roads.quickest(demand)] == time == roads.free_flow_time(demand)
            assert sorted(roads.simple_paths(*pair)) == sorted(times)
