"""What all plots share: their axes, their time axis and their labels."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import require
from ..._typing import Array, Indices
from ...data.detrending.events import Event
from ...data.intake.calendar import elapsed_days, is_cftime
from ...data.intake.labels import Labels, plain
from ...data.sample import Sample
from .display import shown_label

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


def column_titles(labels: Labels) -> list[str]:
    """The labels of all columns, for an axis."""
    return [literal(shown_label(labels, column)) for column in range(len(labels.columns))]


def caption(labels: Labels, dim: str) -> str:
    """The data's own name for a dimension; empty if they give none."""
    name = dict(labels.captions).get(dim) or labels.index(dim).name or dim
    return "" if name == "series" else literal(name)


def time_caption(labels: Labels) -> str:
    """The data's own name for time. Dates without one speak for themselves."""
    if labels.time is not None and labels.time.name is not None:
        return literal(labels.time.name)
    if labels.time_dim != "time":
        return literal(labels.time_dim)
    return "" if labels.dated else "observation"


def value_caption(labels: Labels) -> str:
    """The data's own name for their values; empty if they give none."""
    return literal(labels.quantity)


def _label_numbers(labels: Labels) -> Array | None:
    """The columns' labels as numbers, if they all are."""
    columns = labels.columns
    if columns.nlevels > 1 or columns.dtype.kind in "Mm":
        return None
    numbers = np.asarray(pd.to_numeric(columns.astype(object), errors="coerce"), dtype=float)
    return numbers if np.isfinite(numbers).all() else None


def _own_positions(sample: Sample) -> Array | None:
    if sample.space.grid is not None or sample.labels.is_field:
        return sample.space.grid
    numbers = _label_numbers(sample.labels)
    return numbers if numbers is not None and (np.diff(numbers) > 0).all() else None


def column_positions(sample: Sample) -> Array:
    """Where the columns lie: on the grid, at labels that are rising numbers, or 0, 1, 2..."""
    own = _own_positions(sample)
    return np.arange(sample.neqs, dtype=float) if own is None else own


def column_caption(sample: Sample) -> str:
    """The data's own name for :func:`column_positions`, or else what those are."""
    labels = sample.labels
    if labels.is_field and sample.space.grid is None:
        return "cell of " + " x ".join(map(literal, labels.dims))
    name, numbers = caption(labels, labels.dims[0]), _label_numbers(labels)
    # Labels in months must not lend their name and units to a grid in years, or to 0, 1, 2...
    if numbers is not None and not np.allclose(numbers, column_positions(sample), atol=0):
        name = ""
    return name or ("column" if sample.space.grid is None else "position")


def zero_line(axis: Any) -> None:
    """Mark zero, behind the data."""
    axis.axhline(0, color="0.7", lw=0.5, zorder=0)


def blanked(values: Array, sample: Sample) -> Array:
    """A copy without the outliers' rows, which the estimates do not use."""
    values = np.array(values, dtype=float)
    values[sample.outlier_rows] = np.nan
    return values


def mark_events(axes: list[Any], sample: Sample, time: Any = None, shade: float = 0.15) -> None:
    """Shade the outliers, and draw a line at each break; the first axes get a legend.

    ``time`` has the positions of the last rows, if only those are drawn.
    """
    if not (axes and sample.terms.events):
        return
    time = time_axis(sample.labels.time, sample.nobs) if time is None else time
    draw_events(axes, sample.terms.events, sample.times[-len(time) :], time, shade)


def draw_events(
    axes: list[Any], events: Iterable[Event], times: Indices, time: Any, shade: float = 0.15
) -> None:
    """The marks of :func:`mark_events`, for rows at ``times`` that are drawn at ``time``."""
    marks = {}
    edges = np.concatenate([time[:1], time[:-1] + np.diff(time) / 2, time[-1:]])
    for event in events:
        if event.last < times[0]:
            continue
        first, stop = times.searchsorted(event.first), times.searchsorted(event.last, "right")
        for axis in axes[::-1]:
            if event.kind == "outlier":
                # Its edge keeps one row among thousands in sight.
                style = {"fc": ("C3", shade), "ec": ("C3", 0.4 if shade else 1), "lw": 0.6}
                marks["outlier"] = axis.axvspan(edges[first], edges[stop], gid="outlier", **style)
            else:
                marks["break"] = axis.axvline(time[first], color="k", ls="--", lw=1, gid="break")
    for name, mark in marks.items():
        mark.set_label(name)
    if marks:
        axes[0].legend(handles=list(marks.values()), fontsize="small")


def date_ticks(axis: Any) -> None:
    """Write dates briefly enough for a narrow panel."""
    from matplotlib import dates

    axis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=8))
    axis.set_major_formatter(dates.ConciseDateFormatter(locator))


def whole_ticks(axis: Any) -> None:
    """Put ticks at whole numbers only."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
