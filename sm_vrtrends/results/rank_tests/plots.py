"""Plots of tests and eigenvalues."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Array
from ...distributions.quantiles import LEVELS
from ...inference.rank_tests.rows import Row
from ...inference.rank_tests.table import RankTable
from ..common import wording
from ..common.canvas import SMALLEST_P, panels, whole_ticks

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_NULL = "trends under the null"
_MOST_ROWS, _MARGIN = 40, 10


def _near(table: RankTable, estimates: Sequence[int]) -> list[Row]:
    """All rows; of a long table, those from a little below the estimates to a little above."""
    low, high = min(estimates) - _MARGIN, max(estimates) + _MARGIN
    short = len(table.rows) <= _MOST_ROWS
    return [row for row in table.rows if short or low <= row.null_trends <= high]


def plot_tests(tables: Sequence[RankTable], ax: Any, fig: Any) -> "Figure":
    """Each table's deciding statistic and its critical values."""
    fig, axes = panels(ax, fig, max(len(tables), 1), 2, (5.5, 4))
    for axis, table in zip(axes, tables, strict=False):
        position, rows = table.decision.position, _near(table, [table.n_trends])
        nulls = np.array([row.null_trends for row in rows])
        statistics = np.array([row.statistics[position] for row in rows])
        levels = sorted({*LEVELS, table.decision.signif}, reverse=True)
        for level, shade in zip(levels, np.linspace(0.75, 0.3, len(levels)), strict=True):
            values = [row.critical_value(position, level) for row in rows]
            own = level == table.decision.signif
            style = {"color": "C3" if own else str(shade), "lw": 1.5 if own else 1}
            axis.plot(
                nulls, values, marker="_", label=f"{wording.percent(level)} critical value", **style
            )
        rejected = np.array([row.rejects(table.decision) for row in rows])
        for chosen, face, label in (
            (rejected, "C0", "rejected"),
            (~rejected, "white", "not rejected"),
        ):
            if chosen.any():
                axis.plot(
                    nulls[chosen], statistics[chosen], "oC0", mfc=face, label=f"statistic, {label}"
                )
        title = f"{table.name}: {table.n_trends} at {wording.percent(table.decision.signif)}"
        name, scale = wording.FUNCTIONAL_NAMES[table.decision.functional], "log"
        if table.test == "combined":  # its statistic can be negative
            name, scale = "combined", "linear"
        axis.set(yscale=scale, xlabel=_NULL, ylabel=f"{name} statistic", title=title)
        whole_ticks(axis.xaxis)
        axis.legend(fontsize="small")
    return fig


def plot_pvalues(tables: Mapping[str, RankTable], ax: Any, fig: Any) -> "Figure":
    """Several methods' p-values by null, with a ring at each estimate."""
    fig, (axis,) = panels(ax, fig, 1, 1, (8, 4.5))
    estimates = [table.n_trends for table in tables.values()]
    for (name, table), marker in zip(tables.items(), cycle("Do^vsx")):
        rows = _near(table, estimates)
        nulls = np.array([row.null_trends for row in rows])
        pvalues = np.maximum([row.pvalue(table.decision.position) for row in rows], SMALLEST_P)
        invalid = "projected" in name
        label = f"{name}{' (not valid)' * invalid}: {table.n_trends}"
        style = {"ls": ":", "alpha": 0.6} if invalid else {"ls": "--" if name == "up-down" else "-"}
        (line,) = axis.plot(nulls, pvalues, marker=marker, label=label, **style)
        stop = nulls == table.n_trends
        axis.plot(nulls[stop], pvalues[stop], "o", ms=14, mfc="none", color=line.get_color())
    axis.axhline(
        table.decision.signif,
        color="0.3",
        lw=1,
        label=f"{wording.percent(table.decision.signif)} level",
    )
    ylabel = f"p-value (smaller ones at {SMALLEST_P:g})"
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
