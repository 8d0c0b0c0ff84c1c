"""Whether a sample's last row is outlying. It need not be gross to carry a whole forecast away."""

import numpy as np
from scipy.special import stdtrit

from ..._typing import Array
from ...core import blocks
from ...data.sample import Sample
from .history import level_shifts, usual_rows

_LEAST = 4  # standard deviations
_CHANCE, _TAILS = 0.015, 5  # of a false alarm, if the changes are Student t with these degrees
_MOST_SERIES = 100  # that are judged one by one
_FEWEST, _RECENT = 20, 30  # earlier changes


def _averages(sample: Sample) -> Array:
    """Columns by 7: the weights of the sums over all columns, their halves and their quarters."""
    grid, scale = sample.space.grid, sample.space.scale
    places = np.arange(sample.neqs) if grid is None else np.argsort(np.argsort(grid))
    parts = np.hstack([np.eye(count)[places * count // sample.neqs] for count in (1, 2, 4)])
    return parts if scale is None else parts / scale[:, None]


def last_jump(sample: Sample) -> float | None:
    """The last change in standard deviations of the earlier ones, if it is outlying.

    Series are judged one by one, against a bar that rises with their number. Curves and fields
    are judged by their means over a few stretches, where the noise of single points cancels.
    """
    rows, regressors = usual_rows(sample), sample.terms.regressors
    usual = ~level_shifts(sample, rows)[1:]
    if usual.sum() <= _FEWEST or rows[-1] < sample.nobs - 1 or not usual[-1]:
        return None
    whole = sample.space.grid is not None or sample.labels.is_field or sample.neqs > _MOST_SERIES
    weights = _averages(sample) if whole else np.eye(sample.neqs)
    series = blocks.load(blocks.product(sample.values, weights))
    rounding = 1e-10 * abs(series).max(axis=0)
    series = (series - regressors @ (regressors.T @ series))[rows]
    changes, gaps = np.diff(series, axis=0)[usual], np.diff(sample.times[rows])[usual, None]
    changes = (changes - gaps * changes[:-1].sum(axis=0) / gaps[:-1].sum()) / np.sqrt(gaps)
    earlier = changes[:-1] ** 2
    spread = np.sqrt(np.maximum(earlier.mean(axis=0), earlier[-_RECENT:].mean(axis=0)))
    size = (abs(changes[-1]) / np.where(spread > rounding, spread, np.inf)).max()
    tail = _CHANCE / (2 * (1 if whole else sample.neqs))
    bar = max(_LEAST, -stdtrit(_TAILS, tail) * np.sqrt(1 - 2 / _TAILS))
    return float(size) if size >= bar else None
