"""Plots across the columns: loadings, and the data themselves."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import require
from ..._typing import Array, Indices
from ...core import blocks
from ...data.sample import Sample
from ..common.canvas import (
    column_caption,
    column_positions,
    column_titles,
    date_ticks,
    mark_events,
    panels,
    time_axis,
    time_caption,
    value_caption,
    zero_line,
)
from ..common.wording import percent
from .patterns import draw_curve, draw_map, form, name_bars

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 60
_MOST_PANELS = 12
_MOST_CELLS = {"heatmap": 1000, "surface": 120}  # along each axis; larger data are thinned
_MOST_NAMES = 40
_MOST_CURVES = 300


def _curves(axis: Any, values: Any, bands: Any, sample: Sample) -> None:
    for j, column in enumerate(values.T):
        bounds = None if bands is None else bands[:, j]
        dashes = ("-", "--", ":")[j // 10 % 3]  # the colours repeat after ten
        draw_curve(axis, column, sample, bounds, label=f"trend {j + 1}", ls=dashes)
    zero_line(axis)
    axis.set_title("Loadings")
    axis.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def _bars(axes: list[Any], values: Any, bands: Any, sample: Sample) -> None:
    """One trend in each axes; or all in one, side by side."""
    count = values.shape[1] if len(axes) == 1 else 1
    rows = np.arange(len(values))
    for i, axis in enumerate(axes):
        for j in range(i, i + count):
            offset = 0.8 * ((j - i + 0.5) / count - 0.5)
            axis.barh(
                rows + offset, values[:, j], 0.8 / count, color=f"C{j}", label=f"trend {j + 1}"
            )
            if bands is not None:
                axis.hlines(rows + offset, *bands[:, j].T, color="k", lw=1.2)
        place = axis.get_subplotspec()
        name_bars(axis, sample, place is None or place.is_first_col())
        axis.set_title(f"Loadings of trend {i + 1}" if count == 1 else "Loadings")
        if count > 1:
            axis.legend(fontsize="small")


def _maps(axes: list[Any], values: Any, bands: Any, sample: Sample) -> None:
    for j, axis in enumerate(axes):
        unsure = None if bands is None else (bands[:, j, 0] <= 0) & (bands[:, j, 1] >= 0)
        draw_map(axis, values[:, j], sample, unsure)
        axis.set_title(f"Loadings of trend {j + 1}")


def blank(text: str, ax: Any, fig: Any) -> "Figure":
    """A figure that says why there is nothing to draw."""
    fig, (axis,) = panels(ax, fig, 1, 1, (6, 2))
    axis.text(0.5, 0.5, text, ha="center", transform=axis.transAxes)
    axis.set_axis_off()
    return fig


def plot_loadings(
    values: Array, bounds: Array | None, alpha: float | None, sample: Sample, ax: Any, fig: Any
) -> "Figure":
    """Curves on a grid, maps for two dimensions, bars for a few series; with any ``bounds``."""
    count = values.shape[1]
    if not count:
        return blank("No common trend, so no loadings", ax, fig)
    shown, how, caption = (
        min(count, _MOST_PANELS),
        form(sample, _MOST_BARS),
        "{} pointwise intervals",
    )
    if how == "map":
        fig, axes = panels(ax, fig, shown, 3, (5, 3.2))
        _maps(axes, values, bounds, sample)
        caption = "crosses: {} interval holds 0"
    elif how == "curve":
        fig, axes = panels(ax, fig, 1, 1, (8, 4))
        _curves(axes[0], values, bounds, sample)
    else:
        size = 3.2 if shown > 1 else 5, 1.2 + 0.16 * len(values)
        fig, axes = panels(ax, fig, shown, 5, size)
        _bars(axes, values, bounds, sample)
    if alpha is not None:
        caption = caption.format(percent(1 - alpha))
        for axis in axes:
            axis.set_title(f"{axis.get_title()}\n({caption})", fontsize="medium")
    return fig


def _thinned(sample: Sample, most_rows: int, most_columns: int) -> tuple[Indices, Indices, Array]:
    """Evenly spread rows and columns, the latter in the order of the grid, and their values."""
    rows, columns = (
        np.linspace(0, size - 1, min(size, most)).round().astype(np.intp)
        for size, most in zip(sample.values.shape, (most_rows, most_columns), strict=True)
    )
    columns = np.argsort(column_positions(sample))[columns]
    return rows, columns, blocks.load(blocks.take_columns(sample.values, columns)[rows, :])


def _comparable(values: Array, sample: Sample) -> tuple[Array, str]:
    """Curves and fields as they are; other series, whose units may differ, as z-scores."""
    if sample.space.grid is not None or sample.labels.is_field:
        return values, value_caption(sample.labels)
    spread = values.std(axis=0)
    return (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1), "z-score"


def plot_rainbow(sample: Sample, ax: Any, fig: Any) -> "Figure":
    """One line for each date, coloured from the first to the last."""
    labels = sample.labels
    if len(labels.dims) > 1 or sample.neqs == 1:
        got = "a single series" if sample.neqs == 1 else f"a field over {labels.dims}"
        raise ValueError(
            f"A rainbow plot draws each date as a curve, but the data are {got}. "
            "Use plot() or plot_data()."
        )
    fig, (axis,) = panels(ax, fig, 1, 1, (7.5, 4.5))
    from matplotlib import collections, dates

    rows, columns, values = _thinned(sample, _MOST_CURVES, _MOST_CELLS["heatmap"])
    across, unit = column_positions(sample)[columns], value_caption(labels)
    if form(sample, _MOST_NAMES) == "bars":
        across, (values, unit) = columns.astype(float), _comparable(values, sample)
        names = column_titles(labels)
        axis.set_xticks(across, names, fontsize="small", rotation=90 * (sample.neqs > 6))
    else:
        axis.set_xlabel(column_caption(sample))
    time = time_axis(labels.time, sample.nobs)[rows]
    dated = time.dtype.kind == "M"
    lines = collections.LineCollection(
        [np.column_stack([across, row]) for row in values],
        array=dates.date2num(time) if dated else time,
        cmap="turbo",
        linewidths=0.9 if len(rows) <= 100 else 0.6,
    )
    axis.add_collection(lines)
    axis.margins(x=0)
    axis.autoscale_view()
    axis.set_ylabel(unit)
    if len(rows) < sample.nobs:
        axis.set_title(f"{len(rows)} of {sample.nobs:,} rows, evenly spread", fontsize="medium")
    bar = axis.figure.colorbar(lines, ax=axis, label=time_caption(labels))
    if dated:
        date_ticks(bar.ax.yaxis)
    return fig


def plot_data(sample: Sample, kind: str, ax: Any, fig: Any) -> "Figure":
    """The data over time and columns."""
    require("matplotlib", "plot", "Plotting")
    from matplotlib import dates

    grid, labels = sample.space.grid, sample.labels
    rows, columns, values = _thinned(sample, _MOST_CELLS[kind], _MOST_CELLS[kind])
    values, unit = _comparable(values, sample)
    time, across = time_axis(labels.time, sample.nobs)[rows], column_positions(sample)[columns]
    named = grid is None and len(labels.dims) == 1 and sample.neqs <= _MOST_NAMES
    across = columns.astype(float) if named else across

    if kind == "heatmap":
        fig, (axis,) = panels(ax, fig, 1, 1, (9, max(4, 0.17 * sample.neqs * named)))
        mesh = axis.pcolormesh(time, across, values.T, shading="nearest", rasterized=True)
        fig.colorbar(mesh, ax=axis, label=unit)
        mark_events([axis], sample, shade=0)  # a tint would misstate the values
        if time.dtype.kind == "M":
            date_ticks(axis.xaxis)
    else:
        fig, (axis,) = panels(ax, fig, 1, 1, (8, 6), projection="3d")
        if axis.name != "3d":
            raise ValueError("A surface needs 3-D axes: fig.add_subplot(projection='3d').")
        dated = time.dtype.kind == "M"
        x, y = np.meshgrid(dates.date2num(time) if dated else time, across)
        axis.plot_surface(
            x, y, values.T, cmap="viridis", rcount=len(across), ccount=len(time), lw=0
        )
        axis.set_zlabel(unit)
        if dated:
            axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=8))
            axis.xaxis.set_major_formatter(dates.AutoDateFormatter(locator))
    if named and (kind == "heatmap" or sample.neqs <= 12):
        axis.set_yticks(columns, column_titles(labels), fontsize="small")
        axis.invert_yaxis()
    else:
        axis.set_ylabel(column_caption(sample))
    axis.set(title="Data", xlabel=time_caption(labels))
    return fig
