"""Turn a column of dates, in the ways that people write them, into an index."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np
import pandas as pd

from ..._options import option
from ..column import BARE, Column, Dates
from ..notes import DateError, Notes

_MONTH_NAMES = (
    "jan january januar janv janvier ene enero",
    "feb february februar févr février febrero",
    "mar march mär mrz märz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august août ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember déc décembre dic diciembre",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)
CLOCK = re.compile(_CLOCK, re.I)
_TIME = rf"(?:(?:t|,? ){_CLOCK})?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_NAME = rf"(?P<m>{'|'.join(MONTHS)})\.?"
_YEAR = r"(?P<y>[12]\d{3})"
YEAR = r"(?:1[6-9]|2[01])\d\d"
WEEKS = ("week", "woche")
_SPAN = re.compile(r"([12]\d{3}) ?[-/\u2013] ?([12]\d{3}|\d\d)")
_SHORT = r"(?P<y>[12]\d{3}|\d\d)"

# Spellings of one family may share a column; a mix of families is an error.
_FORMS = [
    (family, re.compile(pattern, re.I))
    for family, pattern in (
        ("day", rf"{_YEAR}[-/.](?P<m>\d\d?)[-/.](?P<d>\d\d?){_TIME}"),
        ("day", rf"{_YEAR}(?P<m>\d\d)(?P<d>\d\d)[t ]{_CLOCK}"),
        ("day", rf"{_YEAR}[- /]{_NAME}[- /](?P<d>\d\d?){_TIME}"),
        ("either", rf"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?{_SHORT}{_TIME}"),
        ("named", rf"{_WEEKDAY}(?P<d>\d\d?)\.?[- /]?{_NAME}[- /]?{_SHORT}{_TIME}"),
        ("named", rf"{_WEEKDAY}{_NAME}[- /](?P<d>\d\d?)(?:, ?|[- /]){_SHORT}{_TIME}"),
        ("month", rf"{_NAME},?[- /]?{_SHORT}"),
        ("month", rf"{_YEAR}[- /:]?{_NAME}"),
        ("month", rf"{_YEAR}[- :_]?m ?(?P<m>\d\d?)"),
        ("month", rf"{_YEAR}[-/](?P<m>\d\d)"),
        ("month", rf"(?P<m>\d\d?)[-/]{_YEAR}"),
        ("quarter", rf"{_YEAR}[- :_/.]?q ?(?P<n>\d\d?)"),
        ("quarter", rf"{_YEAR}[- :.](?P<n>iv|i{{1,3}})"),
        ("quarter", rf"q(?P<n>\d)[- /:]?{_YEAR}"),
        ("quarter", rf"(?P<n>\d)q[- ]?{_SHORT}"),
        ("half", rf"{_YEAR}[- :]?[hs](?P<n>\d)"),
        ("week", rf"{_YEAR}[- ]?w(?P<n>\d\d?)"),
        ("season", rf"{_YEAR}[-:/](?P<n>\d\d?)"),
    )
]
ISO = re.compile(r"[12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d:\d\d)?", re.A)
# Every form has a year in full, or two digits after a mark or a word.
_DATED = re.compile(r"\d{4}|[\Wq]\d\d|[^\W\d]{3}\d\d", re.I)
_MONTHS_IN = {"month": 1, "quarter": 3, "half": 6}
_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}

Parts = dict[str, str]


def looks_like_date(cell: str) -> bool:
    """Whether ``cell`` has the shape of a date that no number has."""
    return not BARE.fullmatch(cell) and bool(ISO.fullmatch(cell) or _match(cell))


def _match(cell: str) -> tuple[str, Parts] | None:
    for family, form in _FORMS if _DATED.search(cell) else ():
        if found := form.fullmatch(cell):
            return family, {key: text for key, text in found.groupdict().items() if text}
    return None


def parse_dates(
    column: Column, dayfirst: bool | None, notes: Notes, *, needed: bool = False
) -> pd.DatetimeIndex:
    """The dates of a column; a period becomes its first day. ``needed`` rules out date=False."""
    if (index := _iso(column.distinct[1])) is None:
        index = _parse_distinct(column, dayfirst, notes, needed=needed)
    return index[column.distinct[0]]


def _iso(cells: Sequence[str]) -> pd.DatetimeIndex | None:
    """Valid dates in the form that NumPy reads, if all are such."""
    with suppress(ValueError):
        if isinstance(cells, Dates) or all(map(ISO.fullmatch, cells)):
            dates = np.array(cells.stored if isinstance(cells, Dates) else cells, "datetime64[us]")
            ends = to_index([dates.min().item(), dates.max().item()], Notes())
            return pd.DatetimeIndex(dates.astype(ends.dtype))  # the unit of any other dates
    return None


def _first_years(whole: Column) -> list[int] | None:
    """The first year of each different cell, if all are spans such as 1990/91 or 1950-1955."""
    codes, cells = whole.distinct
    spans = [found for cell in cells if (found := _SPAN.fullmatch(cell))]
    years = [int(span[1]) for span in spans]
    if len(spans) < len(cells) or len(set(years)) < 2:
        return None
    lengths = np.array([(int(s[2]) - int(s[1])) % 10 ** len(s[2]) for s in spans])
    usual = np.bincount(lengths).argmax()
    odd = np.flatnonzero(lengths[codes] != usual)
    if not len(odd) and (usual == 1 or (usual and any(int(span[2]) > 12 for span in spans))):
        return years
    if len(odd) and all(len(span[2]) == 4 for span in spans):
        raise DateError(
            f"{whole.at(odd[0])} spans another number of years than "
            f"{cells[int(np.argmax(lengths == usual))]!r}.",
            whole.remedy(odd),
        )
    return None


def _parse_distinct(
    whole: Column, dayfirst: bool | None, notes: Notes, *, needed: bool
) -> pd.DatetimeIndex:
    column = whole.once()
    if years := _first_years(whole):
        notes.add(f"Read {column.cells[0]!r} in {column.name!r} as the year {years[0]}.")
        return from_seasons(column, years, [1] * len(years), "month", notes)
    families, parts = [], []
    for row, cell in enumerate(column.cells):
        if (found := _match(cell)) is None:
            known = np.array([looks_like_date(other) for other in column.cells])
            unread = np.flatnonzero(~known[whole.distinct[0]])
            remedy = whole.remedy(unread)
            if 2 * len(unread) > len(whole.cells):
                other = (
                    "correct the dates"
                    if needed
                    else f"keep the rows' order with {option('date', False)}"
                )
                remedy = f"Give the form with {option('date_format=')}, or {other}."
            elif not re.search(r"\d", cell):
                remedy = f"If a second table starts here, remove it. Otherwise: {remedy}"
            raise DateError(f"{column.at(row)} is not a date in a known form.", remedy)
        families.append(found[0])
        parts.append(found[1])
        if found[0] != families[0]:
            # A spreadsheet in the wrong locale converts, and swaps, only the days up to 12.
            raise DateError(
                f"{column.at(row)} is written unlike the first date, {column.cells[0]!r}.",
                "Write all dates in one form, and check that day and month were not swapped.",
            )
    family = families[0]
    if family == "either":
        return _day_and_month(column, parts, dayfirst, notes)

    years = full_years([part["y"] for part in parts], notes)
    if family in ("day", "named", "month"):
        months = [MONTHS.get(part["m"].lower()) or int(part["m"]) for part in parts]
        dates = build(column, lambda i: _moment(years[i], months[i], parts[i].get("d"), parts[i]))
        short = family == "month" and len(parts[0]["y"]) == 2
        if short and (len(set(months)) == 1 or not _regular(dates)):
            raise DateError(
                f"{column.at(0)} could end in a year or a day.",
                f"Say which with a pattern, as in {option('date_format', '%b-%y')}.",
            )
        return to_index(dates, notes)
    numbers = [int(_ROMAN.get(part["n"].lower(), part["n"])) for part in parts]
    return from_seasons(column, years, numbers, family, notes)


def from_seasons(
    column: Column, years: Sequence[int], numbers: Sequence[int], season: str, notes: Notes
) -> pd.DatetimeIndex:
    """Dates from years and the numbers of their seasons, whose length may have to be told."""
    if season == "season":
        if max(numbers) > 4:
            season = "month"
        elif len(set(years)) > 1 and max(numbers) in (2, 4):
            season = "quarter" if max(numbers) == 4 else "half"
        else:
            raise DateError(
                f"{column.at(0)} could count months or quarters.",
                f"Say which with {option('date_format', 'month')} or "
                f"{option('date_format', 'quarter')}.",
            )
        notes.add(f"Read {column.cells[0]!r} in {column.name!r} as a {season} of a year.")
    if season == "week":
        dates = build(column, lambda i: dt.datetime.fromisocalendar(years[i], numbers[i], 1))
    else:
        length = _MONTHS_IN[season]
        dates = build(column, lambda i: dt.datetime(years[i], length * (numbers[i] - 1) + 1, 1))
    return to_index(dates, notes)


def build(
    column: Column, make: Callable[[int], dt.datetime], dayfirst: bool | None = None
) -> list[dt.datetime]:
    """A date for each row; the error names the first that the calendar lacks."""
    dates = []
    for row in range(len(column.cells)):
        try:
            dates.append(make(row))
        except (ValueError, OverflowError):
            order, remedy = "", column.remedy([row])
            if dayfirst is not None:
                order = f" with the {'day' if dayfirst else 'month'} first"
                remedy = f"Try {option('dayfirst', not dayfirst)}."
            raise DateError(f"{column.at(row)} is not a valid date{order}.", remedy) from None
    return dates


def to_index(dates: list[dt.datetime], notes: Notes) -> pd.DatetimeIndex:
    """An index without a time zone."""
    offsets = {date.utcoffset() for date in dates}
    if offsets != {None}:
        # Local clock times repeat when summer time ends, but daily dates must stay on their day.
        if None not in offsets and len(offsets) > 1 and len({date.time() for date in dates}) > 1:
            dates = [date.astimezone(dt.UTC) for date in dates]
            notes.add("Converted the times to UTC, because their offsets differ.")
        else:
            notes.add("Kept the times as written, without their offsets from UTC.")
        dates = [date.replace(tzinfo=None) for date in dates]
    try:
        return pd.DatetimeIndex(dates)
    except pd.errors.OutOfBoundsDatetime:
        # Nanoseconds, the default before pandas 3, start in 1677.
        return pd.DatetimeIndex(np.array(dates, dtype="datetime64[us]"))


def time_of_day(parts: Parts) -> dt.timedelta:
    """The time since midnight that the groups of ``CLOCK`` give."""
    hour, minute = int(parts.get("hour") or 0), int(parts.get("minute") or 0)
    second = float((parts.get("second") or "0").replace(",", "."))
    if hour > 24 or minute > 59 or second >= 61:
        raise ValueError("not a time of day")
    if half := parts.get("half"):
        hour = hour % 12 + 12 * (half.lower() == "pm")
    return dt.timedelta(hours=hour, minutes=minute, seconds=second)


def _moment(year: int, month: int, day: str | None, parts: Parts) -> dt.datetime:
    moment = dt.datetime(year, month, int(day or 1))
    if "hour" in parts:
        moment += time_of_day(parts)
    if zone := parts.get("zone"):
        digits = "+0000" if zone.isalpha() else zone.replace(":", "").ljust(5, "0")
        moment = moment.replace(tzinfo=dt.datetime.strptime(digits, "%z").tzinfo)
    return moment


def full_years(texts: list[str], notes: Notes) -> list[int]:
    """Full years. A fixed pivot would cut a long sample in two, and sorting would hide it."""
    short = sorted({int(text) for text in texts if len(text) <= 2})
    if not short:
        return [int(text) for text in texts]
    last = max(pairwise([*short, short[0] + 100]), key=lambda pair: pair[1] - pair[0])[0]
    horizon = dt.date.today().year + 10
    end = horizon - (horizon - last) % 100
    years = [int(text) if len(text) > 2 else end - (last - int(text)) % 100 for text in texts]
    if len(short) == 100:
        raise DateError("The two-digit years cover a century or more.", "Write them in full.")
    notes.add(f"Read the two-digit years as {min(years)} to {max(years)}.")
    return years


def _day_and_month(
    column: Column, parts: list[Parts], dayfirst: bool | None, notes: Notes
) -> pd.DatetimeIndex:
    """Dates such as 01/02/2020, in the only order that the column allows."""
    orders = {"day first": "yba", "month first": "yab"}
    if dayfirst is not None:
        del orders["month first" if dayfirst else "day first"]
    elif parts[0]["mark"] != "." and all(len(p["a"]) == len(p["y"]) == 2 for p in parts):
        orders["year first"] = "aby"

    def read(order: str, log: Notes) -> list[dt.datetime]:
        y, m, d = tuple(orders[order])
        years = full_years([part[y] for part in parts], log)
        return build(
            column, lambda i: _moment(years[i], int(parts[i][m]), parts[i][d], parts[i]), dayfirst
        )

    if dayfirst is not None:
        return to_index(read(next(iter(orders)), notes), notes)

    readings, errors = {}, []
    for order in orders:
        try:
            readings[order] = read(order, Notes())
        except ValueError as error:
            errors.append(error)
    if not readings:
        over = [next((i for i, p in enumerate(parts) if int(p[k]) > 12), None) for k in "ab"]
        if over[0] is not None and over[1] is not None:
            raise DateError(
                f"{column.at(over[0])} has the day first, but {column.unit} "
                f"{column.lines[over[1]]} has {column.cells[over[1]]!r}.",
                "Write all dates alike.",
            )
        raise errors[0 if over[1] is None else 1]

    order, first = next(iter(readings.items()))
    if len(readings) == 1:
        reason = "no other order gives valid dates"
    elif all(dates == first for dates in readings.values()):
        reason = "the order makes no difference"
    elif parts[0]["mark"] == "." and not (_regular(readings["month first"]) > _regular(first)):
        reason = "they are written with dots"
    elif len(regular := [key for key, dates in readings.items() if _regular(dates)]) == 1:
        order, reason = regular[0], "no other order gives a regular calendar"
    else:
        year_first = parts[0]["mark"].join(("%y", "%m", "%d"))
        options = {
            "day first": option("dayfirst", True),
            "month first": option("dayfirst", False),
            "year first": option("date_format", year_first),
        }
        pairs = zip(*readings.values(), strict=True)
        row = next(i for i, dates in enumerate(pairs) if len(set(dates)) > 1)
        raise DateError(
            f"{column.at(row)} could have the {' or the '.join(readings)}.",
            f"Say which with {' or '.join(options[order] for order in readings)}.",
        )
    notes.add(f"Read the dates in {column.name!r} with the {order}, because {reason}.")
    return to_index(read(order, notes), notes)


def _regular(dates: list[dt.datetime]) -> bool:
    """Whether the days are evenly spaced; a few gaps count only in a sample too long to swap."""
    days = sorted({date.date() for date in dates})
    steps = [(later - day).days for day, later in pairwise(days)]
    months = [12 * (b.year - a.year) + b.month - a.month for a, b in pairwise(days)]
    if len(days) < 3:
        return False
    if len(set(steps)) == 1 or (len(set(months)) == 1 and months[0] > 0):
        return True
    if len(days) <= 12:
        return False
    return max(steps) <= 10 or (min(months) > 0 and months.count(min(months)) > 0.8 * len(months))
