"""One number for each column of the data, drawn as a curve, as bars or as a map."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from ..._typing import Array
from ...data.sample import Sample
from ..common.canvas import (
    caption,
    column_caption,
    column_positions,
    column_titles,
    literal,
    zero_line,
)

_MOST_NAMES = 25  # along one axis of a map
_MOST_MARKS = 50  # along each axis of a map
_MOST_DOTS = 20  # a curve of so few points shows them

Form = Literal["curve", "bars", "map"]


def form(sample: Sample, most_bars: int) -> Form:
    """What suits the data."""
    if len(sample.labels.dims) == 2:
        return "map"
    named = sample.space.grid is None and not sample.labels.is_field
    return "bars" if named and sample.neqs <= most_bars else "curve"


def draw_curve(
    axis: Any, values: Array, sample: Sample, bounds: Array | None = None, **style: Any
) -> None:
    """A line over the grid, with any p x 2 ``bounds`` shaded."""
    positions = column_positions(sample)
    order = np.argsort(positions)
    marker = "." if len(values) <= _MOST_DOTS else ""
    (line,) = axis.plot(positions[order], values[order], marker=marker, **style)
    if bounds is not None:
        colour = line.get_color()
        axis.fill_between(positions[order], *bounds[order].T, color=colour, alpha=0.25, lw=0)
    axis.set_xlabel(column_caption(sample))
    if (positions % 1 == 0).all():
        axis.locator_params(axis="x", integer=True)


def name_bars(axis: Any, sample: Sample, named: bool = True) -> None:
    """Give horizontal bars the series' names, from the top down."""
    names = column_titles(sample.labels) if named else [""] * sample.neqs
    axis.set_yticks(range(len(names)), names, fontsize="small")
    axis.set_ylim(len(names) - 0.5, -0.5)
    axis.axvline(0, color="0.5", lw=0.5)


def _map_axis(axis: Any, index: pd.Index) -> tuple[Array, Any]:
    """Ascending positions along one side of a map, and the order that gives them."""
    if index.dtype.kind in "fiu":
        order = np.argsort(index.to_numpy())
        return index.to_numpy()[order], order
    positions = np.arange(len(index), dtype=float)
    if len(index) <= _MOST_NAMES:
        turn = 90 * (axis.axis_name == "x")
        axis.set_ticks(positions, map(literal, index), fontsize="small", rotation=turn)
    return positions, np.arange(len(index))


def draw_map(
    axis: Any, values: Array, sample: Sample, marked: Any = None, *, signed: bool = True
) -> Any:
    """A field, with crosses where ``marked``; it returns the colour bar."""
    labels = sample.labels
    rows, columns = labels.dims
    cells = np.column_stack([values, np.zeros(len(values)) if marked is None else marked])
    cells = labels.over_columns(cells, "layer", "map").values
    if str(rows).lower().startswith(("lon", "x")):
        rows, columns, cells = columns, rows, cells.swapaxes(0, 1)
    x, across = _map_axis(axis.xaxis, labels.index(columns))
    y, down = _map_axis(axis.yaxis, labels.index(rows))
    cells, limit = cells[down][:, across], abs(values).max()
    colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit} if signed else {}
    mesh = axis.pcolormesh(x, y, cells[..., 0], shading="nearest", rasterized=True, **colours)
    if marked is not None:
        tall, wide = (-(-size // _MOST_MARKS) for size in cells.shape[:2])
        row, column = np.nonzero(cells[::tall, ::wide, 1] == 1)
        axis.plot(x[column * wide], y[row * tall], "x", color="0.25", ms=2.5, mew=0.6)
    axis.set(xlabel=caption(labels, columns), ylabel=caption(labels, rows), facecolor="0.75")
    return axis.figure.colorbar(mesh, ax=axis)


def draw_pattern(
    axis: Any, values: Array, sample: Sample, how: Form, colour: str, unit: str, signed: bool = True
) -> None:
    """Values in any form. Zero is in view if they are ``signed``, as loadings are."""
    if how == "map":
        draw_map(axis, values, sample, signed=signed).set_label(unit)
    elif how == "bars":
        axis.barh(np.arange(len(values)), values, 0.7, color=colour)
        name_bars(axis, sample)
        axis.set_xlabel(unit)
        axis.locator_params(axis="x", nbins=3)
    else:
        draw_curve(axis, values, sample, color=colour)
        axis.set_ylabel(unit)
        if signed:
            zero_line(axis)
