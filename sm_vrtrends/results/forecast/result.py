"""The result of ``get_forecast``."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from ..._pickles import stored
from ...data.intake.labels import unused
from ...data.sample import Sample
from ...inference.forecast.intervals import band_note, intervals
from ...inference.forecast.record import BaseForecast, Forecast
from ..common import wording
from ..common.base import Results
from ..common.stacking import BOUNDS, stacked
from ..common.wording import Block
from . import summary

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


@stored
@dataclass(frozen=True, eq=False, repr=False)
class ForecastResults(Results):
    """Forecasts with their errors. Arrays run over future dates, then the data's own dimensions.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(500, 3, rng=0).data).fit()
    >>> fc = res.get_forecast(12)
    >>> fc
    <ForecastResults: 12 steps of 10 series, row 500 to row 511>
    >>> fc.predicted_mean.dims, fc.se_mean.shape
    (('time', 'series'), (12, 10))
    """

    _forecast: BaseForecast

    @property
    def _sample(self) -> Sample:
        return self._forecast.analysis.sample

    @property
    def steps(self) -> int:
        """The number of periods ahead."""
        return self._forecast.steps

    @property
    def predicted_mean(self) -> "xr.DataArray":
        """The forecasts."""
        return self._forecast.labels.like_data(self._forecast.mean, "predicted_mean")

    @property
    def se_mean(self) -> "xr.DataArray":
        """The standard deviation of each forecast's error, future shocks included."""
        return self._forecast.labels.like_data(self._forecast.se, "se_mean")

    def conf_int(
        self, alpha: float = 0.05, *, simultaneous: bool | Literal["path"] = False
    ) -> "xr.DataArray":
        """Intervals for the future observations.

        Parameters
        ----------
        alpha : float, default 0.05
            The level is ``1 - alpha``.
        simultaneous : bool or "path", default False
            False: each interval holds its own number. True: at each step, the band holds all
            columns at once, such as a whole curve. ``"path"``: it holds all columns at all steps.

        Returns
        -------
        xarray.DataArray
            Shaped as :attr:`predicted_mean`, with a last dimension ``bound``: lower and upper.
            ``attrs["method"]`` says whether a band was simulated, with a fixed seed, or is
            Sidak's wider bound, as it is for large data and for `alpha` below 0.001.
            A band's ``attrs["note"]`` says why it may cover less than it states.

        Warns
        -----
        ShortSampleWarning
            For a band over 20 or more separate series, with under 6 rows for each.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(500, 3, rng=0).data).fit()
        >>> res.get_forecast(4).conf_int(0.2, simultaneous=True).sel(bound="upper").shape
        (4, 10)
        """
        bounds, method = intervals(self._forecast, alpha, simultaneous)
        labels = self._forecast.labels
        when = "all steps" if simultaneous == "path" else "each step"
        holds = f"all columns at {when}" if simultaneous else "each number"
        caution = {"note": str(band_note(self._forecast))} if simultaneous else {}
        label = partial(labels.like_data, name="conf_int")
        return stacked(label, bounds, "bound", BOUNDS, labels).assign_attrs(
            alpha=float(alpha), holds=holds, method=method, **caution
        )

    def simulate(self, n: int, *, rng: Any = 0) -> "xr.DataArray":
        """Draw future paths, for an interval of anything that is computed from the data.

        Parameters
        ----------
        n : int
            The number of paths.
        rng : int, numpy.random.Generator or None, default 0
            The seed.

        Returns
        -------
        xarray.DataArray
            Shaped as :attr:`predicted_mean`, with a last dimension ``path``.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(500, 3, rng=0).data).fit()
        >>> paths = res.get_forecast(4).simulate(1000)
        >>> paths.mean("series").quantile([0.025, 0.975], "path").shape
        (2, 4)
        """
        paths = self._forecast.simulate(n, np.random.default_rng(rng))
        return self._forecast.labels.over_both(np.moveaxis(paths, 0, -1), "path", "simulated")

    @cached_property
    def _bounds(self) -> Any:
        return intervals(self._forecast, 0.05)[0]

    def to_frame(self) -> pd.DataFrame:
        """A row for each date and column in use: ``mean``, ``se``, and the 95% interval."""
        record = self._forecast
        labels, (steps, neqs) = record.labels, record.mean.shape
        assert labels.time is not None
        columns = labels.columns[np.tile(np.arange(neqs), steps)]
        levels = [columns.get_level_values(i) for i in range(columns.nlevels)]
        names = list(labels.dims) if len(levels) == len(labels.dims) else list(columns.names)
        index = pd.MultiIndex.from_arrays(
            [labels.time.repeat(neqs), *levels], names=[unused(labels.time_dim, names), *names]
        )
        table = {"mean": record.mean, "se": record.se}
        table |= dict(zip(BOUNDS, np.moveaxis(self._bounds, -1, 0), strict=True))
        return pd.DataFrame({name: values.ravel() for name, values in table.items()}, index)

    def plot(
        self, ax: Any = None, fig: Any = None, *, columns: Any = None, alpha: float = 0.05
    ) -> "Figure":
        """Plot the forecasts and their pointwise intervals, after the recent data.

        Up to 12 series get a panel each. Curves are drawn whole, and over time at four points.
        Fields get maps of the last step.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Where to draw. Given fewer axes than it has panels, a plot draws its first ones.
        fig : Figure, optional
            A figure to add the axes to.
        columns : label or list of labels, optional
            Draw only these series, points or cells, over time.
        alpha : float, default 0.05
            The intervals have the level ``1 - alpha``.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from .plots import plot_forecast

        return plot_forecast(self._forecast, columns, alpha, ax, fig)

    def _labelled(self) -> "dict[str, xr.DataArray]":
        arrays = self.predicted_mean, self.se_mean, self.conf_int()
        return {str(array.name): array for array in arrays}

    def _dataset(self) -> "xr.Dataset":
        import xarray as xr

        record, counted = self._forecast, {}
        if isinstance(record, Forecast):
            counted = {"n_trends": record.count.n_trends, "at_bound": record.count.at_bound}
        return xr.Dataset().assign_attrs(
            wording.sample_attributes(record.analysis),
            steps=self.steps,
            **counted,
            model=record.description,
            df=float(record.df),
            notes=" ".join(self._sentences()),
        )

    def _blocks(self) -> list[Block]:
        return summary.blocks(self._forecast, self._bounds)

    def _conclusion(self) -> list[str]:
        return summary.conclusion(self._forecast)

    def _notes(self) -> list[str]:
        return summary.notes(self._forecast)

    def __repr__(self) -> str:
        return f"<ForecastResults: {summary.extent(self._forecast)}>"
