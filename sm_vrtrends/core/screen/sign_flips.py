"""Placebo panels: the data's changes, with the sign turned in every other block of rows.

All series share the signs. That keeps volatility, jumps, cross-correlation and reversal within
a block, and destroys relations.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._typing import Array

#: A sign turns over in this many equal steps. At a sudden turn, noise in the levels is added
#: twice instead of being taken back, so placebos would wander more than the data, and be too
#: easy to beat.
RAMP = 3


def block_length(nobs: int) -> int:
    """The mean number of changes that share a sign."""
    return round(5 * nobs ** (1 / 3))


def weights(nobs: int, rng: np.random.Generator) -> Array:
    """What multiplies each of the ``nobs - 1`` changes: the mean of ``RAMP`` successive signs.

    Signs alternate, in blocks of a half to one and a half times the mean length. Independent
    signs would give some placebos few turns, and those would keep the data's relations.
    """
    block, count = block_length(nobs), nobs + RAMP - 2
    half, start = block // 2, rng.integers(2 * block)
    lengths = rng.integers(block - half, block + half + 1, (start + count) // (block - half) + 1)
    signs = np.repeat((-1.0) ** np.arange(len(lengths)), lengths)[start : start + count]
    return np.convolve(signs, np.ones(RAMP), "valid") / RAMP


class Panels(NamedTuple):
    """The placebos of ``series``, which are residuals on the orthonormal ``regressors``."""

    series: Array
    floor: Array  # a column no longer than this is rounding error
    regressors: Array

    def draw(self, count: int, rng: np.random.Generator) -> Iterator[Array]:
        """Panels that start where the series do, and are detrended as they were."""
        steps = np.asfortranarray(np.diff(self.series, axis=0, prepend=0))
        steps[:, np.linalg.norm(self.series, axis=0) <= self.floor] = 0.0
        for _ in range(count):
            panel = steps * np.append(1.0, weights(len(steps), rng))[:, None]
            np.cumsum(panel, axis=0, out=panel)
            panel -= (panel.T @ self.regressors @ self.regressors.T).T
            yield panel
