"""The decorators that compile loops with Numba, and keep the machine code where they can.

Numba keeps it beside the source, or else in the user's cache folder. If neither can be written,
it goes to a private temporary folder. Without that too, each run compiles afresh.
"""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.caching import FunctionCache

from formulations.stopping import checkpoint

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. Write plain loops: array expressions take far longer to compile."""
    return _compile(function, fastmath=False)


def fast_kernel(function: Function) -> Function:
    """The same with sums in any order, for kernels that never meet an infinity."""
    return _compile(function, fastmath=True)


def bare_kernel(function: Function) -> Function:
    """A fast kernel that makes no array, and so need not count references to those that it gets.

    That counting can take longer than a short loop does.
    """
    return _compile(function, fastmath=True, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """A bare kernel that only other kernels call. It becomes part of their code."""
    options = {"fastmath": True, "forceinline": True, "_nrt": False, "no_cpython_wrapper": True}
    return cast(
        Function, numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    )


def _compile(function: Function, **options: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
        function
    )
    with suppress(AttributeError, RuntimeError, OSError):
        compiled._cache = _cache_of(function)
    return cast(Function, compiled)


class _KernelCache(FunctionCache):
    """Numba's cache, made stale by a change to any kernel, and done without if it fails.

    A kernel's machine code includes that of the kernels that it calls, whatever their files.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        index = self._cache_file
        index._source_stamp = index._source_stamp, _kernel_sources()

    def _guard_against_spurious_io_errors(self) -> AbstractContextManager[None]:
        return suppress(OSError)


@cache
def _kernel_sources() -> str:
    """A digest of the toolkit's files that have kernels, which are those that name this module."""
    sources = (file.read_bytes() for file in sorted(Path(__file__).parents[1].rglob("*.py")))
    return sha256(b"".join(text for text in sources if __name__.encode() in text)).hexdigest()


def _cache_of(function: Callable[..., Any]) -> _KernelCache:
    try:
        return _KernelCache(function)
    except RuntimeError:  # Numba found no folder that it can write.
        config: Any = numba.config
        chosen, config.CACHE_DIR = config.CACHE_DIR, str(_private_folder())
        try:
            return _KernelCache(function)
        finally:
            config.CACHE_DIR = chosen


def _private_folder() -> Path:
    """A temporary folder that only this user can write, since what is cached there will be run."""
    user = os.getuid()  # Windows has none, and gives every user a cache folder.
    folder = Path(tempfile.gettempdir(), f"freightopt-numba-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != user or found.st_mode & 0o077:
        raise PermissionError(f"{folder} is not private")
    return folder


class _Checkpoints(event.Listener):
    """Lets a run that stops leave the compiler between two of its passes."""

    def on_start(self, _: object) -> None:
        checkpoint()

    def on_end(self, _: object) -> None:
        pass


event.register("numba:run_pass", _Checkpoints())
