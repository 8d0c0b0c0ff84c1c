"""The statistics against literal formulas, and their invariances."""

import warnings

import literal
import mpmath
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import factors
from scipy import linalg
from statsmodels.tsa.stattools import kpss

import sm_vrtrends as vrt
from sm_vrtrends.core.kernels import Window
from sm_vrtrends.core.variance import long_run_variance
from sm_vrtrends.exceptions import IndefiniteVarianceWarning, ScaleWarning


def assert_literal(result, u, rtol=1e-8, **options):
    expected = [literal.statistics(u, null, **options) for null in result.null_trends]
    assert_allclose(np.c_[result.lr1, result.lr2], expected, rtol=rtol)


@pytest.mark.parametrize(
    "orders", [(2, 1), (2, 0), (1, 0), (3, 1), (3, 0), (4, 1), (1.3, 1), (1.5, 0)]
)
def test_every_pair_of_orders(orders):
    y = factors()
    # Only the statistics are compared, and a short bootstrap saves simulating unshipped laws.
    options = {} if orders in [(2, 1), (2, 0), (1, 0)] else {"n_boot": 99, "rng": 0}
    result = vrt.coint_vr(y, max_trends=2, orders=orders, **options)
    assert_literal(result, literal.detrend(y, 0), orders=orders)


@pytest.mark.parametrize("det_order", [-1, 0, 1, 2])
@pytest.mark.parametrize("inverse", [False, True])
def test_deterministic_terms(det_order, inverse):
    y = factors(neqs=4)
    result = (vrt.coint_inverse_vr if inverse else vrt.coint_vr)(y, det_order, max_trends=2)
    assert_literal(result, literal.detrend(y, det_order), inverse=inverse)


@pytest.mark.parametrize("kernel", literal.KERNELS)
@pytest.mark.parametrize(
    "options",
    [
        {"orders": (1, 0)},
        {"orders": (2, 0), "bw_left": 0, "bw_right": 2, "bw_extractor": 1},
        {"bw_left": 4, "bw_right": 3, "bw_extractor": 20},
        {"inverse": True, "bw_left": 5},
    ],
)
def test_kernels_and_bandwidths(kernel, options):
    y = np.random.default_rng(1).standard_normal((400, 5)).cumsum(axis=0)
    test = vrt.coint_inverse_vr if options.get("inverse") else vrt.coint_vr
    result = test(
        y, max_trends=3, kernel=kernel, **{k: v for k, v in options.items() if k != "inverse"}
    )
    assert_literal(result, literal.detrend(y, 0), kernel=kernel, **options)


@pytest.mark.parametrize("bandwidth", [2, 17, 18, 70, 300])
def test_long_run_variance_of_any_bandwidth(bandwidth):
    x = np.random.default_rng(0).standard_normal((2, 401, 3))
    expected = [literal.lrv(part, bandwidth) for part in x]
    assert_allclose(long_run_variance(x, Window("tukey-hanning", bandwidth)), expected, atol=1e-9)


def test_seasons_are_centred_dummies():
    y = factors(neqs=3) + np.tile([[9.0], [-4], [0], [-5]], (75, 3))
    dummies = np.eye(4)[np.arange(300) % 4, :3] - 0.25
    for det_order in (-1, 1):
        result = vrt.coint_vr(y, det_order, seasons=4)
        assert_literal(result, literal.detrend(y, det_order, dummies))


@pytest.mark.parametrize(("det_order", "regression"), [(0, "c"), (1, "ct")])
@pytest.mark.parametrize("lags", [0, 3, 12])
def test_one_series_is_kpss(det_order, regression, lags):
    y = factors(neqs=1, n_trends=1)[:, 0]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its p-value is off its table
        expected = kpss(y, regression, nlags=lags)
    result = vrt.coint_inverse_vr(y, det_order, kernel="bartlett", bw_right=lags + 1)
    assert_allclose(result.lr1, [expected[0]], rtol=1e-10)
    assert_allclose(result.cvt[0], [expected[3][k] for k in ("10%", "5%", "1%")], rtol=0.02)


