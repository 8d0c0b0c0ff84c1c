"""The variance ratio's distribution for a few random walks, at the sample's length, to 1e-13."""

from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.polynomial.chebyshev import chebval
from scipy.special import ndtr, ndtri

from .._typing import Array
from .operators import Design

PATH = Path(__file__).with_name("far_tail.npz")
ORDERS = (1.1, 2)
DET_ORDERS = (-1, 0, 1)
SIZES = (1, 2, 3)
SHORTEST = 30

#: The normal scores at which quantiles are kept: p-values from 0.9987 to 3e-14.
SCORES = np.linspace(-3, 7.5, 106)

_DRAWS = 40_000
_SEED = 20_100_155


@dataclass(frozen=True, eq=False)
class TailCurve:
    """Log quantiles at ``SCORES``, and beyond them in a straight line."""

    logs: Array
    #: If it was simulated for one sample: the relative standard errors of p = 0.05 and 1e-6.
    errors: tuple[float, float] | None = None

    def pvalues(self, statistics: Array) -> Array:
        """The probability of a value at least as large as each."""
        logs, span = self.logs, 10
        low, high = np.diff(logs[[0, span]]), np.diff(logs[[-1 - span, -1]])
        # The normal tail underflows before a score of 40.
        steps = 40 / (SCORES[span] - SCORES[0])
        knots = np.concatenate([logs[0] - steps * low, logs, logs[-1] + steps * high])
        scores = np.concatenate([[SCORES[0] - 40], SCORES, [SCORES[-1] + 40]])
        return np.asarray(ndtr(-np.interp(np.log(statistics), knots, scores)))


def simulate(
    regressors: Array, d_left: float, size: int, count: int, rng: np.random.Generator
) -> TailCurve:
    """The distribution for walks less their fit on the orthonormal ``regressors``."""
    from .tilting import walk_forms, weighted_draws

    statistics, weights = weighted_draws(walk_forms(regressors, d_left), size, count, rng)
    tail, total = weights.cumsum() - weights / 2, weights.sum()
    # The weights add up to 1 only on average. This mends that, and leaves the tail as it is.
    tail *= total ** (-tail / total)
    logs = np.interp(-SCORES, ndtri(tail), np.log(statistics))
    usual, far = (np.linalg.norm(weights[tail <= level]) / level for level in (0.05, 1e-6))
    return TailCurve(logs, (float(usual), float(far)))


def table_name(d_left: float, det_order: int, size: int) -> str:
    """The name of one family's coefficients in the shipped file."""
    return f"order{d_left:g}_det{det_order}_size{size}"


def shortness(nobs: Array | int) -> Array:
    """1 at ``SHORTEST``, down to -1 in the limit: the log quantiles are Chebyshev series in it."""
    return 2 * (SHORTEST + 40) / (np.asarray(nobs) + 40) - 1


@cache
def _table(name: str) -> Array:
    with np.load(PATH) as tables:
        return tables[name]


@lru_cache(maxsize=64)
def _simulated(design: Design, d_left: float, size: int) -> TailCurve:
    return simulate(design.regressors, d_left, size, _DRAWS, np.random.default_rng([_SEED, size]))


def tail_curve(regressors: Array, det_order: int, d_left: float, size: int) -> TailCurve:
    """The distribution of the trace of VR(``d_left``, 1) for ``size`` Gaussian random walks.

    ``regressors`` are the sample's orthonormal terms, with the polynomial of ``det_order``
    among them. Laws that are not shipped are simulated, with a fixed seed, and stay in memory.
    """
    nobs, n_terms = regressors.shape
    listed = d_left in ORDERS and det_order in DET_ORDERS and size in SIZES
    if listed and nobs >= SHORTEST and n_terms == det_order + 1:
        series = _table(table_name(d_left, det_order, size))
        # Close to the largest ratio that a short sample allows, neighbouring quantiles can cross.
        return TailCurve(np.sort(chebval(shortness(nobs), series.astype(float))))
    return _simulated(Design.of(regressors), d_left, size)
