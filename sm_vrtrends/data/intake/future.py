"""The labels of the periods after a sample, on its own calendar."""

from calendar import month_name
from dataclasses import replace
from datetime import timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import listing
from ..._notes import detail, doubt
from ..._typing import Indices, Mask
from .calendar import Calendar, decoded, is_cftime, is_dates, leap_days, on_leap_day
from .clock import Clock
from .labels import Labels

_RECENT = 24  # the dates that tell on which day of a period the rows fall
_MOST_IN_MONTH = 6  # fixed days of the month, as five-day means have
_USUAL = 0.7  # the share of them that must follow a rule; holidays move the others


class Future(NamedTuple):
    """The labels of later periods, whether they are dates, and what was assumed."""

    time: pd.Index
    dated: bool
    notes: tuple[str, ...] = ()


def _numbers(time: pd.Index, times: Indices, ahead: Indices) -> pd.Index:
    step = (float(time[-1]) - float(time[0])) / (times[-1] - times[0])
    if time.dtype.kind in "iu":
        return pd.Index(int(time[-1]) + round(step) * ahead)
    return pd.Index(float(time[-1]) + step * ahead)


def _days_of(months: Any, rule: tuple[str, Any, int]) -> Any:
    """The day that a rule picks in each month."""
    kind, number, weekday = rule
    first, last = months.astype("datetime64[D]"), (months + 1).astype("datetime64[D]") - 1
    if kind == "day":
        return np.minimum(first + number, last)
    mask = [day < 5 if weekday < 0 else day == weekday for day in range(7)]
    if kind == "first":
        return np.busday_offset(first, number, "forward", mask)
    return np.busday_offset(last, 0, "backward", mask)


