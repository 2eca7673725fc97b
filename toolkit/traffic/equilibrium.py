"""Dynamic user equilibrium on fixed routes."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from toolkit.traffic.arrays import Floats
from toolkit.traffic.loading import Loader
from toolkit.traffic.search import Equilibrium, Finished, Search


def equilibrate(
    loader: Loader,
    *,
    trucks: Floats | None = None,
    start: tuple[Floats, Floats] | None = None,
    gap: float = 1e-6,
    max_loadings: int | None = 20_000,
    stop: Callable[[], bool] | None = None,
    progress: Callable[[int, float], None] | None = None,
) -> Equilibrium:
    """The best equilibrium found on the loader's routes. Check its ``gap``: a limit may have hit.

    ``trucks[route, interval]`` fixes the trucks' departures, so that only cars choose. ``start``
    holds the rates of cars and of trucks to begin from. ``stop`` is asked before each loading,
    and ``progress`` is told the number of loadings and the best gap.
    """
    search = Search(
        loader, trucks, gap=gap, max_loadings=max_loadings, stop=stop, progress=progress
    )
    choices = search.choices
    h = choices.even() if start is None else choices.project(choices.from_rates(*start))
    with suppress(Finished):
        _extragradient(search, h)
    return search.result()


def _extragradient(search: Search, h: Floats) -> None:
    project = search.choices.project
    cost = search.costs(h)
    size = 0.1 * search.choices.total.mean() / np.ptp(cost)
    images: list[Floats] = []
    moves: list[Floats] = []
    while True:
        trial = project(h - size * cost)
        image = project(h - size * search.costs(trial))
        residual = float(np.linalg.norm(trial - h))
        ratio = np.linalg.norm(image - trial) / max(residual, 1e-300)
        if ratio > 0.9:
            size, images, moves = 0.6 * size, [], []
            continue
        if ratio < 0.3 and len(images) % 20 == 0:
            size, images, moves = 1.3 * size, [], []
        images, moves = [*images[-19:], image.ravel()], [*moves[-19:], (image - h).ravel()]
        if len(images) > 2:
            change = np.diff(moves, axis=0)
            gram = change @ change.T
            gram += (1e-8 * np.trace(gram) + 1e-300) * np.eye(len(gram))
            mix = np.linalg.solve(gram, change @ moves[-1])
            h = project((images[-1] - mix @ np.diff(images, axis=0)).reshape(h.shape))
            cost = search.costs(h)
            if np.linalg.norm(project(h - size * cost) - h) < residual:
                continue
        h, cost = image, search.costs(image)
