"""Plots of tests, eigenvalues and series over time."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Array
from ...data.intake.labels import Labels
from ...distributions.quantiles import LEVELS
from .. import wording
from .canvas import panels, time_axis, whole_ticks

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

    from ..rank_test import RankTestResults

_NULL = "trends under the null"
_SMALLEST_P = 1e-4


def plot_tests(tables: Sequence["RankTestResults"], ax: Any, fig: Any) -> "Figure":
    """Each table's deciding statistic, as a multiple of its critical value."""
    fig, axes = panels(ax, fig, max(len(tables), 1), 2, (5.5, 4))
    for axis, table in zip(axes, tables, strict=False):
        position, nulls = table._decision.position, table.null_trends
        statistics = np.array([row.statistics[position] for row in table._rows])
        levels = sorted({*LEVELS, table.signif}, reverse=True)
        for level, shade in zip(levels, np.linspace(0.75, 0.3, len(levels)), strict=True):
            values = [row.critical_value(position, level) for row in table._rows]
            own = level == table.signif
            style = {"color": "C3" if own else str(shade), "lw": 1.5 if own else 1}
            axis.plot(
                nulls, values, marker="_", label=f"{wording.percent(level)} critical value", **style
            )
        rejected = np.array([row.rejects(table._decision) for row in table._rows])
        for chosen, face, label in (
            (rejected, "C0", "rejected"),
            (~rejected, "white", "not rejected"),
        ):
            if chosen.any():
                axis.plot(
                    nulls[chosen], statistics[chosen], "oC0", mfc=face, label=f"statistic, {label}"
                )
        title = f"{table.name}: {table.n_trends} at {wording.percent(table.signif)}"
        ylabel = f"{wording.FUNCTIONAL_NAMES[table.functional]} statistic"
        axis.set(yscale="log", xlabel=_NULL, ylabel=ylabel, title=title)
        whole_ticks(axis.xaxis)
        axis.legend(fontsize="small")
    return fig


def plot_pvalues(tables: Mapping[str, "RankTestResults"], ax: Any, fig: Any) -> "Figure":
    """Several methods' p-values by null, with a ring at each estimate."""
    fig, (axis,) = panels(ax, fig, 1, 1, (8, 4.5))
    for (name, table), marker in zip(tables.items(), "o^vsx", strict=False):
        pvalues = np.maximum(
            [row.pvalue(table._decision.position) for row in table._rows], _SMALLEST_P
        )
        invalid = "projected" in name
        label = f"{name}{' (not valid)' * invalid}: {table.n_trends}"
        style = {"ls": ":", "alpha": 0.6} if invalid else {"ls": "--" if name == "up-down" else "-"}
        (line,) = axis.plot(table.null_trends, pvalues, marker=marker, label=label, **style)
        stop = table.null_trends == table.n_trends
        axis.plot(
            table.null_trends[stop], pvalues[stop], "o", ms=14, mfc="none", color=line.get_color()
        )
    axis.axhline(table.signif, color="0.3", lw=1, label=f"{wording.percent(table.signif)} level")
    ylabel = f"p-value (smaller ones at {_SMALLEST_P:g})"
    axis.set(
        yscale="log", xlabel=_NULL, ylabel=ylabel, title="Estimates: the highest null that stands"
    )
    whole_ticks(axis.xaxis)
    axis.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return fig


def plot_scree(
    variances: Array, ratios: Array, lrs_ratios: Array, n_trends: int, ax: Any, fig: Any
) -> "Figure":
    """The variance's eigenvalues, and the two ratio criteria."""
    fig, axes = panels(ax, fig, 3, 3, (4, 3.5))
    contents = (
        (variances, "Scree", r"$\kappa_j / T$", None),
        (ratios, "VR(2,1) ratios: largest wins", r"$\mu_{j+1} / \mu_j$", np.argmax),
        (lrs_ratios, "LRS ratios: smallest wins", r"$\kappa_{j+1} / \kappa_j$", np.argmin),
    )
    for axis, (values, title, ylabel, pick) in zip(axes, contents, strict=False):
        axis.plot(np.arange(1, len(values) + 1), values, "o-")
        if pick is None:
            axis.set_yscale("log")
        elif len(values):
            axis.plot(pick(values) + 1, values[pick(values)], "oC0", ms=14, mfc="none")
        axis.axvline(n_trends, color="C3", ls="--", lw=1, label=f"this fit: {n_trends}")
        axis.set(title=title, xlabel="$j$", ylabel=ylabel)
        whole_ticks(axis.xaxis)
    axes[0].legend(fontsize="small")
    return fig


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
    if not {"n_trends", "pvalue", "signif"} <= set(getattr(dataset, "data_vars", ())):
        raise ValueError("plot_rolling needs the Dataset that rolling_trends returns.")
    fig, axes = panels(ax, fig, 2, 1, (9, 3))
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
            pvalues = np.maximum(near.sel(null_trends=null), _SMALLEST_P)
            axis.plot(time, pvalues, lw=1, label=str(null))
        axis.plot(time, dataset["signif"], "k--", lw=1, label="level")
        axis.set(yscale="log", ylabel=f"{dataset.attrs['test']} p-value")
        axis.legend(title="null", fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
        axis.sharex(axes[0])
    axes[-1].set_xlabel("end of the window")
    return fig
