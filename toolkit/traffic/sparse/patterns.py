"""Converts departure rates to columns and back, and makes the first columns."""

import numpy as np

from formulations.traffic.data import VEHICLE_CLASSES
from formulations.traffic.roads import as_routes
from toolkit.traffic.choice.feasible_flows import FeasibleFlows
from toolkit.traffic.choice.flow_pattern import FlowPattern
from toolkit.traffic.loading.arrays import Floats, Ints
from toolkit.traffic.sparse.columns import Columns, columns_of

# The first departures are spread over at most this share of the horizon, and this share of them
# is early, as at one bottleneck with the usual slopes of 0.5 and 2. Judgements.
_WIDEST, _EARLY = 0.7, 0.8


def from_rates(groups: FeasibleFlows, h: Floats) -> Columns:
    row, interval = np.nonzero(h)
    mass = groups.length * h[row, interval]
    return columns_of(groups, groups.row_group, *_route_table(groups), row, interval, mass)


def first_columns(groups: FeasibleFlows, least_mass: float) -> Columns:
    """Each group on its first route, spread over the time that its worst bottleneck needs.

    A small group takes only a few of those intervals, so that each has the ``least_mass``.
    """
    instance, intervals = groups.instance, groups.instance.horizon.intervals
    starts, arcs = _route_table(groups)
    row, trips = groups.group_start[:-1], groups.length * groups.total
    on_row = np.bincount(row[groups.set_group], trips, starts.size - 1)
    times, slopes = np.array([(a.free_flow_time, a.slope) for a in instance.arcs], float).T
    busy_for = slopes * np.bincount(arcs, np.repeat(on_row, np.diff(starts)), slopes.size)
    width = np.maximum.reduceat(busy_for[arcs], starts[:-1])[row] / groups.length
    width = np.maximum(np.minimum(width, _WIDEST * intervals), 1)
    on_time = (groups.desired - np.add.reduceat(times[arcs], starts[:-1])[row]) / groups.length
    first = np.clip(on_time - _EARLY * width, 0, intervals - width)

    own = trips[: row.size]
    count = np.clip(own / least_mass, 1, width).astype(int) * (own > 0)
    group = np.repeat(np.arange(row.size), count)
    rank = np.arange(group.size) - (count.cumsum() - count)[group]
    offset = np.random.default_rng(0).random(row.size)[group]
    interval = (first[group] + width[group] * (rank + offset) / count[group]).astype(int)
    timed, within = np.nonzero(groups.group_sets >= row.size)
    mass = np.r_[own[group] / count[group], trips[groups.group_sets[timed, within]]]
    route = row[np.r_[group, timed]]
    return columns_of(groups, groups.row_group, starts, arcs, route, np.r_[interval, within], mass)


def as_pattern(columns: Columns, steps: int) -> FlowPattern:
    """The rates of the slots in use, on their routes."""
    groups, slots, instance = columns.groups, columns.slots, columns.groups.instance
    used = columns.mass > 0
    taken, route = np.unique(slots.route[used], return_inverse=True)
    ids = np.array([arc.id for arc in instance.arcs], object)[slots.route_arcs].tolist()
    demands, starts = groups.group_demand[columns.route_group].tolist(), slots.route_start.tolist()
    paths = [(demands[r], tuple(ids[starts[r] : starts[r + 1]])) for r in taken.tolist()]
    routes = as_routes(instance, paths)
    place = {(route.demand, route.arcs): index for index, route in enumerate(routes)}
    at = np.array([place[path] for path in paths])[route], slots.interval[used]
    cars, trucks = rates = np.zeros((len(VEHICLE_CLASSES), len(routes), instance.horizon.intervals))
    for rate, share in zip(
        rates, groups.class_share[:, columns.route_group[slots.route[used]]], strict=True
    ):
        if share.any():
            np.add.at(rate, at, share * columns.mass[used] / groups.length)
    return FlowPattern(routes, steps, cars, trucks, by_packets=True)


def _route_table(groups: FeasibleFlows) -> tuple[Ints, Ints]:
    """Where the route of each row starts in the list of arcs, and that list."""
    paths, index = [groups.routes[r].arcs for r in groups.row_route], groups.instance.arc_index
    return np.cumsum([0, *map(len, paths)]), np.array(
        [index[arc] for arcs in paths for arc in arcs]
    )
