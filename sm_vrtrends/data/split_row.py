"""The first held-out row, from a share, a date or a label."""

import re
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._options import option
from .._typing import Mask
from .intake.calendar import decoded, is_cftime, is_dates
from .intake.labels import Labels, plain

# The year comes first, so that day and month cannot be mistaken for each other.
_YEAR_FIRST = re.compile(r"\d{4}(\d{4}|-?Q[1-4]|[-/]\d\d?([-/]\d\d?([ T].+)?)?)?")
_MONTH = re.compile(r"(?<=^\d{4})-?M(?=\d\d?$)")  # 2015M06
_PARTS = ("year", "month", "day", "hour", "minute", "second")


def _stamp(holdout: Any) -> pd.Timestamp:
    if isinstance(holdout, pd.Period):
        return holdout.start_time
    try:
        if not isinstance(holdout, str):
            stamp = pd.Timestamp(holdout)
        elif _YEAR_FIRST.fullmatch(text := _MONTH.sub("-", holdout.upper())):
            stamp = pd.Period(text).start_time if "Q" in text else pd.Timestamp(text)
        else:
            stamp = pd.NaT
    except (TypeError, ValueError):
        stamp = pd.NaT
    if stamp is pd.NaT:
        raise ValueError(
            f"{option('holdout', holdout)} cannot be read as a date. Write the year first, "
            "as in '2015-06-30', or give the share of the rows to hold out, such as 0.3."
        )
    return stamp


def _ends(time: pd.Index) -> pd.Index:
    """Each row's last moment. Months, quarters and years are often dated by their first day."""
    if isinstance(time, pd.PeriodIndex):
        return time.end_time
    if len(time) < 2 or not (time.is_normalized and (time.day == 1).all()):
        return time
    months = int(np.diff(12 * time.year + time.month).min())
    return time + pd.DateOffset(months=months) - pd.Timedelta(seconds=1)


def _from_date(time: pd.Index, holdout: Any) -> Mask:
    """Which rows reach the date or lie after it. A period that contains it is one of them."""
    if is_cftime(time):
        day = holdout if hasattr(holdout, "calendar") else _stamp(holdout)
        first = [getattr(day, part) for part in _PARTS]
        return np.array([[getattr(day, part) for part in _PARTS] >= first for day in time])
    stamp = _stamp(holdout)
    if not is_dates(time):  # whole years
        return np.asarray(time >= stamp.year)
    ends = _ends(time)
    if stamp.tz is None:
        return np.asarray(ends.tz_localize(None) >= stamp)
    if ends.tz is None:
        raise ValueError(
            f"{option('holdout', holdout)} has a time zone, and the dates of the data have "
            "none. Leave it out."
        )
    return np.asarray(ends >= stamp)


def _refuse_number(number: Any, nobs: int, has_dates: bool) -> ValueError:
    share = f"{number / nobs:.6g} for the last {number:g} rows" if 1 <= number < nobs else "0.3"
    year = int(number) if 1000 <= number <= 9999 else 2015
    first = f"date, such as '{year}-01-01'" if has_dates else "row's label as text"
    if not has_dates and 1 <= number < nobs:
        first += f", such as '{number:g}'"
    return ValueError(
        f"{option('holdout', number)} could be a count, a percentage, a position or a year. "
        f"Give a share between 0 and 1, such as {share}, or the first held-out {first}."
    )


def first_held_out(holdout: Any, labels: Labels, nobs: int) -> int:
    """The number of rows before the holdout, of ``nobs`` that are in the order of time."""
    holdout = plain(holdout) if not isinstance(holdout, np.timedelta64) else holdout
    time = pd.RangeIndex(nobs) if labels.time is None else labels.time
    is_date = isinstance(holdout, date | np.datetime64 | pd.Period) or hasattr(holdout, "calendar")
    if isinstance(holdout, bool | np.timedelta64) or not (
        is_date or isinstance(holdout, str | Real | tuple)
    ):
        raise ValueError(
            f"{option('holdout')} must be the share of the rows to hold out, such as 0.3, or the "
            f"date or label of the first of them; got {holdout!r}."
        )
    dates = decoded(time) if labels.dated else time
    numbered = time.dtype.kind in "fiu" and time.is_monotonic_increasing
    years = numbered and time[0] >= 1000 and time[-1] <= 9999 and not (time % 1).any()
    has_dates = labels.dated and (is_dates(dates) or years)
    if isinstance(holdout, Real):
        number = float(holdout)
        if 0 < number < 1:
            return nobs - round(number * nobs)
        # A number above any count, position or percentage can only be a label.
        only_label = has_dates or number > max(nobs, 100)
        if not (numbered and only_label and time[0] <= number <= time[-1]):
            raise _refuse_number(holdout, nobs, has_dates)
        return int(np.count_nonzero(time < number))
    if not is_dates(time):
        rows = [i for i, label in enumerate(map(plain, time)) if holdout in (label, str(label))]
        if len(rows) == 1:
            return rows[0]
        if not has_dates:
            raise ValueError(
                f"{option('holdout', holdout)} is the label of {len(rows) or 'no'} "
                f"{'rows' if rows else 'row'}; they run from {labels.row_name(0)} to "
                f"{labels.row_name(nobs - 1)}. Give the label of one row, or the share of the rows "
                "to hold out, such as 0.3."
            )
    reached = _from_date(dates, holdout)
    return int(reached.argmax()) if reached.any() else nobs
