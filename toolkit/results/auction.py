"""The result of an auction: its tables, what uncertainty adds, and last the whole."""

from collections.abc import Iterator
from math import isclose
from typing import Annotated

from toolkit.results.common import CostTerm, Estimate, Number, Rare, Record, RuleEntry, RunResult


class WinningBid(Record):
    carrier: str
    """The carrier's id."""
    bid: str
    """The bid's id."""


class LaneAward(WinningBid):
    volume: Number | None
    """The loads that the bid carries on this lane."""
    cost: Number
    """The lane's part of the bid's cost: by the quoted rates, or else an even share."""
    price: Number | None = None
    """The rate quoted for this lane. It is null for a package without rates by lane."""


class Award(WinningBid):
    volume: Number | None
    """The loads that the bid carries on each of its lanes, y. For a bundle it is their mean."""
    lanes: list[str]
    """The ids of the bid's lanes."""
    price: Number | None
    """The price of one load on every lane of the bid, c."""
    cost: Number
    """What the carrier is paid for shipping."""
    adjusted_cost: Number
    """The cost as the objective counts it, after price adjustments."""
    shortage: Number
    """The loads by which the bid falls short of its ``min-volume``, z."""
    penalty: Number
    """What that shortage costs."""
    loads: Number | None = None
    """The loads on all of the bid's lanes together."""
    volumes: str | None = None
    """``equal`` for a package with one volume, or ``by-lane`` for a bundle."""
    accepted: Annotated[Number | None, Rare()] = None
    """The value of x, if you relaxed it in a built model and some bid wins only in part."""


class Carrier(Record):
    carrier: str
    """The carrier's id."""
    name: str
    """The carrier's name."""
    bids: int
    """The number of bids that it wins."""
    lanes: int
    """The number of lanes in those bids."""
    loads: Number | None
    """The sum of those bids' ``loads``."""
    cost: Number
    """The sum of their ``cost``."""
    adjusted_cost: Number
    """The sum of their ``adjusted_cost``."""
    penalty: Number
    """The sum of their ``penalty``."""


class NamedLane(Record):
    lane: str
    """The lane's id."""
    name: str
    """The lane's name."""


class Lane(NamedLane):
    volume: Number | None
    """The loads that the lane has, d."""
    contracted: Number | None
    """The loads assigned to winning bids."""
    spot: Number
    """The loads left to the spot market."""
    shortage: Number
    """The loads that are assigned and that the lane does not have, θ."""
    spot_price: Number | None
    """The price of a load on the spot market."""
    contract_cost: Number
    """What the winners are paid on this lane."""
    spot_cost: Number
    """What the spot market is paid on this lane."""
    penalty: Number
    """What the lane's shortage costs."""
    incumbent: str | None
    """The id of the carrier that has the lane today."""
    awards: list[LaneAward]
    """The winning bids that hold the lane."""
    spot_assumed: bool = False
    """Whether the spot price is a stand-in that nobody quoted."""
    current_price: Number | None = None
    """What a load costs today."""
    lowest_price: Number | None = None
    """The lowest rate quoted on the lane, or failing that the lowest even share of a package."""


class ImaginaryShipment(Record):
    lane: str
    """The lane's id."""
    volume: Number | None
    """The loads assigned beyond its volume."""


class RoutingStep(WinningBid):
    name: str
    """The carrier's name."""
    price: Number
    """Its rate on the lane."""
    role: str
    """``primary`` for a winner, or ``backup``."""
    loads: Number
    """The loads that it is awarded, which are 0 for a backup."""
    acceptance: Number | None
    """The share of offered loads that it takes."""
    expected_loads: Number
    """The loads that it is expected to carry after refusals."""


class LaneRouting(NamedLane):
    carriers: list[RoutingStep]
    """The carriers, in the order in which to offer them loads."""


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


class Costs(Record):
    shipping: Number
    """What the winners are paid."""
    spot: Number
    """What the spot market is paid."""
    penalty: Number
    """The penalties for shortage."""
    rules: Number | None = None
    """The sum of the ``cost_terms``, if there are any."""


class Baseline(Record):
    current: Number | None
    """With each lane at its ``current-price``."""
    lowest_bids: Number | None
    """With each lane at its ``lowest_price``, whatever the rules and capacities, or else at its
    spot price."""
    spot: Number | None
    """With each lane at its ``spot-price``."""


