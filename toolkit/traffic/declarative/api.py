"""Builds, exports and solves the ``pyomo.dae`` model; ``load`` and ``due`` by that route."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.core as pyo

from formulations.traffic.data import VEHICLE_CLASSES, Traffic, VehicleClass
from formulations.traffic.time_shift import confine, move_cells
from toolkit.errors import InputError
from toolkit.results import Result, Status
from toolkit.run import Run
from toolkit.solvers.ipopt import backend
from toolkit.traffic.arrays import Floats
from toolkit.traffic.assessment import assess
from toolkit.traffic.catalog import GAMES
from toolkit.traffic.declarative.frame import (
    MOST_TO_BUILD,
    MOST_TO_LOAD,
    MOST_TO_SOLVE,
    Scope,
    affordable_steps,
    framed_model,
    refuse_if_huge,
)
from toolkit.traffic.declarative.rounds import penalised, rounds
from toolkit.traffic.due import solve_due, target_gap
from toolkit.traffic.given import even_rates, fixed_rates
from toolkit.traffic.loading import Loader
from toolkit.traffic.options import TrafficOptions
from toolkit.traffic.paths import RouteSet, find_routes
from toolkit.traffic.planless import planless_result
from toolkit.traffic.results import traffic_result
from toolkit.traffic.search import Equilibrium
from toolkit.traffic.taylor import conservation

MARGIN = 0.06
"""A model that the toolkit solves itself leaves out cells that are dearer by this share."""
_STARTING_GAP = 1e-3
_STARTING_LOADINGS = 4000
_FINEST_STEPS = 8
_EXPORT_REACH = 0.01


def build(instance: Traffic, options: TrafficOptions) -> pyo.ConcreteModel:
    """The whole model, with a compiled equilibrium (or an even spread) as its current point."""
    plan, selfish = starting_plan(
        instance, options, Run(options.time_limit), whole=True, most=MOST_TO_BUILD
    )
    return framed_model(instance, options, plan, Scope.everything(instance, plan), selfish)


def exportable(model: pyo.Block) -> pyo.Block:
    """A copy as Ipopt gets it in one round: penalised, and bounded to the cells of its point."""
    copy = model.clone()
    move_cells(copy, copy.frame.step)
    confine(copy, _EXPORT_REACH * copy.frame.step)
    with penalised(copy):
        exported = copy.clone()
    exported.del_component(exported.scaling_factor)
    return exported


def starting_plan(
    instance: Traffic, options: TrafficOptions, run: Run, *, whole: bool, most: int = MOST_TO_SOLVE
) -> tuple[Equilibrium, tuple[VehicleClass, ...]]:
    """Departures to start from, on a grid that Ipopt can afford, and the selfish classes.

    The model would be ``whole``, or else keep to the cells near use. ``most`` limits its size.
    """
    found, game = find_routes(instance), options.model in GAMES
    cars, trucks = (None, None) if game else fixed_rates(instance, found.routes, options, run)
    selfish = VEHICLE_CLASSES[: 0 if cars is not None else 1 if game or trucks is not None else 2]
    cars = even_rates(instance, found.routes, "cars") if cars is None else cars
    spread = even_rates(instance, found.routes, "trucks") if trucks is None else trucks
    plan = Equilibrium(found.routes, options.steps or 1, cars, spread, np.empty((0, 0)), np.inf)
    refuse_if_huge(
        instance, plan, Scope.everything(instance, plan), most if whole else MOST_TO_BUILD
    )

    def equilibrium(start: Equilibrium, steps: int) -> Equilibrium:
        if not selfish or options.cold:
            return replace(start, steps=steps)
        return solve_due(
            instance, run.part(run.remaining / 3, "starting point: "),
            RouteSet(start.routes, found.growing), trucks=None if trucks is None else start.trucks,
            start=None if start is plan else (start.cars, start.trucks), steps=steps,
            gap=_STARTING_GAP, max_loadings=_STARTING_LOADINGS,
        )  # fmt: skip

    rough = _priced(instance, equilibrium(plan, options.steps or 2))
    scope = Scope.everything(instance, rough) if whole else Scope.near(instance, rough, MARGIN)
    steps = options.steps or affordable_steps(instance, rough, scope, _FINEST_STEPS)
    refuse_if_huge(instance, replace(rough, steps=steps), scope, most)
    return rough if steps == rough.steps else _priced(instance, equilibrium(rough, steps)), selfish


def _priced(instance: Traffic, plan: Equilibrium) -> Equilibrium:
    flow = plan.cars + instance.car_equivalents * plan.trucks
    return replace(plan, cost=Loader(instance, plan.routes, plan.steps).costs(flow))


@dataclass
class _Answer:
    """The best departures so far, with the model's own volumes where those are to be reported."""

    plan: Equilibrium
    target: float
    volume: Floats | None = None
    settled: bool = False
    infeasible: bool = False
    rounds: int = 0
    iterations: int = 0


