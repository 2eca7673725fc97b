"""Logit choice of route and interval, and the sensitivity of an arc's inflow that follows."""

import numpy as np

from toolkit.runtime.compiled import fast_kernel, kernel
from toolkit.traffic.arrays import Floats, Ints
from toolkit.traffic.feasible_flows import FeasibleFlows
from toolkit.traffic.loading.kernels import Penalty, RouteTable, arrival_penalty, exit_time

# A slot with less than e to this power of the best slot's weight gets no travellers. That is 1.5e-8
# of its flow, and exact zeros save time. A judgement.
_CUTOFF = -18.0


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
