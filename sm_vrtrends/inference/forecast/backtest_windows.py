"""The first rows of a sample, as a sample that knows nothing of the later ones."""

import numpy as np

from ..._typing import Array, Indices, Mask
from ...data.detrending.event_dates import MIN_REGIME
from ...data.detrending.events import is_outlier
from ...data.detrending.terms import make_terms
from ...data.resample import resample
from ...data.sample import Sample

_NEGLIGIBLE = 1e-8  # of a regressor's length: what recovering it can leave behind


def filled_cells(sample: Sample) -> Indices:
    """The row and column of each value that fills a hole, and so may come from later rows."""
    if sample.filled is not None:
        return sample.filled
    # The words are those that 0.1 and 0.2 stored.
    if any(note.startswith("Filled ") and "linear interpolation" in note for note in sample.notes):
        raise ValueError(
            "This result was stored by a version that did not record which values it "
            "interpolated, so a backtest could see later rows. Fit the model again."
        )
    return np.empty((0, 2), dtype=np.intp)


def telling_columns(sample: Sample, exog: Array, nobs: int) -> Indices:
    """The columns of ``exog`` that add to the other terms in the first ``nobs`` rows.

    The effect of any other, such as a later break, cannot be estimated there.
    """
    terms, clock = sample.terms, sample.clock.take(np.arange(nobs))
    basis = make_terms(terms.det_order, nobs, terms.seasons, clock, None).regressors
    kept = []
    for j, column in enumerate(exog.T):
        rest = column[:nobs]
        for _ in range(2):  # the second pass restores orthogonality
            rest = rest - basis @ (basis.T @ rest)
        if (length := np.linalg.norm(rest)) > _NEGLIGIBLE * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / length])
            kept.append(j)
    return np.array(kept, dtype=np.intp)


def first_rows(sample: Sample, nobs: int, exog: Array | None) -> Sample:
    """The model of ``sample`` on its first rows, with the terms, scales and searches made anew."""
    window = resample(sample, np.arange(nobs), exog=exog)
    if window.times[-1] != sample.times[nobs - 1]:
        raise ValueError(
            "Its rows are further apart than the later ones, so a step has another length. "
            "Leave out the early rows."
        )
    return window


def just_after_break(sample: Sample) -> Mask:
    """Whether a window that ends in each row has too few rows after a given break to measure it."""
    usual = ~is_outlier(sample.terms.events, sample.times)
    early = np.zeros(sample.nobs, dtype=bool)
    for event in sample.terms.events:
        if event.kind != "outlier" and not event.found:
            after = sample.times >= event.first
            early |= after & ((after & usual).cumsum() < MIN_REGIME)
    return early
