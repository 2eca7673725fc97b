"""The assignment block as one linear program, solved again and again from a warm basis.

It is compiled from the Pyomo block, rules and all, with the award and the volumes as columns that
are then held fixed. So it serves any rule, and their reduced costs are the slopes of the cost.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.auction.assignment import assign
from formulations.auction.award import award_model
from formulations.auction.data import Beta, Discrete, Uniform
from formulations.auction.robust import Column, SecondStage
from formulations.auction.rules import RULES, WholeLoads
from formulations.errors import InputError, Problem
from formulations.rows import cost_terms, rule_of
from toolkit.auction.case import Accepted, Case
from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers import mip
from toolkit.solvers.compiler import compile_model
from toolkit.solvers.program import Columns, Mask, Program, Request, Vector
from toolkit.solvers.search.presolve import for_any_values
from toolkit.solvers.warm import WarmProgram

MANY_VOLUMES = 20_000
"""Lanes × scenarios from which the compiled method repays the second that it takes to load.
A judgement."""
THREADS, LARGE = 2, 5000
"""A program of so many columns is presolved, and solved in threads. Their number is fixed, so that
the answer is the same on every machine. A judgement."""


@dataclass(frozen=True)
class Recourse:
    program: Program
    first: Columns
    """The columns of x, then those of w, then those of t."""
    demand: Columns
    spot: Columns
    volume: Columns
    terms: Columns
    """One for the cost term of each assignment rule that has one."""
    obstacle: str = ""
    """Why the cost may not be convex in the award and the volumes, if there is a reason."""

    @classmethod
    def of(cls, case: Case, volumes: Vector, *, as_numbers: bool = False) -> "Recourse":
        """The program for any volumes up to these; or ``as_numbers``, for these alone."""
        auction, most = case.auction, case.by_lane(volumes)
        model, award = award_model(auction, "recourse", rules=())
        model.award.winner = pyo.Var(list(auction.carrier))
        model.award.reached = pyo.Var(range(len(auction.thresholds)))
        model.award.accepted.domain = pyo.Reals
        model.demand = pyo.Var([] if as_numbers else list(auction.lane))
        model.assignment = block = pyo.Block()
        demand = most if as_numbers else dict(model.demand)
        assign(block, award, case.form, demand, tight=True, most_demand=most)
        terms = cost_terms(block)
        model.term = pyo.Var(range(len(terms)))
        model.term_is = pyo.Constraint(range(len(terms)), rule=lambda m, n: m.term[n] == terms[n])
        model.cost = pyo.Objective(expr=block.cost)
        compiled = compile_model(model)
        first = compiled.columns(
            [*award.accepted.values(), *award.winner.values(), *model.award.reached.values()]
        )
        if np.isfinite(np.r_[compiled.program.low[first], compiled.program.high[first]]).any():
            message = "a rule of the assignment stage fixes or bounds a variable of the award"
            raise InputError(Problem(message, "Yield a row in its place.", auction.source))
        whole = np.setdiff1d(np.flatnonzero(compiled.program.integer), first)
        return cls(
            compiled.program,
            first,
            compiled.columns(model.demand.values()),
            compiled.columns(block.spot.values()),
            compiled.columns(block.volume.values()),
            compiled.columns(model.term.values()),
            _whole_numbers(case, compiled.variables[whole[0]]) if len(whole) else "",
        )

    def slopes(self, first: Vector, volumes: Vector, run: Run) -> Iterator[tuple[float, Vector]]:
        """By scenario, the cost and its slopes in x, w and t. The cost is ∞ where infeasible."""
        typical = volumes.mean(axis=1)
        lp = WarmProgram(self.program.fixing(self.first, first).fixing(self.demand, typical))
        for demand in np.ascontiguousarray(volumes.T):
            lp.bound_columns(self.demand, demand, demand)
            if lp.solve(run):
                yield lp.objective, lp.reduced_costs[self.first]
            else:
                yield np.inf, np.zeros(len(first))

    def winning(self, case: Case, accepted: Accepted) -> Columns:
        """The columns of the winning parts' volumes."""
        if not case.auction.has_bundles:
            return self.volume[list(accepted)]
        won = {bid.key for bid in case.bids(accepted)}
        return self.volume[[part.award_key in won for part in case.auction.parts]]

    def fixed(self, case: Case, accepted: Accepted) -> "Recourse":
        """The much smaller program of one award: without x, w, t and the losing bids' volumes."""
        p, point = self.program, np.zeros(len(self.program.cost))
        point[self.first] = first_stage(case, accepted)
        keep = np.ones(len(p.cost), bool)
        keep[self.first] = keep[self.volume] = False
        winning = self.winning(case, accepted)
        keep[winning] = True
        low, high = p.row_low - p.matrix @ point, p.row_high - p.matrix @ point
        # Rows that the bounds alone satisfy go, and then columns that are in no row and stay at 0.
        a = p.matrix[:, keep]
        up, down = a.maximum(0), a.minimum(0)
        up.eliminate_zeros()
        down.eliminate_zeros()
        least, most = up @ p.low[keep] + down @ p.high[keep], up @ p.high[keep] + down @ p.low[keep]
        rows = (least < low) | (most > high)
        used = np.zeros_like(keep)
        used[np.r_[p.matrix[rows].indices, self.demand, self.spot, self.volume]] = True
        keep &= used | (p.low != 0) | (p.cost < 0)
        a = p.matrix[rows][:, keep]
        moved = (np.cumsum(keep) - 1).astype(np.int32)
        offset = p.offset + float(p.cost @ point)
        program = Program(
            p.cost[keep], offset, p.low[keep], p.high[keep], p.integer[keep],
            low[rows], high[rows], a.indptr, a.indices, a.data,
        )  # fmt: skip
        volume = moved[winning]
        return Recourse(
            program, self.first[:0], moved[self.demand], moved[self.spot], volume, moved[self.terms]
        )

    def second_stage(self, case: Case, award_cost: float) -> SecondStage:
        """The program of a fixed award, in the form that the adversary's model takes."""
        p, a = self.program, self.program.matrix.tocsc()
        columns = [
            Column(cost, (low, high), dict(zip(rows.tolist(), values.tolist(), strict=True)))
            for cost, low, high, rows, values in zip(
                p.cost.tolist(),
                p.low.tolist(),
                p.high.tolist(),
                np.split(a.indices, a.indptr[1:-1]),
                np.split(a.data, a.indptr[1:-1]),
                strict=True,
            )
        ]
        demand = {lane: columns[n] for lane, n in zip(case.auction.lane, self.demand, strict=True)}
        others = [columns[n] for n in np.setdiff1d(np.arange(len(columns)), self.demand)]
        rows = list(zip(p.row_low.tolist(), p.row_high.tolist(), strict=True))
        return SecondStage(rows, others, demand, p.offset + award_cost)


