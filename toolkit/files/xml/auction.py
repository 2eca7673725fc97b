"""Maps ``<auction>`` files to ``Auction`` and back, and checks them for meaning."""

from collections import Counter
from collections.abc import Collection
from dataclasses import fields
from typing import Any

from formulations.auction import data
from formulations.auction.data import Auction, Bid, Carrier, Lane, Scenario, UncertaintySet
from formulations.errors import suggest
from formulations.rules import spell
from toolkit.files.xml.document import Document, add, add_rules, new_root
from toolkit.files.xml.validation import Element

DISTRIBUTIONS: dict[str, Any] = {
    "uniform": data.Uniform,
    "beta": data.Beta,
    "gamma": data.Gamma,
    "normal": data.Normal,
    "discrete": data.Discrete,
}


def from_xml(document: Document) -> Auction:
    root = document.root
    lanes, carriers = root.findall("lanes/lane"), root.findall("carriers/carrier")
    document.unique(lanes)
    document.unique(carriers)
    lane_ids = dict.fromkeys(document.text(lane, "id") for lane in lanes)
    carrier_ids = dict.fromkeys(document.text(carrier, "id") for carrier in carriers)
    if carriers and root.find("carriers/carrier/bid") is None:
        document.problem(root, "no carrier has a bid", "Add at least one <bid>.")
    robust = None
    if (element := root.find("robust")) is not None:
        robust = UncertaintySet(document.text(element, "set"), document.number(element, "gamma"))
    return Auction(
        name=root.get("name", ""),
        model=document.text(root, "model"),
        base=document.text(root, "base"),
        lanes=tuple(_lane(document, lane, carrier_ids) for lane in lanes),
        carriers=tuple(_carrier(document, carrier, lane_ids) for carrier in carriers),
        rules=document.rules(),
        scenarios=_scenarios(document, len(lanes)),
        robust=robust,
        source=document.source,
    )


def _lane(document: Document, element: Element, carriers: Collection[str]) -> Lane:
    incumbent = document.text(element, "incumbent")
    if incumbent and incumbent not in carriers:
        message = f'its incumbent "{incumbent}" is not a carrier'
        document.problem(element, message, suggest(incumbent, carriers))
    child = next(element.iterchildren(*DISTRIBUTIONS), None)
    return Lane(
        id=document.text(element, "id"),
        name=element.get("name", ""),
        volume=document.number(element, "volume"),
        spot_price=document.number(element, "spot-price"),
        shortage_penalty=document.number(element, "shortage-penalty"),
        std_dev=document.number(element, "std-dev"),
        deviation=document.number(element, "deviation"),
        distribution=None if child is None else _distribution(document, child),
        groups=document.words(element, "groups"),
        incumbent=incumbent,
        line=document.line(element),
    )


def _distribution(document: Document, element: Element) -> data.Distribution:
    kind = DISTRIBUTIONS[element.tag]
    if kind is not data.Discrete:
        document.ordered(element, "low", "high")
        return kind(*(document.number(element, item.name) for item in fields(kind)))
    values, chances = (document.numbers(element, name) for name in ("values", "probabilities"))
    if all(document.text(element, name, None) is not None for name in ("values", "probabilities")):
        if len(values) != len(chances):
            message = f"it has {len(values)} values and {len(chances)} probabilities"
            document.problem(element, message, "Give one probability for each value.")
        elif abs(sum(chances) - 1) > 1.001e-3:
            message = f"its probabilities sum to {spell(round(float(sum(chances)), 9))}"
            document.problem(element, message, "Make them sum to 1.")
    return data.Discrete(values, chances)


def _carrier(document: Document, element: Element, lanes: Collection[str]) -> Carrier:
    carrier, bids = document.text(element, "id"), element.findall("bid")
    document.unique(bids)
    known = set(lanes)
    return Carrier(
        id=carrier,
        name=element.get("name", ""),
        bids=tuple(_bid(document, bid, carrier, known) for bid in bids),
        groups=document.words(element, "groups"),
        line=document.line(element),
    )


def _bid(document: Document, element: Element, carrier: str, known: set[str]) -> Bid:
    bid = Bid(
        carrier=carrier,
        id=document.text(element, "id"),
        name=element.get("name", ""),
        lanes=document.words(element, "lanes"),
        price=document.number(element, "price"),
        min_volume=document.number(element, "min-volume"),
        max_volume=document.number(element, "max-volume"),
        shortage_penalty=document.number(element, "shortage-penalty"),
        total_price=document.number(element, "total-price"),
        line=document.line(element),
    )
    if len(known.intersection(bid.lanes)) < len(bid.lanes):
        for lane, count in Counter(bid.lanes).items():
            if lane not in known:
                few = len(document.problems) < 100  # a search for near names is slow
                remedy = suggest(lane, sorted(known)) if few else "Add it to <lanes>."
                document.problem(element, f'there is no lane "{lane}"', remedy)
            elif count > 1:
                document.problem(element, f'it repeats lane "{lane}"', "List each lane once.")
    if bid.min_volume:
        document.ordered(element, "min-volume", "max-volume")
    return bid


def _scenarios(document: Document, lanes: int) -> tuple[Scenario, ...]:
    elements = document.root.findall("scenarios/scenario")
    scenarios = []
    for element in elements:
        volumes = document.numbers(element, "volumes")
        if document.text(element, "volumes", None) is not None and len(volumes) != lanes:
            message = f"it has {len(volumes)} volumes for {lanes} lanes"
            document.problem(element, message, "Give one volume a lane, in the order of the lanes.")
        scenarios.append(Scenario(volumes, document.number(element, "weight", 1.0)))
    if scenarios and not any(scenario.weight for scenario in scenarios):
        document.problem(elements[0], "every weight is 0", "Make at least one weight positive.")
    return tuple(scenarios)


def to_xml(auction: Auction) -> Element:
    root = new_root("auction", name=auction.name, model=auction.model, base=auction.base)
    lanes, carriers = add(root, "lanes"), add(root, "carriers")
    for lane in auction.lanes:
        element = add(lanes, "lane", **_attributes(lane))
        if lane.distribution is not None:
            add(element, type(lane.distribution).__name__.lower(), **vars(lane.distribution))
    for carrier in auction.carriers:
        element = add(carriers, "carrier", **_attributes(carrier))
        for bid in carrier.bids:
            add(element, "bid", **_attributes(bid))
    add_rules(root, auction.rules)
    if auction.scenarios:
        scenarios = add(root, "scenarios")
        for scenario in auction.scenarios:
            add(scenarios, "scenario", **vars(scenario))
    if auction.robust:
        add(root, "robust", **vars(auction.robust))
    return root


def _attributes(item: Lane | Carrier | Bid) -> dict[str, Any]:
    apart = ("line", "distribution", "bids", "carrier", "data")
    return {f.name: getattr(item, f.name) for f in fields(item) if f.name not in apart}
