"""The error-correction model that goes with a count of trends: its terms and its lags."""

from typing import Any

from ...data.sample import Sample
from ..common.analysis import Analysis
from .error_correction import Infeasible, LagRule, Lags, check_length
from .vecm import MATCHING_CASES, column_model, own_forecast, terms_as_options


def _refuse_exog(sample: Sample, rule: LagRule, then: str) -> None:
    """The remedy keeps the fit's terms and lags, and goes on with the call ``then``."""
    det_order = sample.terms.det_order
    options = [repr(MATCHING_CASES[det_order]), f"k_ar_diff={rule.k_ar_diff!r}"]
    if rule.max_lags is not None:
        options.append(f"max_lags={rule.max_lags}")
    options += terms_as_options(sample, 0, True)
    square = " The squared trend belongs in exog_coint." if det_order == 2 else ""
    raise ValueError(
        f"How exog enters an error-correction model is a modelling choice. {own_forecast(sample)} "
        f"For the model, use johansen(endog, {', '.join(options)}).{then}. There exog moves the "
        "differences, so that even a one-off dummy shifts the series for good. To have it move "
        "the levels, as in this fit, pass it as exog_coint, and its differences and their lags "
        f"as exog.{square}"
    )


def matching_lags(analysis: Analysis, k_ar_diff: Any, max_lags: Any, then: str) -> Lags:
    """The lags that ``johansen`` would take; ``then`` is the user's call, as made on its result."""
    sample = analysis.sample
    rule = LagRule.checked(k_ar_diff, max_lags, sample.nobs)  # no tests run, so no other limit
    if sample.terms.n_exog:
        _refuse_exog(sample, rule, then)
    if not isinstance(rule.k_ar_diff, str):
        return Lags(rule.k_ar_diff)
    model = column_model(analysis, 0, own_forecast(sample))
    try:
        check_length(sample.nobs, sample.neqs, model.n_terms, rule.demand)
        return model.choose_lags(rule)
    except Infeasible as error:
        raise ValueError(f"The lags cannot be chosen: {error.reason}. {error.remedy}") from None
