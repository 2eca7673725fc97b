"""One truck plan for several kinds of day, on each of which the cars settle afresh."""

import pyomo.environ as pyo

import toolkit


def hedge(days, **options):
    """The plan of least expected cost. `days` pairs each instance with its probability."""
    m, blocks = pyo.ConcreteModel(), []
    for n, (traffic, _) in enumerate(days):
        blocks.append(toolkit.build(traffic, "mpo", discretise=False))
        m.add_component(f"day_{n}", blocks[n])
        blocks[n].objective.deactivate()

    @m.Constraint(range(1, len(days)), blocks[0].truck_choice.slots)
    def same_plan(_, n, *slot):
        blocks[n].truck_choice.demand_met.deactivate()  # The first day's rows imply these.
        return blocks[n].trucks[slot] == blocks[0].trucks[slot]

    costs = (day[1] * block.objective.expr for day, block in zip(days, blocks, strict=True))
    m.expected_cost = pyo.Objective(expr=sum(costs))
    return toolkit.solve(m, **options)
