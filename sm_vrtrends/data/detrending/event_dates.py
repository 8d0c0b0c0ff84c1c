"""The rows that ``outliers=`` and ``breaks=`` name."""

import re
from collections.abc import Mapping
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import option
from ..._typing import Indices, Mask
from ..intake.calendar import decoded, is_cftime, is_dates, read_calendar
from ..intake.labels import plain
from ..intake.panel import Panel
from .events import BREAK_KINDS, Event, is_outlier

#: The fewest rows before, between and after breaks that are given by date.
MIN_REGIME = 5

_PARTS = {"year": 1, "month": 13, "day": 32, "hour": 24, "minute": 60, "second": 60}
_ISO = re.compile(r"(\d{4})(?:(?:-|-?M)(\d\d?)(?:-(\d\d?))?)?")
_NUMBERED = re.compile(r"(\d{4})[-: ]?([MQmq]\d\d?)")
_PERIODS = {1: "M", 3: "Q", 12: "Y"}


def is_auto(value: Any) -> bool:
    """Whether an option asks for a search."""
    return isinstance(value, str) and value == "auto"


def refuse_break_search(searches: tuple[str, ...]) -> None:
    """For a method whose p-values cannot allow for a date that the data chose."""
    if "breaks" in searches:
        raise ValueError(
            f"{option('breaks', 'auto')} needs a test that allows for the search: the combined "
            f"test ({option('method', 'combined')}) or johansen. Use one of them, or give the "
            "date of the break."
        )


def _respelt(text: str) -> str:
    """A quarter or a month such as "2020:Q1" or "2020m3", as "2020Q1" or "2020M3"."""
    match = _NUMBERED.fullmatch(text)
    return "".join(match.groups()).upper() if match else text


def _moment(day: Any) -> Any:
    """A number that orders the dates of any calendar, for one date or for an index."""
    total: Any = 0
    for part, size in _PARTS.items():
        total = total * size + np.asarray(getattr(day, part), dtype=np.int64)
    return total * 10**6 + np.asarray(getattr(day, "microsecond", 0), dtype=np.int64)


def _row_spans(time: pd.Index) -> tuple[Any, Any]:
    """Each row's first and last moment. Any day stands for its month, quarter or year."""
    calendar = read_calendar(time.to_timestamp() if isinstance(time, pd.PeriodIndex) else time)
    months = round(calendar.step) if calendar.unit == "months" else 0
    if isinstance(time, pd.PeriodIndex):
        return _moment(time.start_time), _moment(time.end_time)
    moments = np.array([_moment(day) for day in time]) if is_cftime(time) else _moment(time)
    if months not in _PERIODS:
        return moments, moments
    length = 32 * 86_400 * 10**6
    month = moments // length
    start = (month - (month % 13 - 1) % months) * length
    return start, start + months * length - 1


def _date_span(when: Any, time: pd.Index) -> tuple[int, int]:
    """The first and the last moment of a date: "2020" lasts a year."""
    if isinstance(when, str):
        when = _respelt(when)
    elif isinstance(when, Real) and float(when).is_integer():
        when = f"{int(float(when)):04d}"
    if isinstance(when, str) and when.isdigit() and len(when) == 6:  # 202003
        when = f"{when[:4]}-{when[4:]}"
    if isinstance(when, str) and (match := _ISO.fullmatch(when)):
        # Model calendars have years and days that pandas lacks.
        given = [int(part) for part in match.groups() if part]
        if all(1 <= part <= most for part, most in zip(given[1:], (12, 31), strict=False)):
            start, length = 0, 10**6
            for i, size in enumerate(_PARTS.values()):
                start = start * size + (given[i] if i < len(given) else 0)
                length *= 1 if i < len(given) else size
            return start * 10**6, start * 10**6 + length - 1
    if hasattr(when, "calendar"):
        return _moment(when), _moment(when)
    if not isinstance(when, str | date | np.datetime64 | pd.Period):
        raise ValueError
    if not isinstance(when, pd.Period) and "Q" not in str(when).upper():
        stamp = pd.Timestamp(when)
        if stamp.tz is not None or not (isinstance(when, str) or type(when) is date):
            zone = getattr(time, "tz", None)
            stamp = stamp if zone is None or stamp.tz is None else stamp.tz_convert(zone)
            return _moment(stamp), _moment(stamp)
    period = pd.Period(when if isinstance(when, pd.Period) else str(when))
    return _moment(period.start_time), _moment(period.end_time)


