"""``--departures`` on a solver's .sol file, and the departures reader under fuzzing."""

import struct

import pytest

import toolkit
from tests.fuzzing import fuzz
from tests.grid_search import three_intervals
from toolkit.api.tasks import task_of

COL = "clock(a,0_0)\ncars(o_d_1,0)\ncars(o_d_1,2)\ntrucks(o_d_1,1)\ntrucks(o_d_1,2)\n"
NL = "g3 1 1 0\nr\n4 1\nb\n0 1 3\n2 0\n2 0\n2 0\n2 0\nk4\n"
VALUES = 2.0, 20.0, 40.0, 60.0, -1e-9


def text(values=VALUES, options="3\n1\n1\n0\n1\n1\n5\n5", ending="objno 0 0\n"):
    return f"Solved\n\nOptions\n{options}\n0.5\n" + "".join(f"{v}\n" for v in values) + ending


def binary(order="<"):
    options = b"Options" + struct.pack(f"{order}8i", 3, 1, 1, 0, 1, 1, 5, 5)
    numbers = (("d", [0.5]), ("5d", VALUES), ("2i", [0, 0]))
    records = b"binary", b"Solved", b"", options, *(struct.pack(order + f, *v) for f, v in numbers)
    framed = ((struct.pack(f"{order}i", len(record)), record) for record in records)
    return b"".join(length + record + length for length, record in framed)


def load(folder, sol, col=COL, **options):
    for name, content in {"m.sol": sol, "m.col": col, "m.nl": NL}.items():
        if content is not None:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return toolkit.solve(three_intervals(), "load", departures=folder / "m.sol", **options)


@pytest.mark.parametrize(
    "sol",
    [
        text(),
        text(ending=""),
        text().replace("\n", "\r\n").encode("utf-16"),
        text(options="5\n1\n3\n0\n1\n1\n5\n5\n1e-6"),
        text(ending="objno 0 0\nsuffix 4 1 13 0 0\nipopt_zL_out\n0 1.5\n"),
        binary(),
        binary(">"),
    ],
    ids=["text", "no ending", "windows", "tolerance", "suffixes", "binary", "big-endian"],
)
def test_every_form_gives_the_same_departures(tmp_path, sol):
    result = load(tmp_path, sol)
    assert (result.paths[0]["cars"], result.paths[0]["trucks"]) == ([20, 0, 40], [0, 60, 0])
    assert not result.warnings


def test_a_failed_solve_and_a_time_at_its_bound_are_warned_of(tmp_path):
    failed, edge = load(tmp_path, text((3.0, *VALUES[1:]), ending="objno 0 400")).warnings
    assert "at a limit" in failed and "edge of a window, at clock(a,0_0)" in edge


@pytest.mark.parametrize("last", [3, -3, "nan"])
@pytest.mark.parametrize(("code", "how"), [(400, "at a limit"), (500, "in failure")])
def test_an_unfinished_solver_is_blamed_for_its_departures(tmp_path, last, code, how):
    with pytest.raises(toolkit.InputError, match=f"the solver did not finish: it ended {how}") as e:
        load(tmp_path, text((*VALUES[:4], last), ending=f"objno 0 {code}"))
    assert len(e.value.problems) == 1


@pytest.mark.parametrize(
    ("sol", "col", "said"),
    [
        (text(), None, "m.col, which is not beside it"),
        (text(), COL + "more\n", "5 values, and m.col has 6"),
        (text(), COL.replace("o_d_1,0", "p_d_1,0"), "no route and interval"),
        (text(), COL.replace("o_d_1,0", "o_d_1,3"), "no route and interval"),
        (text(), COL.replace("o_d_1,0", "demand_0_via_0_0,0"), "ends at"),
        (text(), "a\nb\nc\nd\ne\n", "no departures"),
        (text(VALUES[:3], ending=""), COL, "not a whole .sol"),
        (binary()[:-30], COL, "not a whole .sol"),
        (text((*VALUES[:4], "nan")), COL, "not numbers"),
        (text((*VALUES[:4], -3)), COL, "is no rate"),
        (text((*VALUES[:4], 3)), COL, "126 trucks depart"),
    ],
    ids=range(11),
)
def test_faults_are_named(tmp_path, sol, col, said):
    with pytest.raises(toolkit.InputError, match=said):
        load(tmp_path, sol, col)


def test_the_flags_for_sheets_apply_to_sheets_alone(tmp_path):
    with pytest.raises(toolkit.InputError, match="for sheets"):
        load(tmp_path, text(), decimal="comma")
    (sheet := tmp_path / "d.csv").write_text("Weg;start;end;cars\na;0;2;120,000\n")
    flags = {"decimal": "comma", "columns": {"arcs": "Weg"}}
    result = toolkit.solve(three_intervals(), "load", departures=sheet, **flags)
    assert result.paths[0]["cars"] == [60, 0, 0]


@pytest.mark.parametrize("kind", ["text", "binary", "sheet", "result"])
def test_a_damaged_file_gives_departures_or_an_input_error(tmp_path, kind):
    instance, beside = three_intervals(), {"m.col": COL, "m.nl": NL}
    files = {
        "text": {"m.sol": text(), **beside},
        "binary": {"m.sol": binary(), **beside},
        "sheet": {
            "m.csv": "arcs,start,end,cars,trucks,depart_from\na,0,2,70,20,\na,2,6,50,100,0\n"
        },
        "result": {"m.json": toolkit.solve(instance, "load", steps=1).to_json()},
    }[kind]

    def read(folder):
        task = task_of(instance, {"departures": folder / next(iter(files))})
        for given in task.instance.departures:
            for rates in filter(None, (given.cars, given.trucks)):
                assert len(rates) == 3 and all(0 <= rate < float("inf") for rate in rates)

    assert fuzz(files, read, tmp_path, rounds=100) > 0
