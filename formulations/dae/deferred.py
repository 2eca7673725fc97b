"""Components that wait for the grid."""

import math
from collections import defaultdict
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.expression import IndexedExpression
from pyomo.dae import ContinuousSet

from formulations.errors import InputError
from formulations.stopping import checkpoint

Skip = pyo.Expression.Skip


class Unwritten(ActiveComponent):
    """Something that a transformation has yet to write out. Pyomo's writers refuse its model."""

    def __init__(self) -> None:
        super().__init__(ctype=Unwritten)

    def construct(self, data: Any = None) -> None:
        self._constructed = True

    def _pprint(self) -> tuple[Any, ...]:
        return [("Active", self.active)], (), (), None

    def write(self) -> None:
        """Write out the deferred expressions of its block."""
        block = self.parent_block()
        block.del_component(self)
        for expression in block.component_objects(pyo.Expression, descend_into=False):
            if isinstance(expression, Deferred):
                expression.write()


def write_out(model: pyo.Block) -> None:
    """Give every deferred component the points that its set of times now has."""
    while waiting := list(model.component_objects(Unwritten, active=True)):
        for component in waiting:
            checkpoint()
            component.write()


class Deferred(IndexedExpression):
    """An expression whose form depends on the points of the ``ContinuousSet`` ``wrt``.

    Each entry holds one of the component ``NAME_written``, and only that one is ever rewritten.
    So a user's change to an entry stays, whether it replaces the entry or builds on it.
    """

    def __init__(self, *indexes: Any, wrt: Any = None, doc: str | None = None) -> None:
        super().__init__(*indexes, rule=self._placeholder, doc=doc)
        self._time = indexes[-1] if wrt is None else wrt
        if not isinstance(self._time, ContinuousSet):
            raise TypeError("its last index must be a ContinuousSet, or wrt must name one")
        self._written = pyo.Expression(pyo.Any)

    def construct(self, data: Any = None) -> None:
        if self._written.parent_block() is None:
            self.parent_block().add_component(f"{self.local_name}_written", self._written)
        super().construct(data)

    def _placeholder(self, block: pyo.Block, *index: Any) -> Any:
        if not self.exists(index):
            return Skip
        if block.component("unwritten") is None:
            block.unwritten = Unwritten()
        self._written[index] = math.nan
        return self._written[index]

    def entries(self) -> list[tuple[tuple[Any, ...], Any]]:
        """Each index as a tuple, with the expression that is to be written for it."""
        return [(as_tuple(index), entry) for index, entry in self._written.items()]

    def exists(self, index: tuple[Any, ...]) -> bool:
        raise NotImplementedError

    def write(self) -> None:
        raise NotImplementedError


class IntervalMean(Deferred):
    """The mean of ``integrand(block, *index, t)`` between the times ``over(block, *index)``.

    ``pyomo.dae.Integral`` can only span all of ``wrt``. Both times must be ends of finite
    elements, and ``over`` may return ``Skip``. Under Radau collocation the mean is that scheme's
    quadrature, and otherwise the trapezoidal rule. An integrand that is ``held`` keeps its value
    from each point to the next.
    """

    def __init__(
        self,
        *indexes: Any,
        wrt: Any,
        over: Callable[..., Any],
        integrand: Callable[..., Any],
        held: bool = False,
        doc: str | None = None,
    ) -> None:
        super().__init__(*indexes, wrt=wrt, doc=doc)
        self._over, self._integrand, self._held = over, integrand, held

    def exists(self, index: tuple[Any, ...]) -> bool:
        return self._over(self.parent_block(), *index) is not Skip

    def write(self) -> None:
        block, weights = self.parent_block(), dict[tuple[float, float], dict[float, float]]()
        for index, entry in self.entries():
            if (ends := self._over(block, *index)) not in weights:
                weights[ends] = self.weights(*ends)
            terms = (w * self._integrand(block, *index, t) for t, w in weights[ends].items())
            entry.set_value(sum(terms))

    def weights(self, start: float, end: float) -> dict[float, float]:
        """The share of each point in the mean between these times."""
        time, info = self._time, self._time.get_discretization_info()
        per_element = (
            info["ncp"] if info.get("scheme") == "LAGRANGE-RADAU" and not self._held else 0
        )
        if start not in time or end not in time or (time.ord(start) - 1) % (per_element or 1):
            raise InputError(f"{self.name}: {start} and {end} must be ends of finite elements")
        points = [time.at(n) for n in range(time.ord(start), time.ord(end) + 1)]
        weights: dict[float, float] = defaultdict(float)
        if per_element:  # These weights make the rule exact for 1, t, t², and so on.
            powers = np.vander(info["tau_points"][1:], increasing=True).T
            shares = np.linalg.solve(powers, 1 / np.arange(1, per_element + 1)).tolist()
            for first in range(0, len(points) - 1, per_element):
                length = points[first + per_element] - points[first]
                for share, t in zip(shares, points[first + 1 :], strict=False):
                    weights[t] = share * length
        for before, after in () if per_element else pairwise(points):
            for t in (before,) if self._held else (before, after):
                weights[t] += (after - before) / (1 if self._held else 2)
        return {t: weight / (end - start) for t, weight in weights.items()}


def as_tuple(index: Any) -> tuple[Any, ...]:
    return index if type(index) is tuple else (index,)
