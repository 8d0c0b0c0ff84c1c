"""Positions of the columns on a curve, and quadrature over them."""

import datetime as dt
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._options import option
from ..._typing import Array
from .labels import plain

#: No maturity or age is longer.
LONGEST_YEARS = 150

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
_TO = r" ?(?:-|\u2013|to) ?"
_TIME = r"(\d\d?):(\d\d)(?::(\d\d))? ?([ap]m)?"
_CLOCK = re.compile(rf"{_TIME}(?:{_TO}{_TIME})?")
_BAND = re.compile(rf"(\d+(?:\.\d+)?){_TO}(\d+(?:\.\d+)?)")
_BELOW = re.compile(r"(?:<=?|(?<![a-z])(?:under|less than|lt)) ?\d+")
_ABOVE = re.compile(r"(?:>=?|(?<![a-z])(?:over|ge)) ?(?=\d)|\+(?= [a-z])| (?:and|or) [a-z]+$")
_NUMBER = r"\d+(?:\.\d+)?"
_TERM = re.compile(rf"({_NUMBER})[ -]?([a-z]+)")
_CHAIN = rf"(?:{_NUMBER}[ymwd])+"
_TENOR = re.compile(rf"(?<![^\W_])({_CHAIN})(?![^\W_])")
#: A maturity in words, or joined to the start of its key.
_LOOSE = re.compile(rf"(?<!\d)({_CHAIN}|{_NUMBER}[ -]?(?:{'|'.join(_YEARS)}))(?![^\W_])")
#: A maturity that runs on into the rest of its key, as in US10YT=RR.
_RUN_ON = re.compile(rf"(?<!\d)({_CHAIN})")
#: The end of a key that may be the start of its number, as in 0_25Y, 1-3Y or _.5Y.
_OPEN_END = re.compile(r"(?:\d(?:[\W_]| ?(?:[-\u2013]|to) ?)|(?<![a-z])\.)$")
_DOTTED = re.compile(r"[a-z]+\.\d", re.I)
_HOURS = "o'clock"


class _Label(NamedTuple):
    number: float
    letters: str = ""  # those around the number
    years: float | None = None  # its unit, if that is a length of time
    digits: str = ""  # the number as it is written
    is_band: bool = False


#: A label that can be read in two ways: its place, what it could do, and the grids to offer.
_Doubt = tuple[int, str, list[Array]]


class UnreadableLabelError(ValueError):
    """Labels are no positions at all, as opposed to positions whose unit is in doubt."""


def grid_option(positions: Any) -> str:
    """``grid=[...]`` as it can be typed."""
    rounded = [float(f"{position:.6g}") for position in positions]
    items: list[Any] = [int(number) if number.is_integer() else number for number in rounded]
    steps = np.diff(rounded)
    if len(items) > 6 and steps[0] and np.allclose(steps, steps[0], rtol=1e-9, atol=0):
        items[2:-1] = [...]
    return option("grid", items)


def expand_dots(grid: Any) -> Any:
    """``[0, 2, ..., 10]`` with the positions that the dots stand for."""
    if not isinstance(grid, list | tuple) or not any(item is ... for item in grid):
        return grid
    if len(grid) == 4 and grid[2] is ... and grid.count(...) == 1 and grid[0] != grid[1]:
        steps = (grid[3] - grid[0]) / (grid[1] - grid[0])
        if 1 <= steps < 1e8 and abs(steps - round(steps)) < 1e-6:
            return np.linspace(grid[0], grid[3], round(steps) + 1)
    raise ValueError(f"{option('grid')} with dots must be even, as in [0, 2, ..., 10]; got {grid}.")


def _band_start(band: re.Match[str]) -> str:
    return band[1] if float(band[1]) <= float(band[2]) else band[0]


