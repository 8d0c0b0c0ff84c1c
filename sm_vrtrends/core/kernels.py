"""Kernels and bandwidths of long-run variances."""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._typing import Array, Indices


class _Kernel(NamedTuple):
    function: Callable[[Array], Array]  # k(x) on [0, 1)
    exponent: int  # q, the order of 1 - k(x) at zero
    curvature: float  # the limit of (1 - k(x)) / x^q
    square_integral: float  # of k^2 over [-1, 1]


def _parzen(x: Array) -> Array:
    return np.where(x <= 0.5, 1 - 6 * x**2 + 6 * x**3, 2 * (1 - x) ** 3)


KERNELS = {
    "tukey-hanning": _Kernel(lambda x: (1 + np.cos(np.pi * x)) / 2, 2, np.pi**2 / 4, 3 / 4),
    "parzen": _Kernel(_parzen, 2, 6.0, 151 / 280),
    "epanechnikov": _Kernel(lambda x: 1 - x**2, 2, 1.0, 16 / 15),
    "quartic": _Kernel(lambda x: (1 - x**2) ** 2, 2, 2.0, 256 / 315),
    "bartlett": _Kernel(lambda x: 1 - x, 1, 1.0, 2 / 3),
}

#: The kernel that takes over when another gives an indefinite matrix; its own never are.
DEFINITE_KERNEL = "parzen"


class Window(NamedTuple):
    """A kernel and its bandwidth ``h``. With ``h <= 1`` it gives the plain variance."""

    kernel: str
    bandwidth: int

    @property
    def weights(self) -> Array:
        """The weights ``k(s / h)`` of the lags ``s = 1, ..., h - 1``."""
        return _weights(self)[0]

    @property
    def total(self) -> float:
        """The sum of the weights over all lags, negative ones and zero included."""
        return _weights(self)[1]


PLAIN = Window("", 0)


def window(kernel: str, bandwidth: int) -> Window:
    """A window, with one representative for all that give the plain variance."""
    return PLAIN if bandwidth <= 1 else Window(kernel, bandwidth)


@lru_cache(maxsize=256)
def _weights(lags: Window) -> tuple[Array, float]:
    kernel, bandwidth = lags
    if bandwidth <= 1:
        return np.empty(0), 1.0
    weights = KERNELS[kernel].function(np.arange(1, bandwidth) / bandwidth)
    return weights, 1 + 2 * float(weights.sum())


def power_bandwidth(nobs: int, root: int) -> int:
    """``[nobs^(1 / root)]``, rounded to the nearest integer."""
    return int(nobs ** (1 / root) + 0.5)


def andrews_bandwidth(series: Array, kernel: str) -> Indices:
    """Andrews' (1991) bandwidth for ``series`` of shape (..., time, column).

    Each column gets an AR(1) without intercept and unit weight. The bandwidth is
    ``[c (alpha(q) n)^(1 / (2q + 1))]``, at most ``n``.
    """
    _, q, curvature, square_integral = KERNELS[kernel]
    rate = 1 / (2 * q + 1)
    constant = round((q * curvature**2 / square_integral) ** rate, 4)  # as Andrews prints it

    nobs = series.shape[-2]
    past, present = series[..., :-1, :], series[..., 1:, :]
    tiny = np.finfo(float).tiny
    cross = np.einsum("...tk,...tk->...k", past, present)
    rho = cross / np.maximum(np.einsum("...tk,...tk->...k", past, past), tiny)
    variance = np.einsum("...tk,...tk->...k", present, present) - rho * cross
    # Only relative variances matter, and their squares could overflow.
    variance = np.maximum(variance, tiny)
    variance /= variance.max(axis=-1, keepdims=True)

    below, above = np.maximum(abs(1 - rho), 1e-8), np.maximum(abs(1 + rho), 1e-8)
    spectrum = variance**2 / below**4
    slope = 2 * rho / (below**2 if q == 2 else below * above)
    alpha = (spectrum * slope**2).sum(axis=-1) / spectrum.sum(axis=-1)
    return np.minimum(constant * (alpha * nobs) ** rate + 0.5, nobs).astype(np.intp)
