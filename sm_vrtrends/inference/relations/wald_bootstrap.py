"""The law of a Wald statistic of dynamic OLS in a short sample, by a bootstrap under the null."""

from typing import Any, NamedTuple

import numpy as np

from ..._checks import integer
from ..._options import option
from ..._typing import Array, Indices
from ...core.regressions.autoregression import autoregression
from ...core.regressions.dynamic_ols import batch_regression
from ...distributions.bootstraps.sieve import sieve
from ..common.settings import MAX_BOOT, MIN_BOOT, make_seed
from .dynamic_regression import Regressors
from .record import Relations
from .short_samples import bootstrap_notes, is_short, reason

_BATCH = 250_000  # numbers in the regressors of the draws that are fitted together
_DRAWS = 499
_LARGEST = 100_000  # numbers in a regression that is bootstrapped unasked: a second or two


class Hypothesis(NamedTuple):
    """Restrictions on the slopes of a few combinations of relations, in whitened units.

    The spreads' long-run variance is the identity, and so is the slopes' covariance.
    """

    regressors: Regressors
    spreads: Array  # time x combination
    weights: Array  # restriction x combination x regressor, orthonormal
    misses: Array  # the weights times the slopes' distance from the null
    involved: Indices  # the relations that are combined

    @property
    def statistic(self) -> float:
        """Wald's statistic."""
        return float(self.misses @ self.misses)


def statistics(hypothesis: Hypothesis, spreads: Array, levels: Array) -> Array:
    """Each draw's statistic for the null that the weighted slopes of its ``spreads`` are zero."""
    regressors, weights, terms = (
        hypothesis.regressors,
        hypothesis.weights,
        hypothesis.regressors.terms,
    )
    slopes, unscaled, errors = batch_regression(
        spreads, levels, terms.regressors, regressors.leads, regressors.lags, terms.broken
    )
    variance = regressors.long_run_variance(errors, regressors.dynamic.n_regressors)[0]
    flat = weights.reshape(len(weights), -1)
    misses = flat @ slopes.swapaxes(1, 2).reshape(len(slopes), -1, 1)
    spread = (variance[:, None] @ weights @ unscaled[:, None]).reshape(len(slopes), *flat.shape)
    return (misses * np.linalg.solve(spread @ flat.T, misses)).sum(axis=(1, 2))


def under_null(hypothesis: Hypothesis) -> tuple[Array, Array]:
    """The spreads of the nearest vectors that meet the null, and the regressors' levels.

    The estimated vectors would not do for a bootstrap: they leave spreads that revert too fast,
    and most so in the very samples in which the statistic is large.
    """
    regressors = hypothesis.regressors
    levels = regressors.levels @ np.linalg.cholesky(regressors.dynamic.unscaled_covariance)
    spreads = hypothesis.spreads + levels @ (hypothesis.weights.T @ hypothesis.misses)
    if broken := list(regressors.terms.broken):  # the jumps that events leave are no shocks
        steps = np.diff(levels, axis=0)
        steps[broken] = 0.0
        levels = np.vstack([levels[:1], steps]).cumsum(axis=0)
    # A common factor changes no statistic, and gives the trends' steps the spreads' size.
    return spreads, levels / np.diff(levels, axis=0).std()


def bootstrap_pvalue(hypothesis: Hypothesis, n_boot: int, rng: np.random.Generator) -> float:
    """``(count + 1) / (n_boot + 1)``, with draws from a VECM that is fitted under the null."""
    regressors, (spreads, levels) = hypothesis.regressors, under_null(hypothesis)
    model = sieve(spreads, levels)
    step = max(_BATCH // (levels.size * (regressors.leads + regressors.lags + 2)), 1)
    count, group = 0, max(8 * _BATCH // (levels.size + spreads.size), 1)
    for done in range(0, n_boot, group):
        spreads, levels = model.draw(min(group, n_boot - done), rng)
        for i in range(0, len(levels), step):
            drawn = statistics(hypothesis, spreads[i : i + step], levels[i : i + step])
            count += int((~(drawn < hypothesis.statistic)).sum())
    return (count + 1) / (n_boot + 1)


def _is_short(relations: Relations, hypothesis: Hypothesis) -> bool:
    # A combination can revert more slowly than any relation in it seems to.
    mixed = np.linalg.eigvals(autoregression(hypothesis.spreads[None]).root[0]).real
    roots = np.append(relations.spreads.root[hypothesis.involved], mixed)
    return bool(is_short(hypothesis.regressors, roots).any())


class Reference(NamedTuple):
    """What a statistic was compared with: chi-square if ``n_boot`` is None, or else draws."""

    n_boot: int | None = None
    pvalue: float = np.nan  # of the bootstrap
    notes: tuple[str, ...] = ()  # on why the test may reject too often


def reference(relations: Relations, hypothesis: Hypothesis, n_boot: Any, rng: Any) -> Reference:
    """Bootstrap where ``n_boot`` asks for it, or is "auto" and the sample short."""
    seed, regressors = make_seed(rng), hypothesis.regressors
    if n_boot is None or (isinstance(n_boot, str) and n_boot == "auto"):
        if not _is_short(relations, hypothesis):
            return Reference()
        width = regressors.dynamic.n_regressors + hypothesis.spreads.shape[1] ** 2
        large = regressors.dynamic.nobs * width > _LARGEST
        if n_boot is None or large:
            slow = ", which takes a while for so large a regression" * large
            note = (
                f"The sample is short for this test: {reason(regressors)}. The chi-square p-value "
                f"is then too small. Pass {option('n_boot', _DRAWS)} for a bootstrap{slow}."
            )
            return Reference(notes=(note,))
        n_boot = _DRAWS
    n_boot = integer(n_boot, "n_boot", MIN_BOOT, MAX_BOOT, also=', "auto" or None')
    pvalue = bootstrap_pvalue(hypothesis, n_boot, np.random.default_rng(seed))
    return Reference(n_boot, pvalue, bootstrap_notes(relations, hypothesis.involved, pvalue))
