"""Gives Ipopt the size of each variable and row, so that it takes the same steps in any units."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.core as pyo
from pyomo.common.collections import ComponentMap
from pyomo.core.expr.calculus.derivatives import Modes, differentiate
from pyomo.core.expr.calculus.diff_with_pyomo import DifferentiationException
from pyomo.core.expr.visitor import IdentifyVariableVisitor

# The variables and rows of each dimension: the powers of vehicles and of time.
_DIMENSIONS = {
    (1, 0): "departed entered volume on_leg conservation occupancy demand_met "
    "trips_on subtotal window_met discharged trips counted counting room_left",
    (1, -1): "cars trucks departing departure rate_cap outflow d_on_leg arc_dynamics propagation "
    "discharge logit_choice room",
    (1, -2): "outflow_slope d_outflow outflow_change",
    (1, -3): "d_outflow_slope",
    (0, 1): "entry_time first_in_first_out clock travel cost effective_delay least_cost excess "
    "excess_cost rent least_cost_in backlog spare_capacity queue_only_at_capacity price",
}


def add_scales(m: pyo.Block, vehicles: float, time: float) -> None:
    """Measure the model in a typical number of ``vehicles`` and a typical ``time``."""
    given = ComponentMap(_suffix(m).items())
    for component in m.component_objects((pyo.Var, pyo.Constraint)):
        name = component.local_name.removesuffix("_disc_eq")
        for (of_vehicles, of_time), names in _DIMENSIONS.items():
            if name in names.split() and component not in given:
                scale = 1 / (vehicles**of_vehicles * time**of_time)
                m.scaling_factor.set_value(component, scale, expand=False)


def _suffix(m: pyo.Block) -> Any:
    if m.component("scaling_factor") is None:
        m.scaling_factor = pyo.Suffix(direction=pyo.Suffix.LOCAL)
    return m.scaling_factor


@contextmanager
def scaled(m: pyo.Block) -> Iterator[None]:
    """Show the scales to the writer in a ``with`` block, with some for what a user or rule added.

    Such a row is measured by its largest term whose variable has a scale. A variable without one
    gets the size at which its own term would be as large.
    """
    scales = _suffix(m)
    given, direction = ComponentMap(scales.items()), scales.direction
    for inner in m.component_objects(pyo.Suffix):
        for entry, scale in inner.items() if inner.local_name == scales.local_name else ():
            if entry not in scales:
                scales.set_value(entry, scale, expand=False)
    rows = m.component_data_objects(pyo.Constraint, active=True)
    waiting = [(row, slopes(row.body)) for row in rows if not _size(m, row)]
    while waiting:
        later = [(row, terms) for row, terms in waiting if not _scale_row(m, row, terms)]
        if len(later) == len(waiting):
            later = [row for row in later if row[1]]
            for variable, _ in (term for _, terms in later for term in terms):
                ends = (abs(end) for end in variable.bounds if end)
                scales[variable] = 1 / (abs(variable.value or 0) or min(ends, default=1.0))
        waiting = later
    scales.direction = pyo.Suffix.EXPORT
    try:
        yield
    finally:
        scales.direction = direction
        scales.clear_all_values()
        for component, scale in given.items():
            scales.set_value(component, scale, expand=False)


def scale_objective(m: pyo.Block, typical: float) -> None:
    """Measure a penalised objective in the penalty on a ``typical`` slot's vehicles × time."""
    if (b := m.component("penalised")) is not None and b.active:
        m.scaling_factor[b.change[0]] = 1 / (typical * b.weight.value)


@contextmanager
def typical_units(m: pyo.Block, typical: float) -> Iterator[None]:
    """All the scales, for a file. Without them, a plain Ipopt stalls on a large model."""
    with scaled(m):
        scale_objective(m, typical)
        yield


def magnitude(m: pyo.Block, expression: Any) -> float:
    """How large an expression's terms are at the current point, leaving out any constant."""
    terms = slopes(expression)
    here = sum(slope * abs(variable.value or 0) for variable, slope in terms)
    if here or not terms:
        return here
    with scaled(m):
        return sum(slope * (_size(m, variable) or 1.0) for variable, slope in terms)


def variables_in(expression: Any, *, include_fixed: bool = True) -> list[Any]:
    """Pyomo's ``identify_variables`` shares one visitor, which threads would spoil."""
    return list(IdentifyVariableVisitor(include_fixed=include_fixed).walk_expression(expression))


def slopes(expression: Any) -> list[tuple[Any, float]]:
    """The variables that an expression now depends on, each with the size of its derivative."""
    variables = variables_in(expression, include_fixed=False)
    unset = [variable for variable in variables if variable.value is None]
    for variable in unset:
        variable.set_value(1.0, skip_validation=True)
    try:
        found = differentiate(expression, wrt_list=variables, mode=Modes.reverse_numeric)
    except (DifferentiationException, ArithmeticError, ValueError):
        return []
    finally:
        for variable in unset:
            variable.set_value(None)
    return [(v, abs(slope)) for v, slope in zip(variables, found, strict=True) if slope]


def _scale_row(m: pyo.Block, row: Any, terms: list[tuple[Any, float]]) -> bool:
    """Scale a row and its variables. False if none of them has a scale to go by."""
    size = max((slope * _size(m, variable) for variable, slope in terms), default=0.0)
    if size:
        m.scaling_factor[row] = 1 / size
        for variable, slope in terms:
            if not _size(m, variable):
                m.scaling_factor[variable] = slope / size
    return bool(size)


def _size(m: pyo.Block, entry: Any) -> float:
    """0 if it has no scale."""
    scale = m.scaling_factor.get(entry) or m.scaling_factor.get(entry.parent_component())
    return 1 / abs(scale) if scale else 0.0
