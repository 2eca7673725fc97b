"""Makes tables of a result's records: their rows, their columns, and pandas data frames.

The columns come from the records in ``toolkit/results``. A key that holds a record gives a column
for each of its keys, as ``cost_before`` and ``cost_after``, and a list of names is one cell.
"""

from collections.abc import Iterable, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, Literal, get_args, get_origin

from toolkit.output.tables import SeriesTable, Table
from toolkit.report.measures import Entry
from toolkit.results import auction, common, comparison, studies, traffic
from toolkit.results.common import TWO_ENDS, Rare, bare, fields_of, is_record

if TYPE_CHECKING:
    from pandas import DataFrame

_SIDES = ("result", "against")
_ALWAYS_WRITTEN: dict[str, tuple[type, tuple[str, ...]]] = {
    "awards": (auction.Award, ()),
    "carriers": (auction.Carrier, ()),
    "lanes": (auction.Lane, ()),
    "conflict": (common.Conflict, ()),
    "rule_costs": (auction.RuleCost, ()),
    "differences": (comparison.Difference, ("award", "against")),
    "cost_changes": (comparison.CostChange, (*_SIDES, "item")),
    "carrier_changes": (comparison.CarrierChange, _SIDES),
    "lane_changes": (comparison.LaneChange, _SIDES),
    "demand_changes": (comparison.DemandChange, _SIDES),
    "arc_changes": (comparison.ArcChange, (*_SIDES, "arc")),
}
"""The tables that a result has even with no rows: the record, and the names that head a row."""
_OTHERS: dict[str, type] = {
    "cost_terms": common.CostTerm,
    "routing_guide": auction.RoutingStep,
    "evaluations": comparison.Evaluation,
    "results": comparison.Compared,
    "bans": studies.Ban,
    "curve": studies.Point,
    "batch": studies.Job,
    "comparison": traffic.Plan,
    "arcs": traffic.Arc,
}
"""The record behind each other table. Any column that it does not declare holds numbers."""


def rows_of(table: str, entries: Iterable[Entry]) -> list[dict[str, Any]]:
    """A row for each entry, with the record's columns first and in their order."""
    columns = header(table)
    return [{key: row[key] for key in columns if key in row} | row for row in map(flat, entries)]


def flat(entry: Entry) -> dict[str, Any]:
    """An entry with one value in each cell."""
    row: dict[str, Any] = {}
    for key, value in entry.items():
        if isinstance(value, Mapping):
            row |= {f"{key}_{part}": item for part, item in value.items()}
        elif isinstance(value, list):
            row[key] = " ".join(map(_name, value))
        else:
            row[key] = value
    return row


def _name(item: Any) -> str:
    return f"{item['carrier']}/{item['bid']}" if isinstance(item, Mapping) else str(item)


def header(table: str) -> list[str]:
    """The columns of this table when it has no rows."""
    if table not in _ALWAYS_WRITTEN:
        return []
    record, first = _ALWAYS_WRITTEN[table]
    rare = {field.key for field in fields_of(record) if Rare() in field.marks}
    return [key for key in dict.fromkeys([*first, *_columns(record)]) if key not in rare]


def empty_column_type(table: str, column: str) -> type:
    """What the column would hold, if it held anything."""
    record, first = _ALWAYS_WRITTEN.get(table) or (_OTHERS.get(table, common.Record), ())
    return str if column in first else _columns(record).get(column, float)


@cache
def _columns(record: type) -> dict[str, type]:
    """The type of each column. Whole numbers count as floats, since those can be unknown."""
    columns: dict[str, type] = {}
    ends: dict[str, type] = {}
    for field in fields_of(record):
        hint = bare(field.hint)
        if is_record(hint):
            columns |= {f"{field.key}_{key}": kind for key, kind in _columns(hint).items()}
        elif any(TWO_ENDS in get_args(part) for part in get_args(field.hint)):
            ends |= {f"{field.key}_low": float, f"{field.key}_high": float}
        elif hint is str or get_origin(hint) in (Literal, list) or hint == dict[str, Any]:
            columns[field.key] = str
        else:
            columns[field.key] = bool if hint is bool else float
    return columns | ends


def frame(name: str, table: Table | SeriesTable) -> "DataFrame":
    try:
        import pandas as pd
    except ModuleNotFoundError as error:
        message = "Data frames need pandas. Install it with: pip install pandas"
        raise ModuleNotFoundError(message, name="pandas") from error
    if isinstance(table, SeriesTable):
        return _series_frame(table)
    columns = {}
    for key in dict.fromkeys(key for row in table for key in row) or header(name):
        values = [row.get(key) for row in table]
        is_empty = all(value is None for value in values)
        columns[key] = pd.Series(values, dtype=empty_column_type(name, key) if is_empty else None)
    return pd.DataFrame(columns)


def _series_frame(table: SeriesTable) -> "DataFrame":
    """A city's table has millions of rows, so each series goes straight into an array."""
    import numpy as np
    import pandas as pd

    every = list(table.series())
    columns = list(dict.fromkeys(key for series in every for key in series.numbers))
    blocks = [np.array(series.rows(columns), float).reshape(-1, len(columns)) for series in every]
    heads = pd.DataFrame([series.head for series in every])
    heads = heads.loc[heads.index.repeat(list(map(len, blocks)))].reset_index(drop=True)
    return heads.join(pd.DataFrame(np.concatenate(blocks), columns=columns))