def _monthly(wall: pd.DatetimeIndex, step: int, ahead: Indices) -> pd.DatetimeIndex:
    """Later months, on the day that the recent dates keep to: the last, the third Friday..."""
    recent = wall[-_RECENT:]
    days, months = (recent.values.astype(f"datetime64[{unit}]") for unit in "DM")
    usual = int(np.sort(recent.day)[len(recent) // 2]) - 1
    weekday = int(np.bincount(recent.day_of_week).argmax())
    rules = [("day", 30, -1), ("day", usual, -1), ("last", 0, -1), ("first", 0, -1)]
    rules += [("last", 0, weekday), *(("first", week, weekday) for week in range(4))]
    shares = [(_days_of(months, rule) == days).mean() for rule in rules]
    rule = rules[int(np.argmax(shares)) if max(shares) >= _USUAL else 1]
    later = _days_of(months[-1] + step * ahead, rule)
    return pd.DatetimeIndex(later) + (wall[-1] - wall[-1].normalize())


def _within_months(wall: pd.DatetimeIndex, ahead: Indices) -> pd.DatetimeIndex | None:
    """Later dates, if the rows fall on the same few days of each month: the 1st and the 15th."""
    recent = wall[-_RECENT:]
    days = np.where(recent.is_month_end, 31, recent.day) - 1
    marks, counts = np.unique(days, return_counts=True)
    if not 2 <= len(marks) <= _MOST_IN_MONTH or counts.min() < 3:
        return None
    months, slots = np.divmod(np.searchsorted(marks, days[-1]) + ahead, len(marks))
    later = _days_of(recent.values[-1].astype("datetime64[M]") + months, ("day", marks[slots], -1))
    return pd.DatetimeIndex(later) + (wall[-1] - wall[-1].normalize())


def _by_weekdays(wall: pd.DatetimeIndex, times: Indices, ahead: Indices) -> pd.DatetimeIndex | None:
    """Later dates, if the rows are a fixed number of weekdays apart."""
    days = wall.values.astype("datetime64[D]")
    strides = np.busday_count(days[:-1], days[1:]) / np.diff(times)
    if not (np.is_busday(days).all() and strides[0] >= 1 and (strides == round(strides[0])).all()):
        return None
    later = np.busday_offset(days[-1], round(strides[0]) * ahead)
    return pd.DatetimeIndex(later) + (wall[-1] - wall[-1].normalize())


def _sessions(wall: pd.DatetimeIndex, calendar: Calendar, ahead: Indices) -> pd.DatetimeIndex:
    ahead = ahead * max(round(1 / calendar.pace), 1)  # the rows may be every second trading day
    day, moment = wall.values[-1].astype("datetime64[D]"), wall[-1] - wall[-1].normalize()
    if calendar.seconds:
        marks = np.array(calendar.seconds)
        is_open = np.is_busday(day, calendar.weekdays)
        done = np.searchsorted(marks, moment.total_seconds(), "right") if is_open else len(marks)
        ahead, slots = np.divmod(done - 1 + ahead, len(marks))
        moment = pd.to_timedelta(marks[slots], unit="s")
    else:  # the last session may have closed early
        moment = (wall[-_RECENT:] - wall[-_RECENT:].normalize()).value_counts().index[0]
    return pd.DatetimeIndex(np.busday_offset(day, ahead, "backward", calendar.weekdays)) + moment


def _evenly(stamps: pd.DatetimeIndex, times: Indices, ahead: Indices) -> tuple[Any, float]:
    """Later dates at the usual interval, and the share of the intervals that are exactly so."""
    ticks = stamps.asi8 - stamps.asi8[-1]
    intervals = np.diff(ticks) // np.diff(times)
    step = np.sort(intervals)[len(intervals) // 2]
    exact = float((intervals == step).mean())
    if exact >= 0.5:
        # A holiday may have moved the last date off the beat.
        offsets = np.sort((ticks - (times - times[-1]) * step)[-5:])
        offset = offsets[len(offsets) // 2]
        later = offset * (2 * abs(offset) < step) + step * ahead.astype(float)
    else:
        later = -ticks[0] / (times[-1] - times[0]) * ahead
    dates = stamps[-1] + pd.to_timedelta(np.rint(later), unit=stamps.unit)
    return dates.round("D") if stamps.is_normalized else dates, exact


def _is_fixed(wall: pd.DatetimeIndex, times: Indices) -> bool:
    """Whether periods that pass for months have one length, such as 13 weeks or 365 days."""
    lengths = np.diff(wall.asi8) / np.diff(times)
    return bool((lengths == lengths[0]).all() and wall.day.nunique() > 1)


def _past_leap_days(later: pd.DatetimeIndex, last: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Move each date on by a day for every 29 February that it reaches after ``last``."""
    day, moved = pd.Timedelta(days=1), later
    while True:
        days = (leap_days(moved + day) - leap_days(last)).astype(int)
        if (further := later + days.astype("timedelta64[D]")).equals(moved):
            return moved
        moved = further


def _wall_clock(time: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Local times. If each opens its day they are midnights, even where the clocks skipped one."""
    wall = time.tz_localize(None)
    if time.tz is None:
        return wall
    before = (time - np.timedelta64(1, time.unit)).tz_localize(None)
    return wall.normalize() if (before < wall.normalize()).all() else wall


def _localized(wall: pd.DatetimeIndex, zone: Any) -> pd.DatetimeIndex:
    """A time that the clocks skip moves forward, and one that they repeat is the first."""
    if zone is None:
        return wall
    return wall.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


def continued(time: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """The next dates at the index's frequency. Hours keep their length, days their time of day."""
    freq = time.freq
    if isinstance(freq, pd.offsets.Tick) and not isinstance(freq, pd.offsets.Day):
        return pd.date_range(time[-1], periods=count + 1, freq=freq)[1:]
    wall = pd.date_range(_wall_clock(time)[-1], periods=count + 1, freq=freq)
    return _localized(wall[1:], time.tz)


def _timestamps(time: pd.DatetimeIndex, clock: Clock, ahead: Indices) -> pd.DatetimeIndex:
    calendar, wall = clock.calendar, _wall_clock(time)
    if time.freq is not None and time.freq.n > 0 and (np.diff(clock.times) == 1).all():
        return continued(time, len(ahead))
    if calendar.unit == "sessions":
        later = _sessions(wall, calendar, ahead)
    elif calendar.unit == "months" and not _is_fixed(wall, clock.times):
        later = _monthly(wall, round(calendar.step), ahead)
    else:
        later, exact = _evenly(wall, clock.times, ahead)
        if time.tz is not None:
            # Across a change of the clocks, hours keep their length and days their time of day.
            universal, share = _evenly(time.tz_convert(None), clock.times, ahead)
            if share > exact or (share == exact and calendar.step < 0.9):
                later = universal.tz_localize("UTC").tz_convert(time.tz)
                return _past_leap_days(later, time[-1:]) if calendar.no_leap else later
        if calendar.no_leap:
            later = _past_leap_days(later, wall[-1:])
        elif exact < 1 and calendar.step > 1:
            ruled = _within_months(wall, ahead), _by_weekdays(wall, clock.times, ahead), later
            later = next(dates for dates in ruled if dates is not None)
    return _localized(later, time.tz)


def _model_dates(time: pd.Index, clock: Clock, ahead: Indices) -> pd.Index:
    """For cftime's calendars, such as that of 360 days."""
    from xarray import CFTimeIndex

    last, step = time[-1], clock.calendar.step
    if clock.calendar.unit != "months":
        return CFTimeIndex([last + timedelta(seconds=round(86_400 * step * h)) for h in ahead])
    ends = all(date.day == date.daysinmonth for date in time[-_RECENT:])
    day = 31 if ends else int(np.median([date.day for date in time[-_RECENT:]]))
    years, months = np.divmod(12 * last.year + last.month - 1 + round(step) * ahead, 12)
    firsts = [last.replace(year=y, month=m + 1, day=1) for y, m in zip(years, months, strict=True)]
    return CFTimeIndex([first.replace(day=min(day, first.daysinmonth)) for first in firsts])


def _dates(time: pd.Index, clock: Clock, ahead: Indices) -> pd.Index:
    if is_cftime(time):
        return _model_dates(time, clock, ahead)
    if not isinstance(time, pd.PeriodIndex):
        return _timestamps(time, clock, ahead).as_unit(time.unit)
    uneven = np.ptp(np.diff(time.asi8) / np.diff(clock.times)) > 0  # days that stand for months
    if uneven or clock.calendar.unit == "sessions" or clock.calendar.no_leap:
        stamps = pd.DatetimeIndex(time.to_timestamp(), freq=None)
        return _timestamps(stamps, clock, ahead).to_period(time.freq)
    ordinals = _numbers(pd.Index(time.asi8), clock.times, ahead).to_numpy()
    return pd.PeriodIndex(pd.arrays.PeriodArray(ordinals, dtype=time.dtype))


def _undated(labels: Labels, clock: Clock, ahead: Indices) -> Future:
    time, times = labels.time, clock.times
    if time is not None and time.dtype.kind in "fiu" and not time.hasnans:
        steps = np.diff(time.to_numpy(dtype=float)) / np.diff(times)
        if steps[0] > 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0):
            return Future(_numbers(time, times, ahead).rename(time.name), False)
    if isinstance(time, pd.TimedeltaIndex) and not time.hasnans:
        ticks = _undated(replace(labels, time=pd.Index(time.asi8)), clock, ahead)
        if not ticks.notes:
            return ticks._replace(time=pd.Index(ticks.time.to_numpy(time.dtype), name=time.name))
    rows = pd.RangeIndex(len(times), len(times) + len(ahead))
    if time is None:
        return Future(rows, False)
    cause = "The dates are irregular" if labels.dated else "The rows' labels cannot be continued"
    note = f"{cause}, so a step is one more row, and the forecasts are numbered from {rows[0]:,}."
    return Future(rows, False, (note,))


def _in_closed_months(time: pd.Index, later: pd.Index, clock: Clock) -> Mask:
    """Which dates are in months that the sample skips year after year, such as all but summer."""
    yearly = (np.diff(clock.times) > 1).sum() >= max(time[-1].year - time[0].year - 1, 2)
    if not yearly or time[-1].year - time[0].year < 2:
        return np.zeros(len(later), dtype=bool)
    return ~np.isin(later.month, time.month)


def _never_seen(time: pd.Index, later: pd.Index, clock: Clock) -> tuple[str, ...]:
    """A note on steps in a part of the year that the sample passed over."""
    unseen, calendar = _in_closed_months(time, later, clock), clock.calendar
    names = [month_name[month] for month in pd.unique(np.asarray(later.month)[unseen])]
    if not (names or is_cftime(time)) and calendar.unit == "days" and calendar.step <= 1:
        skipped = np.ptp(leap_days(time)) > 0 and not on_leap_day(time).any()
        unseen, names = on_leap_day(later) & skipped, ["29 February"]
    if not unseen.any():
        return ()
    note = (
        f"The sample has no row in this part of the year: {listing(names, 12)}. The steps follow "
        f"the full calendar, so that part holds {unseen.sum():,} of the {len(later):,} forecasts. "
        "Disregard those, and ask for more steps to get past them."
    )
    return (doubt(note),)


def future_labels(labels: Labels, clock: Clock, steps: int) -> Future:
    """The labels of the ``steps`` periods after the last row, which ``clock.ahead`` counts."""
    ahead, time = np.arange(1, steps + 1), labels.time
    has_rule = clock.calendar.unit != "rows" or isinstance(getattr(time, "freq", 0), pd.DateOffset)
    if time is None or not labels.dated or not has_rule:
        return _undated(labels, clock, ahead)
    if not is_dates(time := decoded(time)):
        return Future(_numbers(time, clock.times, ahead).rename(time.name), True)
    try:
        later = _dates(time, clock, ahead).rename(time.name)
    except (OverflowError, pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta):
        raise ValueError(
            f"{steps:,} steps pass the last date that the data's index can hold. Ask for fewer "
            "steps, or index the data by periods."
        ) from None
    notes = _never_seen(time, later, clock)
    if clock.calendar.unit != "sessions" or getattr(time, "freq", None) is not None:
        return Future(later, True, notes)
    note = "Future holidays are unknown: each one puts the later steps a day after their labels."
    return Future(later, True, (*notes, detail(note)))
