"""Maximum likelihood of alpha and beta under linear restrictions."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Mask
from ..regressions.reduced_rank import ReducedRank
from .closed_form import closed_form
from .likelihood import Whitened, loss, transposed
from .restrictions import Linear, solutions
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
    sets : (Affine, Affine)
        The solutions of the restrictions on alpha, and of those on beta.

    Raises
    ------
    ContradictionError
        If no alpha or no beta of full rank meets the restrictions.
    """

    def __init__(
        self, regression: ReducedRank, rank: int, beta: Linear | None, alpha: Linear | None
    ) -> None:
        neqs, spread = regression.neqs, np.linalg.norm(regression.moment_factor, axis=-1)
        units = 1 / spread[-neqs:], spread[:-neqs]
        self.rank = rank = int(rank)
        self.sets = (
            solutions(alpha, rank, units[0], "alpha"),
            solutions(beta, rank, units[1], "beta"),
        )
        size = sum(len(affine.basis) for affine in self.sets)
        self._unrestricted = size == rank * len(spread)
        dimension, self._envelope = rank * (len(spread) - rank), None
        self.df = 0
        if not self._unrestricted:
            structure = Structure.of(self.sets, units)
            self.df, (dimension, self._envelope) = dimension - structure.dimension, structure
            self._spaces = spaces(self.sets, units)
        self.identified = size == dimension
        self.closed_form = self._unrestricted or self._envelope is not None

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
        a, b, converged = self._maximise(data, start, starts)
        found = loss(data.quotient, a, b)
        alpha, beta = self._restored(data, a, b)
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
