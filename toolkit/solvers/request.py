"""What a caller asks of a solver, and how the user's options bear on it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from toolkit.runtime.options import Options
from toolkit.runtime.run import Run
from toolkit.solvers.program import Found, Vector

AnyOptions = TypeVar("AnyOptions", bound=Options)


@dataclass(frozen=True)
class Request:
    """Minimise a program to the relative ``gap``, or until the ``run`` stops."""

    options: Options
    run: Run
    gap: float
    start: Vector | None = None
    """A point to start from. It may hold NaN where the solver is to complete it."""
    on_progress: Callable[[Found], None] = lambda _: None
    """Called from time to time with the incumbent and the bound."""


def uses_highs(options: Options) -> bool:
    return (options.solver or "highs").lower() == "highs"


def allows_own_search(options: Options) -> bool:
    """A user who names another solver, or gives it a setting, gets that solver alone."""
    return uses_highs(options) and not options.solver_options


def with_highs_defaults(options: AnyOptions, settings: Mapping[str, Any]) -> AnyOptions:
    """The options with these settings of HiGHS, which yield to the user's settings and solver."""
    if not settings or not uses_highs(options):
        return options
    return replace(options, solver_options={**settings, **options.solver_options})


def typed_settings(options: Options) -> dict[str, Any]:
    """The user's settings of the solver. A flag's value is text, and solvers want numbers."""
    return {key: _typed(value) for key, value in options.solver_options.items()}


def _typed(value: Any) -> Any:
    for kind in (int, float) if isinstance(value, str) else ():
        with suppress(ValueError):
            return kind(value)
    return value
