"""Checks that the horizon, network, demands and paths of a traffic instance agree."""

from collections.abc import Iterator
from contextlib import contextmanager

from formulations.traffic.data import VEHICLE_CLASSES, Demand, Horizon, Traffic
from toolkit.validation.review import Place, Review
from toolkit.validation.timetable import Fault, Timetable, path_ends

MIN_INTERVAL = 1e-11
"""As a share of the horizon's end. By judgement, times on a finer grid would drown in rounding."""


def check(instance: Traffic, review: Review) -> bool:
    """Returns whether the horizon and the network are sound enough to place departures on."""
    if review.is_valid(("horizon",), "start", "end"):
        _check_horizon(instance.horizon, review)
    _check_network(instance, review)
    is_sound = not review.problems
    for name in ("nodes", "arcs", "paths"):
        review.check_unique((name,), getattr(instance, name))
    _check_demands(instance, review)
    _check_paths(instance, review)
    if is_sound and instance.departures:
        _check_departures(instance, review)
    return is_sound


@contextmanager
def recording(place: Place, review: Review) -> Iterator[None]:
    """Record a ``Fault`` that is raised inside as a problem at this place."""
    try:
        yield
    except Fault as fault:
        review.fault(place, fault.message, fault.remedy)


def _check_horizon(horizon: Horizon, review: Review) -> None:
    start, end = horizon.start, horizon.end
    if end <= start:
        review.fault(("horizon",), f"end ({end:g}) is not after start ({start:g})", "Raise end.")
    elif end - start < horizon.intervals * MIN_INTERVAL * max(1, abs(end)):
        review.fault(("horizon",), "its intervals are vanishingly short", "Raise end.")


def _check_network(instance: Traffic, review: Review) -> None:
    for n, node in enumerate(instance.nodes):
        if (node.x is None) != (node.y is None) and review.is_valid(("nodes", n), "x", "y"):
            review.fault(("nodes", n), "it has only one coordinate", "Give x and y, or neither.")
    for n, arc in enumerate(instance.arcs):
        if arc.tail and arc.tail == arc.head:
            review.fault(("arcs", n), f'it starts and ends at "{arc.tail}"', "Mend or remove it.")
        if len(arc.shape) % 2 or len(arc.shape) == 2:
            remedy = "Give x and y of two points or more."
            review.fault(("arcs", n), f"its shape has {len(arc.shape)} numbers", remedy)


def _check_demands(instance: Traffic, review: Review) -> None:
    nodes = set(instance.node_ids)
    first: dict[tuple[object, ...], int] = {}
    for n, demand in enumerate(instance.demands):
        place = ("demands", n)
        for node in (demand.origin, demand.destination):
            if node and node not in nodes:
                message = f'{demand} cannot be served: no arc starts or ends at "{node}"'
                review.fault(place, message, review.suggest(node, instance.node_ids))
        if demand.origin and demand.origin == demand.destination:
            review.fault(place, f"{demand} goes nowhere", "Remove it.")
        if demand.depart_from is not None or demand.depart_until is not None:
            _check_window(demand, instance.horizon, place, review)
        key = (demand.origin, demand.destination, instance.desired_arrival(demand), demand.window)
        if (earlier := first.setdefault(key, n)) != n:
            message = f"{demand} is already given {review.where(('demands', earlier))}"
            review.fault(place, message, "Add them up, or give each its own arrival-time.")


def _check_window(demand: Demand, horizon: Horizon, place: Place, review: Review) -> None:
    if demand.window is None:
        if review.is_valid(place, "depart_from", "depart_until"):
            remedy = "Give depart-from and depart-until, or neither."
            review.fault(place, f"{demand} has only one end of a departure window", remedy)
        return
    start, end = demand.window
    if end <= start:
        message = f"depart-until ({end:g}) is not after depart-from ({start:g})"
        review.fault(place, message, "Raise depart-until.")
    elif horizon.start < horizon.end and not horizon.start <= start < end <= horizon.end:
        message = (
            f"{demand} departs from {start:g} to {end:g}, and the horizon runs from "
            f"{horizon.start:g} to {horizon.end:g}"
        )
        review.fault(place, message, "Lengthen the horizon, or move the window.")


def _check_paths(instance: Traffic, review: Review) -> None:
    pairs = {(d.origin, d.destination) for d in instance.demands} if instance.paths else set()
    first: dict[tuple[str, ...], int] = {}
    for n, path in enumerate(instance.paths):
        if review.is_valid(("paths", n), "arcs"):
            with recording(("paths", n), review):
                if (ends := path_ends(instance, path.arcs)) not in pairs:
                    message = f'there is no demand from "{ends[0]}" to "{ends[1]}"'
                    raise Fault(message, "Remove it.")
                if (earlier := first.setdefault(path.arcs, n)) != n:
                    raise Fault(f'it repeats path "{instance.paths[earlier].id}"', "Remove it.")
    for n, volume in enumerate(instance.initial_volumes):
        if review.is_valid(("initial_volumes", n), "arcs"):
            with recording(("initial_volumes", n), review):
                path_ends(instance, volume.arcs)


def _check_departures(instance: Traffic, review: Review) -> None:
    """A file's departures are made by a ``Timetable``. Those made in Python must suit one too."""
    timetable = Timetable(instance)
    for n, given in enumerate(instance.departures):
        with recording(("departures", n), review):
            if not 0 <= given.demand < len(instance.demands):
                remedy = f"Give a position in demands, from 0 to {len(instance.demands) - 1}."
                raise Fault(f"there is no demand {given.demand}", remedy)
            if given.cars is None and given.trucks is None:
                raise Fault("it has neither cars nor trucks", "Give one rate per interval.")
            demand = instance.demands[given.demand]
            if path_ends(instance, given.arcs) != (demand.origin, demand.destination):
                raise Fault(f"its arcs are no path for {demand}", "Mend its demand or its arcs.")
            wish = instance.desired_arrival(demand)
            window = demand.depart_from, demand.depart_until
            for vehicles in VEHICLE_CLASSES:
                if (rates := given.rates(vehicles)) is not None:
                    timetable.add(given.arcs, wish, vehicles, rates, window)
