import codecs
from dataclasses import replace

import pytest

import toolkit
from formulations.auction.rules import business
from tests.enumeration import random_auction
from toolkit.files.text import SIZE_LIMIT


@pytest.fixture
def text(instances):
    return (instances / "three-lanes.xml").read_text().replace("Three lanes", "Trois é €")


def declaring(text, encoding):
    return text.replace("UTF-8", encoding)


@pytest.mark.parametrize(
    "save",
    [
        lambda t: codecs.BOM_UTF8 + t.encode(),
        lambda t: t.replace("\n", "\r\n").encode(),
        lambda t: t.replace("\n", "\r").encode(),
        lambda t: declaring(t, "UTF-16").encode("utf-16"),
        lambda t: declaring(t, "UTF-16BE").encode("utf-16-be"),
        lambda t: declaring(t, "UTF-32").encode("utf-32"),
        lambda t: declaring(t, "windows-1252").encode("cp1252"),
        lambda t: declaring(t, "ISO-8859-15").encode("iso-8859-15"),
        lambda t: declaring(t, "GB18030").encode("gb18030"),
        lambda t: t.encode("utf-16"),
        lambda t: declaring(t, "UTF-16").encode(),
        lambda t: ("\n" + t).encode(),
        lambda t: t.replace('volume="4"', 'volume=" 4.0e0 "').encode(),
    ],
)
def test_however_it_is_saved_the_auction_is_the_same(tmp_path, text, save):
    (tmp_path / "plain.xml").write_bytes(text.encode())
    (tmp_path / "saved.xml").write_bytes(save(text))
    assert toolkit.read(tmp_path / "saved.xml") == toolkit.read(tmp_path / "plain.xml")


FAULTS = [
    ('set="clt"', 'set="box"', 40, ["clt, budget"]),
    ('spot-price="9"', 'spot-prize="9"', 5, ['lane "1"', 'Did you mean "spot-price"']),
    ('low="1"', 'low="9"', 6, ['lane "1"', "low (9) is above high (7)"]),
    ('std-dev="2.309"', 'std-dev="NaN"', 8, ['lane "2"', "finite"]),
    ('<uniform low="0"', '<unifrom low="0"', 9, ['Did you mean "uniform"']),
    ('volume="7" std', 'volume="-7" std', 11, ['lane "3"', "not negative"]),
    (
        'lanes="1 2" price="13"',
        'lanes="1 9" price="13"',
        17,
        ['bid "1" of carrier "1"', 'lane "9"'],
    ),
    ('id="2" lanes="2 3"', 'id="1" lanes="2 3"', 18, ["already used on line 17"]),
    ('price="10"', 'price="INF"', 19, ['price="INF"']),
    ('min-volume="3"', 'min-volume="6"', 22, ["min-volume (6) is above max-volume (5)"]),
    ('lanes="1 3" price="16"', 'lanes="1 1" price="16"', 24, ['repeats lane "1"']),
    ('price="11"', 'price="1,5"', 27, ["12.5"]),
    ('<carrier id="4">', '<carrier id="4 4">', 31, ["white space"]),
    (
        'min="1" max="3"/>',
        'min="4" max="3"/><rule name="xorr"/>',
        38,
        ["min (4) is above", '"xor"'],
    ),
    ("</rules>", '<rule name="coverage" carriers="7" max="1"/></rules>', 39, ['no carrier "7"']),
]


