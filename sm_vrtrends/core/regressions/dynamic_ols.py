"""Dynamic OLS: a regression on integrated series, and on leads and lags of their differences.

The leads and lags take up the errors' correlation with the regressors' shocks. That removes the
bias of plain OLS, and makes t-statistics normal in the limit.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..._typing import Array, Indices
from ..variance import gram

_LARGEST_UNIT = 2
_LARGEST_DESIGN = 50_000_000  # numbers
_DEPENDENT = 1e-9


def free_rows(nobs: int, n_terms: int, n_levels: int, leads: int, lags: int) -> int:
    """The rows of the regression, less its coefficients."""
    shifts = leads + lags + 1 if n_levels else 0
    return nobs - shifts - n_terms - n_levels * (shifts + 1)


def shift_range(nobs: int, n_terms: int, n_levels: int) -> tuple[int, int]:
    """The fewest and the most leads that are tried, and lags alike.

    They are 3 and 12 times ``(nobs / 100)^(1/4)``, up to 6 and 24. A criterion alone would take
    too few, since it tolerates a bias that spoils intervals. The most is lowered until two
    thirds of the rows stay free and the regressors fit in 0.4 GB.
    """
    unit = min((nobs / 100) ** 0.25, _LARGEST_UNIT)
    most = int(12 * unit)
    while most and (
        3 * free_rows(nobs, n_terms, n_levels, most, most) < 2 * (nobs - n_terms)
        or nobs * n_levels * 2 * most > _LARGEST_DESIGN
    ):
        most -= 1
    return min(round(3 * unit), most), most


def _rows(nobs: int, leads: int, lags: int) -> slice:
    return slice(lags + 1, nobs - leads)


def intact(nobs: int, leads: int, lags: int, broken: Sequence[int]) -> Indices | slice:
    """Among the rows that have all leads and lags, those that use no ``broken`` difference."""
    if not len(broken):
        return slice(None)
    last = np.arange(leads + lags, nobs - 1)
    before = np.searchsorted(broken, last - leads - lags)
    return np.flatnonzero(np.searchsorted(broken, last, "right") == before)


def _intact_rows(nobs: int, leads: int, lags: int, kept: Indices | slice) -> Indices | slice:
    return _rows(nobs, leads, lags) if isinstance(kept, slice) else kept + lags + 1


def _shifted(levels: Array, leads: int, lags: int) -> Array:
    """The differences, scaled to about unit length, from the furthest lead to the furthest lag."""
    steps = np.diff(levels, axis=0)
    windows = sliding_window_view(steps / np.linalg.norm(steps, axis=0), leads + lags + 1, axis=0)
    return windows.swapaxes(1, 2)[:, ::-1].reshape(len(windows), -1)


def _span(columns: Array) -> Array:
    """An orthonormal basis for columns of about unit length, which may be dependent."""
    if not columns.size:
        return columns
    left, values, _ = np.linalg.svd(columns, full_matrices=False)
    return left[:, values > _DEPENDENT]


def without(columns: Array, basis: Array) -> Array:
    """The residuals of ``columns`` on an orthonormal ``basis``."""
    return columns - basis @ (basis.T @ columns)


class ShiftSearch:
    """Schwarz's criterion for every number of leads and lags up to these, on the same rows."""

    def __init__(
        self, levels: Array, terms: Array, leads: int, lags: int, broken: Sequence[int] = ()
    ) -> None:
        levels, kept = np.linalg.qr(levels)[0], intact(len(levels), leads, lags, broken)
        self._rows, self._shape = (
            _intact_rows(len(levels), leads, lags, kept),
            (leads + 1, lags + 1),
        )
        self._always = _span(np.hstack([terms, levels])[self._rows])
        self._shifted = without(_shifted(levels, leads, lags)[kept], self._always)
        self._width = levels.shape[1]
        moments = gram(self._shifted) + 1e-12 * np.eye(self._shifted.shape[1])
        # With the leads first, one factor serves every number of lags.
        starts = self._width * np.arange(leads, -1, -1)
        self._whiteners = [np.linalg.inv(np.linalg.cholesky(moments[i:, i:])) for i in starts]

    def criteria(self, series: Array) -> Array:
        """Leads x lags: the criterion up to a constant, summed over the columns of ``series``."""
        series = without(series[self._rows], self._always)
        nobs, width = len(series), self._width
        total, cross = (series**2).sum(axis=0), self._shifted.T @ series
        result = np.empty(self._shape)
        for leads, whitener in enumerate(self._whiteners):
            effects = (whitener @ cross[-len(whitener) :]) ** 2
            explained = effects.cumsum(axis=0)[width * (leads + 1) - 1 :: width]
            result[leads] = np.log(np.maximum(1 - explained / total, 1e-9)).sum(axis=1)
        shifts = np.add.outer(*map(np.arange, self._shape))
        return result + series.shape[1] * np.log(nobs) * width * shifts / nobs


