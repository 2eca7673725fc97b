"""The result of a run: one immutable JSON document.

The modules here declare the records of each kind of result. Only ``validation`` imports pydantic,
which is slow to load, so only what checks a saved result or prints a schema imports that.
"""

import json
import math
import re
from collections.abc import Iterator, Mapping
from itertools import repeat
from operator import add
from pathlib import Path
from typing import Any, Literal, NoReturn

from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.version import __version__

FORMAT, PATHS_FILE = 1, "paths.npz"
KINDS = ("auction", "traffic", "evaluation", "policy", "comparison", "batch", "curve")

Status = Literal["optimal", "converged", "limit", "infeasible"]


def _read_only(*_: Any, **__: Any) -> NoReturn:
    raise TypeError("a result cannot be changed; to_dict() gives a copy that can")


class _FrozenDict(dict[str, Any]):
    __setitem__ = __delitem__ = __ior__ = _read_only
    clear = pop = popitem = setdefault = update = _read_only

    def __reduce__(self) -> tuple[Any, ...]:
        return _FrozenDict, (dict(self),)


class _FrozenList(list[Any]):
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _read_only
    append = clear = extend = insert = pop = remove = reverse = sort = _read_only

    def __reduce__(self) -> tuple[Any, ...]:
        return _FrozenList, (list(self),)


def _freeze(value: Any) -> Any:
    """Plain, read-only JSON values. Arrays become lists, and what is not finite becomes null."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if value is None or isinstance(value, str | int | _FrozenDict | _FrozenList):
        return value
    if isinstance(value, Mapping):
        return _FrozenDict({str(key): _freeze(item) for key, item in value.items()})
    if getattr(value, "ndim", 0) == 1 and value.dtype == float and abs(value).sum() < math.inf:
        # A city's result has many millions of numbers. Most are 0, and share one object. In a long
        # list of little else, it is written without its decimal point.
        (places,) = value.nonzero()
        numbers = [0 if len(value) > 60 + 4 * len(places) else 0.0] * len(value)
        for place, number in zip(places.tolist(), value[places].tolist(), strict=True):
            numbers[place] = number
        return _FrozenList(numbers)
    if type(value) is list and set(map(type, value)) == {float} and math.isfinite(sum(value)):
        return _FrozenList(map(add, value, repeat(0.0)))  # the sum makes -0 into 0
    if hasattr(value, "tolist"):
        return _freeze(value.tolist())
    return _FrozenList(map(_freeze, value))


def _dumps(value: Any) -> str:
    """JSON in printable ASCII. orjson is for speed: a city's result has millions of numbers."""
    import orjson

    try:
        text = orjson.dumps(value).decode()
    except TypeError:  # half of a surrogate pair, or a whole number beyond 64 bits
        return json.dumps(value, allow_nan=False)
    if text.isascii() and "\x7f" not in text:
        return text
    return re.sub(r"[^\x00-~]+", lambda match: json.dumps(match[0])[1:-1], text)


class ResultData(Mapping[str, Any]):
    """The values of a result, read-only. The public ``Result`` adds the ways to show them."""

    def __init__(self, document: Mapping[str, Any]) -> None:
        self._document = _freeze(document)
        self._beside = getattr(document, "_beside", None)
        """The arrays of a compact traffic result's paths, or the file that should hold them."""

    def __getitem__(self, key: str) -> Any:
        return self._document[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._document)

    def __len__(self) -> int:
        return len(self._document)

    def __getattr__(self, key: str) -> Any:
        if key.startswith("_") or key not in self._document:
            raise AttributeError(f"this result has no {key!r}")
        return self._document[key]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *filter(str.isidentifier, self)]

    def _ipython_key_completions_(self) -> list[str]:
        return list(self)

    def __repr__(self) -> str:
        shown = (key for key in ("model", "status", "objective", "gap") if key in self)
        return f"Result({', '.join(f'{key}={self[key]!r}' for key in shown)})"

    def to_json(self) -> str:
        """The text of ``result.json``: strict JSON, with one top-level key a line."""
        lines = (f" {json.dumps(key)}: {_dumps(value)}" for key, value in self.items())
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def to_dict(self) -> dict[str, Any]:
        """A copy in ordinary dictionaries and lists, which may be changed."""
        return json.loads(self.to_json())


def with_path_arrays(result: ResultData, arrays: Mapping[str, Any] | Path | None) -> ResultData:
    result._beside = arrays if "all_paths" in result else None
    return result


def path_arrays(result: ResultData) -> Mapping[str, Any] | None:
    """Those of a compact result, if it has them. Raises ``InputError`` if their file is faulty."""
    if isinstance(result._beside, Path):
        from toolkit.results.path_rates import read

        return read(result._beside, result["all_paths"]["checksum"])
    return result._beside


def has_answer(result: Mapping[str, Any]) -> bool:
    """A stopped run may hold an award, priced at the mean volumes, with no objective for it."""
    return result.get("objective") is not None or "true_cost" in result


def new_result(
    kind: str,
    name: str,
    options: Options,
    run: Run,
    *,
    method: str,
    status: Status,
    objective: float | None,
    gap: float | None,
    solver: str | None,
    solver_version: str | None,
    **details: Any,
) -> ResultData:
    """A result with the keys that every result has, followed by ``details``."""
    return ResultData(
        {
            "format": FORMAT,
            "kind": kind,
            "name": name,
            "model": options.model,
            "method": method,
            "status": status,
            "objective": objective,
            "gap": gap,
            "seconds": round(run.elapsed, 4),
            "seed": options.seed,
            "solver": solver,
            "versions": {"toolkit": __version__, "solver": solver_version},
            "warnings": run.warnings,
            **details,
        }
    )
