"""The time that importing and checking a network takes, and how it grows with the network."""

import random
from itertools import product
from pathlib import Path

from support.inputs import FOLDER, imported, tntp
from support.measure import Process, figure, freightopt, main


def _import_and_check(net: Path, trips: Path) -> tuple[Process, Process]:
    """With queues and few intervals, so that a million pairs are within what can be solved."""
    settings = "--link-model", "queue", "--intervals", 20
    importing = imported(instance := FOLDER / "network.xml", "tntp", net, trips, *settings)
    checking = freightopt("check", instance, "--quiet")
    if checking.code:
        raise SystemExit(f"{net} was refused")
    return importing, checking


def _told(runs: tuple[Process, Process]) -> str:
    return "import {}, check {}".format(*(f"{r.seconds:.1f} s ({r.memory:.0f} MiB)" for r in runs))


def chicago() -> None:
    figure("Chicago Sketch, 93,135 pairs", _told(_import_and_check(*tntp("ChicagoSketch"))))


def _grid(side: int, zones: int) -> tuple[Path, Path]:
    """A square of two-way streets, with trips between all of its scattered zones."""
    draw, net, trips = random.Random(0), FOLDER / "net.tntp", FOLDER / "trips.tntp"
    numbers = draw.sample(range(1, side**2 + 1), side**2)
    nodes = dict(zip(product(range(side), repeat=2), numbers, strict=True))
    net.write_text(
        "".join(
            f"{node} {nodes[near]} 1800 1 {draw.uniform(0.2, 0.6):.3f} ;\n"
            for (x, y), node in nodes.items()
            for near in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1))
            if near in nodes
        )
    )
    with trips.open("w") as file:
        for origin in range(1, zones + 1):
            entries = (f"{to} : {draw.uniform(0.01, 2):.2f};" for to in range(1, zones + 1))
            file.write(f"Origin {origin}\n{' '.join(entries)}\n")
    return net, trips


def city() -> None:
    """A grid of 27,888 arcs and a million pairs, against one with a quarter of each."""
    seconds = []
    for side, zones in ((42, 501), (84, 1001)):
        runs = _import_and_check(*_grid(side, zones))
        figure(f"{4 * side * (side - 1):,} arcs, {zones * (zones - 1):,} pairs", _told(runs))
        seconds.append(sum(run.seconds for run in runs))
    growth = seconds[1] / seconds[0]
    figure("time for four times the size", f"{growth:.1f} times", "linear: under 5", growth < 5)


if __name__ == "__main__":
    main(chicago, city)
