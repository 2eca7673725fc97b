"""What ``pyomo.dae`` lacks: time shifts, kinks, means over an interval, and complementarity.

Each is declared over a ``ContinuousSet``, with no grid. Once that set is discretised, one of the
transformations here writes them out. Importing this package registers those with Pyomo.
"""

import math
from typing import Any

import pyomo.core as pyo

from formulations.dae.complementarity import StateComplementarity, penalise
from formulations.dae.deferred import IntervalMean
from formulations.dae.kinks import Kink, TimeShift, confine, move_segments, round_off

__all__ = ["IntervalMean", "Kink", "StateComplementarity", "TimeShift"]


@pyo.TransformationFactory.register("freightopt.smooth", doc="Write out kinks, rounded.")
class _Smooth(pyo.Transformation):
    """One smooth model, with each kink rounded over the time ``rounding``.

    With a ``window``, only the kinks within that time of the present values are written, and
    bounds keep the shifted times among them.
    """

    def _apply_to(self, model: Any, *, rounding: float, window: float = math.inf) -> None:
        round_off(model, window, rounding)
        confine(model)


@pyo.TransformationFactory.register("freightopt.segments", doc="Write out kinks, piece by piece.")
class _Segments(pyo.Transformation):
    """The exact piece on which each shifted time now lies. Apply it again whenever they move."""

    def _apply_to(self, model: Any) -> None:
        move_segments(model, 1.0)


@pyo.TransformationFactory.register("freightopt.penalty", doc="Penalise complementarity.")
class _Penalty(pyo.Transformation):
    """The products of all ``Complementarity`` conditions join the objective, at this ``weight``."""

    def _apply_to(self, model: Any, *, weight: float = 1.0) -> None:
        penalise(model, 1.0)
        model.penalised.weight = weight
