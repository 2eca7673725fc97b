"""Rules added for one run, with --rule or the keyword ``rules``."""

import warnings

import pytest

import toolkit
from formulations.auction.rules import Winners


@pytest.fixture
def file(instances):
    return instances / "three-lanes.xml"


def test_a_rule_acts_as_it_does_in_the_file(cli, file, tmp_path):
    (tmp_path / "one.xml").write_text(file.read_text().replace('max="3"', 'max="1"'))
    expected = toolkit.solve(tmp_path / "one.xml").objective
    assert expected > toolkit.solve(file).objective
    found = [
        cli("solve", file, "--rule", "winners max=1", "--json").json,
        cli("solve", file, "--rule", "winners max=1", "--without", "winners", "--json").json,
        toolkit.solve(file, rules="winners max=1"),
        toolkit.solve(file, rules=[Winners(max=1)]),
        toolkit.solve(toolkit.read(file, rules=["winners max=1"])),
        toolkit.solve(toolkit.build(file, rules=["winners max=1"])),
    ]
    assert [result["objective"] for result in found] == len(found) * [pytest.approx(expected)]


def test_each_command_takes_a_plugins_rule_without_a_warning(cli, file, instances, tmp_path):
    rule = "--plugin", instances / "lane_cap.py", "--rule", "lane-cap most=1"
    cli("solve", file, "--output", tmp_path / "free")
    with warnings.catch_warnings(action="error", category=UserWarning):
        capped = cli("solve", file, *rule, "--json").json
        assert max(carrier["lanes"] for carrier in capped["carriers"]) == 1
        assert "lane-cap" in cli("check", file, *rule).out
        assert cli("export", file, *rule, "--output", tmp_path / "m.lp").code == 0
        assert "lane_cap" in (tmp_path / "m.lp").read_text()
        priced = cli("evaluate", file, tmp_path / "free", *rule, "--scenarios", 5, "--json").json
        assert [r["rule"] for r in priced["evaluations"][0]["broken_rules"]] == ["lane-cap"]
        study = cli("batch", file, *rule, "--output", tmp_path / "b", "--jobs", 1, "--json").json
        assert study["jobs"][0]["objective"] == capped["objective"]


def test_a_batch_varies_a_rule_beside_a_fixed_one(cli, file, tmp_path):
    flags = "--rule", "winners min=1", "--vary", "rule=winners max=1,", "--jobs", 1, "--json"
    one, free = cli("batch", file, *flags, "--output", tmp_path).json["jobs"]
    assert one["objective"] > free["objective"]
    assert 'winners min="1"' in toolkit.read_result(tmp_path / one["result"]).rules


def test_policy_takes_a_rule(cli, instances):
    command = "policy", instances / "two-roads.xml", "--ban", "ring", "--restarts", 1, "--json"
    (free,) = cli(*command).json["bans"]
    (cut_off,) = cli(*command, "--rule", "truck-ban arcs=bridge").json["bans"]
    assert free["costs"] and cut_off["status"] == "skipped"


def test_lists_and_labels(file):
    texts = ['coverage carriers="1 2" max=9', "coverage carriers=1,2 max=9 label='A #1 \\ b'"]
    spaces, commas = toolkit.read(file, rules=texts).rules[-2:]
    assert spaces.carriers == commas.carriers == ("1", "2")
    assert commas.label == "A #1 \\ b"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "empty"),
        ("winers max=1", 'Did you mean "winners"'),
        ("winners 8", "NAME=VALUE"),
        ("winners most=8", "unknown attribute"),
        ("winners max=1.5", "whole number"),
        ("winners max=1 max=2", "twice"),
        ("winners label='x", "quote"),
        ("coverage carriers=1,Z max=1", 'no carrier "Z"'),
    ],
)
def test_a_bad_rule_is_refused_by_its_text(cli, file, text, said):
    ran = cli("check", file, "--rule", text)
    assert ran.code == 2
    assert said in ran.err and f"--rule '{text}'" in ran.err
