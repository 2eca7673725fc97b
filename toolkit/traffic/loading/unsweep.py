"""The adjoint of a sweep: the slopes of a weighted sum of its outputs, for about two more passes.

It differentiates the discrete equations, which are piecewise smooth. At a kink the result is the
derivative from one side.
"""

from typing import NamedTuple

import numpy as np

from toolkit.runtime.compiled import bare_kernel, inner_kernel
from toolkit.traffic.loading.arrays import NO_TABLE, NO_VECTOR, Floats, Ints
from toolkit.traffic.loading.choosing import Table, choose, hull
from toolkit.traffic.loading.sweep import Scene, carry, hand_up, price_demand
from toolkit.traffic.loading.trees import (
    ONE,
    Grid,
    Tariff,
    Trees,
    Visits,
    Watch,
    add,
    caught,
    charge_up,
    cost_of_delay,
    dot,
    fill,
    follow,
    is_charged,
    packet_ends,
    shares_caught,
    watched,
    within,
)

_SHORT = 1e-4
"""A packet shorter than this counts as a point, since its slopes would be all rounding error."""


class Worth(NamedTuple):
    """The weights of the sum: of each class's Σ rate·Ψ, and of the entries that a charge catches.

    The inflow of a cell is weighed by the difference of ``summed`` from the cell before. A loading
    by other means gives instead the worth of each route and interval's ``flow``.
    """

    money: tuple[float, float]
    entries: Floats
    summed: Floats = NO_VECTOR
    flow: Floats = NO_TABLE


class Slopes(NamedTuple):
    """The room for the slopes of the sum, like that of ``Visits``.

    They are in a visit's ``mass`` and ``clock``, in each packet's ``entry`` there, and in a charged
    visit's ``charge`` and ``vehicles``.
    """

    mass: Floats
    clock: Floats
    entry: Floats
    charge: Floats
    vehicles: Floats


@bare_kernel
def unsweep(
    part: Ints, trees: Trees, visits: Visits, table: Table, by: Slopes, scene: Scene, worth: Worth,
    by_truck: Floats, by_wait: Floats, by_amount: Floats,
) -> None:  # fmt: skip
    """Add the slopes in each cell's wait and each charge's amount, as the groups choose anew.

    If ``by_truck[route, interval]`` is not empty, it gets the slopes in the trucks' given rates.
    """
    grid, groups, tariff, span = scene.grid, scene.groups, scene.tariff, scene.span
    marginal, by_cost, usual = table.spare[0], table.spare[1], table.scale
    for tree in range(part[0], part[1]):
        count = follow(trees, tree, grid, span, scene.watch, scene.wait, tariff, visits)
        charge_up(visits, count, tariff, scene.amount, visits.charge)
        charge_up(visits, count, tariff, worth.entries, by.vehicles)
        for visit in range(1, count):
            _value_mass(visits, visit, scene.watch, worth.summed, visits.table, by)

        for demand in trees.demands[trees.demand_start[tree] : trees.demand_start[tree + 1]]:
            first, end = trees.route_start[demand], trees.route_start[demand + 1]
            price_demand(trees, demand, visits, scene, table.cost)
            for route in range(first, end):
                lo, hi, node = span[route, 0], span[route, 1], trees.end[route]
                fill(by_cost[route - first], lo, hi, 0.0)
                for each in range(2):
                    if len(scene.given[each]):
                        h = scene.given[each][route]
                        add(by_cost[route - first], lo, hi, worth.money[each], h)
                        carry(visits, node, lo, hi, h, scene.weight[each], 1.0 - each, 1.0 * each)
                if len(by_truck):
                    _marginal(
                        visits, by, worth, route, node, lo, hi, table.cost[0, route - first],
                        (scene.weight[1], 0.0, 1.0), by_truck[route],
                    )  # fmt: skip

            for group in range(groups.demand_start[demand], groups.demand_start[demand + 1]):
                choose(group, first, span, groups, scene.choice, scene.amount.size > 0, table)
                cars, trucks = groups.share[0, group], groups.share[1, group]
                routes = groups.route[groups.start[group] : groups.start[group + 1]]
                begin, stop = hull(group, span, groups)
                fill(usual, begin, stop, 0.0)
                for route in routes:
                    lo, hi, h = span[route, 0], span[route, 1], table.h[route - first]
                    own = marginal[route - first]
                    _marginal(
                        visits, by, worth, route, trees.end[route], lo, hi,
                        table.cost[0, route - first], (1.0, cars, trucks), own,
                    )  # fmt: skip
                    for i in within(lo, hi):
                        usual[i] += h[i] * own[i]
                _mean_by_set(usual, table.tied, groups.total[group], begin, stop)
                money = cars * worth.money[0] + trucks * worth.money[1]
                for route in routes:
                    lo, hi, node = span[route, 0], span[route, 1], trees.end[route]
                    h, own = table.h[route - first], marginal[route - first]
                    carry(visits, node, lo, hi, h, 1.0, cars, trucks)
                    slope, sharpness = by_cost[route - first], scene.choice.sharpness[group]
                    for i in within(lo, hi):
                        own[i] = sharpness * h[i] * (usual[i] - own[i])
                        slope[i] += own[i] + money * h[i]
                    row = visits.charged[visits.last[node]]
                    if row:
                        add(by.charge[row, 1 * (cars == 0)], lo, hi, 1.0, own)

            for route in range(first, end):
                visit, node = visits.last[trees.end[route]], trees.end[route]
                _unprice(
                    grid, visits.clock[visit], trees.desired[demand] - visits.since[node],
                    span[route, 0], span[route, 1], by_cost[route - first], by.clock[visit],
                )  # fmt: skip

        for visit in range(count - 1, 0, -1):
            if visits.span[visit, 0] < visits.span[visit, 1]:
                hand_up(visits, visit)
                _unfollow(visits, visit, scene.watch, scene.wait, worth.summed, by, by_wait)
                if is_charged(visits, visit):
                    _uncharge(visits, visit, tariff, scene.amount, worth.entries, by, by_amount)


