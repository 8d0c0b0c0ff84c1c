"""Where each observation stands in time. The trend, the seasons and all follow-ups read this."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import option
from ..._pickles import stored
from ..._typing import Array, Indices, Mask
from .calendar import Calendar, decoded, lacks_leap_days, leap_days, long_breaks, read_calendar
from .labels import format_date

_OFF_BEAT = 0.3  # of a period: a date further than this from any period is in none
_HOLE = 0.1  # of a seasonal cycle: a shorter gap does not end a run of rows


@stored
@dataclass(frozen=True, eq=False)
class Clock:
    """Two counts of periods for each row. They differ only where markets close for holidays."""

    times: Indices  # for the trend: an absent period counts, a holiday does not
    phases: Indices  # for the seasons
    calendar: Calendar = Calendar()  # noqa: RUF009 (it is immutable)
    weekly: bool = False  # whether `phases` count holidays, to stay with the weekday or the hour
    stride: int = 1  # a period, in rows of the user's table, if only every so many were complete

    @classmethod
    def of_rows(cls, rows: Indices) -> "Clock":
        """The clock of data without dates."""
        return cls(rows, rows)

    def take(self, rows: Indices) -> "Clock":
        """The clock of these rows."""
        return replace(self, times=self.times[rows], phases=self.phases[rows])

    def adjacent(self) -> Mask:
        """Whether each row but the first is one period and one season after the row before."""
        return (np.diff(self.times) == 1) & (np.diff(self.phases) == 1)

    def powers(self, degree: int) -> Array:
        """The powers up to ``degree`` of a time that is 1 where ``times`` is 0."""
        return np.vander(self.times + 1.0, degree + 1, increasing=True)

    def ahead(self, steps: int) -> "Clock":
        """The clock of the next ``steps`` periods. No holiday is taken to fall among them."""
        later = np.arange(1, steps + 1)
        return replace(self, times=self.times[-1] + later, phases=self.phases[-1] + later)

    def at_times(self, times: Array) -> tuple[Array, Indices]:
        """``times``, and the phases that go with them."""
        anchors = (np.searchsorted(self.times, times, "right") - 1).clip(0)
        return times, self.phases[anchors] + np.rint(times - self.times[anchors]).astype(np.intp)

    def at_dates(self, new: pd.Index, own: pd.Index, seasons: int) -> tuple[Array, Indices]:
        """The times and phases of any dates, given the rows' ``own``. Each date stands alone."""
        calendar = self.calendar
        if calendar.unit == "rows":
            raise ValueError("The sample's dates are irregular, so periods cannot be counted.")
        known, wanted = calendar.count(own, own), calendar.count(new, own)
        anchors = (np.searchsorted(known, wanted, "right") - 1).clip(0)
        beyond = wanted - known[anchors]
        if calendar.unit != "sessions":
            if self.stride > 1 and not seasons:  # the table's rows between ours have a trend too
                steps = np.rint(beyond * self.stride) / self.stride
                return self.at_times(self.times[anchors] + steps)
            steps = np.rint(beyond)
            times = self.times[anchors] + steps
            shared = np.diff(times) == 0
            if calendar.no_leap:  # a 29 February counts as 1 March
                shared &= np.diff(leap_days(decoded(new))) == 0
            odd = (abs(beyond - steps) > _OFF_BEAT) | np.append(False, shared)
            if odd.any():
                raise ValueError(
                    f"The date {format_date(new[int(odd.argmax())])} falls between two of the "
                    "sample's periods."
                )
            return self.at_times(times)
        # Holidays outside the sample are unknown, so they are taken to come at its rate.
        outside = wanted - wanted.clip(known[0], known[-1])
        times = np.interp(wanted, known, self.times) + calendar.pace * outside
        if self.weekly:
            return times, self.phases[anchors] + np.rint(beyond / self.stride).astype(np.intp)
        return self.at_times(times)


