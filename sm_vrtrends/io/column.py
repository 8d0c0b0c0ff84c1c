"""One column of a table: cells that know where they came from, and the numbers they spell."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._options import option
from .._typing import Array

Rows: TypeAlias = Sequence[int] | np.ndarray

BARE = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]+)?")


class Stored(str):
    """A number that a file stores as such, so that no decimal mark has to be told."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Typed(Sequence[str]):
    """Stored values, which are spelt only when a cell is asked for."""

    stored: np.ndarray

    def __len__(self) -> int:
        return len(self.stored)

    def __getitem__(self, row: Any) -> Any:
        value = self.stored[row]
        if isinstance(value, np.ndarray):
            return type(self)(value)
        if isinstance(self, Dates):
            return str(value)
        return Stored(str(value).removesuffix(".0")) if value == value else ""


class Numbers(Typed):
    """Stored numbers."""


class Dates(Typed):
    """Stored dates in whole seconds, none of them missing."""


@dataclass(frozen=True, eq=False)
class Texts(Sequence[str]):
    """Cells that stay in an Arrow array until asked for, with null for blank, and a few more."""

    middle: Any
    before: Sequence[str] = ()
    after: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.before) + len(self.middle) + len(self.after)

    def __getitem__(self, row: Any) -> Any:
        if isinstance(row, np.ndarray):
            return Texts(self.array.take(row))
        return self.before[row] if 0 <= row < len(self.before) else self.array[row].as_py() or ""

    def __iter__(self) -> Iterator[str]:
        yield from self.before
        for start, stop in pairwise((0, 4, 128, None)):  # most loops stop early
            yield from _unmasked(self.middle[start:stop]).to_numpy(zero_copy_only=False)
        yield from self.after

    @cached_property
    def array(self) -> Any:
        """All cells. A column of bare numbers never needs this copy."""
        if not (more := [cell or None for cell in (*self.before, *self.after)]):
            return self.middle
        import pyarrow as pa

        ends, at = pa.array(more, self.middle.type), len(self.before)
        return pa.concat_arrays([ends[:at], self.middle, ends[at:]])


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of a column, with the file's line number of each."""

    name: str
    cells: Sequence[str]
    lines: Rows
    #: What the file calls a line: "line", or "row" in a workbook.
    unit: str
    #: False if the file gives no name, and ``name`` was made up from the position.
    named: bool = True
    #: True if the file has a header, and it is blank above this column.
    blank_name: bool = False

    def at(self, row: int) -> str:
        """The start of a message about one cell."""
        return (
            f"{self.unit.capitalize()} {self.lines[row]}, column {self.name!r}: "
            f"{shorten(self.cells[row])!r}"
        )

    def remedy(self, rows: Rows) -> str:
        """The end of a message about faulty rows."""
        return skipping(self.unit, np.asarray(self.lines)[list(rows)].tolist())

    @cached_property
    def distinct(self) -> tuple[np.ndarray, Sequence[str]]:
        """Each row's position in a list of the different cells, and that list, in file order."""
        if isinstance(self.cells, Typed):
            codes, stored = pd.factorize(self.cells.stored, use_na_sentinel=False)
            return codes, type(self.cells)(stored)
        if isinstance(self.cells, Texts):
            coded = _unmasked(self.cells.array).dictionary_encode()
            return coded.indices.to_numpy().astype(int), coded.dictionary.to_pylist()
        codes, cells = pd.factorize(self._array)
        return codes, cells.tolist()

    @cached_property
    def _array(self) -> np.ndarray:
        return np.fromiter(self.cells, object, len(self.cells))

    @cached_property
    def bare(self) -> Array:
        """The finite numbers written as a program writes them, and NaN for all other cells."""
        values: Array | None = None
        if isinstance(self.cells, Numbers):
            values = self.cells.stored.astype(float)
        elif isinstance(self.cells, Dates):
            values = np.full(len(self.cells), np.nan)
        elif isinstance(self.cells, Texts) and len(self.cells):
            with suppress(ValueError):  # Arrow's floats are exact, but it is slow to refuse words
                float(self.cells[0] or 0)
                values = self.cells.array.cast("f8").to_numpy(zero_copy_only=False)
        elif not "".join(self.cells).encode().translate(None, b"0123456789.+-eE"):
            # With these characters alone, float() takes just what the pattern takes.
            with suppress(ValueError):
                cells = self.cells if all(self.cells) else [cell or "nan" for cell in self.cells]
                values = np.fromiter(map(float, cells), float, len(cells))
        if values is None:
            codes, cells = self.distinct
            values = np.array([float(c) if BARE.fullmatch(c) else np.nan for c in cells])[codes]
        vars(self)["all_bare"] = bool((finite := np.isfinite(values)).all())
        return values if self.all_bare else np.where(finite, values, np.nan)

    @cached_property
    def all_bare(self) -> bool:
        """Whether every cell is a bare number."""
        return not np.isnan(self.bare).any()

    @cached_property
    def comma(self) -> Array:
        """As ``bare``, for numbers with a decimal comma."""
        text = re.sub(r"\.|,(?![0-9])", "x", "\n".join(self.cells)).replace(",", ".")
        return replace(self, cells=text.split("\n")[: len(self.cells)]).bare

    def take(self, rows: Rows) -> "Column":
        """The column with these rows only."""
        rows = np.asarray(rows, dtype=int)
        if len(rows) == len(self.cells) and (rows[1:] > rows[:-1]).all():
            return self
        cells: Any = self.cells
        cells = cells[rows] if isinstance(cells, Typed | Texts) else self._array[rows].tolist()
        part = replace(self, cells=cells, lines=np.asarray(self.lines)[rows])
        if "bare" in vars(self):
            vars(part)["bare"] = self.bare[rows]
        return part

    def renamed(self, name: str, **changes: Any) -> "Column":
        """The same cells under another name, with what is known of them."""
        column = object.__new__(Column)
        vars(column).update(vars(self), name=name, **changes)
        return column

    def merged(self, other: "Column") -> "Column":
        """The rows of both columns, in the order of the file."""
        if not len(other.lines) or not len(self.lines):
            return self if len(self.lines) else other
        at = int(np.searchsorted(other.lines, self.lines[0]))
        lines = np.concatenate([other.lines[:at], self.lines, other.lines[at:]])
        cells: Sequence[str]
        if isinstance(self.cells, Texts):
            cells = Texts(self.cells.array, other.cells[:at], other.cells[at:])
        else:
            cells = [*other.cells[:at], *self.cells, *other.cells[at:]]
        both = replace(self, cells=cells, lines=lines)
        bare = np.concatenate([other.bare[:at], self.bare, other.bare[at:]])
        vars(both).update(bare=bare, all_bare=self.all_bare and other.all_bare)
        among = at < len(other.lines) and other.lines[at] < self.lines[-1]
        return both.take(np.argsort(lines)) if among else both

    def once(self) -> "Column":
        """The column with the first row of each different cell."""
        return self.take(np.flatnonzero(~pd.Index(self.distinct[0]).duplicated()))


def _unmasked(array: Any) -> Any:
    return array.fill_null("") if array.null_count else array


def skipping(unit: str, lines: Sequence[int]) -> str:
    """The advice for faulty lines. In a turned table they are fields, which cannot be skipped."""
    which = "it" if len(lines) == 1 else f"these {len(lines):,} {unit}s"
    if unit == "field" or len(lines) > 20:
        return f"Correct {which}."
    them = "it" if len(lines) == 1 else "them"
    return f"Correct {which}, or leave {them} out with {option('skip_lines', list(lines))}."


def shorten(text: str, most: int = 60) -> str:
    """``text`` on one line, cut to fit into a message."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 3] + "..."
