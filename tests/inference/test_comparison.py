import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import factors, monthly
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen, select_order

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected


def words(result):
    return " ".join(result.summary().as_text().split())


def test_danish_money_demand():
    data = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
    assert "methods agree on 4 common trends" in words(vrt.compare_johansen(data))
    result = vrt.compare_johansen(data, signif=0.10)
    # R's urca::ca.jo(denmark[, c("LRM", "LRY", "IBO", "IDE")], ecdet = "none", K = 2)
    assert_allclose(result.johansen.lr1, [48.8037, 17.2902, 7.1449, 0.5560], atol=5e-5)
    assert list(result.n_trends.index) == [
        "johansen",
        "johansen-projected",
        "johansen-projected+2",
        "top-down",
        "up-down",
    ]
    assert "the methods disagree" in words(result)


@pytest.mark.parametrize("det_order", [-1, 0, 1, 2])
@pytest.mark.parametrize("lags", [0, 1, 3])
@pytest.mark.parametrize("neqs", [1, 3])
def test_against_reduced_rank_regression(det_order, lags, neqs):
    y = factors(neqs=neqs, n_trends=1)
    table = vrt.compare_johansen(y, det_order, lags).johansen
    eigenvalues, count = literal.johansen_eigenvalues(y, det_order, lags)
    assert_allclose(table.eig, eigenvalues, rtol=1e-7)
    assert_allclose(table.lr2, -count * np.log1p(-eigenvalues), rtol=1e-7)
    assert_allclose(table.lr1, table.lr2[::-1].cumsum()[::-1])


def test_against_statsmodels():
    y = factors(neqs=4)
    result, theirs = vrt.compare_johansen(y, 1, 2), coint_johansen(y, 1, 2)
    assert_allclose(result.johansen.lr1, theirs.lr1)
    assert_allclose(
        result.johansen.evec / result.johansen.evec[0], theirs.evec / theirs.evec[0], rtol=1e-6
    )
    assert_allclose(result.statsmodels_crit_vals(), theirs.cvt)
    assert f"{theirs.cvt[0, 1]:.2f}" in words(result)


def test_projections_are_principal_components_and_marked():
    y = factors(neqs=7)
    result = vrt.compare_johansen(y)
    scores = np.linalg.svd(y - y.mean(axis=0), full_matrices=False)[0]
    for table, size in ((result.projected, 2), (result.projected_plus_2, 4)):
        assert_allclose(table.lr1, coint_johansen(scores[:, :size], 0, 1).lr1)
    assert list(result.to_frame()["valid"]) == [True, False, False, True, True]
    assert "not valid: a projection of a VAR is not a VAR" in words(result)


@pytest.mark.parametrize("det_order", [-1, 0, 1])
@pytest.mark.parametrize("lags", [0, 1])
def test_size(det_order, lags):
    from sm_vrtrends.inference.comparison import run_johansen
    from sm_vrtrends.inference.rows import Decision

    rejected = []
    for seed in range(3000):
        y = np.random.default_rng(seed).standard_normal((300, 2)).cumsum(axis=0)
        with collected():
            analysis = vrt.CommonTrends(y, det_order)._analysis
        rejected.append(run_johansen(analysis, None, lags, Decision(0.05, "trace")).table.rank > 0)
    assert 0.04 <= np.mean(rejected) <= 0.07


def test_twenty_walks_have_rank_zero():
    ranks = []
    for seed in range(20):
        with collected():
            result = vrt.compare_johansen(
                np.random.default_rng(seed).standard_normal((2000, 20)).cumsum(axis=0)
            )
        ranks.append(result.johansen.rank)
    assert ranks.count(0) > 10
    assert np.isfinite(result.johansen.cvt).all()
    assert np.isnan(result.statsmodels_crit_vals()[0]).all()


@pytest.mark.parametrize("criterion", ["aic", "bic", "hqic"])
def test_lags_by_criterion(criterion):
    y = vrt.simulation.cointegrated_var(2000, 3, rng=0).data
    assert (
        vrt.compare_johansen(y, 0, criterion).k_ar_diff
        == getattr(select_order(y, 6, "co"), criterion)
        == 1
    )


@pytest.mark.parametrize(
    ("y", "reason"),
    [
        (factors(100, 40), "too many series for the sample"),
        (factors(neqs=4)[:, [0, 1, 2, 3, 3]], "exactly collinear"),
        (np.c_[factors(301, 3)[1:], factors(301, 3)[:-1, 0]], "collinear with their own lags"),
    ],
)
def test_the_rest_is_reported_where_johansen_cannot_run(y, reason):
    result = vrt.compare_johansen(y, signif=0.01)
    assert result.johansen is None
    assert np.isnan(result.n_trends["johansen"])
    assert result.n_trends["up-down"] == vrt.CommonTrends(y).fit(signif=0.01).n_trends
    assert reason in words(result)
    assert reason in str(result.dataset["remark"].sel({"method": "johansen"}).item())


@pytest.mark.parametrize(("det_order", "terms"), [(-1, "n"), (0, "ci"), (1, "coli")])
def test_rank_goes_to_vecm(det_order, terms):
    y = monthly()
    expected = VECM(y, k_ar_diff=2, coint_rank=2, deterministic=terms).fit()
    assert_allclose(
        vrt.CommonTrends(y, det_order).fit(signif=0.01).to_vecm(2).fit().predict(3),
        expected.predict(3),
    )
    assert_allclose(
        vrt.compare_johansen(y, det_order, 2, signif=0.01).to_vecm("johansen").fit().beta,
        expected.beta,
    )


def test_vecm_agrees_on_the_vectors():
    y = monthly(2000) + np.linspace(0, 1, 2000)[:, None] ** 2 * [50, 0, -80, 9]
    result = vrt.CommonTrends(y, 2, seasons=12).fit(signif=0.001)
    assert_allclose(result.to_vecm(4).fit().beta, result.coint_vectors(["a", "b"]), atol=0.1)


def test_errors():
    with pytest.raises(ValueError, match="cannot take exog"):
        vrt.compare_johansen(factors(), exog=np.arange(300) > 100)
    for lags in (-1, 1.5, "sic", 10**6):
        with pytest.raises(ValueError, match="k_ar_diff must be"):
            vrt.compare_johansen(factors(), k_ar_diff=lags)
