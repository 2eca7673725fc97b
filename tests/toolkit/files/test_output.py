import csv
import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import toolkit
from toolkit.output.staging import staged, whole
from toolkit.output.tables import Series, SeriesTable, write_csv
from toolkit.output.text import guard, unguard


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a").write_text("old")
    with pytest.raises(ZeroDivisionError), whole(tmp_path / "a") as scratch:
        scratch.write_text("new")
        raise ZeroDivisionError
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("a", "old")]


def test_an_input_is_never_overwritten(cli, tmp_path):
    (tmp_path / "a.txt").write_text("1 1 1 1 1")
    assert cli("import", "orlib", tmp_path / "a.txt", "--output", tmp_path / "a.txt").code == 2
    assert (tmp_path / "a.txt").read_text() == "1 1 1 1 1"


@given(st.text("'=+-@1a"))
def test_guarded_text_is_no_formula_and_can_be_read_back(text):
    assert not guard(text).startswith(("=", "@", "+a", "-a"))
    assert unguard(guard(text)) == text


def test_a_saved_result_opens_whole_and_cannot_be_changed(instances, tmp_path):
    result = toolkit.solve(toolkit.read(instances / "three-lanes.xml"))
    names = [file.name for file in toolkit.save(result, tmp_path / "new" / "out")]
    assert names == ["awards.csv", "carriers.csv", "costs.csv", "lanes.csv", "result.json"]
    assert toolkit.read_result(tmp_path / "new" / "out") == result
    with pytest.raises(TypeError):
        result.awards[0]["volume"] = 0


def test_a_folder_keeps_the_users_files_and_no_stale_tables(instances, tmp_path):
    auction = toolkit.read(instances / "three-lanes.xml")
    result = toolkit.solve(auction)
    (tmp_path / "lanes.csv").write_text("mine")
    with pytest.warns(UserWarning, match="in the way"):
        toolkit.save(result, tmp_path, page=True)
    with pytest.warns(UserWarning, match="earlier result"):
        toolkit.save(toolkit.evaluate(auction, [result], scenarios=5), tmp_path)
    assert (tmp_path / "lanes.csv.bak").read_text() == "mine"
    assert not (tmp_path / "awards.csv").exists()


def test_a_users_table_is_kept_beside_a_result_of_another_kind(instances, tmp_path):
    auction = toolkit.read(instances / "three-lanes.xml")
    result = toolkit.solve(auction)
    toolkit.save(toolkit.evaluate(auction, [result], scenarios=5), tmp_path)
    (tmp_path / "lanes.csv").write_text("mine")
    with pytest.warns(UserWarning, match="in the way"):
        toolkit.save(result, tmp_path)
    assert (tmp_path / "lanes.csv.bak").read_text() == "mine"


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.mark.parametrize("held", ["awards.csv", "lanes.csv", "result.json", "mine.csv"])
def test_a_file_held_open_leaves_the_folder_as_it_was(cli, instances, tmp_path, monkeypatch, held):
    """As on Windows, a file that another program holds can be neither moved nor replaced."""
    command, out = ["solve", instances / "three-lanes.xml", "--output"], tmp_path / "out"
    cli(*command, out, "--rule-costs")
    (out / "mine.csv").write_text("mine")
    before, replace = contents(out), Path.replace

    def guarded(source, target):
        if out / held in (source, target):
            raise PermissionError(13, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)
    ran = cli(*command, out, "--model", "r1", "--json")
    if held == "mine.csv":
        assert (ran.code, toolkit.read_result(out).model) == (0, "r1")
        assert "rule_costs.csv" not in contents(out)
        return
    assert (ran.code, contents(out)) == (2, before)
    assert held in ran.err and "out.new" in ran.err
    assert toolkit.read_result(tmp_path / "out.new") == ran.json


def test_an_interrupt_between_two_moves_undoes_the_first(tmp_path, monkeypatch):
    for name in "ab":
        (tmp_path / name).write_text("old")
    replace = Path.replace

    def interrupted(source, target):
        if (source.parent.name, source.name) == ("new", "b"):
            raise KeyboardInterrupt
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt), staged(tmp_path) as scratch:
        for name in "ab":
            (scratch / name).write_text("new")
    assert contents(tmp_path) == {"a": b"old", "b": b"old"}


def test_the_scratch_folder_has_ordinary_permissions(tmp_path):
    """On Windows, a file keeps the permissions of the folder in which it was made."""
    (tmp_path / "plain").mkdir()
    with staged(tmp_path) as scratch:
        modes = {folder.stat().st_mode for folder in (scratch, scratch.parent, tmp_path / "plain")}
    assert len(modes) == 1


def test_series_are_written_as_their_rows_would_be(tmp_path):
    def source():
        head = {"id": '=a,"b"],[null', "name": "Zürich"}
        yield Series(head, {"x": [1.5, 0.0, 1e-9], "y": [None, 2.0, -3.0]}, [1, 0, 1])
        yield Series({"id": "unused", "name": ""}, {"w": [1.0]}, [0])
        yield Series({"id": "c", "name": None}, {"x": [1e22], "z": [0.1]}, [1])

    def read(table):
        write_csv(tmp_path / "a.csv", table)
        header, *rows = csv.reader((tmp_path / "a.csv").read_text("utf-8").splitlines())
        return [header, *(row[:2] + [cell and float(cell) for cell in row[2:]] for row in rows)]

    assert read(SeriesTable(source)) == read(list(SeriesTable(source)))
    assert len(list(SeriesTable(source))) == 3


@given(st.text(st.characters(exclude_categories=())), st.integers(), st.floats(allow_nan=False))
def test_json_is_printable_ascii_and_loses_nothing(text, whole, number):
    result = toolkit.Result({"a": [f"{text}\x7f\u202e😀", whole], "b": [number, 0.0]})
    assert re.fullmatch(r"[ -~\n]*", result.to_json())
    assert result.to_dict()["b"] == result["b"] and result.to_dict()["a"][1] == whole
    assert result.to_dict()["a"] == json.loads(json.dumps(result["a"]))
