"""The combined test on weak trends in noise, and its further draws for a close decision."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh
from systems import NOISES, mixed, noisy_curves

import sm_vrtrends as vrt
from sm_vrtrends.core.noise import NoiseTest, noise_root
from sm_vrtrends.exceptions import collected


def curves(seed, n_trends=1, step=0.3, noise="white", nobs=80, points=20):
    return noisy_curves(n_trends, step, NOISES[noise], nobs, np.random.default_rng(seed), points)


def fit(data, det_order=0, **options):
    with collected():
        return vrt.CommonTrends(data, det_order).fit("combined", **{"n_boot": 99} | options)


def constant(nobs):
    return np.full((nobs, 1), nobs**-0.5)


def test_the_statistic_is_an_eigenvalue_of_the_smoother_of_a_local_level():
    data, ratio = curves(0, 2)[:, :4], (4 * np.pi * 3 / 80) ** 2
    data -= data.mean(axis=0)
    steps = np.diff(np.eye(80), axis=0)
    smoother = np.linalg.inv(np.eye(80) + steps.T @ steps / ratio)
    expected = eigh(data.T @ smoother @ data, data.T @ data, eigvals_only=True)[-2]
    assert_allclose(NoiseTest(data, constant(80), 2).statistic, expected)


def test_the_test_against_noise_has_its_level_under_a_changing_variance():
    rng, rejected = np.random.default_rng(0), []
    for _ in range(300):
        noise = rng.standard_normal((60, 3)) * np.linspace(1, 3, 60)[:, None]
        test = NoiseTest(noise, constant(60), 1)
        rejected.append((np.concatenate([*test.draws(99, rng)]) >= test.statistic).sum() < 10)
    assert 0.05 < np.mean(rejected) < 0.15  # three standard errors about 0.10


def test_the_noise_has_its_own_coefficient_whatever_the_trends():
    roots = []
    for seed in range(40):  # one estimate has a standard deviation of 0.035
        data = curves(seed, 3, 1.0, "AR 0.4", 120, 50)
        left, values, _ = np.linalg.svd(data - data.mean(axis=0), full_matrices=False)
        roots.append(noise_root(left * values, 5))
    assert np.mean(roots) == pytest.approx(0.4, abs=0.02)


def test_one_weak_trend_is_counted_and_no_noise_beside_it():
    white, persistent = (
        np.array([fit(curves(seed, noise=noise)).n_trends for seed in range(30)])
        for noise in ("white", "AR 0.4")
    )
    assert np.mean(white == 1) >= 0.7
    assert np.mean(np.r_[white, persistent] > 2) <= 0.05


def test_the_summary_says_that_the_noise_decided():
    result = pickle.loads(pickle.dumps(fit(curves(0, step=0.5))))
    assert (result.n_trends, result.at_bound) == (1, False)
    text = " ".join(str(result.summary()).split())
    assert "1 common stochastic trend can be told from the noise" in text
    assert "the count may be too low" in text
    assert "at most" not in result.dataset.notes


def test_noise_alone_has_no_trend_at_any_cap():
    for options in ({}, {"max_trends": 8}):
        result = fit(curves(0, 0), **options)
        assert result.n_trends == 0
        assert "no trend can be told from the noise" in result.dataset.notes


def test_a_first_null_without_room_for_dynamics_does_not_let_noise_pass():
    assert max(fit(curves(seed, step=0.4), max_trends=15).n_trends for seed in range(4)) <= 2


def test_trends_that_move_less_than_the_filtered_noise_are_kept():
    fits = [fit(mixed(12, 4, 250, np.random.default_rng(seed), ar=0.5)) for seed in range(12)]
    assert sum(each.top_down.null_trends[0] < 4 for each in fits) <= 1


def test_no_trend_is_left_once_the_weak_one_is_projected_out():
    result = fit(curves(0, step=0.5))
    assert result.residual_trends(np.eye(20)[0]).n_trends == 0
    assert result.residual_trends(np.eye(20)[5]).n_trends == 1


@pytest.mark.slow
def test_the_count_of_mortality_does_not_jump_with_the_last_year(shared):
    data = vrt.io.read_table(shared / "data" / "curves" / "mort_usa_male.csv")
    with collected():
        models = [vrt.CommonTrends(data[:rows], 1, grid="labels") for rows in range(65, 71)]
        counts = [model.fit("combined").n_trends for model in models]
    assert max(counts) - min(counts) <= 1


def test_a_close_decision_gets_more_draws_and_keeps_the_first():
    model = vrt.CommonTrends(np.random.default_rng(0).standard_normal(60).cumsum())
    fixed = model.fit("combined", n_boot=499)
    level = float(fixed.pvalues[0])
    assert model.fit("combined", n_boot=499, signif=level).top_down.to_frame().draws.item() == 499
    longer = model.fit("combined", signif=level)
    draws = longer.top_down.to_frame().draws.item()
    assert draws in (1999, 4999)
    assert f"{draws:,} bootstrap draws" in str(longer.summary())
    assert longer.pvalues == model.fit("combined", n_boot=draws).pvalues
    assert model.fit("combined", signif=level / 4).pvalues == fixed.pvalues


@pytest.mark.parametrize("n_trends", [0, pytest.param(1, marks=pytest.mark.slow)])
def test_all_that_follows_a_count_agrees_that_the_noise_decided(n_trends):
    data = curves(0, n_trends, 0.5)
    result = fit(data)
    stage = result.top_down
    assert stage.trace_stat_pvalues[0] > 0.05
    assert stage.n_trends == result.n_trends == n_trends
    assert not stage.dataset.at_bound
    for each in (result, stage):
        assert "capped by noise" in repr(each)
        assert "tests against noise, 10% level" in each.dataset.notes
        assert ("decides nothing" in each.dataset.notes) == (n_trends == 0)
    with collected():
        assert "against noise capped" in " ".join(result.ecm().notes)
        assert "against noise capped" in result.relations()._record.notes[-1]
    windows = vrt.rolling_trends(data, 80, method="combined", n_boot=99)
    assert "In 1 of 1 windows the tests against noise" in windows.notes
