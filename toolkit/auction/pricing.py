"""Prices awards: finds the best assignment in each scenario, and checks an award's rules."""

from dataclasses import fields
from functools import cached_property

import numpy as np

from formulations.auction.award import rules_model
from formulations.auction.rules import RULES
from formulations.errors import InputError, Problem
from formulations.rules import Rule
from toolkit.auction.case import Accepted, Case, Priced, Search, accepted_in, as_start
from toolkit.auction.packages import Ranges, apart, best_volumes
from toolkit.auction.recourse import Recourse, general_recourse
from toolkit.auction.scenarios import Sample
from toolkit.options import Options
from toolkit.run import Run
from toolkit.solvers.linear import solve_linear
from toolkit.solvers.program import Vector

CHUNK = 4_000_000
"""The most volumes, lanes × scenarios, that are worked on at once."""


class Pricer:
    """By closed form where an award's packages are apart, and by linear programs otherwise."""

    def __init__(self, case: Case) -> None:
        self.case = case

    @cached_property
    def _recourse(self) -> Recourse | str:
        return general_recourse(self.case)

    @property
    def obstacle(self) -> str:
        """Why the cost may not be convex in the award and the volumes; empty if it is."""
        if not self.case.assignment_rules:
            return ""
        return self._recourse if isinstance(self._recourse, str) else self._recourse.obstacle

    def convex(self, method: str, remedy: str) -> None:
        """Refuse a method that rests on convexity, if a rule stands in the way."""
        if self.obstacle:
            message = f"{method} needs a linear assignment stage, but {self.obstacle}"
            raise InputError(Problem(message, remedy, self.case.auction.source))

    @property
    def recourse(self) -> Recourse:
        assert isinstance(self._recourse, Recourse), self._recourse
        return self._recourse

    def price(
        self, accepted: Accepted, sample: Sample, run: Run | None = None, *, by_rows: bool = False
    ) -> Priced:
        """Raises ``Stopped`` if the run stops while linear programs are being solved."""
        ranges = None if by_rows else apart(self.case, accepted)
        parts = []
        for chunk in sample.chunks(max(1, CHUNK // len(self.case.auction.lanes))):
            if ranges is None:
                found = self._by_programs(accepted, chunk.volumes, run or Run())
            else:
                found = self._by_closed_form(accepted, chunk.volumes, ranges)
            parts.append(priced(self.case, accepted, chunk, *found))
        means = (sum(getattr(part, f.name) for part in parts) for f in fields(Priced)[1:])
        return Priced(np.concatenate([part.cost for part in parts]), *means)  # type: ignore[arg-type]

    def _by_closed_form(
        self, accepted: Accepted, volumes: Vector, ranges: Ranges
    ) -> tuple[Vector, Vector, Vector]:
        case = self.case
        winners = {bid.carrier for bid in case.bids(accepted)}
        unmet = any(limits.must_win and j not in winners for j, limits in ranges.items())
        feasible = np.full(volumes.shape[1], not unmet)
        volume, spot = np.empty((len(accepted), volumes.shape[1])), volumes.copy()
        place = {k: n for n, k in enumerate(accepted)}
        for k, y, extra in best_volumes(case, ranges, accepted, volumes):
            volume[place[k]] = y
            spot[case.rows(case.auction.bids[k])] -= y
            feasible &= np.isfinite(extra)
        return volume, np.maximum(spot, 0, out=spot), feasible

    def _by_programs(
        self, accepted: Accepted, volumes: Vector, run: Run
    ) -> tuple[Vector, Vector, Vector]:
        count = volumes.shape[1]
        volume, spot = np.zeros((len(accepted), count)), volumes.copy()
        feasible = np.zeros(count)
        if isinstance(self._recourse, Recourse):
            batches = iter([(self._recourse, volumes)])
        else:  # a rule needs the volumes as numbers, so each scenario has its own program
            batches = (
                (Recourse.of(self.case, self.case.by_lane(d)), d[:0, None]) for d in volumes.T
            )
        n = 0
        for general, batch in batches:
            recourse = general.fixed(self.case, accepted)
            for lp in recourse.solutions(np.zeros(0), batch, run):
                if lp is not None:
                    point = np.array(lp.getSolution().col_value)
                    volume[:, n], spot[:, n] = point[recourse.volume], point[recourse.spot]
                    feasible[n] = True
                n += 1
        return volume, spot, feasible


def priced(
    case: Case,
    accepted: Accepted,
    sample: Sample,
    volume: Vector,
    spot: Vector,
    feasible: Vector | bool = True,
) -> Priced:
    """The cost of given assignments (bids or lanes × scenarios), by plain arithmetic."""
    bids = case.bids(accepted)
    surplus = spot - sample.volumes
    for bid, y in zip(bids, volume, strict=True):
        surplus[case.rows(bid)] += y
    np.maximum(surplus, 0, out=surplus)
    shortage = (np.array([bid.min_volume for bid in bids])[:, None] - volume).clip(min=0)
    cost = np.array([case.auction.adjusted[bid.key].price for bid in bids]) @ volume
    cost += case.spot_price @ spot + case.surplus_price @ surplus
    if case.form == "bid-shortage":
        cost += np.array([bid.shortage_penalty for bid in bids]) @ shortage
    means = (part @ sample.weights for part in (sample.volumes, spot, surplus, volume, shortage))
    return Priced(np.where(feasible, cost, np.inf), *means)


def check_declared_ranges(case: Case, found: Search) -> None:
    """The closed forms trust a plug-in's ``volume_ranges``. Test that against its rows, once."""
    own = [rule for rule in case.assignment_rules if type(rule) not in RULES]
    if not own or found.accepted is None or not found.priced or apart(case, found.accepted) is None:
        return
    pricer, sample = Pricer(case), Sample.single(found.priced.demand)
    declared, real = (pricer.price(found.accepted, sample, by_rows=way) for way in (False, True))
    if not np.allclose(declared.cost, real.cost, rtol=1e-6):
        names = ", ".join(f'"{rule.name}"' for rule in own)
        message = f"the volume_ranges of rule {names} do not say what its rows say"
        remedy = "Make them agree, or let volume_ranges return None."
        raise InputError(Problem(message, remedy, case.auction.source, own[0].line))


def broken_award_rules(case: Case, accepted: Accepted) -> list[Rule]:
    """The rules of the award stage that this award breaks."""

    def meets(rules: list[Rule]) -> bool:
        if not rules:
            return True
        model = rules_model(case.with_rules(rules).auction)
        for x, value in as_start(model, accepted):
            x.fix(value)
        # A rule may have variables of its own, so only a solver can tell.
        return not solve_linear(model, Options(), Run()).infeasible

    rules = [rule for rule in case.auction.rules if rule.stage == "award"]
    return [] if meets(rules) else [rule for rule in rules if not meets([rule])]


def without_idle_bids(case: Case, accepted: Accepted, found: Priced) -> Accepted:
    """The award less the bids that carry nothing and that no rule of the award stage needs.

    A bid without a least volume costs nothing to accept, so a solver may do so for no reason.
    """
    idle = {k for k, y in zip(accepted, found.volume, strict=True) if y <= 1e-9}
    if not idle:
        return accepted
    model = rules_model(case.auction)
    for k, (x, value) in enumerate(as_start(model, accepted)):
        if k not in idle:
            x.fix(value)
    model.cost.expr = sum(model.award.accepted.values())
    if solve_linear(model, Options(), Run(5)).objective is None:
        return accepted
    return accepted_in(model)
