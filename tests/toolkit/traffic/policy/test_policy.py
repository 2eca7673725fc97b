from dataclasses import replace

import pytest

import toolkit
from formulations.traffic.data import Arc, Arrival, Demand, Horizon
from formulations.traffic.rules import TruckBan
from tests.networks import one_arc
from toolkit.traffic.policy import study
from toolkit.traffic.policy.restarts import solve_case


def short_cut():
    """Trucks save a little on a lane that cars cannot avoid, and delay them there."""
    arcs = (
        Arc("ramp", "yard", "town", 0.5, 0.0),
        Arc("lane", "town", "port", 2.0, 0.004),
        Arc("bypass", "yard", "port", 5.0, 0.0001),
        Arc("track", "yard", "port", 30.0, 0.0),
    )
    return one_arc(
        arcs=arcs,
        demands=(Demand("town", "port", 1000.0), Demand("yard", "port", 0.0, 150.0)),
        horizon=Horizon(0.0, 12.0, 6),
        arrival=Arrival(11.0, "quadratic", 0.04, 0.08),
        car_equivalents=3.0,
    )


def by_arcs(result):
    return {" ".join(ban["arcs"]): ban for ban in result["bans"]}


def test_a_braess_like_ban_is_found_and_matches_a_direct_solve():
    result = toolkit.policy(short_cut(), "due", steps=2)
    bans = by_arcs(result)
    assert result.status == "converged" and result.bans[0]["braess"]
    assert bans["lane"]["change"]["cars"] < 0 < bans["lane"]["change"]["trucks"]
    assert bans["track"]["verdict"] == "no effect"
    banned = replace(short_cut(), rules=(TruckBan(arcs=("lane",)),))
    direct = toolkit.solve(banned, steps=2, gap=1e-9)
    assert bans["lane"]["costs"] == pytest.approx(direct.costs, rel=1e-4)


def test_no_ban_helps_a_leader_who_already_minimises_the_total():
    result = toolkit.policy(short_cut(), "mpo", steps=2, starts=1, restarts=1, jobs=1)
    assert not any(ban["braess"] for ban in result.bans)
    assert min(ban["change"]["total"] for ban in result.bans) >= 0


def test_a_difference_within_the_restarts_is_not_called_real(monkeypatch):
    def scattered(case, run):
        solved = solve_case(case, run)
        last = solved.outcomes[-1]
        solved.outcomes[-1] = replace(last, costs={key: 2 * c for key, c in last.costs.items()})
        return solved

    monkeypatch.setattr(study, "solve_case", scattered)
    (ban,) = toolkit.policy(short_cut(), "due", steps=2, ban="lane", jobs=1).bans
    assert ban["change"]["total"] < 0 and (ban["verdict"], ban["braess"]) == ("within noise", False)


def test_the_number_of_workers_changes_nothing():
    one, two = (toolkit.policy(short_cut(), "due", steps=2, jobs=jobs).bans for jobs in (1, 2))
    assert one == two


def test_named_sets_and_bans_that_cut_a_pair_off(cli, instances, tmp_path):
    bans = ["--ban", "bridge,ring", "--ban", "ring", "--steps", 2, "--output", tmp_path]
    ran = cli("policy", instances / "two-roads.xml", *bans)
    assert ran.code == 0 and 'cuts off the trucks of the demand from "depot"' in ran.out
    result = toolkit.read_result(tmp_path / "result.json")
    statuses = {arcs: ban["status"] for arcs, ban in by_arcs(result).items()}
    assert statuses == {"ring": "converged", "bridge ring": "skipped"}
    assert "bridge ring,skipped" in (tmp_path / "bans.csv").read_text("utf-8-sig")


def test_a_time_limit_exits_4(cli, instances):
    ran = cli("policy", instances / "two-roads.xml", "--model", "utc", "--time-limit", 0)
    assert ran.code == 4 and "the run stopped first" in ran.out


@pytest.mark.parametrize(
    ("file", "flags", "reason"),
    [
        ("two-roads.xml", ["--ban", "rink"], 'Did you mean "ring"'),
        ("two-roads.xml", ["--model", "load"], "nobody reacts"),
        ("three-lanes.xml", [], "<traffic>"),
    ],
)
def test_refusals(cli, instances, file, flags, reason):
    ran = cli("policy", instances / file, *flags)
    assert ran.code == 2 and reason in ran.err
