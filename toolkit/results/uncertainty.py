"""What the stochastic and the robust model add to the result of an auction."""

from toolkit.results.common import Estimate, Number, Record


class Risk(Record):
    mean: Number | None
    """The mean cost over the scenarios."""
    cvar: Number
    """The conditional value at risk: the mean cost of the scenarios beyond the quantile."""
    level: Number
    """That quantile, from ``--cvar-level``."""
    weight: Number
    """The weight of the CVaR in the objective, from ``--cvar-weight``."""


class UncertaintySet(Record):
    set: str
    """The set's name."""
    gamma: Number | None = None
    """Its size, Γ."""


class Candidate(Record):
    in_sample: Number | None
    """The award's objective on its own sample."""
    test: Number | None
    """Its objective on the test scenarios."""


class Sampling(Record):
    samples: int
    """The number of samples, M."""
    sample_size: int
    """The number of scenarios in each, N."""
    seconds: Number
    """The time of the algorithm itself, without that of computing the bound."""
    candidates: list[Candidate]
    """The award of each sample."""


class SampleEstimate(Estimate):
    cvar: Number | None = None
    """For ``out_of_sample`` only, the conditional value at risk."""
    scenarios: int | None = None
    """For ``evpi`` only, the number of scenarios on which it is estimated."""


class GapBound(Record):
    mean: Number | None
    """The mean excess of the award's objective over the optimum of a fresh sample."""
    upper95: Number | None
    """The one-sided 95% confidence limit of that mean."""
    replications: int
    """The number of fresh samples."""


class Assessment(Record):
    scenarios: int
    """The number of test scenarios."""
    out_of_sample: SampleEstimate | None
    """The award's cost on new draws. It is null if the scenarios are given."""
    vss: SampleEstimate | None
    """The value of the stochastic solution: the saving over the award for mean volumes."""
    evpi: SampleEstimate | None
    """The expected value of perfect information: the saving from knowing the volumes first."""
    optimality_gap: GapBound | None
    """A statistical bound, in money, on how far the award is from the true optimum. It is null if
    the scenarios are given."""
    infeasible_scenarios: int | None = None
    """The number of test scenarios in which the award cannot meet the rules, if there are any."""
