"""Statistics of the constancy of the relations, from ``(R1, R0)`` of one sample or a batch."""

import numpy as np

from ..._typing import Array, Indices
from ..variance import solve_lower, upper_factor
from .likelihood import transposed

# A break's term can be 0 in all the early rows. This share of its length keeps them regular.
_RIDGE = 1e-7
_BANDWIDTH = 4


def recursive_factors(rows: Array, ends: Indices) -> Array:
    """The lower factors of the sums of products of ``rows[:end]``: shape (..., end, size, size)."""
    upper = _RIDGE * np.linalg.norm(rows, axis=-2)[..., None] * np.eye(rows.shape[-1])
    factors = []
    for block in np.split(rows, ends, axis=-2)[:-1]:
        upper = upper_factor(np.concatenate([upper, block], axis=-2))
        factors.append(transposed(upper))
    return np.stack(factors, axis=-3)


def paths(rows: Array, neqs: int, rank: int, ends: Indices) -> tuple[Array, Array]:
    """The eigenvalues' fluctuation and Nyblom's ``Q`` at ``ends``, of which the last is ``n``.

    The first is ``t |xi_t - xi_n| / sqrt(n w)``, with ``xi`` the sum of the ``rank`` largest
    ``ln(l / (1 - l))`` and ``w`` its long-run variance. The second is the squared length of the
    scores of beta, summed up to ``t``. In canonical variates their information is ``n I``.
    """
    nobs = rows.shape[-2]
    levels, steps = (np.linalg.qr(x)[0] * nobs**0.5 for x in np.split(rows, [-neqs], axis=-1))
    left, roots, right = np.linalg.svd(transposed(steps) @ levels / nobs)
    a, roots = steps @ left[..., :rank], roots[..., None, :rank]
    b, others = np.split(levels @ transposed(right), [rank], axis=-1)
    errors = a - roots * b
    unexplained = (errors**2).mean(axis=-2, keepdims=True)

    influence = ((2 * a * b / roots - a**2 - b**2) / unexplained).sum(axis=-1)
    variance = (influence**2).sum(axis=-1)
    for lag in range(1, _BANDWIDTH):
        products = influence[..., lag:] * influence[..., :-lag]
        variance += 2 * (1 - lag / _BANDWIDTH) * products.sum(axis=-1)
    last = recursive_factors(rows, ends)[..., -neqs:, :]
    quotient = solve_lower(last[..., -neqs:], last[..., :-neqs])
    xi = 2 * np.log(np.linalg.svd(quotient, compute_uv=False)[..., :rank]).sum(axis=-1)
    fluctuation = ends * abs(xi - xi[..., -1:]) / np.sqrt(variance)[..., None]

    scores = others[..., None] * (errors / np.sqrt(unexplained))[..., None, :]
    sums = scores.cumsum(axis=-3)[..., ends - 1, :, :]
    return fluctuation, (sums**2).sum(axis=(-2, -1)) / nobs
