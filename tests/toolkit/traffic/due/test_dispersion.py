from dataclasses import replace

import numpy as np
import pytest
from scipy.special import softmax

import toolkit
from formulations.traffic.data import Arc, Arrival, Demand, Horizon, Traffic
from formulations.traffic.link_models import LINK_MODELS
from toolkit.traffic.paths import routes


def rates(result, vehicles):
    return np.array([path[vehicles] for path in result.paths])


def simulated_costs(instance, result, packets=400):
    """Ψ[path, interval] from single packets, sent through the arcs in the file's order."""
    horizon, arrival = instance.horizon, instance.arrival
    size = horizon.interval_length / packets
    departs = horizon.start + size * (np.arange(horizon.intervals * packets) + 0.5)
    flow = instance.equivalents(rates(result, "cars"), rates(result, "trucks"))
    mass, clock = np.repeat(flow, packets, axis=1) * size, np.tile(departs, (len(flow), 1))
    for arc in instance.arcs:
        on = [arc.id in path["arcs"] for path in result.paths]
        enters, masses = clock[on].ravel(), mass[on].ravel()
        order = np.argsort(enters, kind="stable")
        leaves, gone, present, free = np.empty_like(enters), 0, 0.0, -np.inf
        for place, packet in enumerate(order):
            now, half = enters[packet], masses[packet] / 2
            if instance.link_model.name == "queue":
                wait = max(free - now, 0.0)
                free = now + wait + 2 * half * arc.slope
            else:
                while gone < place and leaves[order[gone]] <= now:
                    present, gone = present - masses[order[gone]], gone + 1
                wait, present = arc.slope * (present + half), present + 2 * half
            leaves[packet] = now + arc.free_flow_time + wait
        clock[on] = leaves.reshape(sum(on), -1)
    late = clock - arrival.time
    cost = clock - departs + np.where(late > 0, arrival.late, arrival.early) * late**2
    return cost.reshape(len(flow), horizon.intervals, packets).mean(axis=2)


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_shares_follow_the_logit_rule_under_a_simulation_of_packets(two_roads, link_model):
    instance = replace(two_roads, link_model=LINK_MODELS[link_model], dispersion=0.5)
    result = toolkit.solve(instance, steps=32)
    assert (result.status, result.dispersion) == ("converged", 0.5) and result.gap <= 1e-6
    expected = softmax(-simulated_costs(instance, result) / 0.5)
    for vehicles, trips in (("cars", 1200), ("trucks", 200)):
        assert np.abs(2 * rates(result, vehicles) / trips - expected).sum() / 2 < 3e-3


@pytest.mark.parametrize("link_model", LINK_MODELS)
def test_it_nears_the_strict_equilibrium_as_the_dispersion_falls(two_roads, link_model):
    settings = {"steps": 4, "link_model": link_model}
    strict = toolkit.solve(two_roads, gap=1e-8, **settings)
    results = [toolkit.solve(two_roads, dispersion=d, checks=1, **settings) for d in (1, 0.1, 0.01)]
    assert all(result.status == "converged" for result in results) and "choice" not in strict
    excess = [result.choice["excess"] for result in results]
    assert excess[0] > excess[1] > excess[2] and excess[2] < 2e-3
    moved = [np.abs(rates(r, "cars") - rates(strict, "cars")).sum() / 1200 for r in results]
    assert moved[0] > 2 * moved[1] > 4 * moved[2] and moved[2] < 0.1
    assert results[2].objective == pytest.approx(strict.objective, rel=5e-3)


def test_a_dispersion_beyond_cooling_is_a_limit(two_roads):
    result = toolkit.solve(two_roads, dispersion=1e-7, steps=2, checks=1)
    assert result.status == "limit" and "cooling got no further" in result.warnings[0]


def test_the_gap_is_the_share_misplaced(two_roads):
    result = toolkit.solve(two_roads, "load", dispersion=2)
    even = rates(result, "cars") / rates(result, "cars").sum()
    assert result.gap == pytest.approx(np.abs(even - softmax(-rates(result, "cost") / 2)).sum() / 2)


