"""The files of a GMNS folder: which table each is, and which are left unread."""

import re
from collections.abc import Sequence
from pathlib import Path

from formulations.errors import InputError, Problem
from formulations.traffic.data import VehicleClass
from toolkit.files.networks.account import MAX_LINKS, NetworkAccount, check_size
from toolkit.files.networks.modes import of_mode
from toolkit.files.sheets import Column, Reading, Table, read_table
from toolkit.files.text import SHEET_SUFFIXES, read_bytes

_SUFFIXES = (*SHEET_SUFFIXES, ".omx")
_DESCRIPTIVE = re.compile(r"zones?|geometry|locations?|pois?|curb_seg|\w*performance\w*|readme")
"""The tables that change nothing about traffic, and the results of other programs."""


class Folder:
    def __init__(self, path: Path, reading: Reading | None) -> None:
        if not path.is_dir():
            remedy = "Give the folder that holds node.csv, link.csv and demand.csv."
            raise InputError(Problem("this is not a folder", remedy, str(path)))
        self.path, self._reading = path, reading
        self.tables: list[Table] = []
        """The tables that have been read."""
        files = (file for file in sorted(path.iterdir()) if not file.name.startswith((".", "~$")))
        self._unread = [file for file in files if file.is_file()]

    def _take(self, stem: str) -> Path | None:
        named = (file for file in self._unread if re.fullmatch(rf"(?i){stem}s?", file.stem))
        found = [file for file in named if file.suffix.lower() in _SUFFIXES]
        if len(found) > 1:
            message = f"there are several {stem} tables: {', '.join(file.name for file in found)}"
            raise InputError(Problem(message, "Keep one of them.", str(self.path)))
        self._unread = [file for file in self._unread if file not in found]
        return found[0] if found else None

    def optional(self, stem: str, columns: Sequence[Column]) -> Table | None:
        if (file := self._take(stem)) is None or not read_bytes(file).strip():
            return None
        if file.suffix.lower() == ".csv":
            check_size(read_bytes(file).count(b"\n") - 1, MAX_LINKS, "rows", file)
        self.tables.append(read_table(file, columns, self._reading))
        return self.tables[-1]

    def required(self, stem: str, columns: Sequence[Column]) -> Table:
        if (table := self.optional(stem, columns)) is None:
            message = f"there is no {stem}.csv, or it is empty"
            raise InputError(Problem(message, "Add it.", str(self.path)))
        return table

    def trip_files(self, given: Path | None) -> list[tuple[Path, VehicleClass]]:
        """The main trip table, or else those named after cars; and those named after trucks."""
        main = given or self._take("demand")
        tables = {
            file.stem: file
            for file in self._unread
            if file.suffix.lower() in (*_SUFFIXES, ".tntp") and not _same(file, given)
        }
        cars = [main] if main else [tables[stem] for stem in of_mode(list(tables), "cars")]
        stems = [stem for stem in tables if "count" not in stem.lower()]  # of traffic on links
        trucks = [] if given else [tables[stem] for stem in of_mode(stems, "trucks")]
        if not cars + trucks:
            remedy = "Add it, or name the trip table with --trips FILE."
            raise InputError(Problem("there is no demand.csv", remedy, str(self.path)))
        self._unread = [file for file in self._unread if file not in cars + trucks]
        return [(file, "cars" if file in cars else "trucks") for file in cars + trucks]

    def tell_unread(self, account: NetworkAccount, *read: Path | None) -> None:
        unread = [
            file.name
            for file in self._unread
            if file.suffix.lower() in (*_SUFFIXES, ".tntp", ".yml", ".yaml")
            and not _DESCRIPTIVE.fullmatch(file.stem.lower())
            and not any(_same(file, other) for other in read)
            and _has_rows(file)
        ]
        if unread:
            account.warn(
                f"{self.path}: these files may bear on demand, capacity, time or access, and are "
                f"not used: {', '.join(unread)}."
            )


def _same(file: Path, other: Path | None) -> bool:
    return other is not None and file.resolve() == other.resolve()


def _has_rows(file: Path) -> bool:
    """Whether there is more than a header."""
    return file.stat().st_size > 10_000 or len(read_bytes(file).strip().splitlines()) > 1
