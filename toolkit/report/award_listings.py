"""The tables of an award for people: by carrier, by bid, by lane, and the routing guide."""

from collections.abc import Iterator
from functools import partial

from formulations.errors import some
from toolkit.report.description import Listing
from toolkit.report.measures import Entry, basis, lane_cost, ratio
from toolkit.report.savings import lane_saving, main_saving
from toolkit.results import ResultData

_VOLUMES = {"m": " (means over the scenarios)", "ro": " (in the worst case)"}


def award_listings(result: ResultData) -> Iterator[Listing]:
    names = {entry["carrier"]: entry["name"] or entry["carrier"] for entry in result.carriers}
    note, penalised = _VOLUMES.get(basis(result), ""), any(a["penalty"] for a in result.awards)
    main = main_saving(result)
    surplus = "Imaginary" if "imaginary_shipments" in result else "Shortage"
    packages = {(a["carrier"], a["bid"]) for a in result.awards if len(a["lanes"]) > 1}
    spread = any(
        (award["carrier"], award["bid"]) in packages and award.get("price") is None
        for lane in result.lanes
        for award in lane["awards"]
    )

    def winners(lane: Entry) -> str:
        return ", ".join(dict.fromkeys(names[award["carrier"]] for award in lane["awards"]))

    yield Listing(
        f"Award by carrier{note}",
        sorted(result.carriers, key=lambda entry: -entry["cost"]),
        {
            "Carrier": lambda entry: names[entry["carrier"]],
            "Bids": "bids",
            "Lanes": "lanes",
            "Loads #": "loads",
            "Spend $": "cost",
            "Share %": lambda entry: ratio(entry["cost"], result.costs["shipping"]),
            **({"Adjusted spend $": "adjusted_cost"} if result.adjustment else {}),
            **({"Penalties $": "penalty"} if penalised else {}),
        },
    )
    yield Listing(
        f"Winning bids{note}",
        result.awards,
        {
            "Carrier": lambda award: names[award["carrier"]],
            "Bid": "bid",
            "Lanes": lambda award: some(award["lanes"]),
            "Loads on each #": lambda award: (
                None if award.get("volumes") == "by-lane" else award["volume"]
            ),
            "Price $": "price",
            "Cost $": "cost",
        },
        {"Lanes": lambda award: " ".join(award["lanes"])},
    )
    yield Listing(
        f"Award by lane{note}",
        result.lanes,
        {
            "Lane": "lane",
            "Name": "name",
            "Carriers": lambda lane: winners(lane) or "Spot market",
            "Loads #": "volume",
            "Contracted #": "contracted",
            "Spot #": "spot",
            **({f"{surplus} #": "shortage"} if any(i["shortage"] for i in result.lanes) else {}),
        },
        {
            "Rate $": lambda lane: ratio(lane["contract_cost"], lane["contracted"]),
            "Current rate $": "current_price",
            "Lowest bid $": "lowest_price",
            "Spot rate $": lambda lane: None if lane.get("spot_assumed") else lane["spot_price"],
            "Cost $": lane_cost,
            **(
                {f"Saving against {main.against} $": partial(lane_saving, key=main.key)}
                if main
                else {}
            ),
        },
        "A package without rates by lane has its cost spread evenly over its lanes." * spread,
    )
    yield _routing_guide(result)


def guide_rows(result: ResultData) -> list[Entry]:
    """The routing guide, with a row for each lane and carrier."""
    names = {lane["lane"]: lane["name"] for lane in result.lanes}
    return [
        {"lane": lane["lane"], "lane_name": names.get(lane["lane"], ""), "order": order, **entry}
        for lane in result.get("routing_guide") or ()
        for order, entry in enumerate(lane["carriers"], start=1)
    ]


def _routing_guide(result: ResultData) -> Listing:
    return Listing(
        "Routing guide",
        guide_rows(result),
        {
            "Lane": "lane",
            "Name": "lane_name",
            "Order": "order",
            "Carrier": lambda row: row["name"] or row["carrier"],
            "Role": "role",
            "Rate $": "price",
            "Accepts %": "acceptance",
            "Expected loads #": "expected_loads",
        },
        caption="Offer a load to its primary carrier, then to each backup in turn, then on spot.",
    )
