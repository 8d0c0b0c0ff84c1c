"""What a single cell, or a column's name, looks like."""

import datetime as dt
import re
from collections.abc import Iterable
from decimal import Decimal
from enum import IntEnum, auto
from functools import lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from .column import BARE, Column, Dates, Stored
from .time.dates import CLOCK, ISO, looks_like_date


class Kind(IntEnum):
    """The kinds of cell."""

    BLANK = auto()
    MISSING = auto()
    NUMBER = auto()
    DATE = auto()
    TEXT = auto()


MISSING = frozenset(
    {".", "..", "...", "\u2026", ":", "-", "--", "---", "\u2013", "\u2014", "n/a", "n.a.", "n.a"}
    | {"na", "nan", "-nan", "<na>", "nd", "n.d.", "null", "none", "(na)", "#n/a n/a", "#na"}
    | {"#n/a", "#nv", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!"}
)

# Statistical offices flag values as provisional, estimated and so on. Letters that could scale a
# value (k, m, bn) are no flags.
_LETTERS = r"(?!bn)[bcdefnprsuz]{1,3}"
_FLAG = rf"(?P<flag> {_LETTERS}| ?[(\[](?i:{_LETTERS})[)\]]|\*+)"
_FLAGGED_GAP = re.compile(rf": ?{_LETTERS}")

NUMBER = re.compile(
    r"(?P<open>\()?(?P<sign>[-+])?(?P<currency>[$€£¥])? ?(?P<late_sign>-)?"
    r"(?P<digits>\d+(?:[.,]\d+|[ ']\d{3})*[.]?|[.,]\d+)(?P<exponent>[eE][-+]?\d+)?"
    r" ?(?P<unit>[%$€£¥])?(?(open)\)|(?P<minus>-)?)"
    rf"{_FLAG}?"
)

_PLAIN_SIGNS = str.maketrans(
    {"\u2212": "-", "\u2013": "-", "\u2019": "'", "\uff0e": ".", "\uff0c": ",", "\uff0d": "-"}
)

_ROLES = {
    "date": "date dates datum fecha sasdate datetime timestamp time zeit zeitraum yearmonth "
    "yyyymm yyyymmdd yyyyq yearqtr timeperiod observationdate caldt",
    "year": "year yr yy yyyy jahr année annee año ano anno jaar år",
    "quarter": "quarter qtr qq quartal trimestre q",
    "month": "month mon mo mm monat mois mes mese maand m",
    "day": "day dd tag jour dia día d",
    "hour": "hour stunde heure hora",
    "period": "period periode période periodo week woche",
    "counter": "t obs observation index idx id no nr n row rownames # level0",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}


def clean(cell: str) -> str:
    """``cell`` with single spaces, and none around it."""
    return " ".join(cell.replace("\u200b", "").replace("\ufeff", "").split())


def to_cell(value: Any) -> str:
    """A value of a workbook or another file that stores types."""
    if isinstance(value, int | float | Decimal) and not isinstance(value, bool):
        return Stored(str(value).removesuffix(".0"))
    if isinstance(value, dt.date | dt.time):
        return value.isoformat()
    return clean(str(value))


def is_flagged(cell: str) -> bool:
    """Whether ``cell`` is a number with a flag, or a name such as ``7 d`` that looks like one."""
    found = NUMBER.fullmatch(plain(cell))
    return bool(found and found["flag"])


def plain(cell: str) -> str:
    """``cell`` with typographic signs as their keyboard forms."""
    return cell if cell.isascii() else cell.translate(_PLAIN_SIGNS)


@lru_cache(4096)
def role(name: str) -> str | None:
    """The part of a date that a column's name announces, if any."""
    name = re.sub(r"\s*[(\[].*[)\]]$", "", name.casefold())
    return _ROLE_OF.get(re.sub(r"[\s_.:/-]", "", name))


def names_time(name: str) -> bool:
    """Whether a name says, beyond doubt, that its column tells the time."""
    return len(name) > 2 and role(name) not in (None, "counter")


def mentions_time(name: str) -> bool:
    """Whether a name has a word such as "date" in it, as ``trade_date`` has."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)
    return any(map(names_time, words))


def has_digit(cell: str) -> bool:
    """Whether there is a digit in ``cell``."""
    return re.search(r"\d", cell) is not None


class Classifier:
    """Tells the kind of a cell, given the user's further markers of a missing value."""

    def __init__(self, markers: Iterable[str] = ()) -> None:
        self.markers = MISSING | {marker.strip().casefold() for marker in markers}
        self._seen: dict[str, Kind] = {"": Kind.BLANK}
        self._columns: WeakKeyDictionary[Column, np.ndarray] = WeakKeyDictionary()
        self._counts: WeakKeyDictionary[Column, list[int]] = WeakKeyDictionary()
        self._worded = not any(map(has_digit, self.markers - MISSING))
        self._dated = any(ISO.fullmatch(marker.upper()) for marker in self.markers)
        self._codes = [float(marker) for marker in self.markers if BARE.fullmatch(marker)]

    def of(self, column: Column) -> np.ndarray:
        """The kind of each cell. A bare number needs no look, unless it may be a marker."""
        if isinstance(column.cells, Dates) and not self._dated:
            return np.full(len(column.cells), Kind.DATE.value, np.int8)
        if column not in self._columns:
            kinds = np.full(len(column.cells), Kind.NUMBER.value, np.int8)
            if self._codes or not column.all_bare:
                odd = np.isnan(column.bare)
                if odd.any() and self._worded and "," in column.cells[int(odd.argmax())]:
                    odd &= np.isnan(column.comma)
                odd |= np.isin(column.bare, self._codes)
                codes, cells = column.take(np.flatnonzero(odd)).distinct
                kinds[odd] = np.array([self(cell) for cell in cells], np.int8)[codes]
            self._columns[column] = kinds
        return self._columns[column]

    def count(self, column: Column) -> list[int]:
        """How many cells are of each kind, with the kind as the position."""
        if column.all_bare and not self._codes:
            counts = [0] * (len(Kind) + 1)
            counts[Kind.NUMBER] = len(column.bare)
            return counts
        if column not in self._counts:
            self._counts[column] = np.bincount(self.of(column), minlength=len(Kind) + 1).tolist()
        return self._counts[column]

    def __call__(self, cell: str) -> Kind:
        """The kind of ``cell``."""
        kind = self._seen.get(cell)
        if kind is None:
            kind = self._seen[cell] = self._classify(cell)
        return kind

    def _classify(self, cell: str) -> Kind:
        if cell.casefold() in self.markers or _FLAGGED_GAP.fullmatch(cell):
            return Kind.MISSING
        if BARE.fullmatch(cell):
            return Kind.NUMBER
        if ISO.fullmatch(cell):
            return Kind.DATE
        if (cell.count(".") > 1 or " " in cell) and looks_like_date(cell):
            return Kind.DATE
        if NUMBER.fullmatch(plain(cell)):
            return Kind.NUMBER
        return Kind.DATE if looks_like_date(cell) or CLOCK.fullmatch(cell) else Kind.TEXT
