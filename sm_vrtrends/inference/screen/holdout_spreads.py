"""Spreads whose vectors are fixed: their sums of squares on any rows, and their latest z-scores."""

import numpy as np

from ..._typing import Array, Indices
from ...core.screen.subsets import BLOCK
from .record import Screening

_NUMBERS = 500_000  # of spreads that are formed at a time
_ENTRIES = 8  # a Gram matrix is worth making if it has at most so many for each subset
# Below these shares of its terms' lengths, a spread is too short for a Gram matrix; or is nothing.
_CANCELLED, _EXACT = 1e-3, 1e-11


def combine(values: Array, members: Indices, vectors: Array) -> Array:
    """Each subset's combination of the last axis of ``values``."""
    total = values[..., members[:, 0]] * vectors[:, 0]
    for columns, weights in zip(members.T[1:], vectors.T[1:], strict=True):
        total += values[..., columns] * weights
    return total


def products(left: Array, right: Array, members: Indices, vectors: Array) -> Array:
    """``(left v)'(right v)`` for each subset's vector, in memory that the table's size bounds."""
    result, direct = np.empty(len(members)), np.ones(len(members), dtype=bool)
    if left.shape[1] ** 2 <= _ENTRIES * len(members):
        gram, lengths = left.T @ right, np.linalg.norm([left, right], axis=1)
        for start in range(0, len(members), BLOCK):
            span = slice(start, start + BLOCK)
            columns, weights = members[span], vectors[span]
            entries = gram[columns[:, :, None], columns[:, None]]
            result[span] = np.einsum("ni,nij,nj->n", weights, entries, weights)
            bound = combine(lengths, columns, abs(weights)).prod(axis=0)
            direct[span] = abs(result[span]) < _CANCELLED**2 * bound
    rows, step = np.flatnonzero(direct), max(_NUMBERS // len(left), 1)
    if len(rows):
        sides = [np.asfortranarray(side) for side in ((left,) if right is left else (left, right))]
        for start in range(0, len(rows), step):
            run = rows[start : start + step]
            spreads = [combine(side, members[run], vectors[run]) for side in sides]
            result[run] = np.einsum("tn,tn->n", spreads[0], spreads[-1])
    return result


def squares(series: Array, floor: Array, members: Indices, vectors: Array) -> Array:
    """Each spread's sum of squares; NaN where it is rounding error, as a column's ``floor`` is."""
    sums = products(series, series, members, vectors)
    noise = np.maximum(floor, _EXACT * np.linalg.norm(series, axis=0))
    return np.where(sums > combine(noise, members, abs(vectors)) ** 2, sums, np.nan)


def latest_zscores(record: Screening) -> Array:
    """Each spread's last value over its standard deviation; the screened rows give all else."""
    residuals = record.analysis.sample.residuals()
    series, members, vectors = residuals.whole(), record.members, record.vectors
    last = series[-1] if record.holdout is None else record.holdout.deviations[-1]
    variances = squares(series, residuals.floor, members, vectors) / residuals.max_rank
    return combine(last, members, vectors) / np.sqrt(variances)
