"""Finds the summary and the tables of a result by its ``kind``.

Each kind has a module ``<kind>_summary`` with ``show(result, console)`` and ``tables(result)``.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from formulations.errors import InputError
from toolkit.files.output import Table
from toolkit.results import Result

if TYPE_CHECKING:
    from rich.console import Console

KINDS = ("auction", "traffic", "evaluation", "policy", "comparison", "batch")


def _summary(result: Result) -> ModuleType:
    if result.get("kind") not in KINDS:
        raise InputError(f"the kind of a result must be one of: {', '.join(KINDS)}")
    return import_module(f"toolkit.report.{result.kind}_summary")


def show(result: Result, console: "Console") -> None:
    _summary(result).show(result, console)


def tables(result: Result) -> dict[str, Table]:
    """Flat tables by name, for CSV files and workbooks."""
    return _summary(result).tables(result)
