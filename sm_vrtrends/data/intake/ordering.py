"""The rows in time: one for each date, oldest first, and each at its place on a `Clock`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import option
from ..._typing import Indices, Matrix
from ...core import blocks
from ...exceptions import CalendarGapWarning, DeterministicTermsWarning, TimeOrderWarning
from ...io.rows import merging
from .calendar import period_name
from .clock import at_stride, describe_gaps, describe_slip, read_clock
from .holes import find_holes
from .labels import format_date
from .panel import MIN_NOBS, Panel


def describe_repeats(time: pd.Index) -> str:
    """A sentence on the dates that occur more than once."""
    repeated = time[time.duplicated()]
    return (
        f"Duplicate dates: {format_date(repeated[0])} occurs more than once "
        f"({plural(len(repeated), 'repeat')} in all)."
    )


def _means(values: Matrix, codes: Indices) -> Matrix:
    """The mean of the values that are not NaN in each group of rows; lazy if the data are."""
    values = values.astype(float) if blocks.is_dask(values) else blocks.load(values)
    order, sizes = np.argsort(codes, kind="stable"), np.bincount(codes)
    starts = sizes.cumsum() - sizes
    total: Matrix = 0.0
    count: Matrix = 0
    for place in range(sizes.max()):
        rows = values[order[starts + np.minimum(place, sizes - 1)]]
        known = ~np.isnan(rows) & (place < sizes)[:, None]
        total, count = total + np.where(known, rows, 0.0), count + known
    return total / np.where(count > 0, count, np.nan)


def _merge_repeats(panel: Panel, time: pd.Index, rule: str) -> Panel:
    """One row for each date; "first" and "last" refer to the order given."""
    repeats = time[time.duplicated()].unique()
    done = "Averaged the rows" if rule == "mean" else f"Kept the {rule} row"
    panel.notes.append(
        f"{done} of {plural(len(repeats), 'repeated date')}, the earliest "
        f"{format_date(repeats.min())}."
    )
    merged = panel.take_rows(
        np.flatnonzero(~time.duplicated("last" if rule == "last" else "first"))
    )
    if rule != "mean":
        return merged
    return replace(merged, values=_means(panel.values, pd.factorize(time)[0]))


def order_time(panel: Panel, duplicates: str = "raise", new: bool = False) -> Panel:
    """The panel with its dates ascending and distinct; ``new`` rows must follow a fit's rule."""
    time = panel.labels.time
    if time is None or not panel.labels.dated:
        return panel
    if time.hasnans:
        rows = np.flatnonzero(time.isna())
        raise ValueError(
            f"Row {rows[0]} has no date. Give it one, or leave out the "
            f"{plural(len(rows), 'row')} without a date."
        )
    if not time.is_unique:
        if duplicates == "raise":
            verb, what = ("pass", "one row for each date") if new else ("choose", merging())
            verb = f"{panel.if_long} If not, {verb}" if panel.if_long else verb.capitalize()
            raise ValueError(f"{describe_repeats(time)} {verb} {what}.")
        if panel.if_long:
            merged = f"{option('duplicates', duplicates)} merges the rows of each date."
            panel.warn(f"{merged} {panel.if_long}", TimeOrderWarning)
        return order_time(replace(_merge_repeats(panel, time, duplicates), clock=None))
    if time.is_monotonic_increasing:
        return panel
    how = "ran backwards" if time.is_monotonic_decreasing else "were out of order"
    panel.warn(f"The dates {how}; the rows were sorted, oldest first.", TimeOrderWarning)
    return replace(panel.take_rows(np.asarray(time.argsort())), clock=None)


def _is_unbroken(time: pd.Index) -> bool:
    """Whether pandas vouches that each date is one period after the last, with no holidays."""
    if isinstance(time, pd.PeriodIndex):
        return bool(time.asi8[-1] - time.asi8[0] == (len(time) - 1) * time.freq.n)
    has_frequency = isinstance(time, pd.DatetimeIndex) and time.freq is not None
    return has_frequency and not time.freqstr.lstrip("0123456789").startswith(("C", "c"))


def set_clock(panel: Panel, complete: Panel, seasons: int, has_trend: bool) -> Panel:
    """Place the ``complete`` rows of ``panel`` in time, and warn of dates that both lack."""
    time = panel.labels.time
    if time is None or not panel.labels.dated or (complete.clock is None and _is_unbroken(time)):
        return complete
    rows = np.arange(len(time)) if complete.clock is None else complete.clock.times
    first, blank = rows[0], None
    time, rows = time[first : rows[-1] + 1], rows - first
    if len(rows) < len(time):
        blank = np.ones(len(time), dtype=bool)
        blank[rows] = False
        holes = find_holes(panel.take_rows(first + np.flatnonzero(blank)))
        blank[blank] = holes is not None and holes.by_row == panel.values.shape[1]
    clock, gaps = read_clock(time, seasons, blank)
    if gaps.any():
        complete.warn(describe_gaps(time, gaps, clock), CalendarGapWarning)
    if clock.calendar.unit == "rows" and (seasons or has_trend):
        complete.notes.append("The dates are irregular, so the trend and the seasons count rows.")
    if clock.calendar.no_leap:
        complete.notes.append("The data have no 29 February, so every year counts 365 days.")
    clock = clock.take(rows)
    if slip := describe_slip(clock, seasons):
        complete.warn(slip, DeterministicTermsWarning)
    return replace(complete, clock=clock)


def on_own_clock(panel: Panel, seasons: int) -> tuple[Panel, int]:
    """The panel and the seasons in periods of its rows, where only every so many were complete."""
    if panel.clock is None or len(panel.clock.times) < MIN_NOBS:
        return panel, seasons
    labels = panel.labels
    clock, own = at_stride(panel.clock, labels.time if labels.dated else None, seasons)
    if clock is panel.clock:
        return panel, seasons
    cycle = f", of which {own} make a seasonal cycle." if own else "."
    if seasons and not own:
        cycle = ". They all fall in one season, so no seasonal dummies are used."
    note = (
        f"The complete rows come once in {clock.stride:,} of the table's periods, so time is "
        f"counted in such steps ({period_name(labels, clock.calendar)}s){cycle}"
    )
    return replace(panel, clock=clock, notes=[*panel.notes, note]), own
