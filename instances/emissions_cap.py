"""A new state: the emissions on an arc, which the planner must keep under a cap."""

import pyomo.environ as pyo
from pyomo.dae import DerivativeVar

from formulations.rules import Rule


class EmissionsCap(Rule):
    """Each car equivalent on the `arc` emits `rate` per time unit, and `max` is allowed in all."""

    name = "emissions-cap"
    stage = "model"
    arc: str
    rate: float
    max: float

    def extend(self, traffic, model):
        model.emitted = pyo.Var(model.t)
        model.emitting = DerivativeVar(model.emitted, wrt=model.t)
        model.emitted[model.t.first()].fix(0)

        @model.Constraint(model.t)
        def emission(m, t):
            return m.emitting[t] == self.rate * m.volume[self.arc, t]

        model.emissions_cap = pyo.Constraint(expr=model.emitted[model.t.last()] <= self.max)
