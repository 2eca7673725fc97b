"""``evaluate``, ``curve``, ``letters`` and ``generate``."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.api.instances import read_file
from toolkit.api.results import Result
from toolkit.auction.catalog import Simulation
from toolkit.cli.reports import results_argument
from toolkit.cli.shared import (
    PATH,
    GroupedCommand,
    Paths,
    delivering,
    instance_output,
    make_instance,
    message_flags,
    opened,
    option_flags,
    plugin_flag,
    tell,
)
from toolkit.cli.solve import OPTIONS
from toolkit.cli.streams import working
from toolkit.output.staging import check_target
from toolkit.report.wording import counted
from toolkit.runtime.run import Listener


@click.command()
@click.argument("file", type=PATH)
@results_argument
@delivering
@plugin_flag
@option_flags(Simulation.options, omit=Simulation.ignores)
def evaluate(progress: Listener, _: Path, file: Path, plugins: Paths, **options: Any) -> Result:
    """Price the awards of results on common scenarios.

    The scenarios are the given ones, or else draws that are independent of those of `solve`.
    """
    auction = opened(file, plugins, options, progress)
    return toolkit.evaluate(auction, progress=progress, **options)


@click.command()
@click.argument("kind", type=click.Choice(["stochastic", "robust"]))
@instance_output
@click.option("--lanes", default=60, show_default=True, help="The number of lanes.")
@click.option("--carriers", default=10, show_default=True, help="The number of carriers.")
@click.option("--bids", default=10, show_default=True, help="The number of bids of each carrier.")
@click.option("--seed", default=0, show_default=True, help="The seed of the random draws.")
@click.option("--package-size", type=int, help="The mean number of lanes in a package.")
@click.option(
    "--beta",
    type=(float, float),
    metavar="A B",
    help="For stochastic, the shape of the volumes' beta distribution. [default: 1 1, uniform]",
)
@click.option(
    "--variance", type=float, help="For robust, the variance of each volume. [default: 100]"
)
@message_flags
def generate(output: Path, quiet: bool, **settings: Any) -> None:
    """Make a random auction for the stochastic or robust model.

    The two kinds follow the experiments in sections 7.3.2 and 8.4.1 of the dissertation.
    """
    check_target(output)
    make_instance(partial(toolkit.generate, **settings), output, quiet)


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@click.option(
    "--vary", required=True, multiple=True, metavar="'RULE NAME=A,B,...'",
    help="A rule's name or label, and the values for one of its numeric attributes, such as "
    "'winners max=1-10'.",
)  # fmt: skip
@delivering
@plugin_flag
@option_flags(*OPTIONS, omit=("rule_costs", "assess", "backups", "solution"))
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
