"""The cointegrating relations with their standard errors, and the spreads that they leave."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices, Mask, Matrix
from ...core import blocks
from ...core.half_life import half_life
from ...core.regressions.autoregression import autoregression
from ...core.regressions.dynamic_ols import without
from ...data.geometry.space import Space
from ...data.intake.labels import Labels
from ...data.new_rows import read_new_rows, regressors_for
from ...data.sample import Sample
from ...distributions.roots import RootLaw, root_law
from ...exceptions import NormalizationWarning, warn
from ..common.analysis import Analysis
from ..trends.loadings import MAX_VECTORS_WIDTH, outer
from . import normalisation
from .dynamic_regression import (
    EXACT,
    Columns,
    Regression,
    RegressionSettings,
    Regressors,
    exceeds_rounding,
    normal_score,
    regress,
)

_FEWEST_PAIRS = 20
_DOUBTFUL, _CLEAR = 0.01, 1e-4  # p-values


@stored
class Spreads(NamedTuple):
    """What each relation leaves. Where it is exact, ``sd`` is 0 and the root NaN."""

    sd: Array
    variance: Array  # long-run
    order: Array  # of the autoregression behind the half-life
    root: Array
    root_se: Array
    momentum: Array
    coefficients: Array  # relation x term: those of the sample's orthonormal regressors


@stored
@dataclass(frozen=True, eq=False)
class Relations:
    """``x[named] = slopes x[carriers] + deterministic terms + spread``."""

    analysis: Analysis
    named: Indices
    carriers: Indices
    automatic: bool  # whether the normalisation was chosen from the data
    regression: Regression  # an equation for each named series
    spreads: Spreads
    carrier_terms: Array  # term x carrier: the carriers' own deterministic coefficients
    notes: tuple[str, ...] = ()

    @property
    def sample(self) -> Sample:
        """The data."""
        return self.analysis.sample

    @property
    def exact(self) -> Mask:
        """Which relations hold without error."""
        return self.spreads.sd == 0

    @cached_property
    def _readers(self) -> tuple[list[str], Array]:
        self.sample.check_terms()
        names, readers = self.sample.terms.named()
        readers = np.vstack([readers, self.sample.terms.break_readers])
        return names + self.sample.break_names, readers

    @property
    def term_names(self) -> list[str]:
        """The powers of time, 1 at the first row, the columns of ``exog``, and the breaks."""
        return self._readers[0]

    @property
    def term_titles(self) -> list[str]:
        """The same as a summary prints them: the columns of ``exog`` keep the user's names."""
        sample = self.sample
        sample.check_terms()
        return sample.terms.named(sample.exog_titles, sample.labels.columns)[0] + sample.break_names

    @property
    def term_params(self) -> Array:
        """Relation x term: what is added to the vector's combination to make the spread."""
        own, readers = self.spreads.coefficients, self._readers[1].T
        params = -own @ readers
        # In an exact relation, a term that takes no part is left with the others' rounding error.
        size = abs(own).sum(axis=1) + abs(self.regression.slopes) @ abs(self.carrier_terms).sum(0)
        size = np.outer(size, abs(readers).sum(axis=0))
        return np.where(self.exact[:, None] & (abs(params) <= EXACT * size), 0.0, params)

    @property
    def term_bse(self) -> Array:
        """Their standard errors; NaN for ``exog``, to which no long-run variance need apply."""
        readers, regression, terms = self._readers[1], self.regression, self.sample.terms
        through = readers @ self.carrier_terms
        slopes = (through @ regression.regressors.dynamic.unscaled_covariance * through).sum(axis=1)
        variance = np.outer(self.spreads.variance, (readers**2).sum(axis=1))
        bse = np.sqrt(variance + np.outer(regression.error_variance, slopes))
        # If exog repeats another term, the two share its coefficient arbitrarily.
        if terms.is_custom and len(terms.rotation) > terms.regressors.shape[1]:
            return np.full_like(bse, np.nan)
        bse[:, terms.det_order + 1 : len(readers) - len(terms.break_readers)] = np.nan
        return bse

    def _spreads(self, values: Matrix, regressors: Array, which: Indices | slice) -> Matrix:
        over_time = np.hstack([blocks.load(blocks.take_columns(values, self.carriers)), regressors])
        weights = np.hstack([self.regression.slopes, self.spreads.coefficients])[which]
        own = blocks.take_columns(values, self.named[which])[:, :]
        return own - outer(own, over_time, weights)

    def resid(self, which: Indices | slice = slice(None)) -> Matrix:
        """Time x relation; lazy for Dask data."""
        self.sample.check_unchanged()
        spreads = self._spreads(self.sample.values, self.sample.terms.regressors, which)
        return spreads * ~self.exact[which]

    def transform(self, new_data: Any, start: Any, exog: Any) -> tuple[Matrix, Labels]:
        """The spreads in other rows, and labels for those rows."""
        panel = read_new_rows(new_data, self.sample)
        regressors = regressors_for(panel, self.sample, start, exog)
        labels = replace(self.sample.labels, time=panel.labels.time)
        return self._spreads(panel.values, regressors, slice(None)), labels

    def zscore(self, spreads: Matrix) -> Matrix:
        """Spreads in units of their standard deviation in the sample."""
        return spreads / np.where(self.exact, np.nan, self.spreads.sd)

    @cached_property
    def _law(self) -> RootLaw:
        return root_law(self.regression.regressors.basis)

    def root(self, score: float = 0.0) -> Array:
        """The spreads' median-unbiased roots, or with ``score`` one of their bounds."""
        spreads = self.spreads
        roots = self._law.bound(spreads.root, spreads.root_se, spreads.momentum, score)
        return np.where(np.isnan(spreads.root), np.nan, roots)

    def half_life_interval(self, alpha: Any) -> Array:
        """Relation x bound."""
        score = normal_score(alpha)
        return half_life(np.column_stack([self.root(score), self.root(-score)]))


