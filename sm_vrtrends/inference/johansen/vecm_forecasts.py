"""A VECM that can forecast and test with the trend and seasons which it was given as regressors."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np
from statsmodels.tsa.vector_ar.vecm import VECMResults

from ..._typing import Array
from ...data.detrending.lagged import independent
from .vecm_legacy import CalendarTerms
from .vecm_rank_zero import AnyRankVECM, AnyRankVECMResults
from .vecm_terms import VecmTerms


def _completed(given: Any, own: Array, fitted: Array | None) -> Any:
    """The user's future regressors followed by ours, if ours are all that they lack."""
    if fitted is None or given is None:
        return own if fitted is not None and own.shape[1] == fitted.shape[1] else given
    given = np.asarray(given, dtype=float).reshape(len(given), -1)[: len(own)]
    lacking = fitted.shape[1] - given.shape[1]
    return np.hstack([given, own[: len(given)]]) if lacking == own.shape[1] else given


def _least_squares(design: Array, values: Array) -> Array:
    lengths = np.linalg.norm(design, axis=0)
    lengths[lengths == 0] = 1
    return np.asarray(np.linalg.lstsq(design / lengths, values, rcond=1e-10)[0] / lengths[:, None])


class CalendarVECMResults(AnyRankVECMResults):
    """``VECMResults`` whose forecasts continue the calendar."""

    @property
    def llf(self) -> float:
        """As ``VECMResults.llf``, which two restricted terms can make complex by rounding."""
        return float(np.real(super().llf))

    def _across_gaps(self, steps: int) -> Array:
        """What the forecasts lack because their equations reach across a gap or an absent season.

        No coefficient was fitted for such an equation. With ``D`` the terms fitted to the data, it
        holds ``D_t - sum_j A_j D_{t-j}``, which replaces what the usual columns make of that. The
        rest of the series is interpolated in absent periods, so that its lags are one period apart.
        """
        terms: VecmTerms = self.model.terms
        series, reach, matrices = self.y_all.T, self.k_ar, self.var_rep
        nobs, times = len(series), terms.clock.times
        levels, equations = terms.in_levels(steps), terms.in_equations(steps)
        design = levels[:nobs]
        if terms.given_coint is not None:
            design = np.hstack([design, terms.given_coint])
        # In levels, the stochastic trends would leak into the seasons and the drift.
        fit = _least_squares(np.diff(design, axis=0), np.diff(series, axis=0))
        path = levels @ fit[: levels.shape[1]]
        held = path[reach:] - sum(
            path[reach - lag : -lag] @ matrix.T for lag, matrix in enumerate(matrices, 1)
        )
        usual = equations[nobs:] @ _least_squares(equations[reach:nobs], held[:-steps])
        rest, recent = (series - path[:nobs])[-reach:], times[-1] + np.arange(1 - reach, 1)
        filled = np.column_stack([np.interp(recent, times[-reach:], column) for column in rest.T])
        shift = np.vstack([filled - rest, held[-steps:] - usual])
        for row in range(reach, len(shift)):
            shift[row] += np.einsum("lij,lj->i", matrices, shift[row - reach : row][::-1])
        return shift[reach:]

    def _as_fitted(self, outside: Array) -> Array:
        """The calendar's future columns, in the basis that the coefficients were fitted for.

        Rounding decides which of several dependent columns are kept, so a pickle that is opened
        on another machine can find others, with the same span.
        """
        terms = self.model.terms
        if not outside.size:
            return outside
        found, fitted = (
            x[self.k_ar :] for x in (terms.lagged.columns, self.exog[:, -outside.shape[1] :])
        )
        if np.array_equal(found, fitted):
            return outside
        found, outside = (np.insert(x, 0, 1.0, axis=1) for x in (found, outside))
        return outside @ _least_squares(found, fitted)

    def predict(
        self, steps: int = 5, alpha: Any = None, exog_fc: Any = None, exog_coint_fc: Any = None
    ) -> Any:
        """As ``VECMResults.predict``; only the user's own regressors need future values."""
        outside, inside = self.model.terms.ahead(steps)
        is_legacy = isinstance(self.model.terms, CalendarTerms)
        exog_fc = _completed(exog_fc, outside if is_legacy else self._as_fitted(outside), self.exog)
        exog_coint_fc = _completed(exog_coint_fc, inside, self.exog_coint)
        found = super().predict(steps, alpha, exog_fc, exog_coint_fc)
        shift = 0.0 if is_legacy else self._across_gaps(steps)
        return found + shift if alpha is None else tuple(part + shift for part in found)

    def test_granger_causality(self, caused: Any, causing: Any = None, signif: float = 0.05) -> Any:
        """As ``VECMResults.test_granger_causality``.

        That fits a VAR with one more lag, which has other equations across the gaps.
        """
        if isinstance(self.model.terms, CalendarTerms):
            return super().test_granger_causality(caused, causing, signif)
        terms, longer = replace(self.model.terms, lags=self.k_ar), copy(self)
        if terms.lagged is not None and terms.exog is not None:
            known = np.ones((len(terms.exog), int(terms.case != "n")))
            if terms.exog_coint is not None:
                known = np.hstack([known, terms.exog_coint])
            (kept,) = independent(known[self.k_ar + 1 :], terms.exog[self.k_ar + 1 :])
            longer.exog = terms.exog[:, kept] if len(kept) else None
        else:
            longer.exog = terms.exog
        return VECMResults.test_granger_causality(longer, caused, causing, signif)


class CalendarVECM(AnyRankVECM):
    """A ``VECM`` whose ``exog`` and ``exog_coint`` end in the calendar's columns."""

    results_class = CalendarVECMResults

    def __init__(self, endog: Any, terms: VecmTerms, **options: Any) -> None:
        super().__init__(endog, **options)
        self.terms = terms

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        if "calendar_terms" in state:  # 0.2 kept a bound method
            self.terms = self.__dict__.pop("calendar_terms").__self__
