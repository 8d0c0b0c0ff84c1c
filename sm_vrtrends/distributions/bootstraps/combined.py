"""The bootstrap of the combined test: a model of the null, and four statistics made into one."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...core.four_statistics import STATISTICS, four_statistics
from ...core.regressions.design import vecm_terms
from ...core.regressions.reduced_rank import ReducedRank, Vecm
from ...core.regressions.short_run import Dynamics
from ...core.threads import OrderedMap
from ...core.variance import gram
from .breaks import Searched
from .top_down import BootstrapDistribution, is_close
from .wild import largest_root, wild_samples

# The null that decides a count lacks one relation, which is what the maxima look for.
_WEIGHTS = np.array([1, 3, 1, 3]) / 8
_SHIFT = 1.5
# A batch is large, to spend its time outside the interpreter's lock, but 499 draws make several.
_BATCH, _MOST_DRAWS = 1_000_000, 125  # numbers in its regressions, and samples


class Outcome(NamedTuple):
    """The test of one null."""

    statistic: float
    distribution: BootstrapDistribution
    strongest: str  # one of STATISTICS
    damped: bool  # whether the fitted null model was explosive
    n_degenerate: int  # draws without a statistic, which count as more extreme than the sample


def standardise(statistics: Array, reference: Array) -> Array:
    """The logs of the 4 x n ``statistics``, in standard units of those of ``reference``."""
    logs = np.log(reference)
    spread = np.nanstd(logs, axis=1, keepdims=True)
    return (np.log(statistics) - np.nanmean(logs, axis=1, keepdims=True)) / spread


def pool(scores: Array) -> Array:
    """``ln(sum_i w_i exp(1.5 z_i)) / 1.5``: a smooth maximum of the four standard scores.

    It is the likelihood ratio against a shift of 1.5 in one of the scores, were they independent
    and normal. One score can reject alone, and several that agree need less each.
    """
    top = scores.max(axis=0)
    return top + np.log(_WEIGHTS @ np.exp(_SHIFT * (scores - top))) / _SHIFT


def null_model(regression: ReducedRank, rank: int) -> tuple[Vecm, bool]:
    """A VECM with exactly ``rank`` relations, and whether it had to be damped.

    The lag coefficients are those at full rank where that is stable. Under a false null the
    restricted ones mimic the missing relation, which would take away the variance ratio's power.
    An explosive model is moved towards walks and white noise until it is stable.
    """
    model = regression.fit(rank)
    for candidate in (model._replace(gamma=regression.fit(regression.neqs).gamma), model):
        if largest_root(candidate) < 1:
            return candidate, False
    beta = model.beta[: regression.neqs]
    spread = gram(model.residuals) @ beta
    white = -np.linalg.solve(beta.T @ spread, spread.T).T
    for share in 0.5 ** np.arange(10, -1, -1):
        alpha = (1 - share) * model.alpha + share * white
        candidate = model._replace(alpha=alpha, gamma=(1 - share) * model.gamma)
        if largest_root(candidate) < 1:
            break
    return candidate, True


def _outcome(statistics: Array, ratio_alone: bool, damped: bool) -> Outcome:
    """The test from the 4 x (1 + draws) ``statistics``, the sample's first."""
    # The sample is standardised with the draws, so that under the null it is one of them.
    scores = standardise(statistics, statistics)
    if ratio_alone:
        scores[2:] = -np.inf
    pooled = pool(scores)
    draws = np.where(np.isnan(pooled[1:]), np.inf, pooled[1:])
    return Outcome(
        float(pooled[0]),
        BootstrapDistribution(np.sort(draws)),
        STATISTICS[int((_SHIFT * scores[:, 0] + np.log(_WEIGHTS)).argmax())],
        damped,
        int(np.isinf(draws).sum()),
    )


def combined_test(
    dynamics: Dynamics,
    null_trends: int,
    counts: Sequence[int],
    signif: float,
    rng: np.random.Generator,
    advance: Callable[[int], object],
    ratio_alone: bool = False,
    each: OrderedMap = map,
    searched: tuple[Searched, Array] | None = None,
) -> Outcome:
    """Test ``null_trends`` trends, with the first of the ``counts`` of draws that settles it.

    ``advance`` is told the size of each batch of draws, and ``each`` maps over the batches.
    If a break among the regressors was ``searched`` for, each draw has its own;
    the search comes with the other regressors.
    """
    lags, series, regressors = dynamics.lags, dynamics.series, dynamics.regressors
    terms = vecm_terms(regressors, lags)
    model, damped = null_model(ReducedRank(series, lags, *terms), series.shape[1] - null_trends)

    def statistics(samples: Array) -> Array:
        if searched:
            return searched[0].four_statistics(samples, null_trends, searched[1])
        return four_statistics(samples, null_trends, lags, regressors, terms)

    draw = searched[0].samples if searched else wild_samples
    parts = [four_statistics(series[None], null_trends, lags, regressors, terms)]
    batch = min(max(1, _BATCH // (series.size * (lags + 2))), _MOST_DRAWS)
    for done, count in zip([0, *counts], counts, strict=False):
        for part in each(statistics, draw(model, count - done, rng, batch=batch)):
            parts.append(part)
            advance(part.shape[1])
        outcome = _outcome(np.hstack(parts), ratio_alone, damped)
        if not is_close(outcome.distribution.pvalue(outcome.statistic), signif, count):
            break
    return outcome
