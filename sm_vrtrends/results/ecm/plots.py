"""The permanent and transitory parts over time."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..._typing import Array
from ...data.sample import Sample
from ..common.canvas import (
    date_ticks,
    literal,
    mark_events,
    panels,
    time_axis,
    time_caption,
    zero_line,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SERIES = 12


def plot_parts(sample: Sample, permanent: Array, transitory: Array, ax: Any, fig: Any) -> "Figure":
    """For each series, a panel with its permanent part, and beside it the transitory part."""
    labels, shown = sample.labels, min(sample.neqs, _MOST_SERIES)
    fig, axes = panels(ax, fig, 2 * shown, 2, (5.5, 2.0))
    if ax is None and shown < sample.neqs:
        fig.suptitle(f"The first {shown} of {sample.neqs:,} series")
    # A line would bridge absent periods.
    time, breaks = (
        time_axis(labels.time, sample.nobs),
        np.flatnonzero(np.diff(sample.times) > 1) + 1,
    )
    time = np.insert(time, breaks, time[breaks])
    permanent, transitory = (np.insert(x, breaks, np.nan, axis=0) for x in (permanent, transitory))
    for i, axis in enumerate(axes):
        series, second = divmod(i, 2)
        name, lasting, passing = labels.columns[series], permanent[:, series], transitory[:, series]
        if second:
            axis.plot(time, passing, color="C1", lw=1)
            zero_line(axis)
        else:
            axis.plot(time, lasting + passing, color="0.55", lw=1, label="data")
            axis.plot(time, lasting, color="C0", lw=1.1, label="permanent part")
        part = "transitory part" if second else "data and permanent part"
        axis.set_title(f"{literal(name)}: {part}", fontsize="medium")
        axis.margins(x=0)
        if time.dtype.kind == "M":
            date_ticks(axis.xaxis)
    mark_events(axes, sample)
    axes[0].legend(fontsize="small")
    for axis in axes[-2:]:
        axis.set_xlabel(time_caption(labels))
    return fig
