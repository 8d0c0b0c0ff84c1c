"""A screen's p-values against chance, and its best spreads."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ...inference.screen.holdout_spreads import combine
from ...inference.screen.record import Screening
from ...inference.screen.settings import NOUNS
from ..common.canvas import literal, panels, time_axis
from ..common.wording import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SMALLEST = 1e-14  # smaller p-values are drawn at the top edge


def _against_chance(ax: Any, record: Screening) -> None:
    count, total = len(record.pvalues), record.n_subsets
    # On logarithmic axes, all but the first ranks lie on top of each other.
    rows = np.union1d(np.arange(min(count, 500)), np.geomspace(1, count, 500).round() - 1)
    rows = rows.astype(int)
    found, marked = rows < record.n_discoveries, record.marks[rows] > 0
    kinds = {
        "discovery": (found & ~marked, "C0", "o"),
        "marked discovery": (found & marked, "C1", "x"),
        "not significant": (~found, "0.55", "."),
    }
    for label, (chosen, color, marker) in kinds.items():
        if chosen.any():
            pvalues = np.maximum(record.pvalues[rows[chosen]], _SMALLEST)
            ax.plot(rows[chosen] + 1, pvalues, marker, color=color, markersize=4, label=label)
    ends = np.array([1, max(count, 2)])
    ax.plot(ends, ends / (total + 1), color="k", linewidth=0.8, label="chance")
    label = f"false discovery rate {percent(record.signif)}"
    ax.plot(ends, record.signif * ends / total, "--", color="C3", linewidth=0.8, label=label)
    ax.set(xscale="log", yscale="log", xlabel="rank", ylabel="p-value (at least 1e-14)")
    ax.set_title(f"{total:,} {NOUNS[record.members.shape[1]]}s", fontsize="medium")
    ax.invert_yaxis()
    ax.legend(fontsize="x-small", frameon=False)


def plot_screen(record: Screening, n_spreads: int, ax: Any, fig: Any) -> "Figure":
    """The sorted p-values, then the first spreads that have no mark."""
    rows = np.flatnonzero(record.marks == 0)[:n_spreads]
    figure, axes = panels(ax, fig, 1 + len(rows), 2, (5.0, 3.2))
    _against_chance(axes[0], record)
    if len(axes) == 1:
        return figure
    from matplotlib.dates import ConciseDateFormatter

    labels = record.analysis.sample.labels
    spreads = record.spreads(rows)
    time = time_axis(labels.time, len(spreads))
    holdout, split = record.holdout, len(spreads)
    if holdout is not None:
        later = combine(holdout.deviations, record.members[rows], record.vectors[rows])
        spreads = np.vstack([spreads, later])
        earlier = pd.RangeIndex(split) if labels.time is None else labels.time
        time = time_axis(earlier.append(holdout.labels.time), len(spreads))
    for axis, row, spread in zip(axes[1:], rows, spreads.T, strict=False):
        found = row < record.n_discoveries
        axis.plot(time, spread, color="C0" if found else "0.55", linewidth=0.7)
        axis.axhline(0, color="k", linewidth=0.6)
        names = ", ".join(map(literal, labels.columns[record.members[row]]))
        life = f"half-life {record.half_lives[row]:.1f} {record.analysis.sample.row_period}s"
        axis.set_title(f"{names}: {life if found else 'not significant'}", fontsize="medium")
        if holdout is not None:
            pvalue = holdout.pvalues[row]
            verdict = "held" if pvalue <= record.signif else "did not hold"
            label = f"holdout: {'not tested' if np.isnan(pvalue) else verdict}"
            axis.axvspan(time[split], time[-1], color="0.92", zorder=0)
            axis.axvline(time[split], color="C3", linestyle="--", linewidth=0.8, label=label)
            axis.legend(fontsize="x-small", loc="upper left")
        axis.set_ylabel("spread")
        if time.dtype.kind == "M":  # full dates run into each other in a panel this narrow
            axis.xaxis.set_major_formatter(ConciseDateFormatter(axis.xaxis.get_major_locator()))
        axis.tick_params("x", labelsize="small")
    return figure
