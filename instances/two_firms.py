"""Competing truck firms: each demand's trucks are one firm, and the cars respond to them all."""

import pyomo.environ as pyo

import toolkit


def compete(traffic, turns=20, tolerance=1e-3, **options):
    """The result at which no firm changes its plan, found by letting each reply in turn."""
    m = toolkit.build(traffic, "utc", **options)
    firm_of = {route.id: route.demand for route in m.network.routes}
    slots, firms = m.truck_choice.slots, m.truck_choice.demands
    for _ in range(turns):
        before = [m.trucks[slot].value for slot in slots]
        for firm in firms:
            own = [slot for slot in slots if firm_of[slot[0]] == firm]
            m.trucks.fix()
            for slot in own:
                m.trucks[slot].unfix()
            m.objective.expr = pyo.quicksum(m.trucks[slot] * m.cost[slot] for slot in own)
            result = toolkit.solve(m)
        moved = sum(abs(m.trucks[slot].value - h) for slot, h in zip(slots, before, strict=True))
        if moved <= tolerance * sum(before):
            return result
    raise RuntimeError(f"the firms still change their plans after {turns} turns")