def _parse_text(text: str) -> _Label | None:
    if clock := _CLOCK.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in clock.groups()[:3])
        hour = hour if clock[4] is None else hour % 12 + 12 * (clock[4] == "pm")
        return _Label(hour + minute / 60 + second / 3600, _HOURS, is_band=clock[5] is not None)
    start = _ABOVE.sub("", _BELOW.sub("0", _BAND.sub(_band_start, text)))
    match = _LABEL.fullmatch(start)
    # "1,000" could be one or a thousand.
    if match is None or re.search(r",\d{3}$", match["number"]):
        return None
    prefix, digits, suffix = match.groups()
    letters, unit = f"{prefix}#{suffix}".strip("#"), _YEARS.get(suffix or prefix)
    return _Label(float(digits.replace(",", ".")), letters, unit, digits, start != text)


def _parse(label: Any) -> _Label | None:
    if isinstance(label, int | float) and not isinstance(label, bool):
        return _Label(float(label))
    if isinstance(label, pd.Interval):
        left = _parse(plain(label.left))
        return left and left._replace(is_band=True)
    if isinstance(label, dt.timedelta):
        return _Label(label.total_seconds() / 3600, "hours")
    return _parse_text(str(label).strip().lower()) if isinstance(label, str | dt.time) else None


def _tenor(text: str) -> _Label | None:
    digits, letters = zip(*_TERM.findall(text), strict=True)
    units = np.array([_YEARS[letter] for letter in letters])
    if (np.diff(units) >= 0).any():  # 1Y1Y and 3M5Y are forward rates
        return None
    number = np.array(digits, dtype=float) @ units / units[0]
    return _Label(float(number), letters[0], float(units[0]), digits[0])


def _tenors_in_keys(names: list[Any]) -> list[_Label] | None:
    """The maturities in ``SR_1Y6M`` or ``Swap 2 Years``, by the strictest reading that fits."""
    found = _tenors_by(_TENOR, names) or _tenors_by(_LOOSE, names)
    # Only years show that a letter within a word is a unit: 5MW is no maturity.
    if not found and any(re.search(r"\dy", str(name), re.I) for name in names):
        return _tenors_by(_RUN_ON, names)
    return found


def _tenors_by(pattern: re.Pattern[str], names: list[Any]) -> list[_Label] | None:
    """The maturities that the pattern finds, if nothing else tells the keys apart."""
    pieces = [pattern.split(str(name).strip().lower()) for name in names]
    if any(len(piece) == 1 or piece[::2] != pieces[0][::2] for piece in pieces):
        return None
    parsed = []
    for piece in pieces:
        # A title and a key may both give the maturity, and must then agree.
        tenors = [_tenor(text) for text in piece[1::2]]
        years = {tenor and round(tenor.number * (tenor.years or 1), 9) for tenor in tenors}
        if tenors[0] is None or len(years) > 1 or all(map(_OPEN_END.search, piece[:-1:2])):
            return None
        parsed.append(tenors[0])
    return parsed


def _ask_for_positions(names: list[Any]) -> str:
    """An even grid is offered only where the columns' order may mean something."""
    texts = [str(name) for name in names]
    alphabetical = texts in (sorted(texts), sorted(texts, key=str.lower))
    if alphabetical and any(isinstance(name, str | tuple) for name in names):
        return (
            f"Pass the positions as numbers with {option('grid=')}, one for each "
            "column. The columns are in alphabetical order, which need not be the curve's."
        )
    even = grid_option(range(1, len(names) + 1))
    return f"Pass the positions as numbers; if they are evenly spaced, {even}."


def _doubt_years(parsed: list[_Label], positions: Array) -> _Doubt | None:
    """Years that may have lost a decimal point, as in ``ZC025YR``."""
    years = [i for i, label in enumerate(parsed) if label.years == 1]
    padded = [i for i in years if re.fullmatch(r"0\d+", parsed[i].digits) and parsed[i].number]
    # Zeros that pad years to one width are harmless: 01, 02, ..., 10.
    width = min((len(parsed[i].digits) for i in years), default=0)
    odd = [i for i in padded if len(parsed[i].digits) > width or positions[years].min() >= 10]
    if odd:
        column, scale = odd[0], 10 ** (len(parsed[odd[0]].digits) - 1)
    elif years and positions[years].max() > LONGEST_YEARS:
        column, scale = years[int(positions[years].argmax())], 100
    else:
        return None
    scaled = (
        [i for i in years if i in padded or len(parsed[odd[0]].digits) == width] if odd else years
    )
    other = positions.copy()
    other[scaled] /= scale
    return column, f"mean {other[column]:g} years or {positions[column]:g}", [other, positions]


