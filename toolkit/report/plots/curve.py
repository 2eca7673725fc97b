"""Cost against the value of a setting."""

from collections.abc import Sequence
from math import nan
from typing import Any

from matplotlib.ticker import MaxNLocator

from toolkit.report.plots.style import BLUE, MUTED, ORANGE, RED, amount_axis, label, legend

_MARKS: dict[str, dict[str, Any]] = {
    "not proved best": {"marker": "o", "color": ORANGE, "markerfacecolor": "white"},
    "infeasible": {"marker": "x", "color": RED},
    "unfinished": {"marker": "s", "color": MUTED, "markerfacecolor": "white"},
    "failed": {"marker": "+", "color": RED},
}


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
