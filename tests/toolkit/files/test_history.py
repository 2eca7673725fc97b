import pytest

import toolkit
from formulations.auction.data import Scenario
from toolkit import InputError
from toolkit.files.history import read_history


@pytest.fixture
def history(instances, tmp_path):
    auction = toolkit.read(instances / "three-lanes.xml")

    def call(text):
        warnings = []
        (tmp_path / "past.csv").write_text(text)
        return read_history(tmp_path / "past.csv", auction, warnings.append), " ".join(warnings)

    return call


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3\n1,2,3\n4.5,5,9\n",
        "Past loads\n\nYear;Lane 3;lane 1;2\n2023;3;1;2\n2024;9;4,5;5\nTotal;12;5,5;7\n",
        "Lane,2023,2024\n2,2,5\n1,1,4.5\n3,3,9\n",
        "Year,Lane ID,Loads\n2023,1,1\n2024,1,4.5\n2023,2,2\n2024,2,5\n2023,3,3\n2024,3.0,9\n",
    ],
)
def test_every_layout_gives_the_same_scenarios(history, text):
    assert history(text)[0] == (Scenario((1, 2, 3)), Scenario((4.5, 5, 9)))


@pytest.mark.parametrize(
    "text",
    [
        "1,2,3,Weight\n4,4,7,3\n5,5,5,1\n",
        "Lane,low,high\n1,4,5\n2,4,5\n3,7,5\nWeight,3,1\n",
        "Scenario,Lane,Volume,Weight\na,1,4,3\na,2,4,\na,3,7,3\nb,1,5,1\nb,2,5,1\nb,3,5,1\n",
    ],
)
def test_weights(history, text):
    assert history(text) == ((Scenario((4, 4, 7), 3), Scenario((5, 5, 5), 1)), "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("1,2,3,4\n4,4,7,1\n", 'Columns not read: "4"'),
        ("Lane,2024,Total\n1,4,4\n2,4,4\n3,7,7\n9,1,1\n", 'no such lane: "9"'),
        ("Year,Lane,Volume\n1,1,4\n1,2,4\n1,3,7\n2,1,4\n2,3,7\n", "0 for lane 2 in 2"),
        ("1,2,3\n0.1,0.1,0.2\n", "as long as that of the bids"),
    ],
)
def test_what_is_skipped_or_assumed_is_told(history, text, warning):
    assert warning in history(text)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2\n4,4\n", 'no volumes for lane "3"'),
        ("1,2,3\n4,,7\n", "cell B2: 2: it holds no number"),
        ("1,2,3\n4,-1,7\n", "cell B2: .*negative"),
        ("1,2,3,weight\n4,4,7,0\n", "every weight is 0"),
        ("Year,Lane,Volume\n2024,1,4\n2024,1,5\n", "cell B3: .*already has a volume"),
        ("Lane,Volume\n1,4\n", "which period"),
        ("a,b\nx,y\n", "no column lane"),
    ],
)
def test_faults(history, text, message):
    with pytest.raises(InputError, match=message):
        history(text)


def test_one_past_period_is_the_deterministic_model(cli, instances, tmp_path):
    (tmp_path / "past.csv").write_text("1,2,3\n4,4,7\n")
    flags = ("--model", "m", "--history", tmp_path / "past.csv", "--json")
    assert cli("solve", instances / "three-lanes.xml", *flags).json["objective"] == 129.5


@pytest.mark.parametrize(
    "text",
    [
        "Year,1,2,3\n2023,4,3,7\nMean,9,7,15\nStd Dev,1,1,1\n",
        ",1,2,3\n2023,4,3,7\nAverage,9,7,15\n",
        "Year,Lane,Volume\n2023,1,4\n2023,2,3\n2023,3,7\nMax,1,9\n",
    ],
)
def test_a_row_of_statistics_is_no_scenario(history, text):
    scenarios, told = history(text)
    assert scenarios == (Scenario((4, 3, 7)),)
    assert "no period" in told


def test_a_history_takes_the_readers_flags(cli, instances, tmp_path):
    past = tmp_path / "past.csv"
    rows = "".join(f"2024;{lane};{loads}\n" for lane, loads in ((1, "3,500"), (2, 3), (3, 8)))
    past.write_bytes(f"Год;Линия;Рейсы\n{rows}".encode("cp1251"))
    solve = ("solve", instances / "three-lanes.xml", "--model=m", "--json")
    flags = ("--encoding=cp1251", "--decimal=comma")
    names = ("--column=period=Год", "--column=lane=Линия", "--column=volume=C")
    assert cli(*solve, "--history", past).code == 2
    assert cli(*solve, *flags).code == 2  # they would have no effect
    result = cli(*solve, "--history", past, *flags, *names).json
    assert [lane["volume"] for lane in result["lanes"]] == [3.5, 3, 8]
