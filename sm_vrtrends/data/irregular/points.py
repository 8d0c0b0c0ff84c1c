"""A long table, a wide one with holes, or scikit-fda's irregular curves, as points by date."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import hint, listing, plural
from ..._typing import Array, Indices
from ..intake.containers import as_frame, is_irregular
from ..intake.dataframes import as_dates, from_frame, own_notes
from ..intake.grid import positions_from_labels
from ..intake.labels import format_date, plain
from ..intake.ordering import describe_repeats

_NAME_THEM = "For a long table, name its columns with time=, position= and value=."
_RELABEL = "Replace the labels by numbers."


@dataclass(frozen=True)
class Points:
    """Finite points, sorted by date and then by position, with no pair twice."""

    time: pd.Index  # every date, those without a point too
    rows: Indices  # each point's place in ``time``
    positions: Array
    values: Array
    name: Any = None  # of the positions

    def count(self, chosen: Any = slice(None)) -> Indices:
        """How many of the ``chosen`` points each date has."""
        return np.bincount(self.rows[chosen], minlength=len(self.time))

    def on(self, dates: Any) -> "Points":
        """Only the dates that a mask marks."""
        kept = dates[self.rows]
        rows = (np.cumsum(dates) - 1)[self.rows[kept]]
        return Points(self.time[dates], rows, self.positions[kept], self.values[kept], self.name)

    def ends(self) -> tuple[Array, Array]:
        """Each date's first and last position; every date must have one."""
        stops = self.count().cumsum()
        return self.positions[np.append(0, stops[:-1])], self.positions[stops - 1]


def rounded(positions: Array) -> Array:
    """To 12 digits, so that 0.1 + 0.2 and 0.3 are one position."""
    distinct, codes = np.unique(positions, return_inverse=True)
    return np.array([float(f"{position:.12g}") for position in distinct])[codes]


def aligned(points: Points, grid: Array) -> Points:
    """The points, with positions that equal the grid's but for single precision made equal."""
    distinct, codes = np.unique(points.positions, return_inverse=True)
    with np.errstate(over="ignore"):
        own, theirs = distinct.astype(np.float32), grid.astype(np.float32)
    single = np.allclose(own, distinct, 1e-11, 0) or np.allclose(theirs, grid, 1e-11, 0)
    if not single or len(np.unique(own)) < len(own) or len(np.unique(theirs)) < len(theirs):
        return points
    places = np.searchsorted(theirs, own).clip(max=len(grid) - 1)
    moved = np.where(theirs[places] == own, grid[places], distinct)
    return replace(points, positions=moved[codes])


def _collect(
    time: pd.Index, rows: Indices, positions: Array, values: Array, name: Any, notes: list[str]
) -> Points:
    if (infinite := np.isinf(values) | np.isinf(positions)).any():
        at = int(infinite.argmax())
        raise ValueError(
            f"Points must be finite; {format_date(time[rows[at]])} has the value {values[at]:g} "
            f"at the position {positions[at]:g}. Correct it, or make it NaN."
        )
    known = ~np.isnan(values)
    if unplaced := int((known & np.isnan(positions)).sum()):
        notes.append(f"Left out {plural(unplaced, 'value')} without a position.")
    known &= ~np.isnan(positions)
    groups = pd.Series(values[known]).groupby([rows[known], rounded(positions[known])])
    means, repeated = groups.mean(), groups.size().to_numpy() > 1
    rows, positions = (means.index.get_level_values(level).to_numpy() for level in (0, 1))
    if repeated.any():
        at = int(repeated.argmax())
        first = f"the first is {positions[at]:g} on {format_date(time[rows[at]])}"
        if repeated.mean() > 0.5:
            raise ValueError(
                f"Most positions have several values on one date ({first}), so the table seems "
                "to hold several curves. Keep the rows of one, or average them first."
            )
        notes.append(
            f"Averaged the values at {plural(int(repeated.sum()), 'position')} that a date has "
            f"more than once; {first}."
        )
    return Points(time, rows, positions, means.to_numpy(), name)


def _dates(given: pd.Index, notes: list[str]) -> tuple[pd.Index, Indices]:
    """The distinct dates, ascending, and each row's place among them."""
    codes, distinct = given.factorize()
    if (codes < 0).any():
        raise ValueError(f"Row {codes.argmin()} has no date. Give it one, or leave it out.")
    distinct = pd.Index(distinct.tolist()) if distinct.dtype.kind == "O" else distinct
    dates = distinct if distinct.dtype.kind in "fiu" else as_dates(distinct, notes)
    if dates is None:
        raise ValueError(
            f"time must hold dates or numbers; got {plain(distinct[0])!r}. Convert it with "
            "pandas.to_datetime."
        )
    places, time = dates.factorize(sort=True)
    if (places < 0).any():
        raise ValueError(f"{distinct[places.argmin()]!r} is no date. Leave out its rows.")
    return time.rename(given.name), places[codes]


