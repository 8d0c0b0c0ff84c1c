"""The deterministic terms of equations that hold earlier rows, where periods are absent.

With ``D`` the terms in the levels, such an equation holds ``D`` at each of its rows. On an unbroken
calendar those all lie in the span of the current terms. Across a gap they are further columns.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Array, Indices
from ..intake.clock import Clock
from .terms import Terms

_DEPENDENT = 1e-8  # of a column's length


def independent(known: Array, *blocks: Array) -> list[Indices]:
    """In each block, columns that span what it adds to ``known`` and to the blocks before it."""
    from scipy.linalg import qr

    basis, kept = known[:, :0], []
    for block in (known, *blocks):
        lengths = np.linalg.norm(block, axis=0)
        rest = block / np.where(lengths > 0, lengths, 1)
        for _ in range(2):  # the second pass removes the first one's rounding error
            rest = rest - basis @ (basis.T @ rest)
        found = np.flatnonzero(np.linalg.norm(rest, axis=0) > _DEPENDENT)
        if len(found):
            new, upper, order = qr(rest[:, found], mode="economic", pivoting=True)
            rank = int((abs(upper.diagonal()) > _DEPENDENT).sum())
            basis, found = np.hstack([basis, new[:, :rank]]), np.sort(found[order[:rank]])
        kept.append(found)
    return kept[1:]


class _Seasonal(NamedTuple):
    weights: Array | None  # of the seasons in centring, if not equal
    kept: list[Indices]  # the dummies that are needed at each lag
    spans_constant: bool


@dataclass(frozen=True, eq=False)
class LaggedTerms:
    """The columns, other than a constant, for equations that reach ``reach`` rows back.

    ``degree`` is that of the polynomial in the levels; from 1, the equations have a free constant.
    With 0 their constant is restricted, so these columns must not span it.
    """

    terms: Terms
    clock: Clock
    degree: int
    reach: int

    @cached_property
    def _held(self) -> tuple[Indices, Indices]:
        """Row x lag: the times and the seasons of the rows in each equation."""
        rows = (np.arange(len(self.clock.times))[:, None] - np.arange(self.reach + 1)).clip(0)
        return self.clock.times[rows], self.terms.season_of(self.clock.phases)[rows]

    @cached_property
    def _typical(self) -> tuple[Indices, Indices]:
        """``_held`` of a few equations, on which columns are as independent as on all.

        Among equations with the same seasons and gaps, every column is linear in time, so the first
        and the last stand for the rest.
        """
        times, seasons = (part[self.reach :] for part in self._held)
        kinds = pd.factorize(
            np.array([row.tobytes() for row in np.hstack([seasons, np.diff(times)])], dtype=object)
        )[0]
        first, last = (np.unique(x, return_index=True)[1] for x in (kinds, kinds[::-1]))
        rows = np.union1d(first, len(kinds) - 1 - last) if self.degree == 2 else first
        return times[rows], seasons[rows]

    def _select(self, weights: Array | None) -> _Seasonal:
        seasons = self._typical[1]
        ones = np.ones((len(seasons), 1))
        blocks = (self.terms.dummies(lagged, weights) for lagged in seasons.T)
        *kept, constant = independent(ones[:, : self.degree > 0], *blocks, ones)
        return _Seasonal(weights, kept, not len(constant))

    @cached_property
    def _seasonal(self) -> _Seasonal:
        found = self._select(None)
        if self.degree or not found.spans_constant:
            return found
        # Some season never follows its usual predecessors. Dummies cannot span the constant if they
        # are centred by a weighting of the equations that gives each season one share at all lags.
        seasons = self._typical[1]
        dummies = [self.terms.dummies(lagged) for lagged in seasons.T]
        changes = np.hstack([lagged - dummies[0] for lagged in dummies[1:]])
        weighting = 1 - changes @ np.linalg.lstsq(changes, np.ones(len(seasons)), rcond=1e-10)[0]
        if weighting.sum() < _DEPENDENT:
            return found
        shares = np.bincount(seasons[:, 0], weighting, len(self.terms.present))
        return self._select(shares / weighting.sum())

    @property
    def spans_constant(self) -> bool:
        """Whether the columns leave no room for a restricted constant."""
        return self._seasonal.spans_constant

    def _candidates(self, times: Indices, seasons: Indices) -> tuple[Array, Array]:
        """The dummies; and the free trend, with what gaps take from each lagged power of time."""
        weights, kept, _ = self._seasonal
        dummies = [
            self.terms.dummies(lagged, weights, which)
            for lagged, which in zip(seasons.T, kept, strict=True)
        ]
        actual = times + 1.0
        unbroken = actual[:, :1] - np.arange(self.reach + 1)
        powers = [(actual**p - unbroken**p)[:, 1:] for p in range(1, self.degree + 1)]
        return np.hstack(dummies), np.hstack([actual[:, : self.degree == 2], *powers])

    @cached_property
    def _powers(self) -> Indices:
        dummies, powers = self._candidates(*self._typical)
        if not powers.size:
            return np.arange(0)
        known = np.hstack([np.ones((len(powers), 1)), dummies])
        trend = int(self.degree == 2)
        first, others = independent(known, powers[:, :trend], powers[:, trend:])
        return np.append(first, others + trend)

    def _columns(self, times: Indices, seasons: Indices) -> Array:
        dummies, powers = self._candidates(times, seasons)
        return np.hstack([dummies, powers[:, self._powers]])

    @cached_property
    def columns(self) -> Array:
        """Row x column; independent on the rows from ``reach``, and zero on those before."""
        columns = self._columns(*self._held)
        columns[: self.reach] = 0.0
        return columns

    @property
    def names(self) -> list[str]:
        """Those of :attr:`columns`; ``L2.gap1`` is what gaps take from time's first power."""
        lags = ["", *(f"L{lag + 1}." for lag in range(self.reach))]
        seasons = [
            f"{lag}season{season + 1}"
            for lag, which in zip(lags, self._seasonal.kept, strict=True)
            for season in self.terms.present[which]
        ]
        powers = ["lin_trend"] * (self.degree == 2)
        powers += [f"{lag}gap{power + 1}" for power in range(self.degree) for lag in lags[1:]]
        return seasons + [powers[place] for place in self._powers]

    def usual(self, later: Clock) -> Array:
        """The columns in other periods, had these no gap before them but the absent seasons."""
        terms = self.terms
        seasons = terms.season_of(later.phases)[:, None]
        back = np.broadcast_to(np.arange(self.reach + 1), (len(seasons), self.reach + 1))
        cycles, lagged = np.divmod(seasons - back, len(terms.present))
        periods = terms.present[seasons] - terms.present[lagged] - cycles * max(terms.seasons, 1)
        times = later.times[:, None] - np.where(seasons < 0, back, periods)
        return self._columns(times, np.where(seasons < 0, -1, lagged))
