"""Checks that the lanes, bids and scenarios of an auction agree with each other."""

from collections import Counter
from math import fsum, isclose

from formulations.auction.bids import Amount, Bid, given
from formulations.auction.data import Auction, Beta, Discrete, Distribution, Uniform
from formulations.rules import spell
from toolkit.validation.review import Place, Review

PROBABILITY_TOLERANCE = 1.001e-3
"""How far probabilities may sum from 1. A judgement: it admits 0.333 three times."""
_WITHOUT_BIDS = "An incumbent that does not bid is listed as a carrier with no bids."


def check(auction: Auction, review: Review) -> None:
    review.check_unique(("lanes",), auction.lanes)
    review.check_unique(("carriers",), auction.carriers)
    for n, lane in enumerate(auction.lanes):
        if lane.incumbent and lane.incumbent not in auction.carrier:
            message = f'its incumbent "{lane.incumbent}" is not a carrier'
            remedy = f"{review.suggest(lane.incumbent, auction.carrier)} {_WITHOUT_BIDS}"
            review.fault(("lanes", n), message, remedy.lstrip())
        if lane.distribution is not None:
            _check_distribution(lane.distribution, ("lanes", n, "distribution"), review)
    lanes = set(auction.lane)
    for j, carrier in enumerate(auction.carriers):
        review.check_unique(("carriers", j, "bids"), carrier.bids)
        for k, bid in enumerate(carrier.bids):
            place = ("carriers", j, "bids", k)
            if bid.carrier != carrier.id and bid.carrier and carrier.id:
                message = f'its carrier is "{bid.carrier}"'
                review.fault(place, message, f'Give it carrier="{carrier.id}".')
            if not bid.lanes or len(lanes.intersection(bid.lanes)) < len(bid.lanes):
                _check_lanes(bid, auction, place, review)
            if bid.rates:
                _check_rates(bid, place, review)
            elif bid.min_volume:
                _check_range(bid.min_volume, bid.max_volume, place, review)
    _check_scenarios(auction, review)


def _check_distribution(distribution: Distribution, place: Place, review: Review) -> None:
    if isinstance(distribution, Uniform | Beta):
        low, high = distribution.low, distribution.high
        if low > high and review.is_valid(place, "low", "high"):
            message = f"low ({spell(low)}) is above high ({spell(high)})"
            review.fault(place, message, "Lower low or raise high.")
    elif isinstance(distribution, Discrete) and review.is_valid(place, "values", "probabilities"):
        values, probabilities = distribution.values, distribution.probabilities
        if len(values) != len(probabilities):
            message = f"it has {len(values)} values and {len(probabilities)} probabilities"
            review.fault(place, message, "Give one probability for each value.")
        elif abs(sum(probabilities) - 1) > PROBABILITY_TOLERANCE:
            message = f"its probabilities sum to {spell(round(float(sum(probabilities)), 9))}"
            review.fault(place, message, "Make them sum to 1.")


def _check_lanes(bid: Bid, auction: Auction, place: Place, review: Review) -> None:
    if not bid.lanes and review.is_valid(place, "lanes"):
        review.fault(place, "lanes is missing", "Give its lanes, or a rate for each lane.")
    for lane, count in Counter(filter(None, bid.lanes)).items():
        if lane not in auction.lane:
            remedy = review.suggest(lane, auction.lane, "Add it to the lanes.")
            review.fault(place, f'there is no lane "{lane}"', remedy)
        elif count > 1:
            review.fault(place, f'it repeats lane "{lane}"', "List each lane once.")


def _check_rates(bid: Bid, place: Place, review: Review) -> None:
    """A rate's range may take either end from the bid. In a package, all ranges must overlap."""
    lanes, price = tuple(rate.lane for rate in bid.rates), fsum(rate.price for rate in bid.rates)
    agrees = bid.lanes == lanes and isclose(bid.price, price)
    if not agrees and review.is_valid(place, "lanes", "price", "rates"):
        message = "its lanes and price are not those of its rates"
        review.fault(place, message, "Give it lanes=() and price=None.")
    if not bid.by_lane:
        hint = ' For a volume of its own on each lane, add volumes="by-lane".'
        _check_range(bid.min_volume, bid.max_volume, place, review, hint=hint)
        return
    for rate in bid.rates:
        low, high = given(rate.min_volume, bid.min_volume), given(rate.max_volume, bid.max_volume)
        _check_range(low, high, place, review, lane=rate.lane)


def _check_range(
    low: Amount, high: Amount, place: Place, review: Review, *, lane: str = "", hint: str = ""
) -> None:
    if low is not None and high is not None and low > high:
        scope = f'on lane "{lane}", ' if lane else ""
        message = f"{scope}min-volume ({spell(low)}) is above max-volume ({spell(high)})"
        review.fault(place, message, f"Lower min-volume or raise max-volume.{hint}")


def _check_scenarios(auction: Auction, review: Review) -> None:
    lanes = len(auction.lanes)
    for n, scenario in enumerate(auction.scenarios):
        if len(scenario.volumes) != lanes and review.is_valid(("scenarios", n), "volumes"):
            message = f"it has {len(scenario.volumes)} volumes for {lanes} lanes"
            remedy = "Give one volume a lane, in the order of the lanes."
            review.fault(("scenarios", n), message, remedy)
    if auction.scenarios and not any(scenario.weight for scenario in auction.scenarios):
        review.fault(("scenarios", 0), "every weight is 0", "Make at least one weight positive.")
