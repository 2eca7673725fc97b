import pytest
from hypothesis import given
from hypothesis import strategies as st

import toolkit
from toolkit.files.output import guard, unguard, whole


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
