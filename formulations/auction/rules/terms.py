"""The terms of a contract: discounts, whole loads, and the least that a winner carries."""

from collections.abc import Iterator
from typing import Any

from formulations.auction.data import Auction
from formulations.auction.rules.contract import AuctionRule, CarrierId, ScopedRule
from formulations.errors import InputError
from formulations.rules import Row


class _Pending(AuctionRule):
    stage = "assignment"

    def rows(self, auction: Auction, model: Any) -> Iterator[Row]:
        raise InputError("no model supports it yet")


class Discount(_Pending):
    """A percentage off all of a carrier's shipping, once it wins min-lanes or min-loads."""

    name = "discount"
    carrier: CarrierId
    percent: float
    min_lanes: int | None = None
    min_loads: float | None = None


class WholeLoads(_Pending):
    """Volumes under contract are whole numbers."""

    name = "whole-loads"


class MinAward(_Pending, ScopedRule):
    """A winning bid carries at least this share of each of its lanes."""

    name = "min-award"
    share: float
