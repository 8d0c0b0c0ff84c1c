"""The calendar of some dates: how long a period is, and how many lie between two dates."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._pickles import stored
from ..._typing import Array, Mask
from ...io.column import Column
from ...io.notes import Notes
from ...io.time.stamps import calendar as spelt_dates
from ...io.time.stamps import likely_years
from .labels import Labels, format_date

#: Markets close for up to ten days around a festival.
LONGEST_HOLIDAY = 11.0
_REGULAR_SHARE = 0.7  # of intervals that are about one period
_EXACT_SHARE = 0.25  # the same, where all others are exact multiples of it
_OPEN_SHARE = 0.4  # a weekday or an hour is open if it is this frequent, relative to the others
_DAYS_IN_MONTH = 365.25 / 12
_SECONDS = 86_400
_EPOCH_WEEKDAY = 3  # 1970-01-01 was a Thursday
_PERIODS: dict[str, dict[str, float]] = {
    "months": {"month": 1, "quarter": 3, "half-year": 6, "year": 12},
    "days": {"second": 1 / _SECONDS, "minute": 1 / 1440, "hour": 1 / 24, "day": 1, "week": 7},
}


def is_dates(index: pd.Index) -> bool:
    """Whether an index holds timestamps, periods or cftime dates."""
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or is_cftime(index)


def is_cftime(index: pd.Index) -> bool:
    """Whether an index holds cftime dates."""
    return index.dtype == object and len(index) > 0 and hasattr(index[0], "calendar")


def is_years(index: pd.Index) -> bool:
    """Whether all labels are numbers, or spell numbers, that could be years of observation."""
    numbers = np.asarray(pd.to_numeric(index, errors="coerce"), dtype=float)
    return len(numbers) > 0 and likely_years(numbers)


def as_column(values: pd.Index) -> Column:
    """Labels as the cells of a file, whose reader knows the ways of writing dates."""
    cells = [str(cell).strip() for cell in values]
    return Column(str(values.name or "index"), cells, range(len(values)), "row")


def decoded(time: pd.Index) -> pd.Index:
    """The dates that numbers such as 200001 or 1990.1 spell. Years, and all else, stay."""
    if time.dtype.kind not in "fiu" or time.hasnans or not len(time) or time.min() < 1000:
        return time
    numbers, dates = time.to_numpy(dtype=float), None
    if numbers.max() >= 10_000 or (numbers % 1).any():
        with suppress(ValueError):
            dates = spelt_dates(as_column(time), numbers, Notes())
    return time if dates is None or dates.nunique() < time.nunique() else dates.rename(time.name)


def like_dates(time: pd.Index, model: pd.Index) -> pd.Index:
    """``time`` as the kind of dates that ``model`` holds, so that the two can be compared."""
    if is_dates(time) != is_dates(model):
        time, model = decoded(time), decoded(model)
    if is_dates(time) and not is_dates(model) and is_years(model):
        years = pd.Index((_months(time) // 12).astype(int) + 1970 * (not is_cftime(time)))
        time = years if years.is_unique else time
    elif is_dates(model) and not is_dates(time) and is_years(time) and not (time % 1).any():
        time = pd.PeriodIndex([pd.Period(int(year), "Y") for year in time])
    if is_dates(time) != is_dates(model) or is_cftime(time) != is_cftime(model):
        raise ValueError(
            f"Dates such as {format_date(time[0])} and {format_date(model[0])} cannot be compared."
        )
    if is_cftime(time) and time[0].calendar != model[0].calendar:
        raise ValueError(f"The calendars {time[0].calendar} and {model[0].calendar} differ.")
    if not is_dates(time) or is_cftime(time) or time.dtype == model.dtype:
        return time
    if isinstance(model, pd.PeriodIndex):
        return pd.DatetimeIndex(_stamps(time, True)).to_period(model.freq)
    if isinstance(time, pd.PeriodIndex):
        # A period stands for the model's date in it, which need not be its first day.
        periods = like_dates(model, time)
        rows = periods.get_indexer(time) if periods.is_unique else np.full(len(time), -1)
        late = _stamps(model[-1:], True) - _stamps(periods[-1:], True) >= np.timedelta64(5, "D")
        ends = time.to_timestamp(how="end").normalize() if late[0] else time.to_timestamp()
        time = pd.DatetimeIndex(np.where(rows < 0, ends.values, _stamps(model, True)[rows]))
    if time.tz is None or model.tz is None:
        return time.tz_localize(model.tz, ambiguous=True, nonexistent="shift_forward")
    return time.tz_convert(model.tz)


def _stamps(time: pd.Index, local: bool) -> Any:
    """NumPy's dates: as the wall clock showed them, or in UTC."""
    stamps = time.to_timestamp() if isinstance(time, pd.PeriodIndex) else time
    if stamps.tz is not None:
        stamps = stamps.tz_localize(None) if local else stamps.tz_convert(None)
    return stamps.values


