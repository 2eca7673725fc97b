"""From a starting plan to the model in continuous time, and from that to a model on a grid."""

import math
import threading
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pyomo.environ as pyo
from pyomo.common.gc_manager import PauseGC
from pyomo.dae import DerivativeVar, Integral

from formulations.dae.deferred import write_out
from formulations.errors import InputError, Problem
from formulations.rows import cost_terms, extend
from formulations.stopping import Stopped, checkpoint
from formulations.traffic.data import VehicleClass
from formulations.traffic.model import traffic_model
from formulations.traffic.side_constraints import multipliers_of
from toolkit.runtime.run import Run
from toolkit.traffic.dae import values
from toolkit.traffic.dae.active_set import ActiveSet
from toolkit.traffic.dae.context import ModelContext, has_leader
from toolkit.traffic.dae.scaling import add_scales
from toolkit.traffic.options import IpoptOptions

COLLOCATION_POINTS = 3  # More points trade size for accuracy. A judgement.
_SECONDS_PER_VARIABLE = 2e-4
"""Building, writing and differentiating take longer than this even on a quick machine."""
_SCHEMES = "BACKWARD Difference", "LAGRANGE-RADAU"
_DISCRETISING = threading.Lock()
"""``pyomo.dae`` swaps the handlers of a global logger as it works, so threads take turns."""


def declare(active: ActiveSet, options: IpoptOptions, selfish: Sequence[VehicleClass]) -> Any:
    """The model that the options name, in continuous time, with the plan's rates as its values."""
    instance, plan = active.instance, active.plan
    m = traffic_model(
        instance, active.routes, selfish=selfish,
        leader=options.model if options.has_leader else None, loading=options.loading,
        slots=[(plan.routes[route].id, interval) for route, interval in active.slots],
        run_out=options.run_out or active.run_out(options.loading),
    )  # fmt: skip
    m.context = ModelContext.of(m, plan.routes, plan.steps)
    values.set_rates(m, plan.cars, plan.trucks)
    open_to_users(m)
    return m


def open_to_users(m: Any) -> None:
    """Note what is ours, and then apply the rules of the stage ``model``."""
    m.declared = list(m.component_objects((pyo.Var, pyo.Expression, pyo.Constraint)))
    extend(m, m.context.instance)


def model_around(
    active: ActiveSet, options: IpoptOptions, selfish: Sequence[VehicleClass], run: Run
) -> Any:
    """The same on a grid. Raises ``Stopped`` when the run stops, or has too little time left."""
    if not run.has_time_for(_SECONDS_PER_VARIABLE * size_of(active, options)):
        run.warn("Too little time was left to set up the model for Ipopt.")
        raise Stopped
    with PauseGC(), run.stoppable():  # Nearly all that is made here lives on.
        m = declare(active, options, selfish)
        transcribe(m, [m], options, loaded=not options.cold)
    return m


def is_discretised(m: Any) -> bool:
    return "scheme" in m.t.get_discretization_info()


def transcribe(root: Any, blocks: Sequence[Any], options: IpoptOptions, *, loaded: bool) -> None:
    """Discretise the blocks that nobody has yet, write them out, and give them a start and scales.

    That start has the volumes of the present rates if it is ``loaded``, and else empty roads.
    """
    fresh = [m for m in blocks if not hasattr(m, "step")]
    for m in (m for m in fresh if not is_discretised(m)):
        _discretise(root, m, options)
        checkpoint()
    for m in fresh:
        if (scheme := m.t.get_discretization_info()["scheme"]) not in _SCHEMES:
            message = f"the traffic model cannot be discretised by the scheme {scheme}"
            remedy = (
                "Its rates hold on each interval up to its end. So use BACKWARD differences or "
                "LAGRANGE-RADAU collocation, which are the defaults."
            )
            raise InputError(Problem(message, remedy))
        m.grid = list(m.t.get_finite_elements())
        m.steps = math.ceil((len(m.grid) - 1) / (len(m.network.ends) - 1))
    for integral in list(root.component_objects(Integral)):  # It was made on the finished grid.
        integral.parent_block().reclassify_component_type(integral, pyo.Expression)
    write_out(root)
    for fault in _faults(root, blocks):
        raise InputError(fault)
    for m in fresh:
        intervals, length = len(m.network.ends) - 1, m.context.instance.horizon.interval_length
        m.step = length / math.ceil((len(m.t) - 1) / intervals)
        values.start_states(m, loaded=loaded)
        checkpoint()
        add_scales(m, m.context.vehicles, length)


