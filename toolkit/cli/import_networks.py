"""``import tntp`` and ``import gmns``."""

from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import Any

import click

import toolkit
from formulations.traffic.data import Traffic
from toolkit.cli.shared import (
    PATH,
    Decorator,
    GroupedCommand,
    TopicOption,
    instance_output,
    message_flags,
    option_flags,
    stack,
    tell,
)
from toolkit.cli.sheets import warnings_last
from toolkit.cli.streams import working
from toolkit.files.networks.settings import GmnsSettings, NetworkSettings, TntpSettings
from toolkit.files.settings import Reading
from toolkit.output.staging import check_target

_TOPIC = "Importing networks"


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
    with warnings_last(quiet):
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
