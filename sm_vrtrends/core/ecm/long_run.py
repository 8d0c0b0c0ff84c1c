"""The long run of an error-correction model, for one fit or a batch.

``beta`` has the series' rows only. A result is NaN where a matrix that it inverts is singular.
"""

import numpy as np

from ..._typing import Array

# In units of the shocks, a smaller singular value is taken for zero.
_SINGULAR = 1e-10


def complement(matrix: Array) -> Array:
    """An orthonormal basis of what is orthogonal to the columns; NaN if those are dependent."""
    lengths = np.linalg.norm(matrix, axis=-2, keepdims=True)
    left, values, _ = np.linalg.svd(matrix / np.where(lengths > 0, lengths, 1))
    dependent = (values[..., None] < _SINGULAR).any(axis=-2, keepdims=True)
    return np.where(dependent, np.nan, left[..., matrix.shape[-1] :])


def _sd(omega: Array) -> Array:
    """The shocks' standard deviations, as a column. As units, they make the checks unit-free."""
    return np.sqrt(omega.diagonal(0, -1, -2))[..., None]


def impact(alpha: Array, beta: Array, gamma: Array, omega: Array) -> Array:
    """``beta_perp (alpha_perp' G beta_perp)^-1 alpha_perp'`` of one fit; ``G = I - sum Gamma_j``.

    With no columns in ``gamma``, that is Gonzalo and Granger's projection.
    """
    neqs, sd = len(alpha), _sd(omega)
    total = np.eye(neqs) - gamma.reshape(neqs, -1, neqs).sum(axis=1) * sd.T / sd
    weights, loadings = complement(alpha / sd), complement(beta * sd)
    inner = weights.T @ total @ loadings
    if np.isnan(inner).any() or (inner.size and np.linalg.norm(inner, -2) < _SINGULAR):
        return np.full((neqs, neqs), np.nan)
    return np.asarray(loadings @ np.linalg.solve(inner, weights.T) * sd / sd.T)


def trend_loadings(beta: Array, omega: Array) -> Array:
    """How far a single trend moves each series, with 1 for the one that it moves most."""
    loadings = (complement(beta * _sd(omega)) * _sd(omega))[:, 0]
    return np.asarray(loadings / loadings[abs(loadings).argmax()])


def _unexplained(moments: Array) -> Array:
    """The last variable's variance given each subset of the p others: shape (2, ..., 2, batch).

    Index 1 on an axis puts a variable in the subset. Each step conditions on one more variable or
    drops it, so that the matrices shrink as their number doubles.
    """
    moments = np.moveaxis(moments, 0, -1)
    for _ in range(len(moments) - 1):
        rest, cross = moments[1:, 1:], moments[0, 1:]
        given = rest - cross[:, None] * (cross / moments[0, 0])
        moments = np.stack([rest, given], axis=-2)
    return np.asarray(moments[0, 0])


def shares(alpha: Array, omega: Array) -> Array:
    """For a batch with one trend, (batch, 3, p): component shares, least and most information.

    Under an ordering, a series' information share is what its shock adds to the R-squared of the
    trend's shock ``alpha_perp' e`` on those before it. That depends on which come before and not
    on their order, so 2^p subsets give the exact bounds over all p! orderings.
    """
    sd, neqs = _sd(omega), omega.shape[-1]
    scaled = complement(alpha / sd)
    weights = (scaled / sd)[..., 0]
    total = weights.sum(axis=-1, keepdims=True)
    cancels = abs(total) < _SINGULAR * abs(weights).sum(axis=-1, keepdims=True)

    both = np.concatenate([np.broadcast_to(np.eye(neqs), omega.shape), scaled], axis=-1)
    moments = both.swapaxes(-1, -2) @ (omega / sd / sd.swapaxes(-1, -2)) @ both
    left = _unexplained(moments) / moments[:, -1, -1]
    gains = (-np.diff(left, axis=series).reshape(-1, len(omega)) for series in range(neqs))
    bounds = np.array([(gain.min(axis=0), gain.max(axis=0)) for gain in gains]).T.clip(0, 1)
    component = weights / np.where(cancels, np.nan, total)
    return np.concatenate([component[:, None], bounds], axis=1) + 0.0  # never -0
