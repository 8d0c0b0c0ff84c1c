"""Choose the rows between two dates, and leave one row for each date."""

import re
from typing import Any

import numpy as np
import pandas as pd

from .._checks import plural
from .._typing import Mask
from .cells import Classifier, Kind
from .column import Column
from .notes import Notes

DUPLICATES = ("raise", "first", "last", "mean")
MERGE = "duplicates='first', duplicates='last' or duplicates='mean'"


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
            "start= and end= need dates, and the data have none. Leave them out, or name the "
            "column that tells the time with date=."
        )
    numbers = index.dtype.kind in "fiu"
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    times = np.asarray(index) if numbers else _moments(index)
    keep = np.ones(len(index), dtype=bool)
    for option, bound in (("start", start), ("end", end)):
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
                f"{option} must be {'a number, as the time is' if numbers else form}; "
                f"got {bound!r}."
            ) from None
        keep &= times >= first if option == "start" else times <= last
    if not keep.any():
        span = " to ".join(str(at).removesuffix(" 00:00:00") for at in (index.min(), index.max()))
        raise ValueError(f"No row lies between start= and end=; the data run from {span}.")
    return keep


def check_repeats(
    index: pd.Index, when: Column, others: list[Column], mode: str, kind: Classifier, notes: Notes
) -> None:
    """Refuse dates that repeat, unless ``mode`` merges them; point out a long table."""
    row = int(np.argmax(index.duplicated()))
    first = int(np.argmax(index == index[row]))
    start = f"{when.at(row)} repeats the date of {when.unit} {when.lines[first]}."
    pivot = how_to_pivot(index, others, kind)
    if mode == "raise":
        raise ValueError(f"{start} {pivot or f'Keep one row for each date with {MERGE}.'}")
    if pivot:
        notes.warn(f"{start} {pivot}")


def how_to_pivot(index: pd.Index, others: list[Column], kind: Classifier) -> str | None:
    """Advice on the columns that tell the rows of one date apart, if some do."""

    def tell_apart(keys: list[Column]) -> bool:
        return len(set(zip(index, *(key.cells for key in keys), strict=True))) == len(index)

    # A numeric column is a key only if most dates repeat: a slow series has few values too.
    mostly = 2 * index.duplicated(keep=False).sum() > len(index)
    numeric = [c for c in others if Kind.NUMBER in map(kind, c.cells)]
    keys = [
        column
        for column in others
        if 2 * len(set(column.cells)) <= len(index)
        and all(column.cells)
        and (column not in numeric or (mostly and column is not numeric[-1]))
    ]
    if not tell_apart(keys):
        return None
    for column in sorted(keys, key=lambda key: key not in numeric):
        if tell_apart(rest := [key for key in keys if key is not column]):
            keys = rest
    if 2 * len(set(zip(*(key.cells for key in keys), strict=True))) > len(index):
        return None  # most of these series would have one date
    names = [key.name for key in keys]
    values = [column.name for column in numeric if column not in keys]
    return (
        "If this is a long table, pivot it with "
        f"pivot={names if names[1:] else names[0]!r}"
        + (f" and values={values[-1]!r}" if values else "")
        + (", or another column of values." if values[1:] else ".")
    )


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
