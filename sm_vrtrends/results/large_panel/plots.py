"""The plot of a large panel's canonical correlations."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._options import option
from ...inference.large_panel.no_cointegration import LargePanelTest
from ..common import wording
from ..common.canvas import panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_wachter(test: LargePanelTest, ax: Any, fig: Any) -> "Figure":
    """A histogram of the eigenvalues, with a tick at each, under their density."""
    fig, (axis,) = panels(ax, fig, 1, 1, (7, 4))
    values, (lower, upper) = test.eigenvalues, test.wachter.edges
    # The bins follow the density, so that an outlier does not widen them.
    width = (upper - lower) / max(round(1.5 * len(values) ** 0.5), 4)
    first, last = np.floor((values[[-1, 0]] - lower) / width)
    bins = lower + width * np.arange(first, last + 2)
    axis.hist(values, bins, density=True, color="C0", alpha=0.35, label="the data")
    axis.plot(values, np.zeros_like(values), "|C0", ms=12, clip_on=False)
    points = lower + (upper - lower) * np.sin(np.linspace(0, np.pi / 2, 300)) ** 2
    axis.plot(points, test.wachter.density(points), "C3", label="Wachter's density")
    pvalue = wording.probability(test.law.pvalue(test.statistic))
    title = f"H0: no cointegration, {option('k_ar_diff', test.lags)}: p-value {pvalue}"
    axis.set(xlabel="squared canonical correlation", ylabel="density", title=title, xlim=(0, None))
    axis.legend(fontsize="small")
    return fig
