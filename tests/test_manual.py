"""The README and the manual: what they show must run, and the site must build and display."""

import csv
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

import toolkit

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = sorted(DOCS.rglob("*.md"))
BLOCK = re.compile(r"^```(\w+)([^\n]*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def table_rows(text):
    """The cells of each row of the Markdown tables."""
    lines = re.findall(r"(?m)^\|(?!-)(.*)\|$", text)
    return [[cell.strip() for cell in line.split("|")] for line in lines]


def is_printed(quoted, printed):
    """Spacing aside. A … stands for what is left out, such as digits that vary by machine."""
    pattern = ".*".join(map(re.escape, " ".join(quoted.split()).split("…")))
    return any(re.fullmatch(pattern, " ".join(line.split())) for line in printed)


def run_commands(cli, block):
    """Yields the lines that a block of shell commands prints."""
    for line in block.replace("\\\n", " ").splitlines():
        words = shlex.split(line, comments=True)
        if words and words[0] in ("freightopt", "scripts/run"):
            expected = re.search(r"# exit (\d)", line)
            ran = cli(*words[1:])
            assert ran.code == (int(expected[1]) if expected else 0), (line, ran.err)
            yield from ran.out.splitlines() + ran.err.splitlines()


def sheet_rows(folder):
    """For each row of the sheets in a folder, the ways in which its cells could be shown."""
    rows = []
    for file in folder.rglob("*.xlsx"):
        rows += (row for sheet in openpyxl.load_workbook(file) for row in sheet.values)
    for file in folder.rglob("*.csv"):
        rows += csv.reader(file.read_text("utf-8-sig").splitlines())
    return [
        {f"{c:,.{n}f}" if isinstance(c, int | float) else str(c) for c in row for n in (0, 2)}
        for row in rows
    ]


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: str(page.relative_to(ROOT)))
@pytest.mark.slow
def test_what_a_page_shows_runs(cli, capfd, page, tmp_path, monkeypatch):
    """Blocks run in order. One with ``title="NAME"`` is a file, which later blocks may use.

    The README and the tutorials quote output, each line of which must really be printed.
    The auction's tutorial also quotes sheets, as tables.
    """
    shutil.copytree(ROOT / "instances", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    text, names, printed = page.read_text("utf-8"), {"__name__": __name__}, []
    for language, extra, body in BLOCK.findall(text):
        if title := re.search(r'title="(.*?)"', extra):
            assert f"{title[1]}`" in text, "plain Markdown hides a title, so the text must give it"
            Path(title[1]).write_text(body, encoding="utf-8")
        elif language == "python":
            exec(compile(body, page.name, "exec", dont_inherit=True), names)
            printed += capfd.readouterr().out.splitlines()
        elif language == "sh":
            printed += run_commands(cli, body)
        elif language == "text" and page.parent in (ROOT, DOCS / "tutorials"):
            quoted = filter(None, body.splitlines())
            assert [line for line in quoted if not is_printed(line, printed)] == []
    if page == DOCS / "tutorials" / "auction.md":
        written = sheet_rows(tmp_path)
        quoted = [set(row) - {""} for row in table_rows(text)]
        assert [row for row in quoted if not any(row <= cells for cells in written)] == []


def test_the_readme_lists_every_page():
    readme = README.read_text("utf-8")
    assert [page for page in PAGES if f"({page.relative_to(ROOT).as_posix()})" not in readme] == []


@pytest.mark.parametrize("page", ["extending.md", "extending-traffic.md"])
def test_the_manual_shows_the_example_plugins_as_they_are(instances, page):
    blocks = BLOCK.findall((DOCS / "how-to" / page).read_text("utf-8"))
    shown = {instances / extra.split('"')[1]: body for _, extra, body in blocks if "title" in extra}
    examples = [file for file in shown if file.exists()]
    assert len(examples) >= 4
    assert [file for file in examples if file.read_text("utf-8") != shown[file]] == []


RULES = [
    *("lane-limit max=2", "discount carrier=3 percent=5 min-lanes=1", "min-award share=0.1"),
    *("coverage max=100", "carrier-volume max=100", "volume-limit max=100"),
]
BUILDS = {
    "three-lanes.xml": [
        *({"model": model} for model in ("scp", "c1", "ro")),
        {"model": "m", "scenarios": 2, "cvar_weight": 0.5},
        {"model": "r1", "rules": RULES},
    ],
    "two-roads.xml": [
        {"steps": 1, "cold": True, **options}
        for options in (
            *({"model": "mpo"}, {"link_model": "queue"}, {"dispersion": 1}),
            {"model": "load", "loading": "taylor"},
            {"rules": ["arc-limit arcs=bridge max=400"]},
        )
    ],
}


def test_each_component_of_the_notation_is_in_a_built_model(instances):
    def without_indices(name):
        return re.sub(r"\[.*?\]", "", name)

    halves = (DOCS / "mathematics" / "notation.md").read_text("utf-8").split("\n## Traffic\n")
    for half, (file, builds) in zip(halves, BUILDS.items(), strict=True):
        named = {name for row in table_rows(half) for name in re.findall("`(.*?)`", row[-1])}
        models = [toolkit.build(instances / file, **options) for options in builds]
        built = {without_indices(part.name) for m in models for part in m.component_objects()}
        assert len(named) > 20
        assert set(map(without_indices, named)) - built == set()


def build_site(project):
    command = [sys.executable, "-m", "mkdocs", "build"]
    quiet = os.environ | {"NO_MKDOCS_2_WARNING": "1"}
    return subprocess.run(command, cwd=project, env=quiet, capture_output=True, text=True)


@pytest.fixture
def project(tmp_path):
    """A copy of all that the site is built from."""
    for name in ("docs", "scripts"):
        shutil.copytree(ROOT / name, tmp_path / name)
    for name in ("README.md", "LICENSE", "mkdocs.yml"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("fault", "said"),
    [
        ("[a page](docs/nowhere.md)", "nowhere.md"),
        ("[a heading](docs/reference/rules.md#nowhere)", "#nowhere"),
        (r"$x \nowhere y$", "faulty formula"),
    ],
)
@pytest.mark.slow
def test_a_broken_link_or_formula_fails_the_build(project, fault, said):
    (project / "README.md").write_text(f"# Home\n\n{fault}\n", encoding="utf-8")
    built = build_site(project)
    assert built.returncode != 0
    assert said in built.stderr


# Holds each page in a frame, and writes down what a reader would see there.
READER = """FRAMES<pre></pre>
<script>
onload = () => {
  const seen = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument;
    const requests = frame.contentWindow.performance.getEntriesByType("resource");
    const displayed = [...page.querySelectorAll("div.formula")];
    const prose = page.querySelector("article").cloneNode(true);
    prose.querySelectorAll("code").forEach(code => code.remove());
    seen[frame.name] = {
      outside: requests.map(request => request.name).filter(name => !name.startsWith("file:")),
      equations: displayed.filter(box => box.querySelector("math").clientHeight > 8).length,
      too_wide: displayed.filter(box => box.scrollWidth > box.clientWidth).length,
      latex: prose.textContent.match(/\\\\[a-z]{2,}|[$][$]/g),
    };
  }
  document.querySelector("pre").textContent = JSON.stringify(seen);
};
</script>"""


def test_a_browser_shows_every_equation_and_asks_no_other_host(project, browser):
    built = build_site(project)
    assert built.returncode == 0, built.stderr
    pages = {"index": README} | {p.relative_to(DOCS).as_posix()[: -len(".md")]: p for p in PAGES}
    frames = (f'<iframe name="{n}" src="site/{n}.html" width="1400"></iframe>' for n in pages)
    (project / "reader.html").write_text(READER.replace("FRAMES", "".join(frames)))
    assert browser(project / "reader.html") == {
        name: {
            "outside": [],
            "equations": page.read_text("utf-8").count("$$") // 2,
            "too_wide": 0,
            "latex": None,
        }
        for name, page in pages.items()
    }
