import pickle
from pathlib import Path

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import factors, monthly
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen, select_order

import sm_vrtrends as vrt
from sm_vrtrends.core.regressions.reduced_rank import ReducedRank
from sm_vrtrends.distributions.tables import distributions
from sm_vrtrends.exceptions import collected
from sm_vrtrends.inference.common import analysis
from sm_vrtrends.inference.johansen import likelihood_ratio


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
        "johansen-vecm",
    ]
    assert result.summary().tables[1].data[1][0] == "johansen-vecm"
    assert "the methods disagree" in words(result)


@pytest.fixture
def without_simulation(monkeypatch):
    """The laws of a quadratic trend take seconds to simulate: use those of a linear one."""

    def nearest(law):
        test = law.test.partition("-")[0]
        own = law.det_order < 2 and law.design is None
        return distributions(law if own else law._replace(test=test, det_order=1, design=None))

    for module in (analysis, likelihood_ratio):
        monkeypatch.setattr(module, "distributions", nearest)


@pytest.mark.usefixtures("without_simulation")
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
    assert list(result.to_frame()["valid"]) == [True, False, False, True, True, True]
    assert "not valid: a projection of a VAR is not a VAR" in words(result)


@pytest.mark.parametrize("det_order", [-1, 0, 1])
@pytest.mark.parametrize("lags", [0, 1])
def test_size(det_order, lags):
    """The statistics of 3,000 samples at once, against the critical value of one comparison."""
    y = np.random.default_rng(0).standard_normal((3000, 300, 2)).cumsum(axis=1)
    basis = np.linalg.qr(np.vander(np.linspace(-1, 1, 300), det_order + 1))[0]
    constant = np.ones((300, int(det_order >= 0)))
    trace = ReducedRank(y - basis @ (basis.T @ y), lags, free=constant).statistics[0, :, 0]
    table = vrt.compare_johansen(y[0], det_order, lags).johansen
    assert_allclose(table.lr1[0], trace[0])
    assert 0.04 <= np.mean(trace > table.cvt[0, 1]) <= 0.07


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
    assert result.johansen is result.johansen_vecm is None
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


@pytest.mark.usefixtures("without_simulation")
def test_vecm_agrees_on_the_vectors():
    y = monthly(2000) + np.linspace(0, 1, 2000)[:, None] ** 2 * [50, 0, -80, 9]
    result = vrt.CommonTrends(y, 2, seasons=12).fit(signif=0.001)
    assert_allclose(result.to_vecm(4).fit().beta, result.coint_vectors(["a", "b"]), atol=0.1)


def test_canadian_labour(shared):
    data = vrt.io.read_table(shared / "data" / "textbook" / "canada_labour.csv")
    result = vrt.compare_johansen(data, 1, 2)
    # urca's statistic for a restricted trend, and that of coint_johansen.
    assert_allclose(
        [result.johansen_vecm.lr1[0], result.johansen.lr1[0]], [84.92, 49.69], atol=0.005
    )
    assert result.n_trends.tolist() == [4, 4, 4, 4, 4, 3]
    assert not result.agree
    text = words(result)
    assert text.index("84.92") < text.index("49.69")
    assert 'fit("combined")' in text
    assert text.count("johansen-projected") == 2  # in one closing note


@pytest.mark.usefixtures("without_simulation")
@pytest.mark.parametrize("det_order", [-1, 0, 1, 2])
@pytest.mark.parametrize("absent", [[], [50, 51]])
def test_the_leading_row_tests_the_model_of_to_vecm(det_order, absent):
    y = monthly()
    y = y.drop(y.index[absent])
    with collected():
        result = vrt.compare_johansen(y, det_order, "aic", seasons=4, standardize=True)
    logdets = []
    for rank in (1, 4):
        model = result.up_down.to_vecm(result.k_ar_diff)
        model.coint_rank = rank
        fit = model.fit()
        logdets.append(fit.nobs * np.linalg.slogdet(fit.sigma_u)[1])
    assert_allclose(result.johansen_vecm.lr1[1], -np.diff(logdets), rtol=1e-6)
    assert result.to_vecm("johansen-vecm").coint_rank == result.johansen_vecm.rank
    assert result.to_vecm().deterministic == model.deterministic


def test_the_case_and_the_bootstrap_reach_the_leading_row():
    y, draws = monthly(), {"n_boot": 99, "rng": 1}
    result = vrt.compare_johansen(y, 1, deterministic="co", **draws)
    alone = vrt.johansen(y, "co", **draws)
    assert result.tables["johansen-vecm"].to_frame().equals(alone.to_frame())
    assert result.to_vecm().deterministic == "co"
    assert f"{alone.lr1[0]:.2f}" in words(result)
    assert "another model" not in words(result)
    assert "they assume another model" in words(vrt.compare_johansen(y, deterministic="coli"))


def test_curves_are_tested_on_their_coefficients():
    y, grid = factors(neqs=20), np.linspace(0, 1, 20)
    basis = np.vander(grid, 3)
    weights = np.r_[0.5, np.ones(18), 0.5]
    result = vrt.compare_johansen(y, grid=grid, basis=basis).johansen_vecm
    assert_allclose(result.lr1, vrt.johansen(y * weights @ basis).lr1)
    assert result.evec.shape == (20, 3)


def test_the_cap_on_the_lags_is_stated():
    y = factors(100, 8)
    assert "by aic, max_lags=3" in vrt.compare_johansen(y, 0, "aic").to_frame().remark["johansen"]
    capped = vrt.compare_johansen(y, 0, "aic", max_lags=0)
    assert capped.k_ar_diff == capped.johansen_vecm.k_ar_diff == 0
    assert "max_lags=0, so the cap may have decided" in words(capped)
    assert "max_lags=20 need" in vrt.compare_johansen(y, 0, "aic", max_lags=20).reasons["johansen"]


def test_a_count_at_its_cap_is_no_upper_bound():
    with collected():
        text = words(vrt.compare_johansen(factors(100, 40, 8), max_trends=2))
    assert "sits at a cap" in text
    assert "there are at most" not in text


def test_more_than_a_hundred_series():
    result = vrt.compare_johansen(factors(600, 120, 3))
    assert not result.reasons
    for table in (result.johansen_vecm, result.johansen):
        assert table.cvt.shape == (120, 3)
        assert np.isfinite(table.cvt).all()


def test_a_comparison_of_version_0_1_keeps_its_five_rows():
    stored = pickle.loads(
        (Path(__file__).parents[1] / "stored" / "0.1-every-class.pickle").read_bytes()
    )
    old = stored["results"]["comparison"]
    assert old.johansen_vecm is None
    assert list(old.to_frame().index) == list(old.tables) == list(old.dataset["method"])
    assert len(old.tables) == 5
    assert "johansen-vecm" not in words(old) + repr(old)
    assert old.plot().axes


def test_errors():
    with pytest.raises(ValueError, match="deterministic must be"):
        vrt.compare_johansen(factors(), deterministic="c")
    with pytest.raises(ValueError, match="cannot take exog"):
        vrt.compare_johansen(factors(), exog=np.arange(300) > 100)
    for lags in (-1, 1.5, "sic", 10**6):
        with pytest.raises(ValueError, match="k_ar_diff must be"):
            vrt.compare_johansen(factors(), k_ar_diff=lags)
