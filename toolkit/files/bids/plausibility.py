"""Warns of bids that were read as written, but look like slips."""

import re
from collections import defaultdict
from difflib import get_close_matches
from statistics import median
from typing import NamedTuple

from formulations.errors import some
from toolkit.files.account import Account
from toolkit.files.bids.columns import kind_of, units_in
from toolkit.files.bids.lanes import LaneEntry
from toolkit.files.bids.offers import BidRow, Offer, OfferBook
from toolkit.files.bids.quantities import Fact
from toolkit.files.bids.vocabulary import is_generic
from toolkit.files.sheets import Row
from toolkit.files.sheets.grid import Cell, Figure
from toolkit.files.sheets.numbers import words_in

# These are judgements. Lower factors would question more honest bids, and higher ones would miss
# more slips of a digit.
OUTLIER = 2.0
"""A rate is an outlier beyond this factor from the median of its lane's rates."""
ODD_PAIR = 3.0
"""Where a lane has only two prices, both are doubted if they differ by this factor."""
_TINY_CAPACITY = 0.1
"""Capacities with no period are doubted if they are typically below this share of their lanes."""
_ALIKE = 0.75
"""Two spellings of a place are doubted if this share of their letters agree."""

_AMOUNT_OR_SHARE = re.compile(r"fuel|accessorials|charge \d+|(min|max)-volume(?!-per-week).*")
_LINEHAUL = re.compile(r"(?i)line.?haul|\bbase\b")
_COMPANY = re.compile(r"inc|llc|ltd|co|corp|company|gmbh|bv|sa|the|copy|revised|updated|final|v\d")


class _Quote(NamedTuple):
    amount: float
    source: BidRow | Fact


def outliers(book: OfferBook, offers: list[Offer]) -> set[Row]:
    """Warn of each price far from its lane's others, and give the rows of those far above."""
    quotes: dict[LaneEntry, list[_Quote]] = defaultdict(list)
    for offer in offers:
        for line in offer.lines if offer.quoted else ():
            quotes[line.lanes[0]].append(_Quote(line.price or 0.0, line))
    high = set()
    for lane, bids in quotes.items():
        facts = (lane.facts.get(name) for name in ("current-price", "spot-price"))
        known = [_Quote(fact.value, fact) for fact in facts if fact and fact.value]
        # The buyer's own prices settle which of few bids is odd. Spot is often far dearer.
        among = bids if len(bids) > 2 else [*bids, *known[:1]]
        amounts = [quote.amount for quote in among]
        name, usual = book.lanes.id(lane), median(amounts)
        if len(among) == 2 and max(amounts) > ODD_PAIR * min(amounts):
            one, other = among
            there = other.source.row.where(other.source.column)
            _warn(book.account, one, f'{there} has {other.amount:,.2f} for lane "{name}"')
            continue
        for quote in (*bids, *known) if len(among) > 2 else known[1:]:
            reach = ODD_PAIR if quote.source is lane.facts.get("spot-price") else OUTLIER
            if not usual / reach <= quote.amount <= usual * reach:
                _warn(book.account, quote, f'the median on lane "{name}" is {usual:,.2f}')
                if quote.amount > usual and isinstance(quote.source, BidRow):
                    high.add(quote.source.row)
    return high


def _warn(account: Account, quote: _Quote, others: str) -> None:
    row, column = quote.source.row, quote.source.column
    account.warn(
        f'{row.where(column)}: {row.table.heading(column)} "{row.text(column)}" comes to '
        f"{quote.amount:,.2f} a load, and {others}. It was read as written; check it.",
        topic="prices far from their lane's others",
    )


def check_bids(book: OfferBook, offers: list[Offer], *, packages_chosen: bool) -> None:
    lines = [line for offer in offers for line in offer.lines]
    _check_fuel(book.account, lines)
    _check_baseline(book.account, lines)
    _check_capacities(book, lines)
    _check_lost_percentages(book.account)
    bidders = defaultdict(set)
    for offer in offers:
        for lane in offer.shares:
            bidders[lane].add(offer.carrier)
    _check_twins(book, bidders)
    _check_spellings(book, bidders)
    _check_carriers(book)
    unequal = [
        f'"{offer.package or "+".join(map(book.lanes.id, offer.shares))}" of '
        f"{book.names.id(offer.carrier)} ({min(volumes):g} to {max(volumes):g} loads)"
        for offer in offers
        if len(offer.shares) > 1 and len(volumes := {i.get("volume") for i in offer.shares}) > 1
    ]
    if unequal and not packages_chosen:
        book.account.warn(
            f"A package carries the same volume on each of its lanes, but their volumes differ in "
            f"{some(unequal, 3)}. If each lane keeps its own volume, give --packages by-lane."
        )


def _check_fuel(account: Account, lines: list[BidRow]) -> None:
    fuelled = {lane for line in lines if line.fuel for lane in line.lanes}
    bare = [line for line in lines if line.price and not line.fuel and line.lanes[0] in fuelled]
    if bare:
        cells = some((line.row.where(line.column) for line in bare), 3)
        account.warn(
            f"No fuel was added to {cells}, though other bids on their lanes cover it. "
            "Give their fuel, or 0 if it is included."
        )


