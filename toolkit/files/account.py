"""The account of an import: what it assumed, changed or left out, and what it warns of."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal

from formulations.errors import some
from toolkit.files.sheets import Table
from toolkit.runtime.options import flag_of
from toolkit.runtime.run import Listener

MAX_WARNINGS = 25
"""So many warnings of one topic are told in full. More would bury those of other topics."""

Section = Literal["Kept", "Converted", "Defaulted", "Skipped", "Assumed", "Doubted"]


class Account:
    """Each step is one text, with the cases to which it applied. A text is told only once."""

    def __init__(
        self, keywords: Mapping[str, object] | None = None, progress: Listener | None = None
    ) -> None:
        """``keywords`` are the settings as the user gave them."""
        self.report: Listener = progress or (lambda _: None)
        self.tables: list[Table] = []
        """The tables that have been read."""
        self._given = {name for name, value in (keywords or {}).items() if value is not None}
        self._steps: dict[tuple[Section, str], dict[str, None]] = {}
        self._topics: dict[str, dict[str, None]] = {}

    def add(self, section: Section, text: str, *cases: str) -> None:
        """Record a step, or further cases of it."""
        known = self._steps.setdefault((section, text), {})
        for case in cases:
            known[case] = None

    def note(self, text: str, cases: Iterable[str] | None = None) -> None:
        """Record an assumption. With ``cases``, it is made only if there are any."""
        if (found := list(cases or ())) or cases is None:
            self.add("Assumed", text, *found)

    def warn(self, text: str, cases: Iterable[str] | None = None, *, topic: str = "") -> None:
        """Like ``note``, for what may make the instance differ from what the files mean.

        ``topic`` names the warnings of one kind, of which there may be too many to tell.
        """
        if (found := list(cases or ())) or cases is None:
            self.add("Doubted", text, *found)
            self._topics.setdefault(topic or text, {})[text] = None

    def no_effect(self, *settings: str, since: str) -> None:
        """Warn of those of the settings that the user gave."""
        for name in settings:
            if name in self._given:
                self.warn(f"{flag_of(name)} has no effect, since {since}.")

    def section(self, section: Section) -> Iterator[str]:
        """A sentence for each step of one section, with its first few cases."""
        for (own, text), cases in self._steps.items():
            if own == section:
                yield f"{text}: {some(cases, 3)}." if cases else f"{text}."

    @property
    def sentences(self) -> tuple[str, ...]:
        """The assumptions and the warnings, in the order in which they arose."""
        return tuple(dict.fromkeys(self._sentence(*step) for step in self._steps))

    @property
    def warnings(self) -> list[str]:
        told = []
        for topic, texts in self._topics.items():
            sentences = [self._sentence("Doubted", text) for text in texts]
            told += sentences[:MAX_WARNINGS]
            if rest := [text.partition(": ")[0] for text in sentences[MAX_WARNINGS:]]:
                told.append(f"There are {len(rest):,} more {topic}: {some(rest, 200)}.")
        return told

    def issue_warnings(self) -> None:
        """A public function calls this last, so that each warning points at its caller."""
        for text in self.warnings:
            warnings.warn(text, stacklevel=3)

    def _sentence(self, section: Section, text: str) -> str:
        cases = self._steps[section, text]
        return f"{text}: {len(cases):,} ({some(cases)})." if cases else text
