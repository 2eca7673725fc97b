"""Columns that ``--column`` names: their units, and the advice that leads to the flag."""

import pytest

from tests.sheets import imported, prices
from toolkit import InputError


@pytest.fixture
def sheet(tmp_path):
    def write(name, text):
        (path := tmp_path / f"{name}.csv").write_text(text)
        return path

    return write


@pytest.mark.parametrize(
    ("heading", "yearly"),
    [("Moves/Mo", 120), ("Weekly moves", 520), ("FY26 moves per qtr", 40), ("Mo", 10)],
)
def test_the_period_in_a_named_heading_is_applied(sheet, heading, yearly):
    bids = sheet("Acme", f"Lane,{heading},Rate\nA,10,900\n")
    assert imported(bids, columns={"volume": heading})[0].lanes[0].volume == yearly


def test_a_named_volume_per_day_is_refused(sheet):
    with pytest.raises(InputError, match='"per day" is no unit'):
        imported(sheet("Acme", "Lane,Moves/day,Rate\nA,1,900\n"), columns={"volume": "Moves/day"})


@pytest.mark.parametrize(
    ("heading", "columns"), [("Tarif $/mi", {"rate": "Tarif $/mi"}), ("LH $/mi", None)]
)
def test_a_rate_per_mile_is_known_by_its_heading(sheet, heading, columns):
    bids = sheet("Acme", f"Lane,Lds,Miles,{heading}\nA,10,400,2.5\n")
    assert prices(imported(bids, columns=columns)[0]) == {"Acme/A": 1000}


def test_no_flag_is_advised_that_would_reprice_another_carriers_fuel(sheet):
    lanes = sheet("lanes", "Lane,Volume,Miles\nA,10,400\n")
    by_mile = sheet("Acme", "Lane,Rate Per Mile,Fuel\nA,2.5,0.42\n")
    unclear = sheet("Bolt", "Lane,Rate,Fuel\nA,1000,0.14\n")
    with pytest.raises(InputError, match="--column fuel-per-mile"):
        imported(lanes, unclear)
    with pytest.raises(InputError, match="a percentage in the cell") as refused:
        imported(lanes, by_mile, unclear)
    assert "--column" not in str(refused.value)


def test_a_list_of_lanes_is_told_how_to_name_its_volume(sheet):
    with pytest.raises(InputError, match='--column rate="HEADING" or --column volume="HEADING"'):
        imported(sheet("lanes", "Lane,Moves\nA,10\n"))


def test_shared_lanes_that_weaken_a_rule_about_incumbents_are_warned_of(sheet):
    bids = sheet(
        "bids", "Carrier,Lane,Volume,Rate,Incumbent\nAcme,A,9,900,Acme\nBolt,A,9,800,Acme\n"
    )
    rules = sheet("rules", "Rule\nkeep-incumbents\nspend-limit max=99999\n")
    assert "meets the rule keep-incumbents" in imported(bids, rules)[1]
    assert "keep-incumbents" not in imported(bids, rules, split_lanes=False)[1]
