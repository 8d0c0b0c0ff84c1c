"""Whether a DataFrame with repeated dates is a long table, and the call that makes it wide."""

import re
from typing import Any

import pandas as pd

from ..._checks import listing
from ...io.cells import role
from ...io.rows import gridding
from .labels import plain

_POSITION = re.compile(r"matur|tenor|expir|strike|(?<![a-z])(ttm|dte|term|life|age)(?![a-z])", re.I)
#: Names of columns of values, the likeliest first.
_VALUES = ("^(obs.?)?value$", "adj.*close", "close|settle", "price|yield|rate|value")
_COUNTS = re.compile(r"volume|interest$|count$|decimals|mult", re.I)


def _one(names: list[Any]) -> Any:
    return plain(names[0]) if len(names) == 1 else [plain(name) for name in names]


def _likelihood(name: Any) -> tuple[bool, int]:
    hits = (i for i, word in enumerate(_VALUES) if re.search(word, str(name), re.I))
    return bool(_COUNTS.search(str(name))), next(hits, len(_VALUES))


def _is_row_id(column: pd.Series) -> bool:
    if column.dtype.kind not in "iu":
        return False
    named = re.fullmatch(r"(row_?)?id|unnamed: \d+", str(column.name), re.I)
    return bool(named or role(str(column.name)) == "counter") and 2 * column.nunique() > len(column)


def _repeats(frame: pd.DataFrame, time: pd.Index, keys: list[Any]) -> int:
    """The rows that repeat both the date and the keys of an earlier one."""
    return int(pd.MultiIndex.from_arrays([time, *(frame[key] for key in keys)]).duplicated().sum())


def _keys(frame: pd.DataFrame, time: pd.Index, text: list[Any], numbers: list[Any]) -> list[Any]:
    """The fewest columns that tell most rows of one date apart; none if there are no such."""
    rows, dates = len(time), time.nunique()
    keys = [name for name in text if 1 < frame[name].nunique(dropna=False) <= rows / 2]
    left = _repeats(frame, time, keys)
    if 4 * left > rows:
        # A slow series has few values too, but a key has about as many as a date has rows.
        few = [name for name in numbers[:5] if frame[name].nunique() * dates <= 2 * rows]
        few = few if len(numbers) > 1 else []
        best = min(few, key=lambda name: _repeats(frame, time, [*keys, name]), default=None)
        if few and 2 * (fewer := _repeats(frame, time, [*keys, best])) <= left:
            keys, left = [*keys, best], fewer
    for key in keys[::-1]:
        if _repeats(frame, time, rest := [other for other in keys if other != key]) == left:
            keys = rest
    return keys if 4 * left <= 3 * (rows - dates) else []


def _position(frame: pd.DataFrame, time: pd.Index, numbers: list[Any]) -> Any:
    """The column that places each of a date's values on a curve, if one seems to."""
    if len(numbers) < 2 or 2 * time.nunique() > len(time):
        return None
    for name in numbers:
        if _POSITION.search(str(name)) and 2 * _repeats(frame, time, [name]) < len(time):
            return name
    steps = frame[numbers[:5]].astype(float).groupby(pd.factorize(time)[0]).diff().dropna()
    return next((name for name in steps if len(steps) and (steps[name] > 0).mean() > 0.95), None)


def _varies(column: pd.Series, by: list[Any]) -> bool:
    """Whether a column differs between some rows that agree in ``by``."""
    return bool(column.groupby(by, dropna=False).nunique().max() > 1)


def _values(frame: pd.DataFrame, time: pd.Index, keys: list[Any], names: list[Any]) -> list[Any]:
    """Those that could hold the values, the likeliest first.

    A column that the series or the date fixes, such as a code or the year, cannot.
    """
    fixers = [[pd.factorize(time)[0]], [pd.factorize(frame[key])[0] for key in keys]]
    free = [name for name in names if all(_varies(frame[name], by) for by in fixers if by)]
    return sorted(free, key=_likelihood)


def _which(values: list[Any]) -> str:
    names = listing([repr(plain(name)) for name in values], 8)
    return f"The columns that could hold the values are {names}. " if values[1:] else ""


def judge_long(
    frame: pd.DataFrame, time: pd.Index, when: list[Any], text: list[Any], table: str, pivots: bool
) -> tuple[str, bool]:
    """Advice on a table that may be long, and whether it surely is; no advice if it is not.

    ``when`` names the columns that gave ``time``, ``text`` those that are neither numbers
    nor dates, and ``table`` is what the advice calls ``frame``.
    """
    if not frame.columns.is_unique:
        return "", False
    others = [name for name in frame.columns if name not in when]
    words = [name for name in others if name in text or frame[name].dtype.kind == "M"]
    numbers = [
        name
        for name in others
        if name not in words
        and pd.api.types.is_numeric_dtype(frame[name])
        and frame[name].nunique() > 1
        and not _is_row_id(frame[name])
    ]
    keys = _keys(frame, time, words, numbers)
    position = _position(frame, time, numbers)
    moves = position is not None and position not in keys and len(when) < 2
    if keys and moves:  # a contract's maturity runs down, while a tenor's is fixed
        grouped = frame[position].groupby([frame[key].to_numpy() for key in keys])
        moves = bool(_POSITION.search(str(position))) and grouped.nunique().median() > 1
    values = _values(frame, time, keys, numbers)
    if moves and (rest := [name for name in values if name != position]):
        source = table if when else f"{table}.rename_axis('time').reset_index()"
        call = gridding(source, _one(when or ["time"]), plain(position), plain(rest[0]))
        return (
            f"Is this a long table of curves, seen at points that change? {_which(rest)}If so, "
            f"put them on one grid: {call}."
        ), any(key in text for key in keys)
    if not keys:
        return "", False
    # Numbers that were read as text, such as a column with ".." for missing, are values too.
    values = values or _values(frame, time, keys, text) or [n for n in others if n not in keys]
    call = f"columns={_one(keys)!r}" + (f", values={_one(values[:1])!r}" if values else "")
    if twice := _repeats(frame, time, keys):
        index = repr(_one(when)) if when else f"{table}.index"
        call = f"pivot_table(index={index}, {call}, aggfunc='last')"
    else:
        call = f"pivot(index={_one(when)!r}, {call})" if when else f"pivot({call})"
    is_sure = any(key in text for key in keys) or (not twice and keys[0] in numbers)
    if not pivots:
        return _which(values), is_sure
    return (
        _which(values)
        + f"In {twice:,} of the rows the series repeats too; this call keeps the last. "
        * bool(twice)
        + f"This looks like a long table; pivot it so that each series is a column: {table}.{call}."
    ), is_sure
