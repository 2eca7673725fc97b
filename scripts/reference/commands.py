"""The commands with their flags, the models with their methods, the limits and the exit codes."""

import inspect
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import click
from markup import blocks, code, codes, line, listed, paragraphs, table
from source import own_members

from toolkit.api.instances import DOMAINS
from toolkit.auction import generators
from toolkit.auction.options import sets_for
from toolkit.cli import cli
from toolkit.cli.exits import Exit
from toolkit.cli.shared import topic_of
from toolkit.files.networks.settings import NetworkSettings
from toolkit.runtime.catalog import Domain
from toolkit.runtime.options import declared, flag_of
from toolkit.studies.batch import MAX_JOBS
from toolkit.studies.curve import MAX_POINTS


@dataclass(frozen=True)
class Flag:
    """Two flags are the same if ``--help`` shows them alike."""

    name: str
    usage: str
    help: str
    required: bool
    topic: str = field(compare=False)


def parts() -> dict[str, str]:
    found = dict(_commands(cli, "freightopt"))
    flags = {name: _flags(command) for name, command in found.items()}
    counts = Counter(flag for own in flags.values() for flag in own)
    shared: dict[str, list[Flag]] = {"General": []}
    for flag, count in counts.items():
        if count > 1 and not flag.required:
            shared.setdefault(flag.topic, []).append(flag)
    topics = (blocks(f"### {line(topic)}", _flag_table(own)) for topic, own in shared.items())
    return {
        "commands": blocks(*(_command(name, found[name], flags[name], shared) for name in found)),
        "shared-flags": blocks(*topics),
        "models": blocks(*map(_models, DOMAINS.values()), _uncertainty_sets()),
        "limits": table(("What", "At most"), _limits()),
        "exit-codes": table(("Code", "Meaning"), _exit_codes()),
    }


def _commands(command: click.Command, name: str) -> Iterator[tuple[str, click.Command]]:
    if not isinstance(command, click.Group):
        yield name, command
        return
    context = click.Context(command)
    for word in command.list_commands(context):
        inner = command.get_command(context, word)
        assert inner is not None
        yield from _commands(inner, f"{name} {word}")


def _flags(command: click.Command) -> list[Flag]:
    context = click.Context(command)
    return [
        Flag(flag.opts[0], *record, flag.required, topic_of(flag))
        for flag in command.params
        if isinstance(flag, click.Option) and (record := flag.get_help_record(context))
    ]


def _command(
    name: str, command: click.Command, flags: list[Flag], shared: dict[str, list[Flag]]
) -> str:
    _, *arguments = command.collect_usage_pieces(click.Context(command))
    usage = " ".join([name, *arguments, *(flag.usage for flag in flags if flag.required)])
    own = [flag for flag in flags if not any(flag in group for group in shared.values())]
    others = _shared_in_words(flags, shared)
    return blocks(
        f"### {name.removeprefix('freightopt ')}",
        code(usage),
        *paragraphs(inspect.cleandoc(command.help or "")),
        _flag_table(own) if own else "",
        others and f"[Shared flags](#shared-flags): {others}.",
    )


def _shared_in_words(flags: list[Flag], shared: dict[str, list[Flag]]) -> str:
    """A topic is named if the command takes most of its flags. Otherwise those flags are."""
    names, topics, singles = {flag.name for flag in flags}, list[str](), list[str]()
    for topic, group in shared.items():
        taken = [flag.name for flag in group if flag in flags]
        lacking = [code(flag.name) for flag in group if flag.name not in names]
        if len(taken) > len(group) / 2:
            title = f"*{topic.partition(' (')[0]}*"
            topics.append(f"{title} (without {listed(lacking)})" if lacking else title)
        else:
            singles += map(code, taken)
    return ", ".join([*topics, *singles])


def _flag_table(flags: list[Flag]) -> str:
    return table(("Flag", "Meaning"), ((_usage(flag), _meaning(flag)) for flag in flags))


def _usage(flag: Flag) -> str:
    """Choices are spelt out, since a table's cell cannot hold the bars between them."""
    if match := re.fullmatch(r"(.*) \[(.*\|.*)\]", flag.usage):
        first, *others = match[2].split("|")
        return listed([code(f"{match[1]} {first}"), *map(code, others)], "or")
    return code(flag.usage)


def _meaning(flag: Flag) -> str:
    words, _, default = flag.help.removesuffix("[required]").partition("[default: ")
    return line(words) + (f" Default: {line(default.removesuffix(']'))}." if default else "")


def _models(domain: Domain) -> str:
    users = defaultdict(list)
    for model in domain.models:
        for method in model.methods:
            users[method.name, method.summary, tuple(domain.own_flags(method))].append(model.name)
    models = ((code(model.name), line(model.summary)) for model in domain.models)
    methods = (
        (codes(names), code(name), line(text), codes(flags))
        for (name, text, flags), names in users.items()
    )
    return blocks(
        f"### {domain.kind.capitalize()} models",
        table(("`--model`", "Meaning"), models),
        table(("For", "`--method`", "Meaning", "Its own flags"), methods),
    )


def _uncertainty_sets() -> str:
    rows = ((code(name), paragraphs(kind.__doc__)[0]) for name, kind in sets_for(()).items())
    return blocks("### Uncertainty sets", table(("`--robust-set`", "Meaning"), rows))


def _limits() -> Iterator[tuple[str, str]]:
    limits = {
        "Lanes of `generate`": generators.MAX_LANES,
        "Carriers of `generate`": generators.MAX_CARRIERS,
        "Bids of `generate`": generators.MAX_BIDS,
        "Lanes in all the packages of `generate` together": generators.MAX_PACKAGE_LANES,
        "Jobs of a `batch`": MAX_JOBS,
        "Values of a `curve`": MAX_POINTS,
    }
    for options in (*(domain.options for domain in DOMAINS.values()), NetworkSettings):
        for item in declared(options).values():
            if (most := item.metadata["limits"].get("le", 0)) > 1:  # 1 bounds a share
                limits[code(flag_of(item.name))] = most
    return ((what, f"{most:,}") for what, most in limits.items())


def _exit_codes() -> Iterator[tuple[str, str]]:
    return ((str(Exit[name].value), line(entry.doc)) for name, entry in own_members(Exit).items())
