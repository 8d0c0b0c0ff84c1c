"""Choose the short-run dynamics of a VECM: lagged differences, and one moving-average term.

A trend that is seen through noise has differences with a negative moving average. Lags
approach that slowly, at K^2 parameters each; the term ``e_t + theta e_{t-1}``, with one
``theta`` for all series, takes one. It is removed by filtering, which keeps every relation.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..four_statistics import has_constant, vecm_terms
from ..summation import convolve
from ..variance import gram
from .reduced_rank import ReducedRank, span

#: Nearer to -1 the term would cancel a unit root, and make white noise pass for a trend.
LOWEST_THETA = -0.8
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


def lag_limit(nobs: int, size: int) -> int:
    """The most lags: ``T^(1/3)``, held between 6 and 12, if each has 5 rows for each series."""
    return min(max(6, min(12, int(nobs ** (1 / 3)))), nobs // (_ROWS_PER_PARAMETER * size))


def _filtered(series: Array, regressors: Array, theta: float) -> tuple[Array, Array]:
    """Both divided by ``1 + theta L``; with a constant, as if they had always been at row 0."""
    both = np.hstack([series, regressors])
    origin = both[0] * has_constant(regressors)
    weights = (-theta) ** np.arange(min(_MEMORY, len(series)))
    both = convolve(both - origin, weights) + origin / (1 + theta)
    return both[:, : series.shape[1]], span(both[:, series.shape[1] :])


def _regression(series: Array, regressors: Array, lags: int) -> ReducedRank:
    return ReducedRank(series, lags, *vecm_terms(regressors, lags))


def _theta(series: Array, regressors: Array) -> float:
    """The estimate of ``theta`` in the model without lags, to two decimals; or 0."""
    from scipy.optimize import minimize_scalar

    def loss(theta: float) -> float:
        value = _regression(*_filtered(series, regressors, theta), 0).criterion("aic")[0]
        return float(np.nan_to_num(value, nan=1e100))

    if loss(-0.02) <= loss(-0.04):
        return 0.0
    best = minimize_scalar(loss, bounds=(LOWEST_THETA, 0), options={"xatol": 0.01})
    theta = round(float(best.x), 2)
    # Filtered walks are so smooth that a short regression on their levels overfits, and seems
    # to gain. A real moving average also makes the differences alone smaller.
    pairs = (series, regressors), _filtered(series, regressors, theta)
    before, after = (
        np.linalg.slogdet(gram(_regression(*pair, 0).fit(0).residuals))[1] for pair in pairs
    )
    return theta if after < before else 0.0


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


def choose_dynamics(series: Array, regressors: Array) -> Dynamics | None:
    """The dynamics with the least loss at full rank; None if the regression is degenerate.

    ``theta`` is priced as one parameter, plus ``4 K theta^2``. White noise fits any ``theta``
    with a root that cancels it, and gains more than that by chance in about one sample of twenty.
    Beside lags it costs as much as one more lag. The choice does not change if the series are
    mixed.
    """
    nobs, size = series.shape
    most = lag_limit(nobs - regressors.shape[1] + 1, size)
    regression = _regression(series, regressors, most)
    while most and np.isinf(regression.penalty("aicc")[-1]):  # each lag brings its own terms
        most -= 1
        regression = _regression(series, regressors, most)
    if regression.degenerate:
        return None
    losses = _losses(regression)
    # A sample with no room for a lag is so overfitted that any filter seems to help.
    if most and (theta := _theta(series, regressors)):
        filtered = _filtered(series, regressors, theta)
        others = _losses(_regression(*filtered, most)) + 2 + 4 * size * theta**2
        others[1:] += 2 * size**2
        if others.min() < losses.min():
            return Dynamics(int(others.argmin()), most, theta, *filtered)
    return Dynamics(int(losses.argmin()), most, 0.0, series, regressors)