def test_tolls_bans_windows_and_caps_agree_with_ipopt(two_roads):
    (demand,) = two_roads.demands
    window = Demand("depot", "gate", 200, 50, depart_from=8.0, depart_until=12.0)
    demands = replace(demand, max_rate=100.0), window
    instance = replace(two_roads, demands=demands, truck_value_of_time=2.0)
    rules = "toll arcs=bridge amount=1 start=10 end=14", "truck-ban arcs=ring"
    ours, theirs = (
        toolkit.solve(instance, method=method, dispersion=1, steps=2, rules=rules)
        for method in ("auto", "ipopt")
    )
    assert (ours.status, theirs.status) == ("converged", "converged")
    assert rates(ours, "cars")[:2].sum(axis=0).max() == pytest.approx(100)
    for vehicles in ("cars", "trucks"):
        assert rates(ours, vehicles) == pytest.approx(rates(theirs, vehicles), abs=0.01)


def test_cooling_solves_a_small_dispersion_and_a_warning_names_a_safe_one(instances):
    heavy = toolkit.read(instances / "nguyen-dupuis-heavy.xml")
    small = toolkit.solve(heavy, "due", dispersion=8, steps=4)
    assert (small.status, small.method) == ("converged", "logit+cooling")
    assert not small.agreement["agree"] and "too small" in small.warnings[0]
    safe = toolkit.solve(heavy, "due", dispersion=small.agreement["agree_at"], steps=4)
    assert safe.agreement["agree"] and not safe.warnings


def test_generated_paths_are_reported_and_do_not_depend_on_the_trucks(monkeypatch, tmp_path):
    monkeypatch.setattr(routes, "MAX_PATHS_PER_PAIR", 1)
    times = {"short": 2.0, "middle": 3.0, "endless": 90.0}
    arcs = tuple(Arc(name, "a", "b", time, 0.01) for name, time in times.items())
    instance = Traffic(
        Horizon(0, 12, 6), Arrival(10, "linear", 0.5, 2), arcs, (Demand("a", "b", 900, 90),)
    )
    selfish, even = (toolkit.solve(instance, dispersion=1, trucks=t) for t in ("selfish", "even"))
    assert [path["arcs"] for path in selfish.paths] == [["short"], ["middle"]]
    assert selfish.choice["paths"] == 2 and selfish.choice["path_set"] == even.choice["path_set"]

    bans = "short middle", "short middle endless"
    policy = toolkit.policy(instance, "due", dispersion=1, ban=bans, steps=2)
    assert policy.choice["paths"] == 3 and policy.bans[0]["verdict"] == "worse"
    assert policy.bans[1]["status"] == "skipped"


def test_the_flag_overrides_the_file(cli, two_roads, tmp_path):
    toolkit.write(replace(two_roads, dispersion=1.5), file := tmp_path / "logit.xml")
    ran = cli("solve", file)
    assert ran.code == 0 and "Path set" in ran.out and "3, which agree" in ran.out
    assert "Path set" not in cli("solve", file, "--dispersion", 0).out


@pytest.mark.parametrize(
    ("flags", "reason"),
    [
        (["--dispersion", 1, "--method", "fixed-point"], "strict equilibrium"),
        (["--dispersion", 1e-300], "too small"),
        (["--dispersion", -1], "at least 0"),
        (["--checks", 5], "logit equilibrium"),
        (["--whole-trucks"], "has none"),
        (["--model", "mpo", "--routes-per-pair", 1], "--whole-trucks"),
        (["--model", "mpo", "--dispersion", 1, "--plan-for", "replay"], "strict equilibria"),
    ],
)
def test_refusals(cli, instances, flags, reason):
    ran = cli("solve", instances / "two-roads.xml", *flags)
    assert ran.code == 2 and reason in ran.err
