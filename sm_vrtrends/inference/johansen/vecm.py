"""The model that matches a fit, what any VECM needs, and the export to statsmodels'."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..._pickles import stored
from ...core import blocks
from ...core.regressions.reduced_rank import span
from ...data.geometry.space import Space
from ...data.sample import Sample
from ...exceptions import OverfitWarning, warn
from ..common.analysis import Analysis
from . import vecm_legacy  # noqa: F401  (it registers the class that pickles of 0.2 hold)
from .error_correction import DET_ORDERS, ErrorCorrection

if TYPE_CHECKING:
    from statsmodels.tsa.vector_ar.vecm import VECM

#: The highest term is restricted to the cointegrating relations, so that it adds no drift.
MATCHING_CASES = {-1: "n", 0: "ci", 1: "coli", 2: "colo"}
# The differences of a higher power of time in a fit's exog set that term free.
_FREED = {"ci": "co", "coli": "colo"}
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


def terms_as_options(sample: Sample, det_order: int, has_exog: bool) -> list[str]:
    """The arguments that give another call these terms, where they are not its defaults."""
    options = [f"det_order={det_order}"] if det_order else []
    if sample.terms.seasons:  # the user counts them in the table's periods
        options.append(f"seasons={sample.terms.seasons * sample.clock.stride}")
    kinds = {"outliers" if event.kind == "outlier" else "breaks" for event in sample.terms.events}
    options += [f"{kind}={kind}" for kind in sorted(kinds)]
    return [*options, "exog=exog"] if has_exog else options


def own_forecast(sample: Sample) -> str:
    """The remedy that a fit's refusals and warnings offer."""
    arguments = "steps, exog=future_exog" if sample.terms.n_exog else "steps"
    return f"To forecast, use this fit's own forecast({arguments}), which needs no VECM."


def other_forecast(sample: Sample, case: str, has_exog: bool = False) -> str:
    """That of a result which cannot forecast: a fit with the same terms."""
    model = ", ".join(["endog", *terms_as_options(sample, DET_ORDERS[case], has_exog)])
    arguments = "steps, exog=future_exog" if has_exog else "steps"
    both = ", with any columns of exog_coint in exog" if has_exog else ""
    return (
        f"To forecast without a VECM, use CommonTrends({model}).fit().forecast({arguments}){both}."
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


def _condition(model: ErrorCorrection) -> float:
    """That of the differences and their lags, less the free terms and scaled to unit length.

    The levels are left out: cointegration makes them nearly collinear, and that does no harm.
    """
    levels, equations = np.asarray(blocks.load(model.sample.values), dtype=float), model.equations
    columns, basis = np.hstack(equations.changes(levels)), span(model.free[equations.rows])
    columns -= basis @ (basis.T @ columns)
    lengths = np.linalg.norm(columns, axis=0)
    return float(np.linalg.cond(columns / lengths)) if lengths.all() else np.inf


def check_model(model: ErrorCorrection, advice: str = "") -> None:
    """Refuse a model that no VECM can fit, and warn of one that is unreliable.

    Both end in ``advice``; by default that of :func:`other_forecast`.
    """
    sample, has_exog = model.sample, model.exog is not None or model.exog_coint is not None
    advice = advice or other_forecast(sample, model.case, has_exog)
    if sample.neqs < 2:
        raise ValueError(f"A VECM needs at least two series, and there is one. {advice}")
    if sample.dimension < sample.neqs:
        raise ValueError(
            f"A VECM takes no basis. Pass the curves' coefficients as the series. {advice}"
        )
    sample.check_terms()
    nobs, count = len(model.equations.rows), sample.neqs * (model.lags + 1) + model.n_terms
    size = f"{nobs:,} observations for the {count:,} coefficients of each equation"
    remedy = f"Use fewer series, lags or terms. {advice}"
    if nobs < (needed := count + sample.neqs):
        raise ValueError(f"The VECM would have {size}, and needs {needed:,}. {remedy}")
    causes = []
    if nobs < FEWEST_OBSERVATIONS * count:
        causes.append(f"has {size}, fewer than {FEWEST_OBSERVATIONS} for each")
    if (condition := _condition(model)) > LARGEST_CONDITION:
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


def export(model: ErrorCorrection, coint_rank: int, advice: str = "") -> "VECM":
    """The same model in statsmodels, if it passes :func:`check_model`."""
    from statsmodels.tsa.vector_ar.vecm import VECM

    from .vecm_forecasts import CalendarVECM
    from .vecm_rank_zero import AnyRankVECM

    if model.sample.terms.is_custom:
        what = "outliers or breaks" if model.sample.terms.events else "exog that moves the levels"
        raise ValueError(
            f"A VECM of statsmodels cannot carry {what} into its forecasts. For this model, use "
            f"ecm({coint_rank}). {advice}".rstrip()
        )
    check_model(model, advice)
    endog, terms = _endog(model.sample), model.terms
    names = "deterministic", "seasons", "exog", "exog_coint"
    options = {name: getattr(terms, name) for name in names}
    options.update(k_ar_diff=terms.lags, coint_rank=coint_rank)
    if terms.is_plain:
        return (VECM if coint_rank else AnyRankVECM)(endog, **options)
    return CalendarVECM(endog, terms, **options)


def matching_model(sample: Sample, lags: int) -> ErrorCorrection:
    """The model with a fit's terms."""
    det_order = sample.terms.det_order
    model = ErrorCorrection(sample, MATCHING_CASES[det_order], lags, squared=det_order == 2)
    if sample.terms.n_exog and model.case in _FREED:
        rows = model.equations.rows
        if len(rows) and not span(model.restricted[rows, :1], span(model.free[rows])).size:
            return replace(model, case=_FREED[model.case])
    return model


def column_model(analysis: Analysis, lags: int, advice: str) -> ErrorCorrection:
    """That of the columns themselves, never of coordinates on a basis; checked before loading."""
    nobs, neqs = analysis.sample.nobs, analysis.sample.neqs
    if neqs < 2 or analysis.rank < neqs or nobs - lags <= neqs * (lags + 2):
        raise ValueError(
            "A VECM needs at least two series, no exact relation between them, and many more "
            f"observations than series; here {neqs:,} series have the rank {analysis.rank:,} "
            f"and {nobs:,} observations. Select fewer series. {advice}"
        )
    return matching_model(replace(analysis.sample, space=Space()), lags)


def to_vecm(analysis: Analysis, n_trends: int, k_ar_diff: int, advice: str) -> "VECM":
    """The VECM with the rank and the deterministic terms of a fit."""
    model = column_model(analysis, k_ar_diff, advice)
    return export(model, model.sample.neqs - n_trends, advice)
