"""``policy``."""

from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.cli import shared
from toolkit.results import Result
from toolkit.run import Listener
from toolkit.traffic.options import PolicyOptions


@click.command(cls=shared.GroupedCommand)
@click.argument("file", type=shared.PATH)
@shared.result_flags
@shared.plugin_flag
@shared.option_flags(PolicyOptions, omit=("trucks", "departures", "anchor"))
def policy(
    file: Path,
    plugins: tuple[Path, ...],
    as_json: bool,
    output: Path | None,
    quiet: bool,
    **options: Any,
) -> int:
    """Rank truck bans by their effect on total cost."""

    def work(progress: Listener | None) -> Result:
        return toolkit.policy(toolkit.read(file, plugins), progress=progress, **options)

    return shared.deliver(work, as_json=as_json, output=output, quiet=quiet)