def _elements(options: IpoptOptions, affordable: int) -> int:
    """The finite elements in each interval, of a model that can afford so many differences."""
    if options.scheme == "collocation" and options.loading == "exact":
        affordable = max(affordable // (COLLOCATION_POINTS + 1), 1)
    return options.steps or affordable


def size_of(active: ActiveSet, options: IpoptOptions) -> int:
    """About how many variables the model has on its grid."""
    points = COLLOCATION_POINTS if options.scheme == "collocation" else 1
    return points * _elements(options, active.plan.steps) * active.variables_per_step()


def _discretise(root: Any, m: Any, options: IpoptOptions) -> None:
    """Let ``pyomo.dae`` replace the derivatives, on as many finite elements in each interval."""
    steps = _elements(options, m.context.steps)
    # We add the elements' ends, because pyomo.dae would round them to six decimals.
    for start, end in pairwise(m.network.ends):
        for tick in range(1, steps):
            m.t.add(start + tick / steps * (end - start))
    m.t._fe = list(m.t)
    m.t.set_changed(True)
    name, scheme = "dae.finite_difference", dict[str, Any](scheme="BACKWARD")
    if options.scheme == "collocation":
        name, scheme = "dae.collocation", {"scheme": "LAGRANGE-RADAU", "ncp": COLLOCATION_POINTS}
    with _DISCRETISING:
        pyo.TransformationFactory(name).apply_to(root, wrt=m.t, nfe=len(m.t) - 1, **scheme)


def _faults(root: Any, blocks: Sequence[Any]) -> Iterator[Problem]:
    """The changes that a solver would pass over in silence."""
    for derivative in root.component_objects(DerivativeVar, active=True):
        message = f"the derivative {derivative.name} was not discretised, so nothing defines it"
        remedy = (
            "Add a state before the grid is made: to build(..., discretise=False), or in a rule "
            "of the stage model. Discretise any ContinuousSet of your own yourself."
        )
        yield Problem(message, remedy)
    if lost := {id(c): c for m in blocks for c in m.declared if c.parent_block() is None}:
        for component in (lost[key] for key in _components_in_use(root) if key in lost):
            message = f"{component.local_name} was replaced or deleted, and rows still hold the old"
            yield Problem(message, "Change its entries with set_value, or fix them.")
    for m in blocks:
        priced = [each.block for each in multipliers_of(m)]
        ruled = m.rules.component_objects(pyo.Block) if hasattr(m, "rules") else ()
        for block in (*priced, *(b for b in ruled if hasattr(b, "cost_term"))):
            if not block.active:
                message = f"{block.name} is deactivated, and the costs still hold its terms"
                yield Problem(message, f'Build the model with without=["{block.origin.name}"].')
        terms = cost_terms(m.rules) if has_leader(m) and hasattr(m, "is_assembled") else []
        used = _components_in_use(root) if terms else set()
        for term in (term for term in terms if id(term) not in used):
            message = (
                f'nothing counts the cost term of the rule "{term.parent_block().origin.name}"'
            )
            yield Problem(message, f"Add {term.name} to your objective, or leave the rule out.")


def _components_in_use(root: Any) -> set[int]:
    kinds = pyo.Constraint, pyo.Objective
    waiting, seen = [c.expr for c in root.component_data_objects(kinds, active=True)], set()
    while waiting:
        if hasattr(node := waiting.pop(), "parent_component"):
            if id(node) in seen:
                continue
            seen |= {id(node), id(node.parent_component())}
        waiting += getattr(node, "args", ())
    return seen
