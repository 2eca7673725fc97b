"""The result of an auction."""

from collections.abc import Iterator
from math import isclose

from toolkit.results.common import CostTerm, Estimate, Number, Record, RuleEntry, RunResult


class Costs(Record):
    shipping: Number
    spot: Number
    penalty: Number
    rules: Number | None = None


class LaneAward(Record):
    carrier: str
    bid: str
    volume: Number | None
    cost: Number
    price: Number | None = None


class Award(LaneAward):
    lanes: list[str]
    price: Number | None
    adjusted_cost: Number
    shortage: Number
    penalty: Number
    loads: Number | None = None
    volumes: str | None = None
    accepted: Number | None = None


class Carrier(Record):
    carrier: str
    name: str
    bids: int
    lanes: int
    loads: Number | None
    cost: Number
    adjusted_cost: Number
    penalty: Number


class LaneVolume(Record):
    lane: str
    volume: Number | None


class Lane(LaneVolume):
    name: str
    contracted: Number | None
    spot: Number
    shortage: Number
    spot_price: Number | None
    contract_cost: Number
    spot_cost: Number
    penalty: Number
    incumbent: str | None
    awards: list[LaneAward]
    spot_assumed: bool = False
    current_price: Number | None = None
    lowest_price: Number | None = None


class Baseline(Record):
    current: Number | None
    lowest_bids: Number | None
    spot: Number | None


class RoutingStep(Record):
    carrier: str
    name: str
    bid: str
    price: Number
    role: str
    loads: Number
    acceptance: Number | None
    expected_loads: Number


class LaneRouting(Record):
    lane: str
    name: str
    carriers: list[RoutingStep]


class Refusals(Record):
    cost: Number
    spot_loads: Number
    assumed_spot_loads: Number


class RuleCost(RuleEntry):
    without: Number | None
    cost: Number | None
    exact: bool


class Risk(Record):
    mean: Number | None
    cvar: Number
    level: Number
    weight: Number


class UncertaintySet(Record):
    set: str
    gamma: Number | None = None


class Candidate(Record):
    in_sample: Number | None
    test: Number | None


class Sampling(Record):
    samples: int
    sample_size: int
    seconds: Number
    candidates: list[Candidate]


class SampleEstimate(Estimate):
    cvar: Number | None = None
    scenarios: int | None = None


class GapBound(Record):
    mean: Number | None
    upper95: Number | None
    replications: int


class Assessment(Record):
    scenarios: int
    out_of_sample: SampleEstimate | None
    vss: SampleEstimate | None
    evpi: SampleEstimate | None
    optimality_gap: GapBound | None
    infeasible_scenarios: int | None = None


class AuctionResult(RunResult):
    bound: Number | None
    rules: list[str]
    awards: list[Award]
    costs: dict[str, None] | Costs
    carriers: list[Carrier]
    lanes: list[Lane]
    currency: str | None = None
    rules_in_words: list[str] | None = None
    baseline: Baseline | None = None
    savings: Baseline | None = None
    routing_guide: list[LaneRouting] | None = None
    after_refusals: Refusals | None = None
    cost_terms: list[CostTerm] | None = None
    imaginary_shipments: list[LaneVolume] | None = None
    rule_costs: list[RuleCost] | None = None
    base: str | None = None
    rounds: int | None = None
    scenarios: int | None = None
    risk: Risk | None = None
    mca: Sampling | None = None
    assessment: Assessment | None = None
    robust: UncertaintySet | None = None
    worst_case: dict[str, Number] | None = None


class SolvedAuction(AuctionResult):
    costs: Costs
    true_cost: Number
    adjustment: Number
    all_spot_cost: Number | None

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
