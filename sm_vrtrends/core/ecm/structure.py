"""What restrictions on alpha and beta amount to, whatever the data."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..._typing import Array, Mask
from .likelihood import flat, transposed
from .restrictions import Affine, ContradictionError

# Of balanced matrices at generic points, a smaller singular value is a rounding error.
_NULL = 1e-9
_POINTS = 3


def _rank(matrices: Array) -> int:
    """The largest rank in a batch."""
    return int((np.linalg.svd(matrices, compute_uv=False) > _NULL).sum(axis=-1).max())


@dataclass(frozen=True, eq=False)
class Space:
    """The values of ``M' * scale`` over which the likelihood is maximised.

    Where a fixed value only sets the length of some vectors, the space has all their multiples.
    A search can then pass through the points where the normalising entry is zero.
    """

    scale: Array  # rank x series
    basis: Array  # parameters x rank x series, orthonormal
    offset: Array  # orthogonal to the basis
    lengths: Array  # for each vector, the linear form that is 1 at the right length, or zeros

    @classmethod
    def of(cls, affine: Affine, scale: Array, freed: list[Mask]) -> "Space":
        """The solutions, and their multiples in each of the ``freed`` groups of vectors."""
        basis = np.linalg.qr(flat(affine.basis * scale).T)[0].T.reshape(affine.basis.shape)
        offset, lengths = affine.offset * scale, np.zeros((len(scale), *scale.shape))
        offset = offset - np.tensordot(flat(basis) @ offset.ravel(), basis, 1)
        for group in freed:
            own = offset * group[:, None]
            size = np.linalg.norm(own)
            basis, offset = np.concatenate([basis, own[None] / size]), offset - own
            lengths[group] = own / size**2
        return cls(scale, basis, offset, lengths)

    def length(self, rows: Array) -> Array:
        """What each vector must be divided by to meet the restrictions, as a column."""
        forms = flat(self.lengths)
        return np.where(forms.any(axis=1), flat(rows) @ forms.T, 1.0)[..., None]

    def points(self, count: int, seed: int = 0) -> Array:
        """Generic members."""
        weights = np.random.default_rng(seed).standard_normal((count, len(self.basis)))
        return self.offset + np.tensordot(weights, self.basis, 1)

    @cached_property
    def spanning(self) -> Array:
        """Rows that span every vector of every member."""
        return np.vstack([*self.basis, self.offset])

    @cached_property
    def avoided(self) -> Array:
        """Rows orthogonal to just those vectors that lie in the span of every member."""
        rank, width = self.offset.shape
        return np.vstack([*np.linalg.svd(self.points(width + 1))[2][:, rank:]])


def _groups(pair: tuple[Affine, Affine]) -> list[Mask]:
    """The sets of vectors that restrictions tie together."""
    touched = np.vstack([affine.basis.any(axis=-1) for affine in pair])
    count, labels = connected_components(touched.T @ touched, directed=False)
    return [labels == group for group in range(count)]


def _balance(pair: tuple[Affine, Affine], units: tuple[Array, Array], series: bool) -> list[Array]:
    """Scales of the entries that bring the restrictions' numbers near 1, by least squares in logs.

    A vector of alpha shrinks as much as beta's grows. The ``series`` may leave their ``units``.
    """
    rank, sizes = len(pair[0].offset), [len(unit) for unit in units]
    unknowns = np.split(np.eye(rank + sum(sizes)), [rank, rank + sizes[0]])
    effects = [
        sign * unknowns[0][:, None] + series * own
        for sign, own in zip((-1, 1), unknowns[1:], strict=True)
    ]
    equations = []
    for affine, unit, effect in zip(pair, units, effects, strict=True):
        for k, matrix in enumerate([affine.offset, *affine.basis]):
            used = matrix != 0
            rows = np.column_stack([effect[used], np.log(abs(matrix * unit)[used])])
            equations.append(rows - rows.mean(axis=0) if k else rows)
    table = np.vstack(equations)
    logs = np.linalg.lstsq(table[:, :-1], -table[:, -1], rcond=_NULL)[0]
    return [unit * np.exp(effect @ logs) for unit, effect in zip(units, effects, strict=True)]


def spaces(
    pair: tuple[Affine, Affine], units: tuple[Array, Array], *, series: bool = False
) -> tuple[Space, Space]:
    """The spaces of alpha and beta. With ``series`` their scales owe nothing to the units."""
    groups, scales = _groups(pair), _balance(pair, units, series)

    def space(side: int) -> Space:
        own, other = pair[side].offset, pair[1 - side].offset
        freed = [group for group in groups if own[group].any() and not other[group].any()]
        return Space.of(pair[side], scales[side], freed)

    return space(0), space(1)


def jacobian(a: Array, b: Array, basis_a: Array, basis_b: Array) -> Array:
    """The derivatives of ``a'b`` by each parameter: shape (..., parameters, p, q)."""

    def times(basis: Array, other: Array) -> Array:
        *batch, count, rank, width = basis.shape
        product = transposed(basis).reshape(*batch, count * width, rank) @ other
        return product.reshape(*product.shape[:-2], count, width, other.shape[-1])

    return np.concatenate([times(basis_a, b), transposed(times(basis_b, a))], axis=-3)


class Envelope(NamedTuple):
    """A model with a closed form, of which the restrictions only choose a basis.

    The vectors of one matrix, the ``side`` (0 for alpha), include ``known`` given ones. All lie
    in a given space, as do those of the other matrix.
    """

    side: int
    known: int
    spans: tuple[int, int]  # the dimensions of alpha's space and of beta's
    rotations: int  # the dimension of the changes of basis that meet the restrictions


class Structure(NamedTuple):
    """The dimension of the set of ``alpha beta'``, and its closed form if it has one."""

    dimension: int
    envelope: Envelope | None

    @classmethod
    def of(cls, pair: tuple[Affine, Affine], units: tuple[Array, Array]) -> "Structure":
        """Decide both at generic points."""
        rank, both = len(pair[0].offset), spaces(pair, units, series=True)
        points = [space.points(_POINTS, seed) for seed, space in enumerate(both)]
        for name, point in zip(("alpha", "beta"), points, strict=True):
            if (most := _rank(point)) < rank:
                raise ContradictionError(
                    f"The restrictions leave {name} a rank of at most {most}, and the model has "
                    f"rank {rank}: a vector is zero, or a combination of the others. "
                    "Drop a restriction, or lower the rank."
                )
        dimension = _rank(flat(jacobian(points[0], points[1], both[0].basis, both[1].basis)))
        spans = _rank(both[0].spanning), _rank(both[1].spanning)
        for side in (1, 0):
            own, other = both[side], both[1 - side]
            known = own.offset.shape[1] - _rank(own.avoided)
            moving, rest = (rank - known) * (spans[side] - rank), rank * spans[1 - side]
            if len(other.basis) == rest and dimension == moving + rest:
                return cls(dimension, Envelope(side, known, spans, len(own.basis) - moving))
        return cls(dimension, None)
