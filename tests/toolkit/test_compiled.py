"""Kernels run wherever their machine code can or cannot be kept."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

PROGRAM = """
import tempfile
from toolkit.runtime.compiled import kernel
tempfile.tempdir = {scratch!r}

@kernel
def twice(x):
    return 2 * x

print(twice(21))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows gives every user a cache folder")
@pytest.mark.parametrize("is_private", [True, False])
@pytest.mark.slow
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


KERNEL = "from toolkit.runtime.compiled import kernel\n{}\n\n@kernel\ndef {}():\n    return {}\n"


def test_a_change_to_one_kernel_reaches_those_of_other_files_that_call_it(tmp_path):
    for package in ("toolkit", "formulations"):
        skipped = shutil.ignore_patterns("__pycache__")
        shutil.copytree(Path(__file__).parents[2] / package, tmp_path / package, ignore=skipped)
    outer = KERNEL.format("from toolkit.inner import inner", "outer", "10 * inner()")
    (tmp_path / "toolkit" / "outer.py").write_text(outer)
    program = "from toolkit.outer import outer; print(outer(), len(outer.stats.cache_hits))"
    printed = []
    for value in (1, 1, 22):
        (tmp_path / "toolkit" / "inner.py").write_text(KERNEL.format("", "inner", value))
        printed.append(
            subprocess.check_output([sys.executable, "-c", program], cwd=tmp_path).split()
        )
    assert printed == [[b"10", b"0"], [b"10", b"1"], [b"220", b"0"]]


def test_kernels_run_where_no_file_may_be_large_enough_to_keep_them(tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "program.py").write_text(PROGRAM.format(scratch=str(tmp_path)))
    for _ in range(2):  # The second run meets whatever the first has left.
        printed = subprocess.check_output(
            [sys.executable, "-B", tmp_path / "program.py"],  # Python would cut its own files.
            env={"PYTHONPATH": str(Path(__file__).parents[2])},
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
        )
        assert int(printed) == 42
    assert not any(tmp_path.rglob("*.nbc*"))
