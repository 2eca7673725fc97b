"""Rules that close arcs to trucks. They hold in every traffic model."""

from collections.abc import Iterable
from typing import Annotated

from formulations.rules import Ids, Rule, hook
from formulations.traffic.data import Traffic


class NetworkRule(Rule):
    """A rule of the stage ``network``. It adds no rows: it takes routes away from the trucks."""

    stage = "network"

    @hook
    def closed_arcs(self, instance: Traffic) -> Iterable[str]:
        """The ids of the arcs that trucks may not use."""
        return ()


class TruckBan(NetworkRule):
    """Trucks may not use these arcs (§5.3)."""

    name = "truck-ban"

    arcs: Annotated[tuple[str, ...], Ids("arc")]

    def closed_arcs(self, instance: Traffic) -> Iterable[str]:
        return self.arcs
