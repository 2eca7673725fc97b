"""An instance made in Python is refused exactly when its file is."""

import math
import os
import pickle
import random
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

import toolkit
from formulations.auction import (
    Auction,
    AuctionRule,
    Beta,
    Bid,
    Carrier,
    Discrete,
    Lane,
    Rate,
    Scenario,
    UncertaintySet,
)
from formulations.auction.rules import Coverage, Winners, Xor
from formulations.auction.rules.business import PriceAdjustment
from formulations.rules import Rule
from formulations.traffic import (
    Arc,
    Arrival,
    Demand,
    Departure,
    Horizon,
    InitialVolume,
    Node,
    Path,
    Toll,
    Traffic,
    TruckBan,
)
from tests.enumeration import random_auction, with_terms
from tests.networks import diamond, one_arc
from toolkit import validation
from toolkit.api import solving as api
from toolkit.files.xml import auction as auction_xml
from toolkit.files.xml import traffic as traffic_xml
from toolkit.files.xml.document import write_xml
from toolkit.validation.conversion import checked_fields, classes_of

NUMBERS = (-1, 0, 0.5, 1, 1.5, 3, 40, 1e9, 1e15, math.nan, math.inf, "x", None)
WORDS = ("", "a b", "a\u00a0b", "zzz", "a", "b", "P", "1", "o", "d", "om", "r2", None)


def full_auction(seed=0):
    rules = Winners(min=1, max=2), Coverage(carriers=("P",), max=9), PriceAdjustment(add=-1)
    auction = with_terms(random_auction(seed, *rules, scenarios=2, robust=("budget", 1)), seed)
    a, b, c = auction.lanes
    b = replace(b, distribution=Beta(2, 3, 1, 9))
    c = replace(c, distribution=Discrete((1, 2), (0.5, 0.5)))
    return replace(auction, lanes=(a, b, c))


def full_traffic(seed=0):
    plain = diamond()
    return replace(
        plain,
        horizon=Horizon(0, 40, 3),
        arcs=(replace(plain.arcs[0], shape=(0, 0, 1, 1)), *plain.arcs[1:]),
        demands=(plain.demands[0], Demand("m", "d", 200, depart_from=1, depart_until=9)),
        nodes=(Node("o", 0, 0, through=False), Node("m")),
        paths=(Path("p", ("om", "md")), Path("q", ("on", "nd"))),
        departures=(Departure(0, ("om", "md"), trucks=(1, 2, 3)),) if seed % 2 else (),
        initial_volumes=(InitialVolume(("om", "mn"), 5),),
        rules=(TruckBan(arcs=("mn",), start=1, end=3), Toll(arcs=("om", "on"), amount=2)),
    )


def places(part, place=()):
    """Every field and item that a file spells out, with its value."""
    if isinstance(part, tuple):
        members = enumerate(part)
    elif is_dataclass(part):
        unwritten = {"line", "data", "source", "extensions", "link_model", "carrier", "demand"}
        unwritten |= {"lanes", "price"} if isinstance(part, Bid) and part.rates else set()
        members = ((f.name, getattr(part, f.name)) for f in fields(part) if f.name not in unwritten)
    else:
        return
    for key, value in members:
        yield (*place, key), value, part
        yield from places(value, (*place, key))


def changed(part, place, value):
    """A copy with the value at that place. What a file would imply is made to follow."""
    if not place:
        return value
    key, *rest = place
    if isinstance(part, tuple):
        return (*part[:key], changed(part[key], rest, value), *part[key + 1 :])
    new = {key: changed(getattr(part, key), rest, value)}
    if key == "rates":
        new |= {"lanes": (), "price": None}
    if isinstance(part, Carrier) and key == "id":
        new["bids"] = tuple(replace(bid, carrier=value) for bid in part.bids)
    return replace(part, **new)


