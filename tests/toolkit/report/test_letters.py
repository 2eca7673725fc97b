"""What each carrier is sent. Privacy is checked in the raw XML of the file."""

import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest

import toolkit
from toolkit.output.staging import file_stems

TENDER = """<auction version="1" name="Renewal of the Acme contract" model="r2" currency="EUR">
<lanes>
  <lane id="L1" name="Lyon to Metz (ACME has it at 7311)" volume="10" spot-price="9901"
        current-price="7311" incumbent="ACM"/>
  <lane id="L2" name="=Metz to Nancy" volume="20" spot-price="9902"/>
  <lane id="BoltHaulage_3" volume="30" spot-price="9903"/>
  <lane id="L4" volume="30" spot-price="9904"/>
</lanes>
<carriers>
  <carrier id="ACM" name="Acme, Inc.">
    <bid id="1" lanes="L1" price="7101" {terms}/><bid id="2" lanes="L2" price="7202" {terms}/>
  </carrier>
  <carrier id="BLT" name="Bolt Haulage">
    <bid id="1" lanes="L1" price="7151" {terms}/><bid id="2" lanes="L2" price="7002" {terms}/>
    <bid id="beat-acme" {terms}>
      <rate lane="BoltHaulage_3" price="7303"/><rate lane="L4" price="7404"/>
    </bid>
  </carrier>
  <carrier id="CRW" name="../Crów">
    <bid id="1" lanes="L1" price="7151.5" {terms}/><bid id="2" lanes="L2" price="7202" {terms}/>
    <bid id="3" lanes="BoltHaulage_3" price="8808" {terms}/>
  </carrier>
</carriers>
</auction>""".format(terms='min-volume="1" max-volume="99" shortage-penalty="5"')
SECRETS = {
    "Acme-Inc": {"acm", "7101", "7202", "7311"},
    "Bolt-Haulage": {"bolt", "blt", "7002", "7303", "7404"},
    "Crów": {"cró", "crw", "7151.5", "8808", "7202"},
}


@pytest.fixture
def tender(tmp_path):
    (tmp_path / "tender.xml").write_text(TENDER, "utf-8")
    return tmp_path / "tender.xml"


def rows(file, sheet):
    header, *body = openpyxl.load_workbook(file)[sheet].values
    return [dict(zip(header, row, strict=False)) for row in body]


def write(tender, *, ranks=False, **options):
    auction = toolkit.read(tender)
    result = None if ranks else toolkit.solve(auction, **options)
    with pytest.warns(UserWarning, match="mention a carrier"):
        return toolkit.write_letters(auction, result, tender.parent / "out")


@pytest.mark.parametrize("ranks", [False, True])
def test_no_workbook_holds_anothers_name_or_price(tender, ranks):
    files = write(tender, ranks=ranks)
    assert {file.parent for file in files} == {tender.parent / "out"}
    for (name, own), file in zip(SECRETS.items(), files, strict=True):
        assert file.name.startswith(name)
        with zipfile.ZipFile(file) as archive:
            raw = " ".join(archive.read(part).decode() for part in archive.namelist()).lower()
        raw = re.sub(r"&#(\d+);", lambda match: chr(int(match[1])), raw)
        others = set().union(*SECRETS.values()) - own | {"9901", "9902", "9903", "9904"}
        assert {secret for secret in others if secret in raw} == set()
        assert any(secret in raw for secret in own) and "<f>" not in raw


def test_the_letters_add_up_to_the_award(tender):
    acme, bolt, crow = write(tender)
    assert [(r["Lane ID"], r["Rate"], r["Loads"]) for r in rows(acme, "Awards")] == [
        ("L1", 7101, 10)
    ]
    assert [(r["Rate"], r["Value"], r["Package"]) for r in rows(bolt, "Awards")] == [
        (7002, 140_040, None), (7303, 219_090, "Package 3"), (7404, 222_120, "Package 3"),
    ]  # fmt: skip
    letter = dict(openpyxl.load_workbook(bolt)["Letter"].values)
    assert (letter["Value"], letter["Currency"], letter["To"]) == (581_250, "EUR", "Bolt Haulage")
    assert "cannot award" in dict(openpyxl.load_workbook(crow)["Letter"].values)["Outcome"]


def test_ranks_count_the_carriers_that_ask_less(tender):
    ranks = [[row["Rank"] for row in rows(file, "Bids")] for file in write(tender, ranks=True)]
    assert ranks == [[1, 2], [2, 1, 1, 1], [3, 2, 2]]


def test_a_workbook_that_is_there_is_kept(cli, instances, tmp_path):
    (tmp_path / "1-round-3.xlsx").write_text("filled in")
    with pytest.warns(UserWarning, match="kept as"):
        cli("letters", instances / "three-lanes.xml", "--ranks", "--round", 3, "--output", tmp_path)
    assert (tmp_path / "1-round-3.xlsx.bak").read_text() == "filled in"
    assert [row["Rank"] for row in rows(tmp_path / "1-round-3.xlsx", "Bids")] == [1, 1, 2, 2, 3]


def test_an_award_at_other_prices_is_refused(tender, results):
    result = toolkit.solve(tender)
    tender.write_text(TENDER.replace("7101", "7100"), "utf-8")
    for given, said in (result, "not as it was"), (results["due"], "not one award"):
        with pytest.raises(toolkit.InputError, match=said):
            toolkit.write_letters(toolkit.read(tender), given, tender.parent / "out")
    assert not (tender.parent / "out").exists()


def test_an_auction_made_in_python_is_validated_first(tender):
    auction = toolkit.read(tender)
    lanes = (replace(auction.lanes[0], volume=-5), *auction.lanes[1:])
    with pytest.raises(toolkit.InputError, match="volume=-5"):
        toolkit.write_letters(replace(auction, lanes=lanes), None, tender.parent / "out")


def test_file_names_are_safe_and_distinct():
    names = ["A/B", "a:b", "A B 2", "..", "", "CON", "x" * 300, "x" * 301, "\u202eé\n", "e\u0301"]
    assert file_stems(names) == [
        "A-B", "a-b-2", "A-B-2-2", "unnamed", "unnamed-2", "CON_",
        "x" * 50, "x" * 50 + "-2", "é", "é-2",
    ]  # fmt: skip


@pytest.mark.parametrize("packages", ["equal", "by-lane"])
@pytest.mark.filterwarnings("ignore")
def test_a_round_that_comes_back_changes_only_what_was_changed(tmp_path, packages):
    (tmp_path / "lanes.csv").write_text("Lane,Loads Per Week,Spot Rate\nA,4,900\nB,4,900\n")
    (tmp_path / "bids.csv").write_text(
        "Carrier,Lane,Package,Rate,Min Volume,Max Volume,Shortage Penalty\n"
        "Acme,A,,500,1,3,70\nBolt,A,Trip,450,2,5,80\nBolt,B,Trip,350,2,5,80\n"
    )
    sheets = [tmp_path / "lanes.csv", tmp_path / "bids.csv"]
    first = toolkit.import_bids(sheets, packages=packages)[0]
    files = toolkit.write_letters(first, None, tmp_path)
    book = openpyxl.load_workbook(files[0])
    next(cell for cell in book["Bids"][2] if cell.value == 500).value = 440
    book.save(files[0])
    second = toolkit.import_bids(sheets + files, packages=packages)[0]

    def terms(auction):
        return [(p.price, p.min_volume, p.max_volume, p.shortage_penalty) for p in auction.parts]

    assert terms(second) == [(440, 52, 156, 70), *terms(first)[1:]]
