"""Confidence bounds for the autoregressive root of a regression's residuals.

Least squares understates a root, the more so the nearer it is to 1 and the more regressors were
fitted. So the t-statistic of the root is simulated for AR(1) errors on a grid of true roots, after
a regression on the very same regressors, and the test is inverted. At each root the statistic
is close to normal, so its mean and standard deviation are all that is kept.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._pickles import stored
from .._typing import Array

_STEPS = 200  # longer samples are averaged down to this length
_DRAWS = 1_000
_BISECTIONS = 40


def _information(root: Array, nobs: int) -> Array:
    """The number of independent observations that an AR(1) is worth: 0 at a unit root."""
    return nobs * (1 - root) / np.maximum(1 + root, 1e-12)


@lru_cache(maxsize=2)
def _paths(steps: int) -> tuple[Array, Array, Array, Array]:
    """The roots; root x time x draw errors; and their sums of squares and of lagged products."""
    worth = np.append(0, np.geomspace(0.5, steps, 10))
    roots = (steps - worth) / (steps + worth)
    shocks = np.random.default_rng(0).standard_normal((steps, _DRAWS))
    paths = np.empty((len(roots), steps, _DRAWS))
    paths[:, 0] = np.append(0, (1 - roots[1:] ** 2) ** -0.5)[:, None] * shocks[0]
    for step in range(1, steps):
        paths[:, step] = roots[:, None] * paths[:, step - 1] + shocks[step]
    return roots, paths, (paths**2).sum(axis=1), (paths[:, 1:] * paths[:, :-1]).sum(axis=1)


def _shortened(basis: Array, steps: int) -> Array:
    """Sums over equal stretches. Slow columns keep their length, and fast ones fade."""
    nobs = len(basis)
    sums = np.vstack([np.zeros(basis.shape[1]), basis.cumsum(axis=0), basis.sum(axis=0)])
    edges = np.linspace(0, nobs, steps + 1)
    whole = edges.astype(np.intp)
    at_edges = sums[whole] + (edges - whole)[:, None] * (sums[whole + 1] - sums[whole])
    return np.diff(at_edges, axis=0) * (steps / nobs) ** 0.5


@stored
class RootLaw(NamedTuple):
    """The mean and standard deviation of a root's t-statistic, by the true root."""

    nobs: int
    nodes: Array  # 1 / sqrt(1 + information), ascending; the moments are nearly linear in it
    mean: Array
    sd: Array

    def bound(self, root: Array, se: Array, momentum: Array, score: float) -> Array:
        """The true root at which an estimate lies ``score`` standard deviations above its mean.

        The result is between 0 and 1. A score of 0 gives the median-unbiased estimate.
        ``momentum`` is the sum of the coefficients on lagged differences, which speed up
        reversion by ``1 / (1 - momentum)``.
        """

        def too_low(true: Array) -> Array:
            worth = _information(true, self.nobs) / np.maximum(1 - momentum, 1e-3)
            node = (1 + worth) ** -0.5
            expected = np.interp(node, self.nodes, self.mean + score * self.sd)
            return np.asarray(root - true >= se * expected)

        low, high = np.zeros_like(root), np.ones_like(root)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            below = too_low(middle)
            low, high = np.where(below, middle, low), np.where(below, high, middle)
        return np.where(too_low(np.ones_like(root)), 1.0, low)


def root_law(basis: Array) -> RootLaw:
    """The law for the residuals of a regression on these orthonormal columns."""
    steps = min(len(basis), _STEPS)
    roots, paths, squares, products = _paths(steps)
    short = _shortened(basis, steps)
    # The residuals are paths - short @ fit; their sums follow without forming them.
    fit = short.T @ paths
    neighbours = np.zeros_like(short)
    neighbours[1:] += short[:-1]
    neighbours[:-1] += short[1:]
    squares = squares + (fit * (short.T @ short @ fit - 2 * fit)).sum(axis=1)
    products = products + (fit * (short[1:].T @ short[:-1] @ fit - neighbours.T @ paths)).sum(
        axis=1
    )
    first, last = (paths[:, row] - short[row] @ fit for row in (0, -1))
    past, present = squares - last**2, squares - first**2
    estimate = products / past
    se = np.sqrt((present / past - estimate**2) / (steps - 2))
    statistic = ((estimate - roots[:, None]) / se)[::-1]
    nodes = (1 + _information(roots[::-1], steps)) ** -0.5
    mean, sd = statistic.mean(axis=1), statistic.std(axis=1)
    return RootLaw(len(basis), np.append(0, nodes), np.append(0, mean), np.append(1, sd))
