"""``import tntp`` and ``import gmns``."""

from dataclasses import fields
from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.cli.auctions import instance_output
from toolkit.cli.shared import PATH, Decorator, message_flags, option_flags, tell
from toolkit.cli.sheets import text_flags
from toolkit.files.networks.settings import GmnsSettings, TntpSettings
from toolkit.files.output import check_target
from toolkit.options import Options


def _setting_flags(settings: type[Options]) -> Decorator:
    return option_flags(settings, omit={item.name for item in fields(Options)} - {"seed"})


@click.command()
@click.argument("net", type=PATH)
@click.argument("trips", type=PATH)
@click.argument("nodes", type=PATH, required=False)
@instance_output
@_setting_flags(TntpSettings)
@message_flags
def tntp(
    net: Path, trips: Path, nodes: Path | None, output: Path, quiet: bool, **settings: Any
) -> None:
    """A network and trip table of Transportation Networks for Research."""
    check_target(output, [net, trips, nodes or net])
    _write(*toolkit.import_tntp(net, trips, nodes, **settings), output=output, quiet=quiet)


@click.command()
@click.argument("folder", type=PATH)
@instance_output
@_setting_flags(GmnsSettings)
@text_flags
@message_flags
def gmns(
    folder: Path, output: Path, encoding: str | None, decimal: Any, quiet: bool, **settings: Any
) -> None:
    """A GMNS folder with node.csv, link.csv and demand.csv."""
    from toolkit.files.sheets import Reading

    check_target(output, (file for file in folder.glob("*") if file.suffix.lower() != ".xml"))
    reading = Reading(encoding=encoding, decimal=decimal)
    _write(*toolkit.import_gmns(folder, reading, **settings), output=output, quiet=quiet)


def _write(instance: Any, assumptions: tuple[str, ...], *, output: Path, quiet: bool) -> None:
    toolkit.write(instance, output)
    if quiet:
        return
    trips = sum(demand.cars + demand.trucks for demand in instance.demands)
    tell(
        f"Wrote {output}: {len(instance.node_ids):,} nodes, {len(instance.arcs):,} arcs, and "
        f"{trips:,.9g} trips between {len(instance.demands):,} pairs.\n\nAssumptions"
    )
    for sentence in assumptions:
        tell(f"- {sentence}")
