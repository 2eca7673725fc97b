"""Settings of a run. Each field is a keyword of the Python API and a flag of the commands."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from functools import cache
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, Literal, Self, Union, get_args, get_origin, get_type_hints

from formulations.errors import InputError, Problem, refuse, suggest
from formulations.rules import Rule

MAX_PROCESSES = 256
"""A judgement: each takes some 200 MB, so a larger number is a typing error or needs a cluster."""

_type_hints: Callable[[type], dict[str, Any]] = cache(get_type_hints)


def option(
    default: Any,
    help: str,
    *,
    topic: str = "General",
    least: float | None = None,
    above: float | None = None,
    most: float | None = None,
    below: float | None = None,
    metavar: str | None = None,
    flag: str | None = None,
) -> Any:
    """Declare a field of an ``Options`` class, with its help, its topic there, and its range.

    Its type is ``int``, ``float``, ``bool``, ``str``, ``Path`` or a ``Literal`` (each may be
    ``| None``), ``tuple[str, ...]`` for a repeated flag, or a ``Mapping`` for ``KEY=VALUE`` pairs.
    """
    limits = {"at least": least, "above": above, "at most": most, "below": below}
    metadata = {
        "help": help,
        "topic": topic,
        "metavar": metavar,
        "flag": flag,
        "limits": {words: bound for words, bound in limits.items() if bound is not None},
    }
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Options:
    """What both domains share. Each adds its own in a subclass."""

    model: str = option(
        "",
        "The model to solve; `freightopt models` lists them. [default: the file's, else r1 or due]",
        metavar="M",
    )
    method: str = option(
        "", "The solution method. The result names the one that ran. [default: auto]", metavar="X"
    )
    time_limit: float | None = option(
        None,
        "Stop after this long, and keep the best answer so far. The clock starts once the file "
        "is read.",
        least=0,
        metavar="SECONDS",
    )
    gap: float | None = option(
        None,
        "Stop at this relative gap; 0.01 is 1%. [default: 1e-6; for due by auto or fixed-point "
        "without dispersion, 1e-4; for a strict equilibrium on generated paths, 1e-3]",
        least=0,
        metavar="G",
    )
    seed: int = option(
        0,
        "The seed of all random choices. Runs repeat, unless a time limit cuts them short.",
        least=0,
        below=2**31,
        metavar="S",
    )
    solver: str | None = option(
        None,
        "For auctions, any solver that Pyomo knows. For traffic, the build of Ipopt. "
        "[default: HiGHS or Ipopt]",
        metavar="NAME",
    )
    solver_options: Mapping[str, Any] = option(
        {},
        "Pass a setting to the solver. A setting that HiGHS does not know is an error. Repeatable.",
        metavar="KEY=VALUE",
        flag="--solver-option",
    )
    rules: tuple[str | Rule, ...] = option(
        (),
        "Add a rule for this run, such as 'winners max=8'. Repeatable.",
        metavar="RULE",
        flag="--rule",
    )
    without: tuple[str, ...] = option(
        (), "Leave out the file's rules of this name or label. Repeatable.", metavar="RULE"
    )
    jobs: int | None = option(
        None,
        "The processes for independent solves, and the threads of a traffic loading. "
        "[default: one for each core, where that pays]",
        least=1,
        most=MAX_PROCESSES,
        metavar="N",
    )
    scheduler: str | None = option(
        None, "Send independent solves to this Dask scheduler.", metavar="ADDRESS"
    )
    verbose: bool = option(False, "Show the solver's own log on stderr.")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Checked options from keywords. ``None`` stands for the default."""
        known = {item.name for item in fields(cls)}
        values = {key: value for key, value in given.items() if value is not None}
        refuse(
            Problem(f"the option {flag_of(key)} does not apply here", _instead_of(key, known))
            for key in values
            if key not in known
        )
        for key, hint in option_types(cls).items():
            if get_origin(hint) is tuple and key in values:
                one = isinstance(values[key], str) or not isinstance(values[key], Iterable)
                values[key] = (values[key],) if one else tuple(values[key])
            elif hint is Path and isinstance(values.get(key), str | PathLike):
                values[key] = Path(values[key])
        options = cls(**values)
        if problems := list(options.problems()):
            raise InputError(*problems)
        return options

    def problems(self) -> Iterator[Problem]:
        """Values of the wrong type or out of range."""
        types = option_types(type(self))
        for item in fields(self):
            value = getattr(self, item.name)
            if value is not None and (wanted := _wanted(value, types[item.name], item.metadata)):
                yield Problem(f"{flag_of(item.name)} must be {wanted}, not {_shown(value)}")


def _instead_of(key: str, known: set[str]) -> str:
    if key in ("plugin", "plugins"):
        return "Load plug-ins with the instance, by toolkit.read(path, plugins)."
    is_near = get_close_matches(key, known, cutoff=0.8)
    return suggest(key, sorted(known)) if is_near else "Leave it out."


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_types(options: type[Options]) -> dict[str, Any]:
    """The type of each option, without its ``| None``."""
    return {
        name: next(part for part in get_args(hint) if part is not NoneType)
        if get_origin(hint) in (Union, UnionType)
        else hint
        for name, hint in _type_hints(options).items()
    }


def _shown(value: object) -> str:
    is_plain = isinstance(value, str | Real | tuple | list)
    return repr(value) if is_plain else f"a {type(value).__name__}"


def _wanted(value: Any, hint: Any, metadata: Mapping[str, Any]) -> str | None:
    if get_origin(hint) is Literal and value not in get_args(hint):
        return "one of " + ", ".join(map(str, get_args(hint)))
    if hint is str and not isinstance(value, str | Integral):
        return "text"
    if hint == tuple[str, ...] and not all(isinstance(item, str | Integral) for item in value):
        return "text"
    if hint is Path and not isinstance(value, Path):
        return "the path of a file"
    if hint is int and not isinstance(value, Integral):
        return "a whole number"
    if hint is float and not (isinstance(value, Real) and math.isfinite(value)):
        return "a finite number"
    for words, bound in metadata.get("limits", {}).items():
        holds = {
            "at least": value >= bound,
            "above": value > bound,
            "at most": value <= bound,
            "below": value < bound,
        }
        if not holds[words]:
            return f"{words} {bound:,}"
    return None
