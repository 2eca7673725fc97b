"""A damaged sheet gives an instance that writes and reads back, or an input error."""

import math
import zipfile
from dataclasses import replace
from io import BytesIO
from pathlib import Path

import pytest

import toolkit
from tests.fuzzing import fuzz, mutate
from toolkit.files.history import read_history

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASES = Path(__file__).parents[2] / "fixtures" / "sheets"
TENDER = {
    "lanes.csv": (
        "Tender 2026\nLane ID,Origin,Destination,Region,Mode,Miles,Volume,Std Dev,Current Rate\n"
        ",,,,,,per week,,USD\nA,Reno,Boise,West,TL,400,2,0.5,1000\nB,Ely,Reno,East,TL,300,1,,900\n"
        "Total,,,,,700,3,,\n"
    ),
    "bids.csv": (
        "Carrier,Lane,Package,Round,Rate,Rate Type,Fuel,Currency,Min Volume,Capacity,Penalty,CO2\n"
        "Acme,A,,1,2.1,per mile,10%,USD,,50%,,3\nAcme,A,,2,900,all-in,,USD,1,2,50,3\n"
        "Bolt,A,P,2,1200,flat,80,CAD,,,,4\nBolt,B,P,2,1100,flat,0.2/mi,CAD,,1,,4\n"
    ),
    "wide.csv": ",Crux,,Dart,\nLane,Rate,Capacity,Rate,Acceptance\nA,990,1,980,90%\nB,870,,n/a,\n",
    "terms.csv": (
        "Carrier,Region,Annual Capacity,Discount,Min Lanes,Acceptance\n"
        "Acme,West,80,,,95%\nBolt,,,2%,2,\n"
    ),
    "rules.csv": "Rule,Label,Carriers,Max\nwinners,Few,,2\nvolume-limit,,Acme,60%\n",
    "fx.csv": "Currency,Exchange Rate\nUSD,1\nCAD,0.75\n",
}


def importing(**options):
    def read(folder):
        sheets = sorted(file for file in folder.iterdir() if file.suffix != ".xml")
        auction, _ = toolkit.import_bids(sheets, **options)
        toolkit.write(auction, folder / "out.xml")
        try:
            again = toolkit.read(folder / "out.xml")
            toolkit.check(again)
        except toolkit.InputError as error:
            pytest.fail(f"the import wrote an invalid instance: {error}")
        assert [b.price for b in again.bids] == pytest.approx([b.price for b in auction.bids])
        assert (len(again.lanes), len(again.rules)) == (len(auction.lanes), len(auction.rules))

    return read


@pytest.mark.parametrize("options", [{"keep": "CO2"}, {"packages": "by-lane"}])
@pytest.mark.slow
def test_a_tender(tmp_path, options):
    assert fuzz(TENDER, importing(**options), tmp_path, rounds=40, seed=len(str(options)))


@pytest.mark.parametrize(
    "name", ["wide.csv", "wide-2row.csv", "footer.csv", "unit-row.csv", "id-column.csv", "old.xls"]
)
def test_one_sheet(tmp_path, name):
    fuzz({name: (CASES / name).read_bytes()}, importing(), tmp_path, rounds=15)


def mutate_a_part(content, rng):
    with zipfile.ZipFile(BytesIO(content)) as old, zipfile.ZipFile(data := BytesIO(), "w") as new:
        chosen = rng.choice([n for n in old.namelist() if "sheet" in n or "content" in n])
        for name in old.namelist():
            new.writestr(name, mutate(old.read(name), rng) if name == chosen else old.read(name))
    return data.getvalue()


@pytest.mark.parametrize("name", ["calc.ods", "tabs/Acme.xlsx"])
def test_the_markup_of_a_workbook(tmp_path, name):
    sample = {Path(name).name: (CASES / name).read_bytes()}
    fuzz(sample, importing(), tmp_path, rounds=15, mutate=mutate_a_part)


@pytest.mark.parametrize(
    "sheet",
    [
        "Lane,2023,2024,Total\n1,3,4,7\n2,5,2.5,7.5\n3,8,6,14\nWeight,1,2,\n",
        "Year,1,2,3,Weight\n2023,3,5,8,1\n2024,4,2.5,6,2\nAverage,3.5,4,7,\n",
        "Period,Lane,Volume\n2023,1,3\n2023,2,5\n2023,3,8\n2024,1,4\n2024,3,6\n",
    ],
)
def test_a_history(tmp_path, instances, sheet):
    auction = toolkit.read(instances / "three-lanes.xml")

    def read(folder):
        scenarios = read_history(folder / "past.csv", auction, lambda _: None)
        assert all(math.isfinite(v) and v >= 0 for s in scenarios for v in (*s.volumes, s.weight))
        toolkit.write(replace(auction, scenarios=scenarios), folder / "out.xml")
        try:
            assert toolkit.read(folder / "out.xml").scenarios == scenarios
        except toolkit.InputError as error:
            pytest.fail(f"the history gave an invalid instance: {error}")

    assert fuzz({"past.csv": sheet}, read, tmp_path, rounds=30)
