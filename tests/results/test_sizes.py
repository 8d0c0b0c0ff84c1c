import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import factors, field

import sm_vrtrends as vrt
from sm_vrtrends.core import blocks

GRID = np.array([0.0, 1, 2, 4, 7, 8, 12, 20])
TRAPEZOID = np.convolve(np.diff(GRID), [0.5, 0.5])
Y = factors(neqs=8)
Y = Y + 1e4 + 0.05 * np.outer(np.arange(len(Y)), GRID)
CASES = {
    "plain": (Y, {"det_order": 1}, 1),
    "seasons": (Y, {"det_order": 2, "seasons": 4}, 1),
    "curves": (Y, {"det_order": 1, "grid": GRID}, TRAPEZOID),
    "basis": (Y, {"det_order": 1, "grid": GRID, "basis": "legendre", "n_basis": 5}, TRAPEZOID),
    "wide": (factors(nobs=120, neqs=150), {"det_order": 1}, 1),
}


def sentence(result, start):
    return next(line for line in result.summary().unabridged if line.startswith(start))


@pytest.mark.parametrize("loadings", ["pca", "vr"])
@pytest.mark.parametrize("case", CASES)
def test_shares_are_those_of_the_parts(case, loadings):
    y, options, weights = CASES[case]
    result = vrt.CommonTrends(y, **options).fit(loadings=loadings)
    weights = np.broadcast_to(weights, y.shape[1])

    def squares(part):
        return (np.asarray(part) ** 2 @ weights).sum()

    pairs = zip(result.trends.values.T, result.loadings.values.T, strict=True)
    each = np.array([squares(np.outer(*pair)) for pair in pairs])
    assert_allclose(result.variance_shares, each / squares(y - result.deterministic.values))
    assert_allclose(result.dataset["variance_shares"], result.variance_shares)

    parts = result.deterministic - y.mean(axis=0), result.nonstationary, result.stationary
    expected = 100 * np.array([squares(part) for part in parts]) / squares(y - y.mean(axis=0))
    assert_allclose(expected.sum(), 100)
    said = re.findall(r"([\d.]+)%", sentence(result, "Of the variance"))
    assert_allclose(np.array(said, dtype=float), expected, atol=0.05)
    smallest = np.sqrt(each.min() / len(y) / weights.sum())
    assert f"by {float(f'{smallest:.2g}'):g} (root" in sentence(result, "The first")


def test_few_trends_carry_nearly_all():
    rng = np.random.default_rng(0)
    walks = rng.standard_normal((2000, 4)).cumsum(axis=0) * [1, 1, 1e-3, 1e-3]
    with pytest.warns(vrt.exceptions.ScaleWarning):
        result = vrt.CommonTrends(walks).fit()
    assert sentence(result, "The first").startswith("The first 2 trends carry over 99.999%")


def test_standardized_shares_do_not_depend_on_units():
    one, other = (
        vrt.CommonTrends(y, 1, standardize=True).fit() for y in (Y, Y * 10 ** GRID.clip(0, 4))
    )
    assert_allclose(one.variance_shares, other.variance_shares)
    assert "standard deviations" in sentence(one, "The first")


def test_no_trend_has_no_share():
    result = vrt.CommonTrends(factors(n_trends=0)).fit()
    assert result.variance_shares.shape == (0,)
    assert "variance_shares" not in result.dataset


def test_dask_gives_the_same_sizes():
    pytest.importorskip("dask")
    eager, lazy = (vrt.CommonTrends(x, det_order=1).fit() for x in (field(), field().chunk(100)))
    assert_allclose(lazy.variance_shares, eager.variance_shares)
    assert sentence(lazy, "Of the") == sentence(eager, "Of the")


def test_overwritten_data_leave_a_summary_without_sizes(monkeypatch):
    monkeypatch.setattr(blocks, "SMALL", 10)
    y = Y.copy()
    result = vrt.CommonTrends(y, det_order=1).fit()
    y *= 2
    assert "have changed" in sentence(result, "The sizes")
