"""Horizontal bars, one for each named thing."""

from collections.abc import Mapping, Sequence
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

_PARTS = {"shipping": BLUE, "cars": BLUE, "spot": ORANGE, "trucks": ORANGE, "penalty": RED}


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
    figure: Any,
    *,
    names: Sequence[str],
    values: Sequence[float],
    notes: Sequence[str],
    unit: str,
    colours: Sequence[str] | str = BLUE,
) -> None:
    axes = _axes(figure, names)
    axes.barh(range(len(names)), values, 0.68, color=colours)
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set_xlabel(unit)
    _annotate(axes, values, notes)


def stacks(
    figure: Any,
    *,
    names: Sequence[str],
    parts: Sequence[Mapping[str, float]],
    notes: Sequence[str],
) -> None:
    """Costs, each split into its parts. A part named ``saving`` is drawn as an outline."""
    axes, handles, ends = _axes(figure, names), {}, []
    for row, split in enumerate(parts):
        left = 0.0
        for name, value in split.items():
            look: dict[str, Any] = {"facecolor": _PARTS.get(name, GREY), "linewidth": 0}
            if name == "saving":
                look = {
                    "facecolor": "#e3f2ec",
                    "edgecolor": GREEN,
                    "linestyle": "--",
                    "linewidth": 1,
                }
            if value:
                axes.barh(row, value, 0.6, left, **look)
                handles[name.capitalize()] = Patch(**look)
            left += value
        ends.append(left)
    _annotate(axes, ends, notes)
    legend(figure, list(handles.values()), list(handles))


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
    shown = {name: colour for name, colour in colours.items() if name in verdicts}
    legend(figure, [Patch(color=c) for c in shown.values()], [n.capitalize() for n in shown])
