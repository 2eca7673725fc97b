"""Results as HTML, data frames and figures."""

import csv
import io
import pickle
import subprocess
import sys
from pathlib import Path

import matplotlib
import pandas as pd
import pytest
from lxml import html
from matplotlib.figure import Figure

import toolkit
from toolkit.api.results import Result
from toolkit.output.text import unguard
from toolkit.report.kinds import kind_of
from toolkit.report.tables import empty_column_type, header
from toolkit.results import KINDS

ROOT = Path(__file__).parents[3]


@pytest.fixture(scope="module")
def every(results, instances):
    """Each kind of result: fresh, as the first release saved it, and without an answer."""
    saved = ROOT / "tests" / "fixtures" / "version-1"
    file = instances / "three-lanes.xml"
    stopped = {"status": "limit", "objective": None, "gap": None}
    return results | {
        **{f"saved {kind}": toolkit.read_result(saved / f"{kind}.json") for kind in KINDS},
        "stopped award": toolkit.solve(file, time_limit=0),
        "stopped traffic": Result({**results["due"], **stopped, "costs": None}),
        "stopped policy": Result({**results["policy"], **stopped, "baseline": None, "bans": []}),
        "one award": toolkit.evaluate(toolkit.read(file), [results["award"]], scenarios=5),
        "no moves": toolkit.compare([results["award"]] * 2),
        "traffic moves": toolkit.compare([results["load"], results["due"]]),
    }


def test_html_tells_the_outcome_and_leaves_the_notebook_alone(every):
    for result in every.values():
        text, section = result._repr_html_(), kind_of(result).section(result)
        shown = html.fromstring(text)
        for words in (section.verdict, *section.notes, *section.warnings):
            assert words in shown.text_content()
        assert not shown.xpath("//script | //style | //link | //@id")
        assert "color" not in text


def test_html_shows_the_first_rows_and_says_so(results):
    document = results["due"].to_dict()
    document["paths"] = [document["paths"][0] | {"id": f"p{n}"} for n in range(1200)]
    shown = html.fromstring(Result(document)._repr_html_())
    ids = shown.xpath("//table[thead/tr/th = 'Path']/tbody/tr/td[1]/text()")
    assert ids == [f"p{n}" for n in range(10)]
    assert "The first 10 of 1,200 rows" in shown.text_content()


def test_frames_hold_what_the_csv_files_hold(every, tmp_path):
    for label, result in every.items():
        files = [file for file in toolkit.save(result, tmp_path / label) if file.suffix == ".csv"]
        frames = result.to_frames()
        assert frames.keys() == {file.stem for file in files}
        for file in files:
            names, *rows = csv.reader(io.StringIO(file.read_text("utf-8-sig")))
            frame = frames[file.stem]
            assert list(frame) == names != []
            for row, values in zip(rows, frame.itertuples(index=False), strict=True):
                for cell, value in zip(map(unguard, row), values, strict=True):
                    if pd.isna(value):
                        assert cell == ""
                    elif isinstance(value, float):
                        assert float(cell) == value
                    else:
                        assert cell == str(value)


def test_ids_are_text_and_unknown_numbers_are_nan(results):
    lanes = results["award"].to_frames()["lanes"]
    assert list(lanes["lane"]) == ["1", "2", "3"]
    assert lanes["current_price"].dtype == float and lanes["current_price"].isna().all()
    assert lanes["incumbent"].str.len().isna().all()
    costs = results["conflict"].to_frames()["costs"]["cost"]
    assert costs.dtype == float and costs.isna().all()


def test_an_empty_table_has_the_columns_and_types_of_a_full_one(every):
    checked = set()
    for label in ("award", "conflict", "risk", "moves", "traffic moves"):
        for name, frame in every[label].to_frames().items():
            if header(name) and len(frame):
                assert list(frame) == header(name)
                for key, values in frame.items():
                    kinds = {str: "OU", float: "fi", bool: "b"}[empty_column_type(name, key)]
                    assert values.dtype.kind in kinds, (name, key)
                checked.add(name)
    assert len(checked) == 11
    awards = every["conflict"].to_frames()["awards"]
    assert (list(awards), awards["cost"].sum()) == (header("awards"), 0)


def test_frames_without_pandas_say_how_to_install_it(results, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        results["award"].to_frames()


def test_figures_are_named_as_in_reports(results):
    figures = results["award"].to_figures()
    assert list(figures) == ["costs", "carriers", "savings"]
    assert all(isinstance(figure, Figure) for figure in figures.values())
    spend = sorted(bar.get_width() for bar in figures["carriers"].axes[0].patches)
    assert spend == sorted(carrier["cost"] for carrier in results["award"].carriers)
    three = toolkit.compare([results[name] for name in ("award", "other", "other")])
    assert list(three.to_figures("shifts")) == ["shifts", "shifts-2"]
    assert results["conflict"].to_figures() == {}
    with pytest.raises(toolkit.InputError, match='Did you mean "carriers"'):
        results["award"].to_figures(["costs", "carrier"])


def test_a_figure_keeps_its_look_under_other_settings(results):
    def picture():
        return results["award"].to_figures("carriers")["carriers"]._repr_png_()

    with matplotlib.rc_context({"font.size": 20, "xtick.labelcolor": "red", "axes.grid": True}):
        other = picture()
    assert other == picture() and other.startswith(b"\x89PNG")


def test_what_a_user_adds_to_a_figure_may_be_mathematics(results):
    (axes,) = results["due"].to_figures("profile")["profile"].axes
    axes.set_ylabel("$h(t)$")
    assert all(text.get_parse_math() for text in (axes.yaxis.label, *axes.get_yticklabels()))


def test_an_incomplete_result_falls_back_to_its_repr_or_names_its_fault(results):
    document = results["award"].to_dict()
    del document["lanes"]
    assert Result(document)._repr_html_() is Result({"awards": []})._repr_html_() is None
    for method in (Result.to_frames, Result.to_figures):
        with pytest.raises(toolkit.InputError, match='"lanes" is missing'):
            method(Result(document))


def test_keys_are_offered_for_completion(results):
    result = results["award"]
    assert {"objective", "awards", "to_frames"} <= set(dir(result))
    assert result._ipython_key_completions_() == list(result)
    assert not hasattr(result, "_repr_mimebundle_")


FRESH_PROCESS = """
import pickle, sys
result = pickle.load(sys.stdin.buffer)
assert not {"toolkit.report", "numpy"} & sys.modules.keys()
assert "Winning bids" in result._repr_html_()
assert not {"pandas", "matplotlib", "pydantic", "pyomo"} & sys.modules.keys()
import matplotlib
before = dict(dict.items(matplotlib.rcParams))  # a plain copy would pick a backend
result.to_figures("costs")["costs"]._repr_png_()
assert dict(dict.items(matplotlib.rcParams)) == before
assert "matplotlib.pyplot" not in sys.modules
"""


def test_an_unpickled_result_shows_itself_and_loads_only_what_it_needs(results):
    command, given = [sys.executable, "-c", FRESH_PROCESS], pickle.dumps(results["award"])
    ran = subprocess.run(command, input=given, capture_output=True, cwd=ROOT)
    assert ran.returncode == 0, ran.stderr.decode()
