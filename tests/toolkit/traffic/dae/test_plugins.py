"""Traffic plug-ins and the example scripts, each checked by the compiled engine."""

import runpy
from dataclasses import replace
from itertools import product

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import brentq

import toolkit
from formulations import traffic
from formulations.rules import Rule
from formulations.traffic import (
    ArcLimit,
    ArrivalPenalty,
    DelayModel,
    Demand,
    Departure,
    Horizon,
    Toll,
)


def flows(result):
    """In car equivalents, since cars and trucks can swap places in a strict equilibrium."""
    return np.array([np.add(path["cars"], np.multiply(2, path["trucks"])) for path in result.paths])


def with_cars(instance, cars):
    return replace(instance, demands=(replace(instance.demands[0], cars=cars),))


def against(instance, result, trucks=None):
    """The engine's equilibrium of the cars against a result's trucks, or other rates."""
    trucks = [path["trucks"] for path in result.paths] if trucks is None else trucks
    given = tuple(
        Departure(path["demand"], tuple(path["arcs"]), trucks=tuple(rates))
        for path, rates in zip(result.paths, trucks, strict=True)
    )
    return toolkit.solve(replace(instance, departures=given), "due", steps=1, gap=1e-9, checks=1)


def moves(result, demand):
    """The plans in which a tenth of one busy slot's trucks of a demand go to another slot."""
    trucks = np.array([path["trucks"] for path in result.paths])
    rows = [n for n, path in enumerate(result.paths) if path["demand"] == demand]
    slots = list(product(rows, range(trucks.shape[1])))
    source = max(slots, key=trucks.__getitem__)
    for target in slots:
        moved = trucks.copy()
        moved[source] -= trucks[source] / 10
        moved[target] += trucks[source] / 10
        yield moved


@pytest.fixture
def short(two_roads):
    return replace(two_roads, horizon=Horizon(6.0, 18.0, 4), dispersion=1.0)


@pytest.mark.parametrize("dispersion", [0.0, 1.0])
@pytest.mark.parametrize("period", [{}, {"start": 9.0, "end": 14.0}])
@pytest.mark.parametrize("arc", ["bridge", "quay"])
def test_a_shadow_price_as_a_toll_gives_the_same_flows(two_roads, arc, period, dispersion):
    instance = replace(
        two_roads,
        dispersion=dispersion,
        car_value_of_time=2.0,
        truck_value_of_time=2.0 + dispersion,
    )
    most = 150.0 if period else 400.0 if arc == "bridge" else 1500.0
    limited = toolkit.solve(instance, rules=[ArcLimit(arcs=(arc,), max=most, **period)], steps=2)
    assert limited.status == "converged" and limited.reloaded["gap"] < 1e-5
    ((rule, key, price, _),) = (entry.values() for entry in limited.shadow_prices)
    assert (rule, key) == ("arc-limit", arc) and limited.toll_revenue["total"] == 0
    if most > 1400:
        assert price == pytest.approx(0, abs=1e-5)
        return
    toll = Toll(arcs=(arc,), amount=price, **period)
    tolled = toolkit.solve(instance, rules=[toll], steps=2, gap=1e-9)
    assert price > 0.1 and flows(tolled) == pytest.approx(flows(limited), abs=0.01)
    if dispersion:
        assert tolled.toll_revenue["total"] == pytest.approx(price * most, rel=1e-4)


def test_a_curve_over_a_limit_goes_to_ipopt(two_roads):
    curve = toolkit.curve(two_roads, "arc-limit arcs=bridge max=300,400", steps=1)
    for point in curve.points:
        alone = toolkit.solve(
            two_roads, rules=[f"arc-limit arcs=bridge max={point['value']}"], steps=1
        )
        assert point["objective"] == pytest.approx(alone.objective)


def test_a_limit_in_a_file_a_game_and_a_report(cli, instances, tmp_path):
    rule = "--rule", "arc-limit arcs=bridge max=400"
    file = instances / "two-roads.xml"
    ran = cli("solve", file, *rule, "--model", "mpo", "--steps", "1", "--output", tmp_path / "out")
    assert ran.code == 0 and "Shadow prices" in ran.out
    bridge = toolkit.read_result(tmp_path / "out/result.json").arcs[0]
    assert bridge["cars"] + bridge["trucks"] <= 400 + 1e-3
    assert cli("export", file, *rule, "--output", tmp_path / "limit.nl").code == 0
    for arguments, reason in [
        (["solve", file, "--model", "load"], "nobody chooses"),
        (["solve", file, "--model", "mpo", "--method", "annealing"], "limits the equilibrium"),
    ]:
        ran = cli(*arguments, *rule)
        assert ran.code == 2 and reason in ran.err


@pytest.mark.parametrize("limit", ["quay max=1400", "bridge max=0 vehicles=trucks"])
def test_a_limit_that_costs_nobody_anything_has_no_price(two_roads, limit):
    result = toolkit.solve(two_roads, rules=[f"arc-limit arcs={limit}"], steps=1)
    assert result.status == "converged" and result.shadow_prices[0]["price"] < 1e-3


