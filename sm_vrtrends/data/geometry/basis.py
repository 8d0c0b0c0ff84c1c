"""Bases of functions on a grid."""

from typing import Any

import numpy as np

from ..._checks import choice, integer
from ..._options import option
from ..._typing import Array

NAMES = ("legendre", "fourier", "bspline")
DEFAULT_SIZE = 40
MAX_SIZE = 1_000


def fourier(unit: Array, size: int) -> Array:
    """``1, sqrt(2) sin(2 pi u), sqrt(2) cos(2 pi u), sqrt(2) sin(4 pi u), ...`` on [0, 1]."""
    index = np.arange(size)
    angles = 2 * np.pi * np.outer(unit, (index + 1) // 2)
    return np.where(index % 2, np.sin(angles), np.cos(angles)) * np.where(index, np.sqrt(2), 1)


def _bsplines(unit: Array, size: int) -> Array:
    """Cubic B-splines; knots at quantiles of the grid leave no spline without a point."""
    from scipy.interpolate import BSpline

    degree = min(3, size - 1)
    sites = np.quantile(unit, np.linspace(0, 1, size))
    inner = [sites[j : j + degree].mean() for j in range(1, size - degree)]
    knots = np.concatenate([np.zeros(degree + 1), inner, np.ones(degree + 1)])
    return BSpline.design_matrix(unit, knots, degree).toarray()


def _polynomials(unit: Array, root: Array, size: int) -> Array:
    """An orthonormal basis of the weighted polynomials of degree below ``size``.

    It spans what QR of the weighted Legendre design spans. Multiplying and
    orthogonalising one degree at a time stays accurate where that design is singular to
    machine precision, as it is on an uneven grid.
    """
    basis = np.empty((len(unit), size))
    column = root
    for degree in range(size):
        for _ in range(2):
            column = column - basis[:, :degree] @ (basis[:, :degree].T @ column)
        basis[:, degree] = column / np.linalg.norm(column)
        column = (2 * unit - 1) * basis[:, degree]
    return basis


def orthonormalise(design: Array, name: str) -> Array:
    """An orthonormal basis of the span of ``design``'s columns, which must be independent."""
    lengths = np.linalg.norm(design, axis=0)
    basis, upper = np.linalg.qr(design / np.where(lengths > 0, lengths, 1))
    pivots = np.zeros(design.shape[1])
    pivots[: len(upper)] = abs(upper.diagonal())
    if pivots.min() < 1e-10:
        raise ValueError(
            f"The {name} are linearly dependent: number {np.argmax(pivots < 1e-10) + 1} of "
            f"{len(pivots)} is zero or a combination of the earlier ones. Use fewer."
        )
    return basis


def named_basis(name: Any, n_basis: Any, grid: Array, root: Array) -> Array:
    """``root`` times the basis functions on the grid, made orthonormal."""
    choice(name, "basis", NAMES)
    # On its own range, a periodic function cannot tell the grid's two ends apart.
    most = len(grid) - (name == "fourier")
    if n_basis is None:
        n_basis = min(DEFAULT_SIZE, most - (name == "fourier" and most % 2 == 0))
    size = integer(n_basis, "n_basis", 1, MAX_SIZE)
    if size > most:
        raise ValueError(
            f"{option('n_basis', size)} is more than {len(grid)} grid points can carry. "
            f"Use at most {option('n_basis', int(most))}."
        )
    unit = (grid - grid.min()) / np.ptp(grid)
    if name == "legendre" or size == 1:
        return _polynomials(unit, root, size)
    design = fourier(unit, size) if name == "fourier" else _bsplines(unit, size)
    return orthonormalise(root[:, None] * design, f"{name} basis functions on this grid")
