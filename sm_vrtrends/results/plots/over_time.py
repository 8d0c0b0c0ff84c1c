"""Plots of series over time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Array
from ...data.intake.labels import Labels
from .canvas import SMALLEST_P, panels, time_axis, whole_ticks

if TYPE_CHECKING:
    import xarray as xr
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


def plot_rolling(dataset: "xr.Dataset", ax: Any = None, fig: Any = None) -> "Figure":
    """Plot the result of :func:`rolling_trends`: the estimate, and the p-values by null.

    Parameters
    ----------
    dataset : xarray.Dataset
        From :func:`rolling_trends`.
    ax : Axes or sequence of Axes, optional
        Where to draw. One axes gets the estimate alone.
    fig : Figure, optional
        A figure to add the axes to.

    Returns
    -------
    matplotlib.figure.Figure

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> y = vrt.simulation.cointegrated_var(1000, 3, rng=0).data
    >>> len(vrt.plot_rolling(vrt.rolling_trends(y, 800, step=50)).axes)
    2
    """
    if not {"n_trends", "signif"} <= set(getattr(dataset, "data_vars", ())):
        raise ValueError("plot_rolling needs the Dataset that rolling_trends returns.")
    tested = "pvalue" in dataset.data_vars  # method="ipc" tests nothing
    fig, axes = panels(ax, fig, 1 + tested, 1, (9, 3))
    counts = dataset["n_trends"]
    time = time_axis(dataset.indexes[counts.dims[0]], len(counts))
    kind = "expanding from" if dataset.attrs["expanding"] else "of"
    axes[0].plot(time, counts, ".-", drawstyle="steps-mid", ms=3)
    axes[0].set(title=f"Trends in windows {kind} {dataset.attrs['window']} rows", ylabel="estimate")
    axes[0].set_ylim(-0.3, int(counts.max()) + 0.7)
    whole_ticks(axes[0].yaxis)
    for axis in axes[1:]:
        # Nulls far from every estimate are always rejected, or never read.
        near = dataset["pvalue"].sel(null_trends=slice(int(counts.min()), int(counts.max()) + 1))
        for null in near["null_trends"].values:
            pvalues = np.maximum(near.sel(null_trends=null), SMALLEST_P)
            axis.plot(time, pvalues, lw=1, label=str(null))
        axis.plot(time, dataset["signif"], "k--", lw=1, label="level")
        axis.set(yscale="log", ylabel=f"{dataset.attrs['test']} p-value")
        axis.legend(title="null", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        axis.sharex(axes[0])
    axes[-1].set_xlabel("end of the window")
    return fig
