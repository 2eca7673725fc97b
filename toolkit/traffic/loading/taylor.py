"""The dissertation's Taylor system (3.2)–(3.3), integrated by SciPy.

It does not conserve vehicles: some stay on the network for good, and flows can turn negative.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.integrate import solve_ivp

from formulations.traffic.data import Route, Traffic
from toolkit.runtime.errors import SolverError
from toolkit.traffic.loading.arrays import Floats
from toolkit.traffic.loading.loader import Loader

# The integration ends when the flows can move no more than the share _AT_REST of the vehicles, or
# after so many horizons. Tighter values trade time for accuracy. Judgements.
_TOLERANCE, _AT_REST, _LONGEST_RUN_OUT = 1e-7, 1e-6, 50


def integrate(
    instance: Traffic,
    routes: Sequence[Route],
    flow: Floats,
    steps: int = 4,
    stop: Callable[[], bool] | None = None,
) -> tuple[Floats, float] | None:
    """x[k, arc] under ``flow``, and the least exit flow of any leg. None if ``stop`` cuts in."""
    links = Loader(instance, routes, steps).counts
    link_model, horizon = instance.link_model, instance.horizon
    count, length = links.legs.arc.size, horizon.interval_length

    def by_arc(by_leg: Floats) -> Floats:
        return np.bincount(links.legs.arc, by_leg, len(instance.arcs)).astype(float, copy=False)

    def delay(on_leg: Floats) -> Floats:
        return link_model.delay(links, by_arc(on_leg))[links.legs.arc]

    def derivatives(_: float, state: Floats, departing: Floats) -> Floats:
        x, g, r = state.reshape(3, count)
        inflow = departing + np.bincount(links.legs.next, g, count + 1)[:count]
        stretch = 1 + (link_model.marginal_delay(links) * by_arc(inflow - g))[links.legs.arc]
        d = delay(x)
        return np.concatenate((inflow - g, r, 2 * (inflow / stretch - g - r * d) / d**2))

    present = links.legs.initial[:count]
    departed = float(length * flow.sum() + present.sum())
    state = np.concatenate((present, present / delay(present), np.zeros(count)))
    volume, least_outflow = [by_arc(present)], 0.0
    for interval in range(_LONGEST_RUN_OUT * horizon.intervals):
        if stop and stop():
            return None
        rates = flow[:, interval] if interval < horizon.intervals else np.zeros(len(routes))
        path = solve_ivp(
            derivatives, (0, length), state, t_eval=np.linspace(0, length, steps + 1)[1:],
            args=(np.bincount(links.legs.first, rates, count),),
            rtol=_TOLERANCE, atol=_TOLERANCE * max(departed, 1) / count / horizon.intervals,
        )  # fmt: skip
        if not path.success or delay(path.y[:count, -1]).min() <= 0:
            raise SolverError(
                f"the Taylor system breaks down near time {horizon.start + interval * length:g}, "
                "where a delay or 1 + D′·ẋ reaches zero. Use --loading exact"
            )
        state = path.y[:, -1]
        volume += [by_arc(on_leg) for on_leg in path.y[:count].T]
        least_outflow = min(least_outflow, path.y[count : 2 * count].min())
        x, g, r = state.reshape(3, count)
        moving = (np.abs(g) * delay(x) + np.abs(r) * delay(x) ** 2).sum()
        if interval >= horizon.intervals - 1 and moving <= _AT_REST * departed:
            break
    return np.array(volume), float(least_outflow)
