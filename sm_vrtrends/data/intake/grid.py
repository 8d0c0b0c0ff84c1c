"""Positions of the columns on a curve, and quadrature over them."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from .labels import plain

_YEARS = {
    **dict.fromkeys(["d", "day", "days"], 1 / 365),
    **dict.fromkeys(["w", "wk", "wks", "week", "weeks"], 7 / 365),
    **dict.fromkeys(["m", "mo", "mos", "mth", "month", "months"], 1 / 12),
    **dict.fromkeys(["q", "quarter", "quarters"], 1 / 4),
    **dict.fromkeys(["y", "yr", "yrs", "year", "years"], 1.0),
}
_LABEL = re.compile(
    r"(?P<prefix>[^\W\d_]*)[ _]*(?P<number>[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?)"
    r"[ _-]*(?P<suffix>[^\W\d_]*)\.?\+?"
)
_REMEDY = "Pass the positions as numbers: grid=[...]."


def _parse(label: Any) -> tuple[float, str, float | None]:
    """A label's number, the letters around it, and its unit in years if it has one."""
    if isinstance(label, int | float) and not isinstance(label, bool):
        return float(label), "", None
    match = _LABEL.fullmatch(label.strip().lower()) if isinstance(label, str) else None
    # "1,000" could be one or a thousand.
    if match is None or re.search(r",\d{3}$", match["number"]):
        raise ValueError(f"Cannot read the column label {label!r} as a position. {_REMEDY}")
    number = float(match["number"].replace(",", "."))
    prefix, suffix = match["prefix"], match["suffix"]
    return number, f"{prefix}#{suffix}".strip("#"), _YEARS.get(suffix or prefix)


def positions_from_labels(columns: pd.Index) -> Array:
    """Read labels such as ``2.5``, ``"110+"`` or ``"3 Mo"``; maturities come back in years."""
    if isinstance(columns, pd.MultiIndex):
        varying = [i for i in range(columns.nlevels) if columns.unique(i).size > 1]
        columns = columns.get_level_values(varying[0]) if len(varying) == 1 else columns
    parsed = [_parse(plain(label)) for label in columns]
    if all(unit is not None for _, _, unit in parsed):
        return np.array([number * (unit or 1.0) for number, _, unit in parsed])
    first = parsed[0][1]
    for label, (_, letters, _) in zip(columns, parsed, strict=True):
        if letters != first:
            raise ValueError(
                f"The column labels {plain(columns[0])!r} and {plain(label)!r} are not in units "
                f"that can be compared. {_REMEDY}"
            )
    return np.array([number for number, _, _ in parsed])


def trapezoid_weights(grid: Array) -> Array:
    """The trapezoid rule's weights at distinct positions, given in any order."""
    order = np.argsort(grid)
    halves = np.diff(grid[order]) / 2
    if len(grid) < 2:
        raise ValueError("A curve needs at least 2 grid points; for one series, leave out grid.")
    if not halves.all():
        raise ValueError(
            f"grid has the position {grid[order][np.argmin(halves)]:g} more than once. "
            "Each column needs its own position."
        )
    weights = np.empty(len(grid))
    weights[order] = np.append(halves, 0) + np.append(0, halves)
    return weights
