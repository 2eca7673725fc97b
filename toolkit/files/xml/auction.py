"""Maps ``<auction>`` files to ``Auction`` and back, and checks them for meaning."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from formulations.auction import data
from formulations.auction.bids import Bid, Rate, given
from formulations.auction.data import Auction, Carrier, Lane, Scenario, UncertaintySet
from formulations.errors import suggest
from formulations.rules import spell
from toolkit.files.text import MAX_SUGGESTIONS
from toolkit.files.xml.document import Document
from toolkit.files.xml.elements import add, add_rules, group, new_root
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
    lane_ids = {document.text(lane, "id") for lane in lanes}
    carrier_ids = dict.fromkeys(document.text(carrier, "id") for carrier in carriers)
    robust = root.find("robust")
    return Auction(
        name=root.get("name", ""),
        currency=document.text(root, "currency"),
        model=document.text(root, "model"),
        base=document.text(root, "base"),
        lanes=tuple(_lane(document, lane, carrier_ids) for lane in lanes),
        carriers=tuple(_carrier(document, carrier, lane_ids) for carrier in carriers),
        rules=document.rules(),
        scenarios=_scenarios(document, len(lanes)),
        robust=None if robust is None else document.read(UncertaintySet, robust),
        source=document.source,
    )


def _lane(document: Document, element: Element, carriers: Collection[str]) -> Lane:
    incumbent = document.text(element, "incumbent")
    if incumbent and incumbent not in carriers:
        message = f'its incumbent "{incumbent}" is not a carrier'
        document.problem(element, message, suggest(incumbent, carriers))
    child = next(element.iterchildren(*DISTRIBUTIONS), None)
    distribution = None if child is None else _distribution(document, child)
    return document.read(Lane, element, name=element.get("name", ""), distribution=distribution)


def _distribution(document: Document, element: Element) -> data.Distribution:
    found = document.read(DISTRIBUTIONS[element.tag], element)
    if not isinstance(found, data.Discrete):
        document.ordered(element, "low", "high")
    elif document.has(element, "values") and document.has(element, "probabilities"):
        values, chances = found.values, found.probabilities
        if len(values) != len(chances):
            message = f"it has {len(values)} values and {len(chances)} probabilities"
            document.problem(element, message, "Give one probability for each value.")
        elif abs(sum(chances) - 1) > 1.001e-3:
            message = f"its probabilities sum to {spell(round(float(sum(chances)), 9))}"
            document.problem(element, message, "Make them sum to 1.")
    return found


def _carrier(document: Document, element: Element, lanes: set[str]) -> Carrier:
    carrier, children = document.text(element, "id"), element.findall("bid")
    document.unique(children)
    bids = tuple(_bid(document, child, carrier, lanes) for child in children)
    return document.read(Carrier, element, name=element.get("name", ""), bids=bids)


def _bid(document: Document, element: Element, carrier: str, known: set[str]) -> Bid:
    rates = _rates(document, element) if len(element) else ()
    bid = document.read(Bid, element, carrier=carrier, name=element.get("name", ""), rates=rates)
    if not rates and element.get("lanes") is None:
        document.problem(element, "lanes is missing", 'Add lanes="...", or a <rate> for each lane.')
    if len(known.intersection(bid.lanes)) < len(bid.lanes):
        for lane, count in Counter(bid.lanes).items():
            if not lane:  # the schema has refused its <rate>
                continue
            if lane not in known:
                quick = len(document.problems) < MAX_SUGGESTIONS
                remedy = suggest(lane, sorted(known)) if quick else "Add it to <lanes>."
                document.problem(element, f'there is no lane "{lane}"', remedy)
            elif count > 1:
                document.problem(element, f'it repeats lane "{lane}"', "List each lane once.")
    if rates:
        _check_ranges(document, element, bid)
    elif bid.min_volume:
        document.ordered(element, "min-volume", "max-volume")
    return bid


def _rates(document: Document, element: Element) -> tuple[Rate, ...]:
    rates = tuple(document.read(Rate, child) for child in element.iterchildren("rate"))
    for name in ("lanes", "price") if rates else ():
        if element.get(name) is not None:
            message = f"it has both {name} and <rate> children"
            document.problem(element, message, f"Remove {name}: the rates take its place.")
    return rates


def _check_ranges(document: Document, element: Element, bid: Bid) -> None:
    """A rate's range may take either end from the bid. In a package, all ranges must overlap."""
    ranges = [("", bid.min_volume, bid.max_volume)]
    if bid.by_lane:
        ranges = [
            (
                f'on lane "{rate.lane}", ',
                given(rate.min_volume, bid.min_volume),
                given(rate.max_volume, bid.max_volume),
            )
            for rate in bid.rates
        ]
    remedy = "Lower min-volume or raise max-volume."
    if not bid.by_lane:
        remedy += ' For a volume of its own on each lane, add volumes="by-lane".'
    for place, low, high in ranges:
        if low is not None and high is not None and low > high:
            message = f"{place}min-volume ({spell(low)}) is above max-volume ({spell(high)})"
            document.problem(element, message, remedy)


def _scenarios(document: Document, lanes: int) -> tuple[Scenario, ...]:
    elements = document.root.findall("scenarios/scenario")
    scenarios = tuple(document.read(Scenario, element) for element in elements)
    for element, scenario in zip(elements, scenarios, strict=True):
        if document.has(element, "volumes") and len(scenario.volumes) != lanes:
            message = f"it has {len(scenario.volumes)} volumes for {lanes} lanes"
            document.problem(element, message, "Give one volume a lane, in the order of the lanes.")
    if scenarios and not any(scenario.weight for scenario in scenarios):
        document.problem(elements[0], "every weight is 0", "Make at least one weight positive.")
    return scenarios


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
