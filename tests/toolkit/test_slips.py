"""The slips that users make get an error, a warning or a note that says what to do."""

import pandas as pd
import pyomo.environ as pyo
import pytest

import toolkit
from formulations.auction import Auction, AuctionRule, Bid, Carrier, Lane, Rate
from formulations.auction.rules import Xor
from formulations.traffic import Arc, Arrival, Demand, Horizon
from tests.networks import one_arc


def one_lane(*carriers):
    """Each carrier bids on it, and the first is the cheapest."""
    bids = [
        Bid(carrier=carrier, id="1", lanes=["a"], price=5 + n, min_volume=0)
        for n, carrier in enumerate(carriers)
    ]
    lane = Lane(id="a", volume=10, spot_price=20, shortage_penalty=1)
    return Auction(lanes=[lane], carriers=[Carrier(id=bid.carrier, bids=[bid]) for bid in bids])


class NoStage(AuctionRule):
    name = "no-stage"


class WrongStage(AuctionRule):
    name, stage = "wrong-stage", "award"

    def cost_term(self, auction, model):
        return model.spot["1"]


class SetsOnModel(AuctionRule):
    name, stage = "sets-on-model", "award"

    def rows(self, auction, model):
        model.extra = pyo.Var()
        yield "a", model.extra >= 0


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"model": "m", "history": pd.DataFrame()}, "the path of a file, not a DataFrame"),
        ({"solver": object()}, "--solver must be text"),
        ({"without": [Xor]}, "--without must be text"),
        ({"without": Xor}, "--without must be text"),
        ({"plugins": ["mine.py"]}, r"toolkit\.read\(path, plugins\)"),
        ({"rules": [Xor]}, r"Give one such rule: Xor\(\.\.\.\)"),
        ({"rules": [NoStage()]}, "NoStage must set name and stage"),
        ({"rules": [WrongStage()]}, 'only a rule with stage = "assignment" has model.spot'),
        ({"rules": [SetsOnModel()]}, "Put variables on model.block"),
    ],
)
def test_a_slip_in_an_option_or_a_rule(instances, options, said):
    with pytest.raises(toolkit.InputError, match=said):
        toolkit.solve(instances / "three-lanes.xml", **options)


@pytest.mark.parametrize(
    "rates", [{"a": 9}, [("a", 9)], Rate(lane="a", price=9), [Rate(lane="a", price="9")]]
)
def test_a_slip_in_a_bids_rates(rates):
    with pytest.raises(toolkit.InputError, match=r'bid "1" of carrier "P".*list of Rate objects'):
        Bid(carrier="P", id="1", rates=rates)


def test_a_rule_may_yield_what_a_pyomo_rule_would_return(instances):
    class Between(AuctionRule):
        """Lane 1 has `least` loads or more on spot."""

        name, stage = "between", "assignment"
        least: float

        def rows(self, auction, model):
            yield "nothing", pyo.Constraint.Skip
            yield "range", (self.least, model.spot["1"], 100)

    result = toolkit.solve(instances / "three-lanes.xml", "r2", rules=[Between(least=3)])
    assert result.lanes[0]["spot"] >= 3 - 1e-9
    assert "Lane 1 has least loads or more on spot (least 3)." in result.rules_in_words


def test_savings_say_that_only_the_award_pays_the_cost_terms(cli, instances):
    note = "Savings count the rules' cost terms in the award"
    assert note not in cli("solve", instances / "three-lanes.xml").out
    assert note in cli("solve", instances / "three-lanes.xml", "--rule", "winner-fee amount=5").out


@pytest.mark.parametrize("text", ["carriers=O'Neil", 'carriers="O\'Neil"'])
def test_an_id_in_a_rules_text_may_hold_an_apostrophe(text):
    auction = one_lane("O'Neil", "Bolt")
    assert toolkit.solve(auction, rules=[f"forbid-award {text}"]).awards[0]["carrier"] == "Bolt"


def test_letters_warn_of_a_lane_that_is_awarded_without_loads(tmp_path):
    auction = one_lane("Acme", "Bolt")
    result = toolkit.solve(auction, rules=["force-award carrier=Bolt"])
    with pytest.warns(UserWarning, match="no loads: lane a to Bolt"):
        toolkit.write_letters(auction, result, tmp_path)


def test_an_evaluation_names_no_winner_among_equal_awards(instances):
    auction = toolkit.read(instances / "three-lanes.xml")
    result = toolkit.solve(auction)
    shown = toolkit.evaluate(auction, [result, result], scenarios=5)._repr_html_()
    assert "the awards are the same" in shown


@pytest.mark.parametrize(
    ("times", "idle"), [("start=7 end=8", True), ("start=900", True), ("start=425 end=430", False)]
)
def test_a_timed_rule_that_meets_no_vehicle_is_warned_of(times, idle):
    road = one_arc(horizon=Horizon(420, 460, 8), arrival=Arrival(450, "linear", 0.5, 2))
    result = toolkit.solve(road, "load", rules=[f"toll arcs={road.arcs[0].id} amount=1 {times}"])
    assert any("have no effect" in warning for warning in result.warnings) == idle
    assert (result.toll_revenue["total"] == 0) == idle


def test_a_difference_that_the_gaps_could_explain_is_warned_of():
    loose, tight = (toolkit.solve(one_arc(), gap=gap, steps=4) for gap in (1e-2, 1e-7))
    busier = toolkit.solve(one_arc(cars=1000.0), gap=1e-2, steps=4)
    assert "may come from their gaps" in " ".join(toolkit.compare([loose, tight]).warnings)
    assert "may come from their gaps" not in " ".join(toolkit.compare([loose, busier]).warnings)


def test_a_clock_time_is_told_its_minutes(cli, instances, tmp_path):
    (sheet := tmp_path / "bans.csv").write_text("name,rule,arcs,start\nx,truck-ban,ring,07:30\n")
    ran = cli("policy", instances / "two-roads.xml", "--candidates", sheet)
    assert (ran.code, "minutes after midnight, it is 450" in ran.err) == (2, True)


def test_a_departure_window_that_looks_like_hours_is_warned_of(tmp_path):
    (tmp_path / "net.tntp").write_text("1 2 1800 1 10 ;\n")
    (tmp_path / "trips.tntp").write_text("Origin 1\n2 : 100;\n")
    with pytest.warns(UserWarning, match="give 420 480"):
        pair = toolkit.import_tntp(tmp_path / "net.tntp", tmp_path / "trips.tntp", depart=(7, 8))
    with pytest.raises(toolkit.InputError, match="give its first item"):
        toolkit.solve(pair)


def test_ids_that_pandas_made_floats_are_whole_numbers():
    road = one_arc(arcs=[Arc(7.0, 1.0, 2.0, 10, 0.01)], demands=[Demand(1, "2", 500)])
    assert toolkit.solve(road, "load").paths[0]["arcs"] == ["7"]
