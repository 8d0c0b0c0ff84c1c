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


class VecmTerms(NamedTuple):
    """``VECM``'s arguments of these names. What it cannot count by rows is in the two arrays."""

    deterministic: str
    seasons: int
    exog: Array | None
    exog_coint: Array | None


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


def gap_regressors(sample: Sample, degree: int, k_ar_diff: int) -> Array:
    """What absent periods add to a VECM's equations: columns that are zero elsewhere.

    The levels hold seasons and a polynomial of this degree, ``D``. An equation whose lags
    reach across a gap has ``D(row - j)`` where its own terms allow for ``D(time - j)``.
    """
    times, season, seasons = sample.times, sample.season, sample.terms.seasons

    def terms(times: Any, season: Any) -> Array:
        powers = times[:, None].astype(float) ** np.arange(1, degree + 1)
        return np.hstack([powers, seasonal_dummies(season, seasons)]) if seasons else powers

    parts = []
    for lag in range(1, k_ar_diff + 2):
        earlier = np.arange(sample.nobs) - lag
        part = terms(times[earlier], season[earlier]) - terms(times - lag, season - lag)
        parts.append(part * (earlier > k_ar_diff - lag)[:, None])
    columns = np.hstack(parts)
    used = columns[columns.any(axis=1)]
    return columns[:, _independent(used, used[:, :0])]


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
    further columns, after the given ones, and :func:`gap_regressors` come last in ``exog``.
    """
    seasons = sample.terms.seasons
    if sample.clock.adjacent().all():
        return VecmTerms(deterministic, seasons, exog, exog_coint)
    degree = ("co" in deterministic) + ("lo" in deterministic)  # of the levels
    trend = sample.times[:, None] + 1.0  # VECM counts from 1
    made = _joined(
        trend if "lo" in deterministic else None,
        seasonal_dummies(sample.season, seasons) if seasons else None,
        gap_regressors(sample, degree, k_ar_diff),
    )
    if made is not None:
        constant = np.ones((sample.nobs, int("c" in deterministic)))
        known = constant if exog is None else np.hstack([constant, exog])
        made = made[:, _independent(made[k_ar_diff + 1 :], known[k_ar_diff + 1 :])]
    return VecmTerms(
        deterministic.replace("li", "").replace("lo", "") or "n",
        0,
        _joined(exog, made),
        _joined(exog_coint, trend if "li" in deterministic else None),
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

    return VECM(_endog(sample), k_ar_diff=k_ar_diff, coint_rank=coint_rank, **terms._asdict())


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
