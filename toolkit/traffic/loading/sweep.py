"""One pass over route trees: it prices the routes, lets travellers choose, and loads them.

The clocks go down each tree under the expected waits, each demand chooses at its leaves, and the
masses are added back up. A *packet* is those who depart on a route within one loading step. It
enters each arc evenly between the entry times of its first and last vehicle. Nothing of the size
routes × intervals is stored, unless it is asked for.
"""

from typing import NamedTuple

import numpy as np

from toolkit.runtime.compiled import bare_kernel, inner_kernel
from toolkit.traffic.loading.arrays import NO_TABLE, NO_VECTOR, Floats, Ints, Rates
from toolkit.traffic.loading.choosing import Choice, Groups, Table, choose
from toolkit.traffic.loading.trees import (
    ONE,
    Grid,
    Tariff,
    Trees,
    Visits,
    Watch,
    add,
    charge_up,
    cost_of_delay,
    deposit,
    dot,
    fill,
    follow,
    is_charged,
    penalty,
    price,
    shares_caught,
    within,
)

NOTHING, INFLOW, AVOIDANCE = range(3)
"""What a pass loads. The avoidance is the inflow that one more step of wait would turn away."""


class Scene(NamedTuple):
    """What a pass starts from. Routes are priced and loaded only within their ``span``.

    The ``given`` rates of a class are loaded as they are, and count with their ``weight``. So are
    the ``groups``' choices, unless the pass only ``judges`` the given rates by them.
    """

    grid: Grid
    span: Ints
    watch: Watch
    wait: Floats
    tariff: Tariff
    amount: Floats
    given: Rates
    weight: tuple[float, float]
    groups: Groups
    choice: Choice
    judges: bool


class Wanted(NamedTuple):
    """What a pass writes out, of which all but the empty arrays are filled.

    By route and interval: Ψ as ``cost``, each class's ``charges``, and the groups' ``rates``. The
    same departures go to ``h``, in the order of the prior. By group and interval: the ``cheapest``
    G. By group: the ``tally``, in the columns below. By row: the first interval, and the one after
    the last, whose G is below its group's ``reach``.
    """

    cost: Floats = NO_TABLE
    charges: Rates = (NO_TABLE, NO_TABLE)
    rates: Rates = (NO_TABLE, NO_TABLE)
    h: Floats = NO_VECTOR
    cheapest: Floats = NO_TABLE
    tally: Floats = NO_TABLE
    reach: Floats = NO_VECTOR
    reached: Ints = np.empty((0, 2), np.int64)


PAID, MOVED, RIVALS, INSTANT = range(4)
"""Σ h·G; Σ |h − its choice|; about how many slots are near the least G; G of the best instant,
which is found only when judging without dispersion."""


