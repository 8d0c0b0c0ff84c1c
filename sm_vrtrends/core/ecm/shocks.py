"""Structural shocks ``u = B e`` under zeros in ``B`` and in ``C B``, for a batch of fits.

The work is on ``Z = L^-1 B``, where ``L L' = Omega``, so the series' units do not matter. Each
column of ``Z`` lies in a subspace, and ``Z`` minimises ``ln det ZZ' + tr (ZZ')^-1 - p``, the
misfit, which is 0 if ``B B' = Omega``.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices, Mask

#: In units of the shocks, a smaller effect or singular value is taken for zero.
ZERO = 1e-9
#: Misfits that differ by less are equally good.
TIE = 1e-9
_STEPS, _HALVINGS = 200, 30
_FLAT = 1e-14  # a Newton step that promises less is the last


def effects(omega: Array, lasting: Array) -> Array:
    """The rows that take ``Z`` to ``B`` and then to ``C B``, none longer than 1."""
    factor, sd = np.linalg.cholesky(omega), np.sqrt(omega.diagonal(0, -1, -2))[..., None]
    later = lasting @ factor / sd
    size = np.linalg.norm(later, axis=(-2, -1), keepdims=True)
    return np.concatenate([factor / sd, later / np.where(size > 0, size, 1)], axis=-2)


def rank(matrix: Array) -> int:
    """That of a matrix in units of the shocks."""
    return int((np.linalg.svd(matrix, compute_uv=False) > ZERO).sum()) if matrix.size else 0


class Spaces(NamedTuple):
    """An orthonormal basis for each shock, side by side: a vector for each free parameter."""

    vectors: Array  # batch x p x parameters
    shock: Indices  # whose each vector is

    @classmethod
    def of(cls, rows: Array, zeros: Mask, counts: Indices) -> "Spaces":
        """Shock j is orthogonal to ``rows[:, zeros[:, j]]``, whose rank is ``counts[j]``."""
        bases = [
            np.linalg.svd(rows * column[:, None], full_matrices=False)[2][:, count:]
            for column, count in zip(zeros.T, counts, strict=True)
        ]
        shock = np.repeat(np.arange(len(counts)), len(counts) - counts)
        return cls(np.concatenate(bases, axis=1).swapaxes(1, 2), shock)

    def take(self, fits: Indices) -> "Spaces":
        """Those of some fits of the batch."""
        return Spaces(self.vectors[fits], self.shock)

    def matrix(self, parameters: Array) -> Array:
        """``Z`` for parameters of the shape (batch, parameters)."""
        owner = np.eye(self.vectors.shape[1])[self.shock]
        return np.asarray(self.vectors * parameters[:, None] @ owner)

    def project(self, matrix: Array) -> Array:
        """The nearest ``Z`` that has the zeros."""
        return self.matrix((self.vectors * matrix[..., self.shock]).sum(axis=1))

    @property
    def recursive(self) -> bool:
        """Whether the shocks have 1, 2, ..., p parameters: then one ``Z`` has no misfit."""
        sizes = np.sort(np.bincount(self.shock))
        return bool((sizes == np.arange(len(sizes)) + 1).all())

    def in_turn(self) -> Array:
        """From the most restricted shock on, each as orthogonal as can be to those before."""
        batch, neqs, _ = self.vectors.shape
        matrix = np.zeros((batch, neqs, neqs))
        for shock in sorted(set(self.shock), key=lambda j: ((self.shock == j).sum(), j)):
            basis = self.vectors[..., self.shock == shock]
            weights = np.linalg.svd(matrix.swapaxes(1, 2) @ basis)[2][:, -1]
            matrix[..., shock] = (basis @ weights[..., None])[..., 0]
        return matrix

    def rotations(self, matrix: Array) -> Array:
        """The changes of the first fit's ``Z`` that keep the zeros and ``ZZ'``: (k, p, p).

        They are the null space of the Jacobian of ``ZZ'``, each as the ``K`` of ``dZ = Z K``.
        """
        moves = np.linalg.solve(matrix, self.vectors[0]).T
        moves /= np.linalg.norm(moves, axis=1, keepdims=True)
        changes = moves[..., None] * np.eye(len(matrix))[self.shock][:, None]
        jacobian = (changes + changes.swapaxes(1, 2)).reshape(len(moves), -1)
        left, values, _ = np.linalg.svd(jacobian, full_matrices=False)
        return np.tensordot(left.T[values < ZERO], changes, 1)


def misfit(matrix: Array) -> Array:
    """``ln det BB' + tr((BB')^-1 Omega)``, less its least value without zeros."""
    squares = np.maximum(np.linalg.svd(matrix, compute_uv=False), ZERO) ** 2
    return np.asarray((np.log(squares) + 1 / squares - 1).sum(axis=-1))


def _newton(spaces: Spaces, matrix: Array) -> tuple[Array, Array]:
    """A step downhill, with the Hessian's eigenvalues made positive, and what it promises."""
    inverse, own = np.linalg.inv(matrix), spaces.shock
    moves, moments = inverse @ spaces.vectors, inverse @ inverse.swapaxes(1, 2)
    lengths = np.linalg.norm(moves, axis=1)
    moves /= lengths[:, None]
    plain, weighted = moves[:, own], (moments @ moves)[:, own]
    slope = (plain - weighted).diagonal(0, 1, 2)
    cross = (weighted - plain / 2) * plain.swapaxes(1, 2)
    square = moves.swapaxes(1, 2) @ moves * moments[:, own[:, None], own]
    values, axes = np.linalg.eigh(cross + cross.swapaxes(1, 2) + square)
    step = -(axes @ ((slope[:, None] @ axes)[:, 0] / (abs(values) + 1e-12))[..., None])[..., 0]
    promise = -(step * slope).sum(axis=1)
    step /= np.maximum(np.linalg.norm(step, axis=1, keepdims=True), 1)
    return spaces.matrix(step / lengths), promise


