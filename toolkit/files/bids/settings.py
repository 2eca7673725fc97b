"""The settings of an import of bids. Each is a keyword of ``import_bids``, and a flag."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from formulations.errors import Problem
from toolkit.runtime.options import SheetSettings, flag_of, option


@dataclass(frozen=True, kw_only=True)
class TenderSettings(SheetSettings):
    bid_sheets: Path | None = option(
        None, "Write blank workbooks of the lanes, for carriers to fill in.", metavar="FOLDER"
    )
    carriers: tuple[str, ...] = option(
        (),
        "With --bid-sheets, write a workbook for this carrier. Repeatable.",
        metavar="NAME",
        flag="--carrier",
    )
    carrier_columns: tuple[str, ...] = option(
        (),
        "This heading is a carrier's name, and the column holds its rates. Repeatable. "
        "[default: as the headings show]",
        metavar="HEADING",
        flag="--carrier-column",
    )
    charges: tuple[str, ...] = option(
        (),
        "Add this column, such as tolls, to the price of each load. Repeatable.",
        metavar="HEADING",
        flag="--charge",
    )
    ignore: tuple[str, ...] = option(
        (), "Leave this column unread, with no warning. Repeatable.", metavar="HEADING"
    )
    keep: tuple[str, ...] = option(
        (),
        "Keep a column as <data>, for your own rules. WHERE is bid, lane, carrier, or sum to add "
        "up a package's rows; it is lane by default in a list of lanes, and otherwise bid. "
        "Repeatable.",
        metavar="[WHERE:][NAME=]HEADING",
    )
    name: str = option("", "The name of the auction.")
    currency: str | None = option(
        None, "The auction's currency. [default: the sheets']", metavar="CODE"
    )
    exchange: Mapping[str, Any] = option(
        {},
        "What one unit of another currency is worth in the auction's, as in CAD=0.74. Repeatable.",
        metavar="CODE=RATE",
    )
    packages: Literal["equal", "by-lane"] | None = option(
        None,
        "Whether a package carries one volume on all its lanes, as a round trip does, or each "
        "lane keeps its own. [default: equal]",
    )
    period: Literal["week", "month", "quarter", "year"] | None = option(
        None, "The period of volumes that state none. [default: year]"
    )
    spot_markup: float = option(
        0.25,  # It keeps bids below spot, and more would inflate the cost of loads left over.
        "A missing spot price is this fraction above the lane's highest bid.",
        metavar="F",
    )
    variation: float | None = option(
        None, "A missing standard deviation is this fraction of the lane's volume.", metavar="F"
    )
    split_lanes: bool | None = option(
        None,
        "Whether winners may share a lane. [default: only if some bid cannot carry it all]",
        flag="--split-lanes/--one-winner",
    )

    def problems(self) -> Iterator[Problem]:
        for name in ("spot_markup", "variation"):
            if not 0 <= (value := getattr(self, name) or 0) < 10:
                wanted = "a fraction, such as 0.25 for 25%"
                yield Problem(f"{flag_of(name)} must be {wanted}, not {value:g}")
        for currency, worth in self.exchange.items():
            if not _is_rate(worth):
                yield Problem(f"--exchange {currency}= needs a number such as 0.74, not {worth!r}")
        if self.carriers and self.bid_sheets is None:
            yield Problem("--carrier says whom the blank sheets are for, so it needs --bid-sheets")


def _is_rate(worth: Any) -> bool:
    """Whether it is a positive number, which a flag gives as text."""
    try:
        return not isinstance(worth, bool) and 0 < float(worth) < math.inf
    except (TypeError, ValueError):
        return False
