"""Reruns each numerical table and result figure of the dissertation, through the public API."""

from pathlib import Path

import auctions
import click
import traffic
from study import Study

PARTS = {
    "4": traffic.model_one,
    "5": traffic.model_two,
    "7": auctions.stochastic,
    "8": auctions.robust,
}


@click.command()
@click.argument("chapters", nargs=-1, type=click.Choice(list(PARTS)))
@click.option("--output", type=click.Path(path_type=Path), default=Path("replication"))
@click.option("--quick", is_flag=True, help="Tiny sizes, which only show that every part runs.")
def main(chapters: tuple[str, ...], output: Path, quick: bool) -> None:
    """Print the tables of these chapters, or of all, and write them and the figures to a folder."""
    output.mkdir(parents=True, exist_ok=True)
    for chapter in chapters or PARTS:
        PARTS[chapter](Study(output, quick))


if __name__ == "__main__":
    main()
