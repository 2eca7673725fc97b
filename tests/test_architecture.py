"""Which parts of the two packages may import which. Imports inside functions count too."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[1]
MODULES = {
    tuple(p for p in file.relative_to(ROOT).with_suffix("").parts if p != "__init__"): file
    for package in ("formulations", "toolkit")
    for file in (ROOT / package).rglob("*.py")
}
TOP_FLOOR = {"api", "studies", "cli", "__main__"}
OUTER_ROOMS = {"files", "report"}


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            source = tuple(node.module.split("."))
            yield from (n if (n := (*source, a.name)) in MODULES else source for a in node.names)


IMPORTS = sorted(
    {(name, other) for name, f in MODULES.items() for other in imported_by(f) if other in MODULES}
)


def circles(edges):
    parts = nx.strongly_connected_components(nx.DiGraph(edges))
    return [sorted(map(".".join, part)) for part in parts if len(part) > 1]


def test_no_files_import_each_other():
    assert circles(IMPORTS) == []


def test_no_folders_import_each_other():
    """Within each folder, a subfolder counts as importing whatever its files import."""
    edges = []
    for one, other in IMPORTS:
        depth = next((n for n, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), None)
        if depth is not None:
            edges.append((one[: depth + 1], other[: depth + 1]))
    assert circles(edges) == []


def test_imports_go_one_way_and_the_domains_stay_apart():
    for one, other in IMPORTS:
        rooms = one[1:2] + other[1:2]
        assert (one[0], other[0]) != ("formulations", "toolkit"), one
        assert set(rooms) != {"auction", "traffic"}, one
        if one[:2] == ("toolkit", "files") and other[0] == "toolkit":
            assert rooms[1] not in ("solvers", "report", "auction", "traffic"), one
        if len(one) > 1 and one[1] not in TOP_FLOOR:
            assert other[0] != "toolkit" or other[1] == one[1] or other[1] not in OUTER_ROOMS, one
            assert other != ("toolkit",) and other[1] not in TOP_FLOOR, one


def places_with(pattern):
    """The modules whose code matches, without the name of their package."""
    found = (name for name, file in MODULES.items() if re.search(pattern, file.read_text("utf-8")))
    return {".".join(name[1:]) for name in found}


def test_no_import_hides_from_these_tests():
    """The public names load lazily, and their imports also stand where a type checker sees them."""
    assert places_with(r"import_module|__import__") == {""}


def test_only_the_runtime_shares_out_the_time():
    """A gateway tells its solver the seconds that are left, and a progress line or a lock waits."""
    gateways = {"solvers.highs", "solvers.warm", "solvers.other", "cli.streams", "output.staging"}
    clocks = places_with(r"\.remaining\b|\.until_cutoff|\bimport time\b")
    assert {name for name in clocks if not name.startswith("runtime.")} <= gateways


def test_no_code_tests_the_name_of_a_method():
    assert places_with(r"\bmethod(\.name)? (==|!=|(not )?in) [\"(]+\"?[a-z]+[\"-]") == set()


def test_only_the_gateways_call_a_solver():
    assert places_with(r"import highspy|\bmilp\b|\blinprog\b") == {"solvers.highs"}


@pytest.mark.parametrize(
    "words",
    [
        ["--help"],
        ["solve", "--help"],
        *(["check", f"instances/{name}.xml"] for name in ("three-lanes", "nguyen-dupuis")),
    ],
)
def test_help_and_check_load_no_solver(words):
    code = f"import sys, toolkit.cli; assert not toolkit.cli.run({words}); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "click" in loaded
    assert {"pyomo", "numba", "casadi", "matplotlib", "highspy", "pydantic"}.isdisjoint(loaded)
