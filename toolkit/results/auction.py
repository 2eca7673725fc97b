"""The result of an auction."""

from collections.abc import Iterator
from math import isclose

from toolkit.results.awards import Award, Carrier, ImaginaryShipment, Lane, LaneRouting
from toolkit.results.common import CostTerm, Number, Record, RuleEntry, RunResult
from toolkit.results.uncertainty import Assessment, Risk, Sampling, UncertaintySet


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
    with the CVaR if that has a weight, and under ``ro`` it is the worst case."""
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