def _check_baseline(account: Account, lines: list[BidRow]) -> None:
    """A saving is false if only one of the bids and the current rates covers fuel."""
    for line in lines:
        if not (fact := line.lanes[0].facts.get("current-price")):
            continue
        heading, table = fact.row.table.heading(fact.column), line.row.table
        if "all" in words_in(heading):
            if not line.fuel and (
                line.fuel is False or _LINEHAUL.search(table.heading(line.column))
            ):
                account.warn(
                    f'"{heading}" includes fuel, and {line.row.where(line.column)} does not, so '
                    "savings are overstated. Give the bids a column Fuel, with 0 where none is due."
                )
                return
        elif line.fuel and (
            _LINEHAUL.search(heading) or any(name.startswith("fuel") for name in table.positions)
        ):
            account.warn(
                f'The bids include fuel, and "{heading}" was taken to include it too. If it '
                'does not, savings are understated. If it does, head it "Current All-in Rate".'
            )
            return


def _check_capacities(book: OfferBook, lines: list[BidRow]) -> None:
    if not (fact := book.lanes.loads.unstated.get("max-volume")):
        return
    own = [i for i in lines if fact.column in i.row.table and i.terms.get("max-volume")]
    shares = [i.terms["max-volume"] / volume for i in own if (volume := i.lanes[0].get("volume"))]
    columns = own[0].lanes[0].row.table.positions if own else ()
    several = sum(name.startswith("volume") for name in columns)
    if shares and (median(shares) < _TINY_CAPACITY or several > 1):
        heading = fact.row.table.heading(fact.column)
        book.account.warn(
            f'{fact.row.table.place}: "{heading}" states no period, and was taken as loads per '
            f"{fact.period}: typically {median(shares):.1%} of a lane. If it is not, give "
            f'--column max-volume-per-week="{heading}" or the like, or max-share for a share.'
        )


def _check_lost_percentages(account: Account) -> None:
    """pandas reads a workbook's 12% as 0.12, which these columns would take for a sum or loads."""
    for table in (table for table in account.tables if table.grid.source.kind == "frame"):
        for name in filter(_AMOUNT_OR_SHARE.fullmatch, table.positions):
            heading = table.heading(name)
            row = next((row for row in table.rows if _is_fraction(row.cell(name))), None)
            if row and units_in(heading).isdisjoint(("percent", "mile", "km")):
                account.warn(
                    f'{row.where(name)}: {heading} "{row.text(name)}" was not read as a '
                    "percentage. If it is one, write it as text with a % sign, or put % in the "
                    "heading: pandas drops a workbook's number formats.",
                    topic="such columns",
                )


def _is_fraction(cell: Cell) -> bool:
    return isinstance(cell, Figure) and 0 < cell.value < 1


def _check_twins(book: OfferBook, bidders: dict[LaneEntry, set[str]]) -> None:
    """Lanes with the same ends and no bidder in common may be one lane, counted twice."""
    first: dict[tuple[object, ...], LaneEntry] = {}
    for lane, column in book.lanes.doubtful.items():
        other = first.setdefault((lane.route and lane.route.keys[:5], lane.get("volume")), lane)
        if other is not lane and lane.route and bidders[lane].isdisjoint(bidders[other]):
            heading = lane.row.table.heading(column)
            both = f'"{book.lanes.id(other)}" and "{book.lanes.id(lane)}"'
            book.account.warn(
                f'{lane.row.where(column)}: only "{heading}" tells the lanes {both} apart, and '
                f'each has its own volume. If they are one lane, give --ignore "{heading}".'
            )
            return


def _check_spellings(book: OfferBook, bidders: dict[LaneEntry, set[str]]) -> None:
    """Lanes with no id and one volume may be one lane, with an end that is spelt in two ways."""
    last: dict[tuple[object, ...], tuple[LaneEntry, str]] = {}
    for lane, own in bidders.items():
        if not lane.route or lane.row.cell("lane") or kind_of(lane.row.table.positions) != "bids":
            continue
        ends = [str(place).casefold() for place in lane.route[:2]]
        for n, end in enumerate(ends):
            key = n, ends[1 - n], lane.route[2:], lane.get("volume")
            other, spelling = last.get(key, (lane, end))
            last[key] = lane, end
            if own.isdisjoint(bidders[other]) and get_close_matches(end, [spelling], 1, _ALIKE):
                book.account.warn(
                    f'{lane.row.where("origin")}: "{lane.route}" and "{other.route}" were taken '
                    "for two lanes, each with its own volume. If they are one, spell them alike.",
                    topic="such lanes",
                )


def _check_carriers(book: OfferBook) -> None:
    """Names that nearly agree, and files whose name is hardly a carrier's."""
    first: dict[str, str] = {}
    for key, entry in book.carriers.items():
        name = book.names.spelling(key)
        words = words_in(re.sub(r"\(\d+\)$", "", name))
        other = first.setdefault(
            "".join(w for w in words if not _COMPANY.fullmatch(w)) or key, name
        )
        if other != name:
            text = f'"{other}" and "{name}" were taken for two carriers.'
            book.account.warn(f"{text} If they are one, spell them alike.", topic="such names")
        table = entry.rows[0].table
        if len(book.carriers) > 1 and "carrier" in table.given and is_generic(name):
            book.account.warn(
                f'{table.place}: its rates were taken for the bids of a carrier "{name}". If they '
                "are today's rates, head them Current Rate; else add a column Carrier."
            )
