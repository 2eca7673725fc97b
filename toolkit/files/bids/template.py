"""A blank bid sheet, with the headings that ``import bids`` knows."""

from pathlib import Path

from formulations.errors import InputError, Problem
from toolkit.files.output import write_text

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


def write_template(path: Path) -> None:
    """A workbook with sheets for lanes, bids and help; or a CSV file with all on one row."""
    if path.exists():
        raise InputError(
            Problem("it exists, and may be filled in", "Choose another name.", str(path))
        )
    if path.suffix.lower() == ".csv":
        write_text(path, ",".join(LANES | BIDS) + "\r\n")
    elif path.suffix.lower() == ".xlsx":
        from toolkit.files.xlsx import write_workbook

        advice = [
            (f"In {sheet}", heading, text)
            for sheet, columns in (("Lanes", LANES), ("Bids", BIDS))
            for heading, text in columns.items()
        ]
        sheets = {"Lanes": [list(LANES)], "Bids": [list(BIDS)]}
        write_workbook(path, {**sheets, "Help": [("Where", "Column", "What it holds"), *advice]})
    else:
        raise InputError(Problem("a template is .xlsx or .csv", "Rename it.", str(path)))
