"""The settings of the auction models."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

from toolkit.runtime.options import SheetOptions, option

SCENARIOS = 1000
TEST_SCENARIOS = 10_000
MAX_SAMPLES = 10_000
"""Each sample is a solve of its own, so more is taken for a slip. The number is a judgement."""


auction = partial(option, topic="Auctions")
sampled = partial(option, topic="Sampled auctions (model m)")
robust = partial(option, topic="Robust auctions (model ro)")


@dataclass(frozen=True, kw_only=True)
class AuctionOptions(SheetOptions):
    sheet_option = "history"

    base: str | None = auction(
        None,
        "The deterministic variant on which m or ro is built. "
        "[default: the file's, else c1 for m and c2 for ro]",
        metavar="VARIANT",
    )
    rule_costs: bool = auction(False, "Solve again without each rule, to show its cost.")
    backups: int | None = auction(
        None,
        "Add a routing guide, with up to this many backup carriers on each lane.",
        least=0,
        metavar="N",
    )
    scenarios: int | None = sampled(
        None,
        "The number of scenarios to draw. "
        f"[default: {SCENARIOS}; for mca, 10 in each sample; for evaluate, {TEST_SCENARIOS}]",
        least=1,
        metavar="N",
    )
    history: Path | None = sampled(  # noqa: RUF009
        None, "Take the scenarios from this sheet of past volumes.", metavar="FILE"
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
        f"[default: 100 for mca, and {TEST_SCENARIOS} for --assess]",
        least=2,
        metavar="N",
    )
    assess: bool = sampled(
        False,
        "Add the award's out-of-sample cost, a confidence bound on its optimality gap, the value "
        "of the stochastic solution (VSS) and the expected value of perfect information (EVPI).",
    )
    cvar_weight: float = sampled(
        0.0,
        "Minimise (1 - W) times the mean cost plus W times its CVaR.",
        least=0,
        most=1,
        metavar="W",
    )
    cvar_level: float = sampled(
        0.95,
        "The conditional value at risk (CVaR) is the mean cost beyond this quantile.",
        least=0,
        below=1,
        metavar="A",
    )
    robust_set: str | None = robust(
        None,
        "The uncertainty set: clt, budget or a plug-in's. [default: the file's, else clt]",
        metavar="SET",
    )
    gamma: float | None = robust(
        None, "Γ, the size of the uncertainty set. [default: the file's]", least=0, metavar="G"
    )