class BusyBridge(Rule):
    name = "busy-bridge"
    stage = "equilibrium"
    exactly: bool

    def rows(self, instance, model):
        cars = model.entries("bridge", "cars")
        yield "cars", cars == 1000 if self.exactly else cars >= 1000


@pytest.mark.parametrize("exactly", [False, True])
def test_a_lower_limit_pays_travellers(two_roads, exactly):
    result = toolkit.solve(two_roads, rules=[BusyBridge(exactly=exactly)], steps=1)
    assert result.status == "converged" and result.arcs[0]["cars"] == pytest.approx(1000)
    assert result.shadow_prices[0]["price"] < 0 and result.reloaded["gap"] < 1e-5


def test_a_delay_with_a_fractional_power(two_roads):
    class Bpr(DelayModel):
        def delay(self, arc, x):
            return arc.free_flow_time * (1 + 0.15 * (x / 300) ** 2.5)

    result = toolkit.solve(replace(two_roads, link_model=Bpr()), steps=1, dispersion=1.0)
    quay = result.arcs[2]
    assert result.status == "converged"
    assert quay["peak_delay"] == pytest.approx(2 * (1 + 0.15 * (quay["peak_volume"] / 300) ** 2.5))


def test_a_limit_that_nobody_can_keep_is_infeasible(two_roads):
    result = toolkit.solve(two_roads, rules=["arc-limit arcs=quay max=100"], steps=1)
    assert result.status == "infeasible"


class TrucksOnTheBridge(Rule):
    name = "bridge-wear"
    stage = "leader"

    def cost_term(self, instance, model):
        return 0.5 * model.entries("bridge", "trucks")


def test_a_leaders_cost_term_acts_as_its_toll_would(short):
    charged = toolkit.solve(short, "utc", rules=[TrucksOnTheBridge()], steps=1)
    toll = Toll(arcs=("bridge",), amount=0.5, vehicles=("trucks",))
    tolled = toolkit.solve(short, "utc", rules=[toll], steps=1)
    assert charged.cost_terms == pytest.approx(0.5 * charged.arcs[0]["trucks"])
    assert charged.objective == pytest.approx(
        tolled.objective + tolled.toll_revenue["total"], rel=1e-4
    )


def test_an_assembled_model_must_count_a_cost_term(short):
    m = pyo.ConcreteModel()
    traffic.add_departures(m, replace(short, rules=(TrucksOnTheBridge(),)))
    traffic.add_loading(m)
    traffic.add_costs(m)
    traffic.add_equilibrium(m, "cars")
    traffic.add_leader(m)
    m.aim = pyo.Objective(expr=m.class_cost["trucks"])
    with pytest.raises(toolkit.InputError, match=r"Add rules\.bridge_wear\.cost_term"):
        toolkit.solve(m, steps=1)
    m.aim.expr += m.rules.bridge_wear.cost_term
    built = toolkit.solve(short, "utc", rules=[TrucksOnTheBridge()], steps=1)
    assert toolkit.solve(m, steps=1).model_objective == pytest.approx(built.objective, rel=1e-4)


class QuietQuay(Rule):
    name = "quiet-quay"
    stage = "leader"
    most: float

    def rows(self, instance, model):
        yield "volume", model.volume("quay", 18.0) <= self.most
        yield "entries", model.entries("quay", "trucks", 12.0, 15.0) <= 10


def test_a_leader_sees_volumes_and_entries(short):
    free = toolkit.solve(short, "mpo", steps=1)
    most = 0.99 * free.arcs[2]["volume"][4]
    result = toolkit.solve(short, "mpo", rules=[QuietQuay(most=most)], steps=1)
    assert result.status == "converged" and result.objective > free.objective
    assert result.arcs[2]["volume"][4] <= most + 0.01
    toll = Toll(arcs=("quay",), amount=1e-6, vehicles=("trucks",), start=12.0, end=15.0)
    assert against(replace(short, rules=(toll,)), result).toll_revenue["total"] <= 10.01e-6


class Convex(DelayModel):
    def delay(self, arc, x):
        return arc.free_flow_time + arc.slope * x + 1e-5 * x**2


class Doubled(DelayModel):
    def delay(self, arc, x):
        return arc.free_flow_time + 2 * arc.slope * x


def test_a_delay_function_of_ones_own(two_roads):
    convex = replace(two_roads, link_model=Convex())
    for result in toolkit.solve(convex, steps=1), toolkit.solve(toolkit.build(convex, steps=1)):
        assert result.status == "converged" and round(result.objective) == 13_431
        assert result.link_model == "Convex" and result.refined is None
    own = toolkit.solve(replace(two_roads, link_model=Doubled()), steps=2)
    arcs = tuple(replace(arc, slope=2 * arc.slope) for arc in two_roads.arcs)
    engine = toolkit.solve(replace(two_roads, arcs=arcs), steps=2, gap=1e-9)
    assert own.objective == pytest.approx(engine.objective, rel=1e-5)
    for key in "travel_times", "peak_delay", "volume":
        mine, theirs = (np.ravel(result.arcs[2][key])[:12] for result in (own, engine))
        assert mine == pytest.approx(theirs, rel=1e-3, abs=1e-3)


