"""pandas tables as panels: where the dates are, and which columns are numbers."""

import re
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from ..._checks import listing
from ..._notes import detail
from ..._options import advice, option
from ..._typing import Array
from ...io.cells import Classifier, names_time, role
from ...io.notes import DateError, Notes
from ...io.time.dates import looks_like_date
from ...io.time.stamps import calendar_share, likely_years, paced_like_years
from ...io.time.time_columns import Clock
from .calendar import as_column, decoded, is_dates, is_years
from .labels import Labels, format_date, plain
from .long_tables import judge_long
from .ordering import describe_repeats
from .panel import Panel

_NUMERIC_OBJECTS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")
_YEAR_IN_LABEL = re.compile(r"\D*(\d{4})(?:\.0|\D*|\D+\1\D*)")
_PARTS = ("date", "year", "quarter", "month", "period", "day", "hour")
_NO_NAME = re.compile(r"|unnamed: \d+|column_?\d+|\.\.\.\d+", re.I)


def own_notes(data: Any) -> list[str]:
    """What a reader of this package recorded in an object's attributes."""
    notes = data.attrs.get("notes", ())
    return [n for n in notes if isinstance(n, str)] if isinstance(notes, list | tuple) else []


def _read_clock(columns: list[pd.Index], notes: list[str]) -> tuple[pd.Index, list[str]]:
    """The dates in columns that tell the time, and the columns that give them."""
    clock, table = Clock(Classifier(), Notes()), [as_column(column) for column in columns]
    try:
        when = table
        if table[1:]:
            table.sort(key=lambda column: _PARTS.index(role(column.name) or "date"))
            if stamped := role(table[0].name) in ("date", None):  # a date outranks its parts
                table[1:] = [column for column in table if role(column.name) == "hour"]
            found = clock.find(table, ())
            when = found if found[1:] else table[:1] if stamped else table
        time = clock.read(when)
    except DateError as error:
        raise ValueError(
            f"{error.args[0]} Correct that, or convert the dates with "
            "pandas.to_datetime, giving their format, and make them the index."
        ) from None
    notes += clock.notes.sentences
    return time, [column.name for column in when]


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
        return _read_clock([values], notes)[0]
    return None


def _spells_dates(numbers: pd.Index) -> bool:
    """Whether numbers are likely years, or dates such as 200001, that run along a calendar."""
    if len(numbers) < 3 or numbers.hasnans or 2 * numbers.nunique() <= len(numbers):
        return False
    dates = decoded(distinct := numbers.unique().sort_values())
    if not likely_years(dates.year if is_dates(dates) else dates):
        return False
    cells = as_column(distinct), distinct.to_numpy(dtype=float)
    return calendar_share(*cells) > 0.5 or paced_like_years(*cells)


def _column_dates(column: pd.Index, notes: list[str]) -> pd.Index | None:
    """The dates in a column whose name does not announce them."""
    if column.dtype.kind not in "fiu":
        return as_dates(column, notes)
    ordered = column.is_monotonic_increasing or column.is_monotonic_decreasing
    return decoded(column) if ordered and _spells_dates(column) else None


def _is_counter(name: Any) -> bool:
    return isinstance(name, str) and bool(_NO_NAME.fullmatch(name) or role(name) == "counter")


def _counts_rows(column: pd.Index) -> bool:
    """Whether a column is the row numbers that a table was saved with."""
    steps = np.diff(column.to_numpy(dtype=float, na_value=np.nan))
    counts = len(steps) > 1 and ((steps == 1).all() or (steps == -1).all())
    return bool(counts) and _is_counter(column.name)


def _tells_time(column: pd.Index) -> bool:
    """Whether a numeric column that is named like a part of a date has such values."""
    numbers = column.to_numpy(dtype=float, na_value=np.nan)
    monotonic = column.is_monotonic_increasing or column.is_monotonic_decreasing
    whole = (numbers == np.floor(numbers)).all()
    return bool(whole or (monotonic and role(column.name) in ("date", "year")))


def _split_time(
    frame: pd.DataFrame, notes: list[str], numbers_tell_time: bool
) -> tuple[pd.DataFrame, pd.Index | None, list[Any]]:
    """The table without its columns of dates, any dates, and the columns that gave them."""
    time, series = as_dates(frame.index, notes), frame.attrs.get("series", ())
    dated, counters = {}, []
    parts: dict[int, pd.Index] = {}
    for position, (name, dtype) in enumerate(zip(frame.columns, frame.dtypes, strict=True)):
        numeric, named = dtype.kind in "fiu", isinstance(name, str) and names_time(name)
        # Whatever its name, the first column may be the index of a table that was saved.
        if numeric and not (numbers_tell_time and (named or not position) and name not in series):
            continue
        column = pd.Index(frame.iloc[:, position], name=name)
        if numeric and named:
            parts |= {position: column} if _tells_time(column) else {}
        elif (dates := _column_dates(column, notes)) is not None:
            dated[position] = dates
        elif numeric and _counts_rows(column):
            notes.append(f"Left out {name!r}, which only numbers the rows.")
            counters.append(position)
    found = sorted(dated | parts)
    if not found and not counters:
        return frame, time, []
    when = []
    names = listing([repr(plain(frame.columns[position])) for position in found])
    # A column of numbers may have been meant as a series, and then the count lacks it.
    note = str if any(frame.dtypes.iloc[at].kind in "fiu" for at in found) else detail
    if found and time is not None:
        notes.append(note(f"Left out {names}: the index already gives the dates."))
    elif found:
        if dated:
            time, when = dated[min(dated)], [frame.columns[min(dated)]]
        else:
            time, when = _read_clock(list(parts.values()), [])
        notes.append(note(f"Took the dates from {names}, which is not analysed as a series."))
    return frame.iloc[:, np.setdiff1d(np.arange(frame.shape[1]), found + counters)], time, when


