"""A chance constraint: heavy use of the spot market must be rare."""

import pyomo.environ as pyo

from formulations.auction import AuctionRule
from formulations.errors import InputError


class SpotChance(AuctionRule):
    """More than `loads` go to the spot market with a probability of at most `share`."""

    name = "spot-chance"
    stage = "model"
    loads: float
    share: float

    def extend(self, auction, model):
        scenarios = dict(enumerate(model.assignments, start=1))
        if not any(scenario.weight for scenario in scenarios.values()):
            raise InputError("it needs volumes with probabilities, as in the model m")
        own = pyo.Block(concrete=True)
        model.add_component(f"spot_chance_{self.loads:g}", own)
        own.heavy = heavy = pyo.Var(list(scenarios), domain=pyo.Binary)

        @own.Constraint(list(scenarios))
        def light(_, n):
            most = max(sum(scenarios[n].demand.values()) - self.loads, 0)  # the big-M
            return sum(scenarios[n].spot.values()) <= self.loads + most * heavy[n]

        chance = sum(scenario.weight * heavy[n] for n, scenario in scenarios.items())
        own.rare = pyo.Constraint(expr=chance <= self.share)
