"""Asymptotic standard errors of alpha and beta under linear restrictions."""

import numpy as np

from ..._typing import Array
from ..regressions.reduced_rank import ReducedRank
from .likelihood import Whitened, covariance, flat
from .restrictions import CANCELLED, Linear, shared_directions, solutions
from .solver import row_units
from .structure import jacobian

# A smaller sine of an angle between directions is a rounding error.
_NULL = 1e-8


def standard_errors(
    regression: ReducedRank,
    alpha: Array,
    beta: Array,
    beta_rule: Linear | None,
    alpha_rule: Linear | None,
    *,
    rows: Array | None = None,
) -> tuple[Array, Array]:
    """Those of ``alpha`` and of ``rows @ beta``: 0 if fixed, and NaN if not identified.

    The rules include any normalisation. The span of beta converges faster than alpha, so the two
    have separate blocks of the information. A change of basis within that span, which only
    restrictions on alpha can identify, belongs to alpha's block.

    A ``beta_rule`` that is only as wide as one vector holds for each.
    """
    rank = beta.shape[1]
    rows = np.eye(len(beta)) if rows is None else rows
    if not rank:
        return np.zeros(alpha.shape), np.zeros((len(rows), 0))
    data = Whitened.of(regression.moment_factor, regression.neqs)
    a, b = alpha.T @ data.to_a, beta.T @ data.to_b
    root = np.linalg.cholesky(covariance(data.quotient - a.T @ b))
    units, within = row_units(regression), np.linalg.qr(b.T)[0]
    of_a = shared_directions(alpha_rule, rank, units[0])
    spanned = rank if beta_rule is None else beta_rule.matrix.shape[1] // len(beta)
    of_b = shared_directions(beta_rule, spanned, units[1])
    if of_a and of_b:
        allowed, inside = of_a.basis[:, 0], of_b.basis[:, 0]
        axes = np.linalg.qr((inside @ data.to_b).T)[0]
        if (np.linalg.svd(axes - within @ within.T @ axes, compute_uv=False) > _NULL).all():
            # No change of basis is left, and each block of the information is a Kronecker product.
            whiten, each = np.linalg.inv(root).T, np.eye(rank) / np.sqrt(regression.nobs)
            return (
                np.outer(_spread(allowed @ data.to_a @ whiten, allowed), _spread(b, each)),
                np.outer(
                    _spread(inside @ data.to_b, _shown(inside, rows)), _spread(a @ whiten, each)
                ),
            )

    if beta_rule is not None and spanned < rank:
        matrix, constants = beta_rule
        beta_rule = Linear(np.kron(np.eye(rank), matrix), np.tile(constants, rank))
    basis_a = solutions(alpha_rule, rank, units[0], "alpha").basis
    basis_b = solutions(beta_rule, rank, units[1], "beta").basis
    moves = np.linalg.solve(root, jacobian(a, b, basis_a @ data.to_a, basis_b @ data.to_b))
    (own_a, to_a), (own_b, to_b) = map(_orthonormal, np.split(moves, [len(basis_a)]))

    turn, sines, _ = np.linalg.svd(flat(own_b - own_b @ within @ within.T), full_matrices=False)
    slow, fast = turn.T[sines <= _NULL], turn.T[sines > _NULL]
    joint = np.vstack([flat(own_a), slow @ flat(own_b)])
    axes, values, _ = np.linalg.svd(joint)
    values = np.pad(values, (0, len(axes) - len(values)))
    seen = values > _NULL

    entries_a, entries_b = to_a @ flat(basis_a), to_b @ flat(_shown(basis_b, rows))
    effects = (
        axes[: len(own_a)].T @ entries_a,
        np.vstack([axes[len(own_a) :].T @ slow @ entries_b, fast @ entries_b]),
    )
    errors = []
    for effect in effects:
        mixed, rest = np.split(effect, [len(axes)])
        variance = ((mixed[seen] / values[seen, None]) ** 2).sum(axis=0) + (rest**2).sum(axis=0)
        loose = np.linalg.norm(mixed[~seen], axis=0) > _NULL * np.linalg.norm(effect, axis=0)
        error = np.where(loose, np.nan, np.sqrt(variance / regression.nobs))
        errors.append(error.reshape(rank, -1).T)
    return errors[0], errors[1]


def _shown(basis: Array, rows: Array) -> Array:
    """``basis @ rows'``, with exact zeros where its terms cancel."""
    shown = basis @ rows.T
    return np.where(abs(shown) < CANCELLED * (abs(basis) @ abs(rows.T)), 0.0, shown)


def _spread(moves: Array, entries: Array) -> Array:
    """The roots of the diagonal of ``entries' (moves moves')^-1 entries``."""
    return np.asarray(np.linalg.norm(_orthonormal(moves[:, None])[1] @ entries, axis=0))


def _orthonormal(moves: Array) -> tuple[Array, Array]:
    """Orthonormal combinations of the matrices ``moves``, and their weights."""
    basis, upper = np.linalg.qr(flat(moves).T)
    return basis.T.reshape(moves.shape), np.linalg.inv(upper).T
