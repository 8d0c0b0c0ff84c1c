"""The first rows of a sample, as a sample that knows nothing of the later ones."""

from dataclasses import replace

import numpy as np

from ..._typing import Array, Indices, Mask
from ...core import blocks
from ...data.detrending.terms import make_terms
from ...data.intake.panel import Panel
from ...data.sample import Sample, make_sample
from ...data.settings import DataSettings

_ROUNDING = 16 * np.finfo(float).eps
_NEGLIGIBLE = 1e-8  # of a regressor's length: what recovering it can leave behind


def maybe_filled(sample: Sample) -> Mask | None:
    """The values that interpolation may have made from later ones; None if it made none.

    A sample keeps only a note of them, so they are told by lying on the line between their
    neighbours. That finds all, and some observed values too. The last row has no such test.
    """
    notes = [note for note in sample.notes if "by linear interpolation in" in note]
    if not notes:
        return None
    values, gaps = blocks.load(sample.values), np.diff(sample.times)[:, None]
    before, here, after = values[:-2], values[1:-1], values[2:]
    share = gaps[:-1] / (gaps[:-1] + gaps[1:])
    filled = np.ones(values.shape, dtype=bool)
    line = before + share * (after - before)
    filled[1:-1] = abs(here - line) <= _ROUNDING * abs(values).max(axis=0)
    if sample.clock.calendar.unit == "sessions":  # the length of a closure is only estimated
        filled[1:-1] |= gaps[:-1] + gaps[1:] > 2
    filled[0] = False  # no window ends there
    if " more; " not in notes[0]:  # the note names every column that had a hole
        filled &= [sample.labels.column_name(j) in notes[0] for j in range(sample.neqs)]
    return filled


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
    panel = Panel(sample.values, sample.labels, clock=sample.clock).take_rows(np.arange(nobs))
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
