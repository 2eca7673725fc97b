"""The steps of an import, from the files to the auction."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem, refuse
from toolkit.files.bids.account import TenderAccount
from toolkit.files.bids.assembly import auction_of, with_rules
from toolkit.files.bids.columns import COLUMNS, kind_of
from toolkit.files.bids.implied_columns import with_implied_columns
from toolkit.files.bids.keep import Kept
from toolkit.files.bids.lanes import LaneBook
from toolkit.files.bids.money import Money
from toolkit.files.bids.offers import Offer, OfferBook
from toolkit.files.bids.plausibility import check_bids
from toolkit.files.bids.rules import read_rules
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.bids.tables import TableReader
from toolkit.files.bids.terms import Terms
from toolkit.files.bids.unread import warn_of_unread
from toolkit.files.sheets import Reading, Table
from toolkit.files.sheets.headings import Matcher
from toolkit.files.sheets.sources import Source


class Tender(NamedTuple):
    auction: Auction
    lanes: LaneBook
    account: TenderAccount


def read_tender(sources: Iterable[Source], reading: Reading, settings: TenderSettings) -> Tender:
    account = TenderAccount(TableReader(reading, settings).tables(sources))
    tables = account.tables = with_implied_columns(account.tables, account)

    def of_kind(kind: str) -> list[Table]:
        return [table for table in tables if kind_of(table.positions) == kind]

    lists, priced, rule_tables = of_kind("lanes"), of_kind("bids"), of_kind("rules")
    money = Money(settings, [*of_kind("exchange"), *map(_exchange_in, priced)], account)
    kept = Kept(settings.keep, account, money)
    lanes = LaneBook(account, money, settings.period)
    for table in lists:
        lanes.read_list(table)
    found = [(table, lanes.read_mentions(table)) for table in priced]
    by_lane = settings.packages == "by-lane"
    bidders = OfferBook(lanes, kept, by_lane)
    for table, rows in found:
        bidders.read(table, rows)
    offers = bidders.finish()
    lanes.check()
    rules = Terms(bidders).rules(tables)
    kept.assign(
        {"lane": lanes.entries.values(), "carrier": bidders.carriers.values(), "bid": offers}
    )
    currency = money.finish()
    refuse(problem for table in tables for problem in table.problems)
    if not lanes.entries:
        remedy = "Add the sheet of lanes or bids, with at least one row."
        raise InputError(Problem("no row holds a lane", remedy, tables[0].place))
    _check_for_rates(account, lists, priced, bidders.priced, offers)

    check_bids(bidders, offers, packages_chosen=settings.packages is not None)
    auction = replace(auction_of(bidders, offers, settings), currency=currency)
    rules += [rule for table in rule_tables for rule in read_rules(table, auction)]
    refuse(problem for table in rule_tables for problem in table.problems)
    auction = with_rules(auction, rules, settings.split_lanes, account)
    warn_of_unread(account, settings, Matcher(COLUMNS, reading.columns or {}).chosen)
    return Tender(auction, lanes, account)


def _exchange_in(bids: Table) -> Table:
    """The exchange rates that stand on the rows of bids, as a table of their own."""
    view = bids.view({n: bids.positions[n] for n in ("currency", "exchange-rate") if n in bids}, {})
    view.rows = [row for row in view.rows if row.cell("currency") and row.cell("exchange-rate")]
    return view


def _check_for_rates(
    account: TenderAccount,
    lists: list[Table],
    priced: list[Table],
    rated: set[Table],
    offers: list[Offer],
) -> None:
    """A list of lanes needs no rates yet, but the sheets that come back for it do."""
    filled = [table for table in priced if table.rows]
    if lists and filled and not offers:
        remedy = "Fill in at least one. An empty rate means no bid."
        raise InputError(Problem("no row holds a rate", remedy, filled[0].place))
    bidding = {table.grid.source for table in rated}
    for table in filled if offers else ():
        if table.grid.source not in bidding and "round" not in {*table.given, *table.positions}:
            account.warn(f"{table.grid.source.place}: no row holds a rate.", topic="such files")
