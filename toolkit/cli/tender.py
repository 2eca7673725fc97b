"""``curve`` and ``letters``."""

from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.api.results import Result
from toolkit.api.solving import read_file
from toolkit.cli.shared import (
    PATH,
    GroupedCommand,
    Paths,
    delivering,
    message_flags,
    option_flags,
    plugin_flag,
    tell,
)
from toolkit.cli.solve import EXPORT_ONLY, OPTIONS
from toolkit.cli.streams import working
from toolkit.output.staging import check_target
from toolkit.report.wording import counted
from toolkit.runtime.run import Listener


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@click.option(
    "--vary", required=True, multiple=True, metavar="'RULE NAME=A,B,...'",
    help="A rule's name or label, and the values for one of its numeric attributes, such as "
    "'winners max=1-10'.",
)  # fmt: skip
@delivering
@plugin_flag
@option_flags(*OPTIONS, omit=("rule_costs", "assess", "backups", *EXPORT_ONLY))
def curve(progress: Listener, _: Path, file: Path, vary: tuple[str, ...], **options: Any) -> Result:
    """Show the cost at each value of a rule's attribute.

    If the file has the rule, it is varied; otherwise it is added. --time-limit is for the whole
    curve.
    """
    if len(vary) > 1:
        raise click.UsageError("A curve has one --vary. For a grid of rules, use `batch`.")
    return toolkit.curve(file, vary[0], progress=progress, **options)


@click.command()
@click.argument("file", type=PATH)
@click.argument("result", type=PATH, required=False)
@click.option(
    "--output", type=PATH, required=True, metavar="DIR", help="The folder for the workbooks."
)
@click.option(
    "--ranks", is_flag=True, help="Tell each carrier the rank of each of its rates on the lane."
)
@click.option(
    "--round",
    type=int,
    metavar="N",
    help="With --ranks, the number of the next round of bids. [default: 2]",
)
@plugin_flag
@message_flags
def letters(
    file: Path,
    result: Path | None,
    output: Path,
    ranks: bool,
    round: int | None,
    plugins: Paths,
    quiet: bool,
) -> None:
    """Write each carrier a workbook of its awards or its ranks.

    FILE is the auction. Give a RESULT of it for the awards, or --ranks for a further round of bids.
    """
    if ranks == (result is not None):
        raise click.UsageError("Give either a RESULT, for award letters, or --ranks.")
    if round is not None and not ranks:
        raise click.UsageError("--round needs --ranks.")
    check_target(output, folder=True)
    with working(quiet, f"writing in {output}"):
        auction, _ = read_file(file, plugins)
        files = toolkit.write_letters(auction, result, output, round=2 if round is None else round)
    if not quiet:
        tell(f"Wrote {counted(len(files), 'workbook')} in {output}, one for each carrier.")
