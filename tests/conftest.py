"""Fixtures for every test."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import Phase, settings

from toolkit.cli import run

ROOT = Path(__file__).parents[1]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    phases=[Phase.explicit, Phase.generate],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def instances():
    return ROOT / "instances"


@pytest.fixture(scope="session")
def data():
    """The folder of public data, which is not part of the project."""
    folder = Path(os.environ.get("FREIGHTOPT_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public data is absent; set FREIGHTOPT_DATA to its folder")
    return folder


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def cli(capfd):
    """Runs a command in this process: ``cli("solve", path, "--json").json``."""

    def call(*arguments):
        capfd.readouterr()
        code = run([str(argument) for argument in arguments])
        out, err = capfd.readouterr()
        # Whether a run lasts long enough to show progress depends on the machine.
        return Ran(code, out, re.sub(r"(?m)^\[ *\d+ s\] .*\n", "", err))

    return call
