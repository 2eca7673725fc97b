"""Savings, assumed spot prices, currency and common scenarios, in every output."""

import csv
import re

import openpyxl
import pytest
from lxml import html

import toolkit

# Acme can carry 60 of lane A's 100 loads. The rest goes to Bolt at 1,500, or to spot.
TENDER = """<auction version="1" model="r2" currency="CHF"><lanes>
  <lane id="A" volume="100" spot-price="{spot}" spot-assumed="{assumed}" current-price="{now}"/>
</lanes><carriers>
  <carrier id="a" name="Acme" acceptance="0.5">
    <bid id="1" lanes="A" price="1000" min-volume="0" max-volume="60" shortage-penalty="0"/>
  </carrier>
  <carrier id="b" name="Bolt">
    <bid id="1" lanes="A" price="1500" min-volume="0" shortage-penalty="0"/>
  </carrier>
</carriers><rules><rule name="winners" max="2"/></rules></auction>"""


@pytest.fixture
def tender(tmp_path):
    def write(spot=90_000, assumed="true", now=1100):
        (tmp_path / "t.xml").write_text(TENDER.format(spot=spot, assumed=assumed, now=now))
        return tmp_path / "t.xml"

    return write


def outputs(cli, folder, *command):
    """The text of the terminal, the page with its charts, and the workbook."""
    ran = cli(*command, "--output", folder, "--page", "--workbook")
    assert ran.code == 0, ran.err
    page = " ".join(html.parse(folder / "report.html").find(".//main").itertext())
    book = openpyxl.load_workbook(folder / "result.xlsx")
    cells = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    return [" ".join(text.split()) for text in (ran.out, page, cells)]


def table(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_dearer_award_is_never_called_a_saving(cli, tender, tmp_path):
    for text in outputs(cli, tmp_path / "out", "solve", tender()):
        assert "CHF 120,000, which is CHF 10,000 (9.1%) more than at current rates" in text
        assert "Cost above the lowest bids" in text
        assert not re.search(r"against spot|at spot|saved|9,?000,?000|8,?880,?000", text)
    costs = {row["item"]: row["cost"] for row in table(tmp_path / "out" / "costs.csv")}
    assert float(costs["saving_against_current"]) == -10_000
    assert float(costs["saving_against_lowest_bids"]) == -20_000
    assert "saving_against_spot" not in costs


def test_a_quoted_spot_price_is_a_baseline(cli, tender, tmp_path):
    for text in outputs(cli, tmp_path / "out", "solve", tender(2000, "false")):
        assert "Saving against spot" in text and "40.0% of 200,000" in text


def test_loads_at_an_assumed_price_save_nothing(cli, tender, tmp_path):
    """At 1,200 against today's 2,000, the 40 loads on spot would seem to save 32,000 more."""
    for text in outputs(cli, tmp_path / "out", "solve", tender(1200, now=2000)):
        assert re.search(r"Saving against current rates (CHF |\(CHF\) )60,?000", text)
        assert not re.search(r"92,?000", text)


def test_no_difference_rests_on_an_assumed_price(cli, tender, tmp_path):
    """With Acme alone, 40 loads go to spot at 1,600, which would seem to cost 4,000 more."""
    file, one, two = tender(1600), tmp_path / "one", tmp_path / "two"
    cli("solve", file, "--rule", "winners max=1", "--output", one)
    cli("solve", file, "--output", two)
    fixed = tmp_path / "fixed.xml"
    fixed.write_text(file.read_text().replace('volume="100"', 'volume="100" std-dev="0"'))
    for command in (
        ("compare", one, two),
        ("curve", file, "--vary", "winners max=1-2"),
        ("evaluate", fixed, one, two, "--scenarios", 2),
    ):
        for text in outputs(cli, tmp_path / command[0], *command):
            assert "assumed" in text and not re.search(r"(?<![\d,])4,?000", text)


def test_the_routing_guide_and_the_cost_after_refusals(cli, tender, tmp_path):
    """Acme refuses half of its 60 loads. Bolt, the backup, takes those 30."""
    flags = "--rule", "winners max=1", "--backups", 1
    for text in outputs(cli, tmp_path / "out", "solve", tender(1600, "false"), *flags):
        assert "Routing guide" in text and "Bolt backup" in text
        assert re.search(r"Cost after refusals (CHF |\(CHF\) )139,?000", text)
    rows = table(tmp_path / "out" / "routing_guide.csv")
    assert [(row["order"], row["name"], float(row["expected_loads"])) for row in rows] == [
        ("1", "Acme", 30), ("2", "Bolt", 30),
    ]  # fmt: skip
    _, bolt = toolkit.write_letters(toolkit.read(tmp_path / "t.xml"), tmp_path / "out", tmp_path)
    assert list(openpyxl.load_workbook(bolt)["Backup lanes"].values)[1] == ("A", 2, 1500)


def test_a_lane_without_a_current_rate_is_left_out_of_that_saving(cli, tender):
    file = tender(2000, "false", 1300)
    new = '<lane id="B" volume="1" spot-price="7"/></lanes>'
    file.write_text(file.read_text().replace("</lanes>", new))
    assert "CHF 10,000 (7.7% of 130,000, on the 1 lane with a rate)" in cli("solve", file).out
    with_fees = cli("solve", file, "--rule", "winner-fee amount=6000").out
    assert re.search(r"Cost above current rates +CHF 2,000 ", with_fees)


def test_awards_of_different_models_are_compared_on_common_scenarios_only(instances, tmp_path):
    auction = toolkit.read(instances / "three-lanes.xml")
    found = {"plan": toolkit.solve(auction), "careful": toolkit.solve(auction, "ro")}
    (alone,) = toolkit.compare(found).changes
    figures = [*alone["costs"], *(entry["cost"] for entry in alone["carriers"] + alone["lanes"])]
    assert ({figure["change"] for figure in figures}, alone["common"]) == ({None}, None)
    risk = toolkit.evaluate(auction, {"b": found["careful"], "a": found["plan"]}, scenarios=99)
    (both,) = toolkit.compare(found | {"risk": risk}).changes
    (paired,) = risk.differences
    assert both["common"]["change"] == pytest.approx(-paired["mean"]) != 0
    assert both["common"]["ci95"] == [-end for end in reversed(paired["ci95"])]
    toolkit.write_report(found | {"risk": risk}, tmp_path / "a.html")
    comparison = html.parse(tmp_path / "a.html").findall(".//section")[-1].text_content()
    assert (tmp_path / "a.html").read_text("utf-8").count("own volumes") == 2
    assert "Over 99 common scenarios" in comparison
    assert not re.search(r"129\.5|Spend before|Cost split", comparison)


def test_an_award_without_an_objective_is_shown_at_its_mean_volumes(results, tmp_path):
    stopped = results["award"].to_dict() | {"objective": None, "gap": None, "status": "limit"}
    toolkit.write_report([stopped, results["other"]], tmp_path / "a.html")
    award, _, comparison = html.parse(tmp_path / "a.html").findall(".//section")
    assert "The cost at the mean volumes is" in award.text_content()
    assert "are not compared" in comparison.text_content()
