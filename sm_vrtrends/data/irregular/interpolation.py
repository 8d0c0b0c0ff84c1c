"""Each date's curve from its own points, and how far that can be trusted."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator

from ..._typing import Array
from .points import Points

#: The check by leaving points out takes at most this many dates, evenly spaced.
CHECKED_DATES = 100


def _alike(points: Points) -> Iterator[tuple[list[int], Array, Array]]:
    """Dates that have the same positions: their rows, the positions and the values."""
    cuts = points.count().cumsum()[:-1]
    values, groups = np.split(points.values, cuts), defaultdict(list)
    for row, positions in enumerate(np.split(points.positions, cuts)):
        groups[positions.tobytes()].append(row)
    for key, rows in groups.items():
        yield rows, np.frombuffer(key).copy(), np.array([values[row] for row in rows])


def interpolate(points: Points, grid: Array) -> tuple[Array, Array]:
    """The curves on a grid that every date spans, and the distances to the nearest point.

    The cubic preserves shape: a spline through close, noisy points overshoots and hides trends.
    """
    curves, distances = np.empty((2, len(points.time), len(grid)))
    for rows, positions, values in _alike(points):
        after = np.searchsorted(positions, grid).clip(1, len(positions) - 1)
        nearest = after - (grid - positions[after - 1] < positions[after] - grid)
        distances[rows] = distance = np.abs(positions[nearest] - grid)
        between = PchipInterpolator(positions, values, axis=1, extrapolate=False)(grid)
        curves[rows] = np.where(distance == 0, values[:, nearest], between)
    return curves, distances


def left_out_errors(points: Points, low: float, high: float) -> Array:
    """Errors at the inner points of a range, when every third is left out in turn."""
    chosen = np.zeros(len(points.time), dtype=bool)
    chosen[np.linspace(0, len(chosen) - 1, CHECKED_DATES).round().astype(int)] = True
    errors = [np.empty(0)]
    for _, positions, values in _alike(points.on(chosen)):
        inner = 1 + np.flatnonzero((low <= positions[1:-1]) & (positions[1:-1] <= high))
        for out in (inner[start::3] for start in range(min(3, len(inner)))):
            rest = PchipInterpolator(np.delete(positions, out), np.delete(values, out, 1), axis=1)
            errors.append((rest(positions[out]) - values[:, out]).ravel())
    return np.concatenate(errors)


def lasting_shifts(distances: Array) -> NDArray[np.bool_]:
    """Whether each grid point's distance from the data, and so its error, changes for long.

    That is so if the means of five equal spans of time explain half its variance.
    """
    if len(distances) < 30:
        return np.zeros(distances.shape[1], dtype=bool)
    means = np.array([span.mean(axis=0) for span in np.array_split(distances, 5)])
    return (np.ptp(distances, axis=0) > 0) & (2 * means.var(axis=0) > distances.var(axis=0))
