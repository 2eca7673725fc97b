"""The flags that commands share, and the way that they hand over a result."""

import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import ExitStack
from dataclasses import Field
from functools import partial, wraps
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

import click

import toolkit
from formulations.rules import spell
from toolkit.api.instances import read_with_rules
from toolkit.api.results import Result
from toolkit.cli.exits import BY_STATUS, Exit
from toolkit.cli.streams import warn, working
from toolkit.files.results import result_file
from toolkit.output.staging import check_target
from toolkit.output.text import printable
from toolkit.report.kinds import kind_of
from toolkit.runtime.aliases import ReadInstance
from toolkit.runtime.options import Settings, declared, flag_of, option_types
from toolkit.runtime.run import Listener, Run

Decorator = Callable[[Any], Any]
Paths = tuple[Path, ...]

PATH = click.Path(path_type=Path, readable=False)


class TopicOption(click.Option):
    """A flag that ``GroupedCommand`` lists under a topic."""

    def __init__(self, *names: Any, topic: str, **settings: Any) -> None:
        super().__init__(*names, **settings)
        self.topic = topic


def topic_of(flag: click.Option) -> str:
    return flag.topic if isinstance(flag, TopicOption) else "General"


class GroupedCommand(click.Command):
    """A command whose help groups its flags by topic, in the order in which they are declared."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        topics: dict[str, list[tuple[str, str]]] = {"General": []}
        for flag in self.get_params(ctx):
            if isinstance(flag, click.Option) and (record := flag.get_help_record(ctx)):
                topics.setdefault(topic_of(flag), []).append(record)
        for topic, records in topics.items():
            with formatter.section(topic):
                formatter.write_dl(records)


output_option = partial(click.option, cls=TopicOption, topic="Output")


def stack(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _hush(context: click.Context, _: click.Parameter, quiet: bool) -> bool:
    if quiet:
        context.with_resource(warnings.catch_warnings(action="ignore"))
    return quiet


plugin_flag = click.option(
    "--plugin", "plugins", type=PATH, multiple=True, metavar="FILE.py",
    help="Load the rules, variants and uncertainty sets in this Python file. Repeatable.",
)  # fmt: skip
instance_output = click.option(
    "--output", type=PATH, required=True, metavar="OUT.xml", help="The instance file to write."
)
message_flags = stack(
    output_option(
        "--quiet", is_flag=True, callback=_hush, help="Show no progress and no warnings."
    ),
    output_option("--debug", is_flag=True, expose_value=False, help="Show tracebacks of errors."),
)
json_flag = output_option(
    "--json", "as_json", is_flag=True, help="Print the outcome as one JSON document."
)
_result_flags = stack(
    json_flag,
    output_option(
        "--output",
        type=PATH,
        metavar="DIR",
        help="Write result.json and CSV tables in this folder.",
    ),
    output_option("--workbook", is_flag=True, help="With --output, add result.xlsx."),
    output_option(
        "--figures",
        type=click.Choice(["png", "svg"]),
        help="With --output, add each figure as a file.",
    ),
    output_option("--page", is_flag=True, help="With --output, add report.html."),
    message_flags,
)


def option_flags(
    *classes: type[Settings],
    only: Collection[str] = (),
    omit: Collection[str] = (),
    topic: str | None = None,
) -> Decorator:
    """A flag for each field of the classes. One that is not given arrives as ``None``.

    ``topic`` lists them all under one heading, in place of their own.
    """
    flags: dict[str, Decorator] = {}
    for options in classes:
        types = option_types(options)
        for item in declared(options).values():
            if item.name not in omit and (not only or item.name in only):
                flags.setdefault(item.name, _flag(item, types[item.name], topic))
    return stack(*flags.values())


def _flag(item: Field[Any], hint: Any, topic: str | None) -> Decorator:
    settings = {"help": item.metadata["help"], "metavar": item.metadata["metavar"], "default": None}
    if hint is bool:
        settings |= {"is_flag": True}
    elif get_origin(hint) is tuple:
        settings |= {"multiple": True, "callback": lambda _, __, values: values or None}
    elif get_origin(hint) is Mapping:
        settings |= {"multiple": True, "callback": lambda _, __, values: pairs(values) or None}
    else:
        choices = get_origin(hint) is Literal
        settings["type"] = (
            click.Choice(get_args(hint)) if choices else PATH if hint is Path else hint
        )
        if item.default not in (None, ""):
            settings["help"] += f" [default: {spell(item.default)}]"
    flag = item.metadata["flag"] or flag_of(item.name)
    if item.default is True:
        flag += f"/--no-{flag[2:]}"
    topic = topic or item.metadata["topic"]
    return click.option(flag, item.name, cls=TopicOption, topic=topic, **settings)


def pairs(texts: Collection[str]) -> dict[str, str]:
    """``KEY=VALUE`` texts as a dictionary."""
    for text in texts:
        if "=" not in text.lstrip("="):
            raise click.BadParameter(f'"{text}" is not of the form KEY=VALUE')
    return dict(text.split("=", 1) for text in texts)


def opened(file: Path, plugins: Paths, options: dict[str, Any], progress: Listener) -> ReadInstance:
    """Read an instance. The text of each ``--rule`` in ``options`` becomes a rule."""
    progress(f"reading {file}")
    instance, options["rules"] = read_with_rules(file, plugins, options["rules"] or ())
    progress("preparing the model")
    return instance


def delivering(work: Callable[..., Result]) -> Any:
    """Makes a command of ``work(progress, output, ...)``, which prints and saves its result."""

    @wraps(work)
    def command(as_json: bool, output: Path | None, quiet: bool, **given: Any) -> int:
        from toolkit.api.results import save

        extras = {key: v for key in ("workbook", "figures", "page") if (v := given.pop(key))}
        if output:
            check_target(output, folder=True)
            check_target(output / "result.json", map(result_file, given.get("results", ())))
        elif extras:
            raise click.UsageError(f"--{next(iter(extras))} needs --output DIR.")
        with ExitStack() as finishing:
            result = None
            try:
                with working(quiet) as progress:
                    result = work(progress, output, **given)
                    # From here, a first Ctrl-C waits until the result is saved and printed.
                    finishing.enter_context(Run().catching_interrupts())
                    if output:
                        progress(f"saving in {output}")
                        save(result, output, **extras)
            finally:
                if result is not None:
                    _print(result, as_json, quiet)
        return BY_STATUS.get(result.get("status", ""), Exit.DONE)

    return _result_flags(command)


def _print(result: Result, as_json: bool, quiet: bool) -> None:
    if as_json:
        click.echo(result.to_json(), nl=False)
    else:
        from toolkit.report.terminal import show

        show(kind_of(result).section(result))
    for warning in () if quiet else result.get("warnings", ()):
        warn(warning)


def tell(text: str) -> None:
    """Print a line of a command's outcome on stdout."""
    click.echo(printable(text))


def make_instance(make: Callable[[], Any], output: Path, quiet: bool) -> None:
    with working(quiet, f"making {output}"):
        toolkit.write(auction := make(), output)
    if not quiet:
        tell(f"Wrote {output}: lanes {len(auction.lanes):,}, bids {len(auction.bids):,}.")