def _doubt_midnight(hours: Array) -> _Doubt | None:
    """Clock times that pass midnight: the day could start at the first column or at 0."""
    falls = np.flatnonzero(np.diff(hours) < 0)
    if not (len(falls) == 1 and len(hours) > 2 and hours[-1] <= hours[0]):
        return None
    onwards = hours + 24 * (np.arange(len(hours)) > falls[0])
    grids = [onwards, hours] if hours[-1] < hours[0] else [onwards]
    return int(falls[0]) + 1, "belong to the next day or to the same", grids


def positions_from_labels(
    columns: pd.Index, notes: list[str] | None = None, remedy: str = ""
) -> Array:
    """Read labels such as ``2.5``, ``"3 Mo"``, ``"08:30"`` or ``"5-9"``.

    Maturities come back in years, clock times in hours, and a band as its start. A caller
    whose labels are no columns, so that ``grid`` cannot replace them, gives its own ``remedy``.
    """
    if isinstance(columns, pd.MultiIndex):
        varying = [i for i in range(columns.nlevels) if columns.unique(i).size > 1]
        columns = columns.get_level_values(varying[0]) if len(varying) == 1 else columns
    names = [plain(label) for label in columns]
    parsed: list[_Label] = []
    noun, ask = ("label", remedy) if remedy else ("column label", _ask_for_positions(names))
    labels, doubt = [_parse(name) for name in names], None
    # The dot of "Yield.3M" is no decimal point.
    in_keys = None in labels or all(_DOTTED.match(str(name)) for name in names)
    for name, label in zip(names, (in_keys and _tenors_in_keys(names)) or labels, strict=True):
        if label is None:
            raise UnreadableLabelError(f"Cannot read the {noun} {name!r} as a position. {ask}")
        if not np.isfinite(label.number):
            raise UnreadableLabelError(
                f"Positions and maturities must be finite; got the label {name!r} for column "
                f"{len(parsed) + 1} of {len(names)}. {ask}"
            )
        parsed.append(label)
    positions = np.array([label.number for label in parsed])
    if all(label.years is not None for label in parsed):
        positions *= [label.years or 1.0 for label in parsed]
        doubt = _doubt_years(parsed, positions)
    elif other := [i for i, label in enumerate(parsed) if label.letters != parsed[0].letters]:
        raise UnreadableLabelError(
            f"The {noun}s {names[0]!r} and {names[other[0]]!r} are not in units "
            f"that can be compared. {ask}"
        )
    elif parsed[0].letters == _HOURS:
        doubt = _doubt_midnight(positions)
    if doubt:
        column, could, grids = doubt
        ask = remedy or f"Pass the positions as numbers: {' or '.join(map(grid_option, grids))}."
        raise ValueError(f"The {noun} {names[column]!r} could {could}. {ask}")
    if notes is not None and (bands := [i for i, label in enumerate(parsed) if label.is_band]):
        notes.append(
            f"Placed each band at its start: {str(names[bands[0]])!r} at {positions[bands[0]]:g}."
        )
    return positions


def trapezoid_weights(grid: Array) -> Array:
    """The trapezoid rule's weights at distinct positions, given in any order."""
    order = np.argsort(grid)
    halves = np.diff(grid[order]) / 2
    if len(grid) < 2:
        no_grid = option("grid", None)
        raise ValueError(f"A curve needs at least 2 grid points; for one series, pass {no_grid}.")
    if not halves.all():
        in_order = (np.diff(grid) >= 0).all() or (np.diff(grid) <= 0).all()
        even = f"; if they are evenly spaced, {grid_option(range(1, len(grid) + 1))}"
        raise ValueError(
            f"grid has the position {grid[order][np.argmin(halves)]:g} more than once. Each column "
            f"needs its own{even * bool(in_order)}."
        )
    weights = np.empty(len(grid))
    weights[order] = np.append(halves, 0) + np.append(0, halves)
    return weights
