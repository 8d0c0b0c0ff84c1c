"""Autoregressions of stationary residuals, with their order chosen from the data.

Series have the shape (batch, time, column), and each member of the batch gets its own order.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices, Mask
from ..variance import gram

# Keeps the lags of an exactly periodic series from being singular.
_RIDGE = 1e-12


class Autoregression(NamedTuple):
    """``u_t = A u_{t-1} + sum_{0 < j < order} B_j (u_{t-j} - u_{t-j-1}) + e_t``."""

    order: Indices
    root: Array  # A, the sum of the coefficients on the levels' lags
    momentum: Array  # the sum of the B_j
    variance: Array  # of e_t
    root_se: Array  # of A's first entry, robust to heteroskedasticity


def largest_order(nobs: int, width: int = 1) -> int:
    """The most lags that are tried: ``nobs^(1/3)``, at most 12, with ten rows a coefficient."""
    return max(min(int(nobs ** (1 / 3)), 12, nobs // (10 * width)), 1)


def _lagged(series: Array, order: int) -> Array:
    """The regressors and then ``u_t``; differences before the first row count as zero."""
    batch, nobs, width = series.shape
    series = series.swapaxes(1, 2)
    steps = np.diff(series)
    lagged = np.zeros((batch, order + 1, width, nobs - 1))
    lagged[:, 0], lagged[:, -1] = series[..., :-1], series[..., 1:]
    for lag in range(1, order):
        lagged[:, lag, :, lag:] = steps[..., :-lag]
    return lagged.reshape(batch, -1, nobs - 1).swapaxes(1, 2)


def autoregression(
    series: Array, order: int | None = None, adjacent: Mask | None = None
) -> Autoregression:
    """Least squares without an intercept; without ``order``, Hannan and Quinn's criterion picks it.

    ``adjacent`` marks the pairs of neighbouring rows that are one period apart, and so are used.
    """
    batch, nobs, width = series.shape
    count = nobs - 1 if adjacent is None else int(adjacent.sum())
    most = largest_order(count, width) if order is None else order
    lagged = _lagged(series, most)
    if adjacent is not None and count < nobs - 1:
        lagged = lagged[:, adjacent]
    moments = gram(lagged)
    lower = np.linalg.cholesky(moments * (1 + _RIDGE * np.eye(moments.shape[-1])))
    whitener, effects = np.linalg.inv(lower[:, :-width, :-width]), lower[:, -width:]

    # The factor's last rows hold what each further lag explains, and then what none does.
    parts = gram(effects.reshape(batch, width, most + 1, width).transpose(0, 2, 3, 1))
    unexplained = parts[:, :0:-1].cumsum(axis=1)[:, ::-1]
    orders = np.full(batch, most)
    if order is None:
        penalty = 2 * np.log(np.log(count)) * width**2 * np.arange(most)
        orders = (count * np.linalg.slogdet(unexplained)[1] + penalty).argmin(axis=1) + 1
    whitener *= (np.arange(most * width) < width * orders[:, None])[..., None]
    coefficients = effects[..., :-width] @ whitener
    freedom = count - width * orders
    variance = unexplained[np.arange(batch), orders - 1] / freedom[:, None, None]

    past = lagged[..., :-width]
    errors = lagged[..., -width] - (past @ coefficients[:, 0, :, None])[..., 0]
    influence = (past @ gram(whitener)[..., :1])[..., 0]
    root_se = np.sqrt(((influence * errors) ** 2).sum(axis=1) * count / freedom)
    by_lag = coefficients.reshape(batch, width, most, width)
    return Autoregression(orders, by_lag[:, :, 0], by_lag[:, :, 1:].sum(axis=2), variance, root_se)


def autoregressive_variance(fit: Autoregression, nobs: int, n_smooth: int) -> Array:
    """The long-run variance ``(I - A)^-1 var(e) (I - A)^-T`` of residuals, for short samples.

    Each of the ``n_smooth`` regressors that change slowly, such as a constant or a trend, takes
    persistence out of residuals. So with ``m`` series each root ``a`` of ``A`` is raised by its
    bias in an AR(1), ``((m + 1) a + n_smooth (1 + a)) / nobs``, though by no more than half its
    distance from 1.

    The estimate varies like a Wishart matrix with ``1 / df = 2 (1 + a) / (nobs (1 - a))``. That
    makes its inverse, and so a Wald statistic, too large by ``1 + (m + 1) / df``; the estimate is
    raised by this factor.
    """
    width = fit.root.shape[-1]
    values, vectors = np.linalg.eig(fit.root) if width > 1 else (fit.root[:, 0], fit.root)
    real = values.real.clip(-1, 1 - 2 / nobs)
    bias = np.minimum(((width + 1) * real + n_smooth * (1 + real)) / nobs, (1 - real) / 2)
    noise = 1 + (width + 1) * 2 * (1 + real) / (nobs * (1 - real))
    gains = np.sqrt(noise) / (1 - real - bias - 1j * values.imag)
    gain = vectors * gains[:, None] @ np.linalg.inv(vectors) if width > 1 else gains[..., None]
    return gain.real @ fit.variance @ gain.real.swapaxes(1, 2)
