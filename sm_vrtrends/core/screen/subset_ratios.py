"""The variance ratio of many small subsets of columns, from blocks of Gram matrices.

With as many trends as columns under the null, the extractor keeps everything, and the trace
statistic is ``T^(2 d_left - 2) tr(L^-1 R)``. Stacks of small matrices have the shape
(member, member, subset), so that each step is one operation on long rows.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices, Mask
from ..summation import partial_sum
from ..variance import gram, solve_lower

# Above this condition number, a block of a Gram matrix leaves fewer than six digits.
_ILL_CONDITIONED = 1e9
# With every column scaled to unit length, smaller singular values count as exact relations.
_EXACT = 1e-11
_NUMBERS = 100_000  # summed, or decomposed, at a time


class Spreads(NamedTuple):
    """The most stationary combination of each subset."""

    vectors: Array  # member x subset; the first weight that is not zero is 1
    roots: Array  # of an AR(1) without intercept, by least squares; NaN for an exact relation
    shares: Array  # the variance of its changes, over that of its largest term's


class _Blocks(NamedTuple):
    left: Array
    right: Array
    changes: Array  # the Gram matrix of the differences
    ends: Array  # (the first row and the last, member, subset)


def ratio_span(size: int, nobs: int, d_left: float) -> tuple[float, float]:
    """Bounds on finite statistics: a ratio lies between those of a constant and of a zigzag."""
    return 0.5, size * (2.0 * nobs) ** (2 * d_left - 2)


def _inverse(matrices: Array) -> Array:
    """Gauss-Jordan elimination. A matrix that rounding has left indefinite gives NaN."""
    result = matrices.copy()
    for j, row in enumerate(result):
        pivot, column = np.where(row[j] > 0, row[j], np.nan), result[:, j].copy()
        result[:, j] = 0.0
        row[j] = 1.0
        row /= pivot
        for i, other in enumerate(result):
            if i != j:
                other -= column[i] * row
    return result


def _leading_vectors(left: Array, right: Array) -> Array:
    """The ``v`` of the largest ``mu`` in ``mu L v = R v``, as (member, subset)."""
    if len(left) == 2:  # LAPACK's overhead on each pair would be most of a screen's time
        (a, b), (c, d) = np.einsum("ijn,jkn->ikn", _inverse(left), right)
        gap = (abs(a - d) + np.sqrt(np.maximum((a - d) ** 2 + 4 * b * c, 0))) / 2
        gap[gap == 0] = 1.0
        return np.where(a >= d, [gap, c], [b, gap])
    lower = np.linalg.cholesky(left.T)
    whitener = solve_lower(lower, np.broadcast_to(np.eye(len(left)), lower.shape))
    leading = np.linalg.eigh(whitener @ right.T @ whitener.swapaxes(1, 2))[1][..., -1]
    return np.einsum("nij,ni->jn", whitener, leading)


def _quadratic(matrices: Array, vectors: Array) -> Array:
    return np.einsum("in,in->n", np.einsum("ijn,jn->in", matrices, vectors), vectors)


class SubsetRatios:
    """The subsets of the columns of ``series`` that lie within one of ``cells``.

    ``series`` is detrended, and a column no longer than its ``floor`` is rounding error.
    Cells are disjoint, but for a column that is the last of each. Methods take ``members``
    of the shape (member, subset), each subset in its cell's order. Without ``changes``, a
    third of the Gram matrices is saved, and there are no :meth:`spreads`.
    """

    def __init__(
        self,
        series: Array,
        floor: Array,
        d_left: float,
        cells: Sequence[Indices],
        *,
        changes: bool = True,
    ):
        self._series, self._order = series, d_left - 1
        lengths = np.sqrt(np.einsum("ij,ij->j", series, series))
        self._dead = lengths <= floor
        self._scale = 1 / np.where(self._dead, 1.0, lengths)
        self._floor = floor * self._scale
        self._ends = series[[0, -1]] * self._scale
        # Entry (i, j) of each Gram matrix is at `_row[i] + _column[j]`, for i not after j.
        self._grams = np.empty((2 + changes, sum(len(cell) ** 2 for cell in cells)))
        self._row, self._column = np.zeros((2, series.shape[1]), dtype=np.intp)
        start = 0
        for cell in cells:
            width, scale = len(cell), self._scale[cell]
            # Counted from the row's end, a shared column has the same place in every cell.
            self._row[cell] = start + width * np.arange(1, width + 1)
            self._column[cell] = np.arange(-width, 0)
            part = series if np.array_equal(cell, range(len(lengths))) else series[:, cell]
            target = self._grams[:, start : start + width**2].reshape(-1, width, width)
            target[0] = gram(self._summed(part))
            target[1] = gram(part)
            if changes:
                target[2] = gram(np.diff(part, axis=0))
            target *= scale
            target *= scale[:, None]
            start += width**2

    def _summed(self, series: Array) -> Array:
        """The left series, scaled so that the ratio needs no further factor."""
        nobs, width = series.shape
        summed, step = np.empty_like(series), max(_NUMBERS // nobs, 1)
        for start in range(0, width, step):
            span = slice(start, start + step)
            np.divide(partial_sum(series[:, span], self._order), nobs**self._order, summed[:, span])
        return summed

    def _blocks(self, members: Indices, *which: int) -> Array:
        size, count = members.shape
        rows, columns = self._row[members], self._column[members]
        blocks = np.empty((len(which), size, size, count))
        for i in range(size):
            for j in range(i, size):
                places = rows[i] + columns[j]
                for block, kind in zip(blocks, which, strict=True):
                    block[i, j] = block[j, i] = self._grams[kind].take(places)
        return blocks

    def rough(self, members: Indices) -> tuple[Array, Mask]:
        """The statistics, and which are too ill-conditioned to be used: see :meth:`careful`.

        A subset with a column of which nothing is left has an infinite statistic.
        """
        left, right = self._blocks(members, 0, 1)
        with np.errstate(over="ignore", invalid="ignore"):
            inverse = _inverse(left)
            statistics = np.einsum("ijn,ijn->n", inverse, right)
            doubtful = ~(np.einsum("iin,iin->n", inverse, left) < _ILL_CONDITIONED)
        if self._dead.any():
            dead = self._dead[members].any(axis=0)
            statistics[dead], doubtful[dead] = np.inf, False
        return statistics, doubtful

    def _orthogonalised(self, members: Indices) -> tuple[_Blocks, Array, Mask]:
        """Blocks from the data in an orthonormal basis, that basis, and the exact relations.

        The basis is (subset, member, vector). Its last vector is the exact relation, if any.
        """
        data = (self._series[:, members] * self._scale[members]).T.swapaxes(1, 2)
        scores, values, turn = np.linalg.svd(data, full_matrices=False)
        noise = np.linalg.norm(turn[:, -1] * self._floor[members].T, axis=1)
        exact = values[:, -1] <= np.maximum(_EXACT * values[:, 0], noise)
        basis = turn.swapaxes(1, 2) / np.where(exact[:, None], 1.0, values)[:, None]
        summed = scores.copy()
        summed[~exact] = partial_sum(scores[~exact], self._order) / scores.shape[1] ** self._order
        grams = (gram(side).T for side in (summed, scores, np.diff(scores, axis=1)))
        left, right, changes = grams
        return _Blocks(left, right, changes, scores[:, [0, -1]].transpose(1, 2, 0)), basis, exact

    def _runs(self, members: Indices, wanted: Mask) -> list[Indices]:
        places, step = np.flatnonzero(wanted), max(_NUMBERS // len(self._series) // len(members), 1)
        return [places[start : start + step] for start in range(0, len(places), step)]

    def careful(self, members: Indices, statistics: Array, doubtful: Mask) -> Array:
        """``statistics``, with the doubtful ones from the data; infinite for exact relations."""
        for run in self._runs(members, doubtful):
            blocks, _, exact = self._orthogonalised(members[:, run])
            traces = np.einsum("ijn,ijn->n", _inverse(blocks.left), blocks.right)
            statistics[run] = np.where(exact, np.inf, traces)
        return statistics

    def statistics(self, members: Indices) -> Array:
        """The trace statistics of the null of as many trends as members."""
        return self.careful(members, *self.rough(members))

    def largest(self, members: Indices) -> Array:
        """The largest of the ratios that each statistic adds up: that of the subset's spread."""
        (statistics, doubtful), (left, right) = self.rough(members), self._blocks(members, 0, 1)
        exact = np.isinf(statistics) & ~doubtful
        for run in self._runs(members, doubtful):
            blocks, _, exact[run] = self._orthogonalised(members[:, run])
            left[..., run], right[..., run] = blocks.left, blocks.right
        left[..., exact] = right[..., exact] = np.eye(len(left))[..., None]
        vectors = _leading_vectors(left, right)
        return np.where(exact, np.inf, _quadratic(right, vectors) / _quadratic(left, vectors))

    def spreads(self, members: Indices) -> Spreads:
        """The eigenvectors of the largest ratios, in the units of ``series``."""
        doubtful, dead = self.rough(members)[1], self._dead[members]
        left, right, changes = self._blocks(members, 0, 1, 2)
        own_changes = np.einsum("iin->in", changes)
        constant = dead.any(axis=0)
        left[..., doubtful | constant] = right[..., doubtful | constant] = np.eye(len(left))[
            ..., None
        ]
        vectors, roots, moves = _describe(_Blocks(left, right, changes, self._ends[:, members]))
        for run in self._runs(members, doubtful):
            blocks, basis, exact = self._orthogonalised(members[:, run])
            inner, roots[run], moves[run] = _describe(blocks)
            inner[:, exact] = np.eye(len(inner))[:, -1:]
            vectors[:, run] = np.einsum("nij,jn->in", basis, inner)
            roots[run[exact]], moves[run[exact]] = np.nan, 0.0
        vectors[:, constant] = np.eye(len(left))[:, dead[:, constant].argmax(axis=0)]
        roots[constant] = np.nan
        shares = moves / np.maximum((vectors**2 * own_changes).max(axis=0), np.finfo(float).tiny)
        shares[constant] = 0.0
        vectors[abs(vectors) <= _EXACT * abs(vectors).max(axis=0)] = 0.0
        vectors *= self._scale[members]
        first = np.take_along_axis(vectors, (vectors != 0).argmax(axis=0)[None], axis=0)
        return Spreads(vectors / first + 0.0, roots, shares)


def _describe(blocks: _Blocks) -> tuple[Array, Array, Array]:
    """The leading vectors, their series' AR(1) roots, and the sums of their squared changes."""
    vectors = _leading_vectors(blocks.left, blocks.right)
    vectors /= abs(vectors).max(axis=0)
    squares, moves = _quadratic(blocks.right, vectors), _quadratic(blocks.changes, vectors)
    first, last = np.einsum("ein,in->en", blocks.ends, vectors) ** 2
    # sum z_t z_{t-1} follows from sum (z_t - z_{t-1})^2, without a Gram matrix of its own.
    lagged = np.where(squares > last, squares - last, np.nan)
    return vectors, (squares - (first + last + moves) / 2) / lagged, moves
