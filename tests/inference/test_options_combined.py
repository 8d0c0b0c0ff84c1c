"""Options in combination: units, sizes, and estimators that no threshold switches."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import factors

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected


@pytest.mark.parametrize(("neqs", "slack"), [(6, "all"), (3, 2)])
@pytest.mark.parametrize("orders", [(1, 0), (2, 0)])
def test_units_do_not_reach_the_bandwidth_where_nothing_is_extracted(neqs, slack, orders):
    for seed in range(10):
        y = factors(250, neqs, 1, seed)
        with collected():
            first, second = (
                vrt.coint_vr(x, orders=orders, slack=slack)
                for x in (y, y * [100, *[1] * (neqs - 1)])
            )
        assert_allclose(second.lr1, first.lr1, rtol=1e-7)


@pytest.mark.slow
def test_bootstrap_holds_its_size_beside_large_noise():
    rejected = []
    for seed in range(400):
        y = np.random.default_rng(seed).standard_normal((250, 3)) * [1, 10, 1]
        y[:, 0] = y[:, 0].cumsum()
        with collected():
            rejected.append(vrt.coint_vr(y, max_trends=1, n_boot=99, rng=seed).n_trends == 0)
    assert 0.025 < np.mean(rejected) < 0.08


@pytest.mark.slow
@pytest.mark.parametrize("subspace", [[1, -1, 0], np.eye(3)])
@pytest.mark.parametrize(("nobs", "seasons"), [(156, 52), (120, 12)])
def test_stationary_test_holds_its_size_with_many_seasons(nobs, seasons, subspace):
    samples = np.random.default_rng(0).standard_normal((600, nobs, 3))
    with collected():
        tests = [vrt.subspace_test(y, subspace, "stationary", seasons=seasons) for y in samples]
    assert 0.02 < np.mean([test.reject for test in tests]) < 0.07


def one_noisy_series(neqs, seed):
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal((500, neqs)) * [18, *[1] * (neqs - 1)]
    return rng.standard_normal((500, 1)).cumsum(axis=0) + noise


@pytest.mark.parametrize("neqs", [12, 13, 40])
def test_loadings_have_one_estimator_however_many_the_series(neqs):
    ratios = {None: [], "fractional": [], "pca": []}
    for seed in range(30):
        model = vrt.CommonTrends(one_noisy_series(neqs, seed))
        for choice, found in ratios.items():
            with collected():
                loadings = model.fit("top-down", 0.001, max_trends=1, loadings=choice).loadings
            found.append(loadings.values[0, 0] / loadings.values[1:, 0].mean())
    assert model.fit(signif=0.001).loadings.attrs["estimator"] == "VR(2,1) eigenvectors"
    assert abs(np.median(ratios[None]) - 1) < 0.07
    assert abs(np.median(ratios["fractional"]) - 1) < 0.07
    assert np.median(ratios["pca"]) > 1.07


def test_curves_keep_principal_components_and_the_summary_says_when_they_cannot():
    curves = vrt.simulation.functional_ar1(300, 2, n_points=50, rng=0).data
    model = vrt.CommonTrends(curves, grid="labels")
    assert model.fit().loadings.attrs["estimator"] == "principal components"
    assert model.fit(loadings="vr").loadings.attrs["estimator"] == "VR(2,1) eigenvectors"
    y = np.random.default_rng(1).standard_normal((2000, 8)) * [1000, *[1] * 7]
    y[:, 1:] += np.random.default_rng(2).standard_normal((2000, 1)).cumsum(axis=0)
    result = vrt.CommonTrends(y, grid=np.arange(8)).fit(signif=0.001)
    assert "The loadings are VR(2,1) eigenvectors" in result.summary().extra_txt
    with pytest.raises(ValueError, match="loadings must be one of"):
        model.fit(loadings="svd")


def test_an_old_pickle_keeps_its_estimator():
    stored = Path(__file__).parents[1] / "stored" / "0.1-every-class.pickle"
    result = pickle.loads(stored.read_bytes())["results"]["thirteen series"]
    assert result.loadings.attrs["estimator"] == "principal components"


@pytest.mark.parametrize("null", ["stationary", "contains-nonstationary"])
def test_a_null_that_needs_no_count_runs_despite_the_estimate(null):
    y = np.random.default_rng(0).standard_normal((300, 2)).cumsum(axis=0)
    fit = vrt.CommonTrends(y).fit(signif=0.001)
    assert fit.rank == 0
    test = fit.subspace_test([1, -1], null)
    assert test.pvalue == vrt.subspace_test(y, [1, -1], null).pvalue
    assert "conflicts with the fit" in test.summary().extra_txt
    with pytest.raises(ValueError, match="dimensions rule out"):
        fit.subspace_test([1, -1], null, n_trends=2)
