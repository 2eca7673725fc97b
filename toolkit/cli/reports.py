"""``compare``, ``report`` and ``schema``."""

import json

import click

import toolkit
from toolkit.api.results import Result
from toolkit.cli.shared import PATH, Paths, delivering, message_flags, tell
from toolkit.cli.streams import working
from toolkit.files.results import result_file
from toolkit.output.staging import check_target
from toolkit.results import KINDS

results_argument = click.argument(
    "results", type=PATH, nargs=-1, required=True, metavar="RESULT.json..."
)


@click.command()
@results_argument
@delivering
def compare(*_: object, results: Paths) -> Result:
    """Show how results differ from the first one.

    Each result is a result.json, or the folder that holds it.
    """
    return toolkit.compare(results)


@click.command()
@results_argument
@click.option(
    "--output", "outputs", type=PATH, required=True, multiple=True, metavar="OUT",
    help="A page (.html), a workbook (.xlsx) or a picture (.png, .svg). Repeatable.",
)  # fmt: skip
@click.option("--title", default="", help="The page's title. [default: the instance's name]")
@click.option(
    "--figure", "figures", multiple=True, metavar="NAME",
    help="Draw only this figure, such as departures or carriers. Repeatable.",
)  # fmt: skip
@message_flags
def report(
    results: Paths, outputs: Paths, title: str, figures: tuple[str, ...], quiet: bool
) -> None:
    """Write a self-contained page, workbook or picture of results."""
    from toolkit.report.writer import report_format

    for output in outputs:
        report_format(output)
        check_target(output, map(result_file, results))
    for output in outputs:
        with working(quiet, f"writing {output}"):
            toolkit.write_report(results, output, title=title, figures=figures)
        if not quiet:
            tell(f"Wrote {output}")


@click.command()
@click.argument("kind", type=click.Choice(KINDS))
def schema(kind: str) -> None:
    """Print the JSON Schema of a kind of result."""
    from toolkit.results import validation

    click.echo(json.dumps(validation.schema(kind), indent=1))
