"""Writes the generated parts of docs/reference from the code. Run ``python scripts/reference``."""

import re
from pathlib import Path

import api
import click
import commands
import results
import rules
from markup import UNDESCRIBED

FOLDER = Path(__file__).parents[2] / "docs" / "reference"
PAGES = {
    "commands.md": commands.parts,
    "api.md": api.parts,
    "rules.md": rules.parts,
    "results.md": results.parts,
}
PART = re.compile(r"(<!-- scripts/reference writes: ([\w-]+) -->\n).*?(<!-- end -->)", re.DOTALL)


def filled(page: Path, parts: dict[str, str]) -> str:
    """The page's text, with each part between its pair of markers."""
    text = page.read_text(encoding="utf-8")
    if sorted(match[2] for match in PART.finditer(text)) != sorted(parts):
        raise click.ClickException(f"{page.name} needs one marker for each of: {', '.join(parts)}")
    return PART.sub(lambda match: f"{match[1]}\n{parts[match[2]]}\n\n{match[3]}", text)


@click.command()
@click.option("--check", is_flag=True, help="Change nothing, and fail if a page is out of date.")
@click.option("--folder", type=click.Path(path_type=Path), default=FOLDER, help="The pages.")
def main(check: bool, folder: Path) -> None:
    """Rewrite the reference pages between their markers. A missing description is an error."""
    faults = []
    for name, parts in PAGES.items():
        page = folder / name
        text = filled(page, parts())
        faults += [f"{name}: {line}" for line in text.splitlines() if UNDESCRIBED in line]
        if text == page.read_text(encoding="utf-8"):
            continue
        if check:
            faults.append(f"{name} is out of date. Run: python scripts/reference")
        else:
            page.write_text(text, encoding="utf-8", newline="\n")
            click.echo(f"Wrote {name}")
    if faults:
        raise click.ClickException("\n".join(faults))


if __name__ == "__main__":
    main()
