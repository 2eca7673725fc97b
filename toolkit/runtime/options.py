"""Settings of a run. Each field is a keyword of the Python API and a flag of the commands."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import Field, dataclass, field, fields
from difflib import get_close_matches
from functools import cache, partial
from types import NoneType, UnionType
from typing import Any, ClassVar, Literal, Self, Union, get_args, get_origin, get_type_hints

from formulations.errors import Problem, refuse, suggest
from toolkit.runtime.values import Unwanted, checked, shown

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
    needs: str = "",
) -> Any:
    """Declare a field of a ``Settings`` class, with its help, its topic there, and its range.

    Its type is ``int``, ``float``, ``bool``, ``str``, ``Path`` or a ``Literal`` (each may be
    ``| None``), ``tuple[str, ...]`` for a repeated flag, or a ``Mapping`` for ``KEY=VALUE`` pairs.
    An option that changes the question says what it ``needs``, and a run without that is refused.
    """
    limits = {"ge": least, "gt": above, "le": most, "lt": below}
    metadata = {
        "help": help,
        "topic": topic,
        "metavar": metavar,
        "flag": flag,
        "needs": needs,
        "limits": {name: bound for name, bound in limits.items() if bound is not None},
    }
    if isinstance(default, dict):
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What a user may set. A subclass declares each field with ``option``."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """Checked settings from keywords. ``None`` stands for the default."""
        known = declared(cls)
        values, problems = {}, []
        for key, value in given.items():
            if value is None:
                continue
            if key not in known:
                message = f"the option {flag_of(key)} does not apply here"
                problems.append(Problem(message, _instead_of(key, set(known))))
                continue
            try:
                values[key] = _checked(value, option_types(cls)[key], known[key].metadata["limits"])
            except Unwanted as wanted:
                problems.append(Problem(f"{flag_of(key)} must be {wanted}, not {shown(value)}"))
        refuse(problems)
        settings = cls(**values)
        refuse(settings.problems())
        return settings

    def problems(self) -> Iterator[Problem]:
        """Values that are each valid, and do not go together."""
        yield from ()


def _checked(value: Any, hint: Any, limits: Mapping[str, float]) -> Any:
    if get_origin(hint) is tuple:  # a repeated flag may be given once
        is_one = isinstance(value, str) or not isinstance(value, Iterable)
        value = (value,) if is_one else tuple(value)
        if not value:
            return value
    return checked(value, hint, **limits)


@dataclass(frozen=True, kw_only=True)
class Options(Settings):
    """What the methods of both domains share. Each adds its own in a subclass."""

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
    rules: tuple[Any, ...] = option(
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


def _instead_of(key: str, known: set[str]) -> str:
    if key in ("plugin", "plugins"):
        return "Load plug-ins with the instance, by toolkit.read(path, plugins)."
    is_near = get_close_matches(key, known, cutoff=0.8)
    return suggest(key, sorted(known)) if is_near else "Leave it out."


def declared(settings: type[Settings]) -> dict[str, Field[Any]]:
    """The fields that a user may set, by name."""
    return {item.name: item for item in fields(settings) if item.metadata}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def option_types(options: type[Settings]) -> dict[str, Any]:
    """The type of each option, without its ``| None``."""
    return {
        name: next(part for part in get_args(hint) if part is not NoneType)
        if get_origin(hint) in (Union, UnionType)
        else hint
        for name, hint in _type_hints(options).items()
    }


SHEET_FLAGS = ("encoding", "decimal", "sheets", "columns")

_sheet = partial(option, topic="Sheets")


@dataclass(frozen=True, kw_only=True)
class SheetSettings(Settings):
    """How to read a sheet, where the file leaves that open."""

    columns: Mapping[str, str] | None = _sheet(
        None,
        "Read NAME from this heading or column letter; NAME= leaves it unread. Repeatable.",
        metavar="NAME=HEADING",
        flag="--column",
    )
    sheets: tuple[str, ...] | None = _sheet(
        None, "Read only this sheet of a workbook. Repeatable.", metavar="NAME", flag="--sheet"
    )
    decimal: Literal["point", "comma"] | None = _sheet(
        None, "The decimal mark. [default: as the numbers show]"
    )
    encoding: str | None = _sheet(None, "The code page of CSV that is not Unicode.", metavar="NAME")


@dataclass(frozen=True, kw_only=True)
class SheetOptions(SheetSettings):
    """For a run in which another option names a sheet."""

    sheet_option: ClassVar[str]
    """The option of the subclass that names the file."""

    def problems(self) -> Iterator[Problem]:
        yield from super().problems()
        if getattr(self, self.sheet_option) is None:
            file = flag_of(self.sheet_option)
            for name in SHEET_FLAGS:
                if getattr(self, name):
                    message = f"--{name.removesuffix('s')} says how to read the sheet of {file}"
                    yield Problem(message, f"Give {file} FILE, or leave it out.")
