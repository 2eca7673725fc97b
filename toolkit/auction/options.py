"""The options of the auction methods, and the variant and the uncertainty set that they name."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from formulations.auction.data import Auction
from formulations.auction.uncertainty import SETS, Polytope
from formulations.auction.variants import VARIANTS, Variant
from formulations.errors import InputError, Problem, suggest
from toolkit.runtime.errors import LOAD_PLUGIN
from toolkit.runtime.options import Options, SheetOptions, option

SCENARIOS, TEST_SCENARIOS = 1000, 10_000
MCA_SAMPLE, MCA_TEST = 10, 100
"""N and N*, as in §7.3.2."""
MAX_SAMPLES = 10_000
"""Each sample is a solve of its own, so more is taken for a slip. The number is a judgement."""

auction = partial(option, topic="Auctions")
sampled = partial(option, topic="Sampled auctions (model m)")
robust = partial(option, topic="Robust auctions (model ro)")


@dataclass(frozen=True, kw_only=True)
class AuctionOptions(Options):
    rule_costs: bool = auction(False, "Solve again without each rule, to show its cost.")
    backups: int | None = auction(
        None,
        "Add a routing guide, with up to this many backup carriers on each lane.",
        least=0,
        metavar="N",
    )
    solution: Path | None = option(
        None,
        "Check and report another solver's answer to the exported model, from this file. Give the "
        "same model and options as to export.",
        metavar="FILE",
        topic="Auctions",
    )
    answer: tuple[Mapping[str, tuple[float, int | None]], float | None] = ({}, None)
    """That file's content: each value by name with its line, and the objective if it states one."""

    def variant(self, auction: Auction) -> Variant:
        """The deterministic variant that the model is, or stands on."""
        return variants_for(auction.extensions)[self.model]


@dataclass(frozen=True, kw_only=True)
class TwoStageOptions(AuctionOptions):
    default_base: ClassVar[str]

    base: str | None = auction(
        None,
        "The deterministic variant on which m or ro is built. "
        "[default: the file's, else c1 for m and c2 for ro]",
        metavar="VARIANT",
        needs="uncertain volumes",
    )

    def variant(self, auction: Auction) -> Variant:
        known = bases_for(auction.extensions)
        if (base := self.base or auction.base or self.default_base) not in known:
            message = f'there is no variant "{base}" that can be the base of m or ro'
            remedy = f"{suggest(base, known)} {LOAD_PLUGIN}"
            raise InputError(Problem(message, remedy, None if self.base else auction.source))
        return known[base]


@dataclass(frozen=True, kw_only=True)
class SampledOptions(SheetOptions, TwoStageOptions):
    default_base, sheet_option = "c1", "history"
    default_scenarios: ClassVar[int] = SCENARIOS

    scenarios: int | None = sampled(
        None,
        "The number of scenarios to draw. "
        f"[default: {SCENARIOS}; for mca, {MCA_SAMPLE} in each sample; "
        f"for evaluate, {TEST_SCENARIOS}]",
        least=1,
        metavar="N",
    )
    history: Path | None = option(
        None,
        "Take the scenarios from this sheet of past volumes.",
        metavar="FILE",
        topic="Sampled auctions (model m)",
        needs="scenarios",
    )
    samples: int = sampled(
        10,
        "The number of independent samples that mca or --assess solves.",
        least=1,
        most=MAX_SAMPLES,
        metavar="M",
    )
    test_scenarios: int | None = sampled(
        None,
        "The number of new scenarios on which mca or --assess tests awards. "
        f"[default: {MCA_TEST} for mca, and {TEST_SCENARIOS} for --assess]",
        least=2,
        metavar="N",
    )
    assess: bool = sampled(
        False,
        "Add the award's out-of-sample cost, a confidence bound on its optimality gap, the value "
        "of the stochastic solution (VSS) and the expected value of perfect information (EVPI).",
        needs="scenarios",
    )
    cvar_weight: float = sampled(
        0.0,
        "Minimise (1 - W) times the mean cost plus W times its CVaR.",
        least=0,
        most=1,
        metavar="W",
        needs="scenarios",
    )
    cvar_level: float = sampled(
        0.95,
        "The conditional value at risk (CVaR) is the mean cost beyond this quantile.",
        least=0,
        below=1,
        metavar="A",
    )

    @property
    def sample_size(self) -> int:
        return self.scenarios or self.default_scenarios


@dataclass(frozen=True, kw_only=True)
class MonteCarloOptions(SampledOptions):
    default_scenarios = MCA_SAMPLE


@dataclass(frozen=True, kw_only=True)
class RobustOptions(TwoStageOptions):
    default_base = "c2"

    robust_set: str | None = robust(
        None,
        "The uncertainty set: clt, budget or a plug-in's. [default: the file's, else clt]",
        metavar="SET",
        needs="a worst case",
    )
    gamma: float | None = robust(
        None,
        "Γ, the size of the uncertainty set. [default: the file's]",
        least=0,
        metavar="G",
        needs="a worst case",
    )

    def uncertainty(self, auction: Auction) -> Polytope:
        """The set to guard against."""
        known, given = sets_for(auction.extensions), auction.robust
        name = self.robust_set or (given.set if given else "clt")
        if name not in known:
            remedy = f"{suggest(name, known)} {LOAD_PLUGIN}"
            source = None if self.robust_set else auction.source
            raise InputError(Problem(f'there is no uncertainty set "{name}"', remedy, source))
        for gamma in (self.gamma, given.gamma if given else None, known[name].default_gamma):
            if gamma is not None:
                return known[name](auction, gamma)
        remedy = 'Add <robust set="budget" gamma="2"/>, or give --robust-set and --gamma.'
        raise InputError(Problem("model ro needs an uncertainty set", remedy, auction.source))


def variants_for(extensions: Iterable[Any]) -> dict[str, Variant]:
    return {part.name: part for part in (*VARIANTS, *extensions) if isinstance(part, Variant)}


def bases_for(extensions: Iterable[Any]) -> dict[str, Variant]:
    return {name: v for name, v in variants_for(extensions).items() if v.form.assigns_volume}


def sets_for(extensions: Iterable[Any]) -> dict[str, type[Polytope]]:
    return {part.name: part for part in (*SETS, *extensions) if not isinstance(part, Variant)}
