"""How shocks pass through a vector autoregression. Leading axes are a batch."""

from collections.abc import Iterator

import numpy as np

from ..._typing import Array


def trace(autoregression: Array, impact: Array, periods: int) -> Iterator[Array]:
    """``Phi_h B`` for ``h`` from 0 to ``periods``, where ``Phi_h = sum_j A_j Phi_{h-j}``."""
    neqs, memory = autoregression.shape[-2:]
    state = np.zeros((*impact.shape[:-2], memory, impact.shape[-1]))
    state[..., :neqs, :] = impact
    yield impact
    for _ in range(periods):
        response = autoregression @ state
        state = np.concatenate([response, state[..., :-neqs, :]], axis=-2)
        yield response


def variance_shares(responses: Array, orthogonal: Array) -> Array:
    """Each shock's part of the forecast variance, which ``orthogonal`` responses add up to."""
    total = (orthogonal[:-1] ** 2).sum(axis=-1, keepdims=True).cumsum(axis=0)
    return np.asarray((responses[:-1] ** 2).cumsum(axis=0) / total)


def persistence(orthogonal: Array, vectors: Array) -> Array:
    """``b' Phi_h Omega Phi_h' b / b' Omega b`` by step and vector."""
    variances = ((vectors.T @ orthogonal) ** 2).sum(axis=-1)
    return np.asarray(variances / variances[0])


def largest_roots(alpha: Array, beta: Array, gamma: Array) -> Array:
    """The largest modulus among the roots other than the ``K - rank`` unit roots.

    The roots are those of the autoregression of ``(beta' x_t, dx_t, ..., dx_{t-lags+1})``.
    """
    *batch, neqs, rank = alpha.shape
    step = np.concatenate([alpha, gamma], axis=-1)
    size = step.shape[-1]
    if not size:
        return np.zeros(batch)
    relations = np.eye(rank, size) + beta[..., :neqs, :].swapaxes(-1, -2) @ step
    shift = np.broadcast_to(np.eye(size)[rank:], (*batch, size - rank, size))
    companion = np.concatenate([relations, step, shift], axis=-2)[..., :size, :]
    return np.asarray(abs(np.linalg.eigvals(companion)).max(axis=-1))
