"""The decorators that compile loops with Numba, and keep the machine code where they can.

Numba keeps it beside the source, or else in the user's cache folder. If neither can be written,
it goes to a private temporary folder. Without that too, each run compiles afresh.
"""

import os
import stat
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. Write plain loops: array expressions take far longer to compile."""
    return _compile(function, fastmath=False)


def fast_kernel(function: Function) -> Function:
    """The same with sums in any order, for kernels that never meet an infinity."""
    return _compile(function, fastmath=True)


def _compile(function: Function, *, fastmath: bool) -> Function:
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath)(function)
    with suppress(AttributeError, RuntimeError, OSError):
        _enable_caching(compiled)
    return cast(Function, compiled)


def _enable_caching(compiled: Any) -> None:
    try:
        compiled.enable_caching()
    except RuntimeError:  # Numba found no folder that it can write.
        config: Any = numba.config
        chosen, config.CACHE_DIR = config.CACHE_DIR, str(_private_folder())
        try:
            compiled.enable_caching()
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
