"""Plots of a count: the criteria that it minimises, and its course over windows."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...data.detrending.events import Event
from ..common.canvas import SMALLEST_P, draw_events, panels, time_axis, whole_ticks

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure


def plot_criteria(criteria: pd.DataFrame, n_trends: int, ax: Any, fig: Any) -> "Figure":
    """Each criterion by count, with a ring at its minimum."""
    fig, (axis,) = panels(ax, fig, 1, 1, (6, 4))
    for name, values in criteria.items():
        (line,) = axis.plot(values, ".-", label=f"{str(name).upper()}: {values.idxmin()}")
        axis.plot(values.idxmin(), values.min(), "o", ms=14, mfc="none", color=line.get_color())
    axis.set(yscale="log", xlabel="trends", ylabel="criterion", title=f"Estimate: {n_trends}")
    whole_ticks(axis.xaxis)
    axis.legend(fontsize="small")
    return fig


def _events(dataset: "xr.Dataset") -> list[Event]:
    """The given events, placed by the numbers of the windows that take them in."""
    if "new_outlier" not in dataset:
        return []
    runs = np.flatnonzero(np.diff(dataset["new_outlier"].values, prepend=0, append=0))
    outliers = [Event("outlier", first, stop - 1) for first, stop in runs.reshape(-1, 2)]
    return outliers + [Event("level", i, i) for i in np.flatnonzero(dataset["new_break"]).tolist()]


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
    draw_events(axes, _events(dataset), np.arange(len(time)), time)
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
