"""The project as a whole: its replication and its wheel."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("chapter", "made"),
    [("4", "4.1 4.2"), ("5", "5.1 5.1 5.2 5.3"), ("7", "7.3 7.4 7.7"), ("8", "8.1 8.1 8.2 8.3")],
)
@pytest.mark.slow
def test_quick_replication(tmp_path, chapter, made):
    command = [sys.executable, ROOT / "scripts" / "replication", chapter, "--quick"]
    ran = subprocess.run([*command, "--output", tmp_path], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert sorted(file.stem.split("-")[1] for file in tmp_path.iterdir()) == made.split()
    assert chapter != "7" or "| 136.537 |" in ran.stdout


@pytest.mark.slow
def test_a_wheel_works_outside_the_checkout(tmp_path):
    from hatchling.builders.wheel import WheelBuilder

    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    outside = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path / "site")}}

    def python(*arguments):
        return subprocess.check_output([sys.executable, *arguments], text=True, **outside)

    assert str(tmp_path / "site") in python("-c", "import toolkit; print(toolkit.__file__)")
    python("-m", "toolkit", "examples", "mine")
    assert "129.5" in python(
        "-m", "toolkit", "solve", "mine/three-lanes.xml", "--output", "o", "--page"
    )
