"""Writes files whole or not at all."""

import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from formulations.errors import InputError, Problem

Move = tuple[Path, Path]

MAX_STEM = 50
"""Characters of a made-up file name. At four bytes each, they stay within any system's limit."""

_DEVICE = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # Windows keeps these names for itself


@contextmanager
def staged(folder: Path, outgoing: Mapping[Path, Path | None] | None = None) -> Iterator[Path]:
    """A scratch folder. If all goes well, the files written there then move into ``folder``.

    They all move, or none does. In the same step each file in ``outgoing``, which the caller may
    fill meanwhile, gets the name that it maps to, or is removed.
    """
    # A folder from tempfile is private, and on Windows the files made in it would stay so.
    scratch = folder / f".freightopt-{secrets.token_hex(6)}"
    try:
        (scratch / "new").mkdir(parents=True)
        yield scratch / "new"
        _move_all(_moves(scratch, folder, outgoing or {}), scratch)
    except OSError as error:
        message = f"cannot write there: {error.strerror or error}"
        raise InputError(Problem(message, "Choose another place.", str(folder))) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _moves(scratch: Path, folder: Path, outgoing: Mapping[Path, Path | None]) -> list[Move]:
    """The old files move out before the new ones move in, so that each move can be undone."""
    leaving = {file: kept for file, kept in outgoing.items() if file.is_file()}
    arriving = []
    for file in sorted((scratch / "new").iterdir()):
        target = folder / file.name
        target = target if target in leaving else target.resolve()
        if target.is_file():
            shutil.copymode(target, file)
        elif target.exists():
            message = "cannot write it: it is not an ordinary file"
            raise InputError(Problem(message, "Choose another name.", str(target)))
        arriving.append((file, target))
    if leaving or len(arriving) > 1:  # a lone file is replaced in one step
        leaving = {target: None for _, target in arriving if target.exists()} | leaving
    out = [(file, kept or scratch / f"old-{n}") for n, (file, kept) in enumerate(leaving.items())]
    return out + arriving


def _move_all(moves: Sequence[Move], scratch: Path) -> None:
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException as error:
        for old, new in reversed(begun) if len(moves) > 1 else ():
            if not old.exists():
                new.replace(old)
        if not isinstance(error, OSError):
            raise
        place = target if source.is_relative_to(scratch) else source
        message = f"cannot replace it ({error.strerror or error}), so nothing there was changed"
        remedy = "Close it in any program that holds it open."
        raise InputError(Problem(message, remedy, str(place))) from error


@contextmanager
def whole(path: Path) -> Iterator[Path]:
    """A scratch name to write to, which becomes ``path`` if all goes well."""
    check_target(path)
    with staged(path.parent) as scratch:
        yield scratch / path.name


def unused_name(path: Path, ending: str) -> Path:
    """The path with an ending added, and a number before that if it is needed."""
    names = (path.with_name(f"{path.name}{f'.{n}' if n else ''}{ending}") for n in count())
    return next(name for name in names if not name.exists())


def file_stems(names: Iterable[str]) -> list[str]:
    """For each name, a file name that is safe everywhere, and distinct even if case is ignored."""
    stems: dict[str, str] = {}
    for name in names:
        words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name))
        base = "-".join(words)[:MAX_STEM].rstrip("-") or "unnamed"
        base += "_" * bool(_DEVICE.fullmatch(base))
        choices = (f"{base}-{n}" if n > 1 else base for n in count(1))
        stem = next(choice for choice in choices if choice.casefold() not in stems)
        stems[stem.casefold()] = stem
    return list(stems.values())


def write_text(path: Path, text: str) -> None:
    with whole(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def check_target(path: Path, sources: Iterable[Path] = (), *, folder: bool = False) -> None:
    """Refuse, before any long work, an output that cannot be written or would replace an input."""
    above = (
        next(place for place in path.absolute().parents if place.exists()) if path.name else path
    )
    home = path if folder and path.exists() else above
    if path.exists() and not folder and not path.is_file():
        fault = "it is not an ordinary file"
    elif not home.is_dir():
        fault = f"{home} is not a folder"
    elif not os.access(home, os.W_OK):
        fault = "permission denied"
    elif path.is_file() and any(file.exists() and path.samefile(file) for file in sources):
        fault = "it is an input of this command"
    else:
        return
    raise InputError(Problem(f"cannot write it: {fault}", "Choose another name.", str(path)))
