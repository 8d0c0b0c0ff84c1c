"""The half-life that a fit can detect. ``tests/benchmarks/detection.py`` checks many more cases."""

import math
import pickle

import numpy as np
import pytest
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.core.eigenproblem import Eigenproblems
from sm_vrtrends.core.kernels import window
from sm_vrtrends.distributions.power import Setting, Walks
from sm_vrtrends.exceptions import MaxTrendsWarning
from sm_vrtrends.inference.rank_tests.detectable_half_life import detectable_half_life

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")


def system(nobs, neqs, n_trends, root=1.0, seed=0):
    """Walks, then one AR(1) as the last trend, then white noise."""
    series = np.random.default_rng(seed).standard_normal((nobs, neqs))
    series[:, : n_trends - 1] = series[:, : n_trends - 1].cumsum(axis=0)
    series[:, n_trends - 1] = lfilter([1], [1, -root], series[:, n_trends - 1])
    return series


def stated(nobs, neqs, n_trends, det_order=0, **options):
    """The half-life of a fit whose count is ``n_trends``."""
    models = (vrt.CommonTrends(system(nobs, neqs, n_trends, seed=s), det_order) for s in range(20))
    fits = (model.fit(**options) for model in models)
    return next(res for res in fits if res.n_trends == n_trends).detectable_half_life


@pytest.mark.slow
@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((84, 4, 4), {"det_order": 1}),
        ((900, 4, 2), {"functional": "maxeig", "signif": 0.01}),
        ((150, 2, 2), {"orders": (1, 0)}),
        ((700, 24, 24), {"method": "top-down", "max_trends": 24}),
    ],
)
def test_such_a_relation_is_found_in_four_samples_of_five(shape, options):
    root = 0.5 ** (1 / stated(*shape, **options))
    options = dict(options)
    det_order = options.pop("det_order", 0)
    models = (vrt.CommonTrends(system(*shape, root, seed), det_order) for seed in range(100, 400))
    found = [model.fit(**options).n_trends < shape[2] for model in models]
    assert np.mean(found) == pytest.approx(0.8, abs=0.07)


def test_it_grows_with_the_length_and_the_level():
    short, long = stated(2_000, 2, 2), stated(100_000, 2, 2)
    assert long == pytest.approx(50 * short, rel=0.03)
    assert stated(2_000, 2, 2, signif=0.01) < short < stated(2_000, 2, 2, signif=0.1)


def test_the_combined_test_sees_further_than_the_variance_ratio():
    bootstrapped = stated(200, 2, 2, n_boot=99, rng=0)
    assert bootstrapped == pytest.approx(stated(200, 2, 2), rel=0.2)
    assert stated(200, 2, 2, method="combined", n_boot=99) > 1.5 * bootstrapped


def test_zero_where_even_white_noise_is_missed():
    with pytest.warns(MaxTrendsWarning):
        res = vrt.CommonTrends(np.random.default_rng(0).standard_normal((30, 60))).fit()
    assert res.n_trends > 0
    assert res.detectable_half_life == 0


@pytest.mark.slow
def test_a_crowd_of_noise_hides_relations_from_a_smoothing_extractor():
    noise = np.random.default_rng(1).standard_normal((150, 100))
    model = vrt.CommonTrends(np.hstack([30 * system(150, 1, 1), noise]))
    plain, smooth, higher = (
        detectable_half_life(
            model.fit("top-down", max_trends=top, orders=(2, 0), bw_extractor=h)._count.top_down, 1
        )
        for top, h in ((1, 0), (1, 5), (7, 5))
    )
    assert higher < 0.9 * smooth
    assert smooth < 0.9 * plain


def test_infinite_where_a_true_null_is_mostly_rejected():
    options = {"orders": (1, 0), "bw_left": 40, "bw_right": 0, "max_trends": 12}
    fits = [
        vrt.CommonTrends(system(300, 12, 12, seed=seed)).fit("top-down", **options)
        for seed in range(10)
    ]
    assert all(res.n_trends < 12 for res in fits)
    assert detectable_half_life(fits[0]._count.top_down, 12) == math.inf


def test_nan_without_a_trend():
    assert math.isnan(vrt.CommonTrends(system(300, 2, 1, 0.0)).fit().detectable_half_life)


def test_the_data_themselves_do_not_matter():
    first, second = (vrt.CommonTrends(system(300, 3, 2, seed=seed)).fit() for seed in (0, 1))
    assert first.n_trends == second.n_trends
    assert first.detectable_half_life == pickle.loads(pickle.dumps(second)).detectable_half_life


@pytest.mark.parametrize(("orders", "bandwidths"), [((2, 1), (0, 0)), ((1, 0), (8, 4))])
def test_the_theory_against_simulated_eigenvalues(orders, bandwidths):
    windows = tuple(window("tukey-hanning", bandwidth) for bandwidth in bandwidths)
    samples = np.array([system(400, 20, 20, 0.6, seed) for seed in range(200)])
    problems = Eigenproblems(samples - samples.mean(axis=1, keepdims=True), orders)
    before, after = (problems.eigenvalues(size, *windows, False).sum(axis=1) for size in (19, 20))
    walks = Walks(Setting(400, orders, windows, 1), 19)
    median, variance = walks.added(0.6)
    assert walks.trace == pytest.approx(before.mean(), rel=0.04)
    assert median == pytest.approx(np.median(after - before), rel=0.05)
    assert variance**0.5 == pytest.approx(np.log(after - before).std(), rel=0.2)
