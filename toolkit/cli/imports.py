"""``import bids``, ``import orlib``, ``import tntp`` and ``import gmns``."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any, Literal

import click

import toolkit
from formulations.traffic.data import Traffic
from toolkit.cli.shared import (
    PATH,
    Decorator,
    GroupedCommand,
    Paths,
    TopicOption,
    instance_output,
    make_instance,
    message_flags,
    option_flags,
    stack,
    tell,
)
from toolkit.cli.streams import warn, working
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.networks.settings import GmnsSettings, NetworkSettings, TntpSettings
from toolkit.files.settings import Reading
from toolkit.output.staging import check_target

_TOPIC = "Importing networks"


@contextmanager
def _warnings_last(quiet: bool) -> Iterator[None]:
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
    with _warnings_last(quiet):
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


def _setting_flags(settings: type[NetworkSettings]) -> Decorator:
    depart = next(item.metadata for item in fields(settings) if item.name == "depart")
    shown = {"help": depart["help"], "metavar": depart["metavar"], "topic": _TOPIC}
    return stack(
        instance_output,
        option_flags(settings, omit={"depart"}, topic=_TOPIC),
        click.option("--depart", cls=TopicOption, type=float, nargs=2, **shown),
        option_flags(Reading, only=("decimal", "encoding")),
        message_flags,
    )


@click.command(cls=GroupedCommand)
@click.argument("net", type=PATH)
@click.argument("trips", type=PATH)
@click.argument("nodes", type=PATH, required=False)
@_setting_flags(TntpSettings)
def tntp(net: Path, trips: Path, nodes: Path | None, **flags: Any) -> None:
    """Import a road network in the TNTP format.

    That is the format of Transportation Networks for Research. NET holds the links, TRIPS the trip
    table, and NODES the coordinates.
    """
    _convert(partial(toolkit.import_tntp, net, trips, nodes), [net, trips, nodes], **flags)


@click.command(cls=GroupedCommand)
@click.argument("folder", type=PATH)
@_setting_flags(GmnsSettings)
def gmns(folder: Path, **flags: Any) -> None:
    """Import a road network in the GMNS format.

    FOLDER holds node.csv, link.csv and demand.csv.
    """
    tables = [file for file in folder.glob("*") if file.suffix.lower() != ".xml"]
    _convert(partial(toolkit.import_gmns, folder), [*tables, flags["trips"]], **flags)


def _convert(
    read: Callable[..., Any],
    sources: list[Path | None],
    *,
    output: Path,
    encoding: str | None,
    decimal: Any,
    quiet: bool,
    **settings: Any,
) -> None:
    check_target(output, filter(None, [*sources, settings["truck_trips"]]))
    reading = Reading(encoding=encoding, decimal=decimal)
    with _warnings_last(quiet):
        with working(quiet, "reading the network") as progress:
            instance, assumptions = read(reading=reading, progress=progress, **settings)
            progress(f"writing {output}")
            toolkit.write(instance, output)
        if not quiet:
            _tell_account(instance, assumptions, output)


def _tell_account(instance: Traffic, assumptions: tuple[str, ...], output: Path) -> None:
    cars = sum(demand.cars for demand in instance.demands)
    trucks = sum(demand.trucks for demand in instance.demands)
    classes = f" ({cars:,.9g} cars and {trucks:,.9g} trucks)" if trucks else ""
    tell(
        f"Wrote {output}: {len(instance.node_ids):,} nodes, {len(instance.arcs):,} arcs, and "
        f"{cars + trucks:,.9g} trips between {len(instance.demands):,} pairs{classes}."
        "\n\nAssumptions"
    )
    for sentence in assumptions:
        tell(f"- {sentence}")


@click.command()
@click.argument("file", type=PATH)
@instance_output
@click.option(
    "--layout",
    type=click.Choice(["scp", "rail"]),
    help="Whether the file lists columns by row (scp) or rows by column (rail). "
    "[default: whichever fits]",
)
@message_flags
def orlib(file: Path, output: Path, layout: Literal["scp", "rail"] | None, quiet: bool) -> None:
    """Import a set covering file of the OR-Library.

    Its rows become lanes, and its columns become the bids of one carrier.
    """
    check_target(output, [file])
    make_instance(partial(toolkit.import_orlib, file, layout), output, quiet)
