"""``solve``, ``check`` and ``export``."""

import json
from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.api import DOMAINS
from toolkit.cli.shared import (
    PATH,
    GroupedCommand,
    deliver,
    json_flag,
    message_flags,
    option_flags,
    plugin_flag,
    result_flags,
    tell,
)
from toolkit.files.output import check_target
from toolkit.results import Result
from toolkit.run import Listener

OPTIONS = [domain.options for domain in DOMAINS.values()]


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@result_flags
@plugin_flag
@option_flags(*OPTIONS)
def solve(
    file: Path,
    plugins: tuple[Path, ...],
    as_json: bool,
    output: Path | None,
    quiet: bool,
    **options: Any,
) -> int:
    """Solve an instance and print a summary."""

    def work(progress: Listener | None) -> Result:
        return toolkit.solve(toolkit.read(file, plugins), progress=progress, **options)

    return deliver(work, as_json=as_json, output=output, quiet=quiet)


@click.command()
@click.argument("file", type=PATH)
@json_flag
@plugin_flag
@option_flags(*OPTIONS, only=("model", "method", "base", "without"))
@message_flags
def check(
    file: Path, plugins: tuple[Path, ...], as_json: bool, quiet: bool, **options: Any
) -> None:
    """Validate and describe an instance without solving it."""
    facts = toolkit.check(toolkit.read(file, plugins), **options)
    if as_json:
        click.echo(json.dumps(facts, indent=1))
    elif not quiet:
        from toolkit.report.terminal import show_facts

        tell(f"{file} is valid.")
        show_facts(facts)


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@click.option("--output", type=PATH, required=True, metavar="OUT", help="A .lp, .mps or .nl file.")
@plugin_flag
@option_flags(*OPTIONS, omit=("solver", "solver_options", "jobs", "scheduler"))
@message_flags
def export(
    file: Path, output: Path, plugins: tuple[Path, ...], quiet: bool, **options: Any
) -> None:
    """Write the model for another solver, with readable names."""
    check_target(output, [file])
    written = toolkit.export(toolkit.read(file, plugins), output, **options)
    if not quiet:
        tell(f"Wrote {', '.join(map(str, written))}")
