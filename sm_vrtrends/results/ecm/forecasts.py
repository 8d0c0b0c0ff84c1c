"""The part of an error-correction model's result that looks ahead."""

from typing import Any

from ...inference.ecm.record import Ecm
from ...inference.forecast.of_ecm import forecast
from ..forecast.result import ForecastResults
from .summary import Source


class Forecasts:
    """Forecasts that keep the rank and the restrictions."""

    _record: Ecm
    _source: Source

    def get_forecast(
        self, steps: int, exog: Any = None, *, exog_coint: Any = None
    ) -> ForecastResults:
        """Forecast the series, with standard errors, intervals and simulated paths.

        The VAR in levels is iterated. The errors are normal, with the variance
        ``sum_{j < h} Phi_j Omega Phi_j'``, which takes the coefficients as known. A break stays,
        and an outlier is over: the model fills in outliers and gaps among the last rows.

        Parameters
        ----------
        steps : int
            The number of periods after the last row that was used.
        exog, exog_coint : array_like, optional
            The regressors in those periods, if the model has any; `exog_coint` is not lagged.
            Dated rows are matched by date, and named columns by name.

        Returns
        -------
        ForecastResults

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> from statsmodels.datasets import danish_data
        >>> money = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
        >>> fc = vrt.johansen(money, seasons=4).ecm(1).get_forecast(8)
        >>> fc.predicted_mean.sel(series="lrm").values[[0, 3, 7]].round(3)
        array([12.038, 12.024, 12.029])
        """
        analysis = self._source.analysis
        return ForecastResults(forecast(self._record, analysis, steps, exog, exog_coint))
