"""Hand a rank to statsmodels' VECM."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import integer
from ..._pickles import stored
from ..._typing import Array
from ...core import blocks
from ...core.regressions.reduced_rank import span
from ...data.sample import Sample
from ...exceptions import OverfitWarning, warn
from ..common.analysis import Analysis
from . import vecm_legacy  # noqa: F401  (it registers the class that pickles of 0.2 hold)
from .vecm_terms import VecmTerms

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECM

#: The highest term is restricted to the cointegrating relations, so that it adds no drift.
MATCHING_CASES = {-1: "n", 0: "ci", 1: "coli", 2: "colo"}
#: The remedy that every refusal and warning offers.
FORECAST = "To forecast, use CommonTrends(endog).fit().forecast(steps), which needs no VECM."
#: With fewer observations for each coefficient of an equation, a VECM is overfitted.
FEWEST_OBSERVATIONS = 3
#: Above this condition number of the standardised differences, it is nearly singular.
LARGEST_CONDITION = 500


@stored
class VecmClass(NamedTuple):
    """Stands in pickles for a subclass of statsmodels', and makes an empty instance of it.

    Those cannot be ``@stored``: statsmodels is slow to import, so they exist only once needed.
    """

    name: str

    def load(self) -> Any:
        """The class."""
        from . import vecm_forecasts

        return getattr(vecm_forecasts, self.name)

    def __call__(self) -> Any:
        """An instance for ``pickle`` to fill."""
        return object.__new__(self.load())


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


def _condition(levels: Array, terms: VecmTerms) -> float:
    """That of the differences and their lags, less the free terms and scaled to unit length.

    The levels are left out: cointegration makes them nearly collinear, and that does no harm.
    """
    steps, lags = np.diff(levels, axis=0), terms.lags
    columns = np.hstack([steps[lags - lag : len(steps) - lag] for lag in range(lags + 1)])
    basis = span(terms.free[lags + 1 :])
    columns -= basis @ (basis.T @ columns)
    lengths = np.linalg.norm(columns, axis=0)
    return float(np.linalg.cond(columns / lengths)) if lengths.all() else np.inf


def _check_regression(levels: Array, terms: VecmTerms) -> None:
    """Refuse a regression that has no residuals to spare, and warn of one that is unreliable."""
    (nobs, neqs), reach = levels.shape, terms.lags + 1
    count = neqs * reach + terms.free.shape[1] + terms.restricted.shape[1]
    size = f"{nobs - reach:,} observations for the {count:,} coefficients of each equation"
    remedy = f"Use fewer series, lags or terms. {FORECAST}"
    if nobs - reach < count + neqs:
        raise ValueError(f"The VECM would have {size}, and needs {count + neqs:,}. {remedy}")
    causes = []
    if nobs - reach < FEWEST_OBSERVATIONS * count:
        causes.append(f"has {size}, fewer than {FEWEST_OBSERVATIONS} for each")
    if (condition := _condition(levels, terms)) > LARGEST_CONDITION:
        causes.append(
            f"is nearly singular: the differences have the condition number {condition:,.0f}, "
            f"above {LARGEST_CONDITION}"
        )
    if causes:
        warn(
            f"The VECM {', and '.join(causes)}. Its estimates and forecasts can be far off. "
            f"{remedy}",
            OverfitWarning,
        )


def build_vecm(sample: Sample, terms: VecmTerms, coint_rank: int) -> "VECM":
    """The VECM of the sample's own columns."""
    from statsmodels.tsa.vector_ar.vecm import VECM

    from .vecm_forecasts import CalendarVECM

    endog = _endog(sample)
    _check_regression(np.asarray(endog, dtype=float), terms)
    names = "deterministic", "seasons", "exog", "exog_coint"
    options = {name: getattr(terms, name) for name in names}
    options.update(k_ar_diff=terms.lags, coint_rank=coint_rank)
    if terms.is_plain:
        return VECM(endog, **options)
    return CalendarVECM(endog, terms, **options)


def to_vecm(analysis: Analysis, n_trends: int, k_ar_diff: Any) -> "VECM":
    """The VECM with a fit's rank and deterministic terms."""
    sample = analysis.sample
    nobs, neqs, det_order = sample.nobs, sample.neqs, sample.terms.det_order
    k_ar_diff = integer(k_ar_diff, "k_ar_diff", 0, nobs)
    if sample.terms.n_exog:
        raise ValueError(
            "How exog enters a VECM is a modelling choice. Build it yourself: "
            f"VECM(endog, coint_rank={neqs - n_trends}, exog=..., exog_coint=...). {FORECAST}"
        )
    if neqs < 2 or analysis.rank < neqs or nobs - k_ar_diff <= neqs * (k_ar_diff + 2):
        raise ValueError(
            "A VECM needs at least two series, no exact relation between them, and many more "
            f"observations than series; here {neqs:,} series have the rank {analysis.rank:,} "
            f"and {nobs:,} observations. Select fewer series. {FORECAST}"
        )
    sample.check_terms()
    case = MATCHING_CASES[det_order]
    terms = VecmTerms(sample.terms, sample.clock, case, k_ar_diff, squared=det_order == 2)
    return build_vecm(sample, terms, neqs - n_trends)
