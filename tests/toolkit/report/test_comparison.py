import csv

import pytest

import toolkit
from formulations.traffic import Demand
from tests.networks import one_arc
from toolkit import InputError
from toolkit.report.wording import short_labels


def test_what_moves_between_awards(results):
    (change,) = results["moves"].changes
    (lane,) = change["lanes"]
    sides = [[award["carrier"] for award in lane[side]] for side in ("before", "after")]
    assert (lane["lane"], lane["move"], sides) == ("2", "carrier", [["4"], ["2"]])
    lanes_won = {entry["carrier"]: entry["lanes"]["change"] for entry in change["carriers"]}
    assert lanes_won == {"2": 1, "3": 0, "4": -1}
    total = next(cost["change"] for cost in change["costs"] if cost["item"] == "total")
    assert total == pytest.approx(results["other"].objective - results["award"].objective)
    assert total == pytest.approx(lane["cost"]["change"])
    assert change["rules_added"] == ['force-award carrier="2" bids="1"']


def test_cost_by_class_between_traffic_results(cli, results, saved):
    (change,) = cli("compare", saved / "load", saved / "due", "--json").json["changes"]
    for cost in change["costs"]:
        before, after = (results[name].costs[cost["item"]] for name in ("load", "due"))
        assert cost["change"] == pytest.approx(after - before)
    assert [cost["item"] for cost in change["costs"]] == ["cars", "trucks", "total"]
    assert "From load to due" in cli("compare", saved / "load", saved / "due").out


def test_a_pair_counts_all_its_windows_and_other_values_of_time_are_flagged():
    demands = tuple(Demand("o", "d", 40.0, depart_from=t, depart_until=t + 5) for t in (0.0, 25.0))
    found = toolkit.compare(
        [toolkit.solve(one_arc(demands=demands, car_value_of_time=v), steps=1) for v in (1.0, 2.0)]
    )
    (pair,) = found.changes[0]["demands"]
    assert pair["cars"]["change"] == pytest.approx(found.results[0]["total"])
    assert ["values of time" in warning for warning in found.warnings] == [True]


def test_the_command_prints_and_saves(cli, saved, tmp_path):
    ran = cli("compare", saved / "award", saved / "other", "--output", tmp_path)
    assert (ran.code, "Lanes that change carrier: 1" in ran.out) == (0, True)
    (row,) = csv.DictReader((tmp_path / "lane_changes.csv").read_text().splitlines())
    assert (row["before"], row["after"]) == ("4/2", "2/1")
    assert "The awards are the same" in cli("compare", saved / "award", saved / "award").out
    assert cli("compare", saved / "award", saved / "other", "--output", saved / "award").code == 2


def test_unlike_results_are_flagged(instances, results):
    nominal = toolkit.solve(instances / "three-lanes.xml")
    found = toolkit.compare([results["award"], nominal, results["conflict"]])
    assert [change["same_volumes"] for change in found.changes] == [False]
    assert "infeasible" in found.warnings[0]
    assert "different volumes" in found.warnings[1]


@pytest.mark.parametrize(
    ("names", "message"),
    [(["award"], "at least two"), (["award", "due"], "kind traffic"), (["risk"] * 2, "evaluation")],
)
def test_what_cannot_be_compared(results, names, message):
    with pytest.raises(InputError, match=message):
        toolkit.compare([results[name] for name in names])


def test_short_labels_stay_distinct():
    labels = ["/a/x/result.json", "/b/x/result.json"]
    assert list(short_labels(labels).values()) == ["a/x", "b/x"]
    assert list(short_labels(["runs/low.json", "50/50"]).values()) == ["low", "50/50"]
