"""The one reader of users' tables, in CSV, a workbook or a data frame, as people really save them.

    columns = [Column("node_id", ("node",), required=True), Column("x_coord", numeric=True)]
    table = read_table(path, columns)
    nodes = [(row.text("node_id"), row.number("x_coord", signed=True)) for row in table.rows]
    refuse(table.problems)

Faults in cells gather in ``table.problems``, so that all are told at once. What was assumed or
skipped gathers in ``table.notes`` and ``table.doubts``. The caller passes those on to the user,
with the columns that it did not read, by ``toolkit.files.unread.tell_table``.
"""

from toolkit.files.settings import Reading
from toolkit.files.sheets.headings import Column
from toolkit.files.sheets.search import NoHeader, read_table, read_tables
from toolkit.files.sheets.table import Row, Table

__all__ = ["Column", "NoHeader", "Reading", "Row", "Table", "read_table", "read_tables"]