@inner_kernel
def _value_mass(
    visits: Visits, visit: int, watch: Watch, summed: Floats, area: Floats, by: Slopes
) -> None:
    """Find what a mass through the visit is worth, and clear the visit's other slopes."""
    lo, hi, entry = visits.span[visit, 0], visits.span[visit, 1], visits.clock[visits.before[visit]]
    steps, value, above = len(entry), by.mass[visit], by.mass[visits.before[visit]]
    for i in within(lo, hi):
        value[i] = above[i]
    for s in range(steps):
        fill(by.clock[visit, s], lo, hi + 1, 0.0)
    for each in range(2 if is_charged(visits, visit) else 0):
        fill(by.charge[visits.charged[visit], each], lo, hi, 0.0)
    if not summed.size or lo >= hi:
        return
    lo, hi, at, first, last = watched(visits, visit, watch)
    lead = visits.lead[visit]
    for s in range(steps if lo < hi else 0):
        for i in within(lo, hi + (s == 0)):
            time = min(max(entry[s, i] + lead, first), last)
            k = np.int32(time)
            cell = at + np.uint64(k)
            area[s, i] = summed[cell] + (time - k) * (summed[cell + ONE] - summed[cell])
    for s in range(steps if lo < hi else 0):
        (opens, closes), (before, after) = packet_ends(entry, s), packet_ends(area[:steps], s)
        mean = by.entry[visit, s]
        for i in within(lo, hi):
            mean[i] = (after[i] - before[i]) / max(closes[i] - opens[i], _SHORT)
        for i in within(lo, hi):
            if closes[i] - opens[i] < _SHORT:
                mean[i] = _value_at(opens[i] + lead, summed, at, first, last)
        add(value, lo, hi, 1 / steps, mean)


@inner_kernel
def _value_at(time: float, summed: Floats, at: np.uint64, first: float, last: float) -> float:
    cell = at + np.uint64(np.int32(min(max(time, first), last)))
    return (summed[cell + ONE] - summed[cell]) * ((time >= first) & (time <= last))


@inner_kernel
def _marginal(
    visits: Visits, by: Slopes, worth: Worth, route: int, node: int, lo: int, hi: int, psi: Floats,
    unit: tuple[float, float, float], marginal: Floats,
) -> None:  # fmt: skip
    """The worth of one more departure on a route, which is so much mass, cars and trucks."""
    (mass, cars, trucks), visit = unit, visits.last[node]
    money, value = cars * worth.money[0] + trucks * worth.money[1], by.mass[visit]
    for i in within(lo, hi):
        marginal[i] = money * psi[i] + mass * value[i]
    if len(worth.flow):
        add(marginal, lo, hi, mass, worth.flow[route])
    row = visits.charged[visit]
    if row:
        add(marginal, lo, hi, cars, by.vehicles[row, 0])
        add(marginal, lo, hi, trucks, by.vehicles[row, 1])


