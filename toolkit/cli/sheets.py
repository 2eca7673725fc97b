"""``import bids``, and the order in which every import prints its account and its warnings."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.cli.shared import PATH, Paths, message_flags, option_flags, tell
from toolkit.cli.streams import warn, working
from toolkit.files.bids.settings import TenderSettings
from toolkit.output.staging import check_target


@contextmanager
def warnings_last(quiet: bool) -> Iterator[None]:
    """Hold the warnings of an import until its account is printed, which would bury them."""
    with warnings.catch_warnings(record=True) as held:
        warnings.simplefilter("always", UserWarning)
        yield
    for warning in () if quiet else held:
        warn(str(warning.message))


@click.command()
@click.argument("files", type=PATH, nargs=-1, metavar="SHEET...")
@click.option("--output", type=PATH, metavar="OUT.xml", help="The instance file to write.")
@click.option(
    "--template",
    type=PATH,
    metavar="FILE",
    help="Write a blank tender to fill in, as .xlsx or .csv, and import nothing.",
)
@option_flags(TenderSettings)
@message_flags
def bids(
    files: Paths, output: Path | None, template: Path | None, quiet: bool, **options: Any
) -> None:
    """Import an auction from spreadsheets.

    The sheets hold a tender's lanes, bids, terms and rules, as CSV, xlsx, xls or ods files. Give
    them with --output or --bid-sheets, or give --template alone.
    """
    if template:
        from toolkit.files.bids.template import write_template

        if files or output or options["bid_sheets"]:
            raise click.UsageError("--template takes no sheets, no --output and no --bid-sheets.")
        write_template(template)
        if not quiet:
            tell(f"Wrote {template}. Fill it in, then give it to `freightopt import bids`.")
        return
    if not (files and (output or options["bid_sheets"])):
        raise click.UsageError(
            "Give SHEET... with --output OUT.xml or --bid-sheets FOLDER; or give --template FILE."
        )
    if output:
        check_target(output, files)
    with warnings_last(quiet):
        with working(quiet, "importing the sheets"):
            auction, account = toolkit.import_bids(files, **options)
            if output:
                toolkit.write(auction, output)
                account += (
                    f"\n\nWrote {output}: {len(auction.lanes):,} lanes, "
                    f"{len(auction.carriers):,} carriers, {len(auction.bids):,} bids."
                )
        if not quiet:
            tell(account)
