"""The sample average model of chapter 7, and the smaller models that have the same optimum."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pyomo.core as pyo

from formulations.auction.assignment import assign, next_block, numbered_blocks
from formulations.auction.award import award_model
from formulations.auction.data import Auction, Key
from formulations.auction.forms import Form
from formulations.auction.stages import Award


@dataclass(frozen=True)
class Risk:
    """The objective is (1 − weight) × mean + weight × CVaR at this level."""

    weight: float = 0.0
    level: float = 0.95


def sampled_model(
    auction: Auction,
    form: Form,
    scenarios: Iterable[tuple[float, Mapping[str, float]]],
    risk: Risk,
    *,
    tight: bool = False,
) -> pyo.ConcreteModel:
    """The extensive form (m-WDP): one award, and an assignment for each (probability, volumes)."""
    model, award = award_model(auction, "sample average")
    model.scenario = numbered_blocks()
    p = {}
    for n, (probability, demand) in enumerate(scenarios, start=1):
        p[n], block = probability, next_block(model.scenario)
        assign(block, award, form, demand, weight=probability, tight=tight)  # (7.11)-(7.18)
    cost = sum(p[n] * model.scenario[n].cost for n in p)  # (7.10)
    if risk.weight:
        # CVaR as a minimum over the value at risk, after Rockafellar and Uryasev.
        model.value_at_risk = eta = pyo.Var()
        model.excess = u = pyo.Var(list(p), domain=pyo.NonNegativeReals)
        model.tail = pyo.Constraint(list(p), rule=lambda m, n: u[n] >= m.scenario[n].cost - eta)
        cvar = eta + sum(p[n] / (1 - risk.level) * u[n] for n in p)
        cost = (1 - risk.weight) * cost + risk.weight * cvar
    model.cost = pyo.Objective(expr=model.award.cost + cost)
    return model


def packing_model(
    auction: Auction,
    all_spot: float,
    extra_cost: Mapping[Key, float],
    must_win: Iterable[str],
    risk: Risk,
) -> tuple[pyo.ConcreteModel, Award]:
    """The sample average model where lanes are exclusive: set packing in x alone, whatever N is.

    ``all_spot`` is the mean cost with no award, and ``extra_cost`` the mean change that each bid
    makes to it. A bid that is not listed cannot win.
    """
    model, award = award_model(auction, "set packing")
    x = award.accepted
    for key in x:
        if key not in extra_cost:
            x[key].setub(0)
    model.must_win = pyo.Constraint(list(must_win), rule=lambda _, j: award.winner[j] >= 1)
    _add_objective(model, all_spot + sum(cost * x[key] for key, cost in extra_cost.items()), risk)
    return model, award


def l_shaped_master(
    auction: Auction, form: Form, mean_demand: Mapping[str, float], groups: int, risk: Risk
) -> tuple[pyo.ConcreteModel, Award]:
    """The award, and each group of scenarios' term in the mean cost, bounded by ``cuts``."""
    model, award = award_model(auction, "L-shaped master")
    model.group_cost = pyo.Var(range(groups))
    mean = sum(model.group_cost.values())
    # Cost is convex in the volumes, so the cost of the mean volumes is a floor under the mean cost.
    model.at_mean = pyo.Block()
    assign(model.at_mean, award, form, mean_demand, tight=True)
    model.jensen = pyo.Constraint(expr=mean >= model.at_mean.cost)
    model.scenario = pyo.Block(pyo.Any)  # those that have made an award infeasible
    _add_objective(model, mean, risk)
    return model, award


def _add_objective(model: pyo.ConcreteModel, mean: object, risk: Risk) -> None:
    model.mean = pyo.Expression(expr=mean)
    model.cuts = pyo.ConstraintList()
    cost = model.mean
    if risk.weight:
        model.cvar = pyo.Var()
        model.cuts.add(model.cvar >= model.mean)
        cost = (1 - risk.weight) * model.mean + risk.weight * model.cvar
    model.cost = pyo.Objective(expr=model.award.cost + cost)
