"""A top-down test tried on made-up samples in which one trend is really an AR(1)."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices
from ...core.four_statistics import four_statistics
from ...core.kernels import andrews_bandwidth
from ...core.tuning import ANDREWS
from ...core.variance import gram, long_run_variance, solve_lower, variance_factor
from ...distributions.bootstraps.combined import pool, standardise
from ...distributions.bootstraps.top_down import batch_statistics, bootstrap
from ...distributions.quantiles import QuantileCurve, log_quantiles
from ..common.settings import TestSpec
from .rows import Decision

POWER = 0.8

_SEED = 20_100_158
_DRAWS = 500
_NUMBERS = 1_000_000, 10_000_000  # in all draws: small samples get more, and the largest fewer
_RESAMPLED, _RESAMPLES = 24, 50  # how many samples are bootstrapped, and with how many draws
_LARGEST_CROWD, _CROWD_WORK = 300, 1_500_000  # columns; their squares in all crowds drawn
# Choosing the dynamics in each sample would be too slow. A needless lag or moving average costs
# the combined test about this much power, over the sample's length.
_LOST_TO_DYNAMICS = 2.0


class Null(NamedTuple):
    """A null that must be rejected."""

    n_trends: int
    size: int  # K
    whole: bool  # whether K is the data's rank, so that nothing is extracted
    critical: float | None  # None where a bootstrap gives it


class Test(NamedTuple):
    """All that decides a top-down stage's power, except the sample's length and terms."""

    combined: bool
    spec: TestSpec
    decision: Decision
    nulls: tuple[Null, ...]  # the count first
    crowd: int  # the directions of like noise among which a smoothed extractor picks its slack
    ratio_alone: bool  # whether the combined test does without Johansen's statistics


def _critical(draws: Array, signif: float) -> float:
    """A quantile of positive draws, continued in the tail that they do not reach."""
    return QuantileCurve.through(log_quantiles(draws)).critical_value(signif)


def _separated(samples: Array) -> Array:
    """Each sample mixed into VR(2,1)'s eigenvectors, most persistent first."""
    white = solve_lower(variance_factor(samples)[0], samples.swapaxes(1, 2)).swapaxes(1, 2)
    return white @ np.linalg.eigh(gram(white.cumsum(axis=1)))[1][..., ::-1]


class PowerStudy:
    """Samples of independent walks, one AR(1) and white noise, all with unit normal shocks.

    The shocks are drawn once, so that the power is smooth in the root.
    """

    def __init__(self, test: Test, regressors: Array) -> None:
        self._test, self._regressors = test, regressors
        nobs, width = len(regressors), test.nulls[-1].size
        self._column = test.nulls[0].n_trends - 1
        draws = min(int(np.clip(_DRAWS * nobs * width, *_NUMBERS)) // (nobs * width), 3 * _DRAWS)
        rng = np.random.default_rng(_SEED)
        # Time runs along the last axis, so that each series is contiguous.
        self._series = series = rng.standard_normal((draws, width, nobs))
        self._shocks = series[:, self._column].T.copy()
        np.cumsum(series[:, : self._column], axis=-1, out=series[:, : self._column])
        if test.crowd > width - self._column - 1 > 0:
            self._pick_noise(series[:, self._column + 1 :], rng)
        self._detrend(series.reshape(-1, nobs))

    def _detrend(self, rows: Array) -> Array:
        rows -= np.dot(rows @ self._regressors, self._regressors.T)
        return rows

    def _pick_noise(self, noise: Array, rng: np.random.Generator) -> None:
        """Overwrite ``noise`` with the directions of a crowd that happen to move slowest."""
        draws, count, nobs = noise.shape
        width = min(self._test.crowd, max(_LARGEST_CROWD, count))
        crowds = min(max(_CROWD_WORK // width**2, 1), draws // 3)  # each serves several samples
        for first in range(crowds):
            crowd = self._detrend(rng.standard_normal((width, nobs)))
            variance = long_run_variance(crowd.T, self._test.spec.tuning.extractor_window)
            noise[first::crowds] = np.linalg.eigh(variance)[1][:, : -count - 1 : -1].T @ crowd

    def _samples(self, root: float) -> Array:
        path = self._shocks.copy()
        for row in range(1, len(path)):
            path[row] += root * path[row - 1]
        self._series[:, self._column] = self._detrend(path.T)
        return self._series.swapaxes(1, 2)

    def _bandwidths(self, samples: Array, null: Null) -> Indices:
        """Each sample's right bandwidth, chosen from the same series as for data."""
        tuning = self._test.spec.tuning
        if tuning.right != ANDREWS:
            return np.full(len(samples), tuning.right)
        if null.whole:
            steps = np.diff(_separated(samples), axis=1)
            steps /= np.linalg.norm(steps, axis=1, keepdims=True)
        else:
            variance = long_run_variance(samples, tuning.extractor_window)
            steps = np.diff(samples, axis=1) @ np.linalg.eigh(variance)[1]
        return andrews_bandwidth(steps, tuning.kernel)

    def _variance_ratio(self, samples: Array, null: Null) -> Array:
        """The log of each sample's statistic over its critical value."""
        spec, decision, count = self._test.spec, self._test.decision, null.n_trends
        chosen, statistics = self._bandwidths(samples, null), np.empty((2, len(samples)))
        tunings = {h: spec.tuning._replace(right=h) for h in set(chosen.tolist())}
        for bandwidth, tuning in tunings.items():
            group = slice(None) if len(tunings) == 1 else chosen == bandwidth
            statistics[:, group] = batch_statistics(samples[group], count, spec.orders, tuning)
        critical = null.critical
        if critical is None:  # the samples' bootstraps differ little, so a few are pooled for all
            rng = np.random.default_rng(_SEED + 1)
            pairs = [
                bootstrap(scores, self._regressors, count, spec.orders, tunings[h], _RESAMPLES, rng)
                for scores, h in zip(_separated(samples[:_RESAMPLED]), chosen, strict=False)
            ]
            draws = np.concatenate([pair[decision.position].draws for pair in pairs])
            critical = _critical(draws, decision.signif)
        return np.log(statistics[decision.position] / critical)

    def _four_statistics(self, root: float) -> Array:
        """Without lags or a moving average, as the combined test mostly chooses here."""
        return four_statistics(self._samples(root), self._column + 1, 0, self._regressors)

    def _pooled(self, statistics: Array, null: Array) -> Array:
        scores = standardise(statistics, null)
        if self._test.ratio_alone:
            scores[2:] = -np.inf
        return pool(scores)

    @cached_property
    def _calibration(self) -> tuple[Array, float]:
        """What the combined test's bootstrap estimates: the null's draws and critical value."""
        null = self._four_statistics(1.0)
        pooled = self._pooled(null, null)
        return null, float(np.log(_critical(np.exp(pooled), self._test.decision.signif)))

    def margin(self, root: float) -> float:
        """By how much the weakest of the best ``POWER`` of the samples passes the test."""
        missed = 1 - POWER
        if self._test.combined:
            if not self._test.ratio_alone:
                missed -= min(_LOST_TO_DYNAMICS / len(self._regressors), 0.08)
            null, critical = self._calibration
            margins = self._pooled(self._four_statistics(root), null) - critical
        else:
            samples = self._samples(root)
            each = [self._variance_ratio(samples[..., : n.size], n) for n in self._test.nulls]
            margins = np.min(each, axis=0)
        # The mean of the neighbouring quantiles is steadier than the one.
        return float(np.quantile(margins, missed + np.linspace(-0.08, 0.08, 17)).mean())
