"""The time axis: its order, repeated dates and gaps in a regular calendar."""

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._typing import Array, Indices, Mask
from .labels import format_date

#: Markets close for up to ten days around a festival.
LONGEST_HOLIDAY = 11.0
_REGULAR_SHARE = 0.7
_DAYS_IN_MONTH = 365.25 / 12


def is_dates(index: pd.Index) -> bool:
    """Whether an index holds timestamps, periods or cftime dates."""
    return isinstance(index, pd.DatetimeIndex | pd.PeriodIndex) or is_cftime(index)


def is_cftime(index: pd.Index) -> bool:
    """Whether an index holds cftime dates."""
    return index.dtype == object and len(index) > 0 and hasattr(index[0], "calendar")


def check_dates(time: pd.Index, pivot_hint: str = "") -> Indices | None:
    """Refuse absent and repeated dates; return the order that sorts them, if they need one."""
    if time.hasnans:
        row = int(np.flatnonzero(time.isna())[0])
        raise ValueError(f"Row {row} has no date. Give it one, or remove the row.")
    if not time.is_unique:
        repeated = time[time.duplicated()]
        raise ValueError(
            f"Duplicate dates: {format_date(repeated[0])} occurs more than once "
            f"({plural(len(repeated), 'repeat')} in all). "
            + (
                pivot_hint
                or "Keep one row per date. If this is a long table, pivot it so that each "
                "series is a column: data.pivot(index=date, columns=name, values=value)."
            )
        )
    return None if time.is_monotonic_increasing else np.asarray(time.argsort())


def elapsed_days(time: pd.Index) -> Array:
    """Days since the first date."""
    if is_cftime(time):
        return np.array([(date - time[0]).total_seconds() for date in time]) / 86_400
    stamps = time.to_timestamp() if isinstance(time, pd.PeriodIndex) else time
    return (stamps - stamps[0]).to_numpy() / np.timedelta64(1, "D")


def _months(time: pd.Index) -> Array:
    if is_cftime(time):
        return np.array([12.0 * date.year + date.month for date in time])
    return 12.0 * np.asarray(time.year) + np.asarray(time.month)


def _steps(clock: Array) -> Indices | None:
    """Each interval in units of the usual one, if most intervals are the usual one."""
    intervals = np.diff(clock)
    usual = np.median(intervals)
    steps = np.rint(intervals / usual).astype(np.intp) if usual > 0 else np.zeros(1, np.intp)
    return steps if steps.min() >= 1 and (steps == 1).mean() >= _REGULAR_SHARE else None


def calendar_steps(time: pd.Index) -> tuple[Indices | None, Mask]:
    """The number of periods between neighbouring dates, and which intervals are gaps.

    The first is None where the calendar is not regular, as with trading days.
    """
    steps, gaps = None, np.zeros(max(len(time) - 1, 0), dtype=bool)
    if len(time) < 3:
        return None, gaps
    if isinstance(time, pd.PeriodIndex) and time.freqstr[0] in "AYQMW":
        steps = _steps(time.asi8.astype(float))
    elif pd.api.types.is_numeric_dtype(time.dtype):
        steps = _steps(np.asarray(time, dtype=float))
    elif is_dates(time):
        days = elapsed_days(time)
        intervals = np.diff(days)
        usual = float(np.median(intervals))
        if usual > 25 and abs(usual / _DAYS_IN_MONTH - round(usual / _DAYS_IN_MONTH)) < 0.15:
            steps = _steps(_months(time))
            steps = _steps(days) if steps is None else steps
        elif usual > 4 or _never_closes(days, usual):
            steps = _steps(days)
        else:
            gaps = intervals > LONGEST_HOLIDAY
    return steps, gaps if steps is None else steps > 1


def _never_closes(days: Array, usual: float) -> bool:
    """Whether daily or intraday data cover all days of the week, and all hours, about evenly."""
    cycles = [(np.rint(days) % 7, 7)] if days[-1] >= 7 else []
    if usual < 0.9:
        slots = int(min(24, round(1 / usual)))
        cycles.append((np.floor(days * slots + 1e-6) % slots, slots))
    return all(
        np.bincount(slot.astype(int), minlength=count).min() >= 0.4 * len(days) / count
        for slot, count in cycles
    )


def describe_gaps(time: pd.Index, gaps: Mask) -> str:
    """A sentence on the gaps."""
    first = int(np.flatnonzero(gaps)[0])
    return (
        f"The calendar has {plural(int(gaps.sum()), 'gap')}, the first between "
        f"{format_date(time[first])} and {format_date(time[first + 1])}. The tests treat "
        "neighbouring rows as one period apart; supply the absent dates, or shorten the sample."
    )
