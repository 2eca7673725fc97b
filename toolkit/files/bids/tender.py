"""The steps of an import, from the files to the auction and the text of its account."""

from dataclasses import replace

from formulations.auction.data import Auction
from formulations.errors import InputError, Problem, refuse, some
from toolkit.files.account import Account, Section
from toolkit.files.bids.assembly import auction_of, with_rules
from toolkit.files.bids.columns import kind_of
from toolkit.files.bids.keep import Kept
from toolkit.files.bids.lanes import LaneBook
from toolkit.files.bids.layouts import with_implied_columns
from toolkit.files.bids.money import Money
from toolkit.files.bids.offers import Offer, OfferBook
from toolkit.files.bids.plausibility import check_bids
from toolkit.files.bids.rules import Terms, read_rules
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.bids.tables import TableReader
from toolkit.files.bids.template import write_bid_sheets
from toolkit.files.bids.unread import unread_headings, warn_of_unread
from toolkit.files.sheets import Table
from toolkit.files.sheets.grid import sources_of

_SECTIONS: tuple[Section, ...] = ("Kept", "Converted", "Defaulted", "Skipped")


def import_tender(files: object, settings: TenderSettings, account: Account) -> tuple[Auction, str]:
    """The auction, and the text of the account. Blank bid sheets are written if asked for."""
    auction, lanes = _read(files, settings, account)
    told = _text_of(account)
    if (folder := settings.bid_sheets) is not None:
        written = write_bid_sheets(folder, lanes, auction.currency, settings.carriers)
        told += f"\n\nWrote blank bid sheets into {folder}: {some(written)}."
    elif not auction.bids:
        account.warn(
            "No sheet has rates, so the auction has no bids yet. --bid-sheets FOLDER writes blank "
            'sheets to send out. If a column does hold rates, give --column rate="HEADING".'
        )
    return auction, told


def _read(files: object, settings: TenderSettings, account: Account) -> tuple[Auction, LaneBook]:
    reader = TableReader(settings)
    tables = account.tables = with_implied_columns(reader.tables(sources_of(files)), account)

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
    lanes.check(unread_headings(tables))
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
    warn_of_unread(account, settings, reader.chosen)
    _check_settings(settings, lanes, account)
    return auction, lanes


def _exchange_in(bids: Table) -> Table:
    """The exchange rates that stand on the rows of bids, as a table of their own."""
    view = bids.view({n: bids.positions[n] for n in ("currency", "exchange-rate") if n in bids}, {})
    view.rows = [row for row in view.rows if row.cell("currency") and row.cell("exchange-rate")]
    return view


def _check_for_rates(
    account: Account,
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


def _check_settings(settings: TenderSettings, lanes: LaneBook, account: Account) -> None:
    """Warn of the settings that the sheets, or other settings, leave with nothing to do."""
    if not lanes.loads.used_period:
        account.no_effect("period", since="every number of loads has a period already")
    if not any(table.grid.delimiter for table in account.tables):
        account.no_effect("encoding", since="no sheet is CSV")
    for heading in settings.ignore:
        if heading in settings.charges:
            account.warn(f'--ignore "{heading}" has no effect, since --charge reads that column.')


def _text_of(account: Account) -> str:
    """How the columns of each table were matched, and then the steps, by section."""
    lines, told = ["Matched"], dict[tuple[str, ...], str]()
    noted = set[tuple[str, str]]()
    for table in account.tables:
        rows = f"{len(table.rows):,} row{'s' * (len(table.rows) != 1)}"
        given = "".join(f", {name} {text}" for name, text in table.given.items())
        lines.append(f"  {table.place}: {rows} under the header on row {table.header.label}{given}")
        names = sorted(table.positions, key=table.positions.__getitem__)
        matches = tuple(f"    {table.heading(name):<24} -> {name.split()[0]}" for name in names)
        lines += [f"    as in {told[matches]}"] if matches in told else matches
        told.setdefault(matches, table.place)
        notes = [note for note in table.notes if (table.place, note) not in noted]
        noted.update((table.place, note) for note in notes)
        for note in notes:
            if note.startswith("Skipped"):
                account.add("Skipped", f"{table.place}: {note.rstrip('.')}")
            else:
                lines.append(f"    {note}")
    if unread := unread_headings(account.tables):
        text = "Columns not read (--column assigns one, --keep keeps one as data)"
        account.add("Skipped", f"{text}: {unread}")
    for section in _SECTIONS:
        if steps := [f"  {sentence}" for sentence in account.section(section)]:
            lines += [section, *steps]
        elif section != "Kept":
            lines.append(f"{section}: nothing")
    return "\n".join(lines)
