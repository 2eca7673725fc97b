"""One workbook for each carrier: its awards, or its rank on each lane for another round.

A workbook holds the carrier's own bids, and of the lanes only their names and volumes. Current
prices are left out because they are the incumbents', and spot prices because an assumed one is
derived from the bids.
"""

import re
import unicodedata
import warnings
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isclose
from pathlib import Path
from typing import Any

from formulations.auction.bids import Bid
from formulations.auction.data import Auction, Carrier
from formulations.errors import InputError, Problem, refuse, some
from toolkit.output.staging import file_stems, locked, staged, unused_name
from toolkit.output.xlsx import Formatted, Rows, write_workbook
from toolkit.report.measures import basis
from toolkit.report.wording import counted
from toolkit.results import ResultData

Row = dict[str, Any]

_VOLUMES = {
    "scenarios": "Loads are the means over the scenarios of volume that we planned for.",
    "worst case": "Loads are those of the worst case that we planned for.",
}
Words = tuple[str, ...]

_MIN_LETTERS = 3
"""A shorter name, such as 1 or A, would be found everywhere and tells nothing. A judgement."""
_COMPANY_FORMS = {"inc", "llc", "ltd", "limited", "co", "corp", "gmbh", "ag", "sa", "bv", "plc"}


def write(letter: "Awards | Ranks", folder: Path) -> list[Path]:
    """Write this letter to each carrier that has bid, and return the files."""
    bidders = [carrier for carrier in letter.auction.carriers if carrier.bids]
    stems = file_stems(carrier.name or carrier.id for carrier in bidders)
    files = [folder / f"{stem}-{letter.suffix}.xlsx" for stem in stems]
    with locked(folder):
        # A workbook that is already there may have been filled in, or sent.
        outgoing = {file: unused_name(file, ".bak") for file in files if file.is_file()}
        with staged(folder, outgoing) as scratch:
            for carrier, file in zip(bidders, files, strict=True):
                write_workbook(scratch / file.name, letter.sheets(carrier))
    if outgoing:
        kept = some((file.name for file in outgoing.values()), 3)
        warnings.warn(f"In {folder}, earlier workbooks are kept as {kept}.", stacklevel=3)
    if withheld := letter.redactor.withheld:
        warnings.warn(
            "These names mention a carrier, so the others' workbooks leave them out: "
            f"{some(map(repr, withheld))}.",
            stacklevel=3,
        )
    return files


def check_award(auction: Auction, result: ResultData, label: str) -> None:
    """A letter is a promise, so the result must be of this auction, at these prices."""
    faults = []
    if {lane["lane"] for lane in result.lanes} != auction.lane.keys():
        faults.append("its lanes are not the auction's")
    for award in result.awards:
        bid = auction.bid.get((award["carrier"], award["bid"]))
        same = bid and set(bid.lanes) == set(award["lanes"])
        if not (bid and same and isclose(bid.price or 0, award["price"] or 0)):
            faults.append(f'bid "{award["bid"]}" of carrier "{award["carrier"]}" is not as it was')
    refuse(Problem(fault, "Solve this auction again.", label) for fault in faults)
    if result.status == "limit":
        warnings.warn(f"{label} stopped at a limit, so a better award may exist.", stacklevel=3)
    if idle := [
        f"lane {lane['lane']} to {award['carrier']}"
        for lane in result.lanes
        for award in lane["awards"]
        if award["volume"] == 0
    ]:
        message = f"The letters award lanes with no loads: {some(idle)}."
        warnings.warn(f"{message} To prevent that, solve with the rule min-award.", stacklevel=3)


