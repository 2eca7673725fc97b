"""The methods for large auctions, forced onto small random ones and held to the plain model."""

import os
import random
import time
from dataclasses import replace

import numpy as np
import pytest

import toolkit
from formulations.auction import Auction, Bid, Carrier, Gamma, Lane, UncertaintySet
from formulations.auction.rules import ExclusiveLanes, Winners, Xor, business
from formulations.stopping import Stopped, checkpoint
from toolkit.api.instances import DOMAINS
from toolkit.api.solving import solve_in
from toolkit.auction.case import Case
from toolkit.auction.methods import mean_volumes, robust
from toolkit.auction.methods.mean_volumes import TwoStage
from toolkit.auction.options import AuctionOptions, SampledOptions
from toolkit.auction.recourse import linear_program
from toolkit.auction.recourse.evaluator import RecourseEvaluator
from toolkit.auction.recourse.narrowing import undominated
from toolkit.auction.scenarios import Stream, draw
from toolkit.runtime.plugins import load
from toolkit.runtime.run import Run
from toolkit.solvers.search import clique, separable, structured

REPEATS = int(os.environ.get("FREIGHTOPT_FUZZ", "1"))
FIVE_RULES = (
    Winners(max=4),
    business.IncumbentVolume(min_share=0.2),
    business.VolumeLimit(lane_groups=("big",), per="carrier-lane", max_share=0.7),
    business.VolumeLimit(max=250),
    business.WinnerLimit(lane_groups=("big",), per="lane", min=2),
)
RULE_SETS = [
    (),
    (business.PriceAdjustment(carriers=("C0",), factor=0.8),),
    (Winners(max=3),),
    FIVE_RULES,
    (business.WinnerFee(amount=900), business.SpendLimit(max_share=0.4)),
    (Winners(min=5, max=5), business.VolumeLimit(per="carrier-lane", max_share=0.6)),
]