def _index_time(index: pd.Index, notes: list[str]) -> pd.Index | None:
    """A numeric index as time, if its name or its values say that it is."""
    named = isinstance(index.name, str) and names_time(index.name)
    if named or (len(index) and likely_years(index)):
        return index
    if _spells_dates(index):
        notes.append(f"Read the index as dates: {index[0]} is {format_date(decoded(index)[0])}.")
        return index
    return None  # a reversed table keeps its old row numbers, so they say nothing about time


def _is_period(label: Any) -> bool:
    if not isinstance(label, str | int | float):
        return hasattr(label, "toordinal") or isinstance(label, pd.Period)
    text = str(label).strip()
    year = _YEAR_IN_LABEL.fullmatch(text)
    if year is None and re.fullmatch(r"\d{4}(0[1-9]|1[0-2])([0-3]\d)?", text):
        year = re.match(r"(\d{4})", text)
    return likely_years(int(year[1])) if year else looks_like_date(text)


def sideways(columns: pd.Index, table: str = "data") -> str | None:
    """Sentences on labels that are mostly dates or years, if they are."""
    if len(columns) < 4 or not _is_period(plain(columns[len(columns) * 2 // 3])):
        return None
    keys = [label for label in map(plain, columns) if not _is_period(label)]
    periods = columns.drop(keys)
    if len(periods) < max(4, 2 * len(keys)):
        return None
    index = f".set_index({keys[0] if len(keys) == 1 else keys!r})" if keys else ""
    remedy = advice(f"{table}{index}.T", option("transpose", True))
    return (
        f"The columns {plain(periods[0])!r} to {plain(periods[-1])!r} look like dates and the rows "
        f"do not, but time must run down the rows. To transpose the table, pass {remedy}."
    )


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


def _refuse_text(frame: pd.DataFrame, text: list[int], labels: Labels, table: str) -> None:
    column = frame.iloc[:, text[0]].astype(object)
    unread = column.notna() & pd.to_numeric(column.astype(str), errors="coerce").isna()
    row = int(np.argmax(unread if unread.any() else column.notna()))
    names, remedies = [plain(name) for name in frame.columns[text]], []
    if len(text) < frame.shape[1]:
        remedies.append(f"leave it out with {table}.drop(columns={names})")
    if unread.sum() < column.notna().sum():
        numbers = f"lambda x: pandas.to_numeric(x, errors='coerce') if x.name in {names} else x"
        blanks = f" and {option('missing', 'auto')}" if unread.any() else ""
        remedies.append(f"read its numbers with {table}.apply({numbers}){blanks}")
    remedy = f"You can {', or '.join(remedies)}." if remedies else "Convert it to numbers."
    raise ValueError(
        f"{'Columns' if text[1:] else 'Column'} {labels.column_names(np.array(text))} "
        f"{'are' if text[1:] else 'is'} not numeric: "
        f"{labels.column_name(text[0])} has {plain(column.iloc[row])!r} at {labels.row_name(row)}. "
        + ((None if labels.dated else sideways(frame.columns, table)) or remedy)
    )


def _numbers(frame: pd.DataFrame) -> Array:
    if all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in set(frame.dtypes)):
        values = frame.to_numpy()
        return values if values.dtype.kind != "O" else values.astype(float)
    columns = (column.astype(object).where(column.notna(), np.nan) for _, column in frame.items())
    return np.column_stack([column.to_numpy(dtype=float) for column in columns])


def from_frame(
    given: pd.DataFrame, numbers_tell_time: bool = True, table: str = "data", pivots: bool = True
) -> Panel:
    """A panel with the rows as time. Advice calls the table ``table``; ``pivots`` offers one."""
    notes = own_notes(given)
    if given.index.nlevels > 1:
        given, numbers_tell_time = given.reset_index(allow_duplicates=True), True
        table += ".reset_index()"
    if is_dates(given.columns) and not is_dates(given.index):
        turn = advice(f"{table}.T", option("transpose", True))
        raise ValueError(
            f"The dates label the columns, but time must run down the rows: pass {turn}."
        )
    frame, time, when = _split_time(given, notes, numbers_tell_time)
    index = frame.index
    if time is None and types.is_numeric_dtype(index.dtype):
        time = _index_time(index, notes)
    text = _text_columns(frame)
    if_long = ""
    if time is not None and not time.is_unique:
        if_long, is_sure = judge_long(given, time, when, list(frame.columns[text]), table, pivots)
        if is_sure:
            raise ValueError(f"{describe_repeats(time)} {if_long}".rstrip())
    labels = Labels(
        frame.shape[1:],
        indexes={"series": frame.columns},
        time=index if time is None else time,
        dated=time is not None,
    )
    if text:
        _refuse_text(frame, text, labels, table)
    values = _numbers(frame) if frame.shape[1] else np.empty(frame.shape)
    return Panel(values, labels, notes, if_long=if_long)
