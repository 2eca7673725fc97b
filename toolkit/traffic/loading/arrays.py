"""Names for the array types that the traffic code passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Rates = tuple[Floats, Floats]
"""The departure rates [route, interval] of cars and of trucks."""
