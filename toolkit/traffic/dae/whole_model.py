"""Builds, solves and exports the whole ``pyomo.dae`` model, with whatever users made of it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from formulations.errors import InputError, Problem
from formulations.stopping import Stopped
from formulations.traffic.costs import add_costs
from formulations.traffic.data import Traffic
from toolkit.results import ResultData
from toolkit.runtime.run import Run
from toolkit.solvers.export import Export
from toolkit.solvers.ipopt import backend
from toolkit.traffic.dae import values
from toolkit.traffic.dae.active_set import (
    COMFORTABLE_SIZE,
    EXPORT_MARGIN,
    MARGIN,
    MAX_TO_BUILD,
    MAX_TO_LOAD,
    MAX_TO_SOLVE,
    ActiveSet,
)
from toolkit.traffic.dae.context import (
    Assembly,
    ModelContext,
    has_leader,
    loading_of,
    rates_of,
    selfish_in,
)
from toolkit.traffic.dae.own_result import gap_beyond_its_slots, own_result
from toolkit.traffic.dae.rounds import rounds
from toolkit.traffic.dae.solving import rough_equilibrium, starting_plan
from toolkit.traffic.dae.standalone import (
    EXPORT_OPTIONS,
    Smoothing,
    exported,
    make_exact,
    stand_alone,
)
from toolkit.traffic.dae.transcription import (
    declare,
    is_discretised,
    model_around,
    open_to_users,
    size_of,
    transcribe,
)
from toolkit.traffic.due.solver import target_gap
from toolkit.traffic.loading.routes import Routes
from toolkit.traffic.options import BuildOptions, IpoptOptions
from toolkit.traffic.paths.routes import RouteSet, find_routes
from toolkit.traffic.reach import beyond_the_engine, stand_in
from toolkit.traffic.results.result import empty_result

_MAX_STEPS = 4
"""The default grid of a built model: a finer one needs far wider windows. A judgement."""


def build(instance: Traffic, options: BuildOptions, run: Run, *, trim: bool = False) -> Any:
    """The model, whose rates start at a compiled equilibrium (or an even spread).

    Once discretised, it is smooth around that start. With ``trim``, a large one leaves out the
    slots that are far too dear there to be used.
    """
    plan, selfish = starting_plan(
        instance, options, run, whole=True, most=MAX_TO_BUILD, finest=_MAX_STEPS
    )
    active = ActiveSet(instance, plan)
    if not options.discretise:
        return declare(active, options, selfish)
    is_large = size_of(active, options) > COMFORTABLE_SIZE
    if trim and is_large and selfish and _starts_near_its_answer(instance, options):
        active = ActiveSet(instance, plan, EXPORT_MARGIN)
    m = model_around(active, replace(options, cold=False), selfish, Run())
    m.smoothing = Smoothing(is_scaled=is_large)
    stand_alone(Assembly(m), options)
    return m


def _starts_near_its_answer(instance: Traffic, options: IpoptOptions) -> bool:
    is_ruled = any(rule.stage != "network" for rule in instance.rules) or beyond_the_engine(
        instance
    )
    return options.cars_choose and options.loading == "exact" and not (options.cold or is_ruled)


def solve(instance: Traffic, options: IpoptOptions, run: Run) -> ResultData:
    """Solve an instance whose gap only the model can measure.

    A large one leaves out the dear slots if it may, and takes them back if one proves cheap.
    """
    solver, most = backend(options.solver), MAX_TO_SOLVE if options.cars_choose else MAX_TO_LOAD
    may_trim, target = _starts_near_its_answer(instance, options), _target(instance, options)
    plan, selfish = starting_plan(instance, options, run, whole=not may_trim, most=most)
    is_large = size_of(ActiveSet(instance, plan), options) > COMFORTABLE_SIZE / 2
    whole = None
    for margin in (MARGIN, EXPORT_MARGIN, None) if may_trim and is_large else (None,):
        try:
            whole = Assembly(model_around(ActiveSet(instance, plan, margin), options, selfish, run))
        except Stopped:
            break
        solves = list(rounds(whole, options, run.main(), target))
        least_gap = gap_beyond_its_slots(whole.root) if margin and selfish else 0.0
        if least_gap <= target or run.stopped:
            break
    if whole is None:
        run.warn("The run stopped before Ipopt had started.")
        return empty_result(instance, options, run, "ipopt", solver)
    is_ruled = any(rule.stage != "network" for rule in instance.rules)
    return own_result(
        whole, options, run, solves, target, least_gap=least_gap, may_be_infeasible=is_ruled
    )


def solve_built(root: Any, blocks: Sequence[Any], options: BuildOptions, run: Run) -> ResultData:
    """Solve a model as its user left it. The answer stays in its variables."""
    m = blocks[0]
    instance = m.network.instance
    built = vars(m.freightopt.options) | {
        "link_model": instance.link_model.name,
        "dispersion": instance.dispersion,
    }
    fixed = ["link_model", "dispersion", "loading", "departures", "trucks", "run_out"]
    if is_discretised(m):
        built["steps"] = getattr(m, "steps", built["steps"])
        fixed += ["steps", "scheme", *(EXPORT_OPTIONS if hasattr(m, "smoothing") else ())]
    for key in (key for key in fixed if getattr(options, key) not in (None, built[key])):
        raise InputError(f"{key} is fixed once a model is built; give it to build instead")
    whole = _assembly(root, blocks, options, run)
    make_exact(whole)
    try:
        solving = run.leaving(m.smoothing.seconds if hasattr(m, "smoothing") else 0.0)
        target = _target(instance, options)
        return own_result(
            whole, options, run, list(rounds(whole, options, solving, target)), target
        )
    finally:
        stand_alone(whole, options)


def export(root: Any, blocks: Sequence[Any]) -> Export:
    options = blocks[0].freightopt.options
    return exported(_assembly(root, blocks, options, Run()), options)


def _target(instance: Traffic, options: IpoptOptions) -> float:
    return target_gap(options.gap, find_routes(instance), tight=True)


def _assembly(root: Any, blocks: Sequence[Any], options: BuildOptions, run: Run) -> Assembly:
    for m in (m for m in blocks if not hasattr(m, "context")):
        _adopt(m, run)
    transcribe(root, blocks, options, loaded=True)
    return Assembly(root, blocks)


def options_of(m: Any) -> dict[str, Any]:
    """What a block that its user assembled amounts to."""
    if not hasattr(m, "network") or m.component("volume") is None:
        remedy = "Call add_departures and then add_loading on it."
        raise InputError(Problem(f"the traffic block {m.name} has no loading", remedy))
    model = "mpo" if has_leader(m) else "due" if selfish_in(m) else "load"
    return {"model": model, "loading": loading_of(m)}


def _adopt(m: Any, run: Run) -> None:
    """Give a block that its user assembled what ``declare`` gives ours."""
    instance, routes = m.network.instance, m.network.routes
    needs = {
        "leader": ("rules", "add_leader"),
        "equilibrium": ("side_constraints", "add_equilibrium"),
    }
    for rule in (rule for rule in instance.rules if rule.stage in needs):
        if m.component(needs[rule.stage][0]) is None:
            message = f'nothing in {m.name} keeps to the rule "{rule.name}"'
            raise InputError(
                Problem(message, f"Call {needs[rule.stage][1]}, or leave the rule out.")
            )
    if m.component("cost") is None:
        add_costs(m)
    m.context = ModelContext.of(m, routes, _MAX_STEPS)
    free = [rate for rate in (*m.cars.values(), *m.trucks.values()) if not rate.fixed]
    if free and not any(rate.value for rate in free):
        trucks = rates_of(m)[1] if all(rate.fixed for rate in m.trucks.values()) else None
        plan = rough_equilibrium(
            stand_in(instance), run, RouteSet(Routes.of(instance, routes), frozenset()), 2, trucks
        )
        values.set_rates(m, plan.cars, plan.trucks, free_only=True)
    open_to_users(m)
