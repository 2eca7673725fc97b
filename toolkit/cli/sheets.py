"""``import bids``, and the flags that say how CSV text is written."""

import warnings
from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.cli.shared import PATH, Paths, message_flags, pairs, stack, tell
from toolkit.cli.streams import warn, working
from toolkit.output.staging import check_target

text_flags = stack(
    click.option(
        "--decimal", type=click.Choice(["point", "comma"]),
        help="The decimal mark. [default: as the numbers show]",
    ),
    click.option("--encoding", metavar="NAME", help="The code page of CSV that is not Unicode."),
)  # fmt: skip


@click.command()
@click.argument("files", type=PATH, nargs=-1, metavar="SHEET...")
@click.option("--output", type=PATH, metavar="OUT.xml", help="The instance file to write.")
@click.option(
    "--template",
    type=PATH,
    metavar="FILE",
    help="Write a blank tender to fill in, as .xlsx or .csv, and import nothing.",
)
@click.option(
    "--bid-sheets", type=PATH, metavar="FOLDER",
    help="Write blank workbooks of the lanes, for carriers to fill in.",
)  # fmt: skip
@click.option(
    "--carrier", "carriers", multiple=True, metavar="NAME",
    help="With --bid-sheets, write a workbook for this carrier. Repeatable.",
)  # fmt: skip
@click.option(
    "--column", "columns", multiple=True, metavar="NAME=HEADING",
    callback=lambda _, __, values: pairs(values),
    help="Read NAME from this heading or column letter; NAME= leaves it unread. Repeatable.",
)  # fmt: skip
@click.option(
    "--carrier-column", "carrier_columns", multiple=True, metavar="HEADING",
    help="This heading is a carrier's name, and the column holds its rates. Repeatable. "
    "[default: as the headings show]",
)  # fmt: skip
@click.option(
    "--charge", "charges", multiple=True, metavar="HEADING",
    help="Add this column, such as tolls, to the price of each load. Repeatable.",
)  # fmt: skip
@click.option(
    "--ignore", multiple=True, metavar="HEADING",
    help="Leave this column unread, with no warning. Repeatable.",
)  # fmt: skip
@click.option(
    "--sheet", "sheets", multiple=True, metavar="NAME",
    help="Read only this sheet of a workbook. Repeatable.",
)  # fmt: skip
@text_flags
@click.option(
    "--keep", multiple=True, metavar="[WHERE:][NAME=]HEADING",
    help="Keep a column as <data>, for your own rules. WHERE is bid, lane, carrier, or sum to add "
    "up a package's rows; it is lane by default in a list of lanes, and otherwise bid. Repeatable.",
)  # fmt: skip
@click.option("--name", default="", help="The name of the auction.")
@click.option("--currency", metavar="CODE", help="The auction's currency. [default: the sheets']")
@click.option(
    "--exchange", multiple=True, metavar="CODE=RATE", callback=lambda _, __, values: pairs(values),
    help="What one unit of another currency is worth in the auction's, as in CAD=0.74. Repeatable.",
)  # fmt: skip
@click.option(
    "--packages", type=click.Choice(["equal", "by-lane"]),
    help="Whether a package carries one volume on all its lanes, as a round trip does, or each "
    "lane keeps its own. [default: equal]",
)  # fmt: skip
@click.option(
    "--period", type=click.Choice(["week", "month", "quarter", "year"]),
    help="The period of volumes that state none. [default: year]",
)  # fmt: skip
@click.option(
    "--spot-markup", type=float, metavar="F",
    help="A missing spot price is this fraction above the lane's highest bid. [default: 0.25]",
)  # fmt: skip
@click.option(
    "--variation", type=float, metavar="F",
    help="A missing standard deviation is this fraction of the lane's volume.",
)  # fmt: skip
@click.option(
    "--split-lanes/--one-winner", default=None,
    help="Whether winners may share a lane. [default: only if some bid cannot carry it all]",
)  # fmt: skip
@message_flags
def bids(
    files: Paths, output: Path | None, template: Path | None, quiet: bool, **options: Any
) -> None:
    """Import an auction from spreadsheets.

    The sheets hold a tender's lanes, bids, terms and rules, as CSV, xlsx, xls or ods files. Give
    them with --output or --bid-sheets, or give --template alone.
    """
    held: list[warnings.WarningMessage] = []
    if template:
        from toolkit.files.bids.template import write_template

        if files or output or options["bid_sheets"]:
            raise click.UsageError("--template takes no sheets, no --output and no --bid-sheets.")
        write_template(template)
        lines = [f"Wrote {template}. Fill it in, then give it to `freightopt import bids`."]
    elif files and (output or options["bid_sheets"]):
        if output:
            check_target(output, files)
        # The warnings come last, so that the account does not bury them.
        with working(quiet, "importing the sheets"), warnings.catch_warnings(record=True) as held:
            warnings.simplefilter("always", UserWarning)
            auction, account = toolkit.import_bids(files, **options)
            lines = [account]
            if output:
                toolkit.write(auction, output)
                counts = len(auction.lanes), len(auction.carriers), len(auction.bids)
                lines.append(
                    "Wrote {}: {:,} lanes, {:,} carriers, {:,} bids.".format(output, *counts)
                )
    else:
        raise click.UsageError(
            "Give SHEET... with --output OUT.xml or --bid-sheets FOLDER; or give --template FILE."
        )
    if not quiet:
        tell("\n\n".join(lines))
        for warning in held:
            warn(str(warning.message))
