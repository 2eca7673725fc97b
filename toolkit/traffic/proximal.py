"""A proximal point method that iterates on expected arc volumes.

Costs depend on earlier departures far more than on later ones, so explicit methods circle round an
equilibrium instead of nearing it. Implicit steps do not. Each step here finds departures

    h ∝ habit · exp(−Ψ(x) / θ),  where x is the loading of that same h,

and h then becomes the habit. The unknown of a step is x, which is small beside h. It is found
by Anderson mixing, preconditioned by each arc's own response (``anticipation.damp``). The
temperature θ falls after every step that settles, and rises after one that does not.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.special import exprel

from toolkit.traffic import anticipation
from toolkit.traffic.anderson import Anderson
from toolkit.traffic.arrays import Floats
from toolkit.traffic.choices import Choices
from toolkit.traffic.search import Search

# The part of the gap that the floor of the habit may cause, and the highest floor.
_BARRIER, _MOST_FLOOR = 0.7, 0.02
_COOLING, _HEATING = 0.75, 1.5
# A step has settled when the error in expected costs is this share of the gap that it promises.
_SETTLED = 0.3
_BUDGET, _BUDGET_GROWTH = 80, 1.1
_CHECK_EVERY = 5
_MEMORY = 40
_RELAXATION = 0.1
# Travellers who avoid an arc at one time use it at another, so only part of the avoidance tells.
_AVOIDANCE = 0.3


class _Step(NamedTuple):
    h: Floats
    foreseen: Floats
    expected: Floats


def proximal(search: Search, h: Floats) -> Iterator[Floats]:
    """Yield ``h``, and then the departures after each step. Their gap is in ``search.gap``."""
    cost = search.costs(h)
    temperature = search.gap * np.vdot(h, cost) / h.sum()
    step, rows, budget = _Step(h, cost, search.volume), len(search.volume), float(_BUDGET)
    yield h
    while True:
        habit = _habit(search.choices, step, temperature)
        expected = _fit(step.expected, int(1.05 * rows) + 4 * search.loader.steps)
        if settled := _settle(search, habit, expected, temperature, int(budget)):
            step, rows = settled, len(search.volume)
            temperature = max(_COOLING * temperature, 1e-12 * search.loader.step)
            yield step.h
        else:
            rows = max(rows, min(len(search.volume), 2 * rows))
            temperature *= _HEATING
            budget *= _BUDGET_GROWTH


def _habit(choices: Choices, step: _Step, temperature: float) -> Floats:
    """log(share + ε). The floor ε lets a choice come back into use, and acts as a barrier.

    Repeated steps leave a share ε / (exp(s) − 1) on a choice that costs s·θ more than the best,
    which adds θ·ε·s / (exp(s) − 1) to the mean excess cost. Each group's ε is set so that these
    terms add up to a fixed part of the present excess, and so vanish with it.
    """
    excess = step.foreseen - choices.cheapest(step.foreseen).min(axis=1)[choices.row_group, None]
    rivals = np.bincount(
        choices.row_group, (1 / exprel(np.minimum(excess / temperature, 50))).sum(axis=1)
    )
    mean_excess = choices.gap(step.h, step.foreseen) * np.vdot(step.h, step.foreseen) / step.h.sum()
    floor = np.clip(_BARRIER * mean_excess / temperature / rivals, 1e-9, _MOST_FLOOR)
    return np.log(step.h / choices.total[choices.row_group, None] + floor[choices.row_group, None])


def _settle(
    search: Search, habit: Floats, expected: Floats, temperature: float, budget: int
) -> _Step | None:
    """One implicit step, or None if expectations do not come true within ``budget`` loadings."""
    loader, choices = search.loader, search.choices
    mixer = Anderson(expected.size, _MEMORY)
    for count in range(1, budget + 1):
        foreseen = choices.by_row(loader.price(expected))
        h = anticipation.respond(choices, habit, foreseen, temperature)
        if count % _CHECK_EVERY:
            search.load(h)
        elif _has_settled(search, h, foreseen):
            return _Step(h, foreseen, expected)
        if count == 1:
            avoidance = _AVOIDANCE / temperature * _exposure(search, h, expected)
        surprise = _fit(search.volume, len(expected)) - expected
        correction = anticipation.damp(
            surprise, expected, avoidance, loader.free_flow_time, loader.slope, loader.step
        )
        expected = mixer.mix(expected + _RELAXATION * correction, surprise * loader.slope)
        anticipation.keep_order(expected, loader.slope, loader.step)
    return None


def _has_settled(search: Search, h: Floats, foreseen: Floats) -> bool:
    cost = search.costs(h)
    error = cost - foreseen
    error -= search.choices.mean(h, error)
    return bool(
        np.vdot(h, np.abs(error)) <= _SETTLED * search.choices.gap(h, foreseen) * np.vdot(h, cost)
    )


def _exposure(search: Search, h: Floats, volume: Floats) -> Floats:
    """Smoothed over about an interval, since departures cannot answer anything finer."""
    loader, arrival = search.loader, search.loader.instance.arrival
    entering = anticipation.exposure(
        search.choices.flow(search.choices.tidy(h)), loader.delays(volume), loader.route_start,
        loader.route_arcs, loader.longest, loader.desired, float(arrival.early),
        float(arrival.late), arrival.penalty == "quadratic", loader.step, loader.steps,
    )  # fmt: skip
    return gaussian_filter1d(entering, 0.5 * loader.steps, axis=1)


def _fit(volume: Floats, rows: int) -> Floats:
    """The volumes cut short, or continued by an empty network."""
    fitted = np.zeros((rows, volume.shape[1]))
    fitted[: len(volume)] = volume[:rows]
    return fitted