def mutations(place, value, owner):
    """Other values, leaving out those that would be written as something else."""
    if place == ("departures",):  # a file adds up those on one path
        return []
    if isinstance(value, tuple):
        if place == ("demands",):  # departures refer to the first by its position
            return [value + value[:1], value[:1]]
        if isinstance(owner, Rule | Departure):
            return [value + value[:1], value[:1], value[::-1]]
        return [(), value[1:], value + value[:1], value[::-1]]
    if is_dataclass(value) or isinstance(value, bool) or place[-1] in ("distribution", "robust"):
        return []
    if place[-1] == "volumes":
        return ["equal", "by-lane"]
    pool = WORDS if isinstance(value, str) else NUMBERS
    if isinstance(owner, tuple):
        return [v for v in pool if v is not None and len(str(v).split()) == 1]
    if place[-1].startswith("max"):  # in Python, infinity stands for no limit
        pool = [v for v in pool if v != math.inf]
    if isinstance(owner, Rate | Bid):  # their constructors compare and add the numbers
        pool = [v for v in pool if v != "x" and (v is not None or place[-1] != "price")]
    if isinstance(owner, Rule) or place[-1] in ("cars", "name", "label"):
        return [v for v in pool if v is not None]
    return list(pool)


def outcome(work, *arguments):
    try:
        return work(*arguments)
    except toolkit.InputError:
        return None


@pytest.mark.parametrize(
    ("make", "xml"), [(full_auction, auction_xml), (full_traffic, traffic_xml)]
)
@pytest.mark.slow
def test_it_is_refused_exactly_when_its_file_is(tmp_path, make, xml):
    refused = []
    for seed in range(150 * int(os.environ.get("FREIGHTOPT_FUZZ", "1"))):
        rng, instance = random.Random(seed), make(seed % 4)
        choices = [(place, mutations(place, *rest)) for place, *rest in places(instance)]
        place, values = rng.choice([choice for choice in choices if choice[1]])
        value = rng.choice(values)
        instance = changed(instance, place, value)
        write_xml(xml.to_xml(instance), tmp_path / "a.xml")
        read, made = (
            outcome(toolkit.read, tmp_path / "a.xml"),
            outcome(api.valid_instance, instance),
        )
        assert (made is None) == (read is None), (seed, place, value)
        assert made == read, (seed, place, value)
        refused.append(made is None)
    assert 0.2 < sum(refused) / len(refused) < 0.8


@pytest.mark.parametrize("kind", [Auction, Traffic])
def test_the_schema_declares_every_field(kind):
    """So a field that is added later cannot go unchecked."""
    waiting, undeclared = [kind], set()
    while waiting:
        declared = checked_fields(kind := waiting.pop())
        undeclared |= {field.name for field in fields(kind)} - {field.name for field in declared}
        waiting += [k for field in declared if not field.is_plain for k in classes_of(field)]
    assert undeclared <= {"data", "line", "source", "rules", "extensions", "link_model"}


def test_all_faults_come_at_once_each_with_its_owner():
    auction = random_auction(0, Winners(max=-1), Coverage(carriers=("Z",), max=1), scenarios=1)
    for place, value in [
        (("lanes", 0, "volume"), -5),
        (("lanes", 1, "spot_price"), math.nan),
        (("lanes", 2, "distribution", "low"), 99),
        (("carriers", 0, "bids", 1, "id"), "1"),
        (("carriers", 1, "bids", 0, "lanes"), ("a", "z")),
        (("carriers", 1, "bids", 1, "price"), "12"),
        (("carriers", 2, "bids", 0, "carrier"), "P"),
        (("scenarios", 0), Scenario((1, 2))),
        (("robust",), UncertaintySet("box", 1)),
    ]:
        auction = changed(auction, place, value)
    with pytest.raises(toolkit.InputError) as caught:
        toolkit.check(auction)
    starts = [
        'lane "a": volume=-5 is not valid',
        'lane "b": spot_price=nan is not valid',
        'bid "2" of carrier "Q": price=\'12\' is not valid',
        'distribution of lane "c": low (99) is above high',
        'bid "1" of carrier "P": the id is already used in carriers[0].bids[0]',
        'bid "1" of carrier "Q": there is no lane "z"',
        'bid "1" of carrier "R": its carrier is "P"',
        "scenarios[0]: it has 2 volumes for 3 lanes",
        'robust: there is no auction set "box"',
        'rules[0], rule "winners": max=-1 is not valid',
        'rules[1], rule "coverage": there is no carrier "Z"',
    ]
    messages = sorted(problem.message for problem in caught.value.problems)
    assert len(messages) == len(starts)
    assert all(map(str.startswith, messages, sorted(starts))), messages


