"""What the limits on volume, spend, lanes and winners share: bounds for each part of a scope."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, Literal

from formulations.auction.bids import Bid
from formulations.auction.data import Auction
from formulations.auction.rules import wording
from formulations.auction.rules.contract import ScopedRule, between, range_problems, share_problems
from formulations.rules import Row


class Limit(ScopedRule):
    """Bounds an amount, absolutely or as a share of the whole, for each part of the scope."""

    per: Literal["carrier", "lane", "carrier-lane", "total"] = "carrier"
    """Whether the bounds hold for each carrier, each lane, each pair of the two, or the total."""
    min: float | None = None
    """The lower bound."""
    max: float | None = None
    """The upper bound."""
    min_share: float | None = None
    """The lower bound as a share, from 0 to 1."""
    max_share: float | None = None
    """The upper bound as a share, from 0 to 1."""

    def amount(self, auction: Auction, model: Any, carriers: list[str], lanes: list[str]) -> Any:
        """What is bounded, for these carriers on these lanes."""
        raise NotImplementedError

    def whole(self, auction: Auction, model: Any, lanes: list[str]) -> Any:
        """What a share is a share of, on these lanes."""
        raise NotImplementedError

    def real_amount(
        self, auction: Auction, model: Any, carriers: list[str], lanes: list[str]
    ) -> Any:
        """The amount that counts toward ``min_share``, in a form that allows a surplus."""
        return self.amount(auction, model, carriers, lanes)

    def real_whole(self, auction: Auction, model: Any, lanes: list[str]) -> Any:
        """The whole for ``max_share``, in a form that allows a surplus."""
        return self.whole(auction, model, lanes)

    def rows(self, auction: Auction, model: Any) -> Iterator[Row]:
        surplus = self.stage == "assignment" and model.allows_surplus
        whole = self.real_whole if surplus else self.whole
        for lane_key, lanes in self._split(self.chosen_lanes(auction), "lane"):
            low = high = None
            if self.min_share is not None:
                low = self.min_share * self.whole(auction, model, lanes)
            if self.max_share is not None and self.max_share < 1:
                high = self.max_share * whole(auction, model, lanes)
            for carrier_key, carriers in self._split(self.chosen_carriers(auction), "carrier"):
                key = (*carrier_key, *lane_key)
                amount = real = self.amount(auction, model, carriers, lanes)
                if surplus and low is not None:
                    real = self.real_amount(auction, model, carriers, lanes)
                yield from between((*key, "amount"), self.min, amount, self.max)
                yield from between((*key, "share"), low, real, None)
                yield from between((*key, "share"), None, amount, high)

    def _split(self, ids: list[str], side: str) -> list[tuple[tuple[str, ...], list[str]]]:
        return [((one,), [one]) for one in ids] if side in self.per else [((), ids)]

    def problems(self, auction: Auction) -> Iterator[str]:
        if (self.min, self.max, self.min_share, self.max_share) == (None,) * 4:
            yield "it sets no bound. Add min, max, min-share or max-share"
        yield from range_problems(self.min, self.max)
        yield from range_problems(self.min_share, self.max_share, "-share")
        yield from share_problems(min_share=self.min_share, max_share=self.max_share)

    def _bounds_in_words(self, amount: Callable[[float], str], whole: str) -> str:
        shares = wording.span(self.min_share, self.max_share, wording.percent)
        bounds = wording.span(self.min, self.max, amount), shares and f"{shares} of {whole}"
        return ", and ".join(filter(None, bounds))

    def _lanes_in_words(self, auction: Auction) -> str:
        lanes = wording.lane_names(auction, self.lanes, self.lane_groups)
        if "lane" in self.per and (self.lane_groups or len(self.lanes) != 1):
            lanes = f"each of {lanes}" if lanes else "each lane"
        return wording.on(lanes)

    def _sentence(self, auction: Auction, verbs: tuple[str, str], bounds: str) -> str:
        """``verbs`` are the singular and the plural."""
        one = len(self.carriers) == 1 and not self.carrier_groups
        if "carrier" in self.per or one:
            who = f"{wording.each_carrier(auction, self.carriers, self.carrier_groups)} {verbs[0]}"
        else:
            names = wording.carrier_names(auction, self.carriers, self.carrier_groups)
            who = f"Together, {names or 'the carriers'} {verbs[1]}"
        return f"{who} {bounds}{self._lanes_in_words(auction)}."


def bids_within(auction: Auction, carriers: Collection[str], lanes: list[str]) -> Iterator[Bid]:
    """The carriers' bids, once for each of the lanes that they hold."""
    return (auction.bid[part.award_key] for part, _ in parts_within(auction, carriers, lanes))


def parts_within(
    auction: Auction, carriers: Collection[str], lanes: list[str]
) -> Iterator[tuple[Bid, str]]:
    """The parts of the carriers' bids, each with every one of the lanes that it holds."""
    # The search starts from the side of which the scope holds the smaller share.
    if len(carriers) * len(auction.lanes) < len(lanes) * len(auction.carriers):
        chosen = set(lanes)
        parts = (part for j in carriers for part in auction.parts_by[j])
        return ((part, i) for part in parts for i in part.lanes if i in chosen)
    named = set(carriers)
    return ((part, i) for i in lanes for part in auction.parts_on[i] if part.carrier in named)
