"""The likelihood of alpha and beta, in coordinates where the data are one matrix.

With ``S11`` and the full-rank model's ``Omega`` made identities, ``ln det Omega(alpha, beta)`` is
``ln det(I + E E')``, where ``E = Q - a'b``. The rows of ``a`` and ``b`` are the vectors of alpha
and beta. Transposing ``Q`` swaps their parts, so whatever serves one serves the other.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ..variance import solve_lower


def transposed(matrix: Array) -> Array:
    """Each matrix of a batch, transposed."""
    return matrix.swapaxes(-1, -2)


def flat(matrices: Array) -> Array:
    """Each matrix of a batch as one row."""
    return matrices.reshape(*matrices.shape[:-2], matrices.shape[-2] * matrices.shape[-1])


def covariance(errors: Array) -> Array:
    """``I + E E'``."""
    return np.eye(errors.shape[-2]) + errors @ transposed(errors)


def loss(quotient: Array, a: Array, b: Array) -> Array:
    """``ln det Omega``, less that of the full-rank model."""
    return np.asarray(np.linalg.slogdet(covariance(quotient - transposed(a) @ b))[1])


class Whitened(NamedTuple):
    """``Q``, and the matrices that take alpha' and beta' to ``a`` and ``b`` from the right."""

    quotient: Array
    to_a: Array
    to_b: Array

    @classmethod
    def of(cls, factor: Array, neqs: int) -> "Whitened":
        """From a regression's ``moment_factor``."""
        own = factor[..., -neqs:, -neqs:]
        inverse = solve_lower(own, np.broadcast_to(np.eye(neqs), own.shape))
        quotient = inverse @ factor[..., -neqs:, :-neqs]
        return cls(quotient, transposed(inverse), factor[..., :-neqs, :-neqs])
