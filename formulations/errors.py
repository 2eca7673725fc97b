"""What is wrong with a user's input, where, and how to mend it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import FrozenInstanceError, dataclass, replace
from difflib import get_close_matches

from formulations.stopping import Stopped


@dataclass(frozen=True)
class Problem:
    """One fault. The message names the offender, as in ``lane "7": volume is negative``."""

    message: str
    remedy: str = ""
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        text = f"{place}: {self.message}" if place else self.message
        return f"{text.rstrip('.')}. {self.remedy}".rstrip()


class InputError(ValueError):
    """Bad input or usage.

    ``problems`` holds every fault found, each with its ``message``, ``remedy``, ``file`` and
    ``line``.
    """

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(p if isinstance(p, Problem) else Problem(p) for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def refuse(problems: Iterable[Problem]) -> None:
    """Raise the problems together, in the order of their lines, if there are any."""
    found = sorted(dict.fromkeys(problems), key=lambda p: (p.file or "", p.line or 0))
    if found:
        raise InputError(*found)


@contextmanager
def located(place: str) -> Iterator[None]:
    """Attribute the input errors raised inside to this place, such as a flag."""
    try:
        yield
    except InputError as error:
        raise InputError(*(replace(p, file=place, line=None) for p in error.problems)) from error


@contextmanager
def users_code(who: str, task: str, file: str | None, line: int | None = None) -> Iterator[None]:
    """Run a plug-in's code. Whatever goes wrong becomes an input error that names the plug-in."""
    try:
        yield
    except Stopped:
        raise
    except InputError as error:
        raise InputError(
            *(
                Problem(f"{who}: {p.message}", p.remedy, p.file or file, p.line or line)
                for p in error.problems
            )
        ) from error
    except Exception as error:
        cause = f"{type(error).__name__}: {' '.join(str(error).split())}"
        remedy = "Mend its code; --debug shows where it failed."
        if isinstance(error, FrozenInstanceError):
            remedy = "The instance and the model are read-only. Put variables on model.block."
        raise InputError(
            Problem(f"{who} could not {task} ({cause})", remedy, file, line)
        ) from error


def some(items: Iterable[object], most: int = 6) -> str:
    """The first few of a list, for a message: ``a, b, c and 4 more``."""
    words = list(map(str, items))
    rest = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or the choices."""
    choices = list(known)
    if close := get_close_matches(word, choices[:2000], n=1, cutoff=0.7):
        return f'Did you mean "{close[0]}"?'
    if not choices:
        return "There are none to choose from; remove it."
    return f"Use one of: {', '.join(choices[:12])}{', ...' if len(choices) > 12 else '.'}"