@pytest.mark.parametrize(
    ("make", "place", "value", "said"),
    [
        (full_auction, ("lanes", 1), {"id": "b"}, r"lanes\[1\]=.* class Lane"),
        (full_auction, ("lanes",), iter([]), "a list or a tuple"),
        (full_auction, ("lanes", 0, "id"), 1.5, r"lanes\[0\]: id=1.5 .* text or an int"),
        (full_auction, ("lanes", 0, "id"), " a", "without white space"),
        (full_auction, ("lanes", 0, "volume"), True, "volume=True is not valid"),
        (full_auction, ("lanes", 0, "volume"), 10**400, "below 1e15"),
        (full_auction, ("lanes", 0, "groups"), ("far east",), r"groups\[0\]='far east'"),
        (full_auction, ("lanes", 0, "distribution"), "gamma", "Uniform or Beta"),
        (full_auction, ("carriers", 0, "bids", 0, "volumes"), "each", "equal, by-lane"),
        (full_auction, ("rules", 0), "winners max=3", "Give a Rule"),
        (full_auction, ("rules", 0), Xor, "Give a Rule"),
        (full_auction, ("rules", 0), TruckBan(arcs=("a",)), 'no stage "network"'),
        (full_traffic, ("horizon",), None, "class Horizon"),
        (full_traffic, ("link_model",), "jam", "delay, queue"),
        (full_traffic, ("rules", 1), Toll(arcs=(), amount=None), "(?s)arcs=.*amount=None"),
        (full_traffic, ("demands", 1, "cars"), None, 'from "m" to "d": cars=None'),
        (full_traffic, ("departures",), [Departure(2, ("md",), (1, 1, 1))], "no demand 2"),
        (full_traffic, ("departures",), [Departure(0, ("md",), (1, 1, 1))], "no path for"),
        (full_traffic, ("departures",), [Departure(1, ("md",))], "neither cars nor trucks"),
    ],
)
def test_faults_that_only_python_can_make(make, place, value, said):
    with pytest.raises(toolkit.InputError, match=said):
        toolkit.check(changed(make(), place, value))


def test_every_entry_point_refuses(tmp_path):
    auction = random_auction(0)
    result, bad = toolkit.solve(auction), changed(auction, ("lanes", 0, "volume"), -1)
    for call in (
        lambda: toolkit.check(bad),
        lambda: toolkit.build(bad),
        lambda: toolkit.solve(bad),
        lambda: toolkit.export(bad, tmp_path / "a.lp"),
        lambda: toolkit.write(bad, tmp_path / "a.xml"),
        lambda: toolkit.evaluate(bad, [result]),
        lambda: toolkit.write_letters(bad, result, tmp_path),
        lambda: toolkit.curve(bad, "winners max=1-2"),
        lambda: toolkit.policy(one_arc(slope=-1)),
        lambda: toolkit.solve(auction, rules=[Winners(max=-1)]),
    ):
        with pytest.raises(toolkit.InputError, match="=-1 is not valid"):
            call()
    assert not list(tmp_path.iterdir())


