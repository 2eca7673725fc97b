"""The generated reference is current, and lacks nothing that the product offers."""

import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from formulations.rules import parameters
from toolkit.api.instances import DOMAINS
from toolkit.cli import COMMANDS, IMPORTS
from toolkit.results import KINDS
from toolkit.results.validation import schema

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "docs" / "reference"


def page(name):
    return (FOLDER / f"{name}.md").read_text(encoding="utf-8")


def generate(*arguments, columns=80):
    command = [sys.executable, ROOT / "scripts" / "reference", *arguments]
    settings = os.environ | {"PYTHONPATH": str(ROOT), "COLUMNS": str(columns)}
    return subprocess.run(command, env=settings, capture_output=True, text=True)


def test_the_pages_are_current_and_describe_everything():
    ran = generate("--check", columns=40)
    assert ran.returncode == 0, ran.stderr


@pytest.mark.slow
def test_a_stale_page_fails_the_check_and_is_mended_by_a_run(tmp_path):
    copy = Path(shutil.copytree(FOLDER, tmp_path / "pages")) / "rules.md"
    stale = page("rules").replace("| `xor` | award |", "| `xor` | leader |") + "\nMy own words.\n"
    copy.write_text(stale, encoding="utf-8")
    ran = generate("--check", "--folder", copy.parent)
    assert (ran.returncode, "rules.md is out of date" in ran.stderr) == (1, True)
    assert copy.read_text(encoding="utf-8") == stale
    assert generate("--folder", copy.parent).returncode == 0
    assert copy.read_text(encoding="utf-8") == page("rules") + "\nMy own words.\n"


@pytest.mark.parametrize("command", [*COMMANDS, *(f"import {name}" for name in IMPORTS)])
def test_every_flag_of_the_help_has_a_row(cli, command):
    text = page("commands")
    own = text.split(f"\n### {command}\n")[1].split("\n#")[0]
    shared = text.split("\n## Shared flags\n")[1].split("\n## ")[0]
    rows = set(re.findall(r"^\| `(--[a-z-]+)", own + shared, re.MULTILINE))
    flags = re.findall(r"^  (--[a-z-]+)", cli(*command.split(), "--help").out, re.MULTILINE)
    assert set(flags) <= rows


@pytest.mark.parametrize("package", ["toolkit", "formulations.auction", "formulations.traffic"])
def test_every_public_name_has_an_entry(package):
    entries = re.findall(r"^(?:### |\*\*`)(\w+)", page("api"), re.MULTILINE)
    assert set(import_module(package).__all__) <= {"Result", *entries}


@pytest.mark.parametrize("kind", DOMAINS)
def test_every_attribute_of_a_rule_has_a_row_or_is_of_the_scope(kind):
    text = page("rules")
    scope = re.findall(r"^- `(.*?)`: ", text.split("### Scope")[1].split("\n#")[0], re.MULTILINE)
    for rule in DOMAINS[kind].rules:
        assert f"| `{rule.name}` | {rule.stage} |" in text
        own = re.findall(rf"^\| [^|]*`{rule.name}`[^|]* \| `([a-z-]+)` \|", text, re.MULTILINE)
        assert {parameter.attribute for parameter in parameters(rule)} <= {*own, *scope}


@pytest.mark.parametrize("kind", KINDS)
def test_every_key_is_described_in_the_schema_and_named_on_the_page(kind):
    """tests/toolkit/report/test_definitions.py shows that real results hold no other keys."""
    first_cells = "".join(re.findall(r"^\| (.*?) \|", page("results"), re.MULTILINE))
    for record in schema(kind)["$defs"].values():
        for key, definition in record["properties"].items():
            assert definition.get("description"), (record["title"], key)
            assert re.search(rf"[`.]{re.escape(key)}`", first_cells), key
