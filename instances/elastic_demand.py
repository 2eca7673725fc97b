"""Elastic demand: fewer people drive as a trip gets dearer."""

import pyomo.environ as pyo

from formulations.rules import Rule


class ElasticDemand(Rule):
    """Each demand's cars fall by `slope` for each time unit that a trip costs above `at`."""

    name = "elastic-demand"
    stage = "model"
    at: float
    slope: float

    def extend(self, traffic, model):
        cars = model.car_choice

        def demand_curve(_, d):
            cars.trips[d].unfix()
            lost = self.slope * (cars.least_cost[d] - self.at)
            return cars.trips[d] == traffic.demands[d].cars - lost

        model.demand_curve = pyo.Constraint(cars.timing, rule=demand_curve)