def _whole_numbers(case: Case, variable: Any) -> str:
    """Names the rule that made an integer variable, or those that may have changed its domain."""
    suspects = [r for r in case.assignment_rules if type(r) not in RULES or type(r) is WholeLoads]
    rules = [maker] if (maker := rule_of(variable)) else suspects
    names = " or ".join(dict.fromkeys(f'"{rule.name}"' for rule in rules))
    return f"rule {names} adds whole-number choices to the assignment"


def first_stage(case: Case, accepted: Accepted) -> Vector:
    """An award as the values of x, then those of w, then those of t."""
    auction, bids = case.auction, case.bids(accepted)
    x = np.zeros(len(auction.bids))
    x[list(accepted)] = 1
    winners, won = {bid.carrier for bid in bids}, {bid.key for bid in bids}
    reached = [threshold.reached_by(won) for threshold in auction.thresholds.values()]
    return np.concatenate([x, [carrier in winners for carrier in auction.carrier], reached])


class GeneralRecourse:
    """The program for all awards and volumes.

    Its big-Ms hold only up to some volumes, so it is made again if greater ones are asked for.
    """

    def __init__(self, case: Case) -> None:
        self.case, self.most = case, _likely_greatest_volumes(case)
        self._found: Recourse | str | None = None
        self._seconds = 0.0

    def expect(self, volumes: Vector) -> None:
        """Take the greatest volumes from these scenarios, in place of a guess."""
        if self._found is None:
            self.most = volumes.max(axis=1)

    def has_time(self, run: Run) -> bool:
        """Whether another block like this one could be built and used."""
        return run.has_time_for(2 * self._seconds)

    @property
    def obstacle(self) -> str:
        found = self.up_to(self.most[:, None])
        return found if isinstance(found, str) else found.obstacle

    @property
    def built(self) -> bool:
        return self._found is not None

    def up_to(self, volumes: Vector) -> Recourse | str:
        """A program that holds in these scenarios, or the reason why a rule allows none."""
        needed = volumes.max(axis=1)
        if (needed > self.most).any() and not isinstance(self._found, str):
            # With room to spare, so that the next scenarios seldom call for yet another.
            self.most = np.where(needed > self.most, 2 * needed, self.most)
            self._found = None
        if self._found is None:
            building = Run()
            self._found = _general(self.case, self.most)
            self._seconds = building.elapsed
        return self._found

    def linear(self, volumes: Vector) -> Recourse:
        """``up_to``, for a case that is known to have no obstacle."""
        found = self.up_to(volumes)
        assert isinstance(found, Recourse), found
        return found

    def slopes(self, first: Vector, volumes: Vector, run: Run) -> Iterator[tuple[float, Vector]]:
        return self.linear(volumes).slopes(first, volumes, run)


