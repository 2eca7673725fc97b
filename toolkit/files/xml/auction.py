"""Maps ``<auction>`` files to ``Auction`` and back."""

from typing import Any

from formulations.auction import data
from formulations.auction.bids import Bid, Rate
from formulations.auction.data import Auction, Carrier, Lane, Scenario, UncertaintySet
from toolkit.files.xml.document import Document
from toolkit.files.xml.elements import add, add_rules, group, new_root
from toolkit.files.xml.validation import Element
from toolkit.validation.auction import check

DISTRIBUTIONS: dict[str, Any] = {
    "uniform": data.Uniform,
    "beta": data.Beta,
    "gamma": data.Gamma,
    "normal": data.Normal,
    "discrete": data.Discrete,
}


def from_xml(document: Document) -> Auction:
    """The auction. Faults are recorded in ``document``."""
    root = document.root
    robust = root.find("robust")
    auction = Auction(
        name=root.get("name", ""),
        currency=document.text(root, "currency"),
        model=document.text(root, "model"),
        base=document.text(root, "base"),
        lanes=tuple(_lane(document, lane) for lane in root.iterfind("lanes/lane")),
        carriers=tuple(_carrier(document, child) for child in root.iterfind("carriers/carrier")),
        rules=document.rules(),
        scenarios=tuple(document.read(Scenario, s) for s in root.iterfind("scenarios/scenario")),
        robust=None if robust is None else document.read(UncertaintySet, robust),
        source=document.source,
    )
    check(auction, document)
    return auction


def _lane(document: Document, element: Element) -> Lane:
    child = next(element.iterchildren(*DISTRIBUTIONS), None)
    distribution = None if child is None else document.read(DISTRIBUTIONS[child.tag], child)
    return document.read(Lane, element, name=element.get("name", ""), distribution=distribution)


def _carrier(document: Document, element: Element) -> Carrier:
    carrier = document.text(element, "id")
    bids = tuple(_bid(document, child, carrier) for child in element.iterchildren("bid"))
    return document.read(Carrier, element, name=element.get("name", ""), bids=bids)


def _bid(document: Document, element: Element, carrier: str) -> Bid:
    terms = _rates(document, element) if len(element) else {}
    return document.read(Bid, element, carrier=carrier, name=element.get("name", ""), **terms)


def _rates(document: Document, element: Element) -> dict[str, Any]:
    """The fields that a bid's ``<rate>`` children decide."""
    if not (rates := tuple(document.read(Rate, child) for child in element.iterchildren("rate"))):
        return {}
    for name in ("lanes", "price"):
        if element.get(name) is not None:
            message = f"it has both {name} and <rate> children"
            document.problem(element, message, f"Remove {name}: the rates take its place.")
    return {"rates": rates, "lanes": (), "price": None}


def to_xml(auction: Auction) -> Element:
    header = {name: getattr(auction, name) for name in ("name", "currency", "model", "base")}
    root = new_root("auction", **header)
    lanes, carriers = add(root, "lanes"), add(root, "carriers")
    for lane in auction.lanes:
        element = add(lanes, "lane", lane, **{"spot-assumed": lane.spot_assumed or None})
        if lane.distribution is not None:
            add(element, type(lane.distribution).__name__.lower(), lane.distribution)
    for carrier in auction.carriers:
        element = add(carriers, "carrier", carrier)
        for bid in carrier.bids:
            _add_bid(element, bid)
    add_rules(root, auction.rules)
    for parent, scenario in group(root, "scenarios", auction.scenarios):
        add(parent, "scenario", scenario)
    if auction.robust:
        add(root, "robust", auction.robust)
    return root


def _add_bid(parent: Element, bid: Bid) -> None:
    implied = {"lanes": None, "price": None} if bid.rates else {}
    volumes = bid.volumes if bid.by_lane else None
    element = add(parent, "bid", bid, carrier=None, volumes=volumes, **implied)
    for rate in bid.rates:
        add(element, "rate", rate)
