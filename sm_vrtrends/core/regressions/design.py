"""The rows, lags and terms of an error-correction model's equations."""

import numpy as np

from ..._typing import Array, Indices, Mask

# The regressors have unit length. What differencing leaves of them below this is rounding.
_ROUNDING = 1e-9


class Equations:
    """Those of ``dx_t`` with ``lags`` lagged differences; given ``times``, none across a gap.

    A series and a regressor in the levels enter alike: by :meth:`level` inside the relations,
    and by :meth:`changes` outside them. Given a mask ``used`` over them, only those are kept.
    """

    def __init__(
        self, nobs: int, lags: int, times: Indices | None = None, used: Mask | None = None
    ) -> None:
        self.lags, reach = lags, lags + 1
        self.rows = np.arange(reach, nobs)
        if times is not None:
            self.rows = self.rows[times[reach:] - times[:-reach] == reach]
        if used is not None:
            self.rows = self.rows[used]

    def level(self, values: Array) -> Array:
        """``x_{t-1}`` in each equation."""
        return values[self.rows - 1]

    def changes(self, values: Array) -> list[Array]:
        """``dx_t`` to ``dx_{t-lags}`` in each equation."""
        steps = np.diff(values, axis=0)
        return [steps[self.rows - 1 - lag] for lag in range(self.lags + 1)]


def basis_of(columns: Array) -> tuple[Array, Array]:
    """An orthonormal basis of columns that had unit length, and the matrix that gives it."""
    left, values, right = np.linalg.svd(columns, full_matrices=False)
    kept = values > _ROUNDING
    return left[:, kept], right[kept].T / values[kept]


def _added(columns: Array, known: Array) -> Array:
    """An orthonormal basis of what ``columns`` add to the orthonormal columns ``known``."""
    for _ in range(2):
        columns = columns - known @ (known.T @ columns)
    return basis_of(columns)[0] if columns.size else columns


def has_constant(regressors: Array) -> bool:
    """Whether the orthonormal ``regressors`` span a constant."""
    sums = regressors.sum(axis=0)
    return bool(sums @ sums > (1 - _ROUNDING) * len(regressors))


def vecm_terms(regressors: Array, lags: int) -> tuple[Array, Array]:
    """The restricted and free terms of a VECM of series that have ``regressors`` in their mean.

    If ``x_t - B d_t`` follows a VECM without terms, ``x_t`` follows one with ``d_{t-1}`` in the
    relations and the differences of ``d_t`` to ``d_{t-lags}`` outside them. For a line that is
    a restricted trend and a free constant. A constant alone is free too: restricted, it would
    take a drift that the user overlooked for a relation.
    """
    equations = Equations(len(regressors), lags)
    length = len(equations.rows)
    free = np.full((length, int(has_constant(regressors))), length**-0.5)
    for change in equations.changes(regressors):
        free = np.hstack([free, _added(change, free)])
    restricted = _added(equations.level(regressors), free)
    terms = np.zeros((len(regressors), restricted.shape[1] + free.shape[1]))
    terms[equations.rows] = np.hstack([restricted, free])
    return terms[:, : restricted.shape[1]], terms[:, restricted.shape[1] :]
