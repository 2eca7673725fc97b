"""The ``freightopt`` command: thin Click commands over the Python API."""

import gc
import io
import logging
import signal
import sys
import traceback
import warnings
from collections.abc import Mapping
from typing import Any, NoReturn

import click

from toolkit.cli import auctions, batch, imports, listing, reports, solve
from toolkit.cli.exits import Exit
from toolkit.cli.streams import harden_streams, warn
from toolkit.output.text import one_line, printable
from toolkit.runtime.errors import InputError, SolverError
from toolkit.runtime.run import treat_termination_as_interrupt
from toolkit.version import __version__

MAX_PROBLEMS = 100
"""Errors shown at once. A judgement: enough to show a pattern, and a few screens at most."""

COMMANDS = {
    command.name: command
    for command in (
        solve.solve, solve.check, solve.export, auctions.evaluate, auctions.curve, auctions.letters,
        reports.compare, reports.report, reports.schema, auctions.generate, solve.policy,
        batch.batch, listing.models, listing.examples,
    )
}  # fmt: skip
IMPORTS = {each.name: each for each in (imports.bids, imports.orlib, imports.tntp, imports.gmns)}


class _Group(click.Group):
    def __init__(self, name: str, commands: Mapping[Any, click.Command], help: str) -> None:
        settings = {"help_option_names": ["-h", "--help"]}
        super().__init__(name, dict(commands), help=help, context_settings=settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order of their use, where Click would sort them."""
        return list(self.commands)


cli = _Group(
    "freightopt",
    COMMANDS,
    "Solve combinatorial auctions for truckload procurement, and urban freight traffic models.",
)
cli.add_command(_Group("import", IMPORTS, "Convert files of other formats into an instance."))
click.version_option(__version__, prog_name="freightopt")(cli)


def run(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit code.

    Without ``arguments``, Click reads the process's own, and on Windows expands their wildcards.
    """
    debug = "--debug" in (sys.argv if arguments is None else arguments)
    try:
        return cli.main(arguments, "freightopt", standalone_mode=False) or Exit.DONE
    except click.ClickException as error:
        error.show(text := io.StringIO())
        click.echo(printable(text.getvalue()), err=True, nl=False)
        return Exit.BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        click.echo("Stopped.", err=True)
        return Exit.STOPPED
    except Exception as error:
        if debug:
            click.echo(printable(traceback.format_exc()), err=True, nl=False)
        _explain(error)
        return Exit.BAD_INPUT if isinstance(error, InputError) else Exit.FAILED


def _explain(error: Exception) -> None:
    if isinstance(error, InputError):
        lines = [one_line(f"error: {problem}") for problem in error.problems[:MAX_PROBLEMS]]
        if len(error.problems) > MAX_PROBLEMS:
            lines.append(f"... and {len(error.problems) - MAX_PROBLEMS:,} more.")
    elif isinstance(error, SolverError):
        lines = [f"error: {error}"]
    elif isinstance(error, OSError) and error.strerror:
        lines = [f"error: {error.strerror}" + (f": {error.filename}" if error.filename else "")]
    elif isinstance(error, MemoryError):
        lines = ["error: out of memory. Try fewer scenarios, paths or intervals."]
    else:
        lines = [f"internal error: {type(error).__name__}: {error}", "--debug shows where."]
    click.echo(printable("\n".join(lines)), err=True)


def main() -> NoReturn:
    treat_termination_as_interrupt()
    harden_streams()
    # Models are millions of small objects that live to the end, so collecting often is wasted.
    gc.set_threshold(1_000_000)
    # With a handler on the root logger, Pyomo's own stays off stdout.
    logging.basicConfig(level=logging.WARNING if "--debug" in sys.argv else logging.CRITICAL)
    warnings.showwarning = lambda text, *_, **__: warn(str(text))
    code = run()
    signal.signal(signal.SIGINT, lambda *_: None)  # only the tidying up is left
    gc.freeze()
    sys.exit(code)