@inner_kernel
def _mean_by_set(sums: Floats, tied: Floats, total: float, begin: int, end: int) -> None:
    """From sums by interval to means. The intervals that are not tied share one."""
    pooled = 0.0
    for i in within(begin, end):
        pooled += 0.0 if tied[i] else sums[i]
        total -= tied[i]
    for i in within(begin, end):
        sums[i] = sums[i] / max(tied[i], 1e-280) if tied[i] else pooled / max(total, 1e-280)


@inner_kernel
def _unprice(
    grid: Grid, clock: Floats, due: float, lo: int, hi: int, by_cost: Floats, by_clock: Floats
) -> None:
    for s in range(grid.steps + 1):
        shift, weight = np.uint64(s == grid.steps), (1.0 if s % grid.steps else 0.5) / grid.steps
        times, slope = clock[s % grid.steps], by_clock[s % grid.steps]
        for i in within(lo, hi):
            slope[i + shift] += weight * by_cost[i] * cost_of_delay(grid, times[i + shift] - due)


@inner_kernel
def _unfollow(
    visits: Visits, visit: int, watch: Watch, wait: Floats, summed: Floats, by: Slopes,
    by_wait: Floats,
) -> None:  # fmt: skip
    """From the slopes in a visit's clock and packets, to those in its waits and its entry times."""
    before, lead, mass = visits.before[visit], visits.lead[visit], visits.mass[visit]
    entry, by_entry = visits.clock[before], by.clock[before]
    lo, hi, at, first, last = watched(visits, visit, watch)
    steps = len(entry)
    for s in range(steps):
        slope, above, opens = by.clock[visit, s], by_entry[s], entry[s]
        add(above, visits.span[visit, 0], visits.span[visit, 1] + (s == 0), 1.0, slope)
        for i in within(lo, hi + (s == 0 and lo < hi)):
            time = opens[i] + lead
            if first <= time <= last:
                k = np.int32(time)
                cell, later = at + np.uint64(k), slope[i] * (time - k)
                by_wait[cell] += slope[i] - later
                by_wait[cell + ONE] += later
                above[i] += slope[i] * (wait[cell + ONE] - wait[cell])
    for s in range(steps if summed.size else 0):
        (opens, closes), (by_first, by_last) = packet_ends(entry, s), packet_ends(by_entry, s)
        mean = by.entry[visit, s]
        for i in within(lo, hi):
            length = closes[i] - opens[i]
            if length >= _SHORT:
                rate = mass[i] / (steps * length)
                by_first[i] += rate * (
                    mean[i] - _value_at(opens[i] + lead, summed, at, first, last)
                )
                by_last[i] += rate * (
                    _value_at(closes[i] + lead, summed, at, first, last) - mean[i]
                )


@inner_kernel
def _uncharge(
    visits: Visits, visit: int, tariff: Tariff, amount: Floats, worth: Floats, by: Slopes,
    by_amount: Floats,
) -> None:  # fmt: skip
    """The same for its charges, through the shares that they catch."""
    before, arc, lead = visits.before[visit], visits.arc[visit], visits.lead[visit]
    row, above = visits.charged[visit], visits.charged[before]
    lo, hi, entry = visits.span[visit, 0], visits.span[visit, 1], visits.clock[before]
    for each in range(2 if above else 0):
        add(by.charge[above, each], lo, hi, 1.0, by.charge[row, each])
    share = visits.row
    for charge in range(tariff.start[arc], tariff.start[arc + 1]):
        each, begin, end = tariff.vehicles[charge], tariff.begin[charge], tariff.end[charge]
        by_charge, passing = by.charge[row, each], visits.vehicles[row, each]
        shares_caught(visits, visit, tariff, charge, share)
        by_amount[charge] += dot(share, lo, hi, by_charge)
        for s in range(len(entry)):
            opens, closes = packet_ends(entry, s)
            by_first, by_last = packet_ends(by.clock[before], s)
            for i in within(lo, hi):
                first, last = opens[i] + lead, max(closes[i], opens[i] + 1e-6) + lead
                if first < begin <= last or first < end <= last:
                    rate = amount[charge] * by_charge[i] + worth[charge] * passing[i]
                    rate, part = (
                        rate / (len(entry) * (last - first)),
                        caught(first, last, begin, end),
                    )
                    by_first[i] += rate * (part - (begin <= first < end))
                    by_last[i] += rate * ((begin <= last < end) - part)