@bare_kernel
def sweep(
    part: Ints, trees: Trees, visits: Visits, table: Table, scene: Scene, loads: int,
    wanted: Wanted, sums: tuple[Floats, Floats, Floats],
) -> float:  # fmt: skip
    """Pass over the trees from ``part[0]`` to ``part[1]``, and return the last time of arrival.

    The ``sums`` are per unit of time: the changes in inflow by cell, the vehicles that each charge
    catches, and Σ rate·Ψ by class. A loading of given rates alone prices nothing.
    """
    grid, groups, tariff = scene.grid, scene.groups, scene.tariff
    (bends, entered, spent), latest, own = sums, 0.0, visits.row
    for tree in range(part[0], part[1]):
        count = follow(trees, tree, grid, scene.span, scene.watch, scene.wait, tariff, visits)
        charge_up(visits, count, tariff, scene.amount, visits.charge)
        for demand in trees.demands[trees.demand_start[tree] : trees.demand_start[tree + 1]]:
            first, desired = trees.route_start[demand], trees.desired[demand]
            if groups.route.size or not loads:
                price_demand(trees, demand, visits, scene, table.cost)
            for route in range(first, trees.route_start[demand + 1]):
                lo, hi, node = scene.span[route, 0], scene.span[route, 1], trees.end[route]
                cost = table.cost[0, route - first]
                if len(wanted.cost):
                    add(wanted.cost[route], lo, hi, 1.0, cost)
                for each in range(2):
                    if len(wanted.charges[each]):
                        charge = visits.charge[visits.charged[visits.last[node]], each]
                        add(wanted.charges[each][route], lo, hi, 1.0, charge)
                    if len(scene.given[each]) and lo < hi:
                        h = scene.given[each][route]
                        spent[each] += dot(h, lo, hi, cost)
                        carry(visits, node, lo, hi, h, scene.weight[each], 1.0 - each, 1.0 * each)
                        latest = max(latest, _arrival(visits, node, lo, hi, h))

            for group in range(groups.demand_start[demand], groups.demand_start[demand + 1]):
                choose(group, first, scene.span, groups, scene.choice, scene.amount.size > 0, table)
                if len(wanted.tally):
                    _tally(trees, group, demand, visits, scene, table, own, wanted)
                cars, trucks = groups.share[0, group], groups.share[1, group]
                for row in range(groups.start[group], groups.start[group + 1]):
                    route = groups.route[row]
                    lo, hi, node = scene.span[route, 0], scene.span[route, 1], trees.end[route]
                    if lo >= hi or scene.judges:
                        continue
                    h = table.h[route - first]
                    paid = dot(h, lo, hi, table.cost[0, route - first])
                    spent[0], spent[1] = spent[0] + cars * paid, spent[1] + trucks * paid
                    for each in range(2):
                        if len(wanted.rates[each]):
                            add(wanted.rates[each][route], lo, hi, groups.share[each, group], h)
                    if wanted.h.size and scene.choice.at[row, 1]:
                        at = np.uint64(scene.choice.at[row, 0] - lo)
                        for i in within(lo, hi):
                            wanted.h[at + i] = h[i]
                    if loads == AVOIDANCE:
                        due = desired - visits.since[node]
                        ends, sharp = (
                            visits.clock[visits.last[node], 0],
                            scene.choice.sharpness[group],
                        )
                        for i in within(lo, hi):
                            both = cost_of_delay(grid, ends[i] - due)
                            h[i] *= sharp * abs(both + cost_of_delay(grid, ends[i + ONE] - due)) / 2
                    carry(visits, node, lo, hi, h, 1.0, cars, trucks)
                    latest = max(latest, _arrival(visits, node, lo, hi, h))

        for visit in range(count - 1, 0, -1):
            hand_up(visits, visit)
            if loads and visits.span[visit, 0] < visits.span[visit, 1]:
                deposit(visits, visit, scene.watch, bends)
            arc, lo, hi = visits.arc[visit], visits.span[visit, 0], visits.span[visit, 1]
            for charge in range(tariff.start[arc], tariff.start[arc + 1]):
                shares_caught(visits, visit, tariff, charge, own)
                passing = visits.vehicles[visits.charged[visit], tariff.vehicles[charge]]
                entered[charge] += dot(own, lo, hi, passing)
    return latest


@inner_kernel
def price_demand(trees: Trees, demand: int, visits: Visits, scene: Scene, cost: Floats) -> None:
    """Fill ``cost[0, route]`` with Ψ, and under any charges ``cost[1 + class, route]`` with G."""
    first = trees.route_start[demand]
    for route in range(first, trees.route_start[demand + 1]):
        lo, hi, node = scene.span[route, 0], scene.span[route, 1], trees.end[route]
        visit, psi = visits.last[node], cost[0, route - first]
        price(
            scene.grid, visits.clock[visit], visits.since[node], trees.desired[demand], lo, hi, psi
        )
        for each in range(2 if scene.amount.size else 0):
            generalised, charge = (
                cost[1 + each, route - first],
                visits.charge[visits.charged[visit], each],
            )
            for i in within(lo, hi):
                generalised[i] = psi[i] + charge[i]


@inner_kernel
def carry(
    visits: Visits, node: int, lo: int, hi: int, h: Floats, mass: float, cars: float, trucks: float
) -> None:
    """Put departures on the route that ends at a node. Each is so much mass, cars and trucks."""
    visit = visits.last[node]
    add(visits.mass[visit], lo, hi, mass, h)
    row = visits.charged[visit]
    if row:
        add(visits.vehicles[row, 0], lo, hi, cars, h)
        add(visits.vehicles[row, 1], lo, hi, trucks, h)


