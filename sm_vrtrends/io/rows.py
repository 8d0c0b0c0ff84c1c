"""Choose the rows between two dates, and leave one row for each date."""

import re
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
import pandas as pd

from .._checks import listing, plural
from .._options import advice, option
from .._typing import Mask
from .cells import Classifier, Kind
from .column import Column
from .notes import Notes

Duplicates: TypeAlias = Literal["raise", "first", "last", "mean"]
DUPLICATES = get_args(Duplicates)
# Names of columns that hold a long table's values, the likeliest first, and of those that do not.
_VALUES = ("value|^(obs|wert|valeur)$", "adj.*close", "close|settle|last", "price|yield|rate|mid")
_POSITION = re.compile("matur|expir|tenor|days|life|ttm", re.I)
_NO_VALUES = r"vol(ume)?\b|mult|decimals|interest$|status|flag|code|(\b|_)id$|^unnamed|^column\d"
_THE_VALUES = re.compile(r"(obs.?)?value(:.*)?|wert|valeur", re.I)
_ATTRIBUTE = re.compile(r"(obs_(status|conf|pre_break|com|flag)|decimals)(:.*)?", re.I)


class BoundError(ValueError):
    """A first or last date that cannot be read."""


def _moments(dates: Any) -> Any:
    """Dates as numbers such as 19900630120000, which compare in any calendar and any century."""
    total: Any = 0
    for part in ("year", "month", "day", "hour", "minute", "second"):
        total = 100 * total + np.asarray(getattr(dates, part), dtype=np.int64)
    return total


def between(index: pd.Index | None, start: Any, end: Any) -> Mask:
    """Which rows lie from the beginning of ``start`` to the close of ``end``."""
    if index is None:
        raise ValueError(
            f"{option('start=')} and {option('end=')} need dates, and the data have none. Leave "
            f"them out, or name the column that tells the time with {option('date=')}."
        )
    numbers = index.dtype.kind in "fiu"
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    times = np.asarray(index) if numbers else _moments(index)
    keep = np.ones(len(index), dtype=bool)
    for name, bound in (("start", start), ("end", end)):
        if bound is None:
            continue
        try:
            if numbers:
                first = last = float(bound)
            else:
                # Only with the year first is there no doubt about day and month.
                period = pd.Period(str(bound) if re.match(r"\d{4}($|[-Qq])", str(bound)) else "?")
                first = _moments(period.asfreq("s", "start"))
                last = _moments((period + 1).asfreq("s", "start")) - 1
        except (ValueError, TypeError):
            form = "a date with the year first, such as 1990, 1990-06, 1990Q2 or 1990-06-30"
            raise BoundError(
                f"{option(name)} must be {'a number, as the time is' if numbers else form}; "
                f"got {bound!r}."
            ) from None
        keep &= times >= first if name == "start" else times <= last
    if not keep.any():
        span = " to ".join(str(at).removesuffix(" 00:00:00") for at in (index.min(), index.max()))
        raise ValueError(
            f"No row lies between {option('start=')} and {option('end=')}; the data run from "
            f"{span}."
        )
    return keep


def check_repeats(
    index: pd.Index, when: Column, others: list[Column], mode: str, kind: Classifier, notes: Notes
) -> None:
    """Refuse dates that repeat, unless ``mode`` merges them; point out a long table."""
    row = int(np.argmax(index.duplicated()))
    first = int(np.argmax(index == index[row]))
    start = f"{when.at(row)} repeats the date of {when.unit} {when.lines[first]}."
    remedy, long = repeat_advice(index, others, kind)
    if mode == "raise":
        raise ValueError(f"{start} {remedy}")
    if long:
        notes.warn(f"{start} {remedy}")


