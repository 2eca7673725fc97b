"""How the costs of awards are spread over the scenarios."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from toolkit.report.plots.style import INK, SERIES, amount_axis, label, legend

Awards = Mapping[str, Mapping[str, Any]]
"""Entries of an evaluation, by the name to show."""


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