def solve(instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    """``load`` or ``due``. A warm start lets the model leave out cells that nobody would use."""
    backend(options.solver)
    whole = options.model == "load" or options.cold or options.loading == "taylor"
    most = MOST_TO_LOAD if options.model == "load" else MOST_TO_SOLVE
    plan, selfish = starting_plan(instance, options, run, whole=whole, most=most)
    target = target_gap(options.gap, find_routes(instance), tight=True)
    answer, margin, scope = _Answer(replace(plan, gap=np.inf), target), MARGIN, None
    while not run.stopped and answer.plan.gap > answer.target:
        former = scope
        scope = (
            Scope.everything(instance, plan) if whole else Scope.near(instance, answer.plan, margin)
        )
        if scope == former or margin > 64 * MARGIN:
            break
        _improve(framed_model(instance, options, answer.plan, scope, selfish), answer, options, run)
        margin *= 4
    if options.loading == "exact" and selfish and answer.plan.gap > plan.gap:
        answer.plan = plan
        run.warn("Ipopt did not improve on its starting point, which is what is shown.")
    return _result(instance, options, run, answer, selfish)


def solve_model(model: Any, instance: Traffic, options: TrafficOptions, run: Run) -> Result:
    """Solve a model from ``build``, as its user left it. The answer stays in its variables."""
    frame = model.frame
    for key in ("steps", "loading", "scheme"):
        if getattr(options, key) not in (None, getattr(frame.recipe, key)):
            raise InputError(f"{key} is fixed once a model is built; give it to build instead")
    cars, trucks = frame.rates(model)
    start = Equilibrium(frame.routes, frame.recipe.steps, cars, trucks, np.empty(0), np.inf)
    answer = _Answer(start, target_gap(options.gap, find_routes(instance), tight=True))
    move_cells(model, frame.step)
    _improve(model, answer, options, run, to_the_end=True)
    aims = model.component_data_objects(pyo.Objective, active=True)
    value = next(map(pyo.value, aims), None)
    return _result(instance, options, run, answer, frame.recipe.selfish, model_objective=value)


def _improve(
    m: pyo.Block, answer: _Answer, options: TrafficOptions, run: Run, *, to_the_end: bool = False
) -> None:
    """Run the rounds. Unless they go ``to_the_end``, keep the least gap and stop on the target."""
    frame = m.frame
    instance, selfish, target = frame.instance, frame.recipe.selfish, answer.target
    own_volumes = options.loading == "taylor" or not selfish
    with closing(rounds(m, options, run, target)) as solves:
        for latest in solves:
            answer.rounds, answer.iterations = (
                answer.rounds + 1,
                answer.iterations + latest.iterations,
            )
            answer.infeasible = latest.infeasible and to_the_end
            cars, trucks = frame.rates(m)
            plan = replace(answer.plan, cars=cars, trucks=trucks, history=())
            volume = frame.volumes(m) if own_volumes else None
            checked = assess(instance, plan, selfish or VEHICLE_CLASSES, (), volume=volume)
            run.report(f"round {answer.rounds}: gap {checked.gap:.1e}")
            final = to_the_end or own_volumes
            if final or (checked.gap < answer.plan.gap and not latest.infeasible):
                answer.plan = replace(plan, cost=checked.cost, gap=checked.gap)
                answer.volume, answer.settled = volume, latest.settled or not final
            if not final and checked.gap <= target:
                return


def _result(
    instance: Traffic,
    options: TrafficOptions,
    run: Run,
    answer: _Answer,
    selfish: tuple[VehicleClass, ...],
    **details: Any,
) -> Result:
    solver, plan = backend(options.solver), answer.plan
    if answer.infeasible:
        message = "Ipopt found no point that meets all the rows, near the model's current point."
        conflict = [{"rule": "model", "message": message}]
        return planless_result(instance, options, run, "ipopt", solver, conflict)
    status: Status | None = None
    if not answer.settled:
        status = "limit"
        run.warn("Ipopt stopped before the time shifts had settled.")
    if options.loading == "taylor" and answer.volume is not None:
        flow = plan.cars + instance.car_equivalents * plan.trucks
        details["conservation"] = conservation(instance, flow, answer.volume, run)
    # A game's gap is always that of exact loading.
    volume = None if options.model in GAMES else answer.volume
    return traffic_result(
        instance, options, run, plan, method="ipopt", selfish=selfish or VEHICLE_CLASSES,
        target=answer.target if selfish else None, status=status, solver=solver,
        objective="trucks" if options.model == "utc" else "total", volume=volume,
        loading=options.loading, ipopt={"rounds": answer.rounds, "iterations": answer.iterations},
        **details,
    )  # fmt: skip
