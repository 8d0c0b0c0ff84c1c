"""Where values are missing or infinite, in numbers and in words. It decides nothing."""

from typing import NamedTuple

import numpy as np

from ..._checks import plural
from ..._typing import Array, Indices, Mask, Matrix
from ...core import blocks
from .panel import Panel


class Holes(NamedTuple):
    """A panel with its NaNs by row, its NaNs by column and its infinities by column."""

    panel: Panel
    by_row: Indices
    by_column: Indices
    infinite: Indices

    def describe(self) -> str:
        """Where the first infinity is; without one, how many values some columns lack, and when."""
        labels, values, places = self.panel.labels, self.panel.values, []
        columns = np.flatnonzero(self.infinite if self.infinite.any() else self.by_column)
        for column in columns[:4]:
            series = np.asarray(values[:, column : column + 1], dtype=float)[:, 0]
            name = f"column {labels.column_name(column)}"
            if self.infinite.any():
                return f"Infinite value in {name} at {labels.row_name(np.isinf(series).argmax())}."
            rows = np.flatnonzero(np.isnan(series))
            when = f"at {labels.row_name(rows[0])}"
            if len(rows) > 1:
                when = f"first {when}, last at {labels.row_name(rows[-1])}"
            places.append(f"{name} ({len(rows):,} NaN, {when})")
        more = f" and {plural(len(columns) - 4, 'more column')}" if len(columns) > 4 else ""
        return f"Missing values in {'; '.join(places)}{more}."

    def margins(self) -> tuple[Indices, Indices]:
        """Each series' number of rows before its first value and after its last; it loads them."""
        known = ~np.isnan(self.panel.values[:, :])
        return known.argmax(axis=0), known[::-1].argmax(axis=0)

    def first_missing(self, ranks: Indices) -> Indices:
        """For each row, the lowest rank of a column with NaN; the number of columns if none has."""

        def lowest(block: Matrix, _: object = None) -> Matrix:
            return np.where(np.isnan(block), ranks, len(ranks)).min(axis=1)

        values = self.panel.values
        found = lowest(values) if blocks.is_dask(values) else blocks.block_stack(values, 0, lowest)
        return np.asarray(found, dtype=np.intp)


def find_holes(panel: Panel) -> Holes | None:
    """The values that are not finite; None if there are none."""
    values = panel.values
    if blocks.is_dask(values):
        import dask

        absent = np.isnan(values)
        counts = dask.compute(absent.sum(axis=1), absent.sum(axis=0), np.isinf(values).sum(axis=0))
        return Holes(panel, *counts) if counts[1].any() or counts[2].any() else None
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
    return Holes(panel, rows, columns, infinite) if columns.any() or infinite.any() else None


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


def longest_run(absent: Mask) -> tuple[int, int]:
    """The first row and the length of the longest run of true values."""
    edges = np.flatnonzero(np.diff(np.r_[False, absent, False]))
    lengths = edges[1::2] - edges[::2]
    return int(edges[2 * lengths.argmax()]), int(lengths.max())


def describe_run(panel: Panel, first: int, length: int) -> str:
    """Some neighbouring rows in words."""
    start, end = panel.labels.row_name(first), panel.labels.row_name(first + length - 1)
    return plural(length, "row") + (f", from {start} to {end}" if length > 1 else f", at {start}")
