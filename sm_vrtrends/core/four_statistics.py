"""The combined test's statistics: a fractional variance ratio and Johansen's likelihood ratio.

Samples have the shape (..., time, column); leading axes are a batch.
"""

from functools import lru_cache

import numpy as np

from .._typing import Array
from .eigenproblem import functionals
from .regressions.design import vecm_terms
from .regressions.reduced_rank import ReducedRank
from .summation import partial_sum
from .variance import gram, solve_lower, variance_factor

ORDER = 1.1
STATISTICS = ("VR trace", "VR max", "Johansen trace", "Johansen max")

# Up to this many dates, products with a triangular matrix are cheaper than an FFT.
_LONGEST_DENSE = 800
_BLOCK = 64


@lru_cache(maxsize=2)
def _summation(nobs: int) -> Array:
    """The upper triangular matrix that takes a row to its fractional partial sums."""
    return np.ascontiguousarray(partial_sum(np.eye(nobs), ORDER - 1).T)


def _fractional_sums(rows: Array) -> Array:
    """The partial sums of each row."""
    nobs = rows.shape[1]
    if nobs > _LONGEST_DENSE:
        return partial_sum(rows[..., None], ORDER - 1)[..., 0]
    sums, matrix = np.empty_like(rows), _summation(nobs)
    for start in range(0, nobs, _BLOCK):
        stop = start + _BLOCK
        np.matmul(rows[:, :stop], matrix[:stop, start:stop], out=sums[:, start:stop])
    return sums


def variance_ratios(samples: Array, regressors: Array) -> Array:
    """The eigenvalues ``n_T mu`` of VR(1.1,1), ascending, once ``regressors`` are removed."""
    series = samples.swapaxes(-1, -2)
    rows = series.reshape(-1, len(regressors))
    fitted = np.dot(rows @ regressors, regressors.T)
    rows = np.subtract(rows, fitted, out=fitted)
    left, right = (
        variance_factor(side.reshape(series.shape).swapaxes(-1, -2))[0]
        for side in (_fractional_sums(rows), rows)
    )
    # A sum of so low an order leaves the eigenvalues close together, so squaring loses nothing.
    return np.linalg.eigvalsh(gram(solve_lower(left, right))) * len(regressors) ** (2 * ORDER - 2)


def four_statistics(
    samples: Array,
    null_trends: int,
    lags: int,
    regressors: Array,
    terms: tuple[Array, Array] | None = None,
) -> Array:
    """The ``STATISTICS`` of the null of ``null_trends`` trends, on a new first axis.

    Large values reject. They do not change if the columns are mixed, or if multiples of the
    orthonormal ``regressors`` are added to them. ``terms`` is :func:`vecm_terms`, if it is at
    hand. Johansen's two are NaN where the regression is degenerate.
    """
    samples = np.ascontiguousarray(samples.swapaxes(-1, -2)).swapaxes(-1, -2)
    ratios = functionals(variance_ratios(samples, regressors)[..., :null_trends])
    regression = ReducedRank(samples, lags, *(terms or vecm_terms(regressors, lags)))
    return np.concatenate([ratios, regression.statistics[..., -null_trends]])
