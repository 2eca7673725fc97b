"""Makes ids of what people type, so that one thing under several spellings stays one."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import lru_cache

from toolkit.files.bids.account import TenderAccount


@lru_cache(maxsize=2**16)
def as_id(text: str) -> str:
    return re.sub(r",? ", "-", text)


@lru_cache(maxsize=2**16)
def key_of(text: str) -> str:
    key = as_id(unicodedata.normalize("NFKC", text)).casefold().removesuffix(".")
    return key[:-2] if re.fullmatch(r"[0-9]+\.0", key) else key  # a number that was once a float


def groups_in(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;|]", text) if part.strip()]


class Names:
    """The spellings of things of one kind. The commonest spelling of each is its id."""

    def __init__(self, kind: str) -> None:
        self._kind = kind
        self._spellings: dict[str, Counter[str]] = defaultdict(Counter)

    def __contains__(self, key: str) -> bool:
        return key in self._spellings

    def __iter__(self) -> Iterator[str]:
        return iter(self._spellings)

    def add(self, text: str, weight: int = 1) -> str:
        """Count a spelling, and return the key that all spellings of the name share."""
        self._spellings[key := key_of(text)][text] += weight
        return key

    def spelling(self, key: str) -> str:
        counts = self._spellings[key]
        return max(counts, key=counts.__getitem__)

    def id(self, key: str) -> str:
        return as_id(self.spelling(key))

    def tell(self, account: TenderAccount) -> None:
        for key, spellings in self._spellings.items():
            if len(spellings) > 1:
                case = " = ".join(f'"{text}"' for text in spellings)
                account.add("Converted", f"Spellings taken as one {self._kind}", case)
            if " " in self.spelling(key):
                text = f"Spaces in {self._kind} ids became hyphens"
                account.add("Converted", text, self.id(key))