class DynamicRegression:
    """The regressors of dynamic OLS, factored once for any number of dependent series.

    ``levels`` are the integrated regressors and ``terms`` the orthonormal deterministic ones.
    The differences from the ascending rows ``broken`` to the next are not used.
    """

    def __init__(
        self, levels: Array, terms: Array, leads: int, lags: int, broken: Sequence[int] = ()
    ) -> None:
        kept = intact(len(levels), leads, lags, broken)
        self.rows = _intact_rows(len(levels), leads, lags, kept) if levels.size else slice(None)
        levels, upper = np.linalg.qr(levels)
        shifted = _shifted(levels, leads, lags)[kept] if levels.size else levels
        nuisance = _span(np.hstack([terms[self.rows], shifted]))
        own, inner = np.linalg.qr(without(levels[self.rows], nuisance))
        if (abs(inner.diagonal()) < _DEPENDENT).any():
            raise np.linalg.LinAlgError("The differences explain the levels exactly.")
        self._own, self._basis = own, np.hstack([nuisance, own])
        self._inverse = np.linalg.inv(inner @ upper)
        self.nobs, self.n_regressors = self._basis.shape

    @property
    def unscaled_covariance(self) -> Array:
        """Times the errors' long-run variance, this is the covariance of the slopes."""
        return gram(self._inverse.T)

    def slopes(self, series: Array) -> Array:
        """The coefficients on the levels, a column for each column of ``series``."""
        return self._inverse @ (self._own.T @ series[self.rows])

    def errors(self, series: Array) -> Array:
        """The residuals, on :attr:`rows`."""
        return without(series[self.rows], self._basis)


def batch_regression(
    series: Array, levels: Array, terms: Array, leads: int, lags: int, broken: Sequence[int] = ()
) -> tuple[Array, Array, Array]:
    """:class:`DynamicRegression` for draws that each have their own, well-conditioned ``levels``.

    Both are draw x time x column. Returns each draw's slopes, their unscaled covariance and the
    errors. The normal equations take a fraction of the time of a factorisation for each draw.
    """
    levels = without(levels, terms)
    (count, nobs, width), rows = levels.shape, _rows(levels.shape[1], leads, lags)
    steps = np.diff(levels, axis=1).swapaxes(1, 2)
    shifted = sliding_window_view(steps, nobs - 1 - leads - lags, axis=2)
    parts = levels[:, rows].swapaxes(1, 2), shifted.reshape(count, -1, shifted.shape[-1])
    columns = np.concatenate([*parts, series[:, rows].swapaxes(1, 2)], axis=1)
    kept = intact(nobs, leads, lags, broken)
    columns = columns if isinstance(kept, slice) else np.ascontiguousarray(columns[..., kept])
    flat, basis = columns.reshape(-1, columns.shape[-1]), _span(terms[rows][kept])
    flat -= flat @ basis @ basis.T
    size = width * (leads + lags + 2)
    design, series = columns[:, :size], columns[:, size:].swapaxes(1, 2)
    units = np.broadcast_to(np.eye(size, width), (count, size, width))
    moments = gram(design.swapaxes(1, 2)) * (1 + 1e-12 * np.eye(size))
    solved = np.linalg.solve(moments, np.concatenate([units, design @ series], axis=2))
    errors = series - design.swapaxes(1, 2) @ solved[..., width:]
    return solved[:, :width, width:], solved[:, :width, :width], errors
