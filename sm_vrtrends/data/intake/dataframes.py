"""pandas tables as panels: where the dates are, and which columns are numbers."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ..._checks import listing
from ..._typing import Array
from ...io.cells import Classifier, names_time, role
from ...io.clock import Clock
from ...io.column import Column
from ...io.dates import looks_like_date
from ...io.notes import Notes
from .calendar import check_dates, is_dates, is_years
from .labels import Labels, plain
from .panel import Panel

_NUMERIC_OBJECTS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")


def _read_clock(columns: list[pd.Index], notes: list[str]) -> pd.Index:
    """Dates from text or from numbers such as a year and a quarter, as a file's are read."""
    log = Notes()
    cells = [
        Column(
            str(part.name or "index"), [str(cell).strip() for cell in part], range(len(part)), "row"
        )
        for part in columns
    ]
    try:
        time = Clock(Classifier(), log).read(cells)
    except ValueError as error:
        # The remedies that follow the first sentence are options of the file reader.
        raise ValueError(
            f"{str(error).partition('. ')[0]}. Convert the dates with pandas.to_datetime, "
            "and make them the index."
        ) from None
    notes += log.sentences
    return time


def as_dates(values: pd.Index, notes: list[str]) -> pd.Index | None:
    """``values`` as dates, if they are dates in any form: timestamps, date objects or text."""
    if is_dates(values):
        return values
    if types.is_numeric_dtype(values.dtype) or isinstance(values, pd.MultiIndex):
        return None
    known = values.dropna()
    if not len(known):
        return None
    first = known[0]
    if isinstance(first, pd.Period):
        return pd.PeriodIndex(list(values), name=values.name)
    if hasattr(first, "toordinal"):
        mixed = len({getattr(day, "tzinfo", None) for day in known}) > 1
        return pd.to_datetime(list(values), utc=mixed).rename(values.name)
    if isinstance(first, str) and (looks_like_date(first.strip()) or is_years(known)):
        return _read_clock([values], notes)
    return None


def _tells_time(name: Any, frame: pd.DataFrame, position: int) -> bool:
    """Whether a numeric column is, by its name and its values, a date or a part of one."""
    if not (isinstance(name, str) and names_time(name)):
        return False
    values = frame.iloc[:, position]
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    monotonic = values.is_monotonic_increasing or values.is_monotonic_decreasing
    whole = (numbers == np.floor(numbers)).all()
    return bool(whole or (monotonic and role(name) in ("date", "year")))


def _split_time(frame: pd.DataFrame, notes: list[str]) -> tuple[pd.DataFrame, pd.Index | None]:
    """The table without its columns of dates, and the dates if there are any."""
    time = as_dates(frame.index, notes)
    dated, parts = {}, {}
    for position, (name, dtype) in enumerate(zip(frame.columns, frame.dtypes, strict=True)):
        if dtype.kind in "fiu":
            if _tells_time(name, frame, position):
                parts[position] = pd.Index(frame.iloc[:, position], name=name)
        elif (dates := as_dates(pd.Index(frame.iloc[:, position], name=name), notes)) is not None:
            dated[position] = dates
    found = sorted(dated | parts)
    if not found:
        return frame, time
    names = listing([repr(plain(frame.columns[position])) for position in found])
    if time is not None:
        notes.append(f"Left out {names}: the index already gives the dates.")
    else:
        order = ["date", "year", "quarter", "month", "period", "day", "hour"]
        ranked = sorted(parts.values(), key=lambda part: order.index(role(part.name) or "date"))
        if len(ranked) > 1 and role(ranked[0].name) == "date":
            ranked = ranked[:1]
        time = next(iter(dated.values())) if dated else _read_clock(ranked, [])
        notes.append(f"Took the dates from {names}, which is not analysed as a series.")
    return frame.iloc[:, np.setdiff1d(np.arange(frame.shape[1]), found)], time


def _text_columns(frame: pd.DataFrame) -> list[int]:
    def is_numeric(position: int, dtype: Any) -> bool:
        if dtype.kind in "fiub":
            return True
        if dtype.kind != "O" or isinstance(dtype, pd.CategoricalDtype):
            return False
        return (
            types.infer_dtype(frame.iloc[:, position].dropna().astype(object)) in _NUMERIC_OBJECTS
        )

    return [i for i, dtype in enumerate(frame.dtypes) if not is_numeric(i, dtype)]


def _refuse_text(frame: pd.DataFrame, text: list[int], labels: Labels) -> None:
    column = frame.iloc[:, text[0]].astype(object)
    unread = column.notna() & pd.to_numeric(column.astype(str), errors="coerce").isna()
    row = int(np.argmax(unread if unread.any() else column.notna()))
    raise ValueError(
        f"Column {labels.column_names(np.array(text))} is not numeric: "
        f"{labels.column_name(text[0])} has {plain(column.iloc[row])!r} at {labels.row_name(row)}. "
        "Leave out text columns, or convert them with pandas.to_numeric."
    )


def _numbers(frame: pd.DataFrame) -> Array:
    if all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in set(frame.dtypes)):
        values = frame.to_numpy()
        return values if values.dtype.kind != "O" else values.astype(float)
    columns = (column.astype(object).where(column.notna(), np.nan) for _, column in frame.items())
    return np.column_stack([column.to_numpy(dtype=float) for column in columns])


def from_frame(frame: pd.DataFrame) -> Panel:
    """A panel with the table's rows as time."""
    notes = [str(note) for note in frame.attrs.get("notes", ()) if isinstance(note, str)]
    if isinstance(frame.index, pd.MultiIndex):
        frame = frame.reset_index(allow_duplicates=True)
    if is_dates(frame.columns) and not is_dates(frame.index):
        raise ValueError(
            "The dates label the columns, but time must run down the rows: pass data.T."
        )
    frame, time = _split_time(frame, notes)
    index = frame.index
    if time is None and types.is_numeric_dtype(index.dtype):
        named = isinstance(index.name, str) and names_time(index.name)
        # A reversed table keeps its old row numbers, so plain integers say nothing about time.
        time = index if named or is_years(index) else None
    text = _text_columns(frame)
    if time is not None and text and not time.is_unique:
        values = next((name for i, name in enumerate(frame.columns) if i not in text), "value")
        check_dates(
            time,
            "This looks like a long table; pivot it so that each series is a column: data.pivot("
            f"index={time.name or 'date'!r}, columns={frame.columns[text[0]]!r}, "
            f"values={values!r}).",
        )
    labels = Labels(
        frame.shape[1:],
        indexes={"series": frame.columns},
        time=index if time is None else time,
        dated=time is not None,
    )
    if text:
        _refuse_text(frame, text, labels)
    return Panel(_numbers(frame) if frame.shape[1] else np.empty(frame.shape), labels, notes)
