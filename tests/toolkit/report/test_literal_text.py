"""Users' names stay what they are in every output, though each means something to one of them."""

import csv
from xml.sax.saxutils import quoteattr

import matplotlib
import openpyxl
import pytest
from lxml import etree, html

import toolkit
from toolkit.output.text import unguard

NAMES = ("=1+1", "<b>A&B</b>", "[red]", "$x$", "</script>")


def auction(folder):
    rows = [("Carrier", "Lane", "Volume", "Rate"), *((name, name, 10, 500) for name in NAMES)]
    with (folder / "bids.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows)
    toolkit.write(
        toolkit.import_bids(folder / "bids.csv", name=" ".join(NAMES))[0], folder / "a.xml"
    )
    return folder / "a.xml"


def traffic(folder):
    arcs = (
        f'<arc id={name} from={name} to="end" free-flow-time="2" slope="0.01"/>'
        for name in map(quoteattr, NAMES)
    )
    demands = (
        f'<demand from={name} to="end" cars="9" trucks="1"/>' for name in map(quoteattr, NAMES)
    )
    (folder / "t.xml").write_text(
        f"""<traffic version="1" name={quoteattr(" ".join(NAMES))} model="load">
        <horizon start="0" end="8" intervals="4"/><trucks car-equivalents="2"/>
        <arrival time="6" penalty="linear" early="0.5" late="2"/>
        <arcs>{"".join(arcs)}</arcs><demands>{"".join(demands)}</demands></traffic>"""
    )
    return folder / "t.xml"


@pytest.mark.parametrize(
    ("make", "table", "figure"), [(auction, "carriers", "carriers"), (traffic, "arcs", "network")]
)
def test_names_stay_literal(cli, tmp_path, make, table, figure):
    out = tmp_path / "out"
    ran = cli("solve", make(tmp_path), "--output", out, "--workbook", "--figures", "svg", "--page")
    assert ran.code == 0, ran.err
    body = ran.out.split("\n", 1)[1]
    assert all(name in body for name in NAMES)
    assert " ".join(NAMES) in cli("compare", out, out).out

    _, *rows = csv.reader((out / f"{table}.csv").read_text().splitlines())
    assert [unguard(row[0]) for row in rows] == list(NAMES)
    assert not any(cell.startswith("=") for row in rows for cell in row)

    book = openpyxl.load_workbook(out / "result.xlsx")
    assert [cell.value for cell in book[table.capitalize()]["A"]][1:] == list(NAMES)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)

    labels = {element.text for element in etree.parse(out / f"{figure}.svg").iter("{*}text")}
    assert labels >= set(NAMES)

    page = html.fromstring((out / "report.html").read_text(encoding="utf-8"))
    assert page.findtext(".//h1") == " ".join(NAMES)
    for tag in ("td", "text"):
        assert {element.text for element in page.iter(tag)} >= set(NAMES)
    assert page.find(".//b") is None

    result = toolkit.read_result(out)
    assert list(result.to_frames()[table].iloc[:, 0]) == list(NAMES)

    cell = html.fromstring(result._repr_html_())
    assert {element.text_content() for element in cell.iter("td")} >= set(NAMES)
    assert cell.find(".//b") is None
    assert all(text == "$" for text in cell.itertext() if "$" in text)  # so MathJax finds no pair

    # Matplotlib is back at its own settings here, under which it would set $x$ as mathematics.
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        result.to_figures(figure)[figure].savefig(out / "later.svg")
    assert {element.text for element in etree.parse(out / "later.svg").iter("{*}text")} >= set(
        NAMES
    )


def test_the_account_of_an_import_is_literal(cli, tmp_path):
    (tmp_path / "a.csv").write_text(f"Lane,Volume,Rate,{','.join(NAMES)}\n1,5,9,a,b,c,d,e\n")
    ran = cli("import", "bids", tmp_path / "a.csv", "--output", tmp_path / "a.xml")
    assert ", ".join(f'"{name}"' for name in NAMES) in ran.out
