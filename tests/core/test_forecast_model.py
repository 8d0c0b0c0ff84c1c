"""The forecast of principal scores, against closed forms and its own simulated paths."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter
from statsmodels.tsa.vector_ar.vecm import VECM

from sm_vrtrends.core.forecast import smoothing
from sm_vrtrends.core.forecast.error_correction import fit_error_correction
from sm_vrtrends.core.forecast.model import fit_scores
from sm_vrtrends.core.forecast.smoothing import _GRID, STATIONARY, WALK, Smoothers


def series(nobs, roots, seed=0):
    rng = np.random.default_rng(seed)
    return np.column_stack([lfilter([1], [1, -root], rng.standard_normal(nobs)) for root in roots])


def polynomial(times, order, steps):
    design = np.vander(np.r_[times, times[-1] + 1 + np.arange(steps)] / times[-1], order + 1)
    terms, upper = np.linalg.qr(design[:-steps])
    return terms, design[-steps:] @ np.linalg.inv(upper)


def forecast(values, n_trends, order=0, steps=6, times=None):
    times = np.arange(len(values)) if times is None else times
    terms, future = polynomial(times, order, steps)
    scores = values - terms @ (terms.T @ values)
    model = fit_scores(scores, n_trends, terms=terms, drift=order > 0, times=times)
    return model, model.predict(future)


def scale(law):
    return np.sqrt(law.diagonal + (law.factors**2).sum(axis=2))


def test_the_walk_drifts_by_its_mean_step_across_gaps():
    times = np.delete(np.arange(60), [5, 6, 7, 30, 58])
    values, h = series(60, [1])[times], np.arange(1, 5)
    terms, future = polynomial(times, 1, 4)
    path = Smoothers(values, terms, times, WALK[None, :, None]).paths(future)[0]
    drift, gaps = (values[-1, 0] - values[0, 0]) / 59, np.diff(times)
    variance = ((np.diff(values[:, 0]) - drift * gaps) ** 2 / gaps).sum() / (len(times) - 2)
    assert_allclose(path.mean[:, 0], values[-1, 0] + h * drift)
    assert_allclose(path.estimation[:, 0], variance * h**2 / 59)


def test_an_autoregression_with_gaps_is_the_best_linear_predictor():
    times = np.delete(np.arange(40), [3, 4, 20, 38])
    values = series(40, [0.7])[times]
    terms, future = polynomial(times, 1, 3)
    only = (_GRID[:, :3] == [STATIONARY, 0.7, 0.7]).all(axis=1)
    path = Smoothers(values, terms, times, 1.0 * only[None, :, None]).paths(future)[0]
    inverse = np.linalg.inv(0.7 ** abs(times - times[:, None]))
    slopes = np.linalg.solve(terms.T @ inverse @ terms, terms.T @ inverse @ values)
    across = 0.7 ** (np.arange(40, 43)[:, None] - times)
    assert_allclose(path.mean, future @ slopes + across @ inverse @ (values - terms @ slopes))


def test_the_error_correction_member_is_statsmodels():
    values, times = series(120, [1, 0.5, 0.2]) @ np.triu(np.ones((3, 3))), np.arange(120)
    terms, future = polynomial(times, 1, 5)
    mean, response = fit_error_correction(values, 2, 1, terms, times).path(future)
    theirs = VECM(values, k_ar_diff=1, coint_rank=2, deterministic="co").fit()
    assert_allclose(mean, theirs.predict(5))
    assert_allclose(response, theirs.ma_rep(4), atol=1e-10)


@pytest.mark.parametrize("width", [4, 70])
def test_paths_have_the_stated_distribution(width):
    values = series(90, [0.3, 1] + [0.5] * (width - 2))
    values[:, 2:] += values[:, [0]]
    law = forecast(values, 1, order=1, steps=4)[1]
    errors = law.simulate(6000, np.random.default_rng(0)) - law.mean
    for mix in (np.ones(width), *np.eye(width)[[1, -1]]):
        size = np.sqrt(law.diagonal @ mix**2 + ((mix @ law.factors) ** 2).sum(axis=1))
        for step in (errors @ mix / size).T:
            assert stats.kstest(step, stats.t(law.df).cdf).pvalue > 1e-3
    assert np.corrcoef(errors[:, 2, 1], errors[:, 3, 1])[0, 1] > 0.8  # a walk's is 0.87


def test_units_change_nothing():
    values, units = series(80, [1, 1, 0.5]), np.array([1e8, 1, 1e-8])
    plain, scaled = forecast(values, 2)[1], forecast(values * units, 2)[1]
    assert_allclose(scaled.mean / units, plain.mean, rtol=1e-6)
    assert_allclose(scale(scaled) / units, scale(plain), rtol=1e-6)


def test_a_trend_need_not_lead():
    law = forecast(series(300, [0] * 6 + [1]) * ([100] * 6 + [1]), 1, steps=25)[1]
    growth = scale(law)[-1] / scale(law)[0]
    assert growth[-1] > 4  # a walk's is 5
    assert growth[:-1].max() < 1.5


@pytest.mark.slow
@pytest.mark.parametrize("n_trends", [0, 1, 2])
def test_noise_is_not_taken_for_shocks_that_last(n_trends):
    stated, real = np.zeros((2, 30, 6))
    for seed in range(40):
        trend = 0.3 * series(150, [1], seed) * np.eye(1, 6)
        values = trend + series(150, [0] * 6, seed + 50)
        law = forecast(values, n_trends, steps=30)[1]
        stated += scale(law) ** 2
        future = 1 + 0.09 * np.arange(1, 31)[:, None] * np.eye(1, 6)
        real += (law.mean + values.mean(axis=0) - trend[-1]) ** 2 + future
    ratios = np.sqrt(stated / real)
    assert ratios.min() > 0.85
    assert ratios.max() < 1.3


def test_many_trends_in_few_rows_leave_the_walk_its_weight():
    few = forecast(series(40, [1] + [0] * 14), 1)[0]
    assert few.credence[1, 5:].max() < 0.1 * few.weights[1]
    values = series(40, [1] * 10 + [0] * 5)
    missed, counted = (forecast(values, n_trends)[0] for n_trends in (1, 10))
    by_count_alone = (8 / 40) ** 4 * missed.weights[1]
    assert missed.credence[1].min() > 10 * by_count_alone
    assert_allclose(counted.credence, np.tile(counted.weights[:, None], 15))


def test_intervals_follow_volatility():
    shocks = series(300, [0, 0])
    shocks[-60:] *= [4, 0.25]
    rough, calm = scale(forecast(shocks.cumsum(axis=0), 2)[1])[0]
    assert rough > 3  # the whole sample's is 2
    assert calm < 0.55  # and 0.9


def test_an_explosive_member_is_left_out_with_a_note():
    model, law = forecast(values := series(80, [1.08, 0.5]), 1, steps=300)
    assert any("explosive" in note for note in model.notes)
    assert abs(law.mean).max() < 10 * abs(values).max()


@pytest.mark.parametrize(
    ("nobs", "width", "n_trends", "spacing"),
    [(12, 1, 0, 1), (12, 1, 1, 1), (12, 10, 10, 1), (40, 3, 1, 3), (90, 70, 70, 1)],
)
def test_edges_give_finite_intervals(nobs, width, n_trends, spacing):
    law = forecast(series(nobs, [1] * width), n_trends, 1, times=spacing * np.arange(nobs))[1]
    assert np.isfinite(law.mean).all()
    assert ((scale(law) > 0.3) & (scale(law) < 20)).all()


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_a_series_beside_its_lag_keeps_a_walks_intervals(noise):
    for seed in range(12):
        walk = series(101, [1], seed)[:, 0]
        values = np.column_stack([walk[1:], walk[:-1]]) + noise * series(100, [0, 0], seed + 50)
        axes = np.linalg.svd(values - values.mean(axis=0))[2]
        law = forecast(values @ axes.T, 1, steps=12)[1]
        assert np.linalg.norm(axes[:, 0] @ law.factors[-1]) < 1.5 * np.sqrt(12)


@pytest.mark.parametrize("share_of_gaps", [0, 0.1])
def test_stretches_of_time_filter_as_one_pass_does(monkeypatch, share_of_gaps):
    rng = np.random.default_rng(0)
    columns = rng.standard_normal((503, 2)).cumsum(axis=0)
    times = np.cumsum(1 + (rng.random(503) < share_of_gaps) * rng.integers(1, 9, 503))
    start = rng.standard_normal((2, len(smoothing.WALK), 2))
    found = smoothing._filter(columns, start, times)
    steps = np.diff(columns, axis=0) / np.sqrt(np.diff(times))[:, None]
    np.testing.assert_allclose(found[0][smoothing.WALK.argmax(), 2:], steps[1:], atol=1e-11)
    monkeypatch.setattr(smoothing, "_ABREAST", 0)
    for ours, plain in zip(found, smoothing._filter(columns, start, times), strict=True):
        np.testing.assert_allclose(ours, plain, atol=1e-11)
