"""One row of a sheet of bids, once its cells are read."""

from dataclasses import dataclass, field

from toolkit.files.bids.columns import RATES
from toolkit.files.bids.lane_facts import LaneEntry
from toolkit.files.sheets import Row

_RATE_COLUMNS = {*RATES, "package-rate"}


@dataclass(slots=True)
class BidRow:
    """What one row offers. Rows are equal if they offer the same."""

    row: Row = field(compare=False)
    round: int = field(compare=False)
    lanes: list[LaneEntry]
    price: float | None
    fuel: bool | None
    """Whether the price covers fuel, if the row says."""
    package_rate: float | None
    acceptance: float | None
    kept: list[str]
    terms: dict[str, float]
    """Its min-volume, max-volume and shortage-penalty, as far as it gives them."""
    earlier: "BidRow | None" = field(default=None, compare=False)
    """The row of the round before, which it replaces."""

    @property
    def priced(self) -> bool:
        return bool(self.price or self.package_rate)

    @property
    def column(self) -> str:
        """The column that holds its rate."""
        columns = [name for name in self.row.table.positions if name in _RATE_COLUMNS]
        return next((name for name in columns if self.row.cell(name) != ""), columns[0])

    @property
    def data_row(self) -> Row:
        """The row that holds its kept data: its own, or else that of the round before."""
        return self.earlier.row if self.earlier and not any(self.kept) else self.row

    def has_column(self, name: str) -> bool:
        """Whether its table has a column for this, in any unit."""
        names = name, name.replace("volume", "share")
        return any(column.startswith(names) for column in self.row.table.positions)
