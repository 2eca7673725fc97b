"""Reports what a reader did not read.

Every column that holds something, and was neither read nor kept, comes before the reader's judge.
The judge says in which words the user hears of it, and whether as a warning.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from formulations.errors import some
from toolkit.files.account import Account
from toolkit.files.sheets import Table

_MAX_NAMES = 40
"""So many names are listed in one sentence. It admits all the columns of a wide link table."""


class Verdict(NamedTuple):
    """The words before and after the names of what was not read."""

    before: str
    after: str = "."
    warns: bool = True


Judge = Callable[[Table, int], Verdict | None]
"""The verdict on the column at a position, or ``None`` if it needs no sentence."""


def tell_table(
    table: Table,
    account: Account,
    judge: Judge = lambda _, __: Verdict("Columns not read: "),
    warn_of: tuple[str, ...] = (),
) -> None:
    """Pass on the remarks on a table, and report its unread columns."""
    tell_remarks(table, account, warn_of)
    tell_unread(account, table.place, ((table.heading(n), judge(table, n)) for n in table.unread))


def tell_remarks(table: Table, account: Account, warn_of: tuple[str, ...] = ()) -> None:
    """A table's doubts are warnings, and so are the notes that begin as one of ``warn_of``."""
    for note in table.notes:
        (account.warn if note.startswith(warn_of) else account.note)(f"{table.place}: {note}")
    for doubt in table.doubts:
        account.warn(f"{table.place}: {doubt}")


def tell_unread(
    account: Account, place: str, verdicts: Iterable[tuple[str, Verdict | None]], quote: str = '"'
) -> None:
    """One sentence for all the columns or files, given by name, that share a verdict."""
    alike: dict[Verdict, list[str]] = defaultdict(list)
    for name, verdict in verdicts:
        if verdict:
            alike[verdict].append(f"{quote}{name}{quote}")
    for (before, after, warns), names in alike.items():
        tell = account.warn if warns else account.note
        tell(f"{place}: {before}{some(names, _MAX_NAMES)}{after}")
