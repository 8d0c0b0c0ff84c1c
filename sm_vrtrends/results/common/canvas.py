"""What all plots share: their axes, their time axis and their labels."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import require
from ...data.intake.calendar import elapsed_days, is_cftime
from ...data.intake.labels import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SMALLEST_P = 1e-4  # where a logarithmic axis of p-values ends


def panels(
    ax: Any, fig: Any, count: int, columns: int, size: tuple[float, float], **options: Any
) -> tuple["Figure", list[Any]]:
    """The figure, and up to ``count`` axes: the user's own, or new ones of ``size`` each."""
    pyplot = require("matplotlib.pyplot", "plot", "Plotting")
    if isinstance(ax, pyplot.Figure):
        ax, fig = None, ax
    if ax is not None:
        axes = list(np.ravel(ax))[:count]
        return axes[0].figure, axes
    columns = min(columns, count)
    rows = -(-count // columns)
    if fig is None:
        fig = pyplot.figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return fig, [fig.add_subplot(rows, columns, i + 1, **options) for i in range(count)]


def time_axis(time: pd.Index | None, nobs: int) -> Any:
    """Values that matplotlib can put on an axis."""
    if time is None:
        return np.arange(nobs)
    if isinstance(time, pd.PeriodIndex):
        return time.to_timestamp().values
    if isinstance(time, pd.DatetimeIndex):
        return time.tz_localize(None).values
    if is_cftime(time):
        year = 360 if time[0].calendar == "360_day" else 365.25
        return time[0].year + (time[0].dayofyr - 1 + elapsed_days(time)) / year
    return np.asarray(time, dtype=float) if time.dtype.kind in "fiu" else np.arange(nobs)


def literal(label: Any) -> str:
    """A user's label as text that matplotlib will not read as a formula."""
    label = plain(label)
    text = " ".join(map(str, label)) if isinstance(label, tuple) else str(label)
    return text.replace("$", r"\$")


def whole_ticks(axis: Any) -> None:
    """Put ticks at whole numbers only."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
