"""The spreads of cointegrating relations over time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Indices
from ...core import blocks
from ...core.half_life import half_life
from ...inference.relations.record import Relations
from ..common.canvas import blanked, literal, mark_events, panels, time_axis
from ..trends.plots_over_columns import blank
from . import summary as layout

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PANELS = 12
_LONGEST_TITLE = 72


def plot_spreads(relations: Relations, which: Indices | None, ax: Any, fig: Any) -> "Figure":
    """A panel for each relation in ``which``, with bands of one and two standard deviations."""
    rank, sample = len(relations.named), relations.sample
    if not rank:
        return blank("Rank 0, so no spreads", ax, fig)
    shown = np.arange(min(rank, _MOST_PANELS)) if which is None else which
    own = ax is None
    fig, axes = panels(ax, fig, len(shown), 1 + (len(shown) > 3), (7, 2.4))
    if own and which is None and len(shown) < rank:
        fig.suptitle(f"The first {len(shown)} of {rank:,} spreads")
    time = time_axis(sample.labels.time, sample.nobs)
    spreads = blanked(blocks.load(relations.resid(shown)), sample)
    # A line would bridge absent periods.
    breaks = np.flatnonzero(np.diff(sample.times) > 1) + 1
    time, spreads = np.insert(time, breaks, time[breaks]), np.insert(spreads, breaks, np.nan, 0)
    equations, names = layout.equations(relations, shown.max() + 1), layout.names(relations)
    lives, bounds = half_life(relations.root()), relations.half_life_interval(0.05)
    for axis, i, spread in zip(axes, shown, spreads.T, strict=False):
        sd, note = relations.spreads.sd[i], "exact"
        if sd:
            lower, upper = map(layout.life, bounds[i])
            note = (
                f"half-life {layout.life(lives[i])} {layout.period(relations)}s "
                f"(95%: {lower} to {upper}); bands of 1 and 2 std dev"
            )
            for width in (1, 2):
                axis.axhspan(-width * sd, width * sd, color="C0", alpha=0.12, lw=0)
        axis.axhline(0, color="0.4", lw=0.6)
        axis.plot(time, spread, color="C0", lw=0.9)
        title = equations[i] if len(equations[i]) <= _LONGEST_TITLE else f"Spread of {names[i]}"
        axis.set_title(f"{literal(title)}\n{note}", fontsize="medium")
        axis.margins(x=0)
    mark_events(axes, sample)
    return fig
