"""Reads past volumes as scenarios: from a wide table (either way round) or a long one."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from itertools import filterfalse
from pathlib import Path

from formulations.auction.data import Auction, Scenario
from formulations.errors import InputError, Problem, refuse, some
from toolkit.files.account import Account
from toolkit.files.bids.columns import EQUIPMENT, LANE, LANE_NAME, PLACES, VOLUMES, names_lanes
from toolkit.files.bids.names import key_of, route_in
from toolkit.files.sheets import Column, NoHeader, Reading, Row, Table, read_table
from toolkit.files.unread import tell_table

_PERIODS = tuple(map(Column, ("period", "scenario", "year", "quarter", "month", "week", "date")))
_WEIGHT = Column("weight", ("weights", "probability", "prob", "scenario weight"), numeric=True)
_DATED = re.compile(r"(?i)\d|^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}$")
_SUMMARY = re.compile(r"(?i)\b(total|sum|average|avg|mean|rate|price|miles|zip|change|growth)")
_STATISTIC = re.compile(
    r"(?i)\b(totals?|sum|average|avg|mean|median|std?\.? ?dev\w*|standard deviation|std|sd|"
    r"variance|min(imum)?|max(imum)?)\b"
)


class _Period:
    def __init__(self, label: str) -> None:
        self.label = label
        self.volumes: dict[str, float] = {}
        self.weight: float | None = None


def read_history(
    path: Path, auction: Auction, warn: Callable[[str], None], reading: Reading | None = None
) -> tuple[Scenario, ...]:
    """One scenario for each period of the sheet. Its volumes are used as they stand."""
    table, periods = _read(Path(path), auction, reading)
    refuse(table.problems)
    account = Account()
    tell_table(table, account)
    remarks = [sentence.removeprefix(f"{table.place}: ") for sentence in account.sentences]
    if not periods:
        remedy = " ".join(["Add at least one period.", *remarks])
        raise InputError(Problem("it holds no volumes", remedy, table.place))
    seen = {lane for period in periods for lane in period.volumes}
    if missing := [f'"{lane}"' for lane in auction.lane if lane not in seen]:
        remedy = " ".join(["Give every lane of the auction, by id or name.", *remarks])
        raise InputError(
            Problem(f"it has no volumes for lane {some(missing)}", remedy, table.place)
        )
    weights = [1.0 if period.weight is None else period.weight for period in periods]
    if not any(weights):
        raise InputError(Problem("every weight is 0", "Make one positive.", table.place))
    gaps = [f"{i} in {p.label}" for p in periods for i in auction.lane if i not in p.volumes]
    if gaps:
        text = f"With no row for it, the volume counts as 0 for lane {some(gaps)}."
        account.warn(f"{table.place}: {text}")
    scenarios = tuple(
        Scenario(tuple(period.volumes.get(lane, 0.0) for lane in auction.lane), weight)
        for period, weight in zip(periods, weights, strict=True)
    )
    _check_scale(table.place, auction, scenarios, account)
    for sentence in account.sentences:
        warn(sentence)
    return scenarios


def _read(path: Path, auction: Auction, reading: Reading | None) -> tuple[Table, list[_Period]]:
    def lacks_lane(found: Collection[str]) -> list[str]:
        return [] if names_lanes(found) else ["lane"]

    def lacks_ids(found: Collection[str]) -> list[str]:
        known = any(name.startswith("lane ") for name in found)
        return [] if known else ["lane, nor one headed by a lane's id"]

    try:
        columns = [LANE, LANE_NAME, *PLACES, EQUIPMENT, *VOLUMES, *_PERIODS, _WEIGHT]
        table = read_table(path, columns, reading, lacks_lane)
    except NoHeader:
        spellings = _spellings(auction)
        columns = [
            Column(f"lane {lane}", (*texts, f"{lane}.0"), numeric=True, exact=True)
            for lane, texts in spellings.items()
        ]
        table = read_table(path, [*_PERIODS, _WEIGHT, *columns], reading, lacks_ids)
        return table, _lanes_in_columns(table, auction)
    rows = _by_lane(table, auction)
    if any(column.name in table for column in _PERIODS):
        return table, _row_per_period_and_lane(table, rows)
    return table, _lanes_in_rows(table, rows)


def _spellings(auction: Auction) -> dict[str, list[str]]:
    """What may stand for each lane: its id, and such other texts as could mean no other lane."""
    others = {i.id: {i.name, f"lane {i.id}", f"lane_{i.id}"} - {""} for i in auction.lanes}
    count = Counter(key_of(text) for i, texts in others.items() for text in {i, *texts})
    return {i: [i, *(t for t in texts if count[key_of(t)] == 1)] for i, texts in others.items()}


def _by_lane(table: Table, auction: Auction) -> list[tuple[Row, str | None]]:
    """The rows of the auction's lanes, each with its lane; and a row of weights, with ``None``."""
    known = {key_of(t): lane for lane, texts in _spellings(auction).items() for t in texts}
    found: list[tuple[Row, str | None]] = []
    unknown: dict[str, None] = {}
    for row in table.rows:
        text = row.text("lane") or row.text("lane-name") or str(route_in(row) or "")
        if lane := text if text in auction.lane else known.get(key_of(text)):
            found.append((row, lane))
        elif text.casefold() in (_WEIGHT.name, *_WEIGHT.aliases):
            found.append((row, None))
        elif text:
            unknown[f'"{text}"'] = None
        elif not row.faulty:
            row.problem("lane", "the row names no lane", "Fill it in, or remove the row.")
    if unknown:
        table.notes.append(f"Skipped, as the auction has no such lane: {some(unknown)}.")
    return found


