"""Reads link_tod.csv: who may use a link, and at what toll, in some hours of some days."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import NamedTuple, get_args

from toolkit.files.networks import cells
from toolkit.files.networks.access import Change
from toolkit.files.networks.account import NetworkAccount
from toolkit.files.networks.gmns_links import TRUTH, Links
from toolkit.files.networks.gmns_uses import TOLLS, USES, Uses, tolls
from toolkit.files.networks.settings import Day, GmnsSettings
from toolkit.files.sheets import Column, Row, Table

DAY = 1440
_DAYS: tuple[str, ...] = get_args(Day)
_OVERRUN = 240
"""Minutes past the horizon for which the next day's rules are written too. A judgement."""
_MAX_DAYS = 14
"""A longer horizon has the rules of only so many days. A judgement."""

LINK_TOD = (
    Column("link_id", required=True),
    *map(Column, ("link_tod_id", "time_day", "timeday_id")),
    USES,
    *TOLLS,
)
TIME_SETS = (
    *(Column(name, required=True) for name in ("timeday_id", "start_time", "end_time")),
    *map(Column, _DAYS),
)
_TIME_DAY = re.compile(r"(?:([01]{7,8})_)?([0-9:]+)_([0-9:]+)")


class Hours(NamedTuple):
    """Minutes after midnight. An ``end`` past 1440 lies in the next day."""

    days: frozenset[str]
    start: float
    end: float


def read_changes(
    table: Table,
    time_sets: Table | None,
    links: Links,
    uses: Uses,
    settings: GmnsSettings,
    account: NetworkAccount,
) -> dict[str, list[Change]]:
    """The changes to each arc, in minutes after the midnight that begins the chosen day."""
    defined = dict(map(_time_set, time_sets.rows if time_sets else ()))
    changes: dict[str, list[Change]] = defaultdict(list)
    other_days, left_out = [], []
    for row in table.rows:
        link, hours = cells.identifier(row, "link_id", required=True), _hours(row, defined)
        if link and link not in links.arcs_of:
            row.problem("link_id", f'there is no link "{link}"', "Add it to the link table.")
        if row.faulty or hours is None:
            continue
        if not (periods := list(_periods(hours, settings))):
            other_days.append(f"row {row.line}")
            continue
        fields = tolls(row)
        if allowed := uses.allowed(row, link, " in link_tod" if links.arcs_of[link] else ""):
            fields["open_to_trucks"] = allowed.trucks
            left_out += [link] * (any(allowed) and not links.arcs_of[link])
        for arc in links.arcs_of[link]:
            changes[arc.id] += [Change(start, end, fields) for start, end in periods]
    day = settings.day.capitalize()
    account.note(f"{table.place}: times are minutes after the midnight that begins a {day}.")
    account.warn(f"{table.place}: rows that do not hold on a {day} (--day) are unused", other_days)
    account.warn(f"{table.place}: links that open only in some hours stay left out", left_out)
    return changes


def _periods(hours: Hours, settings: GmnsSettings) -> Iterator[tuple[float, float]]:
    """When the hours hold on the chosen day, and on any other that the horizon reaches."""
    start, end = min(0, settings.period[0]), max(DAY, settings.period[1] + _OVERRUN)
    first = math.floor(start / DAY) - 1
    for offset in range(first, min(math.ceil(end / DAY), first + _MAX_DAYS)):
        today = settings.day == "holiday" or offset == 0
        day = settings.day if today else _DAYS[(_DAYS.index(settings.day) + offset) % 7]
        period = hours.start + offset * DAY, hours.end + offset * DAY
        if day in hours.days and period[0] < end and period[1] > start:
            yield period


def _hours(row: Row, defined: Mapping[str, Hours | None]) -> Hours | None:
    text, name = cells.text(row, "time_day"), cells.identifier(row, "timeday_id")
    if not text and name:
        if name not in defined:
            remedy = "Define it in time_set_definitions.csv."
            row.problem("timeday_id", f'there is no time set "{name}"', remedy)
        return defined.get(name)
    if found := _TIME_DAY.fullmatch(text):
        marks = zip(_DAYS, found[1] or "1" * len(_DAYS), strict=False)
        if hours := _span(
            frozenset(day for day, mark in marks if mark == "1"), *found.groups()[1:]
        ):
            return hours
    remedy = (
        "Write the days from Sunday to Saturday and holidays, then the hours: 01111100_0700_0900."
    )
    row.problem("time_day", f'"{text[:60]}" is no time of day', remedy)
    return None


def _time_set(row: Row) -> tuple[str, Hours | None]:
    marks = {day: cells.identifier(row, day).lower() or "0" for day in _DAYS if day in row.table}
    for day in (day for day, mark in marks.items() if mark not in TRUTH):
        row.problem(day, f'"{marks[day][:60]}" is neither true nor false', "Write 1 or 0.")
    days = frozenset([day for day in marks if TRUTH.get(marks[day])] if marks else _DAYS)
    hours = _span(days, row.text("start_time"), row.text("end_time"))
    if hours is None:
        row.problem("start_time", "it or end_time is no time of day", "Write it as 07:30.")
    return cells.identifier(row, "timeday_id", required=True), hours


def _span(days: frozenset[str], first: str, last: str) -> Hours | None:
    start, end = _minutes(first), _minutes(last)
    if start is None or end is None:
        return None
    end += end == DAY - 1  # 23:59 is how the end of the day is often written
    return Hours(days, start, end if end > start else end + DAY)


def _minutes(text: str) -> float | None:
    clock = re.fullmatch(r"([0-9]{1,2}):?([0-5][0-9])(?::([0-5][0-9]))?", text)
    minutes = 60 * int(clock[1]) + int(clock[2]) + int(clock[3] or 0) / 60 if clock else math.inf
    return minutes if minutes <= DAY else None