def test_lists_numpy_values_and_int_ids_give_what_the_file_gives(tmp_path):
    ids, volumes = np.array([7, 8]), np.array([10, 20], np.int32)
    terms = {"spot_price": np.float32(9), "shortage_penalty": 0, "name": None}
    lanes = [Lane(id=i, volume=d, **terms) for i, d in zip(ids, volumes, strict=True)]
    bid = Bid(
        carrier=1, id=np.int64(2), lanes=ids, price=np.float64(4), min_volume=0, max_volume=10
    )
    auction = Auction(
        lanes=lanes,
        carriers=[Carrier(id=1, bids=[bid], groups={"b", "a"})],
        scenarios=[Scenario(volumes)],
        rules=[Coverage(carriers=np.array([1]), max=np.int64(100))],
    )
    result = toolkit.solve(auction, rules=[Coverage(carriers=[1], max=np.float32(50))])
    assert result.objective == pytest.approx(10 * 4 + 10 * 9)
    assert (result.awards[0]["carrier"], result.awards[0]["bid"]) == ("1", "2")
    toolkit.write(auction, tmp_path / "a.xml")
    assert toolkit.read(tmp_path / "a.xml") == api.valid_instance(auction)
    assert auction.lanes is lanes

    arcs, demands = [Arc(0, 1, 2, 10, 0)], [Demand(1, 2, np.int64(500))]
    traffic = Traffic(Horizon(0, 40, 4.0), Arrival(30, "linear", 1, 2), arcs, demands)
    toolkit.write(traffic := replace(traffic, link_model="queue"), tmp_path / "b.xml")
    assert toolkit.check(traffic) == toolkit.check(tmp_path / "b.xml")


def test_an_id_may_hold_half_of_a_surrogate_pair():
    """Python makes those of the bytes in a file's name that it cannot decode."""
    auction = Auction(lanes=(Lane(id="a\udcff", name="b\udcff"),), carriers=())
    assert api.valid_instance(auction) is auction


def test_an_infinite_upper_limit_is_no_limit():
    def limited(most):
        auction = random_auction(0, Coverage(min=1, max=most))
        return changed(auction, ("carriers", 0, "bids", 0, "max_volume"), most)

    assert api.valid_instance(limited(math.inf)) == limited(None)
    traffic = changed(diamond(), ("demands", 0, "max_rate"), np.inf)
    assert api.valid_instance(traffic) == diamond()
    with pytest.raises(toolkit.InputError, match="volume=inf is not valid"):
        toolkit.check(changed(random_auction(0), ("lanes", 0, "volume"), math.inf))


def test_a_rule_may_have_parameters_that_no_file_could_give():
    class Odd(AuctionRule):
        name, stage = "odd", "award"
        table: dict
        towns: tuple[str, ...]
        most: float = math.inf
        least: float | None = 1

        def rows(self, auction, model):
            return ()

    rule = Odd(table={"a": 1}, towns=("New York",), least=None)
    assert api.valid_instance(random_auction(0, rule)).rules[0] is rule


def test_an_instance_is_validated_once_unless_it_can_change(instances, monkeypatch):
    checked, check = [], validation.auction.check
    monkeypatch.setattr(validation.auction, "check", lambda *a: checked.append(check(*a)))
    read = toolkit.read(instances / "three-lanes.xml", rules=["xor"])
    toolkit.solve(pickle.loads(pickle.dumps(read)), without="winners", rule_costs=True)
    assert not checked
    made = random_auction(0)
    toolkit.curve(made, "winners max=1-3", rules=["xor"], jobs=1)
    toolkit.solve(made)
    assert len(checked) == 1
    lanes = list(made.lanes)
    toolkit.check(listed := replace(made, lanes=lanes))
    lanes[0] = replace(lanes[0], volume=-1)
    with pytest.raises(toolkit.InputError, match="volume=-1"):
        toolkit.check(listed)


def test_a_flood_of_faults_is_cut_short():
    lanes = [Lane(id=str(n), volume=-1) for n in range(1500)]
    with pytest.raises(toolkit.InputError, match="and 500 more"):
        toolkit.check(Auction(lanes=lanes, carriers=()))
