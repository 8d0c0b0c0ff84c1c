"""A choice among the pairs ``(alpha Q^-T, beta Q)`` that satisfy the same restrictions.

All have the same likelihood. Ones and zeros are added to beta until a single pair is left.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices
from ...core.ecm.restrictions import Linear, shared_space

_NEGLIGIBLE = 1e-9  # in units where each vector and each restriction has the length 1
_EXACT = 1e-12
_ROUNDING = 1e-14
_COLLAPSED = 1e-6
_STEPS = 30

Entries = dict[tuple[int, int], float]  # values by row and vector


class Normalised(NamedTuple):
    """The chosen pair, and the entries of beta that were fixed to choose it."""

    alpha: Array
    beta: Array
    added: Entries
    distinct: bool  # whether the rules alone leave the vectors no freedom but their lengths


def extended(rule: Linear | None, entries: Entries, shape: tuple[int, ...]) -> Linear:
    """The rule of a matrix of that shape, with some further entries fixed."""
    matrix = np.zeros((len(entries), shape[0] * shape[1]))
    for line, (row, vector) in zip(matrix, entries, strict=True):
        line[vector * shape[0] + row] = 1.0
    constants = np.array(list(entries.values()), dtype=float)
    if rule is None:
        return Linear(matrix, constants)
    return Linear(np.vstack([rule.matrix, matrix]), np.r_[rule.constants, constants])


def _linearised(rule: Linear, values: Array, units: Array) -> tuple[Array, Array]:
    """The slopes in ``X`` of the rule at ``values (I + X)``, and what the rule lacks."""
    rows = rule.matrix.reshape(len(rule.matrix), *values.T.shape)
    lengths = np.linalg.norm(rows * units.T, axis=(1, 2))
    lengths[lengths == 0] = 1.0
    slopes = (rows @ values).swapaxes(1, 2) / lengths[:, None, None]
    return slopes, (rule.constants - rule.matrix @ values.T.ravel()) / lengths


@dataclass(frozen=True)
class _Pair:
    """One of the equivalent pairs. ``spreads`` are those of the columns that beta multiplies."""

    alpha: Array
    beta: Array
    alpha_rule: Linear
    beta_rule: Linear | None
    spreads: Array
    added: Entries
    change: Array  # Q so far, from the first vectors at the length 1

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.linalg.norm(self.beta * self.spreads[:, None], axis=0))

    @cached_property
    def units(self) -> Array:
        """The size of an entry of beta that makes up its whole vector."""
        return self.lengths / self.spreads[:, None]

    def _flat(self, slopes: Array) -> Array:
        """Slopes in the entries of ``X`` for vectors of length 1."""
        scaled = slopes * self.lengths / self.lengths[:, None]
        return scaled.reshape(len(slopes), len(self.lengths) ** 2)

    @cached_property
    def system(self) -> tuple[Array, Array]:
        """The linear equations in ``X`` of all the restrictions, for ``Q = I + X``."""
        alpha, spreads = self.alpha, self.spreads[: len(self.alpha), None]
        units = spreads * np.linalg.norm(alpha / spreads, axis=0)
        rule = extended(self.beta_rule, self.added, self.beta.shape)
        on_beta, beta_lacks = _linearised(rule, self.beta, self.units)
        on_alpha, alpha_lacks = _linearised(self.alpha_rule, alpha, units)
        slopes = np.concatenate([on_beta, -on_alpha.swapaxes(1, 2)])
        return self._flat(slopes), np.r_[beta_lacks, alpha_lacks]

    @cached_property
    def freedom(self) -> Array:
        """Orthonormal columns: the directions of ``X`` that the restrictions allow."""
        _, values, directions = np.linalg.svd(self.system[0])
        return np.asarray(directions[(values > _NEGLIGIBLE).sum() :].T)

    def movable(self, entries: Entries) -> Entries:
        """The first of these entries that can move independently of one another."""
        rule = extended(None, entries, self.beta.shape)
        slopes = self._flat(_linearised(rule, self.beta, self.units)[0]) @ self.freedom
        chosen = {}
        for at, (entry, value) in enumerate(entries.items()):
            if (length := np.linalg.norm(slopes[at])) > _NEGLIGIBLE:
                chosen[entry], direction = value, slopes[at] / length
                slopes[at:] -= np.outer(slopes[at:] @ direction, direction)
        return chosen

    @property
    def keeps_constants(self) -> bool:
        """Whether the rules hold beside their own constants, which a long vector would dwarf."""
        rules = self.alpha_rule, extended(self.beta_rule, self.added, self.beta.shape)
        return all(
            np.isclose(matrix @ values.T.ravel(), constants, _COLLAPSED, 0)[constants != 0].all()
            for (matrix, constants), values in zip(rules, (self.alpha, self.beta), strict=True)
        )

    def fixing(self, entries: Entries) -> "_Pair | None":
        """The pair with these entries too, by Newton's method; None if it finds none."""
        pair, rank = replace(self, added=self.added | entries), len(self.lengths)
        for _ in range(_STEPS):
            slopes, lacks = pair.system
            left, values, right = np.linalg.svd(slopes, full_matrices=False)
            kept = values > _NEGLIGIBLE
            if abs(within := lacks @ left[:, kept]).max(initial=0) < _EXACT:
                holds = abs(lacks).max(initial=0) < _NEGLIGIBLE and pair.keeps_constants
                return pair if holds else None
            step = np.eye(rank) + (within / values[kept] @ right[kept]).reshape(rank, rank)
            step *= pair.lengths / pair.lengths[:, None]
            # A zero can be had in a limit, where a vector vanishes, explodes or falls on others.
            sizes = np.linalg.norm(change := pair.change @ step, axis=0)
            growth = sizes / np.linalg.norm(self.change, axis=0)
            if 0.0 in entries.values() and not growth.min() / max(growth.max(), 1) > _COLLAPSED:
                return None
            if not sizes.all() or np.linalg.cond(change / sizes) > 1 / _COLLAPSED:
                return None
            alpha = np.linalg.solve(step, pair.alpha.T).T
            pair = replace(pair, alpha=alpha, beta=pair.beta @ step, change=change)
        return None

    def settle(self, entries: Entries) -> "_Pair":
        """The pair with as many of these entries as can be fixed, the first ones first."""
        if (whole := self.fixing(self.movable(entries))) is not None:
            return whole
        pair = self
        for entry, value in entries.items():
            pair = pair.fixing(pair.movable({entry: value})) or pair
        return pair