def _descend(spaces: Spaces, start: Array) -> tuple[Array, Array]:
    """The local minima below the starts, and their misfits: inf where none was reached."""
    matrix, reached = start.copy(), np.zeros(len(start), bool)
    active = np.flatnonzero(np.linalg.svd(start, compute_uv=False)[:, -1] > ZERO)
    # The best lengths of the columns have a closed form.
    matrix[active] *= np.linalg.norm(np.linalg.inv(matrix[active]), axis=2)[:, None]
    value = misfit(matrix)
    for _ in range(_STEPS):
        if not len(active):
            break
        step, promise = _newton(spaces.take(active), matrix[active])
        trying = np.arange(len(active))
        for halving in range(_HALVINGS):
            fits = active[trying]
            trial = matrix[fits] + step[trying] / 2**halving
            found = misfit(trial)
            better = found < value[fits] + 1e-13  # rounding hides the last step's gain
            matrix[fits[better]], value[fits[better]] = trial[better], found[better]
            if not len(trying := trying[~better]):
                break
        reached[active[promise < _FLAT]] = True
        active = np.delete(active, np.union1d(trying, np.flatnonzero(promise < _FLAT)))
    return matrix, np.where(reached, value, np.inf)


def minima(spaces: Spaces, n_random: int, near: Array | None = None) -> tuple[Array, Array]:
    """``Z`` and its misfit from each start: (batch, start, p, p) and (batch, start).

    The starts are ``near``, :meth:`Spaces.in_turn`, and rotations that are the same in each call.
    """
    first = spaces.in_turn()
    if spaces.recursive:
        return first[:, None], misfit(first)[:, None]
    batch, neqs, _ = first.shape
    turns = np.linalg.qr(np.random.default_rng(0).standard_normal((n_random, neqs, neqs)))[0]
    starts = [] if near is None else [spaces.project(near)]
    starts += [first, *map(spaces.project, turns)]
    each = spaces.take(np.repeat(np.arange(batch), len(starts)))
    matrix, value = _descend(each, np.stack(starts, axis=1).reshape(-1, neqs, neqs))
    return matrix.reshape(batch, -1, neqs, neqs), value.reshape(batch, -1)
