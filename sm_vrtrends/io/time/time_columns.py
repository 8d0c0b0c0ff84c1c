"""Find the columns that tell the time, and set aside those that only repeat it."""

import datetime as dt
import re
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..._options import option
from ..._typing import Array
from ..cells import Classifier, Kind, has_digit, mentions_time, names_time, role
from ..column import Column
from ..notes import DateError, Notes
from ..selection import combinations
from .dates import CLOCK, WEEKS, YEAR, build, from_seasons, parse_dates, time_of_day, to_index
from .parts import holds_years, part_numbers, part_of, whole_years
from .stamps import (
    YEARS,
    as_numbers,
    calendar,
    calendar_or_none,
    calendar_share,
    paced_like_years,
    parse_format,
    whole,
)

_RANGES = {
    "year": YEARS,
    "quarter": (1, 4),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 24),
    "period": (1, 53),
}
_DAY = re.compile(rf"{YEAR}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")


@dataclass(frozen=True)
class Clock:
    """Reads the time from the columns of a table."""

    kind: Classifier
    notes: Notes
    date_format: str | None = None
    dayfirst: bool | None = None
    #: True if the user's other options rule out date=False.
    needed: bool = False

    def find(self, columns: list[Column], series: Collection[str]) -> list[Column]:
        """The columns that make up the index; ``series`` are the names the user selected."""
        dated = [column for column in columns if self._is_dated(column)]
        clocks = [column for column in dated if CLOCK.fullmatch(next(filter(None, column.cells)))]
        if dated := [column for column in dated if column not in clocks]:
            # A vintage or a download date comes first in some files, and repeats.
            most = max(map(_different, dated))
            main = next(column for column in dated if 2 * _different(column) > most)
            return [main, *self._within_day(main, clocks, columns)]

        free = [column for column in columns if column.name not in series and any(column.cells)]
        stamps = [column for column in free if role(column.name) == "date" and column not in clocks]
        parts = self._parts(free)
        if len(parts) < 2:
            parts = self._parts_by_value(parts or stamps or free, free) or parts
        if parts and (not stamps or (parts[1:] and not self._says_more(stamps[0], parts))):
            return parts
        if stamps:
            return [stamps[0], *self._within_day(stamps[0], clocks, columns)]
        for column in free:
            if self._tells_time(column, column is columns[0]):
                return [column]
        if clocks:
            raise DateError(
                f"{clocks[0].at(0)} is a time without a date.",
                f"Set {option('date', False)} to keep the order of the rows.",
            )
        return free[:1] if self.date_format else []

    def read(self, columns: list[Column]) -> pd.Index:
        """The index that these columns give together."""
        main = columns[0]
        for column in columns:
            rows = np.flatnonzero(np.isin(self.kind.of(column), (Kind.BLANK, Kind.MISSING)))
            if len(rows):
                raise DateError(
                    f"{column.at(rows[0])} leaves the row without a date.", column.remedy(rows)
                )
        if len(columns) == 1:
            return self._read_one(main).rename(main.name if main.named else None)
        names = " and ".join(repr(column.name) for column in columns)
        self.notes.add(f"Built the dates from the columns {names}.")
        codes, first = combinations(columns)
        return self._read_several([column.take(first) for column in columns], names)[codes]

    def _read_several(self, columns: list[Column], names: str) -> pd.Index:
        main = columns[0]
        cells = [" ".join(row) for row in zip(*(column.cells for column in columns), strict=True)]
        joined = replace(main, name=" ".join(column.name for column in columns), cells=cells)
        if self.date_format and "%" in self.date_format:
            return parse_format(joined, self.date_format, self.notes).rename("date")

        rest = columns[1:]
        if whole(years := as_numbers(main), *_RANGES["year"]):
            index = self._from_parts(joined, years.astype(int).tolist(), rest)
            rest = rest[2:]
        else:
            index = self._read_one(main)
        if len(rest) > 1 or not isinstance(index, pd.DatetimeIndex):
            raise DateError(
                f"The columns {names} do not make a date.",
                f"Set {option('date=')} to a date and a time, or to a year with its quarter, or "
                "with its month, day and hour.",
            )
        if rest:
            days, times = index.to_pydatetime(), rest[0].cells
            index = to_index(build(rest[0], lambda i: days[i] + _elapsed(times[i])), self.notes)
        return index.rename("date")

    def repeats(self, column: Column, index: pd.Index | None, *, first: bool) -> bool:
        """Whether a column is a further date, a part of one or a row number; if so, note it."""
        left_out = f"Left out the column {column.name!r}, which"
        named = index is not None and mentions_time(column.name)
        if self._is_dated(column) or (named and _mostly_days(column)):
            self.notes.add(f"{left_out} holds dates or times.")
            return True
        values = as_numbers(column)
        if not (column.all_bare or np.isfinite(values).all()):
            # A gap does not make a series of a column that would else tell the time.
            rows = np.flatnonzero(np.isfinite(values))
            timely = len(rows) > 5 and (whole(values[rows]) or _one_way(np.diff(values[rows])))
            if index is None or not timely or self.kind.count(column)[Kind.TEXT]:
                return False
            return self.repeats(column.take(rows), index[rows], first=first)
        steps, part = values[1:] - values[:-1], role(column.name)
        keep = f"To read it as a series, name it in {option('columns=')}."
        counts = len(values) > 2 and _by_one(steps) and whole(values)
        labels = first and column.blank_name and whole(values, 0)
        if (counts and 0 <= values.min() <= 1) or (
            labels and (index is not None or (steps > 0).all())
        ):
            if counts and (part or (first and not column.named)) and steps[0] > 0:
                self.notes.add(f"{left_out} numbers the rows.")
            else:
                self.notes.warn(f"{left_out} seems to number the rows. {keep}")
            return True
        if index is None:
            return False
        if names_time(column.name) and part in _RANGES and whole(values, *_RANGES[part]):
            self.notes.add(f"{left_out} is a part of a date.")
            return True
        follows = _follows(column, values, steps, index)
        if follows or (names_time(column.name) and whole(values)):
            record = self.notes.add if follows and named else self.notes.warn
            record(f"{left_out} seems to tell the time. {keep}")
            return True
        return False

    def _says_more(self, stamp: Column, parts: list[Column]) -> bool:
        """Whether a column tells more rows apart than a year and its parts, and may be dates."""
        more = _different(stamp) > len(combinations(parts)[1])
        return more and (not self.needed or _mostly_days(stamp))

    def _is_dated(self, column: Column) -> bool:
        count = self.kind.count(column)
        if count[Kind.DATE] > 1 + count[Kind.TEXT] and whole(
            column.bare[self.kind.of(column) == Kind.NUMBER], *_RANGES["year"]
        ):
            return True  # years among quarters or months
        return count[Kind.DATE] > count[Kind.NUMBER] + count[Kind.TEXT]

    def _within_day(self, main: Column, clocks: list[Column], others: list[Column]) -> list[Column]:
        """The column with the time of day, if the dates need one."""
        if _different(main) == len(main.cells) or re.search(r"\d:\d\d\b.", main.cells[0]):
            return []
        return [*clocks, *(column for column in others if _is_part(column, "hour"))][:1]

    def _parts(self, columns: list[Column]) -> list[Column]:
        """A year column, with those that divide the year."""

        def first(part: str) -> list[Column]:
            return [column for column in columns if _is_part(column, part)][:1]

        years = [column for column in columns if role(column.name) == "year"][:1]
        if not years or not whole(as_numbers(years[0]), *_RANGES["year"]):
            return years
        if _different(years[0]) == len(years[0].cells):
            # Annual data need no further part, so only a full name marks one.
            columns = [
                c
                for c in columns
                if names_time(c.name) and not (role(c.name) == "period" and c.cells[0].isdecimal())
            ]
        if month := first("month"):
            day = first("day")
            return years + month + day + (first("hour") if day else [])
        return years + (first("quarter") or first("period"))

    def _parts_by_value(self, candidates: list[Column], columns: list[Column]) -> list[Column]:
        """Years that repeat, with the months and days or the quarters beside them."""
        for years in filter(holds_years, candidates):
            if _different(years) == len(years.cells) or not (part := part_of(years, columns)):
                continue
            parts = [years, part]
            if len(combinations(parts)[1]) < len(years.cells):
                for day in columns[columns.index(part) + 1 :][:1]:
                    if _is_part(day, "day") or (whole(day.bare, 1, 31) and day.bare.max() > 29):
                        parts.append(day)
            if parts[-1].all_bare:
                names = [column.name for column in parts]
                self.notes.warn(
                    f"Took the column {names[-1]!r} for a part of the dates, from its values. "
                    f"Confirm with {option('date', names)}, or set {option('pivot', names[-1])} if "
                    "it numbers series."
                )
            return parts
        return []

    def _tells_time(self, column: Column, first: bool) -> bool:
        """Whether a column of numbers is the time; an error if it may or may not be."""
        values = as_numbers(column)
        known = np.isfinite(values)
        if 2 * known.sum() <= len(values):
            numbers = self.kind.count(column)[Kind.NUMBER]
            unread = not numbers and all(map(has_digit, column.distinct[1]))
            return unread and (first or names_time(column.name))
        if whole(values, 160_001, 219_913):
            known = ~whole_years(column.distinct[1])[column.distinct[0]]
        steps = np.diff(values[known])
        even = len(steps) > 1 and steps[0] != 0 and np.allclose(steps, steps[0], rtol=1e-6, atol=0)
        if names_time(column.name) or (role(column.name) and even and column.name in "tT"):
            return True
        numbered = column.take(np.flatnonzero(known))
        share = calendar_share(numbered, values[known])
        confirm = (
            f"Confirm with {option('date', column.name)}, or set {option('date', False)} if it is "
            "a series."
        )
        stamps = _are_stamps(values[known])
        if (share == 1 and (first or len(values) > 4)) or (stamps and mentions_time(column.name)):
            if column.named:
                self.notes.warn(
                    f"Took the column {column.name!r} for the dates, from its values. {confirm}"
                )
            return True
        # Serial days and Unix seconds mostly move by one and the same step.
        serial = stamps and len(steps) > 4 and 2 * np.sum(steps == np.median(steps)) > len(steps)
        if (share > 0.5 and (first or len(values) > 9)) or (serial and values[known].min() > 1e4):
            raise DateError(
                f"{column.at(0)} could be a date or a value.",
                f"Set {option('date', column.name)} if the column tells the time, or "
                f"{option('date', False)} if it is a series.",
            )
        if first and even and not (whole(values) and abs(steps[0]) == 1 and values.min() <= 1):
            if not column.blank_name:
                self.notes.warn(
                    f"Took the evenly spaced column {column.name!r} for the time. {confirm}"
                )
            return True
        if first and paced_like_years(numbered, values[known]):
            self.notes.warn(
                f"Read the column {column.name!r} as a series, though it moves like years. If it "
                f"tells the time, set {option('date', column.name)}."
            )
        return False

    def _read_one(self, column: Column) -> pd.Index:
        if self.date_format:
            return parse_format(column, self.date_format, self.notes)
        values = as_numbers(column)
        known = np.isfinite(values)
        if 2 * known.sum() <= len(values):
            return parse_dates(column, self.dayfirst, self.notes, needed=self.needed)
        if not known.all():
            raise DateError(
                f"{column.at(int(np.argmin(known)))} is not a date like the others.",
                column.remedy(np.flatnonzero(~known).tolist()),
            )
        if (index := calendar(column, values, self.notes)) is not None:
            return index
        if values.min() > 10_000:
            form, unit = ("excel", "serial days") if values.max() < 1e5 else ("unix", "seconds")
            raise DateError(
                f"{column.at(0)} is a number that could stand for a date.",
                f"Set {option('date_format', form)} for {unit}, or "
                f"{option('date_format', 'number')} to keep the numbers. The option also takes a "
                "pattern such as '%y%m%d'.",
            )
        steps = np.diff(values)
        # Sorting would scramble months without years, or two-digit years that pass 99.
        cycles = whole(values) and len(pd.unique(values)) < len(values)
        if not cycles and (steps > 0).any() and (steps < 0).any():
            years = f"{option('date_format', '%y')} if these are years of two digits, "
            years = years if whole(values, 0, 99) else ""
            raise DateError(
                f"The column {column.name!r} is named like a time, but its values go up and down.",
                f"Set {years}{option('date', False)} if it is a series, or "
                f"{option('date_format', 'number')} to sort the rows by it.",
            )
        self.notes.add(f"The column {column.name!r} gives the time as plain numbers.")
        return parse_format(column, "number", self.notes)

    def _from_parts(self, joined: Column, years: list[int], rest: list[Column]) -> pd.Index:
        numbers = part_numbers(rest[0]).tolist()
        if min(numbers) < 0:
            raise DateError(
                f"{rest[0].at(int(np.argmin(numbers)))} is not a month or a quarter.",
                rest[0].remedy([row for row, number in enumerate(numbers) if number < 0]),
            )
        if len(rest) > 1:
            days = part_numbers(rest[1]).tolist()
            dates = build(joined, lambda i: dt.datetime(years[i], numbers[i], days[i]))
            return to_index(dates, self.notes)
        cell, season = rest[0].cells[0].lower(), role(rest[0].name)
        if self.date_format in ("month", "quarter"):
            season = self.date_format
        elif rest[0].name.lower() in WEEKS:
            season = "week"
        elif season not in ("month", "quarter"):
            season = "quarter" if cell[0] == "q" else "month" if cell[0].isalpha() else "season"
        return from_seasons(joined, years, numbers, season, self.notes)


