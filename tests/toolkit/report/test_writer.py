import json
import random
import re
from contextlib import suppress

import openpyxl
import pytest
from lxml import etree, html

import toolkit
from toolkit import InputError
from toolkit.files.results import checked
from toolkit.report.kinds import auction, comparison, evaluation, policy, traffic


def test_one_page_tells_of_every_kind_and_needs_nothing_else(cli, results, saved, tmp_path):
    ran = cli("report", *(saved / name for name in results), "--output", tmp_path / "all.html")
    assert ran.code == 0
    text = (tmp_path / "all.html").read_text(encoding="utf-8")
    page = html.fromstring(text)
    assert {title.text for title in page.findall(".//figure//h3")} >= {
        "Where the money goes",
        "Share by carrier",
        "Savings against spot",
        "Cost distributions",
        "Departure rate and effective cost, by path",
        "Congestion on the network",
        "Convergence",
        "Bans, the best first",
        "Cost by class",
    }
    assert f"The expected cost is {results['award'].objective:.2f}" in text
    assert results["conflict"].conflict[0]["mend"] in text
    assert not re.search(r"https?:|\bsrc=|@import|url\((?!#)|href=\"(?!#|data:)", text)
    ids = page.xpath("//@id")
    assert len(ids) == len(set(ids))


@pytest.mark.parametrize("model", ["scp", "b", "ro"])
def test_every_auction_model_has_a_section(instances, model):
    result = toolkit.solve(instances / "three-lanes.xml", model)
    section = auction.section(checked(result)[model])
    assert float(section.tiles[0].value) == pytest.approx(result.objective, abs=0.01)


def test_a_batch_of_one_job_is_told_in_the_singular(cli, instances, tmp_path):
    command = ("batch", instances / "three-lanes.xml", "--jobs", 1, "--output", tmp_path)
    assert "1 job: 1 optimal." in cli(*command).out
    assert "1 was already solved." in cli(*command).out


def test_output_can_add_a_workbook_figures_and_a_page(cli, instances, tmp_path):
    solve = ("solve", instances / "three-lanes.xml", "--model", "c2")
    assert cli(*solve, "--output", tmp_path, "--workbook", "--figures", "png", "--page").code == 0
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    assert book.sheetnames[:4] == ["Overview", "Award by carrier", "Winning bids", "Award by lane"]
    assert book.sheetnames[-5:] == ["Summary", "Awards", "Carriers", "Lanes", "Costs"]
    assert dict(book["Costs"].values)["objective"] == 123
    assert {file.stem for file in tmp_path.glob("*.png")} == {"costs", "carriers", "savings"}
    assert (tmp_path / "costs.png").read_bytes().startswith(b"\x89PNG")
    assert "123" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "needs --output" in cli(*solve, "--workbook").err


def test_several_results_share_a_workbook_or_a_picture(cli, saved, tmp_path):
    outputs = ("--output", tmp_path / "a.xlsx", "--output", tmp_path / "a.svg")
    assert cli("report", saved / "award", saved / "other", *outputs, "--figure", "shifts").code == 0
    lanes = openpyxl.load_workbook(tmp_path / "a.xlsx")["Auction lanes"]
    assert [row[0] for row in lanes.values] == ["result", *["award"] * 3, *["other"] * 3]
    words = "".join(etree.parse(tmp_path / "a.svg").getroot().itertext())
    assert ("Who gains" in words, "Share by carrier" in words) == (True, False)


@pytest.mark.parametrize(
    ("name", "flags", "message"),
    [
        ("award", ["a.pdf"], ".html, .xlsx, .png or .svg"),
        ("award", ["a.png", "--figure", "carrier"], 'Did you mean "carriers"'),
        ("conflict", ["a.png"], "no figure to draw"),
        ("absent", ["a.html"], "cannot read it"),
    ],
)
def test_bad_requests_write_nothing(cli, saved, tmp_path, name, flags, message):
    ran = cli("report", saved / name, "--output", tmp_path / flags[0], *flags[1:])
    assert (ran.code, message in ran.err, list(tmp_path.iterdir())) == (2, True, [])


def test_an_edited_result_names_what_is_wrong(cli, results, tmp_path):
    def complaint(edit):
        edit(document := results["award"].to_dict())
        (tmp_path / "edited.json").write_text(json.dumps(document))
        ran = cli("report", tmp_path / "edited.json", "--output", tmp_path / "a.html")
        assert ran.code == 2
        return ran.err

    assert '"lanes[1].spot" is missing' in complaint(lambda d: d["lanes"][1].pop("spot"))
    assert '"true_cost" must be a number' in complaint(lambda d: d.update(true_cost="12"))
    assert 'not those of its "lanes"' in complaint(lambda d: d["awards"].pop())


def places(value):
    """Every container in a document, with each of its first keys."""
    keys = value if isinstance(value, dict) else range(len(value))[:2]
    for key in keys:
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


@pytest.mark.parametrize(
    ("name", "module"),
    [
        ("award", auction), ("conflict", auction), ("due", traffic), ("risk", evaluation),
        ("policy", policy), ("moves", comparison),
    ],
)  # fmt: skip
def test_no_edit_of_a_result_is_an_internal_error(results, name, module):
    draw, refused = random.Random(0), 0
    for _ in range(300):
        document = results[name].to_dict()
        container, key = draw.choice(list(places(document)))
        container[key] = draw.choice([None, "text", 0, -1.5, [], {}, True, ...])
        if container[key] is ...:
            del container[key]
        refused += 1
        with suppress(InputError):
            result = checked({"edited": document})["edited"]
            section = module.section(result)
            assert section.verdict
            assert all(c.values for t in section.listings for c in t.cells(whole=True))
            assert isinstance(module.tables(result), dict)
            assert all(chart.title for chart in module.charts(result))
            refused -= 1
    assert 0 < refused < 300
