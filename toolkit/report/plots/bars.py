"""Horizontal bars, one for each named thing."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from toolkit.report.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MUTED,
    ORANGE,
    RED,
    amount_axis,
    label,
    legend,
)
from toolkit.report.wording import compact

_PARTS = {
    "shipping": BLUE,
    "cars": BLUE,
    "spot": ORANGE,
    "trucks": ORANGE,
    "penalty": RED,
    "the same loads": GREY,
}
_SAVING = {"facecolor": "#e3f2ec", "edgecolor": GREEN, "linestyle": "--", "linewidth": 1}


def height_for(bars: int) -> float:
    return max(2.2, 0.8 + 0.27 * bars)


def _axes(figure: Any, names: Sequence[str]) -> Any:
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), list(map(label, names)), color=INK)
    spare = max(0.0, 3 - len(names)) / 3
    axes.set_ylim(len(names) - 0.4 + spare, -0.6 - spare)
    axes.tick_params(axis="y", length=0)
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")
    amount_axis(axes.xaxis)
    return axes


def _annotate(axes: Any, ends: Sequence[float], notes: Sequence[str]) -> None:
    """Write each note past the end of its bar, and leave room for it."""
    for row, (end, note) in enumerate(zip(ends, notes, strict=True)):
        side = -1 if end < 0 else 1
        place = {"xytext": (4 * side, 0), "textcoords": "offset points", "va": "center"}
        axes.annotate(note, (end, row), ha="left" if side > 0 else "right", size=8.5, **place)
    low, high = min([0, *ends]), max([0, *ends])
    inches = axes.figure.bbox.width / axes.figure.dpi - 2.2  # about what the names leave
    room = (high - low or 1) * (0.2 + 0.085 * max(map(len, notes), default=0)) / inches
    axes.set_xlim(low - 1.2 * room * (low < 0), high + room * (1.2 if low < 0 else 1))


def bars(
    figure: Any, *, rows: Sequence[tuple[str, float, str]], unit: str, share_of: float = 0
) -> None:
    """A bar for each name, value and colour. Its note is its value, or its share of a total."""
    names, values, colours = zip(*rows, strict=True)
    axes = _axes(figure, names)
    axes.barh(range(len(names)), values, 0.68, color=colours)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_xlabel(unit)
    _annotate(axes, values, [f"{v / share_of:.1%}" if share_of else compact(v) for v in values])


def stacks(figure: Any, *, rows: Sequence[tuple[str, Mapping[str, float], str]]) -> None:
    """A bar for each name, split of costs and note. A part named ``saving`` is an outline.

    A negative part, such as a discount, is a thin bar that runs back over the others.
    """
    names, parts, notes = zip(*rows, strict=True)
    axes, handles, ends = _axes(figure, names), {}, []
    for row, split in enumerate(parts):
        edges = [0.0, *accumulate(split.values())]
        for (name, value), left in zip(split.items(), edges, strict=False):
            look: Any = _SAVING if name == "saving" else {"facecolor": _PARTS.get(name, MUTED)}
            if value:
                height, layer = (0.6, 1) if value > 0 else (0.25, 2)
                axes.barh(row, value, height, left, zorder=layer, **look)
                if name != "the same loads":  # a baseline, which its row names
                    handles[name.capitalize()] = Patch(**look)
        ends.append(max(edges))
    _annotate(axes, ends, notes)
    legend(figure, handles)


def effects(
    figure: Any,
    *,
    names: Sequence[str],
    changes: Sequence[float],
    noises: Sequence[float],
    verdicts: Sequence[str],
) -> None:
    """Relative changes in cost, each with the noise within which it means nothing."""
    colours = {"better": GREEN, "worse": RED, "within noise": GREY}
    axes = _axes(figure, names)
    axes.barh(range(len(names)), changes, 0.68, color=[colours.get(v, GREY) for v in verdicts])
    spans = list(map(abs, noises))
    axes.errorbar(changes, range(len(names)), xerr=spans, fmt="none", color=INK, lw=0.8, capsize=2)
    axes.axvline(0, color=MUTED, linewidth=0.8)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.set_xlabel("Change in total cost")
    ends = [c + (n if c >= 0 else -n) for c, n in zip(changes, noises, strict=True)]
    _annotate(axes, ends, [f"{change:+z.2%}" for change in changes])
    reach = [c + side * n for c, n in zip(changes, noises, strict=True) for side in (-1, 1)]
    left, right = axes.get_xlim()
    axes.set_xlim(min(left, 1.1 * min(reach)), max(right, 1.1 * max(reach)))
    legend(figure, {v.capitalize(): Patch(color=c) for v, c in colours.items() if v in verdicts})
