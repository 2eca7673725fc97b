"""How an instance shows itself."""

from dataclasses import replace

from lxml import html

from formulations.auction import Auction, Bid, Carrier, Lane
from formulations.auction.rules import Winners
from formulations.traffic import Toll
from tests.enumeration import random_auction
from tests.networks import diamond


def tables(instance):
    """The rows of each table, by its caption."""
    found = {}
    for table in html.fromstring(instance._repr_html_()).iter("table"):
        head, *rows = ([cell.text_content() for cell in row] for row in table.iter("tr"))
        found[table.findtext("caption")] = [dict(zip(head, row, strict=True)) for row in rows]
    return found


def test_both_kinds_show_their_tables():
    auction = random_auction(0, Winners(max=2, label="Two"))
    shown = tables(auction)
    assert [float(row["price"]) for row in shown["6 bids"]] == [b.price for b in auction.bids]
    assert [row["id"] for row in shown["3 lanes"]] == ["a", "b", "c"]
    assert shown["1 rule"] == [{"name": "winners", "settings": 'max="2"', "label": "Two"}]
    assert repr(auction) == "<Auction: 3 lanes, 3 carriers, 6 bids, 1 rule>"
    shown = tables(diamond(rules=(Toll(arcs=("om",), amount=1),)))
    assert list(shown) == ["5 arcs", "2 demands", "1 rule"]
    assert shown["2 demands"][1] == {
        "origin": "m",
        "destination": "d",
        "cars": "200",
        "trucks": "0",
    }


def test_a_huge_instance_shows_its_first_rows():
    lanes = tuple(Lane(id=str(n)) for n in range(2000))
    bid = Bid(carrier="a", id="1", lanes=tuple(lane.id for lane in lanes))
    auction = Auction(lanes=lanes, carriers=(Carrier(id="a", bids=(bid,) * 400_000),), name="Big")
    assert len(tables(auction)["400,000 bids, of which 399,990 not shown"]) == 10
    assert len(auction._repr_html_()) < 5000
    assert repr(auction) == "<Auction 'Big': 2,000 lanes, 1 carrier, 400,000 bids>"


def test_users_text_stays_text():
    text = "<script>$1 & $2"
    lane = Lane(id="a", name=text, data={text: text})
    rules = (Winners(max=1, label=text),)
    auction = Auction(lanes=(lane,), carriers=(), rules=rules, name=text, currency=text)
    page = html.fromstring(auction._repr_html_())
    assert page.text_content().count(text) == 6
    assert page.find(".//script") is None
    assert {"tex2jax_ignore", "mathjax_ignore"} <= set(page.classes)
    assert {piece for piece in page.itertext() if "$" in piece} == {"$"}


def test_an_instance_of_the_wrong_things_can_still_be_shown():
    auction = replace(random_auction(0), carriers=[None])
    assert auction._repr_html_() is None
    assert "Auction" in repr(auction)
