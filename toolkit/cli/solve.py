"""``solve``, ``policy``, ``check`` and ``export``."""

import json
from pathlib import Path
from typing import Any

import click

import toolkit
from toolkit.api.instances import DOMAINS
from toolkit.api.results import Result
from toolkit.cli.shared import (
    PATH,
    GroupedCommand,
    Paths,
    delivering,
    json_flag,
    message_flags,
    opened,
    option_flags,
    plugin_flag,
    tell,
)
from toolkit.cli.streams import working
from toolkit.output.staging import check_target
from toolkit.runtime.run import Listener
from toolkit.traffic.options import PolicyOptions

METHODS = [method for domain in DOMAINS.values() for method in domain.methods]
BUILDERS = [model.as_written for domain in DOMAINS.values() for model in domain.models]
OPTIONS = [method.options for method in METHODS]
_FOR_ONE_SOLVE = ("checks", "plan_for", "whole_trucks", "routes_per_pair")
_NOT_FOR_POLICY = ("trucks", "departures", "anchor", *_FOR_ONE_SOLVE)
_FOR_A_RESULT = ("backups", "solution", *_FOR_ONE_SOLVE)
_NOT_FOR_EXPORT = ("solver", "solver_options", "jobs", "scheduler", *_FOR_A_RESULT)


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@delivering
@plugin_flag
@option_flags(*OPTIONS)
def solve(progress: Listener, _: Path, file: Path, plugins: Paths, **options: Any) -> Result:
    """Solve an instance and print a summary."""
    instance = opened(file, plugins, options, progress)
    return toolkit.solve(instance, progress=progress, **options)


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@delivering
@plugin_flag
@option_flags(
    *(method.options for method in DOMAINS["traffic"].methods), PolicyOptions, omit=_NOT_FOR_POLICY
)
def policy(progress: Listener, _: Path, file: Path, plugins: Paths, **options: Any) -> Result:
    """Rank truck bans, tolls and cordons by total cost.

    It solves the instance as it stands, and then under each candidate.
    """
    instance = opened(file, plugins, options, progress)
    return toolkit.policy(instance, progress=progress, **options)


@click.command()
@click.argument("file", type=PATH)
@json_flag
@plugin_flag
@option_flags(*OPTIONS, only=("model", "method", "base", "rules", "without"))
@message_flags
def check(file: Path, plugins: Paths, as_json: bool, quiet: bool, **options: Any) -> None:
    """Validate and describe an instance without solving it."""
    with working(quiet) as progress:
        instance = opened(file, plugins, options, progress)
        facts = toolkit.check(instance, **options)
    if as_json:
        click.echo(json.dumps(facts, indent=1))
    elif not quiet:
        from toolkit.report.terminal import show_facts

        tell(f"{file} is valid.")
        show_facts(facts)


@click.command(cls=GroupedCommand)
@click.argument("file", type=PATH)
@click.option(
    "--output", type=PATH, required=True, metavar="OUT", help="The .lp, .mps or .nl file to write."
)
@plugin_flag
@option_flags(*(method.options for method in BUILDERS), *OPTIONS, omit=_NOT_FOR_EXPORT)
@message_flags
def export(file: Path, output: Path, plugins: Paths, quiet: bool, **options: Any) -> None:
    """Write the model for another solver, with readable names.

    A traffic model is nonlinear, and can be written only as .nl.
    """
    check_target(output, [file])
    notes: list[str] = []
    with working(quiet) as progress:
        instance = opened(file, plugins, options, progress)
        written = toolkit.export(instance, output, notes=notes.append, **options)
    if not quiet:
        tell("\n".join([f"Wrote {', '.join(map(str, written))}", *notes]))
