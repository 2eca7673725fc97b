import pytest

import toolkit
from formulations.traffic import Toll


@pytest.fixture(scope="session")
def two_roads(instances):
    return toolkit.read(instances / "two-roads.xml")


@pytest.fixture(scope="session")
def vickrey_tolls():
    """For bottleneck.xml: the toll max(0, δ·N/s − F) by time of arrival, in steps of a minute."""
    return tuple(
        Toll(arcs=("a",), amount=24 - max(0.5 * (79.5 - t), 2 * (t - 79.5)), start=t, end=t + 1)
        for t in range(32, 92)
    )


@pytest.fixture
def as_if_large(monkeypatch):
    """A function after which paths are generated and loaded on trees, on any network."""

    def switch():
        monkeypatch.setattr("toolkit.traffic.paths.routes.MAX_PATHS_PER_PAIR", 1)
        monkeypatch.setattr("toolkit.traffic.checks.TREE_DEMANDS", 1)

    return switch
