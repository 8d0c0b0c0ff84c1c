"""Time written as numbers (1990, 199001, 1990.25), or in a format that the user gives."""

import datetime as dt
import re
from typing import Any

import numpy as np
import pandas as pd

from ..._options import option
from ..._typing import Array
from ..column import Column, Typed
from ..notes import DateError, Notes
from .dates import build, from_seasons, full_years, to_index

FORMATS = ("excel", "unix", "month", "quarter", "number")
#: The numbers that can be read as years.
YEARS = _FIRST_YEAR, _LAST_YEAR = 1000, 2200
FIRST_LIKELY_YEAR = 1700


def as_numbers(column: Column) -> Array:
    """The cells as plain numbers, with NaN for all others."""
    if isinstance(column.cells, Typed) or column.all_bare:
        return column.bare
    codes, cells = column.distinct
    pointed = [cell.replace(",", ".") for cell in cells]
    return column.bare if pointed == cells else Column("", pointed, [], "").bare[codes]


def whole(values: Array, low: float = -np.inf, high: float = np.inf) -> bool:
    """Whether all values are integers within the bounds."""
    return bool(np.all((values == np.round(values)) & (values >= low) & (values <= high)))


def calendar(column: Column, values: Array, notes: Notes) -> pd.DatetimeIndex | None:
    """The dates that these numbers spell, or None if they spell none."""
    if all(re.fullmatch(r"(0?[1-9]|1[0-2])\.(19|20)\d\d", cell) for cell in column.cells):
        return pd.DatetimeIndex(parse_format(column, "%m.%Y", notes))
    if not _FIRST_YEAR <= values[0] <= _LAST_YEAR * 10**4:
        return None
    for digits in (0, 1, 2, 4):
        scale = 10**digits
        if not whole(values, _FIRST_YEAR * scale, _LAST_YEAR * scale):
            continue
        years, rest = (part.tolist() for part in np.divmod(values.astype(np.int64), scale))
        if digits == 0:
            return from_seasons(column, years, [1] * len(years), "month", notes)
        if digits == 1 and set(rest) == {1, 2, 3, 4}:
            return from_seasons(column, years, rest, "season", notes)
        if digits == 2 and set(rest) <= set(range(1, 13)):
            return from_seasons(column, years, rest, _season(years, rest), notes)
        if digits == 4 and all(1 <= r // 100 <= 12 and 1 <= r % 100 <= 31 for r in rest):
            return parse_format(column, "%Y%m%d", notes)
        return None
    if not np.all((values >= _FIRST_YEAR) & (values <= _LAST_YEAR)):
        return None

    years = np.floor(values).astype(int).tolist()
    fraction = values % 1
    # 1990.1 is the first quarter among 1990.1 to 1990.4, but October after 1990.09.
    for scale, most in ((10, 4), (100, 12)):
        numbers = np.round(fraction * scale, 6)
        if whole(numbers, 1, most):
            return from_seasons(column, years, numbers.astype(int).tolist(), "season", notes)
    if np.all(np.abs(values * 12 - np.round(values * 12)) < 0.07):
        years, months = np.divmod(np.round(values * 12).astype(int), 12)
        return from_seasons(column, years.tolist(), (months + 1).tolist(), "month", notes)
    return None


def calendar_or_none(column: Column, values: Array) -> pd.DatetimeIndex | None:
    """As :func:`calendar`, with None for numbers that it refuses."""
    try:
        return calendar(column, values, Notes())
    except ValueError:
        return None


def likely_years(numbers: Any) -> bool:
    """Whether numbers are years of observation by their size, and hardly rows or wavelengths."""
    return bool(FIRST_LIKELY_YEAR <= np.min(numbers) <= np.max(numbers) <= dt.date.today().year + 1)


def calendar_share(column: Column, values: Array) -> float:
    """How much numbers step like a calendar: 1 if they do throughout, 0 if they are no dates."""
    if 1000 <= values.min() < 1500 or (different := len(pd.unique(values))) < 3:
        return 0
    if (index := calendar_or_none(column, values)) is None:
        return 0
    if values.min() > 1e7:
        # Eight-digit values are hardly ever all valid days by chance.
        return 1 if different > 4 else 0.75
    steps = np.diff(np.asarray(12 * index.year + index.month))
    moves = steps[steps != 0]
    sizes, counts = np.unique(moves, return_counts=True)
    share = counts.max() / len(moves) if len(moves) and abs(sizes[counts.argmax()]) <= 120 else 0
    # Years that repeat may belong to quarters, but as well to a series that moves slowly.
    return float(share if len(moves) == len(steps) else min(share, 0.9))


def paced_like_years(column: Column, values: Array) -> bool:
    """Whether likely years go one way, mostly by the usual step or all by its multiples."""
    if (index := calendar_or_none(column, values)) is not None:
        years, steps = index.year, np.diff(np.asarray(12 * index.year + index.month))
    else:  # weeks or days as fractions of a year
        years, steps = values, np.diff(values)
    if len(steps) < 2 or not likely_years(years):
        return False
    moves = steps[steps != 0]
    if 2 * len(moves) < len(steps) or moves.min() < 0 < moves.max():
        return False
    usual, units = moves / np.median(moves), np.round(moves / np.abs(moves).min(), 2)
    exact = whole(units) and np.mean(np.abs(units) == 1) >= 0.25
    return bool(exact or np.mean(np.abs(usual - 1) < 0.15) >= 0.7)


def _season(years: list[int], numbers: list[int]) -> str:
    """199001 is a month, unless the count starts again after 4."""
    return "season" if max(numbers) == 4 and len(set(years)) > 1 else "month"


def parse_format(column: Column, date_format: str, notes: Notes) -> pd.Index:
    """The index that ``date_format`` gives."""
    return _parse_distinct(column.once(), date_format, notes)[column.distinct[0]]


def _parse_distinct(column: Column, date_format: str, notes: Notes) -> pd.Index:
    def refuse(row: int) -> ValueError:
        return DateError(
            f"{column.at(row)} does not fit {option('date_format', date_format)}.",
            "Correct one of them.",
        )

    if date_format in ("month", "quarter"):
        pairs = []
        for row, cell in enumerate(column.cells):
            if not (found := re.fullmatch(r"(\d{4})\D{0,2}(\d\d?)", cell)):
                raise refuse(row)
            pairs.append((int(found[1]), int(found[2])))
        years, numbers = zip(*pairs, strict=True)
        return from_seasons(column, years, numbers, date_format, notes)

    if date_format in FORMATS:
        values = as_numbers(column)
        if not np.isfinite(values).all():
            raise refuse(int(np.argmin(np.isfinite(values))))
        if date_format == "number":
            return pd.Index(values.astype(np.int64) if whole(values, -1e18, 1e18) else values)
        origin, seconds = dt.datetime(1970, 1, 1), values
        if date_format == "excel":
            origin, seconds = dt.datetime(1899, 12, 30), np.round(values * 86_400)
        return to_index(build(column, lambda i: origin + dt.timedelta(seconds=seconds[i])), notes)

    dates = []
    for row, cell in enumerate(column.cells):
        try:
            dates.append(dt.datetime.strptime(cell.zfill(2 * (date_format == "%y")), date_format))
        except (ValueError, re.error):
            raise refuse(row) from None
    if "%y" in date_format:
        dates = _in_one_century(column, dates, notes)
    return to_index(dates, notes)


def _in_one_century(column: Column, dates: list[dt.datetime], notes: Notes) -> list[dt.datetime]:
    """Undo the cut that ``%y`` makes between 1969 and 2068."""
    years = full_years([f"{date.year % 100:02}" for date in dates], notes)
    return build(column, lambda i: dates[i].replace(year=years[i]))
