"""An uncertainty set in which the total is known, and volume moves from one lane to another."""

from itertools import permutations

from formulations.auction import Polytope


class Shift(Polytope):
    """Up to Γ loads move from any one lane to any other."""

    name = "shift"

    def vertices(self):
        for source, target in permutations(self.auction.lanes, 2):
            moved = min(self.gamma, source.volume)
            yield {source.id: source.volume - moved, target.id: target.volume + moved}
