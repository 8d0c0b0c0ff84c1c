"""The rows that a forecast learns from: to it, an outlier's rows are absent periods."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices, Mask
from ...core.regressions.design import basis_of
from ...data.sample import Sample


def usual_rows(sample: Sample) -> Indices:
    """The rows that are no outliers."""
    return np.delete(np.arange(sample.nobs), sample.outlier_rows)


def level_shifts(sample: Sample, rows: Indices) -> Mask:
    """Whether each of these rows is the first of them at a new level."""
    dates = [event.first for event in sample.terms.events if event.kind in ("level", "both")]
    regimes = np.searchsorted(np.sort(dates), sample.times[rows], "right")
    return np.diff(regimes, prepend=regimes[0]) > 0


class History(NamedTuple):
    """The usual rows of a sample, and the terms in them and after them."""

    rows: Indices
    terms: Array  # in those rows, orthonormal
    later_terms: Array  # in each period from the last of them on
    skipped: int  # the periods among those that are not in the future

    @classmethod
    def of(cls, sample: Sample, future_terms: Array) -> "History":
        """``future_terms`` are the sample's regressors in the periods after its last row."""
        rows, terms, times = usual_rows(sample), sample.terms, sample.times
        if len(rows) == sample.nobs:
            return cls(rows, terms.regressors, future_terms, 0)
        between = np.arange(times[rows[-1]], times[-1]) + 1
        if len(between):
            exog = terms.exog_in(np.searchsorted(times, between))
            phases = sample.clock.at_times(between.astype(float))[1]
            raw = terms.columns(between, phases, exog)
            raw[:, -len(terms.impulses) :] = 0  # as if there had been no outlier
            future_terms = np.vstack([raw @ terms.rotation, future_terms])
        basis, to_basis = basis_of(terms.regressors[rows])
        return cls(rows, basis, future_terms @ to_basis, len(between))
