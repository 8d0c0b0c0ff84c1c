"""Abrupt events in a few series: spikes, episodes that decay, and steps.

An event starts at a gross residual of a trimmed VECM. The levels' displacement from the row
before then says how it ends: the tail of an episode, if left in, passes for mean reversion.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._typing import Array, Indices, Mask

#: An event starts at a residual that is as rare as so many standard deviations of one normal.
THRESHOLD = 7.0
#: The search stops before it sets aside this share of the rows, or after so many events.
MAX_SHARE, MAX_EVENTS = 0.2, 20
#: Fewer rows than this, before or after a step, are outliers: they cannot show that it lasts.
MIN_REGIME = 5

_TRIM, _MOST_TRIMMED, _ROUNDS = 4.0, 0.1, 4
_NEIGHBOURS = 15  # on each side, for the local variance
_RIDGE = 1e-10


class Found(NamedTuple):
    """What a search found, by row."""

    aside: Mask
    steps: list[int]  # the first rows of new levels
    capped: bool


class _Shocks(NamedTuple):
    """By change from one row to the next, in coordinates where shocks have unit variance."""

    changes: Array  # less the deterministic terms
    residuals: Array  # of the VECM
    squares: Array  # their squared lengths


@lru_cache(maxsize=128)
def _square(width: int, deviations: float) -> float:
    """The chi-square quantile that is as rare as so many standard deviations of one normal."""
    from scipy.special import chdtri, ndtr

    return float(chdtri(width, 2 * ndtr(-deviations)))


def _typical(width: int) -> float:
    """The median of a chi-square, after Wilson and Hilferty."""
    return width * (1 - 2 / (9 * width)) ** 3


def _regress(left: Array, right: Array, kept: Mask) -> tuple[Array, Array]:
    """All rows' residuals and leverages, from a fit to the ``kept`` ones."""
    used = right[kept]
    moments = used.T @ used
    # A regressor that the kept rows do not move gives the others a boundless leverage.
    moments.flat[:: len(moments) + 1] += _RIDGE * moments.diagonal() + _RIDGE**2
    weights = right @ np.linalg.inv(moments)
    return left - weights @ (used.T @ left[kept]), np.einsum("ij,ij->i", weights, right)


