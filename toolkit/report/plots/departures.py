"""Departure rates with effective costs (Figures 4.2 and 5.1), and the way to equilibrium."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from toolkit.report.measures import Entry
from toolkit.report.plots.style import BLUE, GREEN, INK, MUTED, ORANGE, amount_axis, label, legend

PER_ROW = 3


def height_for(paths: int) -> float:
    return 0.7 + 2.2 * ceil(paths / PER_ROW) + 0.5 * (paths <= PER_ROW)


def _rates(axes: Any, paths: Sequence[Entry], horizon: Entry) -> tuple[Any, Any]:
    """Draws these paths' trucks on top of their cars. Returns the times and the total rates."""
    edges = np.linspace(horizon["start"], horizon["end"], horizon["intervals"] + 1)
    cars, trucks = np.zeros((2, horizon["intervals"]))
    for total, key in ((cars, "cars"), (trucks, "trucks")):
        for rates in filter(any, (path[key] for path in paths)):
            total += rates
    both = cars + trucks
    axes.stairs(cars, edges, fill=True, color=BLUE, alpha=0.85, linewidth=0)
    axes.stairs(both, edges, baseline=cars, fill=True, color=ORANGE, linewidth=0)
    axes.set(xlim=(edges[0], edges[-1]), ylim=(0, 1.15 * max(both.max(), 0) or 1))
    unit = f" ({label(horizon['unit'])})" if horizon["unit"] else ""
    axes.set(xlabel=f"Departure time{unit}", ylabel="Departure rate")
    amount_axis(axes.yaxis, 4)
    return (edges[1:] + edges[:-1]) / 2, both


def _classes(paths: Sequence[Entry]) -> dict[str, Any]:
    marks = {"Cars": Patch(color=BLUE), "Trucks": Patch(color=ORANGE)}
    return {name: mark for name, mark in marks.items() if any(any(p[name.lower()]) for p in paths)}


def departures(figure: Any, *, paths: Sequence[Entry], horizon: Entry) -> None:
    count = len(paths)
    across = 2 if count == 4 else min(count, PER_ROW)
    grid = figure.subplots(ceil(count / across), across, sharex=True, squeeze=False).ravel()
    for n, (axes, path) in enumerate(zip(grid, paths, strict=False)):
        middles, both = _rates(axes, [path], horizon)
        axes.set_title(label(f"Path {path['id']}: {path['from']} → {path['to']}", 44))
        if path["cost"]:
            cost = path["cost"] if any(path["cars"]) else path.get("truck_cost") or path["cost"]
            twin = _cost(axes, middles, np.array(cost, float), both)
            twin.set_ylabel("Effective cost" if n % across == across - 1 or n == count - 1 else "")
        axes.yaxis.label.set_visible(n % across == 0)
        axes.xaxis.label.set_visible(n >= count - across)
        axes.tick_params(labelbottom=n >= count - across)
    for axes in grid[count:]:
        axes.set_axis_off()
    line = {"Effective cost (right axis)": Line2D([], [], color=INK)} if paths[0]["cost"] else {}
    legend(figure, _classes(paths) | line)


def _cost(axes: Any, times: Any, cost: Any, rates: Any) -> Any:
    """Draws the cost on a second axis, which it returns."""
    twin = axes.twinx()
    twin.plot(times, cost, color=INK, linewidth=1.4, marker="o" if len(cost) == 1 else "")
    # Far from the desired time the cost is so high that it would flatten the part that matters.
    paid = cost[rates > 1e-3 * rates.max()].max(initial=0)
    twin.set_ylim(0, max(1.08 * min(cost.max(), 2.5 * paid or np.inf), 1e-9))
    twin.spines["right"].set_visible(True)
    amount_axis(twin.yaxis, 4)
    return twin


def profile(figure: Any, *, paths: Sequence[Entry], horizon: Entry) -> None:
    """The departures of all paths together."""
    axes = figure.subplots()
    _rates(axes, paths, horizon)
    axes.grid(axis="y")
    legend(figure, _classes(paths))


def convergence(figure: Any, *, history: Sequence[Entry], target: float | None) -> None:
    axes = figure.subplots()
    points = [(entry["loadings"], max(entry["gap"], 1e-16)) for entry in history]
    loadings, gaps = zip(*points, strict=True)
    axes.plot(loadings, gaps, color=BLUE, linewidth=1.4, marker="o" if len(gaps) < 30 else "", ms=3)
    if target and target > 0:
        axes.axhline(target, color=GREEN, linewidth=1, linestyle="--")
        place = {"xytext": (4, 3), "textcoords": "offset points", "color": GREEN}
        axes.annotate("Gap asked for", (0, target), xycoords=("axes fraction", "data"), **place)
    axes.set_yscale("log")
    # Matplotlib's own labels for this scale are mathematics, which is switched off.
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("e-0", "e-"))
    few = max(*gaps, target or 0) < 10 * min(*gaps, target or np.inf)
    axes.yaxis.set_minor_formatter(lambda value, _: f"{value:.1e}" if few else "")
    axes.set(xlabel="Network loadings", ylabel="Relative gap")
    axes.tick_params(which="minor", labelcolor=MUTED)
    axes.grid(axis="y")
    amount_axis(axes.xaxis)
