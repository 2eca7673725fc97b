"""Refuses a grid whose new points would miss what a user did at the old ones."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import Any

import pyomo.core as pyo
from pyomo.common.collections import ComponentSet
from pyomo.dae import ContinuousSet, Integral

from formulations.dae.deferred import as_tuple
from formulations.errors import InputError, Problem


class EditGuard:
    """Makes a ``ContinuousSet`` refuse new points that would miss a user's edit from now on.

    ``pyomo.dae`` makes the entries of new points from a component's rule. An edit or a row that was
    made in a loop over the points so far would then hold at those points alone. Three points in a
    row count as such a loop. The guard takes the place of the set's ``add``, because
    ``DerivativeVar`` accepts no subclass.
    """

    def __init__(self, time: ContinuousSet) -> None:
        self._time = time
        self._states: dict[tuple[str, Any], Any] | None = self._present_states()
        time.add = self

    def __call__(self, *values: float) -> int:
        if self._states is not None:
            places = defaultdict[Any, set[int]](set)
            for fault, entry in chain(self._edited(self._states), self._listed()):
                places[fault, entry[0], entry[1][:-1]].add(self._time.ord(entry[1][-1]))
            for (fault, *_), seen in places.items():
                if any({n + 1, n + 2} <= seen for n in seen):
                    remedy = (
                        f"Discretise first, or state it with a rule, as a Constraint or an "
                        f"Integral over {self._time.local_name}."
                    )
                    message = f"{fault} point by point, and new points would miss that"
                    raise InputError(Problem(message, remedy))
            self._states = None
        return ContinuousSet.add(self._time, *values)

    def _edited(self, before: dict[tuple[str, Any], Any]) -> Iterator[tuple[str, Any]]:
        now = self._present_states()
        for entry, state in before.items():
            if entry in now and not all(map(_is_same, state, now[entry])):
                yield f"{entry[0]} was edited", entry

    def _listed(self) -> Iterator[tuple[str, Any]]:
        """The entries over time that stand in rows which are not over time themselves."""
        kinds = pyo.Constraint, pyo.Objective
        for part in self._time.model().component_objects(kinds, active=True):
            waiting = (
                []
                if self._time in ComponentSet(part.index_set().subsets())
                else [row.expr for row in part.values()]
            )
            seen = set()
            while waiting:
                if hasattr(node := waiting.pop(), "parent_component"):
                    if id(node) in seen or (owner := node.parent_component()).ctype is Integral:
                        continue
                    seen.add(id(node))
                    if self._is_timed(owner):
                        yield f"{part.name} was written", (owner.name, as_tuple(node.index()))
                        continue
                waiting += getattr(node, "args", ())

    def _is_timed(self, part: Any) -> bool:
        return part.is_indexed() and list(part.index_set().subsets())[-1] is self._time

    def _present_states(self) -> dict[tuple[str, Any], Any]:
        kinds, states = (pyo.Var, pyo.Expression, pyo.Constraint), {}
        parts = self._time.parent_block().component_objects(kinds, descend_into=False)
        for part in filter(self._is_timed, parts):
            for index, entry in part.items():
                if part.ctype is pyo.Var:
                    state: tuple[Any, ...] = entry.fixed, entry.lower, entry.upper
                else:  # A whole constraint that is deactivated stays so at new points.
                    state = entry.expr, entry.active or not part.active
                states[part.local_name, as_tuple(index)] = state
        return states


def _is_same(one: Any, other: Any) -> bool:
    return one is other or (type(one) in (int, float) and type(one) is type(other) and one == other)
