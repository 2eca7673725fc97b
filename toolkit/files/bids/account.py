"""What an import matched, kept, converted, defaulted and skipped."""

from typing import Literal, get_args

from formulations.errors import some
from toolkit.files.sheets import Table

Section = Literal["Kept", "Converted", "Defaulted", "Skipped"]


class Account:
    def __init__(self, tables: list[Table]) -> None:
        self._tables = tables
        self._entries: dict[str, dict[str, dict[str, None]]] = {s: {} for s in get_args(Section)}
        self.kept: set[tuple[Table, int]] = set()
        """The columns that are kept as data."""

    def add(self, section: Section, text: str, case: str | None = None) -> None:
        """Record a step. The cases of one text are told together, after it."""
        cases = self._entries[section].setdefault(text, {})
        if case is not None:
            cases[case] = None

    def unread(self) -> str:
        """The headings of the columns that were not read."""
        columns = ((table, n) for table in self._tables for n in table.others)
        headings = (f'"{t.heading(n)}"' for t, n in columns if (t, n) not in self.kept)
        return some(dict.fromkeys(headings), 30)

    def __str__(self) -> str:
        lines, told = ["Matched"], dict[tuple[str, ...], str]()
        for table in self._tables:
            rows = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
            lines.append(f"  {table.place}: {rows} under the header on row {table.header.line}")
            names = sorted(table.positions, key=table.positions.__getitem__)
            matches = tuple(f"    {table.heading(name):<24} -> {name}" for name in names)
            lines += [f"    as in {told[matches]}"] if matches in told else matches
            told.setdefault(matches, table.place)
            lines += [f"    {note}" for note in table.notes if not note.startswith("Skipped")]
            for note in (note for note in table.notes if note.startswith("Skipped")):
                self.add("Skipped", f"{table.place}: {note.rstrip('.')}")
        if unread := self.unread():
            text = "Columns not read (--column assigns one, --keep keeps one as data)"
            self.add("Skipped", f"{text}: {unread}")
        for section, entries in self._entries.items():
            if entries or section != "Kept":
                lines.append(section if entries else f"{section}: nothing")
            for text, cases in entries.items():
                lines.append(f"  {text}: {some(cases, 3)}." if cases else f"  {text}.")
        return "\n".join(lines)
