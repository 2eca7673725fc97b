"""``load`` and ``due`` by Ipopt, on a model that keeps to the slots which may be used."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from toolkit.results import ResultData, Status
from toolkit.runtime.keeper import Keeper
from toolkit.runtime.run import Run
from toolkit.solvers.ipopt import backend
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.dae.active_set import (
    MARGIN,
    MAX_TO_BUILD,
    MAX_TO_LOAD,
    MAX_TO_SOLVE,
    ActiveSet,
)
from toolkit.traffic.dae.context import Assembly, rates_of, selfish_in, volumes_of
from toolkit.traffic.dae.rounds import rounds
from toolkit.traffic.dae.transcription import model_around
from toolkit.traffic.departures import even_rates, fixed_rates
from toolkit.traffic.due.assessment import assess
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import IpoptOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes
from toolkit.traffic.reach import stand_in
from toolkit.traffic.results.result import traffic_result
from toolkit.traffic.results.warnings import conservation

# A closer starting equilibrium costs loadings and saves Ipopt rounds. Judgements.
_STARTING_GAP, _STARTING_LOADINGS = 1e-4, 4000
_LIKE_COLLOCATION = 8
"""The engine is about as accurate on so many steps as collocation is on one."""


def starting_plan(
    instance: Traffic,
    options: IpoptOptions,
    run: Run,
    *,
    whole: bool,
    most: int = MAX_TO_SOLVE,
    finest: int = 8,
) -> tuple[FlowPattern, tuple[VehicleClass, ...]]:
    """Departures to start from, on a grid that Ipopt can afford, and the selfish classes.

    The model would be ``whole``, or else keep to the slots near use. ``most`` limits its size,
    and ``finest`` its steps, unless the options give them.
    """
    instance = stand_in(instance)
    found, game = find_routes(instance), options.has_leader
    cars, trucks = (None, None) if game else fixed_rates(instance, found.routes, options, run)
    selfish = VEHICLE_CLASSES[: 0 if cars is not None else 1 if game or trucks is not None else 2]
    cars = even_rates(instance, found.routes, "cars") if cars is None else cars
    spread = even_rates(instance, found.routes, "trucks") if trucks is None else trucks
    plan = FlowPattern(found.routes, options.steps or 1, cars, spread)
    ActiveSet(instance, plan).refuse_if_over(most if whole else MAX_TO_BUILD)

    def equilibrium(start: FlowPattern, steps: int) -> FlowPattern:
        if not selfish or options.cold:
            return replace(start, steps=steps)
        return rough_equilibrium(
            instance, run, RouteSet(Routes.of(instance, start.routes), found.growing), steps,
            None if trucks is None else start.trucks,
            None if start is plan else start,
        )  # fmt: skip

    rough = equilibrium(plan, options.steps or 2)
    margin = None if whole else MARGIN
    steps = options.steps or min(ActiveSet(instance, rough, margin).affordable_steps(), finest)
    ActiveSet(instance, replace(rough, steps=steps), margin).refuse_if_over(most)
    if options.scheme == "collocation" and options.loading == "exact":
        fine = equilibrium(rough, max(_LIKE_COLLOCATION, steps))
        return replace(fine, steps=steps), selfish
    return rough if steps == rough.steps else equilibrium(rough, steps), selfish


def rough_equilibrium(
    instance: Traffic,
    run: Run,
    routes: RouteSet,
    steps: int,
    trucks: Floats | None,
    start: FlowPattern | None = None,
) -> FlowPattern:
    return solve_due(
        instance, run.opening("starting point: "), routes, trucks=trucks, start=start, steps=steps,
        gap=_STARTING_GAP, max_loadings=_STARTING_LOADINGS,
    )  # fmt: skip


@dataclass
class _Answer:
    """The departures to report: the best, or the last if the model's ``volume`` goes with them."""

    keeper: Keeper[FlowPattern]
    target: float
    volume: Floats | None = None
    settled: bool = False
    rounds: int = 0
    iterations: int = 0

    @property
    def plan(self) -> FlowPattern:
        return self.keeper.answers[0]


def solve(instance: Traffic, options: IpoptOptions, run: Run) -> ResultData:
    """``load`` or ``due``. A warm start lets the model leave out slots that nobody would use."""
    backend(options.solver)
    whole = not options.cars_choose or options.cold or options.loading == "taylor"
    most = MAX_TO_LOAD if not options.cars_choose else MAX_TO_SOLVE
    plan, selfish = starting_plan(instance, options, run, whole=whole, most=most)
    target = target_gap(options.gap, find_routes(instance), tight=True)
    answer, margin, slots = _Answer(Keeper(lambda plan: plan.gap), target), MARGIN, None
    answer.keeper.offer(replace(plan, gap=np.inf))
    while not run.stopped and answer.plan.gap > answer.target:
        active = ActiveSet(instance, answer.plan, None if whole else margin)
        if active.slots == slots or margin > 64 * MARGIN:
            break
        with suppress(Stopped):
            _improve(model_around(active, options, selfish, run), answer, options, run)
        margin, slots = 4 * margin, active.slots
    if options.loading == "exact" and selfish and answer.plan.gap > max(plan.gap, target):
        answer.keeper.offer(plan)
        run.warn("Ipopt did not improve on its starting point, which is what is shown.")
    return _result(instance, options, run, answer, selfish)


def _improve(m: pyo.Block, answer: _Answer, options: IpoptOptions, run: Run) -> None:
    """Run the rounds. On exact loading, keep the least gap and stop on the target."""
    instance, selfish, target = m.context.instance, selfish_in(m), answer.target
    own_volumes = options.loading == "taylor" or not selfish
    with closing(rounds(Assembly(m), options, run, target)) as solves:
        for latest in solves:
            answer.rounds += 1
            answer.iterations += latest.iterations
            cars, trucks = rates_of(m)
            plan = replace(answer.plan, cars=cars, trucks=trucks, history=())
            volume = volumes_of(m, plan.steps) if own_volumes else None
            checked = assess(instance, plan, selfish or VEHICLE_CLASSES, (), volume=volume)
            run.report(f"round {answer.rounds}: gap {checked.gap:.1e}")
            answer.keeper.withdraw(lambda _: own_volumes)
            is_sound = own_volumes or not latest.infeasible
            if is_sound and answer.keeper.offer(replace(plan, gap=checked.gap)):
                answer.volume, answer.settled = volume, latest.settled or not own_volumes
            if not own_volumes and checked.gap <= target:
                return


def _result(
    instance: Traffic,
    options: IpoptOptions,
    run: Run,
    answer: _Answer,
    selfish: tuple[VehicleClass, ...],
) -> ResultData:
    solver, plan = backend(options.solver), answer.plan
    status: Status | None = None
    details: dict[str, Any] = {}
    if not answer.settled:
        status = "limit"
        run.warn("Ipopt stopped before the time shifts had settled.")
    if options.loading == "taylor" and answer.volume is not None:
        details["conservation"] = conservation(instance, plan, answer.volume, run)
    return traffic_result(
        instance, options, run, plan, method="ipopt", selfish=selfish or VEHICLE_CLASSES,
        target=answer.target if selfish else None, status=status, solver=solver,
        volume=answer.volume, loading=options.loading,
        ipopt={"rounds": answer.rounds, "iterations": answer.iterations}, **details,
    )  # fmt: skip
