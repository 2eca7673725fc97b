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
