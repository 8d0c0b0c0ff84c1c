"""Autoregressions and dynamic OLS, against statsmodels and literal formulas."""

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.regression.linear_model import OLS

from sm_vrtrends.core.regressions.autoregression import autoregression, autoregressive_variance
from sm_vrtrends.core.regressions.dynamic_ols import ShiftSearch


def filtered(coefficients, nobs, seed=0):
    shocks = np.random.default_rng(seed).standard_normal(nobs)
    return lfilter([1], [1, *-np.array(coefficients)], shocks)


@pytest.mark.parametrize("holes", [False, True])
def test_root_and_its_standard_error_are_those_of_ols(holes):
    u = filtered([0.5, 0.3], 300)
    steps = np.append([0, 0], np.diff(u))
    used = np.arange(299) % 7 > 0 if holes else np.ones(299, bool)
    design = np.column_stack([u[:-1], steps[1:-1], steps[:-2]])
    expected = OLS(u[1:][used], design[used]).fit(cov_type="HC1")
    fit = autoregression(u[None, :, None], 3, used)
    found = fit.root, fit.root_se, fit.momentum, fit.variance
    wanted = expected.params[0], expected.bse[0], expected.params[1:].sum(), expected.scale
    np.testing.assert_allclose([value.item() for value in found], wanted, rtol=1e-8)


def test_each_series_gets_its_own_order():
    batch = np.array([filtered([0.5], 5000), filtered([0.3, 0.2, 0.3], 5000)])[..., None]
    fit = autoregression(batch)
    assert fit.order.tolist() == [1, 3]
    for i, order in enumerate(fit.order):
        alone = autoregression(batch[i : i + 1], order)
        np.testing.assert_allclose(fit.root[i], alone.root[0])
        np.testing.assert_allclose(fit.root_se[i], alone.root_se[0])


def test_long_run_variance_of_a_var_with_complex_roots():
    transition = np.array([[0.5, -0.4], [0.3, 0.6]])
    series = np.random.default_rng(0).standard_normal((50_000, 2))
    for t in range(1, len(series)):
        series[t] += transition @ series[t - 1]
    gain = np.linalg.inv(np.eye(2) - transition)
    found = autoregressive_variance(autoregression(series[None]), len(series), 1)[0]
    np.testing.assert_allclose(found, gain @ gain.T, atol=0.1)


def test_search_gives_the_criterion_of_each_regression():
    rng = np.random.default_rng(0)
    levels, series = rng.standard_normal((120, 2)).cumsum(axis=0), rng.standard_normal((120, 3))
    constant, rows = np.full((120, 1), 120**-0.5), np.arange(4, 118)
    expected = np.empty((3, 4))
    for leads, lags in np.ndindex(expected.shape):
        steps = [levels[rows + s] - levels[rows + s - 1] for s in range(-lags, leads + 1)]
        design = np.hstack([constant[rows], levels[rows], *steps])
        squares, size = np.linalg.lstsq(design, series[rows], rcond=None)[1], design.shape[1]
        expected[leads, lags] = (np.log(squares) + np.log(len(rows)) * size / len(rows)).sum()
    found = ShiftSearch(levels, constant, 2, 3).criteria(series)
    np.testing.assert_allclose(found - found[0, 0], expected - expected[0, 0], atol=1e-9)
