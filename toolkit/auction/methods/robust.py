"""Methods for the two-stage robust model.

Where winning packages share nothing, each has a cost of its own, and a vertex is one row in x.
In a budget set, each move on a package's lanes then adds to its cost, and the adversary can always
take the Γ greatest additions. Their sum is a linear program, so its dual joins the master, as in
Bertsimas and Sim's model. That bound is exact where each further move on a package adds less, and
takes a whole unit of the budget. Vertices close any gap that is left.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from formulations.auction.assignment import assign, next_block
from formulations.auction.data import Bid
from formulations.auction.robust import (
    add_vertex,
    reduced_model,
    reduces,
    robust_model,
    sum_of_greatest,
)
from formulations.auction.stages import Award
from formulations.auction.uncertainty import Move, Polytope, Volumes
from formulations.errors import InputError, Problem, refuse
from formulations.rules import rule_problem
from formulations.stopping import Stopped
from toolkit.auction.case import NOISE, Accepted, BestAward, Case, Costing, Incumbent
from toolkit.auction.methods.cutting_planes import (
    cutting_plane_loop,
    optimality_cut,
)
from toolkit.auction.methods.mean_volumes import TwoStage, costed_at_mean, first_award
from toolkit.auction.methods.problem import WinnerDetermination, assignments_of
from toolkit.auction.options import RobustOptions
from toolkit.auction.recourse.closed_form import Package, best_volumes, closed_form_ranges
from toolkit.auction.recourse.linear_program import first_stage
from toolkit.auction.recourse.worst_case import MAX_LISTED, WorstCase, greatest_volumes
from toolkit.auction.scenarios import Sample
from toolkit.runtime.run import Run
from toolkit.solvers.linear import solve_linear
from toolkit.solvers.program import Vector

MAX_VERTICES = 1000
"""The most vertices that P7 writes out. Each repeats the assignment, so beyond it ccg is wiser."""


class Robust(WinnerDetermination):
    unpriced = "its worst case is not proved"
    written_method = "p7"

    def __init__(self, case: Case, run: Run) -> None:
        super().__init__(case, run)
        assert isinstance(case.options, RobustOptions)
        self.within = case.options.uncertainty(case.auction)
        self.worst_case = WorstCase(self.evaluator, self.within)
        likely = [(lane.volume or 0) + (lane.deviation or 0) for lane in case.auction.lanes]
        most = greatest_volumes(self.within) if self.within.moves() else np.array(likely, float)
        self.evaluator.recourse.expect(most[:, None])

    def greatest_volumes(self) -> Vector | None:
        return None if self.within.moves() is None else greatest_volumes(self.within)

    def details(self, found: Incumbent) -> dict[str, Any]:
        case, within = self.case, self.within
        if within.warning:
            self.run.warn(within.warning)
        worst = None if found.objective is None else found.costing
        return {
            "base": case.options.variant(case.auction).name,
            "robust": {"set": within.name, "gamma": within.gamma},
            "worst_case": worst and case.by_lane(worst.demand),
        }

    def costed(self, ours: Any, found: Incumbent) -> Incumbent:
        """At the model's worst vertex; or at the set's, if the model holds only some of them."""
        if lacks_vertices(ours) and not found.fractions:
            with suppress(Stopped):
                worst = self.worst_case.of(found.accepted or (), self.run.overtime())
                return replace(found, costing=worst)
            self.run.warn(
                "There was no time to find the worst case, so the tables show a dear one."
            )
        vertices = (self.costing(ours, found, [block]) for block in assignments_of(ours))
        return replace(found, costing=max(vertices, key=lambda costing: costing.cost[0]))

    def by_structure(self) -> Incumbent:
        case, totals = self.case, self.within.single_lane_totals()
        if totals and reduces(case.auction, case.form):
            return self._at_once("reduced", lambda: reduced_model(case.auction, case.form, totals))
        if closed_form_ranges(case) == {}:
            return self._in_rounds("ccg", self._generate_rows)
        return self.ccg()

    def p7(self) -> Incumbent:
        return self._at_once("p7", self._p7)

    def benders(self) -> Incumbent:
        return self._in_rounds("benders", partial(self._generate, by_cuts=True))

    def ccg(self) -> Incumbent:
        return self._in_rounds("ccg", self._generate)

    def _check_convex(self) -> None:
        self.evaluator.prepare(self.run, closed_form=False)
        remedy = "Write the rule with linear rows, or use --model m."
        self.evaluator.require_convex(
            "the worst case lies at a vertex only if cost is convex, so ro", remedy
        )

    def _in_rounds(self, method: str, generate: Callable[[BestAward], object]) -> Incumbent:
        keeper = BestAward(method)
        with suppress(Stopped):
            self._check_convex()
            self._first_award(keeper)
            if not self.run.stopped and not keeper.is_settled(self.case.options):
                generate(keeper)
        return keeper.found

    def _at_once(self, method: str, build: Callable[[], Any]) -> Incumbent:
        try:
            self._check_convex()
            with self.run.stoppable():
                model = build()
        except Stopped:
            return Incumbent(method)
        if model is None:
            message = (
                f"p7 lists every vertex, and this {self.within.name} set has over {MAX_VERTICES:,}"
            )
            raise InputError(Problem(message, "Use --method ccg."))
        found = Incumbent.of(model, solve_linear(model, self.case.options, self.run), method)
        if found.accepted is None:
            return found
        try:
            worst = self.worst_case.of(found.accepted, self.run.overtime())
        except Stopped:
            return costed_at_mean(self.evaluator, found, self._centre(), self.run)
        return replace(found, objective=float(worst.cost[0]), costing=worst)

    def _centre(self) -> Vector:
        return np.fromiter(self.worst_case.centre().values(), float)

    def _first_award(self, keeper: BestAward) -> None:
        """The award for the mean volumes, so that an early stop has something to show."""
        stages = TwoStage(self.evaluator, Sample.single(self._centre()), self.run)
        keeper.take(first := first_award(stages, self.run))
        if first.accepted is not None:
            worst = self.worst_case.of(first.accepted, keeper.pricing(self.run))
            keeper.take(replace(first, objective=(cost := float(worst.cost[0])), costing=worst))
            # Only for a budget set are the program's big-Ms known to hold in all of the set.
            if cost < np.inf and self.within.moves() and first.accepted == stages.evident_award():
                keeper.raise_bound(cost)

    def formulation(self) -> Any:
        """P7; or, for a large set, the master that holds the vertices that matter."""
        self._check_convex()
        with self.run.stoppable():
            if (model := self._p7()) is not None:
                return model
        message = (
            f"it needs every vertex, and this {self.within.name} set has over {MAX_VERTICES:,}"
        )
        remedy = "Lower --gamma, use --model m, or write it as a rule of the stage assignment."
        auction = self.case.auction
        refuse(rule_problem(auction, rule, message, remedy) for rule in auction.rules_of("model"))
        model = self._generate(BestAward("ccg"), hurried=False)
        model.lacks_vertices = True
        warnings.warn(
            f"The {self.within.name} set has too many vertices to list, so the model holds the "
            f"{len(model.vertex)} that the method ccg needed. "
            + ("It was stopped, so the model only bounds the optimum." if self.run.stopped else
               "It has the same optimum, but need not after a change."),
            stacklevel=1,
        )  # fmt: skip
        return model

    def _p7(self) -> Any:
        most = MAX_LISTED if self.within.single_lane_totals() else MAX_VERTICES
        if (vertices := self.worst_case.vertices(most)) is None:
            return None

        def watched() -> Iterator[Volumes]:
            for count, vertex in enumerate(vertices.T, start=1):
                self.run.check()
                self.run.report(f"building vertex {count:,}")
                yield self.case.by_lane(vertex)

        return robust_model(self.case.auction, self.case.form, watched())[0]

    def _generate_rows(self, keeper: BestAward) -> None:
        """``ccg`` under exclusive lanes, where each vertex is one row in x."""
        case, run = self.case, self.run
        with run.stoppable():
            master, award = robust_model(case.auction, case.form)
        centre = _cost_at(award, case, self._centre(), run)
        master.cuts.add(
            master.worst >= centre + _deviation_cost(master, award, case, self.within, run)
        )

        def separate(accepted: Accepted, within: Run) -> tuple[float, Costing]:
            worst = self.worst_case.of(accepted, within)
            with suppress(Stopped):
                master.cuts.add(master.worst >= _cost_at(award, case, worst.demand, run))
            return float(worst.cost[0]), worst

        cutting_plane_loop(case, master, separate, keeper, run, exact=bool(self.within.moves()))

    def _generate(self, keeper: BestAward, *, by_cuts: bool = False, hurried: bool = True) -> Any:
        """Algorithm 8.1, which adds a cut (8.12) a round; or ``ccg``, which adds the vertex.

        Returns the master. A ``hurried`` search adds nothing that there is no time to solve with.
        """
        case = self.case

        def is_too_late() -> bool:
            return hurried and not self.evaluator.recourse.has_time(self.run)

        if is_too_late():
            raise Stopped
        master, award = robust_model(case.auction, case.form)
        if not by_cuts or master.worst.lb is None:
            # Any point of the set bounds the master. A typical one makes a sensible first award.
            add_vertex(master, award, case.form, self.worst_case.centre(), tight=True)

        def separate(accepted: Accepted, run: Run) -> tuple[float, Costing]:
            worst = self.worst_case.of(accepted, run)
            if is_too_late():
                return float(worst.cost[0]), worst
            if not by_cuts:
                add_vertex(master, award, case.form, case.by_lane(worst.demand), tight=True)
            elif worst.cost[0] == np.inf:  # no cut exists, so ask that these volumes can be served
                block = next_block(master.vertex)
                assign(block, award, case.form, case.by_lane(worst.demand))
            else:
                point = first_stage(case, accepted)
                cost, slopes = next(
                    self.evaluator.recourse.slopes(point, worst.demand[:, None], run)
                )
                master.cuts.add(master.worst >= optimality_cut(award, point, cost, slopes))
            return float(worst.cost[0]), worst

        with suppress(Stopped):
            cutting_plane_loop(case, master, separate, keeper, self.run)
        return master


def lacks_vertices(model: Any) -> bool:
    """Whether a model stands for a set that was too large to list."""
    return getattr(model, "lacks_vertices", False)


def _cost_at(award: Award, case: Case, demand: Vector, run: Run) -> Any:
    """The cost of any award at these volumes, as a Pyomo expression."""
    extra = np.zeros(len(case.auction.bids))
    for k, _, cost in best_volumes(case, {}, range(len(extra)), demand[:, None]):
        run.check()
        extra[k] = cost[0]
    return optimality_cut(award, 0 * extra, case.spot_price @ demand, extra)


def _deviation_cost(master: Any, award: Award, case: Case, within: Polytope, run: Run) -> Any:
    """A lower bound on what the worst case in a budget set adds to the cost of the means."""
    auction, gamma = case.auction, int(within.gamma)
    moves: dict[str, list[Move]] = {lane: [] for lane in auction.lane}
    for move in within.moves() or ():
        moves[move.lane].append(move)
    if not gamma or not any(moves.values()):
        return 0
    # By lane, what a move adds: all at the spot price, unless a package holds the lane.
    rise = {i.id: i.spot_price * max([0, *(m.change for m in moves[i.id])]) for i in auction.lanes}
    added: dict[str, list[Any]] = {lane: [rise[lane]] for lane in auction.lane}
    for part in auction.parts:
        run.check()
        additions = _additions(case, part, moves, gamma)
        for lane in part.lanes:
            added[lane].append(
                (additions.get(lane, 0) - rise[lane]) * award.accepted[part.award_key]
            )
    return sum_of_greatest(master, {lane: sum(terms) for lane, terms in added.items()}, gamma)


def _additions(case: Case, part: Bid, moves: dict[str, list[Move]], most: int) -> dict[str, float]:
    """By lane, decreasing amounts such that n moves can add at least the sum of the first n."""
    rows, price = case.rows(part), case.auction.adjusted_price[part.key]
    demand = np.array([case.auction.lane[i].volume for i in part.lanes], float)
    left = [(n, move.change) for n, i in enumerate(part.lanes) for move in moves[i]]

    def costs(volumes: Any) -> Any:
        return (
            case.spot_price[rows] @ volumes
            + Package(case, rows, volumes).best(part, price, None)[1]
        )

    additions: dict[str, float] = {}
    reached = float(costs(demand[:, None])[0])
    while left and len(additions) < most:
        trials = np.repeat(demand[:, None], len(left), axis=1)
        trials[[n for n, _ in left], range(len(left))] += [change for _, change in left]
        found = costs(trials)
        best = int(found.argmax())
        if (addition := min([float(found[best]) - reached, *additions.values()])) <= NOISE * abs(
            reached
        ):
            break
        additions[part.lanes[left[best][0]]] = addition
        demand, reached = trials[:, best], reached + addition
        left = [move for move in left if move[0] != left[best][0]]
    return additions
