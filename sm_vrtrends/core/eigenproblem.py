"""The variance-ratio eigenproblem ``mu L v = R v`` and the statistics made from it."""

import numpy as np

from .._typing import Array, Indices
from .kernels import Window
from .summation import partial_sum
from .variance import solve_lower, variance_factor

FUNCTIONALS = ("trace", "maxeig")

Orders = tuple[float, int]


def squared_singular_values(matrix: Array) -> Array:
    """The eigenvalues of ``matrix matrix'``, ascending; they cannot come out negative."""
    return np.linalg.svd(matrix, compute_uv=False)[..., ::-1] ** 2


def functionals(eigenvalues: Array) -> Array:
    """The trace and the maximum along the last axis, stacked on a new first axis."""
    return np.array([eigenvalues.sum(axis=-1), eigenvalues.max(axis=-1)])


def tested_eigenvalues(eigenvalues: Array, null_trends: int, inverse: bool) -> Array:
    """The ``d0`` smallest eigenvalues, or for the inverse test the others' reciprocals."""
    return 1 / eigenvalues[..., null_trends:] if inverse else eigenvalues[..., :null_trends]


class Eigenproblems:
    """The problems of one pair of orders on the leading columns of ``scores``.

    ``L`` is the long-run variance of the scores summed ``d_left - 1`` times, and ``R``
    that of the scores (``d_right = 1``) or of their differences (``d_right = 0``). With
    the Cholesky factors ``l`` and ``r``, the ``mu`` of dimension K are the squared singular
    values of the leading K x K block of ``l^-1 r``, so one factorisation serves every K.

    ``scores`` has the shape (..., time, column); leading axes are a batch.
    """

    def __init__(self, scores: Array, orders: Orders) -> None:
        self._d_left, self._d_right = orders
        left = partial_sum(scores, self._d_left - 1)
        self._sides: tuple[Array, Array]
        if self._d_right == 0:
            self._sides = left[..., 1:, :], scores[..., 1:, :] - scores[..., :-1, :]
        else:
            self._sides = left, scores
        self.nobs, self.width = self._sides[0].shape[-2:]
        self._factors: dict[tuple[int, Window], tuple[Array, Indices | int]] = {}
        self._quotients: dict[tuple[Window, Window], tuple[Array, Indices | int]] = {}

    def _factor(self, side: int, lags: Window) -> tuple[Array, Indices | int]:
        if (side, lags) not in self._factors:
            self._factors[side, lags] = variance_factor(self._sides[side], lags)
        return self._factors[side, lags]

    def _quotient(self, left: Window, right: Window) -> tuple[Array, Indices | int]:
        if (left, right) not in self._quotients:
            lower_left, left_size = self._factor(0, left)
            lower_right, right_size = self._factor(1, right)
            quotient = solve_lower(lower_left, lower_right)
            self._quotients[left, right] = quotient, np.minimum(left_size, right_size)
        return self._quotients[left, right]

    def definite_size(self, left: Window, right: Window) -> Indices | int:
        """The largest K at which both matrices are positive definite."""
        return self._quotient(left, right)[1]

    def normalisation(self, left: Window, right: Window, inverse: bool) -> float:
        """``n_T``, with each factor ``h c`` taken as the sum of the lag weights."""
        nobs = float(self.nobs)
        if self._d_right == 0:
            return float(nobs ** (2 * self._d_left - 1) * left.total)
        if inverse:
            return float(nobs ** (2 * self._d_left - 3) * left.total)
        return float(nobs ** (2 * self._d_left - 2) * left.total / right.total)

    def eigenvalues(self, size: int, left: Window, right: Window, inverse: bool) -> Array:
        """``n_T mu_j`` for ``K = size``, ascending: the most persistent direction first."""
        block = self._quotient(left, right)[0][..., :size, :size]
        return squared_singular_values(block) * self.normalisation(left, right, inverse)

    def eigenvectors(self, size: int, left: Window, right: Window) -> Array:
        """The ``v_j`` as columns, in the order of :meth:`eigenvalues`, with ``v' R v = 1``."""
        rotation = np.linalg.svd(self._quotient(left, right)[0][:size, :size])[2][::-1].T
        return np.linalg.solve(self._factor(1, right)[0][:size, :size].T, rotation)
