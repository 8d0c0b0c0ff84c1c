"""A sample's deterministic terms as an error-correction model holds them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..._pickles import stored
from ..._typing import Array
from ...data.detrending.lagged import LaggedTerms
from ...data.detrending.terms import Terms
from ...data.intake.clock import Clock

#: The degree of the polynomial that each case allows in the levels.
DET_ORDERS = {"n": -1, "ci": 0, "co": 1, "coli": 1, "colo": 2}


def _stacked(count: int, *parts: Array | None) -> Array:
    return np.hstack([np.empty((count, 0)), *(part for part in parts if part is not None)])


@stored
@dataclass(frozen=True, eq=False)
class VecmTerms:
    """The terms of a case: for Johansen's regression, and as the arguments of ``VECM``.

    ``VECM``'s own trend and seasons count rows. Where periods are absent, they become columns of
    ``exog`` and ``exog_coint`` instead, after the user's.
    """

    terms: Terms
    clock: Clock
    case: str
    lags: int
    given: Array | None = None  # the user's exog
    given_coint: Array | None = None  # and exog_coint
    squared: bool = False  # whether a squared trend stands inside the relations

    @cached_property
    def lagged(self) -> LaggedTerms | None:
        """The columns outside the relations, if the calendar has gaps that bear on the terms."""
        degree = DET_ORDERS[self.case]
        if self.clock.adjacent().all() or (degree < 1 and not self.terms.seasons):
            return None
        return LaggedTerms(self.terms, self.clock, degree, self.lags + 1)

    @property
    def deterministic(self) -> str:
        """``VECM``'s argument."""
        return self.case if self.lagged is None else self.case[:2]

    @property
    def seasons(self) -> int:
        """``VECM``'s argument."""
        return self.terms.seasons if self.lagged is None else 0

    def _inside(self, clock: Clock) -> Array:
        trend = clock.powers(1)[:, 1:] if self.lagged and "li" in self.case else None
        square = clock.powers(2)[:, 2:] / (self.clock.times[-1] + 1.0) ** 2
        return _stacked(len(square), square if self.squared else None, trend)

    @cached_property
    def exog(self) -> Array | None:
        """``VECM``'s argument."""
        own = self.lagged.columns if self.lagged else None
        columns = _stacked(len(self.clock.times), self.given, own)
        return columns if columns.size else None

    @cached_property
    def exog_coint(self) -> Array | None:
        """``VECM``'s argument."""
        columns = _stacked(len(self.clock.times), self.given_coint, self._inside(self.clock))
        return columns if columns.size else None

    def _powers(self, constant: str, trend: str) -> Array:
        return self.clock.powers(1)[:, [name in self.deterministic for name in (constant, trend)]]

    @cached_property
    def free(self) -> Array:
        """All terms outside the relations; row ``t`` enters the equation of ``dx_t``."""
        terms, clock = self.terms, self.clock
        dummies = terms.dummies(terms.season_of(clock.phases)) if self.seasons else None
        return _stacked(len(clock.times), self._powers("co", "lo"), dummies, self.exog)

    def free_names(self, given: list[str]) -> list[str]:
        """The names of :attr:`free`, with those of the user's regressors."""
        powers = {"co": "const", "lo": "lin_trend"}
        names = [name for code, name in powers.items() if code in self.deterministic]
        if self.seasons:
            names += [f"season{season + 1}" for season in self.terms.present[:-1]]
        return names + given + (self.lagged.names if self.lagged else [])

    @cached_property
    def restricted(self) -> Array:
        """The terms inside them, likewise: they are lagged once, with the levels."""
        columns = _stacked(len(self.clock.times), self._powers("ci", "li"), self.exog_coint)
        return np.roll(columns, 1, axis=0)

    def ahead(self, steps: int) -> tuple[Array, Array]:
        """The calendar's columns of ``exog`` and ``exog_coint`` in the next periods."""
        later = self.clock.ahead(steps)
        self.terms.check_seasons(later.phases)
        return self.lagged.usual(later) if self.lagged else _stacked(steps), self._inside(later)

    def in_levels(self, steps: int) -> Array:
        """The terms that the levels may hold, in the rows and then in the next periods."""
        both = self.clock, self.clock.ahead(steps)
        powers = np.vstack([clock.powers(DET_ORDERS[self.case]) for clock in both])
        seasons = self.terms.season_of(np.concatenate([clock.phases for clock in both]))
        return np.hstack([powers, self.terms.dummies(seasons)])

    def in_equations(self, steps: int) -> Array:
        """Likewise, columns that span what those terms add to the equations."""
        levels = self.in_levels(steps)
        if self.lagged is None:
            return levels
        columns = np.vstack([self.lagged.columns, self.lagged.usual(self.clock.ahead(steps))])
        # The highest power is lagged with the levels; any between it and the constant is free.
        degree = self.lagged.degree
        powers = [power for power in range(degree + 1) if power in (0, degree)]
        return np.hstack([np.roll(levels[:, powers], 1, axis=0), columns])

    @property
    def is_plain(self) -> bool:
        """Whether ``VECM`` can forecast by itself: it has all terms, and no gap among its lags."""
        recent = self.clock.adjacent()[len(self.clock.times) - 1 - self.lags :]
        return self.lagged is None and not self.squared and bool(recent.all())
