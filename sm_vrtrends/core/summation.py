"""Partial sums of any order, along the time axis of (..., time, column) arrays."""

import numpy as np

from .._typing import Array


def convolve(series: Array, weights: Array) -> Array:
    """``sum_{s >= 0} weights[s] x_{t - s}``, with zeros before the first row."""
    nobs = series.shape[-2]
    size = 1 << (nobs + len(weights) - 2).bit_length()
    spectrum = np.fft.rfft(series, size, axis=-2) * np.fft.rfft(weights, size)[:, None]
    return np.fft.irfft(spectrum, size, axis=-2)[..., :nobs, :]


def partial_sum(series: Array, order: float) -> Array:
    """``(1 - L)^(-order) x_t`` for ``order >= 0``, with zeros before the first row.

    A whole order is that many cumulative sums. The fractional part ``f`` has the weights
    ``pi_0 = 1`` and ``pi_s = pi_{s - 1} (s - 1 + f) / s``.
    """
    whole, fraction = divmod(order, 1)
    if fraction:
        lags = np.arange(1, series.shape[-2])
        series = convolve(series, np.cumprod(np.append(1.0, (lags - 1 + fraction) / lags)))
    for _ in range(int(whole)):
        series = series.cumsum(axis=-2)
    return series
