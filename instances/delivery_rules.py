"""Two rules for the leader of a freight game: a cap on an arc, and a delivery window."""

from typing import Annotated

from formulations.rules import Ids, Rule


class TruckCap(Rule):
    """At most `max` trucks enter each of these arcs."""

    name = "truck-cap"
    stage = "leader"

    arcs: Annotated[tuple[str, ...], Ids("arc")]
    max: float

    def rows(self, instance, model):
        for arc in self.arcs:
            routes = [route for route in model.routes if arc in route.arcs]
            trucks = sum(model.departures(route, i) for route in routes for i in model.intervals)
            yield arc, trucks <= self.max


class DeliveryWindow(Rule):
    """The trucks of every interval arrive by the time `latest`, on average."""

    name = "delivery-window"
    stage = "leader"

    latest: float

    def rows(self, instance, model):
        for route in model.routes:
            for i in model.intervals:
                lateness = model.arrival_time(route, i) - self.latest
                yield (route.id, i), model.departures(route, i) * lateness <= 0