class Refusals(Record):
    cost: Number
    """The expected cost, to compare with ``true_cost``."""
    spot_loads: Number
    """The loads that then go to the spot market."""
    assumed_spot_loads: Number
    """Those of them whose spot price nobody quoted."""


class RuleCost(RuleEntry):
    without: Number | None
    """The objective without the rule."""
    cost: Number | None
    """What the objective falls by without the rule."""
    exact: bool
    """Whether both solves met their gap."""


class AuctionResult(RunResult):
    status: str
    """``optimal`` if the gap was computed and met, ``infeasible`` if no award can meet the rules,
    and otherwise ``limit``."""
    objective: Number | None
    """The cost that was minimised, with any price adjustments. Under ``m`` it is the mean, mixed
    with the CVaR if that has a weight, and under ``ro`` it is the worst case. Where you or a rule
    changed the model's objective, it is the value of that."""
    gap: Number | None
    """(objective − bound) / objective."""
    bound: Number | None
    """The lower bound: no award has a lower objective."""
    rules: list[str]
    """The rules that held, including those of the variant."""
    awards: list[Award]
    """The winning bids."""
    costs: dict[str, None] | Costs
    """The parts of the cost, which are null if there is no award."""
    carriers: list[Carrier]
    """The winning carriers."""
    lanes: list[Lane]
    """Every lane."""
    currency: str | None = None
    """The instance's currency."""
    rules_in_words: list[str] | None = None
    """A sentence for each of the ``rules``."""
    baseline: Baseline | None = None
    """What the same volumes cost at other prices. Each figure is null unless every lane with
    loads has such a price."""
    savings: Baseline | None = None
    """Each baseline less ``true_cost``, so that a rise in cost is negative."""
    routing_guide: list[LaneRouting] | None = None
    """With ``--backups``, each lane's winners and backups."""
    after_refusals: Refusals | None = None
    """If a carrier or bid has an ``acceptance``, what to expect once loads are refused."""
    cost_terms: list[CostTerm] | None = None
    """The rules that add a cost, if there are any."""
    imaginary_shipments: list[ImaginaryShipment] | None = None
    """Under ``b``, the lanes on which more is assigned than exists."""
    rule_costs: list[RuleCost] | None = None
    """With ``--rule-costs``, what each rule costs."""
    solution: str | None = None
    """With ``--solution``, the file that the award comes from. ``method`` and ``solver`` then found
    only the bound."""
    base: str | None = None
    """Under ``m`` and ``ro``, the deterministic variant on which the model is built."""
    rounds: int | None = None
    """For a cutting-plane method, the number of master problems solved."""
    scenarios: int | None = None
    """Under ``m``, the number of scenarios that the objective is taken over."""
    risk: Risk | None = None
    """Under ``m``, the two parts of the objective."""
    mca: Sampling | None = None
    """For the method ``mca``, its samples."""
    assessment: Assessment | None = None
    """With ``--assess``, the quality of the sample average approximation."""
    robust: UncertaintySet | None = None
    """Under ``ro``, the uncertainty set."""
    worst_case: dict[str, Number] | None = None
    """Under ``ro``, the volumes at which the award costs most, by lane id."""


class SolvedAuction(AuctionResult):
    costs: Costs
    """The parts of the cost, at the prices that are really paid."""
    true_cost: Number
    """The sum of the ``costs``."""
    adjustment: Number
    """What price adjustments add to ``true_cost`` in the objective."""
    all_spot_cost: Number | None
    """The same as ``baseline.spot``, but null under ``scp``, which has no spot market."""

    def inconsistencies(self) -> Iterator[str]:
        won = {(award.carrier, award.bid) for award in self.awards}
        if won != {(award.carrier, award.bid) for lane in self.lanes for award in lane.awards}:
            yield 'its "awards" are not those of its "lanes"'
        elif {carrier for carrier, _ in won} != {entry.carrier for entry in self.carriers}:
            yield 'its "awards" are not those of its "carriers"'
        costs, rules = self.costs, self.costs.rules or 0
        total = costs.shipping + costs.spot + costs.penalty + rules
        slack = 1e-6 * (abs(total - rules) + abs(rules))
        if not isclose(total, self.true_cost, abs_tol=slack):
            yield 'its "costs" do not add up to its "true_cost"'
        terms = sum(term.cost or 0 for term in self.cost_terms or ())
        if not isclose(terms, rules, abs_tol=slack):
            yield 'its "cost_terms" do not add up to its "costs.rules"'
