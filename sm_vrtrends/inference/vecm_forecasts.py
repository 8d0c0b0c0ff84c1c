"""A VECM that can forecast the trend and seasons which it was given as regressors."""

from collections.abc import Callable
from typing import Any

import numpy as np
from statsmodels.tsa.vector_ar.vecm import VECM, VECMResults

from .._typing import Array


def _completed(given: Any, own: Array, fitted: Array | None) -> Any:
    """The user's future regressors followed by ours, if ours are all that they lack."""
    if fitted is None or given is None:
        return own if fitted is not None and own.shape[1] == fitted.shape[1] else given
    given = np.asarray(given, dtype=float).reshape(len(given), -1)[: len(own)]
    lacking = fitted.shape[1] - given.shape[1]
    return np.hstack([given, own[: len(given)]]) if lacking == own.shape[1] else given


class CalendarVECMResults(VECMResults):
    """``VECMResults`` whose forecasts continue the calendar."""

    def predict(
        self, steps: int = 5, alpha: Any = None, exog_fc: Any = None, exog_coint_fc: Any = None
    ) -> Any:
        """As ``VECMResults.predict``; only the user's own regressors need future values."""
        outside, inside = (part[-steps:] for part in self.model.calendar_terms(steps))
        exog_fc = _completed(exog_fc, outside, self.exog)
        exog_coint_fc = _completed(exog_coint_fc, inside, self.exog_coint)
        return super().predict(steps, alpha, exog_fc, exog_coint_fc)


class CalendarVECM(VECM):
    """A ``VECM`` whose ``exog`` and ``exog_coint`` end in ``calendar_terms(0)``."""

    def __init__(
        self, endog: Any, calendar_terms: Callable[[int], tuple[Array, Array]], **options: Any
    ) -> None:
        super().__init__(endog, **options)
        self.calendar_terms = calendar_terms

    def fit(self, method: str = "ml") -> CalendarVECMResults:
        """As ``VECM.fit``."""
        results = CalendarVECMResults.__new__(CalendarVECMResults)
        results.__dict__.update(vars(super().fit(method)))
        return results
