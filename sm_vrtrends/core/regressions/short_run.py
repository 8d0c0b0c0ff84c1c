"""Choose the short-run dynamics of a VECM: lagged differences, and one moving-average term.

A trend that is seen through noise has differences with a negative moving average. Lags
approach that slowly, at K^2 parameters each; the term ``e_t + theta e_{t-1}``, with one
``theta`` for all series, takes one. It is removed by filtering, which keeps every relation.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..summation import convolve
from .design import has_constant, vecm_terms
from .reduced_rank import ReducedRank, span

#: Nearer to -1 the term would cancel a unit root, and make white noise pass for a trend.
LOWEST_THETA = -0.8
#: From here on that can happen in a short sample.
STRONG_THETA = -0.5
_MEMORY = 200  # the filter's weights are below 1e-19 from here on
_ROWS_PER_PARAMETER = 5
_LEVEL = 0.05


class Dynamics(NamedTuple):
    """The choice, with the series and the orthonormal regressors less their moving average."""

    lags: int
    most_lags: int  # that were considered
    theta: float
    series: Array
    regressors: Array
    root: float = 0.0  # of the noise, which was filtered out with the moving average


def lag_limit(nobs: int, size: int) -> int:
    """The most lags: ``T^(1/3)``, held between 6 and 12, if each has 5 rows for each series."""
    return min(max(6, min(12, int(nobs ** (1 / 3)))), nobs // (_ROWS_PER_PARAMETER * size))


def filter_weights(theta: float, root: float, nobs: int) -> Array:
    """Those of ``(1 - root L) / (1 + theta L)``."""
    return np.convolve((-theta) ** np.arange(min(_MEMORY, nobs)), [1, -root])


def filtered(series: Array, regressors: Array, theta: float, root: float) -> tuple[Array, Array]:
    """Both times ``(1 - root L) / (1 + theta L)``.

    With a constant, they are taken to have always been at row 0.
    """
    both = np.hstack([series, regressors])
    origin = both[0] * has_constant(regressors)
    weights = filter_weights(theta, root, len(series))
    both = convolve(both - origin, weights) + origin * (1 - root) / (1 + theta)
    return both[:, : series.shape[1]], span(both[:, series.shape[1] :])


def _regression(series: Array, regressors: Array, lags: int) -> ReducedRank:
    return ReducedRank(series, lags, *vecm_terms(regressors, lags))


def _theta(series: Array, regressors: Array, rank: int, root: float) -> float:
    """The estimate of ``theta`` at ``rank`` in the model without lags, to two decimals; or 0."""
    from scipy.optimize import minimize_scalar

    def loss(theta: float) -> float:
        regression = _regression(*filtered(series, regressors, theta, root), 0)
        value = regression.nobs * regression.criterion("aic")[0] + regression.statistics[0, rank]
        return float(np.nan_to_num(value, nan=1e100))

    if loss(-0.02) <= loss(-0.1):
        return 0.0
    best = minimize_scalar(loss, bounds=(LOWEST_THETA, 0), options={"xatol": 0.01})
    return round(float(best.x), 2)


def _losses(regression: ReducedRank) -> Array:
    """``n`` times the corrected AIC by lag, with the first lag's price cut to a 5% test's.

    In a large system the AIC is far stricter than that test, and leaving out a first lag that
    is needed invents relations.
    """
    from scipy.special import chdtri

    nobs, size = regression.nobs, regression.neqs
    losses = regression.criterion("aicc")
    if regression.lags and np.isfinite(losses[1]):
        spare = nobs - regression.n_regressors + size * (regression.lags - 1)
        price = np.diff(regression.penalty("aicc")[:2])[0]
        losses[0] += max(0, price - chdtri(size**2, _LEVEL) / (spare - 0.5))  # Bartlett's factor
    return nobs * losses


def _null_loss(dynamics: Dynamics, losses: Array, rank: int) -> float:
    """The loss at the chosen lags, with ``rank`` imposed."""
    regression = _regression(dynamics.series, dynamics.regressors, dynamics.lags)
    return float(losses[dynamics.lags] + regression.statistics[0, rank])


def choose_dynamics(
    series: Array, regressors: Array, null_trends: int, noise_root: float = 0.0
) -> Dynamics | None:
    """The dynamics for a test of ``null_trends``; None if the regression is degenerate.

    The lags are chosen at full rank, and ``theta`` under the null: at full rank a weak trend
    passes for a stationary series without one. ``theta`` must pass a 5% likelihood-ratio test,
    and beside lags it costs as much as one more lag. It is also tried on series that are rid of
    the noise's AR(1) coefficient ``noise_root``. The choice does not change if they are mixed.
    """
    from scipy.special import chdtri

    nobs, size = series.shape
    most, rank = lag_limit(nobs - regressors.shape[1] + 1, size), size - null_trends
    regression = _regression(series, regressors, most)
    while most and np.isinf(regression.penalty("aicc")[-1]):  # each lag brings its own terms
        most -= 1
        regression = _regression(series, regressors, most)
    if regression.degenerate:
        return None
    losses = _losses(regression)
    best = Dynamics(int(losses.argmin()), most, 0.0, series, regressors)
    if not most:  # so short a sample is overfitted, and any filter seems to help
        return best
    least = _null_loss(best, losses, rank)
    for root in dict.fromkeys([0.0, noise_root]):
        theta = _theta(series, regressors, rank, root)
        if not theta:
            continue
        pair = filtered(series, regressors, theta, root)
        losses = _losses(_regression(*pair, most)) + chdtri(1, _LEVEL)
        losses[1:] += 2 * size**2
        other = Dynamics(int(losses.argmin()), most, theta, *pair, root)
        loss = _null_loss(other, losses, rank)
        if loss < least:
            best, least = other, loss
    return best