def test_all_slack_gives_breitung_shintani_and_nyblom_harvey():
    y = factors(neqs=5)
    u, nobs = y - y.mean(axis=0), len(y)
    sums, changes = u.cumsum(axis=0), np.diff(u, axis=0)

    breitung = nobs**2 * linalg.eigh(u.T @ u, sums.T @ sums)[0].cumsum()
    assert_allclose(vrt.coint_vr(y, slack="all").lr1, breitung[::-1], rtol=1e-9)

    left, right = literal.lrv(u[1:], 6, "bartlett"), literal.lrv(changes, 4, "bartlett")
    shintani = (nobs - 1) * 6 * linalg.eigh(right, left)[0].cumsum()
    result = vrt.coint_vr(y, slack="all", orders=(1, 0), kernel="bartlett", bw_left=6, bw_right=4)
    assert_allclose(result.lr1, shintani[::-1], rtol=1e-9)

    spectrum = literal.lrv(u, 5, "bartlett") / nobs
    nyblom_harvey = linalg.eigh(sums.T @ sums / nobs**2, spectrum)[0].cumsum()
    result = vrt.coint_inverse_vr(y, slack="all", kernel="bartlett", bw_right=5)
    assert_allclose(result.lr1, nyblom_harvey[::-1], rtol=1e-9)


def all_tests(y, det_order=0, **options):
    smoothed = {"bw_extractor": 5, **options}
    tables = [
        vrt.coint_vr(y, det_order, **options),
        vrt.coint_vr(y, det_order, orders=(1, 0), **smoothed),
        vrt.coint_inverse_vr(y, det_order, **smoothed),
    ]
    return np.concatenate([values for table in tables for values in (table.lr1, table.lr2)])


@pytest.mark.parametrize("seed", range(8))
def test_all_slack_is_invariant_to_mixing(seed):
    rng = np.random.default_rng(seed)
    y = factors(seed=seed)
    left, right = np.linalg.qr(rng.standard_normal((2, 6, 6)))[0]
    mixing = left * np.logspace(0, -seed, 6) @ right * 10.0 ** rng.integers(-12, 13, 6)
    assert_allclose(all_tests(y @ mixing, slack="all"), all_tests(y, slack="all"), rtol=1e-6)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("shape", [(200, 7), (60, 150)])
def test_column_order_changes_nothing(seed, shape):
    y = factors(*shape, seed=seed)
    order = np.random.default_rng(seed).permutation(shape[1])
    assert_allclose(all_tests(y[:, order], max_trends=4), all_tests(y, max_trends=4), rtol=1e-8)
    first, second = (vrt.coint_vr(x, max_trends=4).evec for x in (y, y[:, order]))
    assert_allclose(second, first[order], atol=1e-8)
    assert (first[abs(first).argmax(axis=0), range(6)] > 0).all()


@pytest.mark.parametrize("scale", [1e12, 1e-12])
@pytest.mark.parametrize("shape", [(200, 5), (60, 150)])
def test_extreme_units_and_levels(scale, shape):
    y = factors(*shape)
    expected = all_tests(y, 1, max_trends=3)
    assert_allclose(all_tests(y * scale, 1, max_trends=3), expected, rtol=1e-8)
    # Near 1e12 a double has four decimals. The level must cost no digit beyond those.
    rounded = all_tests(y + 1e12 - 1e12, 1, max_trends=3)
    assert_allclose(all_tests(y + 1e12, 1, max_trends=3), rounded, rtol=1e-8)


@pytest.mark.parametrize("bandwidth", [0, 6])
def test_extractor_is_exact_when_units_differ_by_24_orders(bandwidth):
    y = factors(120, 6) * [1e-12, 1e6, 1, 1e12, 1e-6, 3]
    u = y - y.mean(axis=0)
    with mpmath.workdps(120):
        exact = np.array(mpmath.matrix(u.tolist()).tolist())
        vectors = mpmath.eigsy(mpmath.matrix(literal.lrv(exact, bandwidth).tolist()))[1]
        scores = (exact @ np.array(vectors.tolist())[:, ::-1]).astype(float)
    scores /= np.linalg.norm(scores, axis=0)
    with pytest.warns(ScaleWarning, match="standardize=True"):
        result = vrt.coint_vr(y, slack=1, bw_extractor=bandwidth)
    expected = [literal.statistics(scores[:, : null + 1], null)[0] for null in range(6, 0, -1)]
    assert_allclose(result.lr1, expected, rtol=1e-8)


def test_one_huge_column_does_not_hide_the_rest_of_wide_data():
    y = factors(60, 150)
    y[:, 0] *= 1e12
    with pytest.warns(ScaleWarning):
        result = vrt.coint_vr(y, max_trends=2)
    u = y - y.mean(axis=0)
    rest = literal.detrend(u[:, 1:], -1, u[:, :1] / 1e12)
    scores = np.c_[u[:, 0] / 1e12, linalg.svd(rest)[0][:, :3]]
    assert_allclose(result.lr1[0], literal.statistics(scores, 2)[0], rtol=1e-8)
    assert_allclose(np.cov((u @ result.evec).T, ddof=0), np.eye(4), atol=1e-8)


