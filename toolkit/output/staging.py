"""Writes files whole or not at all, and one run at a time."""

import os
import re
import secrets
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count, takewhile
from pathlib import Path

from formulations.errors import InputError, Problem

Move = tuple[Path, Path]

MAX_STEM = 50
"""Characters of a made-up file name. At four bytes each, they stay within any system's limit."""

_SCRATCH = ".freightopt-"
_DEVICE = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")  # Windows keeps these names for itself


@contextmanager
def staged(
    folder: Path, outgoing: Mapping[Path, Path | None] | None = None, named: Path | None = None
) -> Iterator[Path]:
    """A scratch folder. If all goes well, the files written there then move into ``folder``.

    They all move, or none does. In the same step each file in ``outgoing``, which the caller may
    fill meanwhile, gets the name that it maps to, or is removed. A failure to write is told of
    the place ``named``, or else of the folder.
    """
    # A folder from tempfile is private, and on Windows the files made in it would stay so.
    scratch = folder / f"{_SCRATCH}{secrets.token_hex(6)}"
    with _writing_in(folder, named):
        try:
            (scratch / "new").mkdir(parents=True)
            yield scratch / "new"
            _move_all(_moves(scratch, folder, outgoing or {}), scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def _writing_in(folder: Path, named: Path | None = None) -> Iterator[None]:
    """Names the place in a failure to write, and removes the empty folders that were made."""
    made = list(takewhile(lambda place: not os.path.lexists(place), (folder, *folder.parents)))
    try:
        yield
    except Exception as error:
        for place in made:
            with suppress(OSError):
                place.rmdir()
        if not isinstance(error, OSError) or folder.parent.name.startswith(_SCRATCH):
            raise  # The user knows nothing of a scratch folder, so the outer one is named.
        message = f"cannot write there: {error.strerror or error}"
        raise InputError(Problem(message, "Choose another place.", str(named or folder))) from error


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder, and waits until no other process or thread has it locked.

    The system lifts the lock when its process ends, however that happens, and no file is left.
    """
    with ExitStack() as held, _writing_in(folder):
        while True:
            folder.mkdir(parents=True, exist_ok=True)
            if _lock(folder, held):
                break
        yield


if sys.platform == "win32":

    def _lock(folder: Path, held: ExitStack) -> bool:
        """Windows cannot lock a folder, but it deletes a temporary file when that is closed."""
        flags = os.O_CREAT | os.O_EXCL | os.O_TEMPORARY
        try:
            held.callback(os.close, os.open(folder / f"{_SCRATCH}lock", flags))
        except FileExistsError:
            time.sleep(0.05)
            return False
        except PermissionError:  # The file is being deleted, or the folder takes no files.
            time.sleep(0.05)
            held.callback(os.close, os.open(folder / f"{_SCRATCH}lock", flags))
        return True

else:

    def _lock(folder: Path, held: ExitStack) -> bool:
        """False if the folder was removed meanwhile, by a run that had made it and then failed."""
        import fcntl

        try:
            held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            return os.path.samestat(os.fstat(descriptor), folder.stat())
        except FileNotFoundError:
            return False
        except OSError:  # Some network drives have no locks, and saving there is still wanted.
            return True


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
    with staged(path.parent, named=path) as scratch:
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