def elapsed_days(time: pd.Index, origin: pd.Index | None = None) -> Array:
    """Days since the first date, or since the first of ``origin``."""
    origin = time if origin is None else origin
    if is_cftime(time):
        return np.array([(day - origin[0]).total_seconds() for day in time]) / _SECONDS
    return (_stamps(time, False) - _stamps(origin[:1], False)) / np.timedelta64(1, "D")


def _months(time: pd.Index) -> Array:
    if is_cftime(time):
        return np.array([12.0 * day.year + day.month - 1 for day in time])
    return _stamps(time, True).astype("datetime64[M]").astype(float)


def leap_days(time: pd.Index) -> Array:
    """How many 29 Februaries ended before each timestamp, since the year 0."""
    years = 1970 + (_months(time) - 2) // 12
    return years // 4 - years // 100 + years // 400


def on_leap_day(time: pd.Index) -> Mask:
    """Which dates fall on 29 February."""
    return np.asarray((time.month == 2) & (time.day == 29))


def _day_and_second(time: pd.Index) -> tuple[Any, Any]:
    stamps = _stamps(time, True)
    days = stamps.astype("datetime64[D]")
    return days, (stamps - days) / np.timedelta64(1, "s")


@stored
@dataclass(frozen=True)
class Calendar:
    """The rule that counts the periods between dates.

    ``unit`` is "months", "days" or "numbers" for a regular calendar, whose period is ``step``
    of them; "sessions" for one that closes, as markets do; and "rows" if there is no rule.
    """

    unit: str = "rows"
    step: float = 1.0
    weekdays: tuple[bool, ...] = ()  # which are open, from Monday
    seconds: tuple[float, ...] = ()  # the times of day, if a session has several
    pace: float = 1.0  # the share of open weekdays that are no holidays
    no_leap: bool = False  # whether every year has 365 days, though the dates' own type has more

    @property
    def cycle(self) -> int:
        """The number of periods in a session, or of sessions in a week; else 0."""
        return len(self.seconds) or sum(self.weekdays)

    def count(self, time: pd.Index, origin: pd.Index) -> Array:
        """The periods from the first date of ``origin`` to each date, holidays included."""
        if self.unit != "numbers" and not is_dates(time):
            both = decoded(origin.append(time))  # a few numbers could spell months or quarters
            if not is_dates(both):
                raise ValueError("The numbers do not all spell dates, as the sample's do.")
            origin, time = both[: len(origin)], both[len(origin) :]
        if self.unit == "days":
            skipped = leap_days(time) - leap_days(origin[:1]) if self.no_leap else 0
            return (elapsed_days(time, origin) - skipped) / self.step
        return (self._reading(time) - self._reading(origin[:1])) / self.step

    def _reading(self, time: pd.Index) -> Array:
        if self.unit == "months":
            return _months(time)
        if self.unit == "numbers":
            return np.asarray(time, dtype=float)
        days, seconds = _day_and_second(time)
        sessions = np.busday_count(np.datetime64("1000-01-01"), days, self.weekdays).astype(float)
        if not self.seconds:
            return sessions
        return sessions * len(self.seconds) + np.searchsorted(self.seconds, seconds)


def _regular(unit: str, readings: Array) -> Calendar | None:
    """The calendar whose period is the usual interval, if there is such a thing."""
    intervals = np.diff(readings)
    shortest = intervals.min()
    if shortest <= 0:
        return None
    steps = intervals / shortest
    whole = np.rint(steps)
    if abs(steps - whole).max() > 0.05 or (whole == 1).mean() < _EXACT_SHARE:
        whole = np.rint(intervals / np.median(intervals))
        if whole.min() < 1 or (whole == 1).mean() < _REGULAR_SHARE:
            return None
    return Calendar(unit, float((readings[-1] - readings[0]) / whole.sum()))


def _of_numbers(numbers: Array) -> Calendar | None:
    """As :func:`_regular`, but jumps such as 200052 to 200101 are carries and no gaps."""
    calendar = _regular("numbers", numbers)
    if calendar is None or is_years(pd.Index(numbers)):
        return calendar
    counts = np.rint(numbers / calendar.step)
    digits = counts[1:][np.diff(counts) > 5] % 10
    return None if len(digits) > 1 and set(digits) in ({0}, {1}) else calendar


