"""Rates, bundles and a tender's other terms in an instance file."""

import pytest

import toolkit

TENDER = """<auction version="1" currency="EUR" model="r2">
<lanes><lane id="A" volume="300" spot-price="3000" spot-assumed="true" current-price="950"/>
<lane id="B" volume="100" spot-price="3000"/></lanes>
<carriers><carrier id="Acme" acceptance="0.9">
<bid id="P" {}>{}</bid>
</carrier></carriers></auction>"""
RATES = '<rate lane="A" price="900" min-volume="20"/><rate lane="B" price="400.5" max-volume="80"/>'


def read(folder, attributes, children=RATES):
    (folder / "tender.xml").write_text(TENDER.format(attributes, children))
    return toolkit.read(folder / "tender.xml")


@pytest.mark.parametrize("attributes", ['volumes="by-lane"', 'min-volume="5" shortage-penalty="7"'])
def test_terms_are_read_and_written_back(tmp_path, attributes):
    auction = read(tmp_path, attributes)
    assert (auction.currency, auction.carriers[0].acceptance) == ("EUR", 0.9)
    assert [(i.spot_assumed, i.current_price) for i in auction.lanes] == [
        (True, 950),
        (False, None),
    ]
    ranges = [(p.price, p.min_volume, p.max_volume, p.shortage_penalty) for p in auction.parts]
    bundle, package = [(900, 20, None, 900), (400.5, 80, 80, 400.5)], [(1300.5, 20, 80, 7)]
    assert ranges == (bundle if auction.has_bundles else package)
    toolkit.write(auction, tmp_path / "again.xml")
    assert toolkit.read(tmp_path / "again.xml") == auction


@pytest.mark.parametrize(
    ("attributes", "children", "message"),
    [
        ('price="5"', RATES, "both price and <rate>"),
        ('lanes="A B"', RATES, "both lanes and <rate>"),
        ('price="5"', "", "lanes is missing"),
        ('volumes="each"', RATES, "equal, by-lane"),
        ('acceptance="90"', RATES, "0.9 for 90%"),
        ("", '<rate lane="A" price="1"/><rate lane="A" price="2"/>', 'repeats lane "A"'),
        ("", '<rate lane="C" price="1"/>', 'no lane "C"'),
        ("", '<rate lane="A"/>', "price is missing"),
        ("", '<rate price="1"/>', "lane is missing"),
        ('min-volume="90"', RATES, 'add volumes="by-lane"'),
        ('volumes="by-lane" max-volume="10"', RATES, 'on lane "A", min-volume'),
    ],
)
def test_faulty_terms_are_refused_with_their_line(tmp_path, attributes, children, message):
    with pytest.raises(toolkit.InputError, match=f"tender.xml:5: .*{message}"):
        read(tmp_path, attributes, children)


def test_a_list_of_lanes_is_valid_but_cannot_be_solved(tmp_path):
    text = '<auction version="1"><lanes><lane id="A" volume="3"/></lanes><carriers/></auction>'
    (tmp_path / "lanes.xml").write_text(text)
    auction = toolkit.read(tmp_path / "lanes.xml")
    assert toolkit.check(auction)["lanes without a bid"] == 1
    with pytest.raises(toolkit.InputError, match="no carrier has a bid"):
        toolkit.solve(auction)
