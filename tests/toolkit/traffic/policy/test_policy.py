from dataclasses import replace

import pytest

import toolkit
from formulations.traffic.data import Arc, Arrival, Demand, Horizon
from formulations.traffic.rules import TruckBan
from tests.networks import one_arc
from toolkit.traffic.policy import ranking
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

    monkeypatch.setattr(ranking, "solve_case", scattered)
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


def assert_not_solved(ban):
    assert ban["verdict"] == "not solved" and not ban["braess"]
    assert [ban[key] for key in ("costs", "change", "noise", "rank")] == [None] * 4


def test_a_baseline_that_missed_its_gap_supports_no_verdict():
    result = toolkit.policy(short_cut(), "due", steps=2, max_loadings=2)
    assert result.status == "limit" and len(result.bans) == 4
    for ban in result.bans:
        assert_not_solved(ban)
        assert ban["reason"] == "the baseline missed its gap"


@pytest.mark.parametrize("fault", ["gap", "time"])
def test_a_case_that_fell_short_has_no_change_and_no_rank(monkeypatch, fault):
    def falling_short(case, run):
        if not case.instance.rules or case.instance.rules[0].arcs != ("lane",):
            return solve_case(case, run)
        if fault == "time":
            return solve_case(case, run.part(0))
        return solve_case(replace(case, options=replace(case.options, max_loadings=1)), run)

    monkeypatch.setattr(ranking, "solve_case", falling_short)
    result = toolkit.policy(short_cut(), "due", steps=2, jobs=1)
    assert result.status == "limit" and result.bans[-1]["arcs"] == ["lane"]
    assert_not_solved(result.bans[-1])
    assert [ban["rank"] for ban in result.bans[:-1]] == [1, 2, 3]


def test_the_noise_of_a_class_comes_from_its_own_cost():
    baseline = toolkit.policy(short_cut(), "due", steps=2, ban="track", restarts=1).baseline
    shares = [baseline["noise"][key] / cost for key, cost in baseline["costs"].items()]
    assert shares == pytest.approx([2 * baseline["gap"] + 1e-6] * 3)


def test_the_shipped_ban_helps_on_a_fine_grid_too(instances):
    town = toolkit.read(instances / "town-centre.xml")
    (ban,) = toolkit.policy(town, ban="high-street").bans
    rules = (), ("truck-ban arcs=high-street",)
    before, after = (toolkit.solve(town, rules=each, steps=32).objective for each in rules)
    assert ban["braess"] and after < 0.95 * before
    assert ban["refined_change"] == pytest.approx(after - before, rel=0.05)


def test_named_candidates_match_direct_solves(cli, instances, tmp_path):
    file, sheet = instances / "town-centre.xml", instances / "town-centre-policies.csv"
    flags = "--dispersion", 2, "--steps", 4, "--output", tmp_path
    ran = cli("policy", file, "--candidates", sheet, *flags)
    assert ran.code == 0 and "“Stepped peak toll” lowers the total cost most" in ran.out
    found = {ban["name"]: ban for ban in toolkit.read_result(tmp_path / "result.json").bans}
    for name, rule in (
        ("Truck cordon", "toll arcs=avenue,depot-lane amount=3 vehicles=trucks"),
        ("No trucks in the peak", "truck-ban arcs=high-street start=50 end=95"),
    ):
        direct = toolkit.solve(toolkit.read(file), rules=rule, dispersion=2, steps=4)
        assert found[name]["costs"] == pytest.approx(direct.costs, rel=1e-5)
        revenue = (direct.get("toll_revenue") or {"total": 0})["total"]
        assert found[name]["toll_revenue"] == pytest.approx(revenue, rel=1e-4)
    assert not found["Truck cordon"]["braess"] and found["No trucks in the peak"]["braess"]


def test_sensitivities_match_small_tolls_and_only_the_best_are_solved(instances, tmp_path):
    (sheet := tmp_path / "tolls.csv").write_text(
        "name,rule,arcs,start,end,amount,vehicles\n"
        "peak,toll,high-street,70,90,0.001,all\n"
        "lane,toll,depot-lane,,,0.005,trucks\n"
        "early,toll,avenue,,60,0.001,cars\n"
    )
    town = toolkit.read(instances / "town-centre.xml")
    result = toolkit.policy(town, candidates=sheet, dispersion=2, steps=2, screen=2, gap=1e-9)
    assert result.status == "converged"
    for ban in result.bans[:2]:
        assert ban["sensitivity"] == pytest.approx(ban["change"]["total"], rel=0.02)
    assert (result.bans[2]["name"], result.bans[2]["status"]) == ("early", "screened")
    assert_not_solved(result.bans[2])
    (best, *_) = toolkit.policy(town, steps=2, screen=1).bans
    assert best["braess"]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ("a,tol,ring,,,,1,", 'Did you mean "toll"'),
        ("a,toll,rink,,,,1,", 'Did you mean "ring"'),
        ("a,toll,ring,,,,,", "holds no number"),
        ("a,toll,ring,,,,1,buses", "no class of vehicle"),
        ("a,truck-ban,ring,,,,3,", "no amount"),
        ("a,truck-ban,ring,,,,,cars", "trucks only"),
        ("a,truck-ban,ring,,9,5,,", "not after start"),
        ("a,cordon,,,,,2,", "names no nodes"),
        ("a,cordon,,depot,,,2,", "no arc enters"),
        (",truck-ban,ring,,,,,", "empty"),
    ],
)
def test_faulty_candidates_are_refused(cli, instances, tmp_path, row, reason):
    header = "name,rule,arcs,nodes,start,end,amount,vehicles"
    (sheet := tmp_path / "policies.csv").write_text(f"{header}\nfine,ban,ring,,,,,\n{row}\n")
    ran = cli("policy", instances / "two-roads.xml", "--candidates", sheet)
    assert ran.code == 2 and reason in ran.err and "policies.csv" in ran.err


def test_trucks_that_enter_during_a_candidates_ban_are_counted(tmp_path):
    (sheet := tmp_path / "c.csv").write_text("name,rule,arcs,start,end\nshut,truck-ban,a,0,5\n")
    instance = one_arc(demands=(Demand("o", "d", 50.0, 100.0, depart_from=0.0, depart_until=20.0),))
    result = toolkit.policy(instance, candidates=sheet, steps=1, jobs=1)
    assert result.bans[0]["reason"] == "25.0 trucks enter an arc during its ban"
    assert any('"shut"' in warning for warning in result.warnings)