def _rows_of(when: Any, panel: Panel) -> tuple[int, int]:
    """The first row that reaches a date, and the last that it reaches; -1 if it is before all."""
    labels, nobs = panel.labels, panel.values.shape[0]
    time = pd.RangeIndex(nobs) if labels.time is None else labels.time
    if isinstance(when, bool | np.bool_) or not pd.api.types.is_hashable(when) or pd.isna(when):
        raise ValueError
    whole_year = labels.dated and time.dtype.kind == "f" and str(when).isdigit()
    # A label goes first: the quarter that an index calls 2020Q1 may be a fiscal one.
    if isinstance(time, pd.PeriodIndex) or not (is_dates(time) or whole_year):
        spelt = _respelt(str(when))
        same = np.flatnonzero([when == x or spelt == _respelt(str(x)) for x in map(plain, time)])
        if len(same) == 1:
            return int(same[0]), int(same[0])
        if len(same):
            raise ValueError
    starts: Any
    low: float
    high: float
    if labels.dated and is_dates(dates := decoded(time)):
        (starts, ends), (low, high) = _row_spans(dates), _date_span(when, dates)
    elif labels.dated and time.dtype.kind in "fiu":  # years
        starts = ends = time.to_numpy()
        try:
            low = high = float(when)
        except (TypeError, ValueError):
            low, high = (x // (13 * 32 * 86_400 * 10**6) for x in _date_span(when, time))
        high += (1 - 1e-9) * (high % 1 == 0)
    else:
        counted = time.dtype.kind in "fiu"
        if counted and not time.is_monotonic_increasing:
            raise ValueError
        rows = np.arange(nobs) if panel.rows is None else panel.rows
        starts = ends = time.to_numpy() if counted else rows
        low = high = float(when)
    return int(np.searchsorted(ends, low)), int(np.searchsorted(starts, high, "right")) - 1


def _place(name: str, start: Any, end: Any, panel: Panel) -> tuple[int, int]:
    """The first and the last row from one date to another; the last is lower if there is none."""
    labels, nobs = panel.labels, panel.values.shape[0]
    extent = f"The sample runs from {labels.row_name(0)} to {labels.row_name(nobs - 1)}"
    shown = repr(start) if start is end else repr((start, end))
    try:
        first, last = _rows_of(start, panel)[0], _rows_of(end, panel)[1]
    except (TypeError, ValueError, AttributeError):
        form = "a date such as '2020-03' or a year" if labels.dated else "a row's number or label"
        raise ValueError(
            f"In {option(name)}, {shown} cannot be read. {extent}; give {form}."
        ) from None
    outside = last < 0 or first == nobs
    if outside or (first > last and name == "outliers"):
        cause = "lies outside the sample" if outside else "holds no row"
        remedy = "Correct it" if start is end else "Give the earlier date first, correct it"
        raise ValueError(f"In {option(name)}, {shown} {cause}. {extent}. {remedy} or leave it out.")
    return first, last


def _listed(value: Any, name: str) -> list[Any]:
    if value is None or is_auto(value):
        return []
    pair = name == "outliers" and isinstance(value, tuple) and len(value) == 2
    if pair and not any(isinstance(item, tuple | list) for item in value):
        raise ValueError(
            f"{option(name, value)} could be two dates or a span. Write "
            f"{option(name, list(value))} for the two, or {option(name, [value])} for the span."
        )
    if name == "outliers" and isinstance(value, Mapping):
        raise ValueError(f"{option(name)} must be a list of dates and spans, or 'auto'.")
    if isinstance(value, np.ndarray) or hasattr(type(value), "coords"):
        value = np.atleast_1d(value)
    return [plain(item) for item in (value if pd.api.types.is_list_like(value) else [value])]


def _filled_from(aside: Mask, shifts: list[Event], panel: Panel) -> Indices:
    """The rows outside outliers with a value that was interpolated from one, or across a break."""
    if panel.filled is None or not len(panel.filled):
        return np.empty(0, dtype=np.intp)
    rows, columns = panel.filled[np.lexsort(panel.filled.T)].T
    starts = np.append(True, (np.diff(rows) != 1) | (np.diff(columns) != 0))
    before, after = rows[starts] - 1, rows[np.roll(starts, -1)] + 1  # the ends of each hole
    struck = aside[before.clip(0)] | aside[after.clip(None, len(aside) - 1)]
    for event in shifts:
        struck |= (before < event.first) & (event.first <= after)
    return np.unique(rows[struck[starts.cumsum() - 1] & ~aside[rows]])


def _outliers(value: Any, panel: Panel, shifts: list[Event]) -> list[Event]:
    """One event for each run of rows, however the spans overlap."""
    named = np.zeros(panel.values.shape[0] + 2, dtype=int)
    for item in _listed(value, "outliers"):
        start, end = item if isinstance(item, tuple | list) and len(item) == 2 else (item, item)
        first, last = _place("outliers", start, end, panel)
        named[first + 1 : last + 2] = 1
    if len(rows := _filled_from(named[1:-1] > 0, shifts, panel)):
        named[rows + 1] = 1
        panel.notes.append(
            f"Also set aside {plural(len(rows), 'row')}, from {panel.labels.row_name(rows[0])}, "
            "with a value that was interpolated from an outlier or across a break."
        )
    edges = np.flatnonzero(np.diff(named)).reshape(-1, 2).tolist()
    return [Event("outlier", first, stop - 1) for first, stop in edges]


def _breaks(value: Any, panel: Panel, det_order: int) -> list[Event]:
    dates = _listed(value, "breaks")
    kinds = list(value.values()) if isinstance(value, Mapping) else ["level"] * len(dates)
    events = []
    for when, kind in zip(dates, kinds, strict=True):
        if not isinstance(kind, str) or kind not in BREAK_KINDS:
            raise ValueError(
                f"The break at {when!r} must be of kind 'level', 'trend' or 'both'; got {kind!r}."
            )
        if det_order < (needed := 0 if kind == "level" else 1):
            raise ValueError(
                f"The break at {when!r} changes the {('constant', 'trend')[needed]}, and the model "
                f"has none. Pass {option('det_order', needed)}, or leave the break out."
            )
        first = _place("breaks", when, when, panel)[0]
        events.append(Event(kind, first, first))
    return sorted(events, key=lambda event: event.first)


def given_events(outliers: Any, breaks: Any, panel: Panel, det_order: int) -> list[Event]:
    """The events that the options name, placed by the numbers of the panel's rows."""
    if outliers is None and breaks is None:
        return []
    shifts = _breaks(breaks, panel, det_order)
    spikes = _outliers(outliers, panel, shifts)
    nobs = panel.values.shape[0]
    usable = ~is_outlier(spikes, np.arange(nobs))
    edges = [0, *(event.first for event in shifts), nobs]
    for i in range(len(edges) - 1 if shifts else 0):
        if (count := int(usable[edges[i] : edges[i + 1]].sum())) < MIN_REGIME:
            name = panel.labels.row_name
            where = "before it" if i == 0 else "from there to the end"
            if 0 < i < len(shifts):
                where = f"before the next, at {name(edges[i + 1])}"
            raise ValueError(
                f"The break at {name(edges[max(i, 1)])} leaves {plural(count, 'usable row')} "
                f"{where}, and needs {MIN_REGIME}. Leave it out, and name those rows in "
                f"{option('outliers=')}."
            )
    return sorted(spikes + shifts, key=lambda event: event.first)
