"""The page in a real browser."""

import toolkit

PATHS = 3000

# Holds the untouched page in a frame, uses it as a reader would, and writes down what it sees.
READER = """<iframe src="report.html" width="1200" height="800"></iframe><pre></pre>
<script>
onload = () => {
  const page = frames[0].document, seen = {};
  const paths = page.querySelector(".curve").parentElement;
  const shown = () => [...paths.querySelectorAll("tbody tr")].filter(row => row.offsetHeight);
  const ids = () => shown().map(row => row.cells[0].textContent);
  seen.first = ids();
  paths.querySelector("[name=next]").click();
  seen.next = ids()[0];
  const cars = [...paths.querySelectorAll("th")].find(cell => cell.textContent === "Cars");
  cars.click();
  cars.click();
  seen.least = ids()[0];
  const search = paths.querySelector("input");
  search.value = "P1234";
  search.dispatchEvent(new Event("input"));
  seen.found = ids();
  shown()[0].click();
  seen.curve = paths.querySelector(".curve p").textContent;
  seen.drawn = paths.querySelector(".curve .cars").getBBox().height > 50;
  seen.figures = [...page.querySelectorAll("figure svg")].map(svg => svg.clientHeight > 100);
  seen.overflow = page.documentElement.scrollWidth > page.documentElement.clientWidth;
  document.querySelector("pre").textContent = JSON.stringify(seen);
};
</script>"""


def test_a_page_with_thousands_of_paths_can_be_searched_sorted_and_drawn(
    browser, results, tmp_path
):
    document = results["due"].to_dict()
    path = document["paths"][0]
    document["paths"] = [
        path | {"id": f"<i>p{n}</i>", "cars": [rate * (PATHS - n) for rate in path["cars"]]}
        for n in range(PATHS)
    ]
    toolkit.write_report({"many": document}, tmp_path / "report.html")
    (tmp_path / "reader.html").write_text(READER)
    assert browser(tmp_path / "reader.html") == {
        "first": [f"<i>p{n}</i>" for n in range(15)],
        "next": "<i>p15</i>",
        "least": f"<i>p{PATHS - 1}</i>",
        "found": ["<i>p1234</i>"],
        "curve": "Path <i>p1234</i>: depot → port",
        "drawn": True,
        "figures": [True] * 4,
        "overflow": False,
    }
