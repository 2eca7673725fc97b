"""How the shadow prices of limits on the equilibrium move: up while a limit is exceeded."""

import numpy as np
from numpy.typing import NDArray

from toolkit.traffic.loading.arrays import Floats, Rates
from toolkit.traffic.loading.tariffs import Charges

_ROOM = 3e-7
"""A limit is priced as if it allowed this much more, since a limit of 0 has no highest price."""
_REACH = 12
"""One settling moves a price by at most so many units, since new paths may be needed first."""


class Pricing:
    """A price of one *unit* would change a limit's entries by a factor of about e.

    A limit that counts only ``given`` departures sways nobody, and has no price.
    """

    def __init__(self, charges: Charges, given: Rates) -> None:
        self._charges, self._limits = charges, charges.limits
        is_chosen = np.array([not len(rates) for rates in given])[charges.vehicles]
        self._is_swayed = self._limits.matrix[:, is_chosen[charges.limited]].any(axis=1)
        self.step = self.latest = self._unit = np.zeros(self._limits.low.size)
        """The rise in price that would turn one entry away, and the prices that were last tried."""
        self.strictness = 1.0
        """The weight in an error of the share by which a limit is missed. At 0, prices stay."""

    def valid(self, prices: Floats) -> Floats:
        """An upper limit's price is not negative, and a lower limit's not positive."""
        if prices.size != self._unit.size:  # They belong to an instance with other limits.
            return 0 * self._unit
        return prices * np.isfinite(np.where(prices > 0, self._limits.high, self._limits.low))

    def change(self, entered: Floats, prices: Floats, sharpness: float) -> tuple[float, Floats]:
        """The error that is due to the limits, and the change in the prices that they call for."""
        if not (prices.size and sharpness and self.strictness):
            return 0.0, 0 * prices
        limits, entries = self._limits, entered[self._charges.limited]
        size = np.abs(limits.matrix) @ (entries + _ROOM) + 1e-300
        answer = (
            limits.matrix**2 @ ((entered + _ROOM) * self._charges.car_time)[self._charges.limited]
        )
        self.step = 1 / (sharpness * answer + 1e-300)
        self._unit = self.step * size

        def pushed(side: Floats) -> Floats:
            above = (limits.matrix @ entries - side).clip(-1e30, 1e30)
            factor = size / np.maximum(size - above, 1e-3 * size)
            return prices + self._unit * np.log(factor).clip(-2, 2)

        up, down = pushed(limits.high + _ROOM).clip(min=0), pushed(limits.low - _ROOM).clip(max=0)
        change = self._is_swayed * (up + down) - prices
        # A row of less than one vehicle need not be priced as closely.
        weight = size + limits.off(entries, 0 * prices) + (limits.off(entries, prices) > 1)
        return self.strictness * float(
            (np.abs(change) / self._unit * weight.clip(max=1)).max()
        ), change

    def is_far(self, change: Floats) -> NDArray[np.bool_]:
        return np.abs(change) > self._unit

    def tamed(self, mixed: Floats, prices: Floats, change: Floats, first: Floats) -> Floats:
        """The next prices. Mixing cannot fit one that is far off, and may leap."""
        if change.any():
            near, reach = mixed.clip(prices - self._unit, prices + self._unit), _REACH * self._unit
            near = np.where(self.is_far(change), prices + change / 4, near)
            prices = self.valid(near.clip(first - reach, first + reach))
        self.latest = prices
        return prices
