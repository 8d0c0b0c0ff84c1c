"""The first rows of a sample, as a sample that knows nothing of the later ones."""

from dataclasses import replace

import numpy as np

from ..._typing import Array, Indices
from ...data.detrending.terms import make_terms
from ...data.intake.panel import Panel
from ...data.sample import Sample, make_sample
from ...data.settings import DataSettings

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


def own_exog(sample: Sample) -> Array | None:
    """The user's regressors, recovered from the orthonormal terms."""
    terms = sample.terms
    if not terms.n_exog:
        return None
    lengths = np.linalg.norm(terms.rotation, axis=1)
    lengths[lengths == 0] = 1
    raw = terms.regressors @ np.linalg.pinv(terms.rotation / lengths[:, None]) / lengths
    return raw[:, terms.det_order + len(terms.present) :]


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
    """The model of ``sample`` on its first rows, with the terms and the scales made anew."""
    terms, space = sample.terms, sample.space
    whole = Panel(sample.values, sample.labels, clock=sample.clock, filled=sample.filled)
    panel = whole.take_rows(np.arange(nobs))
    settings = DataSettings(terms.det_order, terms.seasons, standardize=space.scale is not None)
    window = make_sample(panel, exog, settings)
    if window.times[-1] != sample.times[nobs - 1]:
        raise ValueError(
            "Its rows are further apart than the later ones, so a step has another length. "
            "Leave out the early rows."
        )
    if space.scale is not None:
        assert window.space.scale is not None
        # Standardizing divided the basis by the whole sample's scales.
        basis = None if space.basis is None else space.basis * space.scale[:, None]
        anew = replace(space, basis=basis).standardized(window.space.scale)
        space = replace(anew, description=space.description)
    return replace(window, space=space)
