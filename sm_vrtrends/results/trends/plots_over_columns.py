"""Plots across the columns: loadings, and the data themselves."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import require
from ...core import blocks
from ...data.sample import Sample
from ..common.canvas import literal, panels, time_axis
from ..common.wording import percent

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

_MOST_BARS = 60
_MOST_PANELS = 12
_MOST_CELLS = {"heatmap": 1000, "surface": 120}  # along each axis; larger data are thinned
_MOST_NAMES = 40
_MOST_MARKS = 50  # along each axis of a map


def _curves(axis: Any, values: Any, bands: Any, sample: Sample) -> None:
    grid = np.arange(len(values)) if sample.space.grid is None else sample.space.grid
    order = np.argsort(grid)
    for j, column in enumerate(values.T, 1):
        (line,) = axis.plot(grid[order], column[order], label=f"trend {j}")
        if bands is not None:
            lower, upper = bands[order, j - 1].T
            axis.fill_between(grid[order], lower, upper, color=line.get_color(), alpha=0.25, lw=0)
    axis.axhline(0, color="0.7", lw=0.5, zorder=0)
    axis.set(title="Loadings", xlabel=_column_axis(sample))
    axis.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))


def _column_axis(sample: Sample) -> str:
    name = sample.labels.columns.name
    return literal(name) if name else "column" if sample.space.grid is None else "grid"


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
        names = [literal(label) for label in sample.labels.columns]
        axis.set_yticks(
            rows,
            names
            if axis.get_subplotspec() is None or axis.get_subplotspec().is_first_col()
            else [""] * len(rows),
            fontsize="small",
        )
        axis.axvline(0, color="0.5", lw=0.5)
        axis.set(
            ylim=(len(rows) - 0.5, -0.5),
            title=f"Loadings of trend {i + 1}" if count == 1 else "Loadings",
        )
        if count > 1:
            axis.legend(fontsize="small")


def _maps(fig: "Figure", axes: list[Any], loadings: "xr.DataArray", bands: Any) -> None:
    rows, columns, trend = loadings.dims
    if str(rows).lower().startswith(("lon", "x")):
        rows, columns = columns, rows
    unsure = False if bands is None else (bands.values[..., 0] <= 0) & (bands.values[..., 1] >= 0)
    both = loadings, loadings.copy(data=np.broadcast_to(unsure, loadings.shape))
    loadings, marked = (array.transpose(rows, columns, trend) for array in both)
    numeric = all(loadings[dim].dtype.kind in "fiu" for dim in (rows, columns))
    if numeric:
        loadings, marked = loadings.sortby([rows, columns]), marked.sortby([rows, columns])
    x, y = (
        loadings[d].values if numeric else np.arange(loadings.sizes[d]) for d in (columns, rows)
    )
    for j, axis in enumerate(axes):
        values = loadings.values[..., j]
        limit = np.nanmax(abs(values))
        mesh = axis.pcolormesh(
            x, y, values, cmap="RdBu_r", vmin=-limit, vmax=limit, shading="nearest", rasterized=True
        )
        if bands is not None:
            down, across = (-(-size // _MOST_MARKS) for size in values.shape)
            row, column = np.nonzero(marked.values[::down, ::across, j])
            axis.plot(x[column * across], y[row * down], "x", color="0.25", ms=2.5, mew=0.6)
        axis.set(
            title=f"Loadings of trend {j + 1}",
            xlabel=literal(columns),
            ylabel=literal(rows),
            facecolor="0.75",
        )
        fig.colorbar(mesh, ax=axis)


def blank(text: str, ax: Any, fig: Any) -> "Figure":
    """A figure that says why there is nothing to draw."""
    fig, (axis,) = panels(ax, fig, 1, 1, (6, 2))
    axis.text(0.5, 0.5, text, ha="center", transform=axis.transAxes)
    axis.set_axis_off()
    return fig


def plot_loadings(
    loadings: "xr.DataArray", bands: "xr.DataArray | None", sample: Sample, ax: Any, fig: Any
) -> "Figure":
    """Curves on a grid, maps for two dimensions, bars for a few series; with any ``bands``."""
    count = loadings.shape[-1]
    if not count:
        return blank("No common trend, so no loadings", ax, fig)
    shown, values = min(count, _MOST_PANELS), loadings.values.reshape(-1, count)
    bounds = None if bands is None else bands.values.reshape(-1, count, 2)
    caption = "{} pointwise intervals"
    if loadings.ndim == 3:
        fig, axes = panels(ax, fig, shown, 3, (5, 3.2))
        _maps(fig, axes, loadings, bands)
        caption = "crosses: {} interval holds 0"
    elif sample.space.grid is not None or len(values) > _MOST_BARS or sample.labels.is_field:
        fig, axes = panels(ax, fig, 1, 1, (8, 4))
        _curves(axes[0], values, bounds, sample)
    else:
        size = 3.2 if shown > 1 else 5, 1.2 + 0.16 * len(values)
        fig, axes = panels(ax, fig, shown, 5, size)
        _bars(axes, values, bounds, sample)
    if bands is not None:
        caption = caption.format(percent(1 - bands.attrs["alpha"]))
        for axis in axes:
            axis.set_title(f"{axis.get_title()}\n({caption})", fontsize="medium")
    return fig


def plot_data(sample: Sample, kind: str, ax: Any, fig: Any) -> "Figure":
    """Curves as they are; other series, whose units may differ, as z-scores."""
    require("matplotlib", "plot", "Plotting")
    from matplotlib import dates

    grid, labels = sample.space.grid, sample.labels
    rows, columns = (np.arange(0, n, -(-n // _MOST_CELLS[kind])) for n in sample.values.shape)
    if grid is not None:
        columns = columns[np.argsort(grid[columns])]
    values = blocks.load(blocks.take_columns(sample.values, columns)[rows, :])
    unit = "value"
    if grid is None and not labels.is_field:
        spread = values.std(axis=0)
        values, unit = (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1), "z-score"
    time = time_axis(labels.time, sample.nobs)[rows]
    across = columns if grid is None else grid[columns]
    named = grid is None and len(labels.dims) == 1 and sample.neqs <= _MOST_NAMES

    if kind == "heatmap":
        fig, (axis,) = panels(ax, fig, 1, 1, (9, max(4, 0.17 * sample.neqs * named)))
        mesh = axis.pcolormesh(time, across, values.T, shading="nearest", rasterized=True)
        fig.colorbar(mesh, ax=axis, label=unit)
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
            axis.xaxis.set_major_locator(locator := dates.AutoDateLocator(minticks=3, maxticks=6))
            axis.xaxis.set_major_formatter(dates.AutoDateFormatter(locator))
    if named and (kind == "heatmap" or sample.neqs <= 12):
        axis.set_yticks(columns, [literal(label) for label in labels.columns], fontsize="small")
        axis.invert_yaxis()
    else:
        axis.set_ylabel(_column_axis(sample))
    axis.set_title("Data")
    return fig
