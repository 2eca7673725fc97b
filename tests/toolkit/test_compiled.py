"""Kernels run wherever their machine code can or cannot be kept."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import tempfile
from toolkit.compiled import kernel
tempfile.tempdir = {scratch!r}

@kernel
def twice(x):
    return 2 * x

print(twice(21))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows gives every user a cache folder")
@pytest.mark.parametrize("is_private", [True, False])
def test_kernels_run_where_neither_the_install_nor_the_home_is_writable(tmp_path, is_private):
    """A file in a folder's place stops even the superuser from writing there."""
    blocked, cache = tmp_path / "__pycache__", tmp_path / f"freightopt-numba-{os.getuid()}"
    blocked.touch()
    if not is_private:
        cache.mkdir()
        cache.chmod(0o777)
    (tmp_path / "program.py").write_text(PROGRAM.format(scratch=str(tmp_path)))
    environment = {"HOME": str(blocked), "PYTHONPATH": str(Path(__file__).parents[2])}
    printed = subprocess.check_output([sys.executable, tmp_path / "program.py"], env=environment)
    assert int(printed) == 42
    assert any(cache.rglob("*.nbc")) == is_private
