"""The project as a whole: its manual, its replication, its wheel and its layers."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_what_a_page_shows_runs(cli, page, tmp_path, monkeypatch):
    """Blocks run in order. One with ``title="NAME"`` is a file, which later blocks may use.

    Each line of output that the auction's tutorial quotes must really be printed.
    """
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(encoding="utf-8"), {"__name__": __name__}
    printed = []
    for language, extra, body in BLOCK.findall(text):
        if title := re.search(r'title="(.*?)"', extra):
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec", dont_inherit=True), names)
        elif language == "sh":
            for line in body.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                if words and words[0] in ("freightopt", "scripts/run"):
                    expected = re.search(r"# exit (\d)", line)
                    ran = cli(*words[1:])
                    assert ran.code == (int(expected[1]) if expected else 0), (line, ran.err)
                    printed += (" ".join(shown.split()) for shown in ran.out.splitlines())
        elif language == "text" and page.match("tutorials/auction.md"):
            quoted = (" ".join(line.split()) for line in body.splitlines())
            assert [line for line in quoted if line not in ("", *printed)] == []
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", BLOCK.sub("", text)):
        assert (page.parent / link).exists(), link


def test_the_readme_shows_real_output_and_lists_every_page(cli, instances):
    readme = PAGES[0].read_text(encoding="utf-8")
    assert cli("solve", instances / "three-lanes.xml").out in readme
    assert [page for page in PAGES[1:] if f"({page.relative_to(ROOT)})" not in readme] == []


@pytest.mark.parametrize("name", ["lane_cap", "carbon_price", "take_or_pay", "shifting_volume"])
def test_the_manual_shows_the_example_plugins_as_they_are(instances, name):
    page = (ROOT / "docs" / "how-to" / "extending.md").read_text("utf-8")
    assert (instances / f"{name}.py").read_text("utf-8") in page


@pytest.mark.parametrize(
    ("chapter", "made"),
    [("4", "4.1 4.2"), ("5", "5.1 5.1 5.2 5.3"), ("7", "7.3 7.4 7.7"), ("8", "8.1 8.1 8.2 8.3")],
)
def test_quick_replication(tmp_path, chapter, made):
    command = [sys.executable, ROOT / "scripts" / "replication", chapter, "--quick"]
    ran = subprocess.run([*command, "--output", tmp_path], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert sorted(file.stem.split("-")[1] for file in tmp_path.iterdir()) == made.split()
    assert chapter != "7" or "| 136.537 |" in ran.stdout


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