def read_clock(time: pd.Index, seasons: int, blank: Mask | None = None) -> tuple[Clock, Mask]:
    """The clock of ascending dates, and which of their intervals are gaps in the calendar.

    Rows that are ``blank`` in every column are holidays, if the calendar has such things.
    """
    time = time.to_timestamp() if isinstance(time, pd.PeriodIndex) else decoded(time)
    calendar = read_calendar(time)
    if blank is not None and (open_days := read_calendar(time[~blank])).unit == "sessions":
        calendar = open_days  # the weekends may be there as blank rows
    if calendar.unit == "rows":
        return Clock.of_rows(np.arange(len(time))), long_breaks(time)
    if lacks_leap_days(time, calendar, seasons, blank):
        calendar = replace(calendar, no_leap=True)
    counts = calendar.count(time, time)
    if calendar.unit != "sessions":
        steps = np.rint(np.diff(counts)).astype(np.intp)
        # After blank rows on 29 February, the count goes back to where that day began.
        steps = np.where(calendar.no_leap and np.diff(leap_days(time)) > 0, steps, steps.clip(1))
        times = np.append(0, steps.cumsum())
        return Clock(times, times, calendar), steps > 1
    traded = np.arange(len(time)) if blank is None else np.flatnonzero(~blank)
    spans, breaks = np.diff(counts[traded]), long_breaks(time[traded])
    pace = float((~breaks).sum() / max(spans[~breaks].sum(), 1)) or 1.0
    steps = np.zeros(len(time), np.intp)
    steps[traded[1:]] = np.where(breaks, np.rint(pace * spans).clip(1), 1)
    times = steps.cumsum()
    weekly = seasons > 0 and seasons % calendar.cycle == 0
    phases = counts.astype(np.intp) if weekly else times
    return Clock(times, phases, replace(calendar, pace=pace), weekly), long_breaks(time)


def _is_cycle(calendar: Calendar, periods: int) -> bool:
    """Whether so many periods make a day, a week or a year."""
    cycles = {"months": (12,), "days": (1, 7, 364, 365), "numbers": (1,)}.get(calendar.unit, ())
    return any(abs(periods * calendar.step / cycle - 1) < 1e-3 for cycle in cycles)


def at_stride(clock: Clock, dates: pd.Index | None, seasons: int) -> tuple[Clock, int]:
    """The clock and the seasons of rows that may be coarser than their table, in their own periods.

    A cycle of ``seasons`` rows of the table that holds whole such periods stays as long as it is,
    so that 12 months become 4 quarters; not if ``seasons`` of them make a day, week or year.
    """
    steps, calendar = np.diff(clock.times), clock.calendar
    if (steps == 1).mean() > 0.5 and calendar.pace > 0.5:
        return clock, seasons
    if dates is not None and read_calendar(dates).unit not in ("rows", "sessions"):
        own = read_clock(dates, seasons)[0]
        stride = round(steps.sum() / calendar.pace / own.times[-1])
    else:
        stride = int(np.gcd.reduce(np.append(steps, np.diff(clock.phases))))
        if calendar.unit == "sessions":
            calendar = replace(calendar, pace=calendar.pace / stride)
        else:
            calendar = replace(calendar, step=calendar.step * stride)
        times, phases = ((x - x[0]) // stride for x in (clock.times, clock.phases))
        own = Clock(times, phases, calendar, clock.weekly)
    if stride < 2:
        return clock, seasons
    if not seasons % stride and not _is_cycle(own.calendar, seasons):
        seasons = seasons // stride if seasons > stride else 0  # all rows are in one season
    return replace(own, stride=stride), seasons


def describe_slip(clock: Clock, seasons: int) -> str | None:
    """A sentence, if ``seasons`` is the length of the runs between gaps, which it does not span."""
    if not seasons or clock.weekly or _is_cycle(clock.calendar, seasons):
        return None
    phases = clock.phases
    ends = np.flatnonzero(np.diff(phases) > max(_HOLE * seasons, 1))
    firsts, lasts = phases[np.append(0, ends + 1)], phases[np.append(ends, -1)]
    whole = lasts - firsts + 1 == seasons
    if whole.mean() <= 0.5 or not np.ptp(firsts[whole] % seasons):
        return None
    return (
        f"The rows come in runs of {seasons} periods, but {option('seasons', seasons)} counts the "
        "absent periods too, so the runs start in different seasons. Give the length of the whole "
        "cycle (12 for months, 365 for days without 29 February), or pass your own dummies as "
        f"{option('exog')}."
    )


def describe_gaps(time: pd.Index, gaps: Mask, clock: Clock) -> str:
    """A sentence on the gaps."""
    longest = int(np.argmax(np.diff(clock.times) * gaps))
    which = ", the longest" if gaps.sum() > 1 else ","
    counted = (
        "" if clock.calendar.unit == "rows" else "Trends and seasons follow the calendar, but "
    )
    return (
        f"The calendar has {plural(int(gaps.sum()), 'gap')}{which} between "
        f"{format_date(time[longest])} and {format_date(time[longest + 1])}. "
        + f"{counted}the tests treat neighbouring rows as one period apart".capitalize()
        + "; supply the absent dates, or shorten the sample."
    )
