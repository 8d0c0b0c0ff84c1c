"""The error-correction model that goes with a count of trends: its terms and its lags."""

from typing import Any

from ..common.analysis import Analysis
from .error_correction import Infeasible, LagRule, Lags
from .vecm import column_model, own_forecast


def matching_lags(analysis: Analysis, k_ar_diff: Any, max_lags: Any) -> Lags:
    """The lags that ``johansen`` would take."""
    sample = analysis.sample
    rule = LagRule.checked(k_ar_diff, max_lags, sample.nobs)  # no tests run, so no other limit
    if not isinstance(rule.k_ar_diff, str):
        return Lags(rule.k_ar_diff)
    model = column_model(analysis, 0, own_forecast(sample))
    try:
        model.check_length(rule)
        return model.choose_lags(rule)
    except Infeasible as error:
        raise ValueError(f"The lags cannot be chosen: {error.reason}. {error.remedy}") from None
