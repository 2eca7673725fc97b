"""The deterministic variants, each a recipe of named choices."""

from dataclasses import dataclass, replace
from typing import Literal

from formulations.auction.contract import AuctionRule
from formulations.auction.data import Auction
from formulations.auction.rules import ExclusiveLanes, Xor, holds

Form = Literal["cover", "benchmark", "lane-shortage", "bid-shortage"]
"""How volume is assigned. ``cover`` assigns none: it only asks that each lane be in some bid."""


@dataclass(frozen=True)
class Variant:
    name: str
    summary: str
    form: Form
    rules: tuple[type[AuctionRule], ...] = ()

    def applied_to(self, auction: Auction) -> Auction:
        """The auction with this variant's own rules added to those of its file."""
        missing = (rule for rule in self.rules if not holds(auction, rule))
        added = tuple(rule(label=f"Part of model {self.name}") for rule in missing)
        return replace(auction, rules=added + auction.rules) if added else auction


VARIANTS = {
    variant.name: variant
    for variant in (
        Variant("scp", "Set covering: each lane is in some winning bid (6.1)-(6.3).", "cover"),
        Variant("b", "Volume ranges and a spot market (6.4)-(6.9).", "benchmark"),
        Variant("r1", "b, with a penalty for shortage on a lane (6.12).", "lane-shortage"),
        Variant("r2", "b, with a penalty for shortage on a bid (6.15).", "bid-shortage"),
        Variant("c1", "r1 with xor and exclusive-lanes.", "lane-shortage", (Xor, ExclusiveLanes)),
        Variant("c2", "r2 with xor.", "bid-shortage", (Xor,)),
    )
}