class _Letter:
    """What both kinds of workbook share."""

    def __init__(self, auction: Auction) -> None:
        self.auction, self.redactor = auction, _Redactor(auction)
        self._position = {lane.id: n for n, lane in enumerate(auction.lanes, start=1)}

    def _lane(self, reader: Carrier, lane: str) -> Row:
        shown = self.redactor.shown
        return {
            "Lane ID": shown(lane, reader) or f"Our lane no. {self._position[lane]}",
            "Lane Name": shown(self.auction.lane[lane].name, reader),
        }

    def _package(self, reader: Carrier, bid: Bid) -> str:
        if len(bid.lanes) == 1:
            return ""
        return self.redactor.shown(bid.id, reader) or f"Package {reader.bids.index(bid) + 1}"

    def _cover(self, reader: Carrier, subject: str, facts: Mapping[str, Any]) -> Rows:
        head = {
            "To": reader.name or reader.id,
            "Tender": self.redactor.shown(self.auction.name, reader),
        }
        lines = {**head, **facts, "Currency": self.auction.currency}
        return [(subject, ""), *(line for line in lines.items() if line[1] not in ("", None))]


class Awards(_Letter):
    suffix = "award"

    def __init__(self, auction: Auction, result: ResultData) -> None:
        super().__init__(auction)
        self._result = result
        self._won, self._backups = defaultdict(list), defaultdict(list)
        for lane in result.lanes:
            for award in lane["awards"]:
                self._won[award["carrier"]].append((lane["lane"], award))
        for lane in result.get("routing_guide") or ():
            for place, entry in enumerate(lane["carriers"], start=1):
                if entry["role"] == "backup" and lane["lane"] in auction.lane:
                    self._backups[entry["carrier"]].append((lane["lane"], place, entry["price"]))

    def sheets(self, carrier: Carrier) -> dict[str, Rows]:
        won, backups = self._won[carrier.id], self._backups[carrier.id]
        lanes = {lane for lane, _ in won}
        outcome = f"We award you {counted(len(lanes), 'lane')}, as listed under Awards."
        if not won:
            outcome = "Thank you for bidding. We cannot award you a lane this time."
        facts: Row = {"Outcome": outcome}
        if won:
            loads = [award["volume"] for _, award in won]
            facts["Loads"] = None if None in loads else _amount(sum(loads), 1)
            facts["Value"] = _amount(sum(award["cost"] for _, award in won), 2)
            facts["Basis"] = _VOLUMES.get(basis(self._result), "Loads are forecasts.") + (
                " Values are at your rates, before any discount or penalty."
            )
        if backups:
            facts["Backup"] = (
                f"On {counted(len(backups), 'lane')} we will offer you loads that others refuse."
            )
        awards = [self._award(carrier, lane, award) for lane, award in won]
        offers = [
            self._lane(carrier, lane) | {"Place In Line": place, "Rate": _amount(price, 2)}
            for lane, place, price in backups
        ]
        tables = {"Awards": awards, "Backup lanes": offers}
        cover = self._cover(carrier, "Award", facts)
        return {"Letter": cover, **{name: _table(rows) for name, rows in tables.items() if rows}}

    def _award(self, carrier: Carrier, lane: str, award: Mapping[str, Any]) -> Row:
        bid = self.auction.bid[carrier.id, award["bid"]]
        part = _part_on(self.auction, bid, lane)
        return self._lane(carrier, lane) | {
            "Package": self._package(carrier, bid),
            **_price(bid, lane),
            "Loads": _amount(award["volume"], 1),
            "Loads Promised": _amount(part.min_volume or None, 1),
            "Value": _amount(award["cost"], 2),
        }


