"""Find missing and infinite values, and deal with them as the user asked."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._typing import Array, Indices, Mask, Matrix
from ...core import blocks
from ...exceptions import MissingDataWarning
from .panel import Panel

MODES = ("raise", "trim", "drop", "drop-columns", "interpolate")

_CHOICES = (
    "missing='trim' (incomplete rows at both ends), missing='drop' (all incomplete rows), "
    "missing='drop-columns' or missing='interpolate'"
)
_NO_ROWS = "Choose missing='drop-columns', or leave out the columns with the most gaps."


def _count(values: Matrix) -> tuple[Indices, Indices, Indices] | None:
    """NaNs by row, NaNs by column and infinities by column; None if there are none."""
    if blocks.is_dask(values):
        import dask

        absent = np.isnan(values)
        counts = dask.compute(absent.sum(axis=1), absent.sum(axis=0), np.isinf(values).sum(axis=0))
        return counts if counts[1].any() or counts[2].any() else None
    if _all_finite(values):
        return None
    nobs, width = values.shape
    axis = blocks.long_axis(values)
    rows, columns, infinite = np.zeros(nobs, int), np.zeros(width, int), np.zeros(width, int)

    def tally(block: Array, span: slice) -> int:
        over = (span, slice(None)) if axis == 0 else (slice(None), span)
        absent = np.isnan(block)
        rows[over[0]] += absent.sum(axis=1)
        columns[over[1]] += absent.sum(axis=0)
        infinite[over[1]] += np.isinf(block).sum(axis=0)
        return 0

    blocks.block_sum(values, axis, tally)
    return (rows, columns, infinite) if columns.any() or infinite.any() else None


def _all_finite(values: Matrix) -> bool:
    if blocks.is_small(values):
        return bool(np.isfinite(values[:, :]).all())
    if isinstance(values, blocks.ColumnSubset):
        return False  # the count will tell
    # A NaN or an infinity survives any sum, and a matrix product is the fastest one.
    with np.errstate(all="ignore"):
        if values.dtype == float and (values.flags.c_contiguous or values.flags.f_contiguous):
            return bool(np.isfinite(np.ones(len(values)) @ values).all())
        return bool(np.isfinite(values.sum(dtype=float)))


def is_blank(values: Matrix) -> Mask:
    """Which rows have no value at all."""
    counts = _count(values)
    return np.zeros(values.shape[0], dtype=bool) if counts is None else counts[0] == values.shape[1]


def _column(panel: Panel, column: int) -> Array:
    return np.asarray(panel.values[:, column : column + 1], dtype=float)[:, 0]


def _gaps(panel: Panel, by_column: Indices) -> str:
    """Where values are missing: for the first few columns, how many and when."""
    labels, columns = panel.labels, np.flatnonzero(by_column)
    places = []
    for column in columns[:4]:
        rows = np.flatnonzero(np.isnan(_column(panel, column)))
        when = f"at {labels.row_name(rows[0])}"
        if len(rows) > 1:
            when = f"first {when}, last at {labels.row_name(rows[-1])}"
        places.append(f"column {labels.column_name(column)} ({len(rows):,} NaN, {when})")
    more = f" and {plural(len(columns) - 4, 'more column')}" if len(columns) > 4 else ""
    return f"Missing values in {'; '.join(places)}{more}."


def find_gaps(panel: Panel) -> str | None:
    """A sentence on where the panel is not finite, if it is not."""
    counts = _count(panel.values)
    if counts is None:
        return None
    if not counts[2].any():
        return _gaps(panel, counts[1])
    return _infinity(panel, counts[2])


def _infinity(panel: Panel, by_column: Indices) -> str:
    labels, column = panel.labels, int(np.flatnonzero(by_column)[0])
    row = int(np.flatnonzero(np.isinf(_column(panel, column)))[0])
    return f"Infinite value in column {labels.column_name(column)} at {labels.row_name(row)}."


def _trim(panel: Panel, incomplete: Indices) -> tuple[Panel, Indices]:
    complete = np.flatnonzero(incomplete == 0)
    before, after = int(complete[0]), len(incomplete) - 1 - int(complete[-1])
    if before or after:
        panel.notes.append(
            f"Trimmed {plural(before, 'incomplete row')} at the start and {after:,} at the end."
        )
    rows = np.arange(complete[0], complete[-1] + 1)
    return panel.take_rows(rows), incomplete[rows]


def _drop(panel: Panel, incomplete: Indices) -> Panel:
    dropped = np.flatnonzero(incomplete)
    panel.warn(
        f"Dropped {plural(len(dropped), 'incomplete row')} inside the sample, the first at "
        f"{panel.labels.row_name(dropped[0])}. This joins dates that are not adjacent.",
        MissingDataWarning,
    )
    return panel.take_rows(np.flatnonzero(incomplete == 0))


def _interpolate(panel: Panel, by_column: Indices) -> Panel:
    """Fill interior gaps; rows before a series starts or after it ends are trimmed."""
    if blocks.is_dask(panel.values):
        raise ValueError(
            "missing='interpolate' would load the whole Dask array. Fill it lazily first, "
            "with data.interpolate_na(...), or choose another missing option."
        )
    values = blocks.load(panel.values)
    filled = pd.DataFrame(values, copy=True).interpolate(limit_area="inside").to_numpy()
    unfilled = np.isnan(filled).sum(axis=1)
    if unfilled.all():
        raise ValueError(f"The series share no dates. {_gaps(panel, by_column)} {_NO_ROWS}")
    absent = np.isnan(values[unfilled == 0])
    panel = _trim(replace(panel, values=filled), unfilled)[0]
    if absent.any():
        columns = np.flatnonzero(absent.any(axis=0))
        runs = (np.diff(np.flatnonzero(np.r_[True, ~absent[:, j], True])) for j in columns)
        panel.notes.append(
            f"Filled {plural(int(absent.sum()), 'missing value')} by linear interpolation in "
            f"{panel.labels.column_names(columns)}; the longest gap is "
            f"{plural(int(max(run.max() for run in runs)) - 1, 'row')}."
        )
    return panel


def handle_missing(panel: Panel, mode: str) -> Panel:
    """The panel without missing values. What was dropped or filled goes into its notes."""
    counts = _count(panel.values)
    if counts is None:
        return panel
    by_row, by_column, infinite = counts
    labels = panel.labels
    if infinite.any():
        raise ValueError(
            f"{_infinity(panel, infinite)} Correct it (the log of zero is a common cause), "
            "or set it to NaN and use missing=."
        )
    empty = by_column == len(by_row)
    if empty.all():
        raise ValueError("Every value is missing (NaN).")
    if labels.is_field and empty.any():
        panel.notes.append(f"Set aside {plural(int(empty.sum()), 'cell')} missing at every date.")
        panel = panel.take_columns(np.flatnonzero(~empty))
        by_row, by_column = by_row - empty.sum(), by_column[~empty]
        if not by_column.any():
            return panel
    if mode == "raise":
        raise ValueError(f"{_gaps(panel, by_column)} Choose {_CHOICES}.")
    if mode == "drop-columns":
        if by_column.all():
            raise ValueError(
                f"missing='drop-columns' leaves no column. {_gaps(panel, by_column)} "
                "Choose missing='drop' or missing='interpolate'."
            )
        dropped = np.flatnonzero(by_column)
        panel.notes.append(
            f"Dropped {plural(len(dropped), 'column')} with missing values: "
            f"{panel.labels.column_names(dropped, 12)}."
        )
        return panel.take_columns(np.flatnonzero(by_column == 0))
    if mode == "interpolate":
        return _interpolate(panel, by_column)
    if by_row.all():
        raise ValueError(f"No row is complete. {_gaps(panel, by_column)} {_NO_ROWS}")
    panel, by_row = _trim(panel, by_row)
    if not by_row.any():
        return panel
    if mode == "drop":
        return _drop(panel, by_row)
    inside = np.isnan(blocks.load(blocks.take_rows(panel.values, np.flatnonzero(by_row)[:100])))
    raise ValueError(
        f"missing='trim' leaves gaps inside the sample. {_gaps(panel, inside.sum(axis=0))} "
        "Choose missing='drop', missing='drop-columns' or missing='interpolate'."
    )
