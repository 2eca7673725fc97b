"""The whole equilibrium by packets: proximal steps, and a search for new slots after every few."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic
from formulations.traffic.roads import closed_to_trucks
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern, Searched
from toolkit.traffic.due.cost_operator import LoadingBudget, Progress
from toolkit.traffic.loading.arrays import Floats, Ints, Rates
from toolkit.traffic.loading.packet_loading import EXACT, as_volumes, load_packets
from toolkit.traffic.loading.packets import Packets
from toolkit.traffic.paths.routes import RouteSet
from toolkit.traffic.paths.search import PathSearch
from toolkit.traffic.results.assessment import assess
from toolkit.traffic.sparse.columns import Columns, NewSlots
from toolkit.traffic.sparse.patterns import as_pattern, first_columns, from_rates
from toolkit.traffic.sparse.proximal import ProximalSteps, SlotCosts

# A slot needs this share of all trips to be kept, which bounds the memory. Below the second gap the
# share shrinks with the gap, since dropping slots disturbs the queues. Judgements.
_DUST, _DUSTY_GAP = 2e-7, 3e-2
# More steps between searches make fewer searches, on slots that may be out of date. They end early
# a little below the target. Judgements.
_STEPS_PER_SEARCH, _MARGIN = 3, 0.8
# The loadings allowed for a step, which grow whenever the gap has not fallen. Longer steps reach
# lower temperatures; with 60 throughout, Anaheim's gap circled near 4e-3. Judgements.
_ALLOWED, _ALLOWED_GROWTH, _MAX_ALLOWED = 60, 1.3, 600
# Between searches, the loading may be off by this share of the mean excess cost. A judgement.
_ROUGH = 0.02
# Relaxing never brings a wait quite to 0. One of fewer steps than this is forgotten. A judgement.
_NO_QUEUE = 1e-3
# The loading step is halved if a grid four times as fine adds so much to the gap, or changes the
# total by that share. It is tested at a first gap, and within a few times the target. Judgements.
_GRID_ERROR, _FIRST_TEST, _NEAR, _FIRST_STEPS, _MAX_STEPS = 3e-3, 8e-3, 2, 2, 16
# The time kept for the last check: that of so many searches and rough loadings, and these seconds
# for each route and interval. Judgements, from Chicago Sketch.
_RESERVED_SEARCHES, _RESERVED_LOADINGS, _SECONDS_PER_RATE = 3, 5, 1e-6


class _Point(NamedTuple):
    """Columns, loaded with ``steps`` per interval."""

    columns: Columns
    steps: int
    wait: Floats
    busy: Ints
    cost: Floats
    gap: float

    @property
    def mean_cost(self) -> float:
        return float(self.columns.mass @ self.cost / self.columns.mass.sum())


def solve_by_packets(
    instance: Traffic,
    run: Run,
    found: RouteSet,
    *,
    start: Rates | None = None,
    gap: float,
    steps: int | None = None,
    max_loadings: int | None = None,
    threads: int | None = None,
) -> FlowPattern:
    """As ``solve_due``, for selfish cars and trucks whose paths are all generated."""
    run.report("spreading the first departures")
    apart = bool(closed_to_trucks(instance))
    groups = FeasibleFlows(instance, found.routes, VEHICLE_CLASSES, apart=apart)
    solver = _Solver(groups, found.growing, LoadingBudget(run, max_loadings), threads)
    if start is None:
        columns = first_columns(groups, 10 * solver.dust)
    else:
        columns = from_rates(groups, groups.project(groups.from_rates(*start)))
    plan = solver.solve(columns, gap, steps)
    history = dict([*solver.budget.history, (solver.budget.loadings, plan.gap)])
    return replace(plan, history=tuple(history.items()), method="proximal-packets")


class _Solver:
    def __init__(
        self,
        groups: FeasibleFlows,
        growing: frozenset[int],
        budget: LoadingBudget,
        threads: int | None,
    ) -> None:
        self.budget, self.dust = budget, _DUST * groups.length * groups.total.sum()
        self._instance, self._growing, self._threads = groups.instance, growing, threads
        classes = [members[0] for members in groups.group_classes]
        self._paths = PathSearch(groups.instance, groups.group_demand, classes)
        self._is_greedy, self._loading_seconds = True, 0.0
        self._allowed = float(_ALLOWED)

    def solve(self, columns: Columns, target: float, fixed_steps: int | None) -> FlowPattern:
        budget, run, progress = self.budget, self.budget.run, Progress(self.budget)
        tests = (
            [] if fixed_steps else sorted({max(_FIRST_TEST, _NEAR * target), _NEAR * target})[::-1]
        )
        temperature = np.inf
        best = point = self._load(columns, fixed_steps or _FIRST_STEPS, None, _ROUGH, Run())
        expected, best = point.wait, best._replace(gap=np.inf)
        self._reserve(columns, 0.0)
        with suppress(Stopped):
            while not budget.is_spent:
                point, found = self._search(point)
                if point.gap >= best.gap:
                    self._allowed = min(_ALLOWED_GROWTH * self._allowed, _MAX_ALLOWED)
                best = min(best, point, key=lambda each: each.gap)
                progress.note(point.gap)
                run.report(
                    f"gap {best.gap:.2e} on {point.columns.route_group.size:,} paths, "
                    f"{point.steps} steps per interval, {budget.loadings:,} loadings"
                )
                if tests and point.gap <= tests[0]:
                    if point.steps >= _MAX_STEPS or self._is_fine_enough(point, target):
                        tests = [gap for gap in tests if gap < point.gap]
                    else:
                        expected, point = _finer(expected, 2), self._reload(point, 2, run)
                        best = best._replace(gap=max(best.gap, tests[0]))
                if point.gap <= target and not tests:
                    if (plan := self._check(point)).gap <= target or plan.gap == np.inf:
                        return plan
                    self._is_greedy = False
                if progress.has_stalled:
                    break
                excess = max(point.gap * point.mean_cost, 1e-9 * columns.groups.length)
                temperature = max(temperature, excess) if temperature < np.inf else excess
                steps = self._improve(point, found, expected, temperature, target)
                expected, temperature = steps.expected, steps.temperature
                columns = steps.columns.tidied(self.dust, min(1.0, point.gap / _DUSTY_GAP))
                tolerance = _ROUGH * excess * point.steps / columns.groups.length
                loading = Run()  # It is not cut short, so that the steps' work is not lost.
                point = self._load(columns, point.steps, expected, tolerance, loading)
                self._loading_seconds = loading.elapsed
        return self._check(min(best, point, key=lambda each: each.gap))

    def _load(
        self, columns: Columns, steps: int, guess: Floats | None, tolerance: float, run: Run
    ) -> _Point:
        """Its gap is over the columns alone."""
        packets = Packets(self._instance, columns.slots, steps, self._threads)
        wait, busy = load_packets(packets, columns.mass, guess, max(tolerance, EXACT), run)
        slot_costs = SlotCosts(columns, packets, np.flatnonzero(wait.any(axis=1)))
        cost = slot_costs(wait[slot_costs.arcs])
        return _Point(columns, steps, wait, busy, cost, columns.gap(cost, columns.least(cost)))

    def _reload(self, point: _Point, times: int, run: Run) -> _Point:
        """The same departures on a grid so many times as fine."""
        steps = times * point.steps
        tolerance = _ROUGH * point.gap * point.mean_cost * steps / point.columns.groups.length
        return self._load(point.columns, steps, _finer(point.wait, times), tolerance, run)

    def _search(self, point: _Point) -> tuple[_Point, NewSlots]:
        """The point with its gap over the paths that a search finds, and their slots."""
        run, columns, began = self.budget.run, point.columns, self.budget.run.elapsed
        free_flow = np.array([arc.free_flow_time for arc in self._instance.arcs], float)
        delay = point.wait + free_flow[:, None] * point.steps / columns.groups.length
        least, found = columns.search(
            self._paths, point.steps, delay, point.cost, self.dust, run, self._threads,
            greedy=self._is_greedy,
        )  # fmt: skip
        self._reserve(columns, run.elapsed - began)
        return point._replace(gap=columns.gap(point.cost, least)), found

    def _reserve(self, columns: Columns, search_seconds: float) -> None:
        rates = columns.route_group.size * self._instance.horizon.intervals
        work = _RESERVED_SEARCHES * search_seconds + _RESERVED_LOADINGS * self._loading_seconds
        self.budget.reserve = work + _SECONDS_PER_RATE * rates

    def _improve(
        self, point: _Point, found: NewSlots, expected: Floats, temperature: float, target: float
    ) -> ProximalSteps:
        columns = point.columns.extended(found, self.dust)
        points = point.wait.shape[1]
        expected = np.pad(expected[:, :points], ((0, 0), (0, max(points - expected.shape[1], 0))))
        packets = Packets(self._instance, columns.slots, point.steps, self._threads)
        busy = np.union1d(point.busy, np.flatnonzero(expected.max(axis=1) > _NO_QUEUE))
        slot_costs = SlotCosts(columns, packets, busy)
        steps = ProximalSteps(columns, slot_costs, expected, point.wait, temperature)
        for _ in range(_STEPS_PER_SEARCH):
            steps.step(self.budget, int(self._allowed))
            if steps.gap < _MARGIN * target:
                break
        return steps

    def _is_fine_enough(self, point: _Point, target: float) -> bool:
        self.budget.run.report("testing the loading grid")
        fine, error = self._reload(point, 4, self.budget.run), max(_GRID_ERROR, target)
        is_off = abs(fine.mean_cost - point.mean_cost) > error * fine.mean_cost
        return fine.gap <= point.gap + error and not is_off

    def _check(self, point: _Point) -> FlowPattern:
        """The point's rates, loaded exactly, with their gap over the whole network."""
        run, columns = self.budget.run, point.columns
        run.report("checking the gap over the whole network")
        packets = Packets(self._instance, columns.slots, point.steps, self._threads)
        volume = as_volumes(
            packets, load_packets(packets, columns.mass, point.wait, EXACT, Run()).wait
        )
        plan = as_pattern(columns, point.steps)
        final = assess(
            self._instance, plan, VEHICLE_CLASSES, self._growing, threads=self._threads,
            volume=volume, run=run,
        )  # fmt: skip
        searched = Searched(
            plan.cars, plan.trucks, plan.steps, VEHICLE_CLASSES, volume, final.least, final.gap
        )
        return replace(plan, cost=final.cost, gap=final.gap, searched=searched)


def _finer(wait: Floats, times: int) -> Floats:
    """The same waits, on and in steps that are so many times as short."""
    whole, part = np.divmod(np.arange((wait.shape[1] - 1) * times), times)
    return np.ascontiguousarray((times - part) * wait[:, whole] + part * wait[:, whole + 1])
