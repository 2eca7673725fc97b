"""A method for c2 with wide packages, on which MIP solvers stall.

Annealing finds a strong award, and GUB branching on halves of each carrier's bids bounds it.
"""

import math

import numpy as np
import pyomo.core as pyo

from formulations.auction.award import rules_model
from formulations.auction.deterministic import deterministic_model
from formulations.auction.rules import Xor, holds
from toolkit.auction.case import Case, Incumbent
from toolkit.runtime.run import Run
from toolkit.solvers import mip
from toolkit.solvers.compiler import compile_model
from toolkit.solvers.linear import reporting, standing, wanted_gap
from toolkit.solvers.program import Mask, Program, Request, Vector, allows_own_search
from toolkit.solvers.search.gub_branching import GubBranching
from toolkit.solvers.warm import WarmProgram

METHOD = "dichotomy"
"""The name by which results know GUB branching."""
MOVES_PER_BID = 60
"""Annealing trades time for the bound against a better award. Set by trial on random auctions."""


def has_wide_packages(case: Case) -> bool:
    """Whether this method may be valid for the case, and is likely to pay."""
    auction, options = case.auction, case.options
    valid = not case.form.allows_surplus and holds(auction.rules, Xor) and not case.assignment_rules
    valid &= not auction.has_bundles
    size = sum(len(bid.lanes) for bid in auction.bids) / len(auction.bids)
    wide = size >= max(10, len(auction.lanes) / 4) and len(auction.bids) <= 1000
    return valid and wide and allows_own_search(options)


def solve_wide_packages(case: Case, run: Run) -> Incumbent | None:
    """``None`` if a rule has variables of its own, on which this method would not branch."""
    model = deterministic_model(case.auction, case.form, tight=True)
    if any(v is not model.award.accepted for v in model.award.component_objects(pyo.Var)):
        return None
    compiled = compile_model(model)
    choices = compiled.columns(model.award.accepted.values())
    flows = compiled.columns(model.assignment.volume.values())
    ends = np.cumsum([len(carrier.bids) for carrier in case.auction.carriers])
    sets = [s for s in np.split(np.arange(len(choices), dtype=np.int32), ends[:-1]) if len(s)]
    # A carrier that must win one of its bids with high penalties pays them, which lifts the bound.
    penalty = np.array(
        [case.form.shortage_price(bid) * bid.min_volume for bid in case.auction.bids]
    )
    sets = [members[np.argsort(-penalty[members], kind="stable")] for members in sets]
    gap = wanted_gap(case.options)
    start = _Annealing(case).best(run.opening(), first=gap >= 1)

    request = Request(case.options, run, gap, on_progress=reporting(run))
    found = GubBranching(compiled.program, choices, flows, sets).minimise(start, request)
    if found.x is None:
        infeasible = found.bound == math.inf
        return Incumbent(METHOD, bound=None if infeasible else found.bound, infeasible=infeasible)
    accepted = tuple(np.flatnonzero(found.x[choices] > 0.5).tolist())
    return Incumbent(METHOD, accepted, found.objective, found.bound)


class _Annealing:
    """Each move drops a winning bid, adds one that the lanes' prices favour, or does both."""

    def __init__(self, case: Case) -> None:
        self.case, bids = case, case.auction.bids
        self.random = np.random.default_rng(case.options.seed)
        self.holds = np.zeros((len(case.auction.lanes), len(bids)))  # a_ijk
        for k, bid in enumerate(bids):
            self.holds[case.rows(bid), k] = 1
        self.carrier = np.unique([bid.carrier for bid in bids], return_inverse=True)[1]
        self.demand = np.array([lane.volume for lane in case.auction.lanes], float)
        prices = [bid.price for bid in case.auction.adjusted.values()]
        self.saving = case.spot_price @ self.holds - prices
        self.least, self.most, self.penalty = np.array(
            [(bid.min_volume, bid.capacity, case.form.shortage_price(bid)) for bid in bids], float
        ).T
        self.most = self.most.clip(max=np.maximum(self.least, self.demand.max()))
        self.rules = compile_model(rules_model(case.auction)).program
        self.lp = WarmProgram(self._program(), presolve="off")
        self.columns = np.arange(2 * len(bids), dtype=np.int32)

    def _program(self) -> Program:
        """Each volume in two parts: up to LS, where it also saves the penalty, and beyond."""
        matrix = np.hstack([self.holds, self.holds])
        rows, columns = np.nonzero(matrix)
        zero = np.zeros(matrix.shape[1])
        return Program(
            cost=-np.concatenate([self.saving + self.penalty, self.saving]),
            offset=float(self.case.spot_price @ self.demand),
            low=zero,
            high=zero,
            integer=zero > 0,
            row_low=np.full(len(matrix), -np.inf),
            row_high=self.demand,
            start=np.searchsorted(rows, np.arange(len(matrix) + 1)).astype(np.int32),
            index=columns.astype(np.int32),
            value=np.ones(len(rows)),
        )

    def _cost(self, won: Mask) -> float:
        high = np.concatenate([self.least * won, (self.most - self.least) * won])
        self.lp.bound_columns(self.columns, 0 * high, high)
        self.lp.solve()
        return self.lp.objective + float((self.penalty * self.least + self.rules.cost) @ won)

    def _reduced_savings(self) -> Vector:
        """What a unit of each bid would save at the last prices, less its likely penalty."""
        return self.saving + self.lp.duals @ self.holds - self.penalty

    def best(self, run: Run, first: bool) -> Mask | None:
        """The best award seen that meets the rules; with ``first``, any that does."""
        rules = self.rules
        start = mip.minimise(rules, Request(self.case.options, run, gap=1)).x
        if start is None or first:
            return None if start is None else start > 0.5
        best = won = start > 0.5
        least = cost = self._cost(won)
        moves = MOVES_PER_BID * len(won)
        for move in range(moves):
            if run.stopped:
                break
            run.report(f"annealing: {standing(least, None)}")
            done = max(move / moves, run.share_spent)
            trial = self._move(won)
            if rules.violation(trial.astype(float)) > 1e-9:
                continue
            new, temperature = self._cost(trial), 0.03 * abs(least) * (1 - 0.85 * done)
            if new < cost + temperature * self.random.exponential():
                won, cost = trial, new
                if cost < least:
                    best, least = won, cost
        return best

    def _move(self, won: Mask) -> Mask:
        trial, luck = won.copy(), self.random.random()
        if luck < 0.9 and won.any():
            trial[self.random.choice(np.flatnonzero(won))] = False
        free = np.flatnonzero(~np.isin(self.carrier, self.carrier[trial]) & ~won)
        if luck > 0.05 and len(free):
            self._cost(trial)
            ranked = free[np.argsort(-self._reduced_savings()[free])]
            trial[ranked[(self.random.geometric(0.25) - 1) % len(ranked)]] = True
        return trial
