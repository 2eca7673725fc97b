"""A result's tables as pandas data frames."""

import numpy as np

from toolkit.output.tables import SeriesTable, Table
from toolkit.report.columns import empty_column_type, header
from toolkit.report.kinds import kind_of
from toolkit.results import ResultData

try:
    import pandas as pd
except ModuleNotFoundError as error:
    message = "Data frames need pandas. Install it with: pip install pandas"
    raise ModuleNotFoundError(message, name="pandas") from error


def frames(result: ResultData) -> dict[str, pd.DataFrame]:
    return {name: _frame(name, table) for name, table in kind_of(result).tables(result).items()}


def _frame(name: str, table: Table | SeriesTable) -> pd.DataFrame:
    if isinstance(table, SeriesTable):
        return _series_frame(table)
    columns = {}
    for key in dict.fromkeys(key for row in table for key in row) or header(name):
        values = [row.get(key) for row in table]
        is_empty = all(value is None for value in values)
        columns[key] = pd.Series(values, dtype=empty_column_type(name, key) if is_empty else None)
    return pd.DataFrame(columns)


def _series_frame(table: SeriesTable) -> pd.DataFrame:
    """A city's table has millions of rows, so each series goes straight into an array."""
    every = list(table.series())
    columns = list(dict.fromkeys(key for series in every for key in series.numbers))
    blocks = [np.array(series.rows(columns), float).reshape(-1, len(columns)) for series in every]
    heads = pd.DataFrame([series.head for series in every])
    heads = heads.loc[heads.index.repeat(list(map(len, blocks)))].reset_index(drop=True)
    return heads.join(pd.DataFrame(np.concatenate(blocks), columns=columns))
