"""Dynamic user equilibrium on fixed routes and a fixed loading grid."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from toolkit.traffic import newton
from toolkit.traffic.arrays import Floats
from toolkit.traffic.proximal import proximal
from toolkit.traffic.search import Equilibrium, Finished, Search

Method = Callable[[Search, Floats], None]
"""Improves on a member of Λ until the search raises ``Finished``."""

# Newton's method is tried from this gap on. If it fails, it is tried again once the gap has fallen
# well below that of the last try, or after this many loadings.
_NEWTON_GAP, _NEWTON_WAIT = 5e-3, 300


def equilibrate(
    search: Search, start: tuple[Floats, Floats] | None = None, method: Method | None = None
) -> Equilibrium:
    """The best departures that the method finds from the rates of cars and trucks in ``start``.

    Check their ``gap``: the search may have met a limit first.
    """
    choices = search.choices
    h = choices.even() if start is None else choices.project(choices.from_rates(*start))
    with suppress(Finished):
        (method or auto)(search, h)
    search.offer(choices.tidy(search.best))
    return search.result()


def auto(search: Search, h: Floats) -> None:
    """The proximal method from afar, and Newton's from nearby wherever it is affordable."""
    effort = search.effort
    handover, due = _NEWTON_GAP, effort.loadings + _NEWTON_WAIT
    for point in proximal(search, h):
        is_near = search.gap < handover or (effort.loadings > due and search.gap < 10 * _NEWTON_GAP)
        if is_near and newton.suits(search, point):
            handover = min(handover, search.gap) / 3
            search.note("newton")
            newton.newton(search, point)
            due = effort.loadings + _NEWTON_WAIT
        search.note("proximal")