@inner_kernel
def hand_up(visits: Visits, visit: int) -> None:
    """Whoever passes a visit has passed the one before."""
    before, lo, hi = visits.before[visit], visits.span[visit, 0], visits.span[visit, 1]
    add(visits.mass[before], lo, hi, 1.0, visits.mass[visit])
    row, above = visits.charged[visit], visits.charged[before]
    for each in range(2 if above and is_charged(visits, visit) else 0):
        add(visits.vehicles[above, each], lo, hi, 1.0, visits.vehicles[row, each])


@inner_kernel
def _arrival(visits: Visits, node: int, lo: int, hi: int, h: Floats) -> float:
    """When the last of these departures arrives."""
    while hi > lo and not h[hi - 1]:
        hi -= 1
    return visits.clock[visits.last[node], 0, hi] + visits.since[node] if hi > lo else 0.0


@inner_kernel
def _tally(
    trees: Trees, group: int, demand: int, visits: Visits, scene: Scene, table: Table, own: Floats,
    wanted: Wanted,
) -> None:  # fmt: skip
    groups, first, tally = scene.groups, trees.route_start[demand], wanted.tally[group]
    kind = 1 + (groups.share[0, group] == 0) if scene.amount.size else 0
    sharpness, tally[INSTANT] = scene.choice.sharpness[group], 1e300
    for row in range(groups.start[group], groups.start[group + 1]):
        route = groups.route[row]
        lo, hi, node = scene.span[route, 0], scene.span[route, 1], trees.end[route]
        h, cost = table.h[route - first], table.cost[kind, route - first]
        if scene.judges:
            fill(own, lo, hi, 0.0)
            for each in range(2):
                if groups.share[each, group]:
                    add(own, lo, hi, scene.weight[each], scene.given[each][route])
            moved = 0.0
            for i in within(lo, hi):
                moved += abs(own[i] - h[i])
            tally[MOVED] += moved
        if scene.judges and not sharpness:
            instant = _best_instant(
                scene.grid, visits.clock[visits.last[node]], visits.since[node],
                trees.desired[demand], lo, hi, cost, table.cost[0, route - first],
            )  # fmt: skip
            tally[INSTANT] = min(tally[INSTANT], instant)
        tally[PAID] += dot(own if scene.judges else h, lo, hi, cost)
        rivals = 0.0
        for i in within(lo, hi):
            excess = min(sharpness * (cost[i] - table.least[i]), 1e6)
            rivals += 1 / (1 + excess * (0.5 + excess * (1 / 6 + excess / 15)))
        tally[RIVALS] += rivals
        for i in within(lo, hi if len(wanted.cheapest) else lo):
            wanted.cheapest[group, i] = min(wanted.cheapest[group, i], cost[i])
        if wanted.reach.size:
            while lo < hi and cost[lo] >= wanted.reach[group]:
                lo += 1
            while lo < hi and cost[hi - 1] >= wanted.reach[group]:
                hi -= 1
            wanted.reached[row, 0], wanted.reached[row, 1] = lo, hi


@inner_kernel
def _best_instant(
    grid: Grid, clock: Floats, since: float, desired: float, lo: int, hi: int, cost: Floats,
    psi: Floats,
) -> float:  # fmt: skip
    """The least G of any instant, which is at a grid point or where the arrival is just on time.

    Charges count at their mean over the interval.
    """
    least, due = 1e300, desired - since
    for s in range(grid.steps):
        opens, closes = clock[s], clock[s + 1] if s + 1 < grid.steps else clock[0, 1:]
        for i in within(lo, hi):
            first, span = opens[i], max(closes[i] - opens[i], 1e-12)
            fixed = cost[i] - psi[i] + grid.step * (since - np.int32(i) * grid.steps - s)
            for share in (0.0, min(max((due - first) / span, 0.0), 1.0), 1.0):
                time = first + share * span
                least = min(least, fixed + grid.step * (time - share) + penalty(grid, time - due))
    return least
