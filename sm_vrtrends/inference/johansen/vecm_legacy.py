"""The calendar's columns as 0.2 made them: a VECM that it pickled has coefficients for these."""

from typing import NamedTuple

import numpy as np

from ..._pickles import stored
from ..._typing import Array, Indices
from ...exceptions import DeterministicTermsWarning, warn


@stored
class CalendarTerms(NamedTuple):
    """A VECM's trend and seasons, for rows that are not all one period apart."""

    times: Indices
    season: Indices
    seasons: int
    deterministic: str
    k_ar_diff: int
    kept: Indices  # the columns outside the relations that are independent

    def _dummies(self, season: Indices) -> Array:
        count = self.seasons or 1
        return (season[:, None] % count == np.arange(count - 1)) - 1 / count

    def _in_levels(self, times: Indices, season: Indices) -> Array:
        degree = ("co" in self.deterministic) + ("lo" in self.deterministic)
        powers = times[:, None].astype(float) ** np.arange(1, degree + 1)
        return np.hstack([powers, self._dummies(season)])

    def columns(self, steps: int) -> tuple[Array, Array]:
        """The columns of ``exog`` and ``exog_coint`` in the next periods. Pickles name this."""
        later = np.arange(1, steps + 1)
        times, season = (np.append(x, x[-1] + later) for x in (self.times, self.season))
        rows, trend = np.arange(len(self.times), len(times)), times[-steps:, None] + 1.0
        parts = [trend[:, : "lo" in self.deterministic], self._dummies(season[rows])]
        for lag in range(1, self.k_ar_diff + 2):
            actual = self._in_levels(times[rows - lag], season[rows - lag])
            parts.append(actual - self._in_levels(times[rows] - lag, season[rows] - lag))
        return np.hstack(parts)[:, self.kept], trend[:, : "li" in self.deterministic]

    def ahead(self, steps: int) -> tuple[Array, Array]:
        """:meth:`columns`, with a warning on the calendars that 0.2 got wrong."""
        count = self.seasons or 1
        gaps = (np.diff(self.times) != 1) | ((np.diff(self.season) - 1) % count != 0)
        causes = {
            "a gap among the last rows": gaps[len(gaps) - self.k_ar_diff :].any(),
            "a season without rows": len(set(self.season % count)) < self.seasons,
            "rows that are mostly several periods apart": gaps.mean() >= 0.5,
        }
        if found := [cause for cause, holds in causes.items() if holds]:
            warn(
                f"This VECM was built by sm_vrtrends 0.2 on a calendar with {' and '.join(found)}, "
                "so its forecasts can be far off. Call to_vecm again, and fit the new model.",
                DeterministicTermsWarning,
            )
        return self.columns(steps)