def adjacent_rows(sample: Sample) -> Mask | None:
    """The pairs of rows that are one period apart; None if too few are to give a half-life."""
    adjacent = np.diff(sample.times) == 1
    adjacent[list(sample.terms.broken)] = False
    return adjacent if adjacent.sum() >= min(_FEWEST_PAIRS, len(adjacent)) else None


def _describe(regressors: Regressors, adjacent: Mask | None, block: Array, floor: Array) -> Array:
    """A row for each column: the fields of :class:`Spreads`, with the column's own coefficients."""
    terms = regressors.terms.regressors
    series = without(block, terms)
    spreads = series - regressors.levels @ regressors.dynamic.slopes(series)
    noisy = exceeds_rounding(spreads, series, floor)
    table = np.tile([0, 0, 0, np.nan, np.nan, np.nan], (block.shape[1], 1))
    if noisy.any():
        batch = spreads.T[noisy, :, None]
        fit = autoregression(batch, adjacent=adjacent)
        variance = regressors.long_run_variance(batch, regressors.basis.shape[1])[0]
        sd = np.sqrt((batch**2).sum(axis=1) / (len(block) - len(regressors.terms.impulses)))
        found = sd, variance, fit.order, fit.root, fit.root_se, fit.momentum
        table[noisy] = np.column_stack([np.ravel(column) for column in found])
    return np.hstack([table, block.T @ terms])


def _check_carriers(relations: Relations, analysis: Analysis) -> tuple[str, ...]:
    """Warn where the regressors seem to be cointegrated among themselves, or stationary."""
    pvalue = normalisation.carriers_pvalue(analysis)
    # Weaker evidence counts only beside its consequence, a spread that may have a unit root.
    if not pvalue < _CLEAR and not (
        pvalue < _DOUBTFUL and np.isinf(relations.half_life_interval(0.05)).any()
    ):
        return ()
    remedy = (
        "The fit may have counted too many trends."
        if relations.automatic
        else f"Normalize on other series, or leave {option('normalize')} out."
    )
    message = (
        f"The regressors ({relations.sample.labels.column_names(relations.carriers)}) do not seem "
        "to carry all the trends: VR(2,1) finds fewer in them at the level "
        f"{_CLEAR if pvalue < _CLEAR else _DOUBTFUL:g}. If so, the standard errors are not valid. "
        f"{remedy}"
    )
    warn(message, NormalizationWarning)
    return (message,)


def relations(
    analysis: Analysis, n_trends: int, normalize: Any, settings: RegressionSettings
) -> Relations:
    """Dynamic OLS of each normalised series on those that carry the trends."""
    sample = analysis.sample
    labels, everything, terms = sample.labels, np.arange(sample.neqs), sample.terms.regressors
    if sample.neqs > MAX_VECTORS_WIDTH:
        raise ValueError(
            f"The data have {sample.neqs:,} series, and relations are estimated for at most "
            f"{MAX_VECTORS_WIDTH:,}. loadings_conf_int() says how precisely each series' part in "
            "the trends is known, and `stationary` holds the deviations."
        )
    if normalize is None:
        named = np.setdiff1d(everything, normalisation.choose_carriers(sample, n_trends))
    else:
        named = normalisation.named_columns(normalize, labels, sample.neqs - n_trends)
    # Without a relation there is nothing to regress, however short the sample is.
    carriers = np.setdiff1d(everything, named) if len(named) else named
    alone = normalisation.carriers_analysis(sample, carriers)
    if len(carriers) and alone.rank < len(carriers):
        raise ValueError(normalisation.refusal(labels, named, carriers))

    floor = sample.residuals(Space()).floor
    levels = blocks.load(blocks.take_columns(sample.values, carriers))
    carrier_terms, levels = terms.T @ levels, without(levels, terms)
    columns = Columns(blocks.aligned(sample.values, 1), floor)
    every = regress(columns, levels, sample.terms, settings)
    regression = Regression(
        every.regressors, every.slopes[named], every.error_variance[named], every.tuning[named]
    )
    table = columns.map(partial(_describe, every.regressors, adjacent_rows(sample)))
    coefficients = table[named, 6:] - regression.slopes @ carrier_terms.T
    spreads = Spreads(*[*table[named, :6].T, coefficients])
    found = Relations(
        analysis, named, carriers, normalize is None, regression, spreads, carrier_terms
    )
    return replace(found, notes=_check_carriers(found, alone)) if len(carriers) else found