def tender(seed, rules=(), lanes=14, minimums=0.0):
    """Seven carriers bid on single lanes, with capacities, and on a few packages."""
    rng, bids, made = random.Random(seed), {f"C{j}": [] for j in range(7)}, []

    def offer(carrier, held, volume):
        least = volume * rng.choice([0.3, 0.9]) * (rng.random() < minimums)
        price = round(sum(rng.gauss(100, 12) for _ in held) * (0.85 if held[1:] else 1))
        most = max(least, volume * rng.choice([0.3, 0.5, 1, 1.5]))
        terms = {"price": price, "min_volume": least, "max_volume": most, "shortage_penalty": 40}
        bids[carrier].append(Bid(carrier=carrier, id=str(len(bids[carrier])), lanes=held, **terms))

    for i in range(lanes):
        volume, bidders = rng.randint(10, 90), rng.sample(list(bids), 5)
        made.append(
            Lane(id=f"L{i}", volume=volume, spot_price=125, shortage_penalty=10,
                 std_dev=volume / 4, deviation=volume / 2, distribution=Gamma(),
                 incumbent=bidders[0], groups=("big",) if i < 3 else ())
        )  # fmt: skip
        for carrier in bidders:
            offer(carrier, (f"L{i}",), volume)
    for _ in range(lanes // 3):
        offer(rng.choice(list(bids)), tuple(i.id for i in rng.sample(made, rng.randint(2, 3))), 30)
    carriers = tuple(Carrier(id=j, bids=tuple(own)) for j, own in bids.items())
    return Auction(lanes=tuple(made), carriers=carriers, rules=tuple(rules), model="r2", base="r2")


def cases(rule_sets):
    return [(n, rule_sets[n % len(rule_sets)]) for n in range(REPEATS * len(rule_sets))]


def same(one, other):
    assert one.status == other.status != "limit"
    assert one.objective == (other.objective and pytest.approx(other.objective, rel=2e-6))


@pytest.fixture(autouse=True)
def as_if_large(monkeypatch):
    monkeypatch.setattr(structured, "MIN_SWITCHED", 1)
    monkeypatch.setattr(linear_program, "MANY_VOLUMES", 1)
    monkeypatch.setattr(linear_program, "LARGE", 60)
    monkeypatch.setattr(mean_volumes, "MIN_LANES", 1)
    monkeypatch.setattr(clique, "COLUMNS", range(2, 500))


@pytest.mark.parametrize(("seed", "rules"), cases(RULE_SETS))
@pytest.mark.parametrize("model", ["r2", "r1", "b"])
def test_known_volumes(seed, rules, model):
    auction = tender(seed, rules, minimums=0.1 * (seed % 5 == 0))
    auto = toolkit.solve(auction, model)
    same(auto, toolkit.solve(auction, model, "plain"))
    if rules == (Winners(max=3),):
        assert auto.method == "lagrangian"
        assert all(award["volume"] > 0 for award in auto.awards)


@pytest.mark.parametrize("seed", range(3))
def test_the_lagrangian_bound_holds_at_a_loose_gap(seed):
    auction = tender(seed, FIVE_RULES, lanes=20)
    loose, exact = toolkit.solve(auction, gap=0.01), toolkit.solve(auction, method="plain", gap=0)
    assert (loose.method, loose.status) == ("lagrangian", "optimal")
    assert loose.bound <= exact.objective * (1 + 1e-9) <= loose.objective * (1 + 2e-9)


def test_bids_are_left_out_only_where_no_rule_could_need_them():
    def kept(rules):
        case = Case.of(tender(0, rules), AuctionOptions(model="r2"))
        return undominated(case, np.array([lane.volume for lane in case.auction.lanes]))

    assert len(kept(())) < len(tender(0).bids) / 2
    assert kept((Winners(min=7),)) is None


@pytest.mark.parametrize(("seed", "rules"), cases(RULE_SETS))
def test_sampled_volumes(seed, rules):
    auction = tender(seed, rules, lanes=6, minimums=0.3 * (seed % 2))
    options = {"scenarios": 12, "base": ["r2", "r2", "r1"][seed // 2 % 3]}
    exact = toolkit.solve(auction, "m", "extensive", **options)
    same(toolkit.solve(auction, "m", **options), exact)

    case = Case.of(auction, SampledOptions(model="m", **options))
    stages = TwoStage(RecourseEvaluator(case), draw(auction, 12, 0, Stream.SOLVE), Run())
    if exact.objective is not None:
        jensen, halves, finer = (stages.solve(cells, 0.0, Run()).bound for cells in (1, 2, 12))
        assert jensen < halves * (1 + 1e-9) < finer * (1 + 2e-9) < exact.objective * (1 + 1e-7)
        assert exact.objective - finer <= 0.8 * (exact.objective - jensen)


@pytest.mark.parametrize(("seed", "rules"), cases([*RULE_SETS, (business.VolumeLimit(max=420),)]))
@pytest.mark.parametrize("base", ["r2", "r1", "b"])
def test_groups_cost_what_the_whole_program_does(seed, rules, base, monkeypatch):
    auction = tender(seed, rules, minimums=0.2)
    case, sample = Case.of(auction, SampledOptions(model="m", base=base)), draw(auction, 40, 0, 0)
    accepted = tuple(k for k in range(len(auction.bids)) if k % 4)
    by_groups = RecourseEvaluator(case).evaluate(accepted, sample).cost
    monkeypatch.setattr(linear_program, "MANY_VOLUMES", np.inf)
    monkeypatch.setattr(linear_program, "LARGE", np.inf)
    assert by_groups == pytest.approx(RecourseEvaluator(case).evaluate(accepted, sample).cost)


def test_groups_serve_a_cost_term_with_no_general_solver(instances, monkeypatch):
    def with_co2(item):
        return replace(item, data={"co2": str(len(item.id) + (item.id == "3"))})

    auction = tender(1)
    rule = load(DOMAINS["auction"], [instances / "carbon_price.py"])[0]["carbon-price"](price=9)
    carriers = tuple(replace(c, bids=tuple(map(with_co2, c.bids))) for c in auction.carriers)
    lanes = tuple(map(with_co2, auction.lanes))
    auction = replace(auction, lanes=lanes, carriers=carriers, rules=(rule,))
    exact = toolkit.solve(auction, "m", "extensive", scenarios=12, solver_options={"threads": 1})
    solved, solve = [], separable.Separable.solve
    monkeypatch.setattr(
        separable.Separable, "solve", lambda *a: solved.append(solve(*a)) or solved[-1]
    )
    auto = toolkit.solve(auction, "m", scenarios=12)
    same(auto, exact)
    assert auto.costs["rules"] == pytest.approx(exact.costs["rules"])
    assert solved
    assert all(optimal.all() for _, optimal in solved)


@pytest.mark.parametrize(("seed", "rules"), cases([(), (Xor(),), (Xor(), Winners(max=2))]))
@pytest.mark.slow
def test_dense_packages(seed, rules):
    rng = random.Random(seed)
    lanes = tuple(Lane(id=str(i), volume=1, spot_price=10, shortage_penalty=0) for i in range(40))

    def bid(j, k):
        held = tuple(i.id for i in rng.sample(lanes, rng.randint(4, 9)))
        price = len(held) * rng.randint(4, 11)
        return Bid(carrier=j, id=str(k), lanes=held, price=price, min_volume=1, max_volume=1)

    carriers = tuple(Carrier(id=j, bids=tuple(bid(j, k) for k in range(15))) for j in "ABCDEF")
    auction = Auction(lanes=lanes, carriers=carriers, rules=(ExclusiveLanes(), *rules))
    plain = toolkit.solve(auction, "r1", "plain")
    for moves in (0, 50):  # with no tabu search before it, the exact search must find it alone
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(clique, "MOVES_PER_COLUMN", moves)
            auto = toolkit.solve(auction, "r1")
        assert auto.method == "clique"
        same(auto, plain)


@pytest.mark.parametrize(
    ("seed", "rules"), cases([(ExclusiveLanes(),), (Xor(),), (Winners(max=2),)])
)
@pytest.mark.parametrize("base", ["r2", "r1"])
def test_the_budget_set(seed, rules, base):
    within = UncertaintySet("budget", [2, 1, 1.5][seed // 2 % 3])
    auction = replace(tender(seed, rules, lanes=4, minimums=0.7), robust=within, base=base)
    same(toolkit.solve(auction, "ro"), toolkit.solve(auction, "ro", "p7"))


@pytest.mark.parametrize("seed", range(2))
def test_free_bids_need_no_master_in_a_budget_set(seed):
    auction = replace(tender(seed, lanes=4), robust=UncertaintySet("budget", 1.5))
    auto = toolkit.solve(auction, "ro")
    same(auto, toolkit.solve(auction, "ro", "p7"))
    assert not auto.get("rounds")


@pytest.mark.parametrize("model", ["r2", "m", "ro"])
def test_a_stop_does_not_wait_for_a_model_to_be_built(model, monkeypatch):
    run = Run()

    def endless(*_):
        run.interrupt()
        for _ in range(6000):
            time.sleep(0.01)
            checkpoint()
        return "it was never built"

    monkeypatch.setattr(linear_program, "_general", endless)
    monkeypatch.setattr("toolkit.runtime.run.AFTER_AN_INTERRUPT", 0.1)
    auction = replace(tender(0, FIVE_RULES), robust=UncertaintySet("budget", 1))
    result = solve_in(run, auction, {"model": model})
    assert (result.status, result.objective, result.awards) == ("limit", None, [])


def test_a_worst_case_that_is_not_proved_is_not_passed_off_as_one(monkeypatch):
    def out_of_time(self, accepted, run):
        run.interrupt()
        raise Stopped

    monkeypatch.setattr(robust.WorstCase, "of", out_of_time)
    result = toolkit.solve(tender(0, (Winners(max=3),)), "ro", robust_set="budget", gamma=2)
    assert (result.status, result.objective, result.gap) == ("limit", None, None)
    assert result.worst_case is None
    assert result.awards
    assert any("worst case is not proved" in warning for warning in result.warnings)


def test_an_award_that_is_not_priced_has_no_objective(monkeypatch):
    def out_of_time(self, volumes, run):
        run.interrupt()
        raise Stopped

    monkeypatch.setattr(linear_program.ScenarioSolver, "solve", out_of_time)
    result = toolkit.solve(tender(0, (Winners(max=3),)), "m", scenarios=50)
    assert (result.status, result.objective, bool(result.awards)) == ("limit", None, True)
    assert any("not priced" in warning for warning in result.warnings)
