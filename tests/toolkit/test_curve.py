"""Cost curves, against solving each value alone."""

import csv

import pytest
from lxml import html

import toolkit
from toolkit.results.validation import faults
from toolkit.runtime.catalog import Task
from toolkit.runtime.errors import SolverError


@pytest.fixture
def file(instances):
    return instances / "three-lanes.xml"


def costs(result):
    return [point["cost"] for point in result["points"]]


@pytest.mark.parametrize("jobs", [None, 2])
@pytest.mark.slow
def test_each_point_is_what_solve_finds(file, jobs):
    found = toolkit.curve(file, "winners max=4,1-2", "r1", jobs=jobs)
    alone = [
        toolkit.solve(file, "r1", without="winners", rules=f"winners max={n}") for n in (1, 2, 4)
    ]
    assert costs(found) == pytest.approx([result.objective for result in alone])
    assert [p["carriers"] for p in found.points] == [len(result.carriers) for result in alone]
    assert (found.status, found.replaces) == ("optimal", 'winners min="1" max="3"')


def test_a_rule_of_another_scope_stays_and_a_label_picks_one(file):
    scoped = "lane-limit carriers=3 max=0 label='Not the third'"
    auction = toolkit.read(file, rules=[scoped])
    barred, free = toolkit.solve(auction).objective, toolkit.solve(file).objective
    assert barred > free
    assert costs(toolkit.curve(auction, "lane-limit max=3")) == [barred]
    assert costs(toolkit.curve(auction, "Not the third max=0,3")) == [barred, free]
    assert costs(toolkit.curve(auction, "lane-limit carriers=3 max=0,3")) == [barred, free]


def test_infeasible_points_are_shown_as_such_everywhere(cli, file, tmp_path):
    flags = "--without", "winners", "--vary", "winners min=1-3", "--output", tmp_path, "--page"
    ran = cli("curve", file, *flags)
    assert (ran.code, "1 infeasible" in ran.out) == (0, True)
    rows = list(csv.DictReader((tmp_path / "curve.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["optimal", "optimal", "infeasible"]
    assert [float(row["extra"]) for row in rows[:2]] == [0, 0]
    assert (rows[2]["cost"], "winners" in rows[2]["reason"]) == ("", True)
    assert "Infeasible" in {text.text for text in html.parse(tmp_path / "report.html").iter("text")}
    assert cli("curve", file, "--without", "winners", "--vary", "winners min=4").code == 3


def test_unfinished_and_failed_points_have_no_cost(cli, file, monkeypatch):
    stopped = cli("curve", file, "--vary", "winners max=1-2", "--time-limit", 0, "--json")
    assert (stopped.code, costs(stopped.json), list(faults(stopped.json))) == (4, [None, None], [])
    assert {point["status"] for point in stopped.json["points"]} == {"unfinished"}
    solve = Task.solve

    def failing(task, run):
        if task.instance.rules[-1].max == 1:
            raise SolverError("it broke")
        return solve(task, run)

    monkeypatch.setattr(Task, "solve", failing)
    ran = cli("curve", file, "--vary", "winners max=1-2", "--jobs", 1)
    assert (ran.code, "it broke" in ran.out, "129.5" in ran.out) == (1, True, True)


def test_a_plugins_rule_and_steps(cli, file, instances, recwarn):
    flags = "--plugin", instances / "lane_cap.py", "--vary", "lane-cap most=0-2:2", "--json"
    assert costs(cli("curve", file, *flags).json) == [None, 129.5]
    assert not [warning for warning in recwarn if "uses nothing" in str(warning.message)]
    found = toolkit.curve(file, "price-adjustment carriers=1,2 factor=1.1-1.3:0.1", jobs=1)
    assert [point["value"] for point in found.points] == [1.1, 1.2, 1.3]


@pytest.mark.parametrize(
    ("vary", "said"),
    [
        ("winers max=1-2", "Did you mean"),
        ("winners", "just one"),
        ("winners min=1,2 max=2,3", "just one"),
        ("winners max=3-1", "does not rise"),
        ("winners max=0.1-0.5", "needs a step"),
        ("winners max=1,x", "no number"),
        ("winners max=1.5,2", "whole number"),
        ("winners max=1-999999999999", "over 1,000"),
        ("winners max=0-2", "at max=0"),
    ],
)
def test_bad_values_are_refused_before_any_solve(cli, file, vary, said):
    ran = cli("curve", file, "--vary", vary)
    assert (ran.code, ran.out) == (2, "")
    assert said in ran.err
