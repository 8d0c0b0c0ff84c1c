"""Linear restrictions on alpha or beta, and the matrices that satisfy them."""

from typing import NamedTuple

import numpy as np

from ..._pickles import stored
from ..._typing import Array, Indices

# A sum that is a smaller share of its terms has cancelled.
CANCELLED = 1e-11
# A coefficient that is a smaller share of its equation's largest is a rounding error.
_ROUNDING = 1e-15


class ContradictionError(ValueError):
    """No matrix of full column rank satisfies the restrictions."""


@stored
class Linear(NamedTuple):
    """``matrix @ M.T.ravel() = constants``: entries go vector by vector. Rows may be redundant."""

    matrix: Array
    constants: Array


class Affine(NamedTuple):
    """The solutions ``M' = offset + sum_k phi_k basis[k]``, of which each vector is a row."""

    basis: Array  # parameters x rank x series
    offset: Array  # rank x series
    free: Indices  # the entries of M'.ravel() that are the parameters

    def completed(self, rows: Array) -> Array:
        """The solutions that have the same free entries as ``rows``."""
        entries = rows.reshape(*rows.shape[:-2], self.offset.size)[..., self.free]
        return self.offset + np.tensordot(entries, self.basis, 1)


def solutions(rule: Linear | None, rank: int, units: Array, name: str) -> Affine:
    """Solve the restrictions on the matrix ``name``, whose rows times ``units`` are comparable.

    Elimination keeps fixed entries exact and unrelated vectors apart, which a rotation would not.
    """
    shape, size = (rank, len(units)), rank * len(units)
    scale = np.tile(2.0 ** np.round(np.log2(units)), rank)
    table = np.empty((0, size + 1))
    if rule is not None:
        table = np.column_stack([rule.matrix / scale, rule.constants])
    left = table[:, :size]
    left[abs(left) < _ROUNDING * abs(left).max(axis=1, initial=0, keepdims=True)] = 0
    rows, pivots = _eliminate(table)
    if np.delete(table[:, size], rows).any():
        raise ContradictionError(
            f"The restrictions on {name} contradict each other: no {name} satisfies them all. "
            "Look for an entry or a combination that is given two values."
        )
    free = np.setdiff1d(np.arange(size), pivots)
    basis, offset = np.eye(size)[free], np.zeros(size)
    basis[:, pivots], offset[pivots] = -left[rows][:, free].T, table[rows, size]
    basis *= scale[free, None] / scale
    return Affine(basis.reshape(len(free), *shape), (offset / scale).reshape(shape), free)


def shared_directions(rule: Linear | None, rank: int, units: Array) -> Affine | None:
    """The ways in which one vector can move, if the rule's left sides are the same for each.

    All that concerns such a matrix is a Kronecker product, and can be found from one vector.
    """
    forms = np.empty((0, len(units)))
    if rule is not None:
        parts = rule.matrix.reshape(len(rule.matrix), rank, len(units))
        rows, vectors = np.nonzero((parts != 0).any(axis=2))
        owners: dict[bytes, set[int]] = {}
        for form, vector in zip(parts[rows, vectors] + 0.0, vectors, strict=True):
            owners.setdefault(form.tobytes(), set()).add(int(vector))
        if not np.diff(rows).all() or any(len(own) < rank for own in owners.values()):
            return None
        forms = np.vstack([forms, *map(np.frombuffer, owners)])
    return solutions(Linear(forms, np.zeros(len(forms))), 1, units, "")


def shared_space(rule: Linear | None, rank: int, units: Array) -> Affine | None:
    """The space of ``M = H phi``, if that is all the rule says. Any change of basis keeps it."""
    if rule is not None and rule.constants.any():
        return None
    return shared_directions(rule, rank, units)


def _eliminate(table: Array) -> tuple[list[int], list[int]]:
    """Gauss-Jordan in place, the shortest equation first: the pivots' rows and columns."""
    rows: list[int] = []
    pivots: list[int] = []
    terms = abs(table)  # the largest term that has entered each entry
    lengths = np.count_nonzero(table[:, :-1], axis=1)
    while True:
        lengths[rows] = 0
        if not lengths.any():
            return rows, pivots
        row = int(np.where(lengths, lengths, table.size).argmin())
        pivot = int(abs(table[row, :-1]).argmax())
        terms[row] /= abs(table[row, pivot])
        table[row] /= table[row, pivot]
        others = np.setdiff1d(np.flatnonzero(table[:, pivot]), row)
        multiples = table[others, pivot]
        reduced = table[others] - np.outer(multiples, table[row])
        entering = np.outer(abs(multiples), terms[row] * (table[row] != 0))
        terms[others] = np.maximum(terms[others], entering)
        table[others] = np.where(abs(reduced) < CANCELLED * terms[others], 0, reduced)
        lengths[others] = np.count_nonzero(table[others, :-1], axis=1)
        rows.append(row)
        pivots.append(pivot)
