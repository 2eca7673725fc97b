"""Dynamic user equilibrium on fixed routes and a fixed loading grid."""

from collections.abc import Callable
from contextlib import suppress

from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.due import newton
from toolkit.traffic.due.cost_operator import CostOperator, StopMethod
from toolkit.traffic.due.proximal import proximal
from toolkit.traffic.loading.arrays import Floats, Rates

Method = Callable[[CostOperator, Floats], None]
"""Improves on a member of Λ until the operator raises ``StopMethod``."""

# Newton's method is tried from this gap on. If it fails, it is tried again once the gap has fallen
# well below that of the last try, or after this many loadings. Early tries are dear and often
# fail, and late ones waste proximal steps. Both values are judgements.
_NEWTON_GAP, _NEWTON_WAIT = 5e-3, 300


def equilibrate(
    operator: CostOperator, start: Rates | None = None, method: Method | None = None
) -> FlowPattern:
    """The best departures that the method finds from the rates of cars and trucks in ``start``.

    Check their ``gap``: the method may have met a limit first.
    """
    feasible = operator.feasible
    h = feasible.even() if start is None else feasible.project(feasible.from_rates(*start))
    with suppress(StopMethod):
        (method or auto)(operator, h)
    operator.update_incumbent(feasible.tidy(operator.best))
    return operator.result()


def auto(operator: CostOperator, h: Floats) -> None:
    """Proximal steps far from the equilibrium, and Newton steps near it if they are affordable."""
    budget = operator.budget
    handover, due = _NEWTON_GAP, budget.loadings + _NEWTON_WAIT
    for point in proximal(operator, h):
        is_overdue = budget.loadings > due and operator.gap < 10 * _NEWTON_GAP
        if (operator.gap < handover or is_overdue) and newton.suits(operator, point):
            handover = min(handover, operator.gap) / 3
            budget.methods.append("newton")
            newton.newton(operator, point)
            due = budget.loadings + _NEWTON_WAIT
        budget.methods.append("proximal")
