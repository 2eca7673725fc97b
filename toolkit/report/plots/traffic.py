"""Charts of traffic: departures with their costs (Figures 4.2 and 5.1), the way to equilibrium,
and the network, with each arc coloured by how much longer it takes at its peak.
"""

from collections import Counter
from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, PowerNorm
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Patch
from matplotlib.transforms import Affine2D

from toolkit.report.measures import Entry, congestion
from toolkit.report.plots.style import (
    BLUE,
    FAINT,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    amount_axis,
    label,
    legend,
)

PER_ROW = 3
MAX_ARROWS = 120
"""A larger network is drawn in plain lines, without names."""
MAX_VECTORS = 5000
"""More lines become one bitmap, which is less sharp but keeps the file small. A judgement."""
_MIN_LABELLED = 0.09
"""An arc shorter than this share of the map has no room for its name. It was judged by eye."""

_HEAT = LinearSegmentedColormap.from_list("heat", ["#7fb8a4", "#f0cf65", "#e8912d", "#b3261e"])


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


def has_map(arcs: Sequence[Entry], nodes: Sequence[Entry]) -> bool:
    placed = {node["id"] for node in nodes if None not in (node["x"], node["y"])}
    return all(arc[end] in placed for arc in arcs for end in ("from", "to"))


def network(figure: Any, *, arcs: Sequence[Entry], nodes: Sequence[Entry]) -> None:
    axes = figure.subplots()
    mapped = has_map(arcs, nodes)
    places = {n["id"]: np.array([n["x"], n["y"]]) for n in nodes} if mapped else _layout(arcs)
    arcs = sorted(arcs, key=lambda arc: congestion(arc) or 1)  # the worst on top
    ratios = np.array([congestion(arc) or 1.0 for arc in arcs])
    vehicles = np.array([max(arc["cars"] + arc["trucks"], 0) for arc in arcs], float)
    top = max(1.05, ratios.max() if len(arcs) <= MAX_ARROWS else np.quantile(ratios, 0.99))
    scale = ScalarMappable(PowerNorm(0.5 if top > 4 else 1, 1, top), _HEAT)
    weight = np.sqrt(vehicles / (vehicles.max() or 1))
    colours = [scale.to_rgba(r) if w > 0.01 else FAINT for r, w in zip(ratios, weight, strict=True)]
    ends = np.array([[places[arc["from"]], places[arc["to"]]] for arc in arcs], float)
    if len(arcs) <= MAX_ARROWS:
        _arrows(axes, arcs, ends, colours, 0.8 + 3.4 * weight)
        for node in dict.fromkeys(arc[end] for arc in arcs for end in ("from", "to")):
            box = {"boxstyle": "round,pad=0.38,rounding_size=0.6", "fc": "white", "ec": MUTED}
            axes.text(*places[node], label(node, 18), ha="center", va="center", size=8, bbox=box)
    else:
        _lines(axes, ends, colours, 0.4 + 2.4 * weight)
    axes.update_datalim(ends.reshape(-1, 2))
    axes.margins(0.07)
    axes.autoscale_view()
    if mapped:
        axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    bar = figure.colorbar(
        scale, ax=axes, shrink=0.7, aspect=28, pad=0.01, format="{x:.3g}×",
        extend="max" if ratios.max() > top else "neither", label="Peak time against free flow",
    )  # fmt: skip
    bar.outline.set_visible(False)


def _arrows(axes: Any, arcs: Sequence[Entry], ends: Any, colours: list[Any], widths: Any) -> None:
    total, drawn = Counter((arc["from"], arc["to"]) for arc in arcs), Counter[tuple[str, str]]()
    span = np.ptp(ends.reshape(-1, 2), axis=0).max()
    for arc, (tail, head), colour, width in zip(arcs, ends, colours, widths, strict=True):
        pair = arc["from"], arc["to"]
        # Arcs between the same two nodes bow apart.
        first = 0.13 if total[pair[::-1]] else -0.15 * (total[pair] - 1)
        bend = first + 0.3 * drawn[pair]
        drawn[pair] += 1
        shape: Any = {
            "arrowstyle": "-|>",
            "connectionstyle": f"arc3,rad={bend}",
            "joinstyle": "miter",
        }
        sizes = {"linewidth": width, "mutation_scale": 7 + width, "shrinkA": 9, "shrinkB": 9}
        axes.add_patch(FancyArrowPatch(tail, head, color=colour, **shape, **sizes))
        if len(arcs) <= 30 and np.hypot(*(head - tail)) > _MIN_LABELLED * span:
            # The names of a road's two directions would collide at its middle.
            place = _point_on(axes, tail, head, bend, 0.4 if total[pair[::-1]] else 0.5)
            box = {"fc": "white", "ec": "none", "pad": 1}
            look = {"ha": "center", "va": "center", "size": 7.5, "color": INK, "bbox": box}
            axes.annotate(label(arc["id"], 16), (0, 0), xycoords=place, **look)


def _point_on(axes: Any, tail: Any, head: Any, bend: float, share: float) -> Any:
    """Finds a point so far along a bowed arrow. It is known only once the axes have their size."""

    def find(_: Any) -> Any:
        start, end = axes.transData.transform([tail, head])
        aside = 2 * share * (1 - share) * bend * (end - start)[::-1] * [1, -1]
        return Affine2D().translate(*(start + share * (end - start) + aside))

    return find


def _lines(axes: Any, ends: Any, colours: list[Any], widths: Any) -> None:
    """Each line is shifted to its right, so that both directions of a road can be seen."""
    along = ends[:, 1] - ends[:, 0]
    right = along[:, ::-1] * [1, -1] / np.maximum(np.hypot(*along.T), 1e-12)[:, None]
    shift = 0.002 * np.ptp(ends.reshape(-1, 2), axis=0).max() * right[:, None]
    lines = LineCollection(ends + shift, colors=colours, linewidths=widths, capstyle="round")
    lines.set_rasterized(len(ends) > MAX_VECTORS)
    axes.add_collection(lines)


def _layout(arcs: Sequence[Entry]) -> dict[str, Any]:
    """Positions whose distances approximate hop counts, turned so that traffic runs rightwards.

    A small network is laid out by Kamada–Kawai, and a large one by pivot multidimensional scaling.
    """
    import networkx as nx

    graph = nx.Graph((arc["from"], arc["to"]) for arc in arcs)
    firsts = [min(part) for part in nx.connected_components(graph)]
    graph.add_edges_from((firsts[0], other) for other in firsts[1:])
    names = list(graph)
    if len(names) <= 150:
        points = np.array(list(nx.kamada_kawai_layout(graph).values()))
    else:
        far, rows = names[0], []
        for _ in range(50):
            steps = nx.single_source_shortest_path_length(graph, far)
            rows.append([steps[name] for name in names])
            far = names[int(np.min(rows, axis=0).argmax())]
        squares = np.square(rows, dtype=float).T
        points = squares - squares.mean(axis=1, keepdims=True)
    left, spread, _ = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    points = np.pad(left * spread, ((0, 0), (0, 1)))[:, :2]
    places = dict(zip(names, points.round(6), strict=True))
    rightwards = sum(places[arc["to"]][0] - places[arc["from"]][0] for arc in arcs) >= 0
    return {name: place * (1 if rightwards else -1) for name, place in places.items()}
