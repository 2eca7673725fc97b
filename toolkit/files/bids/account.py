"""What an import matched, kept, converted, defaulted and skipped, and what it doubts."""

from typing import Literal, get_args

from formulations.errors import some
from toolkit.files.sheets import Table

Section = Literal["Kept", "Converted", "Defaulted", "Skipped"]

MAX_WARNINGS = 25
"""So many warnings of one topic are told in full. More would bury the others; it is a judgement."""


class TenderAccount:
    def __init__(self, tables: list[Table]) -> None:
        self.tables = tables
        self._entries: dict[str, dict[str, dict[str, None]]] = {s: {} for s in get_args(Section)}
        self._warnings: dict[str, dict[str, None]] = {}
        self._seen: set[tuple[object, ...]] = set()
        self.kept: set[tuple[Table, int]] = set()
        """The columns that are kept as data."""

    def add(self, section: Section, text: str, case: str | None = None) -> None:
        """Record a step. The cases of one text are told together, after it."""
        cases = self._entries[section].setdefault(text, {})
        if case is not None:
            cases[case] = None

    def is_new(self, *key: object) -> bool:
        """Whether this is the first time, for a step that is taken on every row."""
        new = key not in self._seen
        self._seen.add(key)
        return new

    def warn(self, text: str, topic: str = "") -> None:
        """Record something that could mean a wrong award."""
        self._warnings.setdefault(topic or text, {})[text] = None

    @property
    def warnings(self) -> list[str]:
        told = []
        for topic, texts in self._warnings.items():
            told += list(texts)[:MAX_WARNINGS]
            if rest := [text.partition(": ")[0] for text in list(texts)[MAX_WARNINGS:]]:
                told.append(f"There are {len(rest):,} more {topic}: {some(rest, 200)}.")
        return told

    def unread_in(self, table: Table) -> list[int]:
        return [n for n in table.others if (table, n) not in self.kept]

    def unread(self) -> str:
        """The headings of the columns that were not read."""
        headings = (f'"{t.heading(n)}"' for t in self.tables for n in self.unread_in(t))
        return some(dict.fromkeys(headings), 30)

    def __str__(self) -> str:
        lines, told = ["Matched"], dict[tuple[str, ...], str]()
        noted = set[tuple[str, str]]()
        for table in self.tables:
            rows = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
            given = "".join(f", {name} {text}" for name, text in table.given.items())
            lines.append(
                f"  {table.place}: {rows} under the header on row {table.header.label}{given}"
            )
            names = sorted(table.positions, key=table.positions.__getitem__)
            matches = tuple(f"    {table.heading(name):<24} -> {name.split()[0]}" for name in names)
            lines += [f"    as in {told[matches]}"] if matches in told else matches
            told.setdefault(matches, table.place)
            notes = [note for note in table.notes if (table.place, note) not in noted]
            noted.update((table.place, note) for note in notes)
            lines += [f"    {note}" for note in notes if not note.startswith("Skipped")]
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
