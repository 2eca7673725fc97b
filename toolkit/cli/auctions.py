"""``evaluate``, ``generate`` and ``import orlib``."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal

import click

import toolkit
from toolkit.api.results import Result
from toolkit.auction.options import AuctionOptions
from toolkit.cli.reports import results_argument
from toolkit.cli.shared import (
    PATH,
    Paths,
    delivering,
    instance_output,
    message_flags,
    opened,
    option_flags,
    plugin_flag,
    tell,
)
from toolkit.cli.streams import working
from toolkit.output.staging import check_target
from toolkit.runtime.options import SHEET_FLAGS
from toolkit.runtime.run import Listener


@click.command()
@click.argument("file", type=PATH)
@results_argument
@delivering
@plugin_flag
@option_flags(
    AuctionOptions,
    only=(
        "model", "base", "scenarios", "history", "seed", "cvar_level", "time_limit", "rules",
        "without", *SHEET_FLAGS,
    ),
)  # fmt: skip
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
    _write(partial(toolkit.generate, **settings), output, quiet)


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
    _write(partial(toolkit.import_orlib, file, layout), output, quiet)


def _write(make: Callable[[], Any], output: Path, quiet: bool) -> None:
    with working(quiet, f"making {output}"):
        toolkit.write(auction := make(), output)
    if not quiet:
        tell(f"Wrote {output}: lanes {len(auction.lanes):,}, bids {len(auction.bids):,}.")
