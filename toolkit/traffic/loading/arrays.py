"""Names for the array types that the traffic code passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Rates = tuple[Floats, Floats]
"""The departure rates [route, interval] of cars and of trucks."""

NO_VECTOR: Floats = np.empty(0)
NO_TABLE: Floats = np.empty((0, 0))
"""What a kernel gets in place of an array that is not given, or not wanted."""


def ranges(first: Ints, size: Ints) -> Ints:
    """The numbers from each ``first`` on, so many of each, in one array."""
    return np.repeat(first - (size.cumsum() - size), size) + np.arange(size.sum())


def starts(size: Any) -> Ints:
    """Where each part of a list starts, from the parts' sizes, and last where the list ends."""
    return np.r_[0, np.cumsum(size, dtype=np.int64)]
