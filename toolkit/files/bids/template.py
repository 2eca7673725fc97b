"""Blank sheets with the headings that ``import bids`` knows: for the buyer, and for carriers."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from formulations.errors import InputError, Problem
from toolkit.files.bids.lanes import LaneBook
from toolkit.files.bids.money import is_currency
from toolkit.output.staging import file_stems, staged, write_text

LANES = {
    "Lane ID": "Any text that tells the lanes apart. Without it, origin and destination do.",
    "Origin": "A town, such as Chicago, IL.",
    "Destination": "A town.",
    "Miles": "Needed for rates per mile.",
    "Annual Volume": "Required. Loads a year. Rename it Loads Per Week or Loads Per Month if so.",
    "Std Dev": "How far that volume is likely to be off, as a standard deviation.",
    "Spot Rate": "The price of a load with no contract. If empty: 25% above the highest bid.",
    "Group": "Names for rules to use, such as a region, with commas between them.",
    "Incumbent": "The carrier that has the lane today.",
}
BIDS = {
    "Carrier": "Required, unless each carrier has its own file.",
    "Lane ID": "As among the lanes.",
    "Flat Rate": "The price of a load. Give this or Rate Per Mile; neither means no bid.",
    "Rate Per Mile": "Multiplied by the lane's miles.",
    "Minimum Charge": "The least price of a load, before fuel.",
    "Fuel Surcharge": "A sum per load, or a percentage such as 12%, or per mile as in 0.45/mi.",
    "Package": "Rows of one carrier with the same package win or lose together.",
    "Min Volume": "The loads that the shipper must promise, in the period of the lane's volume.",
    "Max Volume": "The most loads that the carrier will take. If empty: no limit.",
    "Shortage Penalty": "Paid for each load short of Min Volume. If empty: the bid's price.",
}
_QUOTE = {
    "Flat Rate": "Your price for one load. Leave it empty where you make no bid.",
    "Rate Per Mile": "Instead of a flat rate. It is multiplied by the lane's miles.",
    "Rate Per Km": "Instead of a flat rate. It is multiplied by the lane's km.",
    "Minimum Charge": BIDS["Minimum Charge"],
    "Fuel Surcharge": f"{BIDS['Fuel Surcharge']} Write 0 if your rate includes fuel.",
    "Max Loads Per Year": "The most that you will take, or a share such as 50%. Empty is no limit.",
    "Package": "To offer lanes together, copy their rows and give the copies one id, such as P1.",
}
_NEEDS = {"Rate Per Mile": "Miles", "Rate Per Km": "Km"}
_TERMS = {
    "Region": "Where the row's capacity holds, as the lanes name it. Empty is everywhere.",
    "Max Loads Per Year": "The most loads that you will take there, on all lanes together.",
    "Discount %": "On a row with no region: off all your rates, once you win Min Lanes.",
    "Min Lanes": "The number of lanes that earns the discount.",
}


def _refuse_existing(path: Path) -> None:
    if path.exists():
        remedy = "Choose another name."
        raise InputError(Problem("it exists, and may be filled in", remedy, str(path)))


def _help(**sheets: dict[str, str]) -> list[tuple[str, str, str]]:
    advice = [(f"In {sheet}", *pair) for sheet, texts in sheets.items() for pair in texts.items()]
    return [("Where", "Column", "What it holds"), *advice]


def write_template(path: Path) -> None:
    """A workbook with sheets for lanes, bids and help; or a CSV file with all on one row."""
    _refuse_existing(path)
    if path.suffix.lower() == ".csv":
        write_text(path, ",".join(LANES | BIDS) + "\r\n")
    elif path.suffix.lower() == ".xlsx":
        from toolkit.output.xlsx import write_workbook

        sheets = {"Lanes": [list(LANES)], "Bids": [list(BIDS)]}
        write_workbook(path, {**sheets, "Help": _help(Lanes=LANES, Bids=BIDS)})
    else:
        raise InputError(Problem("a template is .xlsx or .csv", "Rename it.", str(path)))


def write_bid_sheets(
    folder: Path, book: LaneBook, currency: str, carriers: Sequence[str]
) -> list[str]:
    """A workbook for each carrier, or one for any. It shows no price and no incumbent."""
    from toolkit.output.xlsx import write_workbook

    names = list(dict.fromkeys(name.strip() for name in carriers)) or [""]
    files = [f"{stem}.xlsx" for stem in file_stems([name or "bid-sheet" for name in names])]
    for file in files:
        _refuse_existing(folder / file)
    lanes = _lane_columns(book)
    asked = {h: text for h, text in _QUOTE.items() if h not in _NEEDS or _NEEDS[h] in lanes}
    unit = f" ({currency})" * bool(is_currency(currency))
    headings = [h + unit * ("Rate" in h or "Charge" in h) for h in asked]
    advice = _help(Bids={"Carrier": "Your name, the same on every row.", **asked}, Terms=_TERMS)
    with staged(folder) as scratch:
        for file, carrier in zip(files, names, strict=True):
            blanks = [None] * len(headings)
            rows = [[carrier or None, *row, *blanks] for row in zip(*lanes.values(), strict=True)]
            bids: list[list[Any]] = [["Carrier", *lanes, *headings], *rows]
            write_workbook(scratch / file, {"Bids": bids, "Terms": [list(_TERMS)], "Help": advice})
    return files


def _lane_columns(book: LaneBook) -> dict[str, list[Any]]:
    """What a carrier needs to know of the lanes, without the columns that would be empty."""
    columns: dict[str, list[Any]] = {}
    lengths = (lane.facts.get("miles") for lane in book.entries.values())
    metric = all(fact.column == "km" for fact in lengths if fact)
    for lane in book.entries.values():
        km = lane.length("km") if metric and lane.get("miles") else None
        facts: dict[str, Any] = {"Lane ID": book.id(lane), "Lane Name": lane.get("lane-name")}
        for end in ("Origin", "Destination"):
            place = getattr(lane.route, end.lower(), ("", ""))
            facts[end], facts[f"{end} Postal Code"] = place
        facts |= {
            "Equipment": lane.get("equipment"),
            "Mode": lane.get("mode"),
            "Region": next(filter(None, (row.text("region") for row in lane.rows)), None),
            "Miles": None if metric else lane.get("miles"),
            "Km": km and round(km, 6),
            "Distance": lane.get("distance"),
            "Annual Volume": lane.get("volume"),
        }
        for heading, value in facts.items():
            columns.setdefault(heading, []).append(None if value == "" else value)
    return {h: values for h, values in columns.items() if any(v is not None for v in values)}