def _likely_greatest_volumes(case: Case) -> Vector:
    """A guess by lane. If low, it costs a second compilation; if high, it weakens cuts."""
    auction, guesses = case.auction, []
    if auction.scenarios:
        return np.max([scenario.volumes for scenario in auction.scenarios], axis=0).astype(float)
    for lane in auction.lanes:
        match lane.distribution:
            case Uniform(high=high) | Beta(high=high):
                guesses.append(high)
            case Discrete(values=values):
                guesses.append(max(values))
            case _:
                guesses.append((lane.volume or 0) + 8 * (lane.std_dev or 0))
    return np.array(guesses, float)


def _general(case: Case, most: Vector) -> Recourse | str:
    try:
        return Recourse.of(case, most)
    except InputError:
        # If a rule fails even on plain numbers, that is its own error.
        Recourse.of(case, np.where(most > 0, most, 1.0), as_numbers=True)
        for rule in case.assignment_rules:
            try:
                Recourse.of(case.with_rules([rule]), most)
            except InputError:
                return f'rule "{rule.name}" is not linear in the lanes\' volumes'
        raise


class ScenarioSolver:
    """Group by group in compiled code, and by a warm linear program where rules tie the groups."""

    def __init__(self, recourse: Recourse, typical: Vector) -> None:
        self.recourse, self._volumes_seen = recourse, 0
        program = recourse.program
        if len(program.cost) >= LARGE:
            program = for_any_values(program, recourse.demand) or program
        self._program: Program = program.fixing(recourse.demand, typical)
        self._separates = not self._program.integer.any()
        self._warm: dict[int, WarmProgram] = {}

    @cached_property
    def _separable(self) -> Any:
        from toolkit.solvers.search.separable import Separable

        return Separable(self._program, self.recourse.demand)

    def solve(self, volumes: Vector, run: Run) -> tuple[Vector, Mask]:
        """The columns × scenarios, and which scenarios are feasible. Raises ``Stopped``."""
        run.check()
        count = volumes.shape[1]
        self._volumes_seen += volumes.size
        x, feasible = np.zeros((len(self._program.cost), count)), np.zeros(count, bool)
        if self._separates and count > 1 and self._volumes_seen >= MANY_VOLUMES:
            threads = THREADS if len(x) >= LARGE else 1
            with run.stoppable():
                if self._separable.valid:
                    x, feasible = self._separable.solve(volumes, threads)
            self._separates = bool(feasible.any())
        left = np.flatnonzero(~feasible).tolist()

        def one_by_one(thread: int, scenarios: list[int]) -> None:
            for n in scenarios:
                run.check()
                if (point := self._optimum(thread, volumes[:, n], run)) is not None:
                    x[:, n], feasible[n] = point, True

        if len(left) < THREADS or len(x) < LARGE:
            one_by_one(0, left)
        else:
            with ThreadPoolExecutor(THREADS) as pool:
                list(
                    pool.map(one_by_one, range(THREADS), (left[t::THREADS] for t in range(THREADS)))
                )
        return x, feasible

    def _optimum(self, thread: int, volumes: Vector, run: Run) -> Vector | None:
        demand = self.recourse.demand
        if self._program.integer.any():
            found = mip.minimise(
                self._program.fixing(demand, volumes), Request(Options(), run, 0.0)
            )
            run.check()
            return found.x
        if thread not in self._warm:
            self._warm[thread] = WarmProgram(self._program)
        lp = self._warm[thread]
        lp.bound_columns(demand, volumes, volumes)
        return lp.x if lp.solve(run) else None
