"""The laws of Johansen's standard cases, with and without breaks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa.coint_tables import c_sja, c_sjt

import sm_vrtrends as vrt
from sm_vrtrends.distributions.cases import extra_drifts, johansen_law
from sm_vrtrends.distributions.laws import sampler

NOBS = 300
TIME = np.arange(NOBS, dtype=float)[:, None]
ONE, NONE = TIME**0, TIME[:, :0]
STEP, RAMP = 1.0 * (TIME >= 100), np.maximum(TIME - 100, 0)


@pytest.mark.parametrize(("case", "det_order"), [("n", -1), ("co", 0), ("colo", 1)])
def test_statsmodels_tables(case, det_order):
    for count in range(1, 13):
        for functional, table in (("trace", c_sjt), ("maxeig", c_sja)):
            ours = vrt.critical_values("johansen", count, functional=functional, deterministic=case)
            assert_allclose(ours, table(count, det_order), rtol=0.01)


@pytest.mark.parametrize(
    ("case", "functional", "published"),
    [
        ("ci", "trace", {1: 9.1645, 2: 20.262, 5: 76.973, 8: 169.60, 12: 348.98}),
        ("ci", "maxeig", {2: 15.892, 3: 22.300, 5: 34.806}),
        ("coli", "trace", {1: 12.518, 2: 25.872, 5: 88.804, 8: 187.47, 12: 374.91}),
        ("coli", "maxeig", {2: 19.387, 3: 25.823, 5: 38.331}),
    ],
)
def test_restricted_cases(case, functional, published):
    # The 5% values of MacKinnon, Haug and Michelis (1999), which statsmodels has not.
    options = {"signif": 0.05, "functional": functional, "deterministic": case}
    for count, value in published.items():
        assert vrt.critical_values("johansen", count, **options) == pytest.approx(value, rel=0.005)


@pytest.mark.parametrize("case", ["co", "colo"])
def test_one_drifting_trend_is_chi_square(case):
    values = stats.chi2.isf([0.9, 0.5, 0.1, 0.05, 0.01, 0.001], 1)
    ours = vrt.pvalue(values, "johansen", 1, deterministic=case)
    assert_allclose(ours, stats.chi2.sf(values, 1), rtol=0.05)


def test_gretl_pvalues():
    # The Danish money data and the Canadian labour data, as gretl reports them.
    ours = [
        vrt.pvalue(49.14, "johansen", 4, deterministic="ci"),
        vrt.pvalue(49.14 - 19.06, "johansen", 4, deterministic="ci", functional="maxeig"),
        vrt.pvalue(84.92, "johansen", 4, deterministic="coli"),
    ]
    assert_allclose(ours, [0.128, 0.029, 0.0002], atol=0.005)


def traces(rng, count, n_trends, restricted, free):
    """``n`` times the squared canonical correlations' sum, on walks that the free terms drive."""
    steps = rng.standard_normal((count, NOBS, n_trends))
    steps += (
        30 * (free / np.linalg.norm(free, axis=0) * NOBS**0.5) @ np.eye(free.shape[1], n_trends)
    )
    levels = np.concatenate([steps.cumsum(axis=1) - steps, np.tile(restricted, (count, 1, 1))], 2)
    basis = np.linalg.qr(free)[0]
    first, second = (np.linalg.qr(x - basis @ (basis.T @ x))[0] for x in (steps, levels))
    squares = np.linalg.svd(first.swapaxes(1, 2) @ second, compute_uv=False) ** 2
    return -(NOBS - 2 * n_trends - free.shape[1]) * np.log1p(-squares).sum(axis=1)


@pytest.mark.parametrize(
    ("case", "n_trends", "restricted", "free", "all_restricted", "all_free", "extra"),
    [
        ("ci", 2, None, None, [ONE], [NONE], 0),
        ("coli", 3, None, None, [TIME], [ONE], 0),
        ("ci", 2, STEP, None, [ONE, STEP], [NONE], 0),
        ("co", 2, STEP, None, [STEP], [ONE], 0),
        ("coli", 2, RAMP, STEP, [TIME, RAMP], [ONE, STEP], 0),
        ("co", 3, None, STEP, [NONE], [ONE, STEP], 1),
        ("co", 1, None, STEP, [NONE], [ONE, STEP], 1),
        ("n", 2, None, STEP, [NONE], [STEP], 1),
    ],
)
def test_against_the_regression(case, n_trends, restricted, free, all_restricted, all_free, extra):
    law, rng = johansen_law(case, n_trends, restricted, free), np.random.default_rng(0)
    assert extra_drifts(law) == extra
    ours = sampler(law).draw(rng, 8000)[0, 0]
    theirs = traces(rng, 2000, n_trends, np.hstack(all_restricted), np.hstack(all_free))
    assert 0.03 < np.mean(theirs > np.quantile(ours, 0.95)) < 0.07
    assert theirs.mean() == pytest.approx(ours.mean(), abs=0.12 * ours.std())


@pytest.mark.parametrize("lag", [-2, -1, 0, 1, 2])
def test_a_broken_trend_covers_its_step_whatever_the_dating(lag):
    assert extra_drifts(johansen_law("coli", 2, np.maximum(TIME - 100 + lag, 0), STEP)) == 0


def test_only_the_regressors_span_counts():
    roles = johansen_law("coli", 2, RAMP, STEP).roles
    assert roles == (2, 2, 0)
    repeated = np.hstack([1e9 * RAMP, TIME, RAMP + STEP]), np.hstack([1e-9 * STEP, ONE, 0 * ONE])
    assert johansen_law("coli", 2, *repeated).roles == roles
    assert johansen_law("ci", 2, 0 * ONE, NONE) == johansen_law("ci", 2)
