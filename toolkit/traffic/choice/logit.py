"""Logit choice of route and interval with dispersion θ: the rule, its gap and its derivatives."""

import hashlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres

from formulations.traffic.data import Route, VehicleClass
from toolkit.runtime.compiled import fast_kernel, kernel
from toolkit.runtime.run import Run
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.loading.kernels import Penalty, RouteTable, arrival_penalty, exit_time
from toolkit.traffic.loading.loader import Loader

# GMRES keeps so many directions, and begins afresh so often. More solve harder cases. Judgements.
_GMRES_MEMORY, _GMRES_ROUNDS = 80, 2
# A slot with less than e to this power of the best slot's weight gets no travellers. That is 1.5e-8
# of its flow, and exact zeros save time. A judgement.
_CUTOFF = -18.0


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


def logit(feasible: FeasibleFlows, log_prior: Floats, cost: Floats, temperature: float) -> Floats:
    """Departures h ∝ exp(log_prior − cost / temperature) that meet each set's total and cap."""
    utility = log_prior - cost / temperature
    h = feasible.share_out(_logit, utility)
    for group, rows in feasible.capped:
        h[rows] = _logit_under_cap(utility[rows], feasible.total[group], feasible.cap[group])
    return h


def _logit_under_cap(utility: Floats, total: float, cap: float) -> Floats:
    """The most attractive intervals fill up to the cap, and the others share the rest."""
    shares = np.exp(utility - utility.max(axis=0))
    appeal = utility.max(axis=0) + np.log(shares.sum(axis=0))
    ranked = -np.sort(-appeal)
    rest = total - cap * np.arange(ranked.size)
    tails = np.logaddexp.accumulate(ranked[::-1])[::-1]
    level = (tails[rest > 0] - np.log(rest[rest > 0])).min()
    rate = np.exp(np.minimum(appeal - level, np.log(cap)))
    return np.where(rate > cap * np.exp(_CUTOFF), rate, 0.0) * shares / shares.sum(axis=0)


@fast_kernel
def _logit(utility: Floats, start: Ints, total: Floats) -> Floats:
    h = np.zeros(utility.size)
    for group in range(total.size):
        if total[group] == 0:
            continue
        slots = slice(start[group], start[group + 1])
        appeal, rate = utility[slots], h[slots]
        top, mass = appeal[0], 0.0
        for i in range(rate.size):
            top = appeal[i] if appeal[i] > top else top
        for i in range(rate.size):
            rate[i] = np.exp(appeal[i] - top) if appeal[i] - top > _CUTOFF else 0.0
            mass += rate[i]
        for i in range(rate.size):
            rate[i] *= total[group] / mass
    return h


@kernel
def exposure(
    flow: Floats, delay: Floats, routes: RouteTable, penalty: Penalty, step: float, steps: int
) -> Floats:
    """The vehicles entering [arc, step], each weighted by |1 + F′|: what a delay costs them."""
    route_start, route_arcs, longest, desired = routes
    entering = np.zeros((delay.shape[0], delay.shape[1] - 1))
    clock = np.zeros((longest + 1, 2))
    for route in range(flow.shape[0]):
        arcs = route_arcs[route_start[route] : route_start[route + 1]]
        for interval in range(flow.shape[1]):
            if flow[route, interval] == 0:
                continue
            for end in range(2):
                clock[0, end] = (interval + end) * steps
                for i, arc in enumerate(arcs):
                    clock[i + 1, end] = exit_time(delay[arc], clock[i, end])
            first = clock[arcs.size, 0] * step - desired[route]
            last = max(clock[arcs.size, 1] * step - desired[route], first + 1e-6 * step)
            rise = arrival_penalty(last, penalty)
            rise -= arrival_penalty(first, penalty)
            weight = flow[route, interval] * steps * step * abs(1 + rise / (last - first))
            for i, arc in enumerate(arcs):
                low, high = clock[i, 0], max(clock[i, 1], clock[i, 0] + 1e-6)
                for k in range(int(low), min(int(high) + 1, entering.shape[1] - 1)):
                    entering[arc, k + 1] += weight * (min(high, k + 1) - max(low, k)) / (high - low)
    return entering