def _label(row: Row) -> str:
    return " ".join(row.text(c.name, required=True) for c in _PERIODS if c.name in row.table)


def _is_statistic(row: Row) -> bool:
    """Whether the row sums up other periods, which is then noted."""
    table = row.table
    labels = [row.text(c.name) for c in _PERIODS if c.name in table] or map(row.text, table.others)
    if label := next(filter(_STATISTIC.search, labels), None):
        table.note(f'Skipped "{label}", which is no period.')
    return bool(label)


def _lanes_in_columns(table: Table, auction: Auction) -> list[_Period]:
    lanes = [lane for lane in auction.lane if f"lane {lane}" in table]
    periods = []
    for row in filterfalse(_is_statistic, table.rows):
        period = _Period(f"row {row.line}")
        period.volumes = {lane: row.number(f"lane {lane}", required=True) for lane in lanes}
        period.weight = row.number("weight", required="weight" in table)
        periods.append(period)
    return periods


def _lanes_in_rows(table: Table, rows: list[tuple[Row, str | None]]) -> list[_Period]:
    candidates = [n for n in table.others if table.header.cell(n) != ""]
    candidates = [n for n in candidates if not _SUMMARY.search(table.heading(n))]
    candidates = [n for n in candidates if not _STATISTIC.search(table.heading(n))]
    dated = [n for n in candidates if _DATED.search(table.heading(n))]
    if not dated and any(column.name in table for column in VOLUMES):
        remedy = "Add a column Period, or give each period a column of its own."
        table.header.problem(None, "nothing says which period a volume belongs to", remedy)
        return []
    periods = {n: _Period(table.heading(n)) for n in dated or candidates}
    table.taken.update(periods)
    first: dict[str | None, Row] = {}
    for row, lane in rows:
        if first.setdefault(lane, row) is not row:
            row.problem("lane", f"it is already on row {first[lane].line}", "Keep one of the rows.")
        for position, period in periods.items():
            value = row.number(position, required=True)
            if lane is None:
                period.weight = value
            else:
                period.volumes[lane] = value
    for name in [name for name in table.positions if name.startswith(("volume", "weight"))]:
        del table.positions[name]  # it belongs to another layout, so it counts as unread
    return list(periods.values())


def _row_per_period_and_lane(table: Table, rows: list[tuple[Row, str | None]]) -> list[_Period]:
    columns = [column.name for column in VOLUMES if column.name in table]
    if len(columns) != 1:
        remedy = "Give it exactly one, headed Volume."
        table.header.problem(None, f"the sheet has {len(columns)} columns of volumes", remedy)
        return []
    periods: dict[str, _Period] = {}
    first: dict[tuple[str, str | None], Row] = {}
    for row, lane in rows:
        if _is_statistic(row):
            continue
        label = _label(row)
        period = periods.setdefault(label.casefold(), _Period(label))
        if (earlier := first.setdefault((period.label, lane), row)) is not row:
            message = f'"{lane}" already has a volume for {label}, on row {earlier.line}'
            row.problem("lane", message, "Add the rows up, or remove one.")
        volume = row.number(columns[0], required=True)
        if lane is not None:
            period.volumes[lane] = volume
        weight = volume if lane is None else row.number("weight")
        if weight is not None and period.weight not in (None, weight):
            row.problem("weight", f"{label} has the weight {period.weight:g} above", "Give it one.")
        period.weight = weight if period.weight is None else period.weight
    if any(period.weight is not None for period in periods.values()):
        starts = {label: row for (label, _), row in reversed(first.items())}
        for period in (period for period in periods.values() if period.weight is None):
            message = f"{period.label} has no weight, though other periods have"
            starts[period.label].problem("weight", message, "Fill it in.")
    return list(periods.values())


def _check_scale(
    place: str, auction: Auction, scenarios: tuple[Scenario, ...], account: Account
) -> None:
    """Warn of periods far from the lanes' volumes. The factor of 2 is a judgement."""
    volumes = [lane.volume for lane in auction.lanes]
    if None in volumes or not sum(volumes):
        return
    total = sum(s.weight * sum(s.volumes) for s in scenarios) / sum(s.weight for s in scenarios)
    if not 0.5 < total / sum(volumes) < 2:
        account.warn(
            f"{place}: Its periods average {total:,.6g} loads, and the auction's lanes "
            f"{sum(volumes):,.6g}. Each period is used as it stands, so it should be as long as "
            "that of the bids."
        )
