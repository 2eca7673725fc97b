"""The logit rule with dispersion θ: its gap, its derivative, and how a result describes it."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres

from formulations.traffic.data import Route, VehicleClass
from toolkit.runtime.run import Run
from toolkit.traffic.arrays import Floats
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.flow_pattern import FlowPattern
from toolkit.traffic.loading.loader import Loader
from toolkit.traffic.logit import logit

# GMRES keeps so many directions, and begins afresh so often. More solve harder cases. Judgements.
_GMRES_MEMORY, _GMRES_ROUNDS = 80, 2


def share_moved(feasible: FeasibleFlows, h: Floats, other: Floats) -> float:
    """The share of the vehicles that must change their slot to turn ``h`` into ``other``."""
    moved = sum(rates.sum() for rates in feasible.rates(np.abs(h - other)))
    return float(moved / 2 / (sum(rates.sum() for rates in feasible.rates(h)) or 1.0))


def choice_gap(feasible: FeasibleFlows, h: Floats, cost: Floats) -> float:
    """The gap on the known routes. With dispersion it is Σ |h − logit(G)| / 2Σh, in vehicles."""
    if not (theta := feasible.instance.dispersion) or not h.size:
        return feasible.gap(h, cost)
    return share_moved(feasible, h, logit(feasible, np.zeros(1), cost, theta))


def class_rows(feasible: FeasibleFlows, vehicles: VehicleClass) -> NDArray[np.bool_]:
    """A column that is true in the rows of this class alone."""
    is_member = np.array([members == [vehicles] for members in feasible.group_classes])
    return is_member[feasible.row_group, None]


class ChoiceSlope:
    """L′: how the logit departures ``h`` answer a change in their costs.

    It is −R·P·R/θ, where R multiplies by √h and P is the projection that keeps each choice set's
    total. An interval at its cap keeps its own total, like a set.
    """

    def __init__(self, feasible: FeasibleFlows, h: Floats) -> None:
        self._shape, self._theta = h.shape, feasible.instance.dispersion
        sets, count = np.broadcast_to(feasible.row_sets, h.shape).copy(), feasible.total.size
        for group, rows in feasible.capped:
            full = np.flatnonzero(h[rows].sum(axis=0) >= feasible.cap[group] * (1 - 1e-9))
            sets[rows, full] = count + np.arange(full.size)
            count += full.size
        self._used = np.flatnonzero(h)
        self._sets, self._root = sets.ravel()[self._used], np.sqrt(h.ravel()[self._used])
        self._total = np.maximum(np.bincount(self._sets, self._root**2), 1e-300)

    def adjoint(
        self,
        marginal: Floats,
        transposed: Callable[[Floats], Floats],
        guess: Floats,
        tolerance: float,
        run: Run,
    ) -> Floats:
        """The y that solves y = L′·(``marginal`` + ``transposed``(y)), by GMRES.

        Let ``marginal`` be ∂J/∂h of some cost J, and ``transposed`` multiply by (∂G/∂h)ᵀ. Then y
        is the derivative of J with respect to a surcharge on each slot, at the equilibrium.
        """

        def apply(scaled: Floats) -> Floats:
            if run.stopped:
                return scaled
            return scaled - self._project(transposed(self._expand(scaled)))

        direct = self._project(marginal)
        scaled, _ = gmres(
            LinearOperator((direct.size, direct.size), apply, dtype=float), direct,
            -self._theta * guess.ravel()[self._used] / self._root,
            rtol=tolerance, restart=_GMRES_MEMORY, maxiter=_GMRES_ROUNDS,
        )  # fmt: skip
        return self._expand(scaled)

    def _project(self, change: Floats) -> Floats:
        """P·R times a ``change[row, interval]`` in cost, on the slots in use."""
        scaled = self._root * change.ravel()[self._used]
        mean = np.bincount(self._sets, self._root * scaled) / self._total
        return scaled - self._root * mean[self._sets]

    def _expand(self, scaled: Floats) -> Floats:
        """−R/θ times a vector on the slots in use, as departures [row, interval]."""
        h = np.zeros(self._shape)
        h.ravel()[self._used] = -self._root * scaled / self._theta
        return h


def path_set_id(routes: Sequence[Route]) -> str:
    """A fingerprint that two results share if their travellers chose among the same paths."""
    paths = sorted({" ".join(route.arcs) for route in routes})
    return hashlib.sha256("\n".join(paths).encode()).hexdigest()[:12]


def choice_keys(
    loader: Loader, feasible: FeasibleFlows, plan: FlowPattern, volume: Floats
) -> dict[str, Any]:
    """What a result tells of logit choice. ``excess`` is the strict gap of the same departures."""
    if not loader.instance.dispersion:
        return {}
    cost = feasible.generalised(loader.price(volume), loader.surcharges(volume))
    excess = feasible.gap(feasible.from_rates(plan.cars, plan.trucks), cost)
    choice = {"paths": len(plan.routes), "path_set": path_set_id(plan.routes), "excess": excess}
    return {"dispersion": loader.instance.dispersion, "choice": choice}