class Steep(ArrivalPenalty):
    name = "steep"

    def early(self, arrival, by):
        return 3 * arrival.early * by**2

    def late(self, arrival, by):
        return 3 * arrival.late * by**2


def test_a_penalty_of_ones_own(two_roads):
    named = replace(two_roads, arrival=replace(two_roads.arrival, penalty="steep"))
    with pytest.raises(toolkit.InputError, match='no traffic penalty "steep"'):
        toolkit.solve(named)
    own = toolkit.solve(replace(named, extensions=(Steep,)), steps=2)
    steeper = replace(two_roads, arrival=replace(two_roads.arrival, early=0.12, late=0.24))
    assert own.objective == pytest.approx(
        toolkit.solve(steeper, steps=2, gap=1e-9).objective, rel=1e-5
    )


def test_a_plugin_names_a_delay_and_a_penalty(cli, instances, tmp_path):
    text = (instances / "two-roads.xml").read_text()
    text = text.replace("<arcs>", '<arcs model="convex">').replace("quadratic", "missed-shift")
    (file := tmp_path / "own.xml").write_text(text)
    plugin = "--plugin", instances / "convex_delay.py"
    assert "delay, queue, convex" in cli("models", *plugin).out
    assert 'no link model "convex"' in cli("solve", file).err
    ran = cli("solve", file, *plugin, "--steps", "1")
    assert ran.code == 0 and "convex is not compiled" in ran.out + ran.err
    toolkit.write(instance := toolkit.read(file, plugin[1]), file)
    assert toolkit.read(file, plugin[1]).link_model == instance.link_model
    ran = cli("solve", instances / "two-roads.xml", *plugin)
    assert ran.code == 0 and "--link-model convex would use it" in ran.out + ran.err


def test_a_delay_that_pyomo_cannot_take_is_refused(two_roads):
    class Kinked(DelayModel):
        def delay(self, arc, x):
            return arc.free_flow_time + max(x - 100, 0)

    with pytest.raises(toolkit.InputError, match=r"Kinked\.delay failed"):
        toolkit.solve(replace(two_roads, link_model=Kinked()))


def test_elastic_demand_is_the_engines_fixed_point(instances, two_roads):
    rules = ["elastic-demand at=5 slope=100"]
    elastic = toolkit.read(
        instances / "two-roads.xml", instances / "elastic_demand.py", rules=rules
    )

    def surplus(cars):
        result = toolkit.solve(with_cars(two_roads, cars), steps=2, gap=1e-9)
        return cars - 1200 + 100 * (result.demands[0]["least_cost"]["cars"] - 5)

    result = toolkit.solve(elastic, steps=2)
    assert result.status == "converged"
    assert result.demands[0]["cars"] == pytest.approx(
        brentq(surplus, 500, 1200, xtol=1e-3), rel=1e-5
    )


def test_a_cap_on_emissions(instances, short):
    def emitted(result):
        return 0.1 * 3.0 * sum(result.arcs[0]["volume"])

    free = toolkit.solve(short, "mpo", steps=1)
    kind = runpy.run_path(str(instances / "emissions_cap.py"))["EmissionsCap"]
    cap = kind(arc="bridge", rate=0.1, max=0.97 * emitted(free))
    capped = toolkit.solve(short, "mpo", rules=[cap], steps=1)
    assert capped.status == "converged" and capped.objective > free.objective
    assert emitted(against(short, capped)) == pytest.approx(cap.max, rel=1e-4)


@pytest.mark.slow
def test_neither_of_two_firms_gains_by_a_change(instances, short):
    rival = Demand("depot", "port", cars=0.0, trucks=300.0, arrival_time=18.0)
    market = replace(short, demands=(*short.demands, rival))
    result = runpy.run_path(str(instances / "two_firms.py"))["compete"](market, steps=1)
    for firm in 0, 1:
        costs = [
            against(market, result, plan).demands[firm]["costs"]["trucks"]
            for plan in moves(result, firm)
        ]
        assert min(costs) == pytest.approx(result.demands[firm]["costs"]["trucks"], rel=1e-5)


@pytest.mark.slow
def test_a_hedged_plan_beats_the_plan_for_either_day(instances, short):
    days = [(with_cars(short, 200.0), 0.6), (with_cars(short, 2400.0), 0.4)]
    hedged = runpy.run_path(str(instances / "hedged_plan.py"))["hedge"](days, steps=1)

    def expected(result, trucks=None):
        return sum(chance * against(day, result, trucks).objective for day, chance in days)

    assert hedged.status == "converged"
    assert hedged.model_objective == pytest.approx(best := expected(hedged), rel=1e-6)
    assert all(expected(toolkit.solve(day, "mpo", steps=1)) > best for day, _ in days)
    assert min(expected(hedged, plan) for plan in moves(hedged, 0)) == pytest.approx(best, rel=1e-7)
