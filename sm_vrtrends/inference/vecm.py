"""Hand a rank to statsmodels' VECM."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from .._checks import integer
from .._typing import Array, Indices
from ..core import blocks
from ..data.detrending.terms import seasonal_dummies
from ..data.sample import Sample
from .analysis import Analysis

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECM

# The highest term is restricted to the cointegrating relations, so that it adds no drift.
_DETERMINISTIC = {-1: "n", 0: "ci", 1: "coli", 2: "colo"}


class CalendarTerms(NamedTuple):
    """A VECM's trend and seasons as columns, for rows that are not all one period apart."""

    times: Indices
    season: Indices
    seasons: int
    deterministic: str
    k_ar_diff: int
    kept: Indices | slice = slice(None)  # the columns outside the relations that are independent

    def _in_levels(self, times: Indices, season: Indices) -> Array:
        degree = ("co" in self.deterministic) + ("lo" in self.deterministic)
        powers = times[:, None].astype(float) ** np.arange(1, degree + 1)
        return np.hstack([powers, seasonal_dummies(season, self.seasons or 1)])

    def columns(self, steps: int = 0) -> tuple[Array, Array]:
        """The terms outside the relations and inside, for the rows and ``steps`` later periods.

        With ``D`` the terms in the levels, an equation whose lags reach across a gap holds
        ``D(row - j)`` where the trend and seasons allow for ``D(time - j)``. The differences,
        which are zero elsewhere, follow the trend and the seasons.
        """
        later = np.arange(1, steps + 1)
        times, season = (np.append(x, x[-1] + later) for x in (self.times, self.season))
        rows, trend = np.arange(len(times)), times[:, None] + 1.0  # VECM counts from 1
        parts = [
            trend[:, : "lo" in self.deterministic],
            seasonal_dummies(season, self.seasons or 1),
        ]
        for lag in range(1, self.k_ar_diff + 2):
            actual = self._in_levels(times[rows - lag], season[rows - lag])
            allowed = self._in_levels(times - lag, season - lag)
            parts.append((actual - allowed) * (rows > self.k_ar_diff)[:, None])
        return np.hstack(parts)[:, self.kept], trend[:, : "li" in self.deterministic]


class VecmTerms(NamedTuple):
    """``VECM``'s arguments of these names. The columns of ``calendar`` end the two arrays."""

    deterministic: str
    seasons: int
    exog: Array | None
    exog_coint: Array | None
    calendar: CalendarTerms | None = None


def _independent(columns: Array, known: Array) -> Indices:
    """The positions of the columns that add something to ``known`` and to those before them."""
    from scipy.linalg import orth

    basis, kept = orth(known) if known.shape[1] else known, []
    for j, column in enumerate(columns.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)
        if (length := np.linalg.norm(rest)) > 1e-8 * np.linalg.norm(column):
            basis = np.column_stack([basis, rest / length])
            kept.append(j)
    return np.array(kept, dtype=np.intp)


def _joined(*parts: Array | None) -> Array | None:
    given = [part for part in parts if part is not None and part.shape[1]]
    return np.hstack(given) if given else None


def vecm_terms(
    sample: Sample,
    deterministic: str,
    k_ar_diff: int,
    exog: Array | None = None,
    exog_coint: Array | None = None,
) -> VecmTerms:
    """The deterministic terms of a VECM, on the sample's clock and with its seasons.

    ``deterministic`` is "n", "ci", "co", "coli" or "colo"; ``exog`` and ``exog_coint`` have one
    row for each of the sample's. Where periods are absent, the trend and the seasons become
    further columns, after the given ones.
    """
    seasons = sample.terms.seasons
    if sample.clock.adjacent().all():
        return VecmTerms(deterministic, seasons, exog, exog_coint)
    calendar = CalendarTerms(sample.times, sample.season, seasons, deterministic, k_ar_diff)
    outside, inside = calendar.columns()
    known = np.ones((sample.nobs, int("c" in deterministic)))
    known = known if exog is None else np.hstack([known, exog])
    kept = _independent(outside[k_ar_diff + 1 :], known[k_ar_diff + 1 :])
    return VecmTerms(
        deterministic.replace("li", "").replace("lo", "") or "n",
        0,
        _joined(exog, outside[:, kept]),
        _joined(exog_coint, inside),
        calendar._replace(kept=kept),
    )


def _endog(sample: Sample) -> Any:
    """The data, with such of their labels as statsmodels can use."""
    values, labels = blocks.load(sample.values).copy(), sample.labels
    if not labels.indexes:
        return values
    time = labels.time
    if isinstance(time, pd.DatetimeIndex) and time.freq is None:
        time = pd.DatetimeIndex(time, freq="infer")
    gaps = isinstance(time, pd.PeriodIndex) and (np.diff(time.asi8) != time.freq.n).any()
    if gaps or getattr(time, "freq", None) is None:
        time = None  # it needs dates with a frequency
    return pd.DataFrame(values, time, [str(label) for label in labels.columns])


def build_vecm(sample: Sample, terms: VecmTerms, k_ar_diff: int, coint_rank: int) -> "VECM":
    """The VECM of the sample's own columns."""
    from statsmodels.tsa.vector_ar.vecm import VECM

    from .vecm_forecasts import CalendarVECM

    options = terms._asdict()
    calendar = options.pop("calendar")
    options.update(k_ar_diff=k_ar_diff, coint_rank=coint_rank)
    if calendar is None or _joined(*calendar.columns()) is None:
        return VECM(_endog(sample), **options)
    return CalendarVECM(_endog(sample), calendar.columns, **options)


def matching_terms(sample: Sample) -> tuple[str, Array | None]:
    """``VECM``'s ``deterministic`` and ``exog_coint`` for the sample's ``det_order``."""
    det_order, counted = sample.terms.det_order, sample.times[:, None] + 1.0
    return _DETERMINISTIC[det_order], (counted / counted[-1]) ** 2 if det_order == 2 else None


def to_vecm(analysis: Analysis, n_trends: int, k_ar_diff: Any) -> "VECM":
    """The VECM with a fit's rank and deterministic terms."""
    sample = analysis.sample
    nobs, neqs = sample.nobs, sample.neqs
    k_ar_diff = integer(k_ar_diff, "k_ar_diff", 0, nobs)
    if sample.terms.n_exog:
        raise ValueError(
            "How exog enters a VECM is a modelling choice. Build it yourself: "
            f"VECM(endog, coint_rank={neqs - n_trends}, exog=..., exog_coint=...)."
        )
    if neqs < 2 or analysis.rank < neqs or nobs - k_ar_diff <= neqs * (k_ar_diff + 2):
        raise ValueError(
            "A VECM needs at least two series, no exact relation between them, and many more "
            f"observations than series; here {neqs:,} series have the rank {analysis.rank:,} "
            f"and {nobs:,} observations. Select fewer series."
        )
    deterministic, quadratic = matching_terms(sample)
    terms = vecm_terms(sample, deterministic, k_ar_diff, None, quadratic)
    return build_vecm(sample, terms, k_ar_diff, neqs - n_trends)