def repeat_advice(
    index: pd.Index, others: Sequence[Column], kind: Classifier, given: Sequence[Column] = ()
) -> tuple[str, bool]:
    """What to do about repeated dates, and whether the table seems long; ``given`` are its keys."""
    dates, size = pd.factorize(index)[0], len(index)
    codes, counts, numeric, keys = {key: key.distinct[0] for key in given}, {}, [], []
    for column in others:
        # Spelling out a column of prices would take longer than reading the file.
        bare = column.all_bare
        codes[column], cells = pd.factorize(column.bare) if bare else column.distinct
        counts[column], count = len(cells), kind.count(column)
        if count[Kind.NUMBER] > count[Kind.TEXT]:
            numeric.append(column)
        few = len(cells) <= size / 2 or bool(_POSITION.search(column.name))
        if bare and not few and size >= 3 * (dates.max() + 1):
            # A position along a curve may never recur, but it rises within every date.
            few = not (pd.Series(column.bare).groupby(dates).diff() <= 0).any()
        if len(cells) > 1 and few and not count[Kind.BLANK]:
            keys.append(column)

    def groups(columns: list[Column], start: Any = dates) -> int:
        for column in (*given, *columns):
            start = pd.factorize(start * size + codes[column])[0]
        return int(start.max()) + 1

    # A numeric column is a key only if most dates repeat: a slow series has few values too.
    mostly = 2 * index.duplicated(keep=False).sum() > size
    value = _likeliest(sorted(numeric, key=counts.__getitem__)[::-1])[:1]
    keys = [key for key in keys if key not in numeric or (mostly and key not in value)]
    words = [key for key in keys if key not in numeric]
    # Numbers also tell apart a few rows that really repeat, with revised values.
    if groups(keys) > groups(words) >= max(0.9 * size, groups([]) + 1) and groups(keys) < size:
        keys = words
    most = groups(keys)
    # Of equal keys the shortest is left, so a code goes before a title.
    for column in sorted(keys, key=lambda key: (key not in numeric, -len(key.cells[0]))):
        if groups(rest := [key for key in keys if key is not column]) == most:
            keys = rest
    series = groups(keys, 0 * dates)
    values = [column.name for column in _likeliest(numeric) if column not in keys]
    long = keys and (most == size or 2 * most >= 3 * groups([]))
    if long and not keys[1:] and keys[0] in numeric and values and 2 * most < series * groups([]):
        return (
            f"If this is a long table of curves, each seen at its own values of {keys[0].name!r}, "
            f"put them on one grid with {gridding('points', index.name, keys[0].name, values[0])}."
        ), True
    if not long or 2 * series > size:  # most of these series would have one date
        return f"Keep one row for each date with {merging()}.", False
    names = [key.name for key in (*given, *keys)]
    return (
        "If this is a long table, pivot it with "
        + option("pivot", names if names[1:] else names[0])
        + (f" and {_choice(values)}" if values and not given else "")
        + (f". Some rows repeat even then: add {merging()}." if most < size else ".")
    ), True


def merging() -> str:
    """The options that merge the rows of one date."""
    first, last, mean = (option("duplicates", mode) for mode in DUPLICATES[1:])
    return f"{first}, {last} or {mean}"


def gridding(table: str, time: Any, position: Any, value: Any) -> str:
    """The call that puts a long table's curves on one grid."""
    return advice(
        f"vrt.to_grid({table}, time={time!r}, position={position!r}, value={value!r})",
        f"vrtrends FILE {option('pivot', position)} {option('values', value)} --to-grid",
    )


def value_rank(name: str) -> tuple[bool, int]:
    """A key that sorts the names of columns by how likely they hold a long table's values."""
    found = [bool(re.search(form, name, re.I)) for form in _VALUES]
    unlikely = re.search(_NO_VALUES, name, re.I) or (_POSITION.search(name) and not any(found))
    return bool(unlikely), [*found, True].index(True)


def without_attributes(series: list[Column], notes: Notes) -> list[Column]:
    """The series, less those that only describe the values of an SDMX table."""
    titles = [column.name for column in series]
    sdmx = any(title.lower().startswith("obs") or _ATTRIBUTE.fullmatch(title) for title in titles)
    if not sdmx or not any(map(_THE_VALUES.fullmatch, titles)):
        return series
    attributes = [
        column
        for column in series
        if not _THE_VALUES.fullmatch(column.name)
        and (_ATTRIBUTE.fullmatch(column.name) or len(column.distinct[1]) == 1)
    ]
    if attributes:
        names = listing([repr(column.name) for column in attributes], 8)
        notes.add(
            f"Left out {names} as attributes of the values; {option('columns=')} can name them."
        )
    return [column for column in series if column not in attributes]


def _likeliest(columns: list[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: value_rank(column.name))


def _choice(names: list[str]) -> str:
    others = f" (or another column of numbers: {listing(list(map(repr, names[1:])), 8)})"
    return f"{option('values', names[0])}{others if names[1:] else ''}"


def one_of_values(series: list[Column]) -> Column:
    """The column with a long table's values, which the user must name if several could be."""
    series = [column for column in series if any(column.cells)] or series[:1]
    if series[1:]:
        names = [column.name for column in _likeliest(series)]
        raise ValueError(f"Several columns hold numbers. Choose one, as with {_choice(names)}.")
    return series[0]


def merge(frame: pd.DataFrame, mode: str, notes: Notes) -> pd.DataFrame:
    """One row for each date; "first" and "last" go by the order of the file."""
    if frame.index.is_unique:
        return frame
    dates = frame.index[frame.index.duplicated()].unique()
    notes.add(
        f"Kept the {'mean of the rows' if mode == 'mean' else f'{mode} row'} for "
        f"{plural(len(dates), 'repeated date')}, the first "
        f"{str(dates.min()).removesuffix(' 00:00:00')}."
    )
    if mode == "mean":
        return frame.groupby(level=0, sort=False).mean()
    return frame[~frame.index.duplicated(keep="first" if mode == "first" else "last")]
