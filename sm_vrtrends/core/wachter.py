"""The canonical correlations between the levels and the differences of many random walks."""

from typing import NamedTuple

import numpy as np

from .._typing import Array
from .regressions.reduced_rank import ReducedRank


def cyclic_regression(levels: Array, lags: int) -> ReducedRank:
    """Bykhovskaya and Gorin's regression of ``x_0, ..., x_T``, of shape (..., time, series).

    Less the line through their two ends, the series close into a loop. Johansen's regression
    with a free constant then runs once around it, so that lags cost no observation.
    """
    steps = levels.shape[-2] - 1
    line = np.arange(steps)[:, None] / steps * (levels[..., -1:, :] - levels[..., :1, :])
    loop = (levels[..., :-1, :] - line)[..., np.arange(-lags, steps + 1) % steps, :]
    return ReducedRank(loop, lags, free=np.ones((loop.shape[-2], 1)))


class Wachter(NamedTuple):
    """Where the squared correlations lie if there is no cointegration."""

    neqs: int
    steps: int  # T
    lags: int  # lagged differences

    @property
    def spare(self) -> float:
        """``b = T / p - k``, with ``k`` the VAR's order. It must exceed 1; ``a`` is 2."""
        return self.steps / self.neqs - self.lags - 1

    @property
    def edges(self) -> tuple[float, float]:
        """``(sqrt(a (a + b - 1)) -+ sqrt(b))^2 / (a + b)^2``."""
        b = self.spare
        lower, upper = (
            ((2 * b + 2) ** 0.5 + sign * b**0.5) ** 2 / (2 + b) ** 2 for sign in (-1, 1)
        )
        return lower, upper

    def density(self, points: Array) -> Array:
        """``(a + b) sqrt((upper - l) (l - lower)) / (2 pi l (1 - l))``, for ``0 < l < 1``."""
        lower, upper = self.edges
        height = np.sqrt(np.maximum((upper - points) * (points - lower), 0))
        return (2 + self.spare) * height / (2 * np.pi * points * (1 - points))

    def statistics(self, eigenvalues: Array) -> Array:
        """``sum_{i <= r} ln(1 - l_i)`` for each ``r``, centred and scaled to its Airy limit."""
        lower, upper = self.edges
        cube = (2 * upper / (2 + self.spare) / self.neqs) ** 2 / (1 - upper) / (upper - lower)
        excess = np.log1p(-upper) - np.log1p(-eigenvalues)
        return np.asarray(excess.cumsum(axis=-1) / cube ** (1 / 3))
