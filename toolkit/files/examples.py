"""The example instances, which ship inside the package."""

import re
from pathlib import Path

from formulations.errors import Problem, refuse
from toolkit.output.staging import staged

_PACKAGE = Path(__file__).parents[1]


def _files() -> list[Path]:
    checkout = _PACKAGE.parent
    in_checkout = (checkout / "pyproject.toml").is_file() and (checkout / "instances").is_dir()
    folder = (checkout if in_checkout else _PACKAGE) / "instances"
    return sorted(file for file in folder.iterdir() if file.is_file())


def list_examples() -> dict[str, str]:
    """Each example's file name, with a line on what it is."""
    return {file.name: _summary(file) for file in _files()}


def _summary(file: Path) -> str:
    text = file.read_bytes()[:4000].decode(errors="replace")
    if root := re.search(r'<(auction|traffic)\b[^>]*? name="(.*?)"', text):
        return f"{root[1]}: {root[2]}"
    if docstring := re.match(r'"""(.*?)(?:"""|\n)', text):
        return f"plug-in: {docstring[1]}"
    return "a sheet to import"


def copy_examples(folder: Path) -> list[Path]:
    """Copy the examples into a folder. A file that the user has changed is never replaced."""
    targets = {file: folder / file.name for file in _files()}
    refuse(
        Problem("it exists, and differs from the example", "Choose another folder.", str(target))
        for file, target in targets.items()
        if target.is_file() and target.read_bytes() != file.read_bytes()
    )
    with staged(folder) as scratch:
        for file in targets:
            (scratch / file.name).write_bytes(file.read_bytes())
    return list(targets.values())
