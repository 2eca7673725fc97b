"""What each rule costs, against enumeration without it."""

import pytest

import toolkit
from formulations.auction.rules import CarrierVolume, Winners
from tests.enumeration import optimum, random_auction


def test_rule_costs():
    rules = (Winners(max=1), CarrierVolume(carriers=("Q",), min=2))
    result = toolkit.solve(random_auction(4, *rules), "r1", rule_costs=True)
    expected = [optimum(random_auction(4, kept), "r1") for kept in reversed(rules)]
    assert [entry["without"] for entry in result.rule_costs] == pytest.approx(expected)
    assert all(entry["exact"] for entry in result.rule_costs)
    assert result.rule_costs[0]["cost"] == pytest.approx(result.objective - expected[0])
