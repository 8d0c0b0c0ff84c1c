"""The combined test. tests/benchmarks/combined.py measures its counts on many processes."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh, toeplitz
from scipy.special import binom
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt
from sm_vrtrends.core.four_statistics import four_statistics
from sm_vrtrends.core.regressions.design import vecm_terms
from sm_vrtrends.core.regressions.reduced_rank import ReducedRank
from sm_vrtrends.core.regressions.short_run import choose_dynamics
from sm_vrtrends.distributions.bootstraps.combined import null_model
from sm_vrtrends.distributions.bootstraps.wild import largest_root
from sm_vrtrends.exceptions import MaxTrendsWarning, collected
from sm_vrtrends.simulation import persistent_errors


def system(nobs=120, n_trends=2, neqs=4, rho=0.5, rng=0):
    return persistent_errors(nobs, n_trends, neqs=neqs, rho=rho, rng=rng).data


def fit(data, det_order=0, test=None, **options):
    model = vrt.CommonTrends(data, det_order, **options)
    return model.fit("combined", **{"n_boot": 99} | (test or {}))


def polynomial(nobs, det_order=0):
    return np.linalg.qr(np.vander(np.arange(nobs), det_order + 1))[0]


def noisy_walks(nobs, neqs, theta, rng):
    shocks = np.random.default_rng(rng).standard_normal((nobs + 1, neqs))
    return (shocks[1:] + theta * shocks[:-1]).cumsum(axis=0)


def same(first, second):
    assert first.n_trends == second.n_trends
    assert_allclose(first.test_stats, second.test_stats, atol=1e-5)
    assert_allclose(first.pvalues, second.pvalues)


@pytest.mark.parametrize(("nobs", "det_order", "case"), [(150, 0, "co"), (700, 1, "coli")])
def test_the_statistics_are_the_literal_ones(nobs, det_order, case):
    data, basis = system(nobs), polynomial(nobs, det_order)
    rest = data - basis @ (basis.T @ data)
    sums = np.tril(toeplitz(binom(np.arange(nobs) - 0.9, np.arange(nobs)))) @ rest
    ratios = eigh(rest.T @ rest, sums.T @ sums, eigvals_only=True)[:3] * nobs**0.2
    fits = [VECM(data, k_ar_diff=2, coint_rank=r, deterministic=case).fit() for r in (1, 2, 4)]
    null, next_, full = ((nobs - 3) * np.linalg.slogdet(each.sigma_u)[1] for each in fits)
    expected = [ratios.sum(), ratios.max(), null - full, null - next_]
    assert_allclose(four_statistics(data[None], 3, 2, basis)[:, 0], expected, rtol=1e-6)


@pytest.mark.parametrize("nobs", [50, 100_000])
def test_polynomials_give_the_standard_cases_at_any_length(nobs):
    for det_order, counts in {-1: [0, 0], 0: [0, 1], 1: [1, 1], 2: [1, 2]}.items():
        assert [part.shape[1] for part in vecm_terms(polynomial(nobs, det_order), 3)] == counts


def test_the_dynamics_are_found():
    basis, shocks = polynomial(600), np.random.default_rng(0).standard_normal((600, 3))
    assert choose_dynamics(noisy_walks(600, 3, -0.6, 0), basis, 3)[:3:2] == (
        0,
        pytest.approx(-0.6, abs=0.06),
    )
    for row in range(2, 600):
        shocks[row] += 0.5 * shocks[row - 2]
    assert choose_dynamics(shocks.cumsum(axis=0), basis, 3)[:3:2] == (2, 0)


def test_size_holds_for_walks_seen_through_noise():
    # 0.2 is 2.5 standard errors above 0.1.
    rejected = [fit(noisy_walks(100, 3, -0.5, seed)).n_trends < 3 for seed in range(60)]
    assert 0 < np.mean(rejected) < 0.2


def test_an_overlooked_drift_is_no_relation_and_white_noise_no_trend():
    # With a restricted constant, 7 in 10 of the first find a relation. Without the tests against
    # noise, most of the second find a trend.
    shocks = np.random.default_rng(0).standard_normal((20, 100, 3))
    with collected():
        assert sum(fit((each + 0.3).cumsum(axis=0)).n_trends < 3 for each in shocks) <= 4
        # 0.2 is 2.5 standard errors above the level of the tests against noise.
        assert np.mean([fit(system(50, 0, 3, 0, seed)).n_trends > 0 for seed in range(60)]) < 0.2


@pytest.mark.parametrize(("nobs", "test"), [(80, {}), (250, {"max_trends": 3})])
def test_the_components_of_many_walks_have_no_relations(nobs, test):
    with pytest.warns(MaxTrendsWarning):
        assert fit(noisy_walks(nobs, 40, 0, 0), test=test).at_bound


def test_many_trends_get_a_wider_slack_unless_one_is_given():
    data = system(250, 12, 20, 0)
    sizes = [fit(data, test=test).to_frame()["K"] for test in ({}, {"slack": 2})]
    assert (sizes[0] == 20).all()
    assert (sizes[1] == sizes[1].index + 2).all()


def test_short_walks_have_no_moving_average():
    chosen = [choose_dynamics(noisy_walks(60, 12, 0, s), polynomial(60), 12) for s in range(10)]
    assert min(each.theta for each in chosen) > -0.2


def test_it_finds_slow_relations_that_the_default_misses():
    models = [vrt.CommonTrends(system(250, 1, 4, 0.8, seed)) for seed in range(20)]
    right = sum(model.fit("combined", n_boot=99).n_trends == 1 for model in models)
    assert right >= 15 > 10 >= sum(model.fit().n_trends == 1 for model in models)


@pytest.mark.parametrize("data", [system(), noisy_walks(120, 4, -0.5, 1)])
def test_few_series_may_be_reordered_negated_mixed_and_repeated(data):
    result, mixing = fit(data), np.random.default_rng(0).standard_normal((4, 9))
    same(fit(data[:, ::-1] * [1, -1, 1e4, -1e-3]), result)
    same(fit(data @ mixing), result)


@pytest.mark.parametrize("theta", [0, -0.6])
def test_deterministic_terms_change_nothing_and_a_break_invents_no_outlier(theta):
    data, time = noisy_walks(160, 2, theta, 2), np.arange(160)
    step = (time >= 70).astype(float)
    added = np.c_[5 * step + time**2 / 1e3, 3.0 * (time % 4 == 1) - time / 9]
    options = {"det_order": 2, "seasons": 4, "exog": step}
    same(fit(data + added, **options), fit(data, **options))
    # Least squares leaves a jump at the break, which the regression must absorb.
    basis = np.linalg.qr(np.c_[np.ones(160), step])[0]
    plain, jumped = (choose_dynamics(data + size * step[:, None], basis, 2) for size in (0, 50))
    assert_allclose(*(four_statistics(d.series, 2, d.lags, d.regressors) for d in (plain, jumped)))


def test_a_calendar_with_holes_keeps_its_trend_and_seasons():
    kept = np.delete(np.arange(130), [20, 21, 22, 70, 101])
    dates = pd.period_range("1990Q1", periods=130, freq="Q")[kept]
    data = pd.DataFrame(system(130)[kept], dates)
    moved = data.add(0.3 * kept + 4.0 * (kept % 4 == 2), axis=0)
    with pytest.warns(vrt.exceptions.CalendarGapWarning):
        same(fit(moved, 1, seasons=4), fit(data, 1, seasons=4))


def test_the_seed_is_fixed_and_each_null_has_its_own_draws():
    data = system()
    result = fit(data)
    same(result, fit(data, test={"rng": 0}))
    assert result.test_stats[-1] != fit(data, test={"rng": 1}).test_stats[-1]
    assert result.test_stats[-1] == fit(data, test={"max_trends": 3}).test_stats[-1]


def test_wide_and_lazy_data():
    array = pytest.importorskip("dask.array")
    rng = np.random.default_rng(0)
    data = system(150, 2, 2) @ rng.standard_normal((2, 400)) + rng.standard_normal((150, 400))
    result = fit(data)
    assert result.n_trends == 2
    assert "the up-down count of 2, plus 2" in " ".join(result.notes)
    same(fit(array.from_array(data, (50, 150))), result)


def test_one_series_and_no_terms():
    assert fit(system(200, 0, 1)).n_trends == 0
    assert fit(system(200, 1, 1), -1).n_trends == 1


def test_follow_ups_and_rolling_windows():
    data = system(200)
    result = pickle.loads(pickle.dumps(fit(data)))
    assert result.coint_vectors().shape == (4, 2)
    assert result.to_vecm().coint_rank == 2
    rolled = vrt.rolling_trends(data, 150, step=50, method="combined", n_boot=99)
    assert list(rolled.n_trends) == [fit(data[:150]).n_trends, fit(data[50:]).n_trends]


def test_an_explosive_model_is_damped_and_said_to_be():
    data = system(150, 1, 2)
    data[:, 0] += 1.06 ** np.arange(150)
    model, damped = null_model(ReducedRank(data, 1, np.ones((150, 1))), 1)
    assert damped
    assert 0.9 < largest_root(model) < 1
    assert "explosive" in str(fit(data).summary())


def test_a_cap_of_its_own_rises_and_the_count_above_it_is_doubted():
    # Trends with steps so negatively correlated look stationary to the up-down count.
    data = np.c_[noisy_walks(600, 10, -0.8, 0), 0.1 * system(600, 0, 2, 0.3, 1)]
    default = vrt.CommonTrends(data).fit().n_trends
    with pytest.warns(MaxTrendsWarning, match=f"above the first cap.*up-down count is {default}"):
        result = fit(data)
    assert default + 2 < result.n_trends
    assert not result.at_bound
    assert f"The first null stood at {default + 2}," in result.dataset.notes
    assert f"so the cap rose to {result.max_trends}." in result.dataset.notes
    same(result, fit(data, test={"max_trends": result.max_trends}))
    with pytest.warns(MaxTrendsWarning, match="rose with its cap"):
        result.subspace_test(np.eye(12)[0], "in-nonstationary")


def test_a_cap_does_not_rise_to_a_null_that_would_take_too_long(monkeypatch):
    monkeypatch.setattr("sm_vrtrends.inference.count.methods.combined.MAX_SECONDS", 0)
    with pytest.warns(MaxTrendsWarning):
        result = fit(noisy_walks(400, 12, -0.8, 0))
    assert result.at_bound
    assert f"The cap stays at {result.max_trends}" in result.dataset.notes


def test_a_start_that_stands_is_a_cap():
    with pytest.warns(MaxTrendsWarning):
        assert fit(system(), test={"max_trends": 1}).n_trends == 1


@pytest.mark.parametrize(
    ("test", "message"),
    [
        ({"orders": (2, 1)}, "orders does not apply"),
        ({"kernel": "parzen"}, "kernel does not apply"),
        ({"bw_left": 0}, "bw_left does not apply"),
        ({"functional": "maxeig"}, "functional does not apply"),
        ({"buffer": 1}, "buffer does not apply"),
        ({"signif": 0.001}, "at least n_boot=999"),
        ({"max_trends": 5}, "at most 4"),
    ],
)
def test_options_that_cannot_be_met(test, message):
    with pytest.raises(ValueError, match=message):
        fit(system(), test=test)


def test_data_that_cannot_be_tested():
    walk = system(101, 1, 1)
    with pytest.raises(ValueError, match="a lag or a running sum"):
        fit(np.hstack([walk[1:], walk[:-1]]))
    with pytest.raises(ValueError, match=r"Too few observations.*max_trends=2"):
        fit(system(12, 6, 6), test={"max_trends": 5})
    with pytest.raises(ValueError, match=r"minutes with 100,000 draws.*n_boot=\d+ or less"):
        fit(system(2000, 60, 60), test={"n_boot": 100_000, "max_trends": 60})
    with pytest.raises(ValueError, match="no more than 200 trends"):
        fit(system(900, 230, 230))


def test_moving_averages_of_several_nulls_share_one_note():
    data = np.c_[noisy_walks(300, 2, -0.7, 0), system(300, 0, 2, 0.3, 1)]
    (note,) = (note for note in fit(data).notes if "with the coefficient -" in note)
    assert re.search(r"coefficient -0\.\d+ to -0\.\d+ was", note)
