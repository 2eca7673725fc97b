"""The keys of each kind of result. A key that several records inherit is described once."""

import inspect
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args, get_origin

from markup import blocks, code, codes, line, table
from source import members

from toolkit.results.common import Record, RunResult, bare, fields_of, is_record
from toolkit.results.validation import RECORDS

OWN_TABLE = 7
"""A key with this many rows under it gets a table of its own. A judgement of what reads well."""

_COMMON = "common"
_TYPES = {float: "number", int: "integer", str: "string", bool: "boolean", Literal: "string"}
_HEADINGS = ("Key", "Type", "Meaning")


@dataclass(frozen=True)
class Row:
    """Its keys are paths, such as ``lanes[].awards[].cost``."""

    keys: list[str]
    type: str
    meaning: str


Places = dict[tuple[type, str], tuple[str, str]]
"""For each key described so far, by its class and name: the kind and the path that hold it."""


def parts() -> dict[str, str]:
    places: Places = {}
    kinds = {_COMMON: RunResult} | {kind: solved for kind, (_, solved) in RECORDS.items()}
    return {kind: _tables(list(_rows(record, kind, "", places))) for kind, record in kinds.items()}


def _rows(record: type[Record], kind: str, path: str, places: Places) -> Iterator[Row]:
    new, repeated = [], defaultdict(list)
    for field in fields_of(record):
        name, key = field.name, f"{path}.{field.key}".removeprefix(".")
        owner = next(base for base in record.__mro__ if name in inspect.get_annotations(base))
        if (owner, name) in places:
            repeated[places[owner, name]].append(key)
        else:
            places[owner, name] = kind, path
            new.append((key, bare(field.hint), members(record)[name].doc))
    for place, keys in repeated.items() if path else ():
        yield Row(keys, "", f"The same keys as in {_place_in_words(*place, kind)}.")
    for key, hint, description in new:
        yield Row([key], _type(hint), line(description))
        if get_origin(hint) is list:
            key, hint = f"{key}[]", bare(get_args(hint)[0])
        if is_record(hint):
            yield from _rows(hint, kind, key, places)


def _place_in_words(kind: str, path: str, seen_from: str) -> str:
    if not path:
        return "every result"
    place = code(path.removesuffix("[]"))
    return place if kind in (seen_from, _COMMON) else f"{place} of the kind {code(kind)}"


def _type(hint: Any) -> str:
    if get_origin(hint) is list:
        return f"list of {_type(bare(get_args(hint)[0]))}s"
    return _TYPES.get(get_origin(hint) or hint, "object")


def _tables(rows: list[Row]) -> str:
    groups = defaultdict(list)
    for row in rows:
        groups[row.keys[0].partition(".")[0].removesuffix("[]")].append(row)
    main, further = [], []
    for key, (top, *inner) in groups.items():
        if len(inner) < OWN_TABLE:
            main += [top, *inner]
            continue
        main.append(top)
        prefix = inner[0].keys[0].partition(".")[0]
        holder = f"Each entry of {code(key)}" if prefix.endswith("[]") else code(key)
        further += [f"{holder} has these keys.", _table(inner, f"{prefix}.")]
    return blocks(_table(main), *further)


def _table(rows: list[Row], prefix: str = "") -> str:
    return table(_HEADINGS, ((_keys(row, prefix), row.type, row.meaning) for row in rows))


def _keys(row: Row, prefix: str) -> str:
    """Only the first shows the path that they share, as in ``refined.cars, .trucks``."""
    first, *others = (key.removeprefix(prefix) for key in row.keys)
    path = first.rpartition(".")[0]
    return codes([first, *(key.removeprefix(path) for key in others)])
