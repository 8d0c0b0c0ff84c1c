"""The reduced-rank regression and its wild bootstrap, against statsmodels and literal formulas."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM, select_order

from sm_vrtrends.core.regressions.design import Equations
from sm_vrtrends.core.regressions.reduced_rank import ReducedRank
from sm_vrtrends.distributions.bootstraps import wild
from sm_vrtrends.simulation import persistent_errors

NOBS = 120
ONE, TIME = np.ones((NOBS, 1)), np.arange(NOBS, dtype=float)[:, None]
CASES = {
    "n": (None, None),
    "ci": (ONE, None),
    "co": (None, ONE),
    "coli": (TIME, ONE),
    "colo": (None, np.hstack([ONE, TIME])),
}


def sample(seed=0):
    data = persistent_errors(NOBS + 2, 1, neqs=3, rho=0.5, rng=seed).data
    return data[2:] + 0.5 * data[:-2] + 3


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("lags", [0, 2])
def test_estimates_and_likelihood_ratios_are_those_of_statsmodels(case, lags):
    data = sample()
    regression = ReducedRank(data, lags, *CASES[case])
    theirs = [VECM(data, k_ar_diff=lags, coint_rank=r, deterministic=case).fit() for r in (1, 2, 3)]
    ours = regression.fit(1)
    assert_allclose(ours.residuals, theirs[0].resid, atol=1e-8)
    assert_allclose(ours.gamma, theirs[0].gamma, atol=1e-8)
    assert_allclose(ours.autoregression, np.hstack(theirs[0].var_rep), atol=1e-8)
    likelihood = np.array([-len(fit.resid) * np.linalg.slogdet(fit.sigma_u)[1] for fit in theirs])
    assert_allclose(regression.statistics[0, 1:], likelihood[-1] - likelihood[:-1], rtol=1e-7)
    assert_allclose(regression.statistics[1, 1:], np.diff(likelihood), rtol=1e-7)


@pytest.mark.parametrize("name", ["aic", "bic", "hqic", "fpe"])
def test_criteria_are_those_of_statsmodels(name):
    theirs = np.array(select_order(sample(), 4, "co").ics[name])
    theirs = np.log(theirs) if name == "fpe" else theirs
    ours = ReducedRank(sample(), 4, free=ONE).criterion(name)
    assert_allclose(np.diff(ours), np.diff(theirs), atol=2e-3 if name == "fpe" else 1e-9)


def test_a_batch_is_its_samples_and_marks_the_degenerate_ones():
    batch = np.array([sample(seed) for seed in range(4)])
    batch[1, :, 2] = batch[1, :, 0] - batch[1, :, 1]
    batch[2, :, 0] = TIME[:, 0]
    regression = ReducedRank(batch, 1, free=ONE)
    assert regression.degenerate.tolist() == [False, True, True, False]
    assert np.isnan(regression.statistics[:, 1:3]).all()
    alone = ReducedRank(batch[3], 1, free=ONE)
    assert_allclose(regression.statistics[:, 3], alone.statistics)
    assert_allclose(regression.fit(1).residuals[3], alone.fit(1).residuals, atol=1e-10)
    assert_allclose(regression.criterion("aicc")[3], alone.criterion("aicc"))
    assert ReducedRank(sample()[:9], 1).degenerate


def test_many_free_terms_are_projected_out_alike():
    seasons = np.eye(12)[np.arange(NOBS) % 12]
    theirs = VECM(sample(), coint_rank=1, deterministic="co", seasons=12).fit()
    assert_allclose(
        ReducedRank(sample(), 1, free=seasons).fit(1).residuals, theirs.resid, atol=1e-8
    )
    assert ReducedRank(np.c_[sample(), seasons[:, 0]], 0, free=seasons).degenerate


def test_units_origin_and_near_collinearity_do_not_matter():
    mixing = np.array([[1e8, 1, 0], [0, 1e-5, 0], [0, 0, 1e-8]])
    moved = ReducedRank((sample() + 1e3) @ mixing, 1, ONE)
    assert_allclose(moved.statistics, ReducedRank(sample(), 1, ONE).statistics, rtol=1e-6)


@pytest.mark.parametrize("rank", [0, 1, 3])
@pytest.mark.parametrize("lags", [0, 2])
def test_draws_obey_the_model_with_signed_residuals(rank, lags, monkeypatch):
    data = sample()
    model = ReducedRank(data, lags, TIME, ONE).fit(rank)
    (draws,) = wild.wild_samples(model, 5, np.random.default_rng(0), data[: lags + 1])
    assert (draws[:, : lags + 1] == data[: lags + 1]).all()
    past = np.concatenate([draws[:, lags - j : NOBS - 1 - j] for j in range(lags + 1)], axis=-1)
    signs = (draws[:, lags + 1 :] - past @ model.autoregression.T - model.drift) / model.residuals
    assert_allclose(signs, np.sign(signs[..., :1]).repeat(3, axis=-1), atol=1e-6)
    assert abs(signs.mean()) < 0.15
    monkeypatch.setattr(wild, "_BATCH", 1)
    singly = list(wild.wild_samples(model, 5, np.random.default_rng(0), data[: lags + 1]))
    assert_allclose(np.concatenate(singly), draws, atol=1e-9)

    companion = np.vstack([model.autoregression, np.eye(3 * lags, 3 * lags + 3)])
    roots = np.linalg.eigvals(companion)
    others = roots[np.argsort(abs(roots - 1))[3 - rank :]]
    assert wild.largest_root(model) == pytest.approx(abs(others).max(initial=0))


def test_equations_leave_out_those_across_a_gap():
    times = np.array([0, 1, 2, 3, 5, 6, 7])
    equations, squares = Equations(7, 1, times), times[:, None] ** 2
    assert equations.rows.tolist() == [2, 3, 6]
    assert equations.level(squares).ravel().tolist() == [1, 4, 36]
    assert np.hstack(equations.changes(squares)).tolist() == [[3, 1], [5, 3], [13, 11]]
    assert Equations(7, 1).rows.tolist() == [2, 3, 4, 5, 6]
