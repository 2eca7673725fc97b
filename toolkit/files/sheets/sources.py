"""Where tables come from: files, or pandas data frames, each under the name that the user knows."""

import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from formulations.errors import InputError, Problem
from toolkit.files.text import SHEET_SUFFIXES


@dataclass(frozen=True)
class Source:
    place: str
    """What messages call it."""
    name: str
    """A file's stem, or the name that the user gave. It may state a carrier or a round."""
    path: Path | None = None
    frames: Mapping[str, Any] | None = field(default=None, compare=False)
    """The frames by the names of their tabs, in place of a file. A lone frame has no tab name."""

    @classmethod
    def of_file(cls, path: str | os.PathLike[str]) -> Self:
        file = Path(path)
        return cls(str(file), file.stem, file)

    @property
    def kind(self) -> str:
        return "file" if self.frames is None else "frame"


def sources_of(given: object) -> list[Source]:
    """The sources in a path, a frame, a mapping from names to those, or a list of any of them."""
    alone = isinstance(given, str | Mapping) or _is_frame(given)
    items = given if isinstance(given, Iterable) and not alone else [given]
    found: list[Source] = []
    for source in _sources(items):
        if source.frames is not None or source not in found:  # a file is read only once
            found.append(source)
    return found


def _sources(items: Iterable[object]) -> Iterator[Source]:
    for number, item in enumerate(items, start=1):
        if isinstance(item, str | os.PathLike):
            yield Source.of_file(item)
        elif isinstance(item, Mapping):
            yield from (_named(name, content) for name, content in item.items())
        elif _is_frame(item):
            yield Source(f"frame {number}", f"frame {number}", frames={"": item})
        else:
            raise _neither(f"item {number}", item)


def _named(key: object, content: object) -> Source:
    """A key such as ``Acme.csv`` says all that a file of that name would."""
    path = Path(str(key)) if _is_file_name(key) else None
    name = path.stem if path else str(key)
    if isinstance(content, str | os.PathLike):
        return replace(Source.of_file(content), name=name)
    tabs = content if isinstance(content, Mapping) else {"": content}
    for frame in tabs.values():
        if not _is_frame(frame):
            raise _neither(f'"{key}"', frame)
    return Source(f'frame "{key}"', name, path, {str(tab): frame for tab, frame in tabs.items()})


def _is_file_name(value: object) -> bool:
    return isinstance(value, os.PathLike) or str(value).lower().endswith(SHEET_SUFFIXES)


def _is_frame(value: object) -> bool:
    """Whether it is a frame, or a series that is no list of files. It never imports pandas."""
    pandas = sys.modules.get("pandas")
    if pandas is None:
        return False
    if isinstance(value, pandas.Series):
        return value.empty or not all(map(_is_file_name, value))
    return isinstance(value, pandas.DataFrame)


def _neither(what: str, value: object) -> InputError:
    message = f"{what} holds a value of type {type(value).__name__}, and no file or pandas frame"
    return InputError(Problem(message, "Give a path, or make a pandas.DataFrame of the table."))