def _never_closes(days: Array, usual: float) -> bool:
    """Whether daily or intraday data cover all days of the week, and all hours, about evenly."""
    cycles = [(np.floor(days + min(usual, 1) / 2) % 7, 7)] if days[-1] >= 7 else []
    if usual < 0.9 and days[-1] >= 1:
        slots = int(min(24, round(1 / usual)))
        cycles.append((np.floor(days * slots + 1e-6) % slots, slots))
    return all(
        np.bincount(slot.astype(int), minlength=count).min() >= _OPEN_SHARE * len(days) / count
        for slot, count in cycles
    )


def _sessions(time: pd.Index, intraday: bool) -> Calendar | None:
    """The weekdays and times of day at which there usually are observations."""
    days, seconds = _day_and_second(time)
    counts = np.bincount((np.unique(days).astype(int) + _EPOCH_WEEKDAY) % 7, minlength=7)
    calendar = Calendar("sessions", 1.0, tuple((counts >= _OPEN_SHARE * counts.max()).tolist()))
    if not intraday:
        return calendar
    marks, counts = np.unique(seconds, return_counts=True)
    usual = counts >= max(_OPEN_SHARE * counts.max(), 2)
    if counts[usual].sum() < _REGULAR_SHARE * len(time):
        return None
    return replace(calendar, seconds=tuple(marks[usual].tolist()))


def read_calendar(time: pd.Index) -> Calendar:
    """The calendar of distinct, ascending dates or numbers."""
    if len(time) < 3:
        return Calendar()
    if not is_dates(time := decoded(time)):
        return _of_numbers(np.asarray(time, dtype=float)) or Calendar()
    days = elapsed_days(time)
    intervals = np.diff(days)
    usual, found = float(np.median(intervals)), None
    if usual > 25 and abs(usual / _DAYS_IN_MONTH - round(usual / _DAYS_IN_MONTH)) < 0.15:
        # Periods of 31 days or of five weeks now and then skip a month.
        fixed = usual < 45 and not (intervals % usual).any()
        found = None if fixed else _regular("months", _months(time))
    elif usual <= 4 and not is_cftime(time) and not _never_closes(days, usual):
        return _sessions(time, usual < 0.9) or Calendar()
    return found or _regular("days", days) or Calendar()


def lacks_leap_days(time: pd.Index, calendar: Calendar, seasons: int, blank: Mask | None) -> bool:
    """Whether daily or finer stamps with no data on 29 February have years of 365 days.

    Seasons of 365 days say so. Otherwise it must be the only gap, and come twice: among other
    gaps it may be chance. Seasons of a week still need the day that is left out.
    """
    if not isinstance(time, pd.DatetimeIndex) or calendar.unit != "days" or calendar.step > 1.01:
        return False
    cycle = seasons * calendar.step
    yearly = round(cycle, 1) == 365
    if not yearly and round(cycle, 6) not in (0, 1):
        return False
    skipped, leap = np.diff(leap_days(time)), on_leap_day(time)
    if yearly:
        return bool(skipped.any() and not (leap if blank is None else leap & ~blank).any())
    if leap.any() or skipped.sum() < 2:
        return False
    return bool(abs((np.diff(elapsed_days(time)) - skipped) / calendar.step - 1).max() < 0.1)


def long_breaks(time: pd.Index) -> Mask:
    """Which intervals between daily or intraday dates are too long for a holiday."""
    time = decoded(time)
    intervals = np.diff(elapsed_days(time)) if is_dates(time) else np.zeros(len(time) - 1)
    return (intervals > LONGEST_HOLIDAY) & (len(time) > 2 and np.median(intervals) <= 4)


def period_name(labels: Labels, calendar: Calendar | None = None) -> str:
    """What one step of the data, or of ``calendar``, is called: "quarter"... or "observation"."""
    time = labels.time
    if time is None or not labels.dated:
        return "observation"
    time = decoded(time)
    calendar = calendar or read_calendar(time)
    unit, step = calendar.unit, calendar.step
    if unit == "sessions":
        if not calendar.seconds:
            daily = calendar.cycle >= 5 and calendar.pace >= _REGULAR_SHARE
            return "trading day" if daily else "observation"
        unit, step = "days", float(np.median(np.diff(elapsed_days(time))))
    elif unit == "numbers" and is_years(time):
        unit, step = "months", 12 * step
    names = (name for name, size in _PERIODS.get(unit, {}).items() if abs(step / size - 1) < 0.02)
    return next(names, "observation")