def test_all_errors_come_at_once_each_with_its_place(cli, tmp_path, text):
    for old, new, _, _ in FAULTS:
        text = text.replace(old, new)
    path = tmp_path / "bad.xml"
    path.write_text(text, encoding="utf-8")
    ran = cli("solve", path)
    assert (ran.code, ran.out) == (2, "")
    assert len(ran.err.splitlines()) == len(FAULTS) + 1
    for _, _, line, words in FAULTS:
        said = " ".join(row for row in ran.err.splitlines() if f"{path}:{line}:" in row)
        assert all(word in said for word in words), said


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ('version="1" name', 'version="2" name', "Upgrade"),
        ('version="1" name', "name", "version is missing"),
        ("auction", "tender", "root element"),
        ("</carriers>", "", "not well-formed"),
        ("UTF-8", "klingon", "unknown encoding"),
        ("<auction", '<!DOCTYPE a [<!ENTITY e "x">]><auction', "DOCTYPE"),
        ('model="c1"', 'model="due"', 'no auction model "due"'),
        ('max="3"', 'max="2.5"', "whole number"),
        ('max="3"', 'mx="3"', 'Did you mean "max"'),
        (' shortage-penalty="5"', "", 'lane "1": shortage-penalty is missing, and model c1'),
        ("<robust", '<scenarios><scenario volumes="1 2"/></scenarios><robust', "2 volumes for 3"),
        ('<uniform low="1" high="7"/>', '<discrete values="1 2" probabilities=".5 .4"/>', "to 0.9"),
        ("</lanes>", "</lanes><lanes/>", "repeated"),
        ("</lane>", "<gamma/></lane>", "Keep one distribution"),
        ("</lane>", '<data a="1"/><data a="1"/></lane>', '<data> of lane "1": a is already given'),
        ("</lane>", "<data>3</data></lane>", "Put values in attributes"),
        ("</lane>", '<date a="1"/></lane>', 'Did you mean "data"'),
        ("</lanes>", '<data a="1"/></lanes>', "unknown element in <lanes>"),
    ],
)
def test_a_fault_is_named(cli, tmp_path, text, old, new, said):
    (tmp_path / "bad.xml").write_text(text.replace(old, new), encoding="utf-8")
    ran = cli("check", tmp_path / "bad.xml")
    assert ran.code == 2
    assert said in ran.err


def test_files_that_are_not_instances(cli, tmp_path, text):
    (tmp_path / "empty").touch()
    (tmp_path / "latin").write_bytes(text.encode("cp1252"))
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(SIZE_LIMIT + 1)
    cases = {
        "empty": "empty",
        "latin": ":3: byte 0xE9",
        "huge": "200 MiB",
        "none": "No such",
        "": "directory",
    }
    for name, said in cases.items():
        ran = cli("check", tmp_path / name)
        assert ran.code == 2
        assert said in ran.err


def test_writing_and_reading_gives_the_same_auction(tmp_path):
    rules = [
        business.SpendLimit(
            carrier_groups=("small",), per="total", max_share=0.25, label="<a> & b"
        ),
        business.PriceAdjustment(lanes=("a", "b"), add=-1.5),
    ]
    auction = random_auction(0, *rules, scenarios=2, robust=("budget", 1.5))
    toolkit.write(auction, tmp_path / "a.xml")
    assert toolkit.read(tmp_path / "a.xml") == auction


def test_data_is_the_text_as_written_and_survives_writing(tmp_path):
    (tmp_path / "a.xml").write_text(
        """<auction version="1"><lanes>
        <lane id="a"><data co2_kg=" 3.0 "/><gamma/><data Größe="" id="&lt;&#10;"/></lane>
        </lanes><carriers><carrier id="c">
        <data a="1"/><bid id="1" lanes="a"><data from_="007"/></bid>
        <data b="2"/><bid id="2" lanes="a"/><data c="3"/>
        </carrier></carriers></auction>""",
        encoding="utf-8",
    )
    auction = toolkit.read(tmp_path / "a.xml")
    assert auction.lanes[0].data == {"co2_kg": " 3.0 ", "Größe": "", "id": "<\n"}
    assert auction.carriers[0].data == {"a": "1", "b": "2", "c": "3"}
    assert [bid.data for bid in auction.bids] == [{"from_": "007"}, {}]
    toolkit.write(auction, tmp_path / "b.xml")
    assert toolkit.read(tmp_path / "b.xml") == auction


@pytest.mark.parametrize("name", ["CO2 (kg)", "2nd", "", "a:b", "{a}b", "xmlns", 7, None])
def test_a_data_name_that_xml_cannot_hold_is_refused(tmp_path, name):
    auction = random_auction(0)
    lane = replace(auction.lanes[0], data={name: "1"})
    with pytest.raises(toolkit.InputError, match=f"{lane}: XML cannot hold the data name"):
        toolkit.write(replace(auction, lanes=(lane, *auction.lanes[1:])), tmp_path / "a.xml")
    assert not list(tmp_path.iterdir())
