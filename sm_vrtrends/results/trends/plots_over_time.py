"""Plots of series over time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Array
from ...data.intake.labels import Labels
from ...data.sample import Sample
from ..common.canvas import (
    blanked,
    date_ticks,
    mark_events,
    panels,
    time_axis,
    time_caption,
    zero_line,
)
from ..common.wording import share

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12


def draw_path(axis: Any, values: Array, labels: Labels, **style: Any) -> None:
    """One series that moves around zero."""
    time = time_axis(labels.time, len(values))
    axis.plot(time, values, lw=1.2 if len(values) < 500 else 0.8, **style)
    zero_line(axis)
    axis.margins(x=0)
    axis.set_xlabel(time_caption(labels))
    if time.dtype.kind == "M":
        date_ticks(axis.xaxis)


def _together(axis: Any, series: Array, labels: Labels, title: str) -> None:
    for j, column in enumerate(series.T, 1):
        draw_path(axis, column, labels, label=str(j))
    axis.set_title(title, fontsize="medium")
    columns = -(-series.shape[1] // 10)
    axis.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)


def plot_trends(
    trends: Array, shares: Array, stationary: Array, sample: Sample, ax: Any, fig: Any
) -> "Figure":
    """Each trend on its own scale, and last the stationary scores."""
    count, labels = trends.shape[1], sample.labels
    trends, stationary = blanked(trends, sample), blanked(stationary, sample)
    shown = min(count, _MOST_PANELS)
    wanted = max(shown + bool(stationary.shape[1]), 1)
    columns = 1 if wanted <= 5 else 2
    fig, axes = panels(ax, fig, wanted, columns, (9 if columns == 1 else 5.5, 1.9))
    mark_events(axes, sample)
    if shown > 1 and len(axes) < wanted and len(axes) < max(shown, 3):
        # In their own units, all but the first would look flat.
        scaled = trends / np.sqrt(np.nanmean(trends**2, axis=0))
        _together(axes[0], scaled, labels, "Common trends, each scaled to unit variance")
        shown = 1
    else:
        for j, axis in enumerate(axes[:shown]):
            draw_path(axis, trends[:, j], labels, color=f"C{j}")
            name = f"Trend {j + 1}" + f" of {count}" * (count > shown)
            title = f"{name}: {share(shares[j])}" + " of the detrended variance" * (j == 0)
            axis.set_title(title, fontsize="medium")
    if len(axes) > shown and stationary.shape[1]:
        _together(axes[shown], stationary, labels, "Largest stationary scores")
    for axis in axes[:-columns] if ax is None else ():
        axis.set_xlabel("")
    return fig
