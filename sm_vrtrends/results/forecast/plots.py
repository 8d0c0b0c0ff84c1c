"""Plots of a forecast: fans over time, whole curves, and maps."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import hint
from ..._typing import Array, Indices
from ...core import blocks
from ...data.intake.calendar import decoded
from ...data.intake.labels import Labels
from ...data.sample import Sample
from ...inference.forecast.intervals import intervals
from ...inference.forecast.record import BaseForecast
from ..common.canvas import (
    column_caption,
    date_ticks,
    literal,
    mark_events,
    panels,
    time_axis,
    time_caption,
    value_caption,
    whole_ticks,
)
from ..common.display import shown_label, shown_name
from ..common.wording import percent
from .summary import spread_out

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_PAST_PER_STEP, _LEAST_PAST = 4, 30  # how much of the data leads up to the forecast


def _by_rows(forecast: BaseForecast) -> bool:
    """Whether the steps have row numbers, because the data's labels could not be continued."""
    return isinstance(forecast.labels.time, pd.RangeIndex) and not forecast.labels.dated


def _times(forecast: BaseForecast, rows: Indices) -> tuple[Any, Any]:
    """Positions on one axis for these rows of the data and for the steps."""
    sample, future = forecast.analysis.sample, forecast.labels
    own, later = sample.labels.time, future.time
    assert later is not None
    if own is None or _by_rows(forecast):
        return rows, np.asarray(later)
    both = time_axis(
        (decoded(own) if future.dated else own)[rows].append(later), len(rows) + len(later)
    )
    return both[: len(rows)], both[len(rows) :]


def _title(sample: Sample, column: int) -> str:
    labels = sample.labels
    if len(labels.dims) > 1:
        return literal(shown_name(labels, column))
    name = labels.columns.name or "at" * (sample.space.grid is not None)
    return f"{literal(name)} {literal(shown_label(labels, column))}".strip()


def _origin(sample: Sample) -> int:
    """The last row that is no outlier."""
    return int(np.delete(np.arange(sample.nobs), sample.outlier_rows)[-1])


def _fans(
    axes: list[Any], forecast: BaseForecast, bounds: Array, columns: Indices, level: str
) -> None:
    sample = forecast.analysis.sample
    labels, columns = sample.labels, columns[: len(axes)]
    start, shown = _origin(sample), max(_PAST_PER_STEP * forecast.steps, _LEAST_PAST)
    rows = np.arange(max(start + 1 - shown, 0), sample.nobs)
    known = blocks.load(blocks.take_columns(blocks.take_rows(sample.values, rows), columns))
    past, later = _times(forecast, rows)
    caption = "observation" if _by_rows(forecast) else time_caption(labels)
    later = np.append(past[start - rows[0]], later)  # where the fan opens
    for axis, column, values in zip(axes, columns, known.T, strict=False):
        mean, lower, upper = (
            np.append(values[start - rows[0]], x)
            for x in (forecast.mean[:, column], *bounds[:, column].T)
        )
        axis.plot(past, values, color="k", lw=1, label="data")
        axis.plot(later, mean, color="C0", label="forecast")
        axis.fill_between(later, lower, upper, color="C0", alpha=0.2, lw=0, label=level)
        axis.set(title=_title(sample, int(column)), xlabel=caption, ylabel=value_caption(labels))
        if past.dtype.kind == "M":
            date_ticks(axis.xaxis)
        elif not (later % 1).any():
            whole_ticks(axis.xaxis)
            axis.locator_params(axis="x", nbins=5)
    mark_events(axes, sample, past)
    if axes:
        axes[0].legend(fontsize="small")


def _last_row(sample: Sample) -> Array:
    return blocks.load(blocks.take_rows(sample.values, np.array([_origin(sample)])))[0]


