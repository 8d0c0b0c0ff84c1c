"""The part of a fit's result that looks ahead."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ...inference.forecast.backtest import DEFAULT_ORIGINS
from ...inference.forecast.events import with_event_note
from ...inference.forecast.record import forecast
from ..trends.result import FitEstimates
from .backtest import BacktestResults, backtest
from .result import ForecastResults

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class FitForecasts(FitEstimates):
    """Forecasts that use the number of trends."""

    def get_forecast(self, steps: int, exog: Any = None) -> ForecastResults:
        """Forecast the data, with standard errors, intervals and simulated paths.

        The deterministic terms are continued, and all principal scores of the rest are forecast
        by a model that uses the count and needs no lag order. The summary describes it.

        Parameters
        ----------
        steps : int
            The number of periods after the last row that was used.
        exog : array_like, optional
            The regressors in those periods, if the model has any. Dated rows are matched by
            date, and named columns by name.

        Returns
        -------
        ForecastResults

        Warns
        -----
        EventWarning
            If the forecast changes materially without an outlying last row or a gross event.

        Examples
        --------
        >>> import pandas as pd
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(200, 3, rng=0).data
        >>> y = pd.DataFrame(y, pd.period_range("1975Q1", periods=200, freq="Q"))
        >>> vrt.CommonTrends(y).fit().get_forecast(8)
        <ForecastResults: 8 steps of 10 series, 2025Q1 to 2026Q4>
        """
        return ForecastResults(with_event_note(forecast(self._count, steps, exog), exog))

    def forecast(self, steps: int, exog: Any = None) -> "xr.DataArray":
        """The ``predicted_mean`` of :meth:`get_forecast`: time, then the data's own dimensions.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(200, 3, rng=0).data
        >>> vrt.CommonTrends(y).fit().forecast(8).shape
        (8, 10)
        """
        return self.get_forecast(steps, exog).predicted_mean

    def backtest(
        self,
        steps: int,
        *,
        n_origins: int = DEFAULT_ORIGINS,
        min_nobs: int | None = None,
        alpha: float = 0.05,
        progress: bool | None = None,
    ) -> BacktestResults:
        """Score forecasts from expanding windows, beside a random walk's.

        In each window the terms, the scales and the count are estimated anew, by this fit's
        method and options, with nothing from later rows but the values of `exog`.

        Parameters
        ----------
        steps : int
            The periods to forecast from each origin. Absent periods count, and are not scored.
        n_origins : int, default 25
            The most windows; their ends are evenly spaced. Each costs a fit and a forecast.
        min_nobs : int, optional
            The rows of the first window: by default half of the sample, and at least 30.
        alpha : float, default 0.05
            Score the pointwise intervals of level ``1 - alpha``.
        progress : bool, optional
            Show a progress bar. By default slow work has one on a terminal or in a notebook.

        Returns
        -------
        BacktestResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(200, 3, rng=0).data).fit()
        >>> res.backtest(4, n_origins=5).to_frame().shape
        (4, 9)
        """
        return backtest(
            self._count,
            steps,
            n_origins=n_origins,
            min_nobs=min_nobs,
            alpha=alpha,
            progress=progress,
        )
