"""Logit choice of route and interval, and the sensitivity of an arc's inflow that follows."""

import numpy as np

from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.kernels import arrival_penalty, exit_time, fast_kernel, kernel

# A choice with less than e to this power of the favourite's weight gets no travellers.
_CUTOFF = -18.0


def logit(feasible: FeasibleFlows, log_prior: Floats, cost: Floats, temperature: float) -> Floats:
    """Departures h ∝ exp(habit − cost / temperature) that meet each group's demand and cap."""
    h = _logit(
        log_prior.ravel(), cost.ravel(), 1 / temperature, feasible.slot_start, feasible.total
    )
    h = h.reshape(log_prior.shape)
    for group, rows in feasible.capped:
        utility = log_prior[rows] - cost[rows] / temperature
        h[rows] = _logit_under_cap(utility, feasible.total[group], feasible.cap[group])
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
def _logit(log_prior: Floats, cost: Floats, sharpness: float, start: Ints, total: Floats) -> Floats:
    h = np.zeros(log_prior.size)
    for group in range(total.size):
        slots = slice(start[group], start[group + 1])
        liking, price, rate = log_prior[slots], cost[slots], h[slots]
        top, mass = liking[0] - sharpness * price[0], 0.0
        for i in range(rate.size):
            rate[i] = liking[i] - sharpness * price[i]
            top = rate[i] if rate[i] > top else top
        for i in range(rate.size):
            rate[i] = np.exp(rate[i] - top) if rate[i] - top > _CUTOFF else 0.0
            mass += rate[i]
        for i in range(rate.size):
            rate[i] *= total[group] / mass
    return h


@kernel
def exposure(
    flow: Floats,
    delay: Floats,
    route_start: Ints,
    route_arcs: Ints,
    longest: int,
    desired: Floats,
    early: float,
    late: float,
    quadratic: bool,
    step: float,
    steps: int,
) -> Floats:
    """The vehicles entering [arc, step], each weighted by |1 + F′|: what a delay costs them."""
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
            rise = arrival_penalty(last, early, late, quadratic)
            rise -= arrival_penalty(first, early, late, quadratic)
            weight = flow[route, interval] * steps * step * abs(1 + rise / (last - first))
            for i, arc in enumerate(arcs):
                low, high = clock[i, 0], max(clock[i, 1], clock[i, 0] + 1e-6)
                for k in range(int(low), min(int(high) + 1, entering.shape[1] - 1)):
                    entering[arc, k + 1] += weight * (min(high, k + 1) - max(low, k)) / (high - low)
    return entering


@kernel
def precondition(
    residual: Floats,
    volume: Floats,
    avoidance: Floats,
    free_flow_time: Floats,
    slope: Floats,
    step: float,
) -> Floats:
    """The correction e[k, arc] to expected volumes that removes a surprise, echo included.

    It solves e = surprise + δx, where δx is the arc's linearised loading of a change in inflow
    of −``avoidance``·B·e.
    """
    rows, arcs = residual.shape
    correction = np.zeros((rows, arcs))
    entered, change = np.zeros(rows), np.zeros(rows)
    for arc in range(arcs):
        a, b, j = free_flow_time[arc], slope[arc], 0
        x, r, e = volume[:, arc], residual[:, arc], correction[:, arc]
        e[0] = r[0]
        for k in range(1, rows):
            while j + 1 < k and (j + 1) * step + a + b * x[j + 1] < k * step:
                j += 1
            waited = (k - j) * step - a - b * x[j]
            span = max(step + b * (x[j + 1] - x[j]), 1e-9 * step)
            theta, gain = min(max(waited / span, 0.0), 1.0), b * avoidance[arc, k]
            if j + 1 < k:
                entered[k] = x[k] + entered[j] + theta * (entered[j + 1] - entered[j])
                # Those who are delayed leave later; B times the outflow is at most 1.
                busy = b * (entered[j + 1] - entered[j]) / span if waited > 0 else 0.0
                delayed = (1 - theta) * (e[j] - r[j]) + theta * (e[j + 1] - r[j + 1])
                left = change[j] + theta * (change[j + 1] - change[j])
                left -= min(max(busy, 0.0), 1.0) * delayed
                e[k] = (r[k] + change[k - 1] - left) / (1 + gain)
            else:
                entered[k] = entered[j] + x[k] / max(1 - theta, 1e-3)
                e[k] = r[k] / (1 + gain * (1 - theta))
            change[k] = change[k - 1] - gain * e[k]
    return correction


@kernel
def keep_order(volume: Floats, slope: Floats, step: float) -> None:
    """Raise volumes to what is possible: never negative, and first in, first out."""
    for k in range(len(volume)):
        for arc in range(slope.size):
            least = max(volume[k - 1, arc] - step / slope[arc], 0.0) if k else 0.0
            # Written so that a value that is not a number is replaced too.
            if not least <= volume[k, arc] < np.inf:
                volume[k, arc] = least
