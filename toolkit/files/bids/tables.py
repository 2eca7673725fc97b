"""Reads a tender's files and frames into tables, and settles what each table and column is."""

from collections.abc import Iterable

from formulations.errors import InputError, Problem, refuse, suggest
from toolkit.files.bids.columns import (
    COLUMNS,
    OF_A_BID,
    PRICES,
    apply_hints,
    kind_of,
    lacks,
    names_lanes,
)
from toolkit.files.bids.layouts import by_carrier, fill_labels
from toolkit.files.bids.money import is_currency
from toolkit.files.bids.rules import names_a_rule
from toolkit.files.bids.settings import TenderSettings
from toolkit.files.bids.vocabulary import service_column
from toolkit.files.sheets import Reading, Table, read_tables
from toolkit.files.sheets.grid import Source, shown
from toolkit.files.sheets.headings import Matcher, find_heading
from toolkit.files.sheets.numbers import is_blank
from toolkit.files.sheets.search import check_choices

_THRESHOLDS = ("min-lanes", "discount-loads")
_USED = {
    "exchange": ("currency", "exchange-rate", "origin", "destination"),
    "terms": (
        *("carrier", "group", "region", "equipment", "mode", "origin", "destination", "period"),
        *("max-", "min-volume", "total-capacity", "volume-discount", "acceptance", *_THRESHOLDS),
    ),
}
_UNUSED = {
    "lanes": (*OF_A_BID, "total-capacity", "volume-discount", "max-lanes", *_THRESHOLDS),
    "bids": ("max-lanes",),
}