def _different(column: Column) -> int:
    return len(column.distinct[1])


def _by_one(steps: Array) -> bool:
    return bool(abs(steps[0]) == 1 and (steps == steps[0]).all())


def _one_way(steps: Array) -> bool:
    return bool((steps.max(initial=0) > 0) != (steps.min(initial=0) < 0))


def _is_part(column: Column, part: str) -> bool:
    if role(column.name) != part:
        return False
    # One-letter names are as often series (m for money, q for output), so the values decide.
    return names_time(column.name) or whole(part_numbers(column).astype(float), *_RANGES[part])


def _elapsed(cell: str) -> dt.timedelta:
    found = CLOCK.fullmatch(cell)
    return time_of_day(found.groupdict() if found else {"hour": cell})


def _mostly_days(column: Column) -> bool:
    """Whether most numbers are days such as 20190109; the rest may be codes such as 0."""
    codes, cells = column.take(np.flatnonzero(np.isfinite(column.bare))).distinct
    return 2 * np.array([bool(_DAY.fullmatch(cell)) for cell in cells])[codes].sum() > len(codes)


def _are_stamps(values: Array) -> bool:
    """Whether numbers are large, whole and in order, as years and serial days are."""
    return whole(values, 1000) and _one_way(np.diff(values))


def _follows(column: Column, values: Array, steps: Array, index: pd.Index) -> bool:
    """Whether numbers move with the index as only a further measure of time does."""
    if calendar_share(column, values) == 1 or (len(steps) > 4 and _by_one(steps)):
        return True
    if not isinstance(index, pd.DatetimeIndex) or not steps.any():
        return False
    if all(abs(step - round(step, 0)) < 0.01 for step in steps[:9].tolist()):  # few series are so
        days = index.to_numpy().astype("datetime64[D]").astype(float)
        parts = [values[0] + unit * (days - days[0]) for unit in (1, 86_400, 86_400_000)]
        if whole(values):
            parts += [index.year, index.quarter, index.month, index.day]
        if any(np.array_equal(values, part) for part in parts):
            return True
    if not _one_way(steps):
        return False
    # A fiscal year, a year with its fraction or a key such as 202001 stays near the date.
    dates = calendar_or_none(column, values)
    years = np.floor(values) if dates is None else dates.year
    return bool(np.all(np.abs(years - index.year) <= 1))
