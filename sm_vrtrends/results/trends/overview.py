"""A fit in one figure: the mean and the drift, then each leading trend's loading and path."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..._checks import require
from ...data.sample import Sample
from ...inference.trends.loadings import Estimates
from ...inference.trends.sizes import Sizes, mean_and_drift
from ..common.canvas import blanked, literal, mark_events, value_caption
from ..common.wording import share
from .patterns import draw_pattern, form
from .plots_over_time import draw_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_BARS = 36
_DARK, _LIGHT = "0.25", "0.6"


class _Panel(NamedTuple):
    row: int
    columns: slice  # of three
    title: str
    draw: Callable[[Any], None]
    over_time: bool = False


def _draw_shares(axis: Any, sizes: Sizes, shown: int) -> None:
    count = len(sizes.trends)
    bars = [(f"trend {j + 1}", sizes.trends[j], f"C{j}") for j in range(min(shown, count))]
    if count > shown:
        name = f"trend {count}" if count == shown + 1 else f"trends {shown + 1} to {count}"
        bars.append((name, sizes.trends[shown:].sum(), _DARK))
    if sizes.stationary:
        bars.append(("stationary", sizes.stationary, _LIGHT))
    names, squares, colours = zip(*bars, strict=True)
    shares, rows = np.array(squares) / sizes.detrended, np.arange(len(names))
    # Matplotlib 3.8.0 takes any tuple of two for a colour and its opacity.
    drawn = axis.barh(rows, 100 * shares, 0.7, color=list(colours))
    axis.bar_label(drawn, [share(part) for part in shares], padding=3, fontsize="small")
    axis.set_yticks(rows, names, fontsize="small")
    axis.set(xlim=(0, 135 * shares.max()), ylim=(max(len(names), 3) - 0.5, -0.5), xticks=[])
    axis.spines["bottom"].set_visible(False)
    if sizes.deterministic:
        taken = share(sizes.deterministic / sizes.total)
        axis.set_xlabel(
            f"after deterministic terms that\ntake {taken} of all variance", fontsize="small"
        )


def _panels(estimates: Estimates, sample: Sample, most: int) -> list[_Panel]:
    """All panels, in reading order."""
    sizes, unit = estimates.sizes, value_caption(sample.labels)
    pattern = partial(draw_pattern, sample=sample, how=form(sample, _MOST_BARS))
    mean, drift = mean_and_drift(sample)
    title = "Mean" + " (not removed)" * (sample.terms.det_order < 0)
    draw = partial(pattern, values=mean, colour=_DARK, unit=unit, signed=False)
    found = [_Panel(0, slice(0, 1), title, draw)]
    if drift is not None:
        title = "Average drift" if sample.terms.det_order > 1 else "Drift"
        draw = partial(pattern, values=drift, colour=_DARK, unit="")
        found.append(_Panel(0, slice(1, 2), f"{title} per {literal(sample.period)}", draw))
    shown = min(estimates.n_trends, most)
    draw = partial(_draw_shares, sizes=sizes, shown=shown)
    found.append(_Panel(0, slice(len(found), 3), "Detrended variance", draw))

    if shown:
        loadings, paths = estimates.loadings, estimates.trends
        rows = [(f"Loading {j + 1}", f"Trend {j + 1}", f"C{j}") for j in range(shown)]
    else:
        largest = estimates.leading(1)
        loadings, paths = sample.space.vectors(largest), estimates.detrended_scores(largest)[0]
        rows = [("Loading", "No trend. Largest stationary component", _LIGHT)]
    for j, (left, right, colour) in enumerate(rows):
        draw = partial(pattern, values=loadings[:, j], colour=colour, unit="")
        found.append(_Panel(j + 1, slice(0, 1), left, draw))
        path = blanked(paths[:, j], sample)
        right += f": {share(min(float(np.nansum(path**2)) / sizes.detrended, 1.0))}"
        right += " of the detrended variance" * (j == 0)
        draw = partial(draw_path, values=path, labels=sample.labels, color=colour)
        found.append(_Panel(j + 1, slice(1, 3), right, draw, over_time=True))
    return found


def plot_overview(estimates: Estimates, sample: Sample, most: int, fig: Any) -> "Figure":
    """The figure, with at most ``most`` trends."""
    pyplot = require("matplotlib.pyplot", "plot", "Plotting")
    found = _panels(estimates, sample, most)
    rows, how = found[-1].row + 1, form(sample, _MOST_BARS)
    if fig is None:
        height = max(1.9, 0.8 + 0.15 * sample.neqs) if how == "bars" else 2.0
        size = 11 if how == "map" else 9, height * rows + 0.3
        fig = pyplot.figure(figsize=size, layout="constrained")
    grid, paths = fig.add_gridspec(rows, 3), []
    for panel in found:
        axis = fig.add_subplot(grid[panel.row, panel.columns])
        panel.draw(axis)
        axis.set_title(panel.title, fontsize="medium")
        axis.spines[["top", "right"]].set_visible(False)
        if 0 < panel.row < rows - 1:
            axis.set_xlabel("")
        if panel.over_time:
            paths.append(axis)
    mark_events(paths, sample)
    return fig
