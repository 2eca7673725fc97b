"""``batch``."""

import re
from pathlib import Path
from typing import Any

import click

import toolkit
from formulations.errors import suggest
from toolkit.api.results import Result
from toolkit.cli.shared import (
    PATH,
    GroupedCommand,
    delivering,
    option_flags,
    pairs,
    plugin_flag,
)
from toolkit.cli.solve import OPTIONS, solve
from toolkit.runtime.run import Listener
from toolkit.studies.batch import MAX_JOBS


@click.command(cls=GroupedCommand)
@click.argument("files", type=PATH, nargs=-1, required=True)
@click.option("--model", "models", multiple=True, metavar="M,...", help="The models to run.")
@click.option(
    "--seed",
    "--seeds",
    "seeds",
    multiple=True,
    metavar="S,...",
    help="The seeds to run, such as 1,2 or 1-10.",
)
@click.option(
    "--vary",
    multiple=True,
    metavar="OPTION=A,B,...",
    help="Run each of these values of an option of `solve`. An empty value stands for the "
    "default. Repeatable.",
)
@delivering
@plugin_flag
@option_flags(*OPTIONS, omit=("model", "seed"))
def batch(
    progress: Listener,
    output: Path | None,
    models: tuple[str, ...],
    seeds: tuple[str, ...],
    vary: tuple[str, ...],
    **options: Any,
) -> Result:
    """Solve many instances under many settings, into one table.

    Each combination of a file, a model, a seed and the varied values is a job, and --time-limit is
    for each job. --output is required: the results are kept there, and a rerun solves only the
    jobs that have none.
    """
    if output is None:
        raise click.UsageError("Missing option '--output'.")
    axes: dict[str, list[Any]] = {}
    if models:
        axes["model"] = _split(",".join(models))
    for text in vary:
        ((key, values),) = pairs([text]).items()
        name, converted = _values(key, _split(values))
        axes.setdefault(name, []).extend(converted)
    if seeds:
        axes["seed"] = _seeds(_split(",".join(seeds)))
    return toolkit.batch(folder=output, vary=axes, progress=progress, **options)


def _split(text: str) -> list[str]:
    return [word.strip() for word in text.split(",")]


def _seeds(words: list[str]) -> list[int]:
    seeds: list[int] = []
    for word in words:
        first, _, last = word.partition("-")
        if not re.fullmatch(r"\d{1,20}(-\d{1,20})?", word) or int(first) > int(last or first):
            raise click.BadParameter(f'"{word}" is no seed, and no range such as 1-10')
        if len(seeds) + int(last or first) - int(first) >= MAX_JOBS:
            raise click.BadParameter(f'"{word}" makes over {MAX_JOBS:,} jobs. Split the batch.')
        seeds += range(int(first), int(last or first) + 1)
    return seeds


def _values(key: str, words: list[str]) -> tuple[str, list[Any]]:
    """The option that ``key`` names, and the words as that option's flag would read them."""
    flags = {str(flag.opts[0]).removeprefix("--"): flag for flag in solve.params}
    flag = flags.get(key.removeprefix("--").replace("_", "-"))
    flag = flag or flags.get(key.removesuffix("s"))  # the Python keyword of a repeated flag
    if flag is None or flag.name is None:
        raise click.BadParameter(f'--vary: there is no option "{key}". {suggest(key, flags)}')
    if flag.name == "solver_options":
        return flag.name, [pairs([word]) if word else None for word in words]
    return flag.name, [flag.type.convert(word, flag, None) if word else None for word in words]
