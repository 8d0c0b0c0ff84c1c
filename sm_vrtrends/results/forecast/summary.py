"""A forecast in tables and words."""

import numpy as np

from ..._checks import plural
from ..._options import advice, option
from ..._typing import Array, Indices
from ...inference.forecast.intervals import is_simulated
from ...inference.forecast.record import BaseForecast, Forecast
from ..common import wording
from ..common.display import shown_name
from ..common.wording import Block

_MOST_ROWS = 18
_MOST_COLUMNS = 6


def spread_out(count: int, most: int) -> Indices:
    """Up to ``most`` evenly spaced positions, with the first and the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.intp)


def _span(forecast: BaseForecast) -> str:
    return " to ".join(map(forecast.labels.row_name, spread_out(forecast.steps, 2).tolist()))


def extent(forecast: BaseForecast) -> str:
    """How much is forecast, and for when."""
    sample = forecast.analysis.sample
    noun = "series" if sample.space.grid is None else "point"
    columns = plural(sample.neqs, "cell" if len(sample.labels.dims) > 1 else noun)
    return f"{plural(forecast.steps, 'step')} of {columns}, {_span(forecast)}"


def _figures(values: list[float], se: float) -> list[str]:
    """With the digits that the standard error leaves meaningful."""
    decimals = max(2 - int(np.floor(np.log10(se))), 0) if se > 0 else 4
    if decimals > 8 or max(map(abs, values)) >= 1e12:
        return [f"{value:.4e}" for value in values]
    return [f"{value:.{decimals}f}" for value in values]


def blocks(forecast: BaseForecast, bounds: Array) -> list[Block]:
    """The facts, and some of the columns at some of the steps."""
    analysis, labels, se = forecast.analysis, forecast.labels, forecast.se
    (steps, neqs), period = se.shape, analysis.sample.period
    title, facts = "Forecast of the error-correction model", []
    if isinstance(forecast, Forecast):
        count = forecast.count
        trends = f"{count.n_trends} ({'only a cap; ' * count.at_bound}{count.settings.method})"
        title, facts = "Forecast", [("Trends:", trends)]
    ahead = f"{plural(steps, period)}, {_span(forecast)}"
    head = wording.facts(title, analysis, *facts, ("Ahead:", ahead))
    columns = spread_out(neqs, _MOST_COLUMNS).tolist()
    shown = spread_out(steps, _MOST_ROWS // len(columns)).tolist()
    rows = [
        [
            shown_name(labels, j) * (h == 0),
            labels.row_name(h),
            *_figures([forecast.mean[h, j], se[h, j], *bounds[h, j]], se[0, j]),
        ]
        for j in columns
        for h in shown
    ]
    title = "Forecasts with 95% intervals"
    if len(rows) < se.size:
        where = advice("in to_frame()", "that -o FILE.csv writes")
        title += f": {len(rows)} of the {se.size:,} {where}"
    return [head, Block(title, ("", "", "mean", "std err", "lower", "upper"), rows, 2)]


def conclusion(forecast: BaseForecast) -> list[str]:
    """The model in words."""
    df = f"{forecast.df:.3g}" if forecast.df < 100 else f"{forecast.df:,.0f}"
    law = "normal" if np.isinf(forecast.df) else f"Student's t, {df} degrees of freedom"
    return [
        f"Model: {forecast.description}",
        f"The intervals are pointwise ({law}).",
    ]


def notes(forecast: BaseForecast) -> list[str]:
    """What was done to the data, and what the forecast assumes."""
    sample = forecast.analysis.sample
    found = [*forecast.notes, *sample.notes]
    if not isinstance(forecast, Forecast):
        return found
    count = forecast.count
    could_drift = sample.terms.det_order > 0 or sample.terms.n_exog  # a regressor may be a trend
    if count.n_trends and not (could_drift or count.differenced):
        found.append(
            f"No lasting drift is forecast. For data that rise or fall steadily, use "
            f"{option('det_order', 1)}."
        )
    if not is_simulated(forecast):
        found.append(
            "The data are too large for simultaneous bands to be simulated, so those use Sidak's "
            "bound, which is wider than needed where columns move together."
        )
    return found
