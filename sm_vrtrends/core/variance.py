"""Unnormalised long-run variances and their triangular factors.

Series have the shape (..., time, column); leading axes are a batch.
"""

from functools import lru_cache

import numpy as np

from .._typing import Array, Indices
from .kernels import PLAIN, Window
from .summation import convolve

# Cholesky loses about eps / pivot, where the pivot is a column's unexplained share.
_ACCURATE_PIVOT = 1e-6
_DEPENDENT = 1e-13
# Past this bandwidth an FFT is cheaper than products with a banded matrix.
_WIDEST_BAND = 256


def gram(series: Array) -> Array:
    """``sum_t x_t x_t'``."""
    return series.swapaxes(-1, -2) @ series


@lru_cache(maxsize=32)
def _band(lags: Window) -> Array:
    """The matrix that maps ``n + h - 1`` consecutive rows to the last ``n`` rows' lagged sums."""
    weights = lags.weights
    rows = 8 if len(weights) <= 8 else 16 if len(weights) <= 64 else 32
    band = np.zeros((rows, rows + len(weights)))
    for row in range(rows):
        band[row, row : row + len(weights)] = weights[::-1]
    return band


def lagged_sum(series: Array, lags: Window) -> Array:
    """``sum_{s >= 1} k(s / h) x_{t - s}``, with zeros before the first row."""
    reach = len(lags.weights)
    if reach > _WIDEST_BAND:
        return convolve(series, np.append(0.0, lags.weights))
    *batch, nobs, width = series.shape
    band = _band(lags)
    rows, count = len(band), -(-nobs // len(band))
    padded = np.empty((*batch, reach + count * rows, width))
    padded[..., :reach, :] = padded[..., reach + nobs :, :] = 0.0
    padded[..., reach : reach + nobs, :] = series
    *outer, step, item = padded.strides
    runs = np.ndarray(
        (*batch, count, rows + reach, width), float, padded, 0, (*outer, rows * step, step, item)
    )
    return (band @ runs).reshape(*batch, -1, width)[..., :nobs, :]


def autocovariance_sum(series: Array, lags: Window, skip: int = 0) -> Array:
    """``sum_{s != 0} k(s / h) Gamma_s``, over the pairs whose later row is not before ``skip``."""
    one_sided = series[..., skip:, :].swapaxes(-1, -2) @ lagged_sum(series, lags)[..., skip:, :]
    return one_sided + one_sided.swapaxes(-1, -2)


def long_run_variance(series: Array, lags: Window) -> Array:
    """``sum_s k(s / h) Gamma_s`` with ``Gamma_s = sum_t x_t x_{t - s}'``."""
    if lags == PLAIN:
        return gram(series)
    return gram(series) + autocovariance_sum(series, lags)


def variance_factor(series: Array, lags: Window = PLAIN) -> tuple[Array, Indices | int]:
    """The lower Cholesky factor of the long-run variance, and how many of its rows exist.

    A leading block of the factor belongs to the leading columns of ``series``. The count
    is the size of the largest leading block that is positive definite; later rows are
    placeholders.
    """
    variance = long_run_variance(series, lags)
    try:
        factor = np.linalg.cholesky(variance)
        pivots = factor.diagonal(0, -1, -2) ** 2 / variance.diagonal(0, -1, -2)
        if pivots.min() > _ACCURATE_PIVOT:
            return factor, series.shape[-1]
    except np.linalg.LinAlgError:
        pass
    return _orthogonalised_factor(series, lags)


def _orthogonalised_factor(series: Array, lags: Window) -> tuple[Array, Indices]:
    """:func:`variance_factor` by way of QR, which does not square the condition number."""
    width = series.shape[-1]
    basis, upper = np.linalg.qr(series)
    valid = abs(upper.diagonal(0, -1, -2)) > _DEPENDENT * np.linalg.norm(upper, axis=-2)
    rest = long_run_variance(basis, lags)
    inner = np.zeros_like(rest)
    for j in range(width):
        valid[..., j:] &= valid[..., j, None] & (rest[..., j, j, None] > _DEPENDENT)
        column = np.where(valid[..., j, None], rest[..., j:, j], 0.0)
        column = column / np.sqrt(np.maximum(column[..., :1], _DEPENDENT))
        inner[..., j:, j] = column
        rest[..., j:, j:] -= column[..., :, None] * column[..., None, :]
    factor = np.where(valid[..., None], upper.swapaxes(-1, -2) @ inner, np.eye(width))
    return factor, valid.sum(axis=-1)


def upper_factor(matrix: Array) -> Array:
    """A triangular ``r`` with ``r' r = matrix' matrix``."""
    return np.asarray(np.linalg.qr(matrix, mode="r"))


def solve_lower(lower: Array, right: Array) -> Array:
    """``lower^-1 right`` by forward substitution, for a batch too."""
    # Reversed, the matrix is upper triangular, so the LU solver never swaps rows.
    return np.linalg.solve(lower[..., ::-1, ::-1], right[..., ::-1, :])[..., ::-1, :]