def _pivots(pair: _Pair, any_basis: bool) -> list[int]:
    """A row for each vector: one that is fixed and not 0, or else the first that can be 1.

    The most restricted vectors choose first, and rows that depend on those taken come last.
    """
    (size, rank), scaled = pair.beta.shape, pair.beta / pair.units
    moves = scaled[None]  # vector, row, direction
    if not any_basis:
        moves = scaled @ pair.freedom.reshape(rank, rank, -1).swapaxes(0, 1)
    free = np.broadcast_to(np.linalg.norm(moves, axis=2) > _NEGLIGIBLE, (rank, size))
    usable = free | (abs(scaled.T) > _NEGLIGIBLE)
    room = (np.linalg.svd(moves, compute_uv=False) > _NEGLIGIBLE).sum(axis=1)
    pivots, rest = [0] * rank, scaled
    for vector in np.argsort(np.broadcast_to(room, rank), kind="stable"):
        lengths = np.linalg.norm(rest, axis=1)
        is_term = np.arange(size) >= len(pair.alpha)
        row = np.lexsort([free[vector], is_term, lengths <= _NEGLIGIBLE, ~usable[vector]])[0]
        pivots[vector] = int(row)
        if lengths[row] > _NEGLIGIBLE:
            rest = rest - np.outer(rest @ rest[row], rest[row]) / lengths[row] ** 2
    return pivots


def normalise(
    alpha: Array,
    beta: Array,
    alpha_rule: Linear | None,
    beta_rule: Linear | None,
    spreads: Array,
    named: Indices | None,
) -> Normalised:
    """Give each vector a 1 in its own row, and zeros in the others', where the rules allow it.

    The rows are those ``named``, or the first that serve. Any freedom left goes to further zeros.
    """
    size, rank = beta.shape
    if not rank:
        return Normalised(alpha, beta, {}, True)
    any_basis = bool(
        shared_space(alpha_rule, rank, 1 / spreads[: len(alpha)])
        and shared_space(beta_rule, rank, spreads)
    )
    alpha_rule = extended(alpha_rule, {}, alpha.shape)
    pair = _Pair(alpha, beta, alpha_rule, beta_rule, spreads, {}, np.eye(rank))
    pair = replace(pair, change=np.diag(pair.lengths))
    pivots = _pivots(pair, any_basis) if named is None else named.tolist()
    rows = dict.fromkeys([*pivots, *range(size)])
    zeros = {(i, j): 0.0 for i in rows for j in range(rank) if i != pivots[j]}
    if any_basis and np.linalg.norm(beta[pivots] / pair.units[pivots], -2) > _COLLAPSED:
        added = dict.fromkeys(zip(pivots, range(rank), strict=True), 1.0)
        added |= {entry: 0.0 for entry in zeros if entry[0] in pivots}
        top = beta[pivots] * spreads[pivots, None]
        solved = np.linalg.solve(top.T, beta.T).T
        solved[abs(solved) * spreads[:, None] < _ROUNDING] = 0.0  # a zero that the rules imply
        return Normalised(alpha @ beta[pivots].T, solved * spreads[pivots], added, rank == 1)
    mixing = pair.freedom[~np.eye(rank, dtype=bool).ravel()]
    distinct = bool(abs(mixing).max(initial=0) < _COLLAPSED)
    # The pivots become 1 last: until then the vectors keep their lengths, whatever the units.
    held = {}
    for entry in zip(pivots, range(rank), strict=True):
        unit = pair.units[entry]
        held[entry] = beta[entry] if abs(beta[entry]) > _NEGLIGIBLE**0.5 * unit else unit
    pair = pair.settle(held)
    ones = dict.fromkeys(pair.added, 1.0)
    pair = pair.settle(zeros)
    pair = pair.fixing(ones) or pair
    return Normalised(pair.alpha, pair.beta, pair.added, distinct)