class TableReader:
    def __init__(self, settings: TenderSettings) -> None:
        self._reading, self._settings = Reading.of(settings), settings
        self.chosen = Matcher(COLUMNS, settings.columns or {}).chosen
        """The heading that ``--column`` gives for each name."""
        self._wide: set[Table] = set()

    def tables(self, sources: Iterable[Source]) -> list[Table]:
        tables: list[Table] = []
        problems: list[Problem] = []
        for source in sources:
            try:
                tables += self._without_summaries(
                    read_tables(source, COLUMNS, self._reading, lacks, self._split)
                )
            except InputError as error:
                problems += error.problems
        refuse(problems)
        if not tables:
            raise InputError("there are no sheets to import")
        check_choices(tables, COLUMNS, self._reading)
        # Beside sheets of bids, the further figures in a list of lanes are hardly more bids.
        if not any(kind_of(table.positions) == "bids" for table in tables):
            tables = [view for table in tables for view in self._by_carrier(table) or [table]]
        for table in tables:
            self._resolve(table)
            apply_hints(table, self.chosen)
            if kind_of(table.positions) == "bids":
                fill_labels(table)
        self._check_flags(tables)
        return tables

    def _split(self, table: Table) -> list[Table]:
        for n in self._named(table, (*self._settings.ignore, *self._settings.charges)):
            table.positions = {name: at for name, at in table.positions.items() if at != n}
        origins = {shown(row.cell("origin")) for row in table.rows} if "origin" in table else ()
        if origins and all(map(is_currency, origins)):  # From, To, Rate
            _rename(table, "rate", "exchange-rate")
        kind = kind_of(table.positions)
        if kind == "rules" and table.grid.sheet and not names_a_rule(table):
            return []  # the rules of conduct of a tender, in words
        if self._settings.carrier_columns or not kind:
            return self._by_carrier(table) or [table]
        return [table]

    def _named(self, table: Table, headings: Iterable[str]) -> list[int]:
        return [n for heading in headings for n in find_heading(heading, table.headings)]

    def _by_carrier(self, table: Table) -> list[Table]:
        settings, kind = self._settings, kind_of(table.positions)
        if kind not in ("", "lanes") or not names_lanes({*table.positions}, ("id",)):
            return []
        taken = self._named(table, (*settings.ignore, *settings.charges))
        views = by_carrier(table, settings.carrier_columns, taken)
        self._wide.update(views)
        return views

    def _without_summaries(self, tables: list[Table]) -> list[Table]:
        """Beside a sheet of bids, one that sets the carriers side by side only compares them."""
        plain = [t for t in tables if t not in self._wide and kind_of(t.positions) == "bids"]
        if not plain or self._settings.carrier_columns:
            return tables
        summaries = [t for t in tables if t in self._wide and "carrier" in t.given]
        for sheet in dict.fromkeys(table.grid.sheet for table in summaries):
            text = f'The sheet "{sheet}" was not read. If it holds bids, give --carrier-column.'
            plain[0].doubts.append(text)
        return [table for table in tables if table not in summaries]

    def _resolve(self, table: Table) -> None:
        """Decide what a heading such as Bid or Penalty means, from the other columns."""
        positions, kind = table.positions, kind_of(table.positions)
        priced = any(name in table for name in PRICES[:-1])
        _rename(table, "bid", "package" if priced or "bid" in self.chosen else "rate")
        for name in ("scac", "carrier-name"):
            _rename(table, name, "carrier")
        if not names_lanes(positions.keys() - {"lane-name"}):
            _rename(table, "lane-name", "lane")
        if kind == "lanes":
            _rename(table, "shortage-penalty", "lane-penalty")
        if kind == "exchange":
            _rename(table, "rate", "exchange-rate")
        if kind == "terms" or any(name.startswith(_THRESHOLDS) for name in positions):
            _rename(table, "discount", "volume-discount")
        unused = ["bid", "scac", "rule", *_UNUSED.get(kind, ())]
        currencies = {shown(row.cell("currency")) for row in table.rows} - {""}
        if kind != "bids" or len(currencies) < 2 or self._settings.exchange:
            unused.append("exchange-rate")
        for name in list(positions):
            if kind in _UNUSED:
                drop = name.startswith(tuple(unused)) or (name == "id" and "lane" in table)
            else:
                drop = not name.startswith(_USED.get(kind, ("rule",)))
            if drop:
                del positions[name]
        if kind in _UNUSED:
            self._find_services(table)
        if kind == "bids":
            charges = self._named(table, self._settings.charges)
            positions |= {f"charge {n}": n for n in charges if n not in table.foreign}

    def _find_services(self, table: Table) -> None:
        """A column that holds Van and Reefer is the equipment, whatever its heading."""
        ignored = self._named(table, self._settings.ignore)
        for n in table.others:
            texts = {text for row in table.rows if not is_blank(text := shown(row.cell(n)))}
            if len(texts) > 1 and n not in ignored and all(map(service_column, texts)):
                kind = service_column(min(texts))
                if kind not in table and kind not in self.chosen:
                    table.positions[kind] = n

    def _check_flags(self, tables: list[Table]) -> None:
        settings = self._settings
        priced = [table for table in tables if kind_of(table.positions) == "bids"]
        for flag, headings, among in (
            ("--ignore", settings.ignore, tables),
            ("--charge", settings.charges, priced),
        ):
            for heading in headings:
                if not any(self._named(table, [heading]) for table in among):
                    known = dict.fromkeys(h for table in among for h in table.headings if h)
                    message = f'{flag}: no sheet that it applies to has the heading "{heading}"'
                    raise InputError(Problem(message, suggest(heading, known)))
        for name in settings.carrier_columns:
            if not any(_is_headed(table, name) for table in self._wide):
                message = f'--carrier-column: no table has rates under the heading "{name}"'
                raise InputError(Problem(message, "Check its spelling."))


def _is_headed(view: Table, name: str) -> bool:
    """Whether a view's own rates stand under this heading, or one that holds this name."""
    rates = [view.positions[column] for column in PRICES if column in view]
    exact = find_heading(name, view.headings)
    return any(n in exact or name.casefold() in view.headings[n].casefold() for n in rates)


def _rename(table: Table, old: str, new: str) -> None:
    if old in table and new not in table:
        table.positions[new] = table.positions.pop(old)
