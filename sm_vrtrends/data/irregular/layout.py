"""The choice of a grid and of the dates that can be put on it. It looks at no value."""

import numpy as np

from ..._typing import Array, Indices
from .points import Points, rounded

#: A position that is absent for more dates in a row is not steady.
LONGEST_ABSENCE = 5
# In choosing the range, losing 1% of the dates is as bad as losing 5% of the points.
_DATE_COST = 5


def steady_positions(points: Points) -> Array | None:
    """The positions that are seen throughout, if there are enough to stand for the curves.

    Interpolating a position that starts late or ends early shifts it for good, like a trend.
    """
    nobs, counts = len(points.time), points.count()
    distinct, codes, seen = np.unique(points.positions, return_inverse=True, return_counts=True)
    steady = np.zeros(len(distinct), dtype=bool)
    for code in np.flatnonzero(2 * seen > nobs):
        steps = np.diff(points.rows[codes == code], prepend=-1, append=nobs)
        steady[code] = steps.max() - 1 <= LONGEST_ABSENCE
    from_a_list = len(distinct) <= 2 * counts.max()
    enough = from_a_list or 2 * steady.sum() >= np.median(counts)
    return distinct[steady] if enough and steady.sum() >= min(3, len(distinct)) else None


def _candidates(ends: Array) -> Array:
    distinct = np.unique(ends)
    if len(distinct) <= 50:
        return distinct
    tail = np.append(0, np.geomspace(1e-3, 0.5, 24))
    return np.unique(np.quantile(ends, np.append(tail, 1 - tail), method="nearest"))


def choose_range(points: Points, steady: Array | None) -> tuple[float, float]:
    """The range that maximises (points in it) * (dates that span it) ** 5."""
    first, last = points.ends()
    pooled = np.sort(points.positions) if steady is None else steady
    lows, highs = _candidates(first), _candidates(last)
    starts, stops = np.searchsorted(pooled, lows), np.searchsorted(pooled, highs, "right")
    spanning = (first <= lows[:, None]).astype(float) @ (last[:, None] >= highs)
    inside = stops - starts[:, None]
    score = inside * spanning**_DATE_COST * ((lows[:, None] < highs) & (inside > 1))
    low, high = np.unravel_index(score.argmax(), score.shape)
    return float(pooled[starts[low]]), float(pooled[stops[high] - 1])


def points_used(points: Points, low: float, high: float) -> Indices:
    """How many points each date has in a range, with the nearest beyond an end that has none."""
    at = points.positions
    beyond_low = (points.count(at < low) > 0) & (points.count(at == low) == 0)
    beyond_high = (points.count(at > high) > 0) & (points.count(at == high) == 0)
    return points.count((low <= at) & (at <= high)) + beyond_low + beyond_high


def capacity(points: Points, low: float, high: float) -> int:
    """The most grid points that a range can carry: nine dates in ten use as many."""
    return int(np.quantile(points_used(points, low, high), 0.1, method="lower"))


def quantile_grid(points: Points, low: float, high: float) -> Array:
    """A grid that is as dense as the points: where they are sparse, even steps repeat them."""
    inside = points.positions[(low <= points.positions) & (points.positions <= high)]
    size = min(capacity(points, low, high), max(2, round(len(inside) / len(points.time))))
    inner = np.quantile(inside, np.linspace(0, 1, size)[1:-1], method="nearest")
    # Short labels, at a cost of at most a twentieth of a step.
    steps = np.diff(np.unique([low, *inner, high]))
    inner = np.round(inner, int(np.ceil(1 - np.log10(steps.min()))))
    return np.unique(rounded(np.clip([low, *inner, high], low, high)))
