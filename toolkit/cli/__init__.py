"""The ``freightopt`` command: thin Click commands over the Python API."""

import atexit
import gc
import io
import logging
import os
import signal
import sys
import threading
import traceback
import warnings
from importlib import import_module
from typing import NoReturn

import click

from toolkit.cli.exits import Exit
from toolkit.cli.streams import harden_streams, warn
from toolkit.output.text import one_line, printable
from toolkit.runtime.errors import InputError, SolverError
from toolkit.runtime.run import treat_termination_as_interrupt
from toolkit.version import __version__

MAX_PROBLEMS = 100
"""Errors shown at once. A judgement: enough to show a pattern, and a few screens at most."""

# Each command is `module:function` in this package, imported only when it is needed.
COMMANDS = {
    "solve": "solve:solve",
    "check": "solve:check",
    "export": "solve:export",
    "evaluate": "auctions:evaluate",
    "curve": "tender:curve",
    "letters": "tender:letters",
    "compare": "reports:compare",
    "report": "reports:report",
    "schema": "reports:schema",
    "generate": "auctions:generate",
    "policy": "solve:policy",
    "batch": "batch:batch",
    "models": "listing:models",
    "examples": "listing:examples",
}
IMPORTS = {
    "bids": "sheets:bids",
    "orlib": "auctions:orlib",
    "tntp": "import_networks:tntp",
    "gmns": "import_networks:gmns",
}


class _LazyGroup(click.Group):
    def __init__(self, name: str, targets: dict[str, str], help: str) -> None:
        super().__init__(name, help=help, context_settings={"help_option_names": ["-h", "--help"]})
        self._targets = targets

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [*self._targets, *self.commands]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._targets:
            return self.commands.get(cmd_name)
        module, function = self._targets[cmd_name].split(":")
        return getattr(import_module(f"toolkit.cli.{module}"), function)


cli = _LazyGroup(
    "freightopt",
    COMMANDS,
    "Solve combinatorial auctions for truckload procurement, and urban freight traffic models.",
)
cli.add_command(_LazyGroup("import", IMPORTS, "Convert files of other formats into an instance."))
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
    if any(thread.name == "solver" for thread in threading.enumerate()):
        # A solver that has not yet heeded the stop would hold up the exit, or crash in it.
        atexit._run_exitfuncs()  # libraries remove their temporary files there
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()
    sys.exit(code)
