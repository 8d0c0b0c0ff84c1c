"""The maximum where a reduced-rank regression gives it."""

import numpy as np

from ..._typing import Array
from ..variance import solve_lower, upper_factor
from .likelihood import Whitened, flat, transposed
from .restrictions import Affine
from .structure import Envelope, Space


def closed_form(
    data: Whitened, spaces: tuple[Space, Space], envelope: Envelope
) -> tuple[Array, Array]:
    """``a`` and ``b`` at the maximum, for a batch of samples."""
    side, known, spans, rotations = envelope
    quotient = data.quotient if side else transposed(data.quotient)
    to_other, to_own = data[1:] if side else data[:0:-1]
    own, other = spaces[side], spaces[1 - side]
    rank = len(own.offset)
    inside = np.linalg.svd(own.spanning, full_matrices=False)[2][: spans[side]]
    inside = np.linalg.svd(own.avoided @ inside.T)[2][::-1] @ inside  # the known vectors first
    allowed = np.linalg.svd(other.spanning, full_matrices=False)[2][: spans[1 - side]]
    weights, vectors = _regress(quotient, allowed @ to_other, inside @ to_own, known, rank)
    if rotations < rank**2:
        change = _rotation(vectors @ inside, own, rotations)
        weights, vectors = transposed(np.linalg.pinv(change, 0.0)) @ weights, change @ vectors
    pair = weights, vectors @ inside @ to_own
    return pair if side else (pair[1], pair[0])


def within_spaces(data: Whitened, directions: list[Affine], rank: int) -> tuple[Array, Array]:
    """The rows of alpha' and beta' at the maximum, where each matrix's vectors share a space."""
    allowed, inside = (own.basis[:, 0] for own in directions)
    a, vectors = _regress(data.quotient, allowed @ data.to_a, inside @ data.to_b, 0, rank)
    return (a @ np.linalg.inv(data.to_a))[..., directions[0].free] @ allowed, vectors @ inside


def _regress(
    quotient: Array, allowed: Array, inside: Array, known: int, rank: int
) -> tuple[Array, Array]:
    """``a`` in the span of ``allowed``, and the combinations of ``inside`` that make ``b``.

    The equations that cannot adjust are partialled out, with the first ``known`` of ``inside``.
    """
    count, neqs, _ = quotient.shape
    size, adjusting = inside.shape[-2], allowed.shape[-2]
    axes = transposed(np.linalg.qr(transposed(allowed), mode="complete")[0])
    steps = np.concatenate([axes @ quotient, axes], axis=-1)
    levels = np.concatenate([inside, np.zeros((count, size, neqs))], axis=-1)
    rows = np.concatenate([steps[:, adjusting:], levels, steps[:, :adjusting]], axis=-2)
    factor = transposed(upper_factor(transposed(rows)))[:, neqs - adjusting :, neqs - adjusting :]
    rest, left = slice(known, size), slice(size, None)
    whitened = solve_lower(factor[:, left, left], factor[:, left, rest])
    best = transposed(np.linalg.svd(whitened)[2][:, : rank - known])
    vectors = np.zeros((count, rank, size))
    vectors[:, :known, :known] = np.eye(known)
    vectors[:, known:, rest] = transposed(np.linalg.solve(transposed(factor[:, rest, rest]), best))
    # The relations in the coordinates that the factor makes orthonormal.
    relations = vectors @ factor[:, :size, :size]
    orthonormal, upper = np.linalg.qr(transposed(relations))
    weights = np.linalg.solve(upper, transposed(factor[:, left, :size] @ orthonormal))
    return weights @ axes[:, :adjusting], vectors


def _rotation(vectors: Array, space: Space, rotations: int) -> Array:
    """A regular matrix that takes the rows ``vectors`` into the space."""
    count, rank, _ = vectors.shape
    orthonormal, upper = np.linalg.qr(transposed(vectors))
    moves = flat(np.eye(rank**2).reshape(-1, rank, rank) @ transposed(orthonormal)[:, None])
    basis = flat(space.basis)
    breaches = moves - moves @ basis.T @ basis
    null = np.linalg.svd(breaches, full_matrices=False)[0][..., -rotations:]
    generic = np.linalg.qr(np.random.default_rng(0).standard_normal((rank, rank)))[0]
    change = (null @ (generic.ravel() @ null)[..., None]).reshape(count, rank, rank)
    return transposed(np.linalg.solve(upper, transposed(change)))
