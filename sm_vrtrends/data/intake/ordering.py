"""Rows in the order of time, with one for each date."""

from dataclasses import replace
from typing import Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import option
from ..._typing import Indices, Matrix
from ...core import blocks
from ...exceptions import TimeOrderWarning
from .labels import format_date
from .panel import Panel

Duplicates: TypeAlias = Literal["raise", "first", "last", "mean"]
DUPLICATES = get_args(Duplicates)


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
            rules = "{}, {} or {}".format(*(option("duplicates", rule) for rule in DUPLICATES[1:]))
            verb, what = ("pass", "one row for each date") if new else ("choose", rules)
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
