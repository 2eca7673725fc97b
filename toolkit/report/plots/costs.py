"""Charts of costs: as bars, against the value of a setting, and as spread over scenarios."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, cycle
from math import nan
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator, PercentFormatter

from toolkit.report.plots.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    MUTED,
    ORANGE,
    RED,
    SERIES,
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
_MARKS: dict[str, dict[str, Any]] = {
    "not proved best": {"marker": "o", "color": ORANGE, "markerfacecolor": "white"},
    "infeasible": {"marker": "x", "color": RED},
    "unfinished": {"marker": "s", "color": MUTED, "markerfacecolor": "white"},
    "failed": {"marker": "+", "color": RED},
}
Awards = Mapping[str, Mapping[str, Any]]
"""Entries of an evaluation, by the name to show."""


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


def cost_curve(
    figure: Any, *, points: Sequence[tuple[float, float | None, str]], x: str, y: str
) -> None:
    """A mark for each value, cost and outcome. One without a cost sits on the axis."""
    axes, handles = figure.subplots(), {}
    values = [value for value, _, _ in points]
    axes.plot(values, [nan if cost is None else cost for _, cost, _ in points], color=BLUE, lw=1.4)
    for value, cost, outcome in points:
        look = _MARKS.get(outcome, {"marker": "o", "color": BLUE})
        place = axes.transData if cost is not None else axes.get_xaxis_transform()
        (handles[outcome.capitalize()],) = axes.plot(
            value, cost or 0, linestyle="", transform=place, clip_on=False, zorder=3, **look
        )
    whole = all(float(value).is_integer() for value in values)
    axes.xaxis.set_major_locator(MaxNLocator(16, integer=whole))
    amount_axis(axes.yaxis)
    axes.margins(y=0.12)
    axes.set(xlabel=label(x, 90), ylabel=label(y))
    axes.grid(axis="y")
    legend(figure, handles)


def distributions(figure: Any, *, awards: Awards) -> None:
    axes, handles = figure.subplots(), {}
    for (name, entry), colour in zip(awards.items(), cycle(SERIES)):
        bins = entry["histogram"]["shares"], entry["histogram"]["edges"]
        axes.stairs(*bins, fill=True, color=colour, alpha=0.16, linewidth=0)
        axes.stairs(*bins, color=colour, linewidth=1.5)
        axes.axvline(entry["mean"], color=colour, linewidth=1.1, linestyle="--")
        handles[name] = Line2D([], [], color=colour, linewidth=3)
    amount_axis(axes.xaxis)
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.set(xlabel="Cost", ylabel="Share of scenarios")
    axes.grid(axis="y")
    legend(figure, handles, 3)


def ranges(figure: Any, *, awards: Awards, tail: str) -> None:
    axes = figure.subplots()
    for row, (entry, colour) in enumerate(zip(awards.values(), cycle(SERIES))):
        low, lower, upper, high = (entry["quantiles"][q] for q in ("0.05", "0.25", "0.75", "0.95"))
        axes.plot([low, high], [row, row], color=colour, linewidth=1.6)
        axes.plot([lower, upper], [row, row], color=colour, linewidth=11, solid_capstyle="butt")
        (mean,) = axes.plot(entry["mean"], row, "o", color="white", markeredgecolor=INK)
        (cvar,) = axes.plot(entry["cvar"], row, "D", color=INK, markersize=5)
    axes.set_yticks(range(len(awards)), [label(name, 24) for name in awards], color=INK)
    axes.set(ylim=(len(awards) - 0.3, -0.7), xlabel="Cost")
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="x")
    amount_axis(axes.xaxis)
    legend(figure, {"Mean": mean, tail: cvar})
