import csv

import pytest

import toolkit

BY_ROW = "3 4\n2 3 4 9\n2 1 4 3 1\n2 4 2 3 4\n"
BY_COLUMN = "3 4\n2 2 1 2\n3 1 2\n4 1 3\n9 3 1 2 3\n"


def test_both_layouts_give_the_same_auction(tmp_path):
    found = []
    for text, encoding in [(BY_ROW, "utf-8"), (BY_COLUMN, "utf-16")]:
        (tmp_path / "a.txt").write_text(text, encoding=encoding)
        found.append(toolkit.import_orlib(tmp_path / "a.txt"))
    assert found[0] == found[1]
    assert toolkit.solve(found[0]).objective == 6


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (BY_ROW[:-4], "ends inside row 3"),
        (BY_ROW + "7", "left over"),
        (BY_ROW.replace("2 1 4", "2 1 5"), "outside 1 to 4"),
        (BY_ROW.replace("9", "x"), ':2: "x"'),
        ("", "does not start"),
        ("2 2 2 1 1 2 1 2", "both layouts"),
    ],
)
def test_a_damaged_or_ambiguous_file_is_refused(cli, tmp_path, text, said):
    (tmp_path / "a.txt").write_text(text)
    ran = cli("import", "orlib", tmp_path / "a.txt", "--output", tmp_path / "a.xml")
    assert (ran.code, (tmp_path / "a.xml").exists()) == (2, False)
    assert said in ran.err


def test_an_unknown_layout_is_refused(tmp_path):
    with pytest.raises(toolkit.InputError, match="must be scp or rail"):
        toolkit.import_orlib(tmp_path / "a.txt", layout="rows")


@pytest.mark.parametrize(
    "name", ["scp41", "scp42", "scp51", "scp61", "scpa1", "scpb1", "scpe1", "rail516"]
)
@pytest.mark.slow
def test_published_optima(cli, data, tmp_path, name):
    with (data / "orlib" / "optima.csv").open() as file:
        optima = {row["name"]: float(row["optimum"]) for row in csv.DictReader(file)}
    cli("import", "orlib", data / "orlib" / f"{name}.txt", "--output", tmp_path / "a.xml")
    result = cli("solve", tmp_path / "a.xml", "--json").json
    assert (result["status"], result["objective"]) == ("optimal", optima[name])
