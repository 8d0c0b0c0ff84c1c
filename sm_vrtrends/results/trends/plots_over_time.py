"""Plots of series over time."""

from typing import TYPE_CHECKING, Any

from ..._typing import Array
from ...data.intake.labels import Labels
from ..common.canvas import panels, time_axis

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_trends(trends: Array, stationary: Array, labels: Labels, ax: Any, fig: Any) -> "Figure":
    """The trends above the stationary scores."""
    groups = [(trends, "Common trends"), (stationary, "Largest stationary scores")]
    groups = [group for group in groups if group[0].shape[1]]
    fig, axes = panels(ax, fig, max(len(groups), 1), 1, (9, 3))
    time = time_axis(labels.time, len(trends))
    for axis, (series, title) in zip(axes, groups, strict=False):
        for j, column in enumerate(series.T, 1):
            axis.plot(time, column, lw=1, label=str(j))
        axis.axhline(0, color="0.7", lw=0.5, zorder=0)
        axis.set_title(title)
        axis.margins(x=0)
        columns = -(-series.shape[1] // 10)
        axis.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), ncols=columns)
    return fig