def test_more_series_than_observations():
    y = factors(200, 500)
    assert_literal(vrt.coint_vr(y, max_trends=5), literal.detrend(y, 0))
    inverse = vrt.coint_inverse_vr(y, max_trends=5, bw_extractor=6)
    assert_literal(inverse, literal.detrend(y, 0), inverse=True)
    assert vrt.CommonTrends(y).fit().n_trends == 2


@pytest.mark.parametrize("width", [7, 400])
def test_exactly_collinear_series(width):
    y = factors(neqs=4)
    embedding = np.linalg.qr(np.random.default_rng(0).standard_normal((width, 4)))[0]
    wide = y @ embedding.T + 100
    assert_allclose(all_tests(wide, max_trends=4), all_tests(y), rtol=1e-7)
    result = vrt.CommonTrends(wide).fit()
    assert (result.n_trends, result.rank, result.max_trends) == (2, width - 2, 4)
    assert "numerical rank is 4" in str(result.summary())


def test_indefinite_variance_is_redone_with_parzen():
    y = np.random.default_rng(0).standard_normal((100, 9))
    options = {"orders": (1, 0), "bw_right": 12, "max_trends": 7}
    assert linalg.eigvalsh(literal.lrv(np.diff(y, axis=0), 12))[0] < 0
    with pytest.warns(IndefiniteVarianceWarning, match="Parzen"):
        result = vrt.coint_vr(y, **options)
    assert result.to_frame().loc[7, "kernel"] == "parzen"
    assert_allclose(result.lr1[0], vrt.coint_vr(y, kernel="parzen", **options).lr1[0])
    assert (result.eig > 0).all()
    assert "Parzen" in str(result.summary())


def test_eigenvectors_solve_the_problem_most_stationary_first():
    y = factors(neqs=4)
    result = vrt.coint_vr(y)
    series = (y - y.mean(axis=0)) @ result.evec
    assert_allclose(series.T @ series / 300, np.eye(4), atol=1e-10)
    assert_allclose(300**2 * (series**2).sum(0) / (series.cumsum(0) ** 2).sum(0), result.eig)
    assert (np.diff(result.eig) < 0).all()


def test_curves_use_the_trapezoid_rule_and_an_orthonormal_basis():
    y, grid = factors(neqs=30), np.sort(np.random.default_rng(0).uniform(1, 9, 30))
    weights = np.array([np.sum(np.diff(grid) * (e[1:] + e[:-1]) / 2) for e in np.eye(30)])
    u = literal.detrend(y, 0) * np.sqrt(weights)
    assert_literal(vrt.coint_vr(y, grid=grid, max_trends=3), u)
    assert_literal(vrt.coint_vr(y, weights=weights, max_trends=3), u)
    assert_literal(vrt.coint_vr(y[:, ::-1], grid=grid[::-1], max_trends=3), u)

    unit = (grid - grid[0]) / np.ptp(grid)
    angles = 2 * np.pi * np.outer(unit, [1, 2, 3])
    designs = {
        "legendre": np.polynomial.legendre.legvander(2 * unit - 1, 6),
        "fourier": np.c_[np.ones(30), np.sin(angles), np.cos(angles)],
    }
    for name, design in designs.items():
        projected = u @ np.linalg.qr(np.sqrt(weights)[:, None] * design)[0]
        assert_literal(vrt.coint_vr(y, grid=grid, basis=name, n_basis=7), projected)
        assert_literal(vrt.coint_vr(y, grid=grid, basis=design), projected)
        assert_literal(vrt.coint_vr(pd.DataFrame(y, columns=grid), basis=design), projected)

    cubic = vrt.coint_vr(y, grid=grid, basis="legendre", n_basis=4)
    assert_allclose(vrt.coint_vr(y, grid=grid, basis="bspline", n_basis=4).lr1, cubic.lr1)
    assert_literal(vrt.coint_vr(y, grid=grid, basis="bspline", n_basis=30, max_trends=3), u)


def test_standardize_divides_by_the_deviation_of_the_differences():
    y = factors() * [1, 1e6, 1e-6, 5, 1, 1]
    scaled = literal.detrend(y / np.diff(y, axis=0).std(axis=0), 0)
    assert_literal(vrt.coint_vr(y, standardize=True), scaled)
