"""Whether the relations held throughout: recursive estimates, and bootstrap tests of constancy."""

from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from ..._notes import doubt
from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar
from ..._typing import Array, Indices
from ...core.ecm.constancy import paths, recursive_factors
from ...core.ecm.covariance import standard_errors
from ...core.regressions.reduced_rank import ReducedRank
from ...distributions.bootstraps.wild import largest_root
from .normalisation import extended, normalise
from .null_model import NullModel
from .record import Ecm

TESTS = ("eigenvalues", "nyblom_max", "nyblom_mean")
_MOST_DATES = 200


@stored
@dataclass(frozen=True, eq=False)
class Stability:
    """Estimates and statistics on the equations up to each of ``rows``. NaN marks no test."""

    ecm: Ecm
    rows: Indices  # of the data
    beta: Array  # date x row x vector
    stderr: Array
    paths: Array  # the fluctuation and Nyblom's Q, by date
    statistics: Array  # in the order of TESTS
    draws: Array  # draw x test; inf for a sample that could not be fitted
    notes: tuple[str, ...] = ()

    def _pvalues(self) -> Array:
        """Those of the sample, and then of each draw, among them all."""
        pooled = np.vstack([self.statistics, self.draws])
        return np.asarray(rankdata(-pooled, "max", axis=0) / len(pooled))

    @property
    def pvalues(self) -> Array:
        """Those of each test alone."""
        made = np.isfinite(self.statistics) & bool(len(self.draws))
        return np.where(made, self._pvalues()[0], np.nan)

    @property
    def pvalue(self) -> float:
        """That of the smallest of :attr:`pvalues`, among the draws' smallest."""
        made = np.isfinite(self.pvalues)
        if not made.any():
            return np.nan
        least = self._pvalues()[:, made].min(axis=1)
        least[1:][np.isinf(self.draws).any(axis=1)] = 0.0
        return float((least <= least[0]).mean())

    def critical_values(self, signif: float) -> Array:
        """What each statistic must exceed for its own p-value to be at most ``signif``."""
        count = int(signif * (len(self.draws) + 1) + 1e-9)
        values = np.sort(self.draws, axis=0)[-count] if count else np.nan
        return np.where(np.isfinite(self.statistics), values, np.nan)


def _statistics(fluctuation: Array, nyblom: Array) -> Array:
    return np.stack([fluctuation.max(axis=-1), nyblom.max(axis=-1), nyblom.mean(axis=-1)], -1)


def _recursive(ecm: Ecm, rows: Array, ends: Indices) -> tuple[Array, Array]:
    """Beta and its standard errors; NaN where the fit or the model's normalisation fails."""
    null, (neqs, nobs) = ecm.null_model, (len(ecm.alpha), len(rows))
    factors = recursive_factors(rows, ends) / np.sqrt(ends)[:, None, None]
    start = null.fit.alpha, null.fit.beta
    found = null.solver.solve(ReducedRank.of_moments(factors, neqs, nobs), start)
    spreads = np.linalg.norm(null.regression.moment_factor[:-neqs], axis=1)
    rules = ecm.alpha_rule, ecm.beta_rule, spreads, ecm.normalize
    added = normalise(start[0], null.to_user @ start[1], *rules).added
    held = null.inward(extended(ecm.beta_rule, added, ecm.beta.shape))
    beta, stderr = np.full((2, len(ends), *ecm.beta.shape), np.nan)
    for at in np.flatnonzero(found.converged):
        chosen = normalise(found.alpha[at], null.to_user @ found.beta[at], *rules)
        if chosen.added == added:
            early = ReducedRank.of_moments(factors[at], neqs, ends[at])
            pair = chosen.alpha, np.linalg.solve(null.to_user, chosen.beta)
            beta[at] = chosen.beta
            stderr[at] = standard_errors(early, *pair, held, ecm.alpha_rule, rows=null.to_user)[1]
    beta[-1], stderr[-1] = ecm.beta, ecm.stderr_beta
    # A term has no estimate before it begins.
    terms = ecm.model.restricted[ecm.model.equations.rows]
    absent = ~np.logical_or.accumulate(terms != 0)[ends - 1]
    beta[:, neqs:][absent] = stderr[:, neqs:][absent] = np.nan
    fixed = ecm.stderr_beta == 0
    return np.where(fixed, ecm.beta, beta), np.where(fixed, 0.0, stderr)


def _draws(null: NullModel, ends: Indices, n_boot: int, seed: int) -> Array:
    draws, done = np.full((n_boot, len(TESTS)), np.inf), 0
    with progress_bar("Bootstrap", total=n_boot) as bar:
        for regression, _ in null.draws(n_boot, seed):
            found = _statistics(*paths(regression.concentrated(), regression.neqs, null.rank, ends))
            draws[done : done + len(found)] = np.where(np.isnan(found), np.inf, found)
            done += len(found)
            bar.update(len(found))
    return draws


def stability(ecm: Ecm) -> Stability:
    """The recursion over the second half of the equations, with the short run concentrated out.

    The tests are of the unrestricted model of this rank, so that a false restriction does not
    pass for a change.
    """
    model, (width, rank), neqs = ecm.model, ecm.beta.shape, len(ecm.alpha)
    dates = model.lags + 1 + np.flatnonzero(model.used)
    nobs, untested = len(dates), np.full(len(TESTS), np.nan)
    if not rank:
        empty, blank = np.empty((1, width, 0)), np.full((2, 1), np.nan)
        return Stability(ecm, dates[-1:], empty, empty, blank, untested, np.empty((0, len(TESTS))))
    if (first := -(-nobs // 2)) <= width + neqs:
        raise ValueError(
            f"The recursion starts from half of the {nobs:,} usable rows, which is too few for "
            f"{neqs:,} series: it needs {2 * (width + neqs) + 1:,} in all. Use fewer series, lags "
            "or terms."
        )
    ends = np.linspace(first, nobs, min(nobs - first + 1, _MOST_DATES)).round().astype(int)
    free = NullModel(model, rank, None, None)
    rows = free.regression.concentrated()
    own = np.array(paths(rows, neqs, rank, ends))
    if rank == width:
        own[1] = np.nan  # beta has no free coefficient
    draws = _draws(free, ends, ecm.n_boot or 0, ecm.seed)
    beta, stderr = _recursive(ecm, rows, ends)
    notes: list[str] = []
    if len(ends) <= nobs - first:
        notes.append(f"The recursion stops at {len(ends)} evenly spaced dates, not at every one.")
    if lost := int(np.isnan(beta[:, :neqs]).any(axis=(1, 2)).sum()):
        notes.append(
            f"At {lost} of {len(ends)} dates beta is missing: the fit did not converge, or could "
            "not be normalised as the model is. The tests do not depend on it."
        )
    if len(draws) and largest_root(free.fit) >= 1:
        notes.append(
            doubt(
                "The fitted model is explosive or has too many unit roots, so the p-values are "
                "not reliable. Try a lower rank or fewer lags."
            )
        )
    if failed := int(np.isinf(draws).any(axis=1).sum()):
        notes.append(
            doubt(
                f"{failed:,} of {len(draws):,} bootstrap samples could not be fitted, and count "
                f"against rejecting. Try a lower {option('k_ar_diff')} or fewer series."
            )
        )
    return Stability(
        ecm, dates[ends - 1], beta, stderr, own, _statistics(*own), draws, tuple(notes)
    )
