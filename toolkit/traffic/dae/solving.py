"""Builds, exports and solves the ``pyomo.dae`` model; ``load`` and ``due`` by that route."""

from contextlib import closing, suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.stopping import Stopped
from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from toolkit.results import ResultData, Status
from toolkit.runtime.errors import InputError
from toolkit.runtime.keeper import Keeper
from toolkit.runtime.run import Run
from toolkit.solvers.ipopt import backend
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.dae.context import (
    COMFORTABLE_SIZE,
    EXPORT_MARGIN,
    MARGIN,
    MAX_TO_BUILD,
    MAX_TO_LOAD,
    MAX_TO_SOLVE,
    ActiveSet,
    model_around,
)
from toolkit.traffic.dae.own_result import own_result
from toolkit.traffic.dae.rounds import rounds
from toolkit.traffic.dae.standalone import EXPORT_OPTIONS, Smoothing, make_exact, stand_alone
from toolkit.traffic.departures import even_rates, fixed_rates
from toolkit.traffic.due.solver import solve_due, target_gap
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.options import BuildOptions, IpoptOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes
from toolkit.traffic.results.assessment import assess
from toolkit.traffic.results.result import traffic_result
from toolkit.traffic.results.warnings import conservation

# A closer starting equilibrium costs loadings and saves Ipopt rounds. Judgements.
_STARTING_GAP, _STARTING_LOADINGS = 1e-3, 4000
_MAX_EXPORT_STEPS = 4
"""The default grid of a built model: a finer one needs far wider windows. A judgement."""


def build(
    instance: Traffic, options: BuildOptions, run: Run, *, trim: bool = False
) -> pyo.ConcreteModel:
    """The model, smooth around a compiled equilibrium (or an even spread), which is its start.

    With ``trim``, a large one leaves out the slots that are far too dear there to be used.
    """
    plan, selfish = starting_plan(
        instance, options, run, whole=True,
        most=MAX_TO_BUILD, finest=_MAX_EXPORT_STEPS,
    )  # fmt: skip
    active = ActiveSet(instance, plan)
    is_large = plan.steps * active.variables_per_step() > COMFORTABLE_SIZE
    is_ruled = any(rule.stage == "leader" for rule in instance.rules)
    is_warm = bool(selfish) and options.loading == "exact" and not options.cold
    if trim and is_large and is_warm and not is_ruled:
        active = ActiveSet(instance, plan, EXPORT_MARGIN)
    m = model_around(active, replace(options, cold=False), selfish, Run())
    m.smoothing = Smoothing(is_scaled=is_large and options.complementarity != "native")
    stand_alone(m, options)
    return m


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
        return solve_due(
            instance, run.opening("starting point: "),
            RouteSet(start.routes, found.growing), trucks=None if trucks is None else start.trucks,
            start=None if start is plan else (start.cars, start.trucks), steps=steps,
            gap=_STARTING_GAP, max_loadings=_STARTING_LOADINGS,
        )  # fmt: skip

    rough = _priced(instance, equilibrium(plan, options.steps or 2))
    margin = None if whole else MARGIN
    steps = options.steps or min(ActiveSet(instance, rough, margin).affordable_steps(), finest)
    ActiveSet(instance, replace(rough, steps=steps), margin).refuse_if_over(most)
    return rough if steps == rough.steps else _priced(instance, equilibrium(rough, steps)), selfish


def _priced(instance: Traffic, plan: FlowPattern) -> FlowPattern:
    flow = instance.equivalents(plan.cars, plan.trucks)
    return replace(plan, cost=Loader(instance, plan.routes, plan.steps).costs(flow))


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


def solve_model(model: Any, options: BuildOptions, run: Run) -> ResultData:
    """Solve a model from ``build``, as its user left it. The answer stays in its variables."""
    instance = model.freightopt.instance
    own = {"link_model": instance.link_model.name, "dispersion": instance.dispersion}
    built = vars(model.freightopt.options) | own | {"steps": model.steps}
    for key in (*own, "steps", "loading", "scheme", "departures", "trucks", *EXPORT_OPTIONS):
        if getattr(options, key) not in (None, built[key]):
            raise InputError(f"{key} is fixed once a model is built; give it to build instead")
    target = target_gap(options.gap, find_routes(instance), tight=True)
    make_exact(model)
    try:
        solving = run.leaving(model.smoothing.seconds)
        solves = list(rounds(model, options, solving, target))
        return own_result(model, options, run, solves, target)
    finally:
        stand_alone(model, options)


def _improve(m: pyo.Block, answer: _Answer, options: IpoptOptions, run: Run) -> None:
    """Run the rounds. On exact loading, keep the least gap and stop on the target."""
    context = m.context
    instance, selfish, target = context.instance, context.recipe.selfish, answer.target
    own_volumes = options.loading == "taylor" or not selfish
    with closing(rounds(m, options, run, target)) as solves:
        for latest in solves:
            answer.rounds += 1
            answer.iterations += latest.iterations
            cars, trucks = context.rates(m)
            plan = replace(answer.plan, cars=cars, trucks=trucks, history=())
            volume = context.volumes(m) if own_volumes else None
            checked = assess(instance, plan, selfish or VEHICLE_CLASSES, (), volume=volume)
            run.report(f"round {answer.rounds}: gap {checked.gap:.1e}")
            answer.keeper.withdraw(lambda _: own_volumes)
            is_sound = own_volumes or not latest.infeasible
            if is_sound and answer.keeper.offer(replace(plan, cost=checked.cost, gap=checked.gap)):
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