class Ranks(_Letter):
    """A rank is 1, plus the number of other carriers that ask less for the same lanes."""

    def __init__(self, auction: Auction, round: int) -> None:
        super().__init__(auction)
        self.suffix, self._round = f"round-{round}", round
        self._lowest: dict[Any, dict[str, float]] = defaultdict(dict)
        for bid in auction.bids:
            for _, lanes, price in self._quotes(bid):
                known = self._lowest[lanes]
                known[bid.carrier] = min(price, known.get(bid.carrier, price))
        self._ordered = {lanes: sorted(by.values()) for lanes, by in self._lowest.items()}

    @staticmethod
    def _quotes(bid: Bid) -> Iterator[tuple[str, frozenset[str], float]]:
        """For each lane of a bid, the lanes that its price is for, and that price."""
        if bid.price is None:
            remedy = "Ranks compare prices per load."
            raise InputError(Problem(f"{bid} has no price", remedy))
        for lane in bid.lanes:
            if _has_lane_rates(bid):
                yield lane, frozenset([lane]), bid.rate(lane)
            else:
                yield lane, frozenset(bid.lanes), bid.price

    def sheets(self, carrier: Carrier) -> dict[str, Rows]:
        rows = []
        for bid in carrier.bids:
            for lane, lanes, price in self._quotes(bid):
                own_is_lower = self._lowest[lanes][carrier.id] < price
                rank = 1 + bisect_left(self._ordered[lanes], price) - own_is_lower
                rows.append(self._bid(carrier, bid, lane) | {"Rank": rank})
        facts = {
            "Outcome": f"{sum(row['Rank'] == 1 for row in rows):,} of your "
            f"{counted(len(rows), 'rate')} rank first, alone or in a tie.",
            "Rank": "1 is the lowest rate on the lane. A package that has one price for all its "
            "lanes is ranked among the packages of the same lanes.",
            "Next": "Change any rate under Bids, and send this workbook back. A rate is the whole "
            "price of a load, fuel included.",
        }
        cover = self._cover(carrier, f"Invitation to round {self._round}", facts)
        return {"Letter": cover, "Bids": _table(rows)}

    def _bid(self, carrier: Carrier, bid: Bid, lane: str) -> Row:
        """The headings are those of a bid sheet, so that it can be imported when it comes back.

        They state the period, for otherwise the import would take that of the list of lanes.
        """
        part = _part_on(self.auction, bid, lane)
        return {
            "Carrier": carrier.id,
            **self._lane(carrier, lane),
            "Package": self._package(carrier, bid),
            "Round": self._round,
            **_price(bid, lane),
            # An empty cell would promise a bundle's lane all of its volume.
            "Min Loads Per Year": part.min_volume or (0 if bid.volumes == "by-lane" else None),
            "Max Loads Per Year": part.max_volume,
            "Shortage Penalty": _amount(part.shortage_penalty, 2) if part.min_volume else None,
        }


def _has_lane_rates(bid: Bid) -> bool:
    return bool(bid.rates) or len(bid.lanes) == 1


def _price(bid: Bid, lane: str) -> Row:
    """A package's even share is no rate that the carrier quoted, so it is not shown as one."""
    if _has_lane_rates(bid):
        return {"Rate": _amount(bid.rate(lane), 2), "Package Rate": None}
    return {"Rate": None, "Package Rate": _amount(bid.price, 2)}


def _part_on(auction: Auction, bid: Bid, lane: str) -> Bid:
    return next(part for part in auction.parts_of(bid) if lane in part.lanes)


def _amount(value: float | None, decimals: int) -> Formatted | None:
    """The cell keeps every digit. It shows only those that a reader needs."""
    if value is None:
        return None
    whole = value >= 10_000 or (decimals == 1 and (value >= 100 or value % 1 == 0))
    return Formatted(value, "#,##0" if whole else f"#,##0.{'0' * decimals}")


def _table(rows: list[Row]) -> Rows:
    """Without the columns that hold nothing."""
    header = [key for key in rows[0] if any(row[key] not in (None, "") for row in rows)]
    return [header, *([row[key] if row[key] != "" else None for key in header] for row in rows)]


def _words(text: str) -> Words:
    """Runs of letters and of digits, without case or accents. A capital starts a word."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", letters)
    # Chinese and Japanese have no spaces, so each of their characters counts as a word.
    return tuple(re.findall(r"[\u3040-\u9fff]|[^\W\d_\u3040-\u9fff]+|\d+", parted.casefold()))


class _Redactor:
    """Withholds from each carrier the texts that name another, such as a lane's or a package's."""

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
                if len(name.encode()) >= _MIN_LETTERS and not name.isdigit():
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
