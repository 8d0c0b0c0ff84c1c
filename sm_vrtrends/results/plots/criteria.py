"""The plot of an estimator that minimises a criterion."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from .canvas import panels, whole_ticks

if TYPE_CHECKING:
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
