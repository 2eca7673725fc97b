"""The settings of the auction models."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from toolkit.options import Options, option

SCENARIOS = 1000
TEST_SCENARIOS = 10_000


@dataclass(frozen=True, kw_only=True)
class AuctionOptions(Options):
    base: Literal["b", "r1", "r2", "c1", "c2"] | None = option(
        None, "m, ro: the variant beneath. [default: the file's, else c1 for m and c2 for ro]"
    )
    scenarios: int | None = option(
        None,
        f"Scenarios to draw. [default: {SCENARIOS}; mca: 10 a sample; evaluate: {TEST_SCENARIOS}]",
        least=1,
        metavar="N",
    )
    history: Path | None = option(
        None, "m: take the scenarios from this sheet of past volumes.", metavar="FILE"
    )
    samples: int = option(10, "mca, --assess: the number of samples, M.", least=1, metavar="M")
    test_scenarios: int | None = option(
        None,
        f"Scenarios that price awards, N*. [default: mca: 100; --assess: {TEST_SCENARIOS}]",
        least=2,
        metavar="N",
    )
    assess: bool = option(
        False, "m: add the out-of-sample cost, a bound on the true gap, the VSS and the EVPI."
    )
    cvar_weight: float = option(
        0.0, "m: the weight of CVaR against the mean.", least=0, most=1, metavar="W"
    )
    cvar_level: float = option(
        0.95, "CVaR is the mean cost beyond this quantile.", least=0, below=1, metavar="A"
    )
    robust_set: Literal["clt", "budget"] | None = option(
        None, "ro: the uncertainty set. [default: the file's]"
    )
    gamma: float | None = option(
        None, "ro: the size of the set. [default: the file's]", least=0, metavar="G"
    )
    rule_costs: bool = option(False, "Auctions: solve again without each rule, to show its cost.")
