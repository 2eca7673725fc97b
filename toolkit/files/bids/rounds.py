"""Finds the rows of a bid's last round, and what they take over from earlier rounds."""

from formulations.errors import some
from toolkit.files.bids.account import TenderAccount
from toolkit.files.bids.bid_rows import BidRow
from toolkit.files.sheets.grid import shown


class Rounds:
    def __init__(self, account: TenderAccount) -> None:
        self._account = account
        self.latest = 0
        """The last round in which anybody gave a rate."""
        self._standing: list[str] = []

    def last_of(self, lines: list[BidRow]) -> list[BidRow]:
        """The rows of a bid's last round. One that leaves its rate empty does not count."""
        if len(lines) == 1 and lines[0].round >= self.latest:
            return lines
        said = [line for line in lines if line.priced or shown(line.row.cell(line.column))]
        last = max(line.round for line in said or lines)
        kept = [line for line in lines if line.round == last]
        for old in sorted((i for i in said if i.round < last), key=lambda line: -line.round):
            text = "Bids that a later round replaces"
            self._account.add("Skipped", text, old.row.where(old.column))
            for new in kept:
                if new.priced and not set(new.lanes).isdisjoint(old.lanes):
                    self._take_over(new, old)
        if last < self.latest and any(line.priced for line in kept):
            self._standing.append(kept[0].row.where(kept[0].column))
        if {i for line in said for i in line.lanes} - {i for line in kept for i in line.lanes}:
            text = "the package has fewer lanes than in an earlier round, and only these count"
            self._account.warn(f"{kept[0].row.where('package')}: {text}.", topic="such packages")
        return kept

    def _take_over(self, new: BidRow, old: BidRow) -> None:
        """A later sheet often asks only for rates. What it has no column for still holds."""
        if new.earlier:
            return
        new.earlier = old
        terms = {name: value for name, value in old.terms.items() if not new.has_column(name)}
        new.terms |= terms
        if not new.has_column("acceptance"):
            new.acceptance = old.acceptance
        if terms:
            text = "Limits and penalties stand where a later round has no column for them"
            self._account.add("Defaulted", text, new.row.where(new.column))
        if old.fuel and new.fuel is None and old.has_column("fuel"):
            self._account.warn(
                f"{new.row.where(new.column)}: no fuel was added, though the earlier round has it "
                f"in {old.row.where('fuel')}. Give the fuel again, or 0 if it is included.",
                topic="such rates",
            )

    def tell(self) -> None:
        if self._standing:
            self._account.warn(
                f"Earlier bids stand where the last round has no rate: {some(self._standing)}. "
                'To withdraw one, write "no bid" as its rate in the last round.'
            )
