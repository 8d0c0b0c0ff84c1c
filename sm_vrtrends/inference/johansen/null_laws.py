"""The null distributions of Johansen's tests: which law a model has, or else the bootstrap."""

import numpy as np

from ..._notes import detail, doubt
from ..._options import option
from ..._typing import Array
from ...core.regressions.design import Equations
from ...core.regressions.reduced_rank import ReducedRank, span
from ...core.variance import gram
from ...distributions.bootstraps.top_down import BootstrapDistribution
from ...distributions.bootstraps.wild import wild_samples
from ...distributions.cases import extra_drifts, johansen_law
from ...distributions.laws import CASES, Law
from ..rank_tests.break_date import searched_row
from .additive import lasting
from .break_date import searched_draws
from .error_correction import ErrorCorrection

#: A regressor that is zero on all but so many dates is an impulse, which changes no limit.
IMPULSE_DATES = 4
#: Stationary regressors that make more of the trends' variance than this call for the bootstrap.
LARGEST_SHARE = 1 / 3


class NoLimitLaw(Exception):
    """The tests' law depends on unknown coefficients; the message says why."""


def _powers(nobs: int, count: int) -> Array:
    return np.vander(np.linspace(-1, 1, nobs), count)


def _sorted_exog(model: ErrorCorrection, equations: Equations) -> tuple[Array, Array]:
    """The columns of ``exog`` that move slowly, as steps do, and those that look stationary."""
    exog = (model.free[:, :0] if model.exog is None else model.exog)[equations.rows]
    exog = exog[:, np.count_nonzero(exog, axis=0) > IMPULSE_DATES]
    powers = span(_powers(len(exog), CASES[model.case].free))
    rest = exog - powers @ (powers.T @ exog)
    # The Durbin-Watson ratio is 2 for white noise, and 2 / m for a block of m dates.
    slow = (np.diff(rest, axis=0) ** 2).sum(axis=0) < 2 / IMPULSE_DATES * (rest**2).sum(axis=0)
    return exog[:, slow], exog[:, ~slow]


def _trend_share(
    model: ErrorCorrection, regression: ReducedRank, columns: Array, ranks: int
) -> float:
    """The part of the trends' variance that is the sum of these free regressors.

    Only what the model's terms leave of that sum counts. The share is the mean over the
    directions of the trends, and the largest over the first ``ranks`` ranks.
    """
    from scipy.linalg import null_space

    nobs, roles = regression.nobs, CASES[model.case]
    terms = np.hstack([model.free, model.restricted])[model.equations.rows]
    lengths = np.linalg.norm(terms, axis=0)
    own = [(terms == column[:, None]).all(axis=0).argmax() for column in columns.T]
    coefficients = np.linalg.pinv(terms / lengths)[own] / lengths[own, None]
    basis = span(np.hstack([terms, _powers(nobs, roles.free + roles.drifts)]))
    sums = columns.cumsum(axis=0)
    sums -= basis @ (basis.T @ sums)
    # The expected sum of squares of a unit random walk, less its fit on the same terms.
    walk = nobs * (nobs + 1) / 2 - (basis[::-1].cumsum(axis=0) ** 2).sum()
    shares = []
    for rank in range(ranks):
        fit = regression.fit(rank)
        drift, residuals = fit.drift[model.used], fit.residuals[model.used]
        scale = residuals.std(axis=0)[:, None]
        across = (null_space((fit.alpha / scale).T) if rank else np.eye(len(scale))) / scale
        moved, shocks = sums @ (coefficients @ drift @ across), residuals @ across
        part = gram(moved)
        shares.append(np.linalg.solve(part + walk * gram(shocks) / nobs, part).diagonal().mean())
    return float(max(shares))


def limit_law(model: ErrorCorrection) -> Law:
    """The law of the test of rank 0, if stationary regressors are ignored."""
    if searched_row(model.sample) is not None:
        raise NoLimitLaw("the date of the break was searched for.")
    # The trends move on through the equations that are not used, so the law has those too.
    every, further = Equations(model.sample.nobs, model.lags), model.further_restricted
    inside = model.additive.restricted[every.rows]
    if further is not None:
        inside = np.hstack([every.level(further), inside])
    steps = every.changes(lasting(model.sample)[1])[0]
    outside = np.hstack([_sorted_exog(model, every)[0], steps[:, steps[model.used].any(axis=0)]])
    law = johansen_law(model.case, model.sample.dimension, inside, outside)
    if extra_drifts(law):
        raise NoLimitLaw(
            "exog has a step or another slow regressor, whose sum can act as a drift. No limit "
            "law holds whatever its coefficients, unless that sum is in exog_coint."
        )
    if law.roles.drifts and not model.assumes_drift:  # the laws count rows, and the model dates
        raise NoLimitLaw("a trend among the further terms jumps across the gaps in the calendar.")
    return law


def limit_notes(
    model: ErrorCorrection, regression: ReducedRank, law: Law, ranks: int
) -> tuple[str, ...]:
    """How the further terms bear on the law, in the tests of the first ``ranks`` ranks."""
    slow, stationary = _sorted_exog(model, model.equations)
    notes = []
    if stationary.size:
        share = _trend_share(model, regression, stationary, ranks)
        found = f"stationary regressors in exog make up to {share:.0%} of the trends' variance"
        if share > LARGEST_SHARE:
            raise NoLimitLaw(f"{found}. Above {LARGEST_SHARE:.0%}, the limit law is too far off.")
        notes.append(
            doubt(
                f"The {found}. The limit law ignores them, which errs towards a lower rank. The "
                f"bootstrap ({option('n_boot')}) allows for them, and runs by itself above "
                f"{LARGEST_SHARE:.0%}."
            )
        )
    elif model.exog is not None and not slow.size:
        notes.append(
            detail("The columns of exog are impulses, which leave the limit law as it is.")
        )
    if law.design is not None:
        notes.append(
            f"The null distributions of the case {model.case!r} were simulated for its further "
            "terms, which must not depend on the series' shocks."
        )
    return tuple(notes)


def bootstrap(
    model: ErrorCorrection,
    levels: Array,
    regression: ReducedRank,
    rank: int,
    n_boot: int,
    seed: int,
) -> tuple[BootstrapDistribution, ...]:
    """Both statistics' distributions in wild samples of the fit to ``levels`` at ``rank``."""
    rng = np.random.default_rng([seed, rank])
    with np.errstate(over="ignore", invalid="ignore"):
        if searched_row(model.sample) is not None:
            draws = searched_draws(model, regression, rank, n_boot, rng)
        else:
            samples = wild_samples(regression.fit(rank), n_boot, rng, levels, used=model.used)
            draws = np.hstack([model.regress(batch).statistics[..., rank] for batch in samples])
    # A sample that fits exactly has a correlation of 1, so an infinite statistic.
    draws = np.sort(np.where(np.isnan(draws), np.inf, draws))
    return tuple(map(BootstrapDistribution, draws))
