"""The coefficients outside the relations, and their standard errors, given the span of beta."""

from typing import TypeAlias

import numpy as np

from ..._typing import Array
from ..regressions.design import basis_of
from .restrictions import CANCELLED, Linear

_NULL = 1e-8  # of a column's length
_Rules: TypeAlias = tuple[Linear | None, Linear | None]  # on alpha, and on beta


def _allowed(rule: Linear | None, moves: Array) -> Array:
    """A basis of the combinations of the columns ``moves`` that keep to ``rule``."""
    if rule is None or not rule.matrix.size:
        return np.eye(moves.shape[1])
    effects = rule.matrix @ moves
    effects[abs(effects) < CANCELLED * (abs(rule.matrix) @ abs(moves))] = 0.0
    lengths = np.linalg.norm(effects, axis=1, keepdims=True)
    _, values, axes = np.linalg.svd(effects / np.where(lengths > 0, lengths, 1))
    return np.asarray(axes[(values > _NULL).sum() :].T)


def _moves(alpha: Array, beta: Array, spread: Array, sd: Array, rules: _Rules) -> Array:
    """A basis of the directions in which alpha can move, per ``spread`` and in units of ``sd``.

    It moves as its rule allows, and by any change of basis in beta that beta's rule allows.
    """
    rank, scaled = len(spread), alpha * spread / sd[:, None]
    own = _allowed(rules[0], np.diag(np.kron(1 / spread, sd)))
    turns = _allowed(rules[1], np.kron(np.diag(spread), beta / spread))
    turned = np.einsum("pj,jik->ipk", scaled, turns.reshape(rank, rank, turns.shape[1]))
    turned = turned.reshape(len(own), turns.shape[1]) / np.linalg.norm(scaled)
    return basis_of(np.hstack([own, turned]))[0]


def free_adjustments(alpha: Array, beta: Array, omega: Array, rules: _Rules) -> int:
    """Alpha's degrees of freedom given the span of beta. A mere normalisation takes none."""
    if rules[0] is None or not alpha.size:
        return alpha.size
    sd = np.sqrt(np.diag(omega))
    spread = 1 / np.linalg.norm(alpha / sd[:, None], axis=0)
    return int(_moves(alpha, beta, spread, sd, rules).shape[1])


def _adjustment_variance(
    left: Array,
    effects: Array,
    alpha: Array,
    beta: Array,
    omega: Array,
    rules: _Rules,
) -> Array:
    """The variances of ``alpha @ effects'``; the regressors leave ``left`` of ``beta' x``."""
    spread, sd = np.linalg.norm(left, axis=0), np.sqrt(np.diag(omega))
    upper, effects = np.linalg.qr(left / spread)[1], effects / spread
    if rules[0] is None:
        return np.outer(sd**2, (np.linalg.solve(upper.T, effects.T) ** 2).sum(axis=0))
    # From here on, the relations have unit length and the shocks unit variance.
    rank, moves = len(spread), _moves(alpha, beta, spread, sd, rules)
    whiten = np.kron(upper, np.linalg.inv(np.linalg.cholesky(omega / np.outer(sd, sd))))
    root = moves @ np.linalg.inv(np.linalg.qr(whiten @ moves, mode="r"))
    shown = np.einsum("mi,ipk->pmk", effects, root.reshape(rank, len(sd), root.shape[1]))
    return np.asarray(sd[:, None] ** 2 * (shown**2).sum(axis=-1))


def short_run(
    changes: Array,
    levels: Array,
    regressors: Array,
    alpha: Array,
    beta: Array,
    omega: Array,
    rules: _Rules,
) -> tuple[Array, Array]:
    """The coefficients of ``regressors`` and their standard errors: series by regressor.

    Their variance is ``(Z'Z)^-1 (x) Omega`` plus what alpha's adds under the ``rules`` on alpha
    and beta. With a free alpha that sums to the block of ``(W'W)^-1 (x) Omega``, where ``W``
    holds the relations too. Both are NaN for a regressor that the others span.
    """
    relations, lengths = levels @ beta, np.linalg.norm(regressors, axis=0)
    lengths[lengths == 0] = 1.0
    scaled = regressors / lengths
    basis, weights = basis_of(scaled)
    spanned = (weights @ basis.T @ scaled).diagonal() < 1 - _NULL**0.5
    weights = weights / lengths[:, None]
    values = (weights @ (basis.T @ (changes - relations @ alpha.T))).T
    variance = np.outer(np.diag(omega), (weights**2).sum(axis=1))
    if relations.size:
        known = basis.T @ relations
        left = relations - basis @ known
        variance += _adjustment_variance(left, weights @ known, alpha, beta, omega, rules)
    return np.where(spanned, np.nan, values), np.where(spanned, np.nan, np.sqrt(variance))
