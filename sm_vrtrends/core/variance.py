"""Unnormalised long-run variances and their triangular factors.

Series have the shape (..., time, column); leading axes are a batch.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._typing import Array, Indices
from .kernels import PLAIN, Window
from .summation import convolve

# Cholesky loses about eps / pivot, where the pivot is a column's unexplained share.
_ACCURATE_PIVOT = 1e-6
_DEPENDENT = 1e-13
# Past this bandwidth an FFT is cheaper than products with a banded matrix.
_WIDEST_BAND = 256
# From this many columns on, the products between columns cost more than filtering them.
_MANY_COLUMNS = 100


def gram(series: Array) -> Array:
    """``sum_t x_t x_t'``."""
    return series.swapaxes(-1, -2) @ series


def _band(taps: Array) -> Array:
    """The matrix that filters the last ``n`` of ``n + len(taps) - 1`` consecutive rows."""
    reach = len(taps) - 1
    rows = 8 if reach <= 8 else 16 if reach <= 64 else 32
    band = np.zeros((rows, rows + reach))
    for row in range(rows):
        band[row, row : row + len(taps)] = taps[::-1]
    return band


@lru_cache(maxsize=32)
def _lag_band(lags: Window) -> Array:
    return _band(np.append(0.0, lags.weights))


@lru_cache(maxsize=32)
def _root_band(lags: Window) -> tuple[Array, float]:
    """A filter ``g`` with ``sum_j g_j g_{j + s} = k(s / h)`` for ``s > 0``, and ``sum_j g_j^2``.

    The weight of lag 0 is raised until the window's spectrum is well above zero. The filter is
    then its causal square root, from the cepstrum, and is exact to rounding.
    """
    size = 256 << lags.bandwidth.bit_length()
    spectrum = 2 * np.fft.rfft(np.append(0.0, lags.weights), size).real
    centre = 0.2 * spectrum.max() - spectrum.min()
    cepstrum = np.fft.irfft(np.log(spectrum + centre))[: size // 2]
    cepstrum[0] /= 2
    taps = np.fft.irfft(np.exp(np.fft.rfft(cepstrum, size)))[: lags.bandwidth]
    return _band(taps), float(centre)


def _filtered(series: Array, band: Array, length: int) -> Array:
    """The first ``length`` rows of the filtered series, with zeros before it and after it."""
    *batch, nobs, width = series.shape
    rows, reach, count = len(band), band.shape[1] - len(band), -(-length // len(band))
    padded = np.empty((*batch, reach + count * rows, width))
    padded[..., :reach, :] = padded[..., reach + nobs :, :] = 0.0
    padded[..., reach : reach + nobs, :] = series
    *outer, step, item = padded.strides
    runs = np.ndarray(
        (*batch, count, rows + reach, width), float, padded, 0, (*outer, rows * step, step, item)
    )
    return (band @ runs).reshape(*batch, -1, width)[..., :length, :]


def _filtered_block(block: Array, band: Array) -> Array:
    """The whole of the filtered matrix. Only its two ends are padded, which saves a copy."""
    (nobs, width), rows = block.shape, len(band)
    reach = band.shape[1] - rows
    start, stop = -(-reach // rows) * rows, nobs // rows * rows
    if start >= stop:
        return _filtered(block, band, nobs + reach)
    result = np.empty((nobs + reach, width))
    runs = sliding_window_view(block, rows + reach, axis=0)[start - reach :: rows]
    np.matmul(band, runs.swapaxes(1, 2), out=result[start:stop].reshape(-1, rows, width))
    result[:start] = _filtered(block[:start], band, start)
    result[stop:] = _filtered(block[stop - reach :], band, nobs - stop + 2 * reach)[reach:]
    return result


def lagged_sum(series: Array, lags: Window) -> Array:
    """``sum_{s >= 1} k(s / h) x_{t - s}``, with zeros before the first row."""
    if len(lags.weights) > _WIDEST_BAND:
        return convolve(series, np.append(0.0, lags.weights))
    return _filtered(series, _lag_band(lags), series.shape[-2])


def autocovariance_sum(series: Array, lags: Window, skip: int = 0) -> Array:
    """``sum_{s != 0} k(s / h) Gamma_s``, over the pairs whose later row is not before ``skip``."""
    one_sided = series[..., skip:, :].swapaxes(-1, -2) @ lagged_sum(series, lags)[..., skip:, :]
    return one_sided + one_sided.swapaxes(-1, -2)


def moments(block: Array, skip: int, lags: Window) -> Array:
    """:func:`gram` and, unless plain, :func:`autocovariance_sum`, of the rows from ``skip`` on."""
    variance, reach = gram(block[skip:]), len(lags.weights)
    if lags == PLAIN:
        return variance[None]
    if block.shape[1] < _MANY_COLUMNS or reach > min(_WIDEST_BAND, len(block) // 8):
        return np.array([variance, autocovariance_sum(block, lags, skip)])
    # The Gram matrix of a filtered series costs half of a product of two different series.
    band, centre = _root_band(lags)
    weighted = gram(_filtered_block(block, band)[skip:])
    if skip:
        weighted -= gram(_filtered(block[:skip], band, skip + reach)[skip:])
    weighted -= centre * variance
    return np.array([variance, weighted])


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
