"""The look of all charts, and the figures and files that they become.

The sizes and thresholds in this package were judged by eye on the example instances.
"""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure, FigureBase
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from toolkit.output.text import printable
from toolkit.report.description import Chart

INK, MUTED, FAINT = "#1d2733", "#5f6b7a", "#d5dbe3"
BLUE, ORANGE, GREEN, RED, GREY = "#2a6fb0", "#e8912d", "#2e8b6a", "#c4453c", "#a9b3c0"
SERIES = (BLUE, ORANGE, GREEN, "#8459b3", RED, "#3aa6b9", "#8a6d3b", MUTED)
NARROW, WIDE = 5.6, 11.6
"""Widths in inches."""
_TITLE_HEIGHT = 0.6

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "freightopt",
    "font.size": 9,
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": MUTED,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e9edf2",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": MUTED,
    "ytick.labelcolor": MUTED,
    "legend.frameon": False,
    "legend.handlelength": 1.3,
    "legend.columnspacing": 1.4,
}


def label(text: str, most: int = 38) -> str:
    """Users' text, short enough for an axis."""
    text = printable(" ".join(text.split())).encode(errors="replace").decode()
    return text if len(text) <= most else f"{text[: most - 1]}…"


def amount_axis(axis: Any, ticks: int = 5) -> None:
    """Ticks such as 250 k and 12.5 M."""

    def write(value: float, _: Any) -> str:
        reach = max(map(abs, axis.get_view_interval()))
        scales = ((1e9, 1e9, " bn"), (1e6, 1e6, " M"), (1e4, 1e3, " k"))
        size, suffix = next(((s, x) for least, s, x in scales if reach >= least), (1, ""))
        return f"{value / size:,.8g}{suffix}" if abs(value) > 1e-12 * reach else "0"

    axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 2.5, 5, 10]))
    axis.set_major_formatter(FuncFormatter(write))


def legend(figure: Any, marks: Mapping[str, Any], most: int = 5) -> None:
    if marks:
        names, columns = list(map(label, marks)), min(len(marks), most)
        figure.legend(marks.values(), names, loc="outside lower center", ncols=columns)


@contextmanager
def _styled(format: str) -> Iterator[None]:
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        if format == "svg":  # its text is set by the viewer, who has more fonts
            warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def _saved(figure: Figure, format: str) -> bytes:
    file = io.BytesIO()
    keys = ("Date", "Creator", "Format", "Type") if format == "svg" else ("Software",)
    figure.savefig(file, format=format, dpi=130, metadata=dict.fromkeys(keys))
    fonts = b"font-family: system-ui, 'DejaVu Sans', sans-serif"
    data = file.getvalue()
    return re.sub(rb"font-family: 'DejaVu Sans'[^;\"]*", fonts, data) if format == "svg" else data


def inline(chart: Chart, prefix: str) -> str:
    """A chart as an ``<svg>`` element for a page, on which ``prefix`` keeps its ids apart."""
    with _styled("svg"):
        figure = Figure((WIDE if chart.wide else NARROW, chart.height), layout="constrained")
        chart.draw(figure)
        svg = _saved(figure, "svg").decode()

    def rename(tag: re.Match[str]) -> str:
        text = re.sub(r' xmlns(:\w+)?="[^"]*"', "", tag[0])
        return re.sub(r'( id="|url\(#|href="#)', rf"\1{prefix}-", text)

    svg = re.sub(r"<style.*?</style>", "", svg[svg.index("<svg") :], flags=re.DOTALL)
    return re.sub(r"<[^>]+>", rename, svg)


def picture(charts: Sequence[Chart], format: str) -> bytes:
    """One PNG or SVG file with these charts under their titles, narrow ones in pairs."""
    rows: list[list[Chart]] = []
    for chart in charts:
        if rows and len(rows[-1]) == 1 and not (chart.wide or rows[-1][0].wide):
            rows[-1].append(chart)
        else:
            rows.append([chart])
    heights = [max(chart.height for chart in row) + _TITLE_HEIGHT for row in rows]
    width = WIDE if len(charts) > 1 else _width_alone(charts[0])
    with _styled(format):
        figure = Figure((width, sum(heights)), layout=_padded())
        grid = figure.add_gridspec(len(rows), 2, height_ratios=heights)
        for n, row in enumerate(rows):
            for m, chart in enumerate(row):
                part = figure.add_subfigure(grid[n, m] if len(row) == 2 else grid[n, :])
                _draw_titled(part, chart)
        return _saved(figure, format)


class NotebookFigure(Figure):
    """A figure that a notebook can show even if pyplot, which usually sees to that, is unused."""

    def _repr_png_(self) -> bytes:
        self.savefig(file := io.BytesIO(), format="png")
        return file.getvalue()


def editable(chart: Chart) -> Figure:
    """A chart under its title, as a figure that keeps its look when it is drawn later."""
    with _styled("png"):
        size = _width_alone(chart), chart.height + _TITLE_HEIGHT
        figure = NotebookFigure(size, layout=_padded())
        _draw_titled(figure, chart)
        # This search also makes the ticks, which would otherwise take the style of a later moment.
        for text in figure.findobj(Text):
            # Names stay literal. Elsewhere, a title or a log scale that the user sets may be math.
            text.set_parse_math("$" not in text.get_text())
    return figure


def _width_alone(chart: Chart) -> float:
    return WIDE if chart.wide else NARROW + 0.8


def _padded() -> ConstrainedLayoutEngine:
    return ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.08)


def _draw_titled(figure: FigureBase, chart: Chart) -> None:
    title = f"{chart.title}: {chart.about}" if chart.about else chart.title
    title = label(title, 110 if chart.wide else 60)
    figure.suptitle(title, x=0.01, ha="left", size=11, weight="bold")
    chart.draw(figure)