def _curves(
    axes: list[Any], forecast: BaseForecast, bounds: Array, grid: Array, level: str
) -> None:
    """The first and the last forecast curve; then the same less the last observed one."""
    sample, order = forecast.analysis.sample, np.argsort(grid)
    last, date = _last_row(sample), literal(sample.labels.row_name(_origin(sample)))
    titles = f"Forecasts with {level}s", f"Change from {date}"
    for axis, origin, title in zip(axes, (0 * last, last), titles, strict=False):
        axis.plot(grid[order], (last - origin)[order], color="k", lw=1, label=f"{date} (data)")
        for step, color in zip(spread_out(forecast.steps, 2), ("C1", "C0"), strict=False):
            label = literal(forecast.labels.row_name(int(step)))
            lower, upper = (bounds[step] - origin[:, None])[order].T
            axis.plot(grid[order], (forecast.mean[step] - origin)[order], color=color, label=label)
            axis.fill_between(grid[order], lower, upper, color=color, alpha=0.2, lw=0)
        axis.set(title=title, xlabel=column_caption(sample), ylabel=value_caption(sample.labels))
    axes[0].legend(fontsize="small")


def _maps(
    fig: "Figure", axes: list[Any], forecast: BaseForecast, bounds: Array, level: str
) -> None:
    sample, labels, mean = forecast.analysis.sample, forecast.labels, forecast.mean[-1]
    layers = {
        f"Forecast for {labels.row_name(forecast.steps - 1)}": mean,
        f"Change from {sample.labels.row_name(_origin(sample))}": mean - _last_row(sample),
        f"Half-width of the {level}": bounds[-1, :, 1] - mean,
    }
    maps = labels.over_columns(np.column_stack(list(layers.values())), "layer", "maps")
    down, across = labels.dims[:: -1 if labels.dims[0].lower().startswith(("lon", "x")) else 1]
    numeric = all(maps[dim].dtype.kind in "fiu" for dim in labels.dims)
    maps = (maps.sortby([down, across]) if numeric else maps).transpose(..., down, across)
    x, y = (maps[d].values if numeric else np.arange(maps.sizes[d]) for d in (across, down))
    limit = np.nanmax(abs(maps.values[1]))
    centred = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    styles: list[dict[str, Any]] = [{}, centred, {"cmap": "magma_r"}]
    for axis, title, values, style in zip(axes, layers, maps.values, styles, strict=False):
        mesh = axis.pcolormesh(x, y, values, shading="nearest", rasterized=True, **style)
        axis.set(title=literal(title), xlabel=literal(across), ylabel=literal(down))
        axis.set_facecolor("0.75")
        fig.colorbar(mesh, ax=axis)


def _positions(columns: Any, labels: Labels) -> Indices:
    wanted = [columns] if isinstance(columns, tuple) or np.ndim(columns) == 0 else list(columns)
    places = {label: place for place, label in enumerate(labels.columns)}
    if any(label not in places for label in wanted):
        # It may be rounded, as a summary shows it; or a number, where a file's header gave text.
        places = {shown_label(labels, place): place for place in places.values()} | places
        wanted = [str(x) if x not in places and str(x) in places else x for x in wanted]
    for label in wanted or [columns]:
        if not wanted or label not in places:
            raise ValueError(
                f"columns must be labels of the series in use; got {label!r}.{hint(label, places)}"
            )
    return np.array([places[label] for label in wanted])


def plot_forecast(
    forecast: BaseForecast, columns: Any, alpha: float, ax: Any, fig: Any
) -> "Figure":
    """Curves on a grid, maps for two dimensions, and otherwise a fan for each series."""
    sample, bounds = forecast.analysis.sample, intervals(forecast, alpha)[0]
    labels, grid, level = sample.labels, sample.space.grid, f"{percent(1 - alpha)} interval"
    if columns is None and len(labels.dims) == 2:
        fig, axes = panels(ax, fig, 3, 3, (4.6, 3.2))
        _maps(fig, axes, forecast, bounds, level)
    elif columns is None and grid is not None:
        fig, axes = panels(ax, fig, 6, 2, (5.2, 2.9))
        _curves(axes[:2], forecast, bounds, grid, level)
        _fans(axes[2:], forecast, bounds, np.argsort(grid)[spread_out(len(grid), 4)], level)
        for unused in axes[2 + len(grid) :] * (ax is None):
            unused.remove()
    else:
        every = spread_out(sample.neqs, _MOST_PANELS)
        chosen = every if columns is None else _positions(columns, labels)
        fig, axes = panels(ax, fig, len(chosen), 2 if len(chosen) == 4 else 3, (4, 2.7))
        _fans(axes, forecast, bounds, chosen, level)
        if columns is None and ax is None and len(chosen) < sample.neqs:
            fig.suptitle(f"{len(chosen)} of {sample.neqs:,} series, evenly spread")
    return fig