def _column(frame: pd.DataFrame, name: Any, argument: str) -> pd.Index:
    if list(frame.columns).count(name) == 1:
        return pd.Index(frame[name], name=name)
    if name is not None and name in frame.index.names:
        return frame.index.get_level_values(name)
    names = [*(n for n in frame.index.names if n is not None), *frame.columns]
    raise ValueError(
        f"{argument} must name one column among {listing([repr(n) for n in names], 12)}; "
        f"got {name!r}.{hint(name, names)}"
    )


def _positions(column: pd.Index, notes: list[str]) -> Array:
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=float, na_value=np.nan)
    if column.dtype.kind == "m":
        notes.append("The positions are in days.")
        return np.asarray(column / pd.Timedelta(days=1))
    codes, labels = column.factorize()
    labels = pd.Index(labels.tolist())
    if labels.dtype.kind not in "fiu" and as_dates(labels, []) is not None:
        raise ValueError(
            f"The positions in {column.name!r} are dates. For the time to expiry, subtract each "
            "row's own date from them."
        )
    return np.append(positions_from_labels(labels, notes, _RELABEL), np.nan)[codes]


def _values(column: pd.Index) -> Array:
    numbers = pd.to_numeric(column.astype(object), errors="coerce")
    if column.dtype.kind not in "fiuO" or (unread := numbers.isna() & column.notna()).any():
        row = int(unread.argmax()) if column.dtype.kind in "fiuO" else 0
        raise ValueError(
            f"value must hold real numbers; {column.name!r} has {plain(column[row])!r} in row "
            f"{row}. Correct it, or make it NaN."
        )
    return numbers.to_numpy(dtype=float, na_value=np.nan)


def _from_long(
    frame: pd.DataFrame, time: Any, position: Any, value: Any, notes: list[str]
) -> Points:
    notes += own_notes(frame)
    if len({time, position, value}) < 3 or position is None or value is None:
        raise ValueError(
            "A long table needs different columns for position and value, and for time unless "
            f"that is the index; got time={time!r}, position={position!r}, value={value!r}."
        )
    if time is not None:
        when = _column(frame, time, "time")
    else:
        others = [i for i, name in enumerate(frame.index.names) if name not in (position, value)]
        if len(others) != 1 or (when := frame.index.get_level_values(others[0])).is_unique:
            raise ValueError("The index does not give each point's date. Name a column with time=.")
    positions = _positions(_column(frame, position, "position"), notes)
    values = _values(_column(frame, value, "value"))
    return _collect(*_dates(when, notes), positions, values, position, notes)


def _from_wide(frame: pd.DataFrame, notes: list[str]) -> Points:
    try:
        panel = from_frame(frame, table="points", pivots=False)
    except ValueError as error:
        raise ValueError(f"{error} {_NAME_THEM}") from None
    notes += panel.notes
    labels, given = panel.labels.columns, panel.labels.time
    positions = positions_from_labels(labels, notes, f"{_RELABEL} {_NAME_THEM}")
    if given is None or not panel.labels.dated:
        time, rows = frame.index, np.arange(len(frame))
    elif not given.is_unique:
        raise ValueError(f"{describe_repeats(given)} Keep one row for each. {_NAME_THEM}")
    else:
        time, rows = _dates(given, notes)
        if not given.is_monotonic_increasing:
            notes.append("Sorted the dates, oldest first.")
    values = np.asarray(panel.values, dtype=float).ravel()
    rows, positions = np.repeat(rows, len(labels)), np.tile(positions, len(rows))
    return _collect(time, rows, positions, values, labels.name, notes)


def _from_fdata(data: Any, notes: list[str]) -> Points:
    positions, values = np.asarray(data.points, float), np.asarray(data.values, float)
    if positions.size != len(positions) or values.size != len(values):
        raise ValueError(
            "to_grid takes curves with one argument and one value; got points of shape "
            f"{positions.shape} and values of shape {values.shape}."
        )
    sizes = np.diff(np.append(data.start_indices, len(values)))
    names = pd.Index(list(getattr(data, "sample_names", ())))
    time, rows = pd.RangeIndex(len(sizes)), np.arange(len(sizes))
    if len(names) and not names.hasnans and (dates := as_dates(names, notes)) is not None:
        time, rows = _dates(dates, notes)
    return _collect(time, np.repeat(rows, sizes), positions.ravel(), values.ravel(), None, notes)


def read_points(data: Any, time: Any, position: Any, value: Any, notes: list[str]) -> Points:
    """The points of ``data``; what was done to them goes into ``notes``."""
    named = any(name is not None for name in (time, position, value))
    if is_irregular(data):
        if named:
            raise ValueError("time, position and value apply only to a long table; leave them out.")
        return _from_fdata(data, notes)
    if (frame := as_frame(data)) is None:
        raise ValueError(
            "points must be a table with named columns, or scikit-fda's FDataIrregular; got a "
            f"{type(data).__name__}. Make it a pandas.DataFrame."
        )
    if frame.empty:
        raise ValueError(f"points is empty: its shape is {frame.shape}.")
    return _from_long(frame, time, position, value, notes) if named else _from_wide(frame, notes)
