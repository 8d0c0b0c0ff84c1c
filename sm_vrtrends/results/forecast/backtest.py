"""The result of ``backtest``."""

from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import integer, plural
from ..._notes import doubt
from ..._pickles import stored
from ..._typing import Array, Indices
from ...data.sample import Sample
from ...inference.count.record import Count
from ...inference.forecast import backtest as inference
from ..common import canvas, wording
from ..common.base import Results, frozen
from ..common.wording import Block

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MEASURES = ("rmse", "interval_score", "coverage")
_FEW = 10  # stretches that do not overlap


def _average(values: Array) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else np.nan


def _cell(value: float, spec: str) -> str:
    return "-" if np.isnan(value) else format(value, spec).removesuffix(".")


@stored
@dataclass(frozen=True, eq=False, repr=False)
class BacktestResults(Results):
    """Forecasts from expanding windows, scored by step beside a random walk's.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> res = vrt.CommonTrends(vrt.simulation.cointegrated_var(200, 3, rng=0).data).fit()
    >>> test = res.backtest(4, n_origins=5)
    >>> test.window_nobs
    array([100, 124, 148, 172, 196])
    >>> test.to_frame().columns[:4].tolist()
    ['n_origins', 'rmse', 'rmse_walk', 'rmse_ratio']
    """

    _record: inference.Backtest

    @property
    def _sample(self) -> Sample:
        return self._record.count.analysis.sample

    @property
    def steps(self) -> int:
        """The number of periods that each forecast ran."""
        return int(self._record.weights.shape[1])

    @property
    def alpha(self) -> float:
        """The intervals should cover with probability ``1 - alpha``."""
        return self._record.alpha

    @property
    def window_nobs(self) -> Indices:
        """The number of rows in each window; its last is the origin."""
        lengths: Indices = frozen(self._record.lengths, int)
        return lengths

    @property
    def n_trends(self) -> Indices:
        """The count in each window."""
        counts: Indices = frozen(self._record.n_trends, int)
        return counts

    @property
    def rmse_ratio(self) -> float:
        """The root mean squared error over the walk's, averaged over the steps."""
        return _average(self._record.ratios[0])

    @property
    def interval_score_ratio(self) -> float:
        """The interval score over the walk's, averaged over the steps; lower is better."""
        return _average(self._record.ratios[1])

    @property
    def coverage(self) -> float:
        """The share of values inside their intervals, averaged over the steps."""
        return _average(self._record.means[0, 2])

    def __repr__(self) -> str:
        return (
            f"<BacktestResults: {plural(self.steps, 'step')} from "
            f"{plural(len(self.window_nobs), 'origin')}, rmse_ratio={self.rmse_ratio:.2f}, "
            f"coverage={self.coverage:.2f}>"
        )

    def to_frame(self) -> pd.DataFrame:
        """The scores by step; the walk's end in ``_walk``. NaN where no row fell on a step."""
        record = self._record
        columns = {"n_origins": (record.weights > 0).sum(axis=0)}
        for i, name in enumerate(_MEASURES):
            columns[name], columns[f"{name}_walk"] = record.means[:, i]
            if name != "coverage":
                columns[f"{name}_ratio"] = record.ratios[i]
        return pd.DataFrame(columns, pd.RangeIndex(1, self.steps + 1, name="step"))

    def _blocks(self) -> list[Block]:
        count, lengths = self._record.count, self._record.lengths
        sample, counts = count.analysis.sample, self._record.n_trends
        ends = dict.fromkeys(sample.labels.row_name(n - 1) for n in lengths[[0, -1]])
        found = " to ".join(map(str, sorted({counts.min(), counts.max()})))
        drift = " with drift" * (sample.terms.det_order > 0)
        facts = wording.facts(
            "Backtest on expanding windows",
            count.analysis,
            ("Origins:", f"{len(lengths):,}, {' to '.join(ends)}"),
            ("Trends:", f"{found}, counted in each window ({count.settings.method})"),
            ("Baseline:", f"a random walk{drift} for each series, with normal intervals"),
        )
        formats = ("d", "#.4g", "#.4g", ".2f", ".2f", ".2f", ".2f")
        table = self.to_frame().drop(columns=["interval_score", "interval_score_walk"])
        rows = [[str(step), *map(_cell, row, formats)] for step, *row in table.itertuples()]
        header = ("Step", "Origins", "RMSE", "Walk's", "Ratio", "Score ratio", "Covers", "Walk's")
        title = (
            f"Errors and {wording.percent(1 - self.alpha)} intervals, by {sample.period}s ahead; "
            "a ratio below 1 beats the walk"
        )
        return [facts, Block(title, header, wording.around(rows, [0, len(rows) - 1]))]

    def _conclusion(self) -> list[str]:
        record, error, score = self._record, self.rmse_ratio, self.interval_score_ratio
        verdict = "The forecasts beat the random walk" if error < 1 else "The random walk wins"
        if not abs(error - 1) >= 0.005:
            verdict = "The forecasts tie with the random walk"
        whose = "the forecasts'" if error >= 1.005 else "their"
        intervals = ", so the walk's intervals win" * (score >= 1.005)
        return [
            f"Conclusion: {verdict}: {whose} error is {error:.2f} times the walk's, and was the "
            f"smaller from {record.wins:,} of {plural(len(record.lengths), 'origin')}.",
            f"The {wording.percent(1 - self.alpha)} intervals covered {self.coverage:.0%} of the "
            f"values, and the walk's {_average(record.means[1, 2]):.0%}. Their score, which adds "
            f"width and misses, is {score:.2f} times the walk's{intervals}.",
        ]

    def _notes(self) -> list[str]:
        record = self._record
        notes = [*record.notes, *record.count.analysis.sample.notes]
        if (separate := record.n_separate) < _FEW:
            notes.append(
                doubt(
                    f"This shows little: only {separate} of the forecasts can be chosen so that "
                    "they share no period, so one episode can decide the ratios and the coverage. "
                    "Use fewer steps, more origins or a longer sample."
                )
            )
        return notes

    def _closing(self) -> list[str]:
        return ["A backtest is no test: a gap of a few percent can be chance."]

    def _dataset(self) -> "xr.Dataset":
        count = self._record.count
        dataset = self.to_frame().to_xarray()
        dataset.attrs = wording.sample_attributes(count.analysis) | {
            "method": count.settings.method,
            "alpha": self.alpha,
            "notes": " ".join(self._sentences()),
        }
        return dataset

    def _labelled(self) -> "dict[str, xr.DataArray]":
        record, labels = self._record, self._record.count.analysis.sample.labels
        nobs = record.count.analysis.sample.nobs
        time = labels.over_time(np.zeros((nobs, 1)), "trend", "")
        time = time.isel({time.dims[0]: record.lengths - 1, time.dims[1]: 0}, drop=True)
        ratios = labels.over_columns(record.column_ratios[:, None], "trend", "")
        return {
            "window_nobs": time.copy(data=record.lengths),
            "n_trends": time.copy(data=record.n_trends),
            "rmse_ratio_by_series": ratios.isel({ratios.dims[-1]: 0}, drop=True),
        }

    def plot(self, ax: Any = None, fig: Any = None) -> "Figure":
        """Errors, interval scores and coverage by step, beside the walk's.

        Parameters
        ----------
        ax : sequence of Axes, optional
            Up to three axes to draw on.
        fig : Figure, optional
            A figure to add the axes to.

        Returns
        -------
        matplotlib.figure.Figure
        """
        figure, axes = canvas.panels(ax, fig, 3, 3, (3.8, 3.4))
        table, level = self.to_frame(), wording.percent(1 - self.alpha)
        titles = (
            f"Error: {self.rmse_ratio:.2f} of the walk's",
            f"Interval score: {self.interval_score_ratio:.2f} of the walk's",
            f"Coverage: {self.coverage:.0%}, from {plural(len(self.window_nobs), 'origin')}",
        )
        names = ("root mean squared error", f"score of {level} intervals", "share covered")
        for axis, measure, title, name in zip(axes, _MEASURES, titles, names, strict=False):
            axis.plot(table.index, table[measure], ".-", label="forecast")
            axis.plot(table.index, table[f"{measure}_walk"], ".--", c="0.45", label="random walk")
            if measure == "coverage":
                axis.axhline(1 - self.alpha, color="C3", linewidth=0.8, label=f"nominal {level}")
            else:
                axis.set_ylim(bottom=0)
            period = self._record.count.analysis.sample.period
            axis.set(title=title, xlabel=f"{period}s ahead", ylabel=name)
            canvas.whole_ticks(axis.xaxis)
            axis.legend(frameon=False)
        return figure


def backtest(
    count: Count,
    steps: int,
    *,
    n_origins: int = inference.DEFAULT_ORIGINS,
    min_nobs: int | None = None,
    alpha: float = 0.05,
    progress: bool | None = None,
) -> BacktestResults:
    """Score forecasts from expanding windows, beside a random walk's.

    In each window the terms, the scales and the count are estimated anew, by this fit's method
    and options, with nothing from later rows but the values of `exog`.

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
        Show a progress bar. By default it appears for slow work on a terminal or in a notebook.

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
    if not isinstance(alpha, Real) or not 0 < alpha < 1:
        raise ValueError(f"alpha must be a number between 0 and 1, such as 0.05; got {alpha!r}.")
    sizes = integer(steps, "steps", 1), integer(n_origins, "n_origins", 1)
    return BacktestResults(inference.backtest(count, *sizes, min_nobs, float(alpha), progress))
