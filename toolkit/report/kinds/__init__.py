"""The description of each kind of result, in the module of its name.

Each module has ``section(result)`` for the terminal, the page and notebooks, ``charts(result)`` for
figures, and ``tables(result)`` for CSV files, workbooks and data frames. Only ``charts`` loads
Matplotlib.
"""

from importlib import import_module
from types import ModuleType

from formulations.errors import InputError
from toolkit.results import KINDS, ResultData


def kind_of(result: ResultData) -> ModuleType:
    if result.get("kind") not in KINDS:
        raise InputError(f"the kind of a result must be one of: {', '.join(KINDS)}")
    return import_module(f"toolkit.report.kinds.{result.kind}")
