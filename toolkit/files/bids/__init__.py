"""Makes an auction of the lanes and bids in a tender's sheets."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem, refuse
from toolkit.files.bids.account import Account
from toolkit.files.bids.columns import COLUMNS, has_prices, lacks, resolve_columns
from toolkit.files.bids.defaults import Defaults, auction_of
from toolkit.files.bids.keep import Kept
from toolkit.files.bids.lanes import LaneBook
from toolkit.files.bids.offers import OfferBook
from toolkit.files.sheets import Reading, Table, read_tables
from toolkit.files.sheets.headings import Matcher
from toolkit.files.sheets.search import check_choices


def import_bids(
    files: str | Path | Iterable[str | Path],
    *,
    name: str = "",
    columns: Mapping[str, str] | None = None,
    sheets: str | Iterable[str] = (),
    decimal: str | None = None,
    encoding: str | None = None,
    period: str | None = None,
    spot_markup: float | None = None,
    variation: float | None = None,
    split_lanes: bool | None = None,
    keep: str | Iterable[str] | Mapping[str, str] = (),
) -> tuple[Auction, str]:
    """The auction, and an account of what was matched, kept, converted, defaulted and skipped.

    The keywords are the flags of ``freightopt import bids``.
    """
    defaults = Defaults(period, spot_markup, variation, split_lanes)
    names = (sheets,) if isinstance(sheets, str) else tuple(sheets)
    reading = Reading(encoding=encoding, decimal=decimal, sheets=names, columns=columns or {})
    tables = _tables([files] if isinstance(files, str | Path) else files, reading)
    account = Account(tables)
    priced = [table for table in tables if has_prices(table)]
    if not priced:
        remedy = 'Add the carriers\' sheets, or name the column with --column rate="HEADING".'
        message = f"no sheet has a column of rates. Not read: {account.unread() or 'nothing'}"
        raise InputError(Problem(message, remedy, tables[0].place))

    if isinstance(keep, Mapping):
        keep = map("=".join, keep.items())
    kept = Kept([keep] if isinstance(keep, str) else keep, tables, account)
    lanes = LaneBook(account, period)
    for table in tables:
        if table not in priced:
            lanes.read_list(table)
    found = [(table, lanes.read_mentions(table)) for table in priced]
    offers = OfferBook(lanes, kept)
    for table, rows in found:
        shares_file = sum(other.grid.path == table.grid.path for other in priced) > 1
        offers.read(table, rows, shares_file)
    bids = offers.finish()
    lanes.check()
    kept.assign({"lane": lanes.entries.values(), "carrier": offers.carriers.values(), "bid": bids})
    _check_currency(tables)
    refuse(problem for table in tables for problem in table.problems)
    if not bids:
        remedy = "Fill in at least one. An empty rate means no bid."
        raise InputError(Problem("no row holds a rate", remedy, priced[0].place))
    return auction_of(name, offers, bids, defaults), str(account)


def _tables(files: Iterable[str | Path], reading: Reading) -> list[Table]:
    chosen = Matcher(COLUMNS, reading.columns or {}).chosen
    tables: list[Table] = []
    problems: list[Problem] = []
    for file in dict.fromkeys(map(Path, files)):
        try:
            tables += read_tables(file, COLUMNS, reading, lacks)
        except InputError as error:
            problems += error.problems
    refuse(problems)
    if not tables:
        raise InputError("there are no sheets to import")
    check_choices(tables, COLUMNS, reading)
    for table in tables:
        resolve_columns(table, chosen)
    return tables


def _check_currency(tables: list[Table]) -> None:
    found = {c: place for table in reversed(tables) for c, place in table.currencies.items()}
    (first, (origin, at)), *others = found.items() or [("", (tables[0].header, 0))]
    for currency, (row, column) in others:
        message = f"it is in {currency}, and {origin.where(at)} is in {first}"
        row.problem(column, message, "Convert all prices to one currency.")
