"""A delay function and an arrival penalty of one's own."""

from formulations.traffic import ArrivalPenalty, DelayModel


class ConvexDelay(DelayModel):
    name = "convex"

    def delay(self, arc, volume):
        return arc.free_flow_time + arc.slope * volume + 1e-5 * volume**2


class MissedShift(ArrivalPenalty):
    """Waiting costs in proportion, and lateness costs ever more."""

    name = "missed-shift"

    def early(self, arrival, by):
        return arrival.early * by

    def late(self, arrival, by):
        return arrival.late * (by + by**2)
