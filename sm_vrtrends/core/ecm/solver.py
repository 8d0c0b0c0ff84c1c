"""Maximum likelihood of alpha and beta under linear restrictions."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Mask
from ..regressions.reduced_rank import ReducedRank
from .closed_form import closed_form, within_spaces
from .likelihood import Whitened, loss, transposed
from .restrictions import Affine, Linear, shared_space, solutions
from .search import search
from .structure import Structure, spaces

# The starts of a search: for one sample, and for each of a batch.
STARTS, BATCH_STARTS = 200, 16
# Giving the vectors their lengths may move the statistic by this much.
_SAME = 1e-5


class Solution(NamedTuple):
    """The estimates for one sample, or for each of a batch."""

    alpha: Array  # p x rank
    beta: Array  # q x rank
    statistic: Array  # the likelihood ratio against the same rank; NaN for a degenerate sample
    converged: Mask


def row_units(regression: ReducedRank) -> tuple[Array, Array]:
    """What makes the rows of alpha comparable, and those of beta."""
    neqs, spread = regression.neqs, np.linalg.norm(regression.moment_factor, axis=-1)
    return 1 / spread[-neqs:], spread[:-neqs]


class Solver:
    """Restrictions at one rank, ready for any sample in the units of ``regression``.

    Attributes
    ----------
    df : int
        ``r (p + q - r)`` less the rank of the Jacobian of ``alpha beta'``.
    identified : bool
        Whether ``alpha beta'`` and the restrictions determine beta, with its vectors' lengths.
        If not, the solution is one of many with the same likelihood.
    closed_form : bool
        Whether the maximum is found without a search.

    Raises
    ------
    ContradictionError
        If no alpha or no beta of full rank meets the restrictions.
    """

    def __init__(
        self, regression: ReducedRank, rank: int, beta: Linear | None, alpha: Linear | None
    ) -> None:
        units = row_units(regression)
        width = sum(map(len, units))
        self.rank = rank = int(rank)
        self._rules, self._units = (alpha, beta), units
        self._shared = self._shared_spaces()
        if self._shared:
            size = rank * sum(len(own.basis) for own in self._shared)
        else:
            size = sum(len(affine.basis) for affine in self.sets)
        self._unrestricted = size == rank * width
        dimension, self._envelope = rank * (width - rank), None
        self.df = 0
        if self._shared:
            self.df, dimension = rank * width - size, size - rank**2
        elif not self._unrestricted:
            structure = Structure.of(self.sets, units)
            self.df, (dimension, self._envelope) = dimension - structure.dimension, structure
            self._spaces = spaces(self.sets, units)
        self.identified = size == dimension
        self.closed_form = self._unrestricted or bool(self._shared) or self._envelope is not None

    @cached_property
    def sets(self) -> tuple[Affine, Affine]:
        """The solutions of the restrictions on alpha, and of those on beta."""
        return (
            solutions(self._rules[0], self.rank, self._units[0], "alpha"),
            solutions(self._rules[1], self.rank, self._units[1], "beta"),
        )

    def _shared_spaces(self) -> list[Affine]:
        """Those of ``alpha = A psi`` and ``beta = H phi``, if that is all the restrictions say."""
        found = []
        for rule, units in zip(self._rules, self._units, strict=True):
            own = shared_space(rule, self.rank, units)
            if own is None or len(own.basis) < self.rank:
                return []
            found.append(own)
        return found

    def solve(
        self,
        regression: ReducedRank,
        start: tuple[Array, Array] | None = None,
        *,
        starts: int | None = None,
    ) -> Solution:
        """The maximum for one sample or a batch.

        A search has ``starts`` seeded starts, of which ``start``, an (alpha, beta) that meets the
        restrictions, replaces the first.
        """
        failed = regression.degenerate
        if self._unrestricted:
            alpha, beta = regression.estimates(self.rank)
            return Solution(alpha, beta, np.where(failed, np.nan, 0.0), ~failed)
        factor = regression.moment_factor
        data = Whitened.of(factor.reshape(-1, *factor.shape[-2:]), regression.neqs)
        if starts is None:
            starts = BATCH_STARTS if failed.ndim else STARTS
        a: Array
        b: Array
        if self._shared:
            alpha, beta = within_spaces(data, self._shared, self.rank)
            a, b, converged = alpha @ data.to_a, beta @ data.to_b, np.ones(len(alpha), bool)
        else:
            a, b, converged = self._maximise(data, start, starts)
            alpha, beta = self._restored(data, a, b)
        found = loss(data.quotient, a, b)
        reached = loss(data.quotient, alpha @ data.to_a, beta @ data.to_b)
        converged &= regression.nobs * abs(reached - found) < _SAME
        trace = regression.statistics[0][..., self.rank : self.rank + 1].sum(axis=-1)
        statistic = np.maximum(regression.nobs * reached.reshape(failed.shape) - trace, 0.0)
        converged = converged.reshape(failed.shape) & ~failed
        if self.closed_form and not self.df:
            statistic = np.where(converged, 0.0, statistic)
        alpha, beta = (transposed(x).reshape(*failed.shape, -1, self.rank) for x in (alpha, beta))
        return Solution(alpha, beta, np.where(failed, np.nan, statistic), converged)

    def _scaled(self, data: Whitened) -> Whitened:
        """The same data for the spaces' coordinates, but for the scales of whole vectors."""
        first, second = (space.scale[0][:, None] for space in self._spaces)
        return Whitened(data.quotient, data.to_a / first, data.to_b / second)

    def _maximise(
        self, data: Whitened, start: tuple[Array, Array] | None, starts: int
    ) -> tuple[Array, Array, Mask]:
        data = self._scaled(data)
        if self._envelope is not None:
            a, b = closed_form(data, self._spaces, self._envelope)
            return a, b, np.ones(len(a), bool)
        if start is not None:
            alpha, beta = (
                transposed(x) * s.scale for x, s in zip(start, self._spaces, strict=True)
            )
            start = alpha @ data.to_a, beta @ data.to_b
        return search(data, self._spaces, starts, start)

    def _restored(self, data: Whitened, a: Array, b: Array) -> tuple[Array, Array]:
        """The rows of alpha' and beta', with the restrictions' lengths and exact values."""
        (first, second), data = self._spaces, self._scaled(data)
        alpha, beta = a @ np.linalg.inv(data.to_a), b @ np.linalg.inv(data.to_b)
        lengths = [first.length(alpha), second.length(beta)]
        # A normalising entry of zero cannot be made 1: the fit will show as not converged.
        ratio = np.divide(*(np.where(length == 0, 1.0, length) for length in lengths))
        return (
            self.sets[0].completed(alpha / ratio / first.scale),
            self.sets[1].completed(beta * ratio / second.scale),
        )
