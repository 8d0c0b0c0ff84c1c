"""Standard errors of the loadings, by dynamic OLS of every series on the estimated trends."""

from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..._typing import Array, Mask
from ...core import blocks
from ...core.regressions.autoregression import autoregression
from ...core.regressions.dynamic_ols import without
from ...data.geometry.space import Space
from ...data.sample import Sample
from ...exceptions import ShortSampleWarning, warn
from ..relations.dynamic_regression import (
    Columns,
    RegressionSettings,
    Regressors,
    describe,
    exceeds_rounding,
    interval,
    normal_score,
    regress,
)
from ..relations.record import adjacent_rows
from ..relations.short_samples import is_short, reason
from .loadings import Estimates


@dataclass(frozen=True, eq=False)
class _Product:
    """``left @ right'``, of which only some columns exist at a time."""

    left: Array
    right: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.left), len(self.right)

    def __getitem__(self, key: tuple[slice, slice]) -> Array:
        return self.left[key[0]] @ self.right[key[1]].T


class Bands(NamedTuple):
    """Pointwise intervals, and how they were made."""

    bounds: Array  # series x trend x bound
    facts: dict[str, Any]


def _roots(regressors: Regressors, adjacent: Mask | None, block: Array, floor: Array) -> Array:
    """The least-squares root of what the trends leave of each column; NaN if that is nothing."""
    series = without(block, regressors.terms.regressors)
    spreads = series - regressors.levels @ regressors.dynamic.slopes(series)
    noisy, roots = exceeds_rounding(spreads, series, floor), np.full(block.shape[1], np.nan)
    if noisy.any():
        roots[noisy] = autoregression(spreads.T[noisy, :, None], adjacent=adjacent).root.ravel()
    return roots


def _short_notes(sample: Sample, columns: Columns, regressors: Regressors) -> list[str]:
    """A sentence on the series for which the sample is short, by the rule of the relations."""
    roots = columns.map(partial(_roots, regressors, adjacent_rows(sample)))
    short = np.flatnonzero(is_short(regressors, roots))
    if not len(short):
        return []
    return [
        f"The sample is short for the loadings of {len(short):,} of {len(roots):,} series "
        f"({sample.labels.column_names(short)}): {reason(regressors)}. Their intervals are then "
        "too short. Use a longer sample, or a smaller alpha."
    ]


def loading_bands(
    sample: Sample, estimates: Estimates, alpha: Any, settings: RegressionSettings
) -> Bands:
    """Intervals around the slopes of the data on the trends.

    The slopes estimate the true loadings whose coordinates on the estimated ones are ``I``.

    That is because the trends are those coordinates of the data, and so explain them exactly.
    With a ``basis``, the data are first projected on it, as the loadings are.
    """
    normal_score(alpha)
    if not estimates.n_trends:
        return Bands(np.empty((sample.neqs, 0, 2)), {"alpha": alpha})
    if estimates.n_trends == sample.dimension:  # they span everything, so nothing is estimated
        return Bands(estimates.loadings[..., None].repeat(2, axis=-1), {"alpha": alpha})
    if sample.space.basis is None:
        columns = Columns(blocks.aligned(sample.values, 1), sample.residuals(Space()).floor)
    else:
        residuals, identity = sample.residuals(), np.eye(sample.dimension)
        curves = sample.space.vectors(identity)
        columns = Columns(
            _Product(residuals.times(identity), curves), abs(curves) @ residuals.floor
        )
    levels = estimates.detrended_scores(estimates.basis)[0]
    regression = regress(columns, levels, sample.terms, settings)
    short = _short_notes(sample, columns, regression.regressors)
    for note in short:
        warn(note, ShortSampleWarning)
    notes = " ".join([*regression.regressors.notes, *short])
    facts = describe(regression) | {"alpha": alpha, "notes": notes}
    return Bands(interval(regression.slopes, regression.bse, alpha), facts)