def _shocks(levels: Array, terms: Array, times: Indices) -> _Shocks | None:
    """A VECM with one lag at full rank, fitted without large residuals and the rows after them.

    A change over ``h`` periods has ``h`` times the variance. None if the rows are too few.
    """
    root = np.sqrt(times[1:] - times[:-1])[:, None]
    raw = (levels[1:] - levels[:-1]) / root
    drift = np.hstack([root, (terms[1:] - terms[:-1]) / root])
    count, width = raw.shape
    calm, lagged = np.ones(count, bool), np.zeros((count, 2 * width + 1))
    lagged[:, 0] = 1
    for _ in range(_ROUNDS):
        changes, own = _regress(raw, drift, calm)
        lagged[1:, 1 : width + 1] = changes[:-1]
        lagged[1:, width + 1 :] = np.cumsum((changes * root)[:-1], axis=0)
        kept = calm & (own < 0.99)  # a given break fits its row exactly
        kept[1:] &= calm[:-1]
        residuals, leverage = _regress(changes, lagged, kept)
        leverage += own
        free = kept.sum() - leverage[kept].sum() - width
        if free < width + 4:
            return None
        used = residuals[kept]
        variances, axes = np.linalg.eigh(used.T @ used / free)
        whiten = axes / np.sqrt(np.maximum(variances, _RIDGE * variances[-1] + _RIDGE**3))
        residuals = residuals @ whiten / np.sqrt(np.where(kept, 1, 1 + leverage))[:, None]
        squares = np.einsum("ij,ij->i", residuals, residuals)
        # A gross row inflates the variance, which bounds its own square by the number of rows.
        ranked = np.sort(squares)
        limit = min(_square(width, _TRIM) * ranked[count // 2] / _typical(width), free / 3)
        now = squares <= max(limit, ranked[-1 - int(_MOST_TRIMMED * count)])
        if (now == calm).all():
            break
        calm = now
    return _Shocks(changes * root @ whiten, residuals, squares)


def _gross(shocks: _Shocks, threshold: float) -> dict[int, float]:
    """The changes that are gross even for their neighbourhood, with its standard deviation."""
    squares, width = shocks.squares, shocks.residuals.shape[1]
    limit, found = _square(width, threshold), {}
    for row in np.flatnonzero(squares > limit).tolist():
        near = squares[max(row - _NEIGHBOURS, 0) : row + _NEIGHBOURS + 1]
        variance = max(float(np.median(near)) / _typical(width), 1.0)
        if squares[row] > limit * variance:
            found[row] = variance**0.5
    return found


def _extent(shocks: _Shocks, gross: dict[int, float], times: Indices) -> tuple[int, int, bool]:
    """The largest event: its first row, the row after its outliers, and whether a step stays."""
    horizon = max(12, len(times) // 6)
    largest = max(gross, key=lambda row: shocks.squares[row])
    jump = min(row for row in gross if row >= largest - horizon)
    direction = shocks.residuals[jump] / shocks.squares[jump] ** 0.5 / gross[jump]
    along, start = shocks.changes @ direction, jump
    # The jump may be the way back from a slightly smaller one, or have had a run-up.
    earlier = np.arange(max(jump - 12, 0), jump)
    undone = earlier[along[earlier] < -max(0.6 * along[jump], _TRIM)]
    start = int(undone[-1]) if len(undone) else jump
    while start > max(jump - horizon, 0) and abs(along[start - 1]) > _TRIM:
        start -= 1
    path = abs(np.cumsum(along[start : jump + horizon + 1]))
    elapsed = times[start + 1 : start + 1 + len(path)] - times[start]
    first, ahead = start + 1, np.arange(len(path))
    peak = np.maximum.accumulate(path)
    since = elapsed - elapsed[np.maximum.accumulate(np.where(path == peak, ahead, 0))]
    fell = (peak - path > np.maximum(4 * np.sqrt(since), peak / 3)) & (ahead >= jump - start)
    if not fell.any():
        return first, jump + 1, True
    later = ahead >= fell.argmax() - since[fell.argmax()] + 1
    over = later & (path < np.minimum(peak / 4, 1.5 * np.sqrt(elapsed)))
    if over.any():
        length = max(int(over.argmax()), 1)
        # The end of a long decay is hidden in the shocks.
        return first, min(first + length + length // 6, len(times)), False
    settled = later & (path < path[later].min() + 1.5 * np.sqrt(since))
    return first, first + int(settled.argmax()), True


def _without_short_regimes(aside: Mask, given: Mask, steps: list[int]) -> tuple[Mask, list[int]]:
    """Set aside each level that has too few rows, and start the others at an ordinary row."""
    if not steps:
        return aside, steps
    rows = np.flatnonzero(~(aside | given))
    aside, starts = aside.copy(), []
    for regime in np.split(rows, np.searchsorted(rows, steps)):
        if len(regime) < MIN_REGIME:
            aside[regime] = True
        else:
            starts.append(int(regime[0]))
    return aside, starts[1:]


def search(levels: Array, terms: Array, times: Indices, given: Mask, trigger: float) -> Found:
    """Take out one event after another, the largest first, and fit again after each.

    ``terms`` are the levels' regressors, and the rows that are ``given`` are aside already.
    Nothing is found unless some residual reaches ``trigger``.
    """
    aside, steps, n_events = np.zeros(len(levels), bool), list[int](), 0
    while True:
        rows = np.flatnonzero(~(given | aside))
        columns = np.hstack([terms[rows], rows[:, None] >= np.array(steps)])
        shocks = _shocks(levels[rows], columns, times[rows])
        if shocks is None or not _gross(shocks, THRESHOLD if n_events else trigger):
            return Found(aside, steps, False)
        first, stop, stays = _extent(shocks, _gross(shocks, THRESHOLD), times[rows])
        more = aside.copy()
        more[rows[first:stop]] = True
        later = rows[stop : stop + stays].tolist()
        more, kept = _without_short_regimes(more, given, sorted(steps + later))
        if n_events == MAX_EVENTS or more.sum() + len(kept) > MAX_SHARE * len(levels):
            return Found(aside, steps, True)
        aside, steps, n_events = more, kept, n_events + 1
