"""Anderson mixing, which speeds up a fixed-point iteration by fitting its recent history."""

import numpy as np

from toolkit.traffic.loading.arrays import Floats


class Anderson:
    """Combines the last ``memory`` images so that their residuals come nearest to cancelling."""

    def __init__(self, size: int, memory: int, ridge: float = 0.0) -> None:
        # Single precision halves the time, and a ridge this large hides its rounding.
        self._kind = np.float32 if ridge >= 1e-5 else np.float64
        self._image_changes, self._residual_changes = np.empty((2, memory, size), self._kind)
        self._gram, self.shape = np.empty((memory, memory)), (memory, size)
        self._products = np.zeros(memory)
        self._last: tuple[Floats, Floats] | None = None
        self._count, self._ridge = 0, ridge

    def change_map(self) -> None:
        """Keep the history for a similar iteration, but learn nothing from the jump to it."""
        self._last = None

    def mix(self, image: Floats, residual: Floats) -> Floats:
        """The next point, from the image of the current one and its residual."""
        residual = residual.astype(self._kind, copy=False)
        last, self._last = self._last, (image, residual)
        if last is not None:
            self._remember(image, residual, last)
        if not (used := min(self._count, len(self._gram))):
            return image.copy()
        if last is None:
            self._products[:used] = self._residual_changes[:used] @ residual.ravel()
        gram = self._gram[:used, :used]
        ridge = np.diag(self._ridge * gram.diagonal() + np.finfo(float).tiny)
        weights = np.linalg.solve(gram + ridge, self._products[:used])
        return image - (weights.astype(self._kind) @ self._image_changes[:used]).reshape(
            image.shape
        )

    def _remember(self, image: Floats, residual: Floats, last: tuple[Floats, Floats]) -> None:
        place = self._count % len(self._gram)
        self._count += 1
        used = min(self._count, len(self._gram))
        np.subtract(image.ravel(), last[0].ravel(), out=self._image_changes[place])
        change = np.subtract(residual.ravel(), last[1].ravel(), out=self._residual_changes[place])
        row = self._residual_changes[:used] @ change
        self._gram[place, :used] = self._gram[:used, place] = row
        # The residual moved by `change`, so its products with the older changes moved by `row`.
        self._products[:used] += row
        self._products[place] = change @ residual.ravel()
