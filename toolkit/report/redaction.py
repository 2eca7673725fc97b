"""Keeps one carrier's name out of what another is sent, even inside a lane's or package's name."""

import re
import unicodedata
from collections import defaultdict

from formulations.auction.data import Auction, Carrier

Words = tuple[str, ...]

MIN_LETTERS = 3
"""A shorter name, such as 1 or A, would be found everywhere and tells nothing. A judgement."""
_COMPANY_FORMS = {"inc", "llc", "ltd", "limited", "co", "corp", "gmbh", "ag", "sa", "bv", "plc"}


def _words(text: str) -> Words:
    """Runs of letters and of digits, without case or accents. A capital starts a word."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters)
    # Chinese and Japanese have no spaces, so each of their characters counts as a word.
    return tuple(re.findall(r"[\u3040-\u9fff]|[^\W\d_\u3040-\u9fff]+|\d+", parted.casefold()))


class Redactor:
    """Withholds from each carrier the texts that name another."""

    def __init__(self, auction: Auction) -> None:
        self.withheld: dict[str, None] = {}
        """The texts that some carrier was not shown."""
        self._named: dict[str, set[str]] = {}
        self._owners: dict[str, set[str]] = defaultdict(set)
        for carrier in auction.carriers:
            for words in map(_words, (carrier.id, carrier.name)):
                while len(words) > 1 and words[-1] in _COMPANY_FORMS:
                    words = words[:-1]
                name = "".join(words)
                if len(name.encode()) >= MIN_LETTERS and not name.isdigit():
                    self._owners[name].add(carrier.id)
        self._longest = max(map(len, self._owners), default=0)

    def shown(self, text: str, reader: Carrier) -> str:
        """The text, or nothing if it names another carrier: its price may stand beside the name."""
        if text not in self._named:
            self._named[text] = self._carriers_in(_words(text))
        if self._named[text] <= {reader.id}:
            return text
        self.withheld[text] = None
        return ""

    def _carriers_in(self, words: Words) -> set[str]:
        found: set[str] = set()
        for start in range(len(words)):
            run = ""
            for word in words[start : start + self._longest]:
                run += word
                found |= self._owners.get(run, set())
        return found
