"""What an import matched, converted, defaulted and skipped."""

from typing import Literal

from toolkit.files.sheets import Table
from toolkit.files.sheets.grid import some

Section = Literal["Converted", "Defaulted", "Skipped"]


class Account:
    def __init__(self, tables: list[Table]) -> None:
        self._tables = tables
        self._entries: dict[Section, dict[str, dict[str, None]]] = {
            "Converted": {},
            "Defaulted": {},
            "Skipped": {},
        }

    def add(self, section: Section, text: str, case: str | None = None) -> None:
        """Record a step. The cases of one text are told together, after it."""
        cases = self._entries[section].setdefault(text, {})
        if case is not None:
            cases[case] = None

    def unread(self) -> str:
        """The headings of the columns that were not read."""
        headings = (table.heading(n) for table in self._tables for n in table.others)
        return some([f'"{heading}"' for heading in dict.fromkeys(headings)], 30)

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
            self.add("Skipped", f"Columns not read (--column assigns one): {unread}")
        for section, entries in self._entries.items():
            lines.append(section if entries else f"{section}: nothing")
            for text, cases in entries.items():
                lines.append(f"  {text}: {some(list(cases), 3)}." if cases else f"  {text}.")
        return "\n".join(lines)
