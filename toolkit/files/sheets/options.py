"""The reader's flags, for a run that takes a sheet beside its instance."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import ClassVar, Literal

from formulations.errors import Problem
from toolkit.files.sheets.grid import Reading
from toolkit.options import Options, flag_of, option

SHEET_FLAGS = ("encoding", "decimal", "sheets", "columns")

_sheet = partial(option, topic="Sheets (of --history, --departures or --candidates)")


@dataclass(frozen=True, kw_only=True)
class SheetOptions(Options):
    sheet_option: ClassVar[str]
    """The option of the subclass that names the file."""

    encoding: str | None = _sheet(None, "The code page of CSV that is not Unicode.", metavar="NAME")
    decimal: Literal["point", "comma"] | None = _sheet(
        None, "The decimal mark. [default: as the numbers show]"
    )
    sheets: tuple[str, ...] = _sheet(
        (), "Read this sheet of the workbook.", metavar="NAME", flag="--sheet"
    )
    columns: Mapping[str, str] = _sheet(
        {},
        "Read NAME from this heading or column letter; NAME= leaves it unread. Repeatable.",
        metavar="NAME=HEADING",
        flag="--column",
    )

    @property
    def reading(self) -> Reading:
        return Reading(**{name: getattr(self, name) for name in SHEET_FLAGS})

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if getattr(self, self.sheet_option) is None:
            file = flag_of(self.sheet_option)
            for name in SHEET_FLAGS:
                if getattr(self, name):
                    message = f"--{name.removesuffix('s')} says how to read the sheet of {file}"
                    yield Problem(message, f"Give {file} FILE, or leave it out.")
