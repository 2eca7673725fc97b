"""The deterministic variants, each a recipe of named choices."""

from dataclasses import dataclass, replace

from formulations.auction.data import Auction
from formulations.auction.forms import Benchmark, BidShortage, Cover, Form, LaneShortage
from formulations.auction.rules import ExclusiveLanes, Xor
from formulations.rules import Rule


@dataclass(frozen=True)
class Variant:
    """A deterministic winner determination model, as a value of ``--model`` and ``--base``.

    ``name`` is that value, and ``summary`` is its line in the list of models. ``form`` says how
    volume is assigned: it is a ``Cover``, ``Benchmark``, ``LaneShortage`` or ``BidShortage``.
    ``rules`` are the side constraints and cost terms that hold in addition to the file's.
    """

    name: str
    summary: str
    form: Form
    rules: tuple[Rule, ...] = ()

    def applied_to(self, auction: Auction) -> Auction:
        """The auction with this variant's own rules added to those of its file."""
        given = [replace(rule, label="") for rule in auction.rules]
        missing = (rule for rule in self.rules if replace(rule, label="") not in given)
        added = tuple(replace(rule, label=f"Part of model {self.name}") for rule in missing)
        return replace(auction, rules=added + auction.rules) if added else auction


VARIANTS = (
    Variant("scp", "Set covering: each lane is in some winning bid (6.1)-(6.3).", Cover()),
    Variant("b", "The benchmark: volume ranges and a spot market (6.4)-(6.9).", Benchmark()),
    Variant("r1", "b, with a penalty for shortage on a lane (6.12).", LaneShortage()),
    Variant("r2", "b, with a penalty for shortage on a bid (6.15).", BidShortage()),
    Variant("c1", "r1 with xor and exclusive-lanes.", LaneShortage(), (Xor(), ExclusiveLanes())),
    Variant("c2", "r2 with xor.", BidShortage(), (Xor(),)),
)
