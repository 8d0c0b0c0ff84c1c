"""A bootstrap of the top-down statistics that imposes the null."""

import math
from dataclasses import dataclass

import numpy as np

from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ...core.eigenproblem import Eigenproblems, Orders, functionals, tested_eigenvalues
from ...core.kernels import DEFINITE_KERNEL
from ...core.tuning import Tuning
from .recursion import Recursion

_LARGEST_ROOT = 0.98
_BATCH = 2_000_000  # numbers in one batch of samples


@stored
@dataclass(frozen=True, eq=False)
class BootstrapDistribution:
    """Sorted bootstrap statistics. A test rejects when its p-value is at most the level."""

    draws: Array

    def pvalue(self, statistic: float) -> float:
        """``(count + 1) / (B + 1)``, counting the draws that are at least as large."""
        count = len(self.draws) - int(np.searchsorted(self.draws, statistic))
        return (count + 1) / (len(self.draws) + 1)

    def critical_value(self, signif: float) -> float:
        """The value above which the p-value is at most ``signif``."""
        beyond = math.floor(signif * (len(self.draws) + 1) + 1e-9)
        if beyond < 1:
            raise ValueError(
                f"{option('n_boot', len(self.draws))} cannot give a test at the level {signif:g}; "
                f"use at least {option('n_boot', math.ceil(1 / signif) - 1)}."
            )
        return float(self.draws[-min(beyond, len(self.draws))])


def is_close(pvalue: float, level: float, n_boot: int) -> bool:
    """Whether a p-value from ``n_boot`` draws is within two standard errors of the level."""
    return abs(pvalue - level) <= 2 * math.sqrt(level * (1 - level) / n_boot)


def draw_counts(n_boot: int, most: int) -> list[int]:
    """The numbers of draws at which to look at a decision; each step halves the error."""
    counts = [n_boot]
    while counts[-1] < most:
        counts.append(min(4 * counts[-1] + 3, most))
    return counts


def _fit_var(series: Array) -> tuple[Array, Array]:
    """A stable VAR(1), ``x_t = x_{t-1} A + e_t``, and its centred residuals."""
    series = series - series.mean(axis=0)
    slope = np.linalg.lstsq(series[:-1], series[1:], rcond=None)[0]
    slope *= min(1.0, _LARGEST_ROOT / max(abs(np.linalg.eigvals(slope)).max(), _LARGEST_ROOT))
    residuals = series[1:] - series[:-1] @ slope
    return slope, residuals - residuals.mean(axis=0)


def _resample(
    state: Array, slope: Array, residuals: Array, count: int, rng: np.random.Generator
) -> Array:
    """Time x series x draw: the VAR, one row longer than ``state``, from its observed values."""
    paths = residuals[rng.integers(len(residuals), size=(len(state) + 1, count))]
    paths[0] = state[rng.integers(len(state), size=count)] - state.mean(axis=0)
    return Recursion(slope.T, count).run(paths.swapaxes(1, 2))


def batch_statistics(samples: Array, null_trends: int, orders: Orders, tuning: Tuning) -> Array:
    """Both functionals for each sample; indefinite ones are redone, as the data would be."""
    size, problems = samples.shape[-1], Eigenproblems(samples, orders)
    eigenvalues = problems.eigenvalues(size, *tuning.windows, inverse=False)
    statistics = functionals(tested_eigenvalues(eigenvalues, null_trends, inverse=False))
    indefinite = np.broadcast_to(problems.definite_size(*tuning.windows) < size, len(samples))
    if indefinite.any() and tuning.kernel != DEFINITE_KERNEL:
        definite = tuning._replace(kernel=DEFINITE_KERNEL)
        statistics[:, indefinite] = batch_statistics(
            samples[indefinite], null_trends, orders, definite
        )
    return statistics


def bootstrap(
    scores: Array,
    regressors: Array,
    null_trends: int,
    orders: Orders,
    tuning: Tuning,
    n_boot: int,
    rng: np.random.Generator,
) -> tuple[BootstrapDistribution, ...]:
    """The distributions of the trace and the maximum eigenvalue under ``null_trends`` trends.

    The first ``null_trends`` columns of ``scores`` are taken as the trends and the rest as
    stationary. A VAR(1) is fitted to the differenced trends and the stationary scores, and
    its residuals are resampled. The bandwidths stay those of the data: choosing Andrews'
    anew in each draw makes the test reject too rarely when there are many trends.
    """
    state = np.hstack([np.diff(scores[:, :null_trends], axis=0), scores[1:, null_trends:]])
    slope, residuals = _fit_var(state)
    batch = max(1, _BATCH // scores.size)
    parts = []
    for done in range(0, n_boot, batch):
        paths = _resample(state, slope, residuals, min(batch, n_boot - done), rng)
        paths[:, :null_trends] = paths[:, :null_trends].cumsum(axis=0)
        flat = paths.reshape(len(paths), -1)
        flat -= regressors @ (regressors.T @ flat)
        parts.append(
            batch_statistics(
                np.ascontiguousarray(paths.transpose(2, 0, 1)), null_trends, orders, tuning
            )
        )
    return tuple(BootstrapDistribution(np.sort(draws)) for draws in np.hstack(parts))
