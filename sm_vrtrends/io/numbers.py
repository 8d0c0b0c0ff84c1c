"""Turn columns of text into floats, telling decimal marks from thousands separators."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from .._checks import listing
from .._options import option
from .._typing import Array
from .cells import NUMBER, Classifier, Kind, plain
from .column import Column, Numbers, Stored
from .notes import Notes

_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999)
_SIMPLE = re.compile(r"-?\d+(\.\d+)?")
_POINTED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")


@cache
def _grammar(decimal: str, thousands: str | None) -> re.Pattern[str]:
    marks = _OTHER[decimal] + " '" if thousands is None else thousands
    whole = [r"\d*"]
    whole += [rf"(?!0)\d{{1,3}}(?:{re.escape(mark)}\d{{3}})+" for mark in marks]
    if "," in marks:
        whole.append(r"(?!0)\d\d?(?:,\d\d)+,\d{3}")  # lakhs and crores
    return re.compile(rf"(?:{'|'.join(whole)})(?:{re.escape(decimal)}\d*)?")


@dataclass(frozen=True)
class NumberReader:
    """Reads series. ``table`` holds all columns whose cells can show the file's decimal mark."""

    table: Sequence[Column]
    kind: Classifier
    notes: Notes
    sep: str | None
    decimal: str | None = None
    thousands: str | None = None

    def read(self, column: Column) -> Array:
        """The values of a column, with NaN where they are missing."""
        decimal = self._decimal(column)
        if decimal == "." and column.all_bare and not self.kind.count(column)[Kind.MISSING]:
            return self._without_codes(column, column.bare)
        grammar = _grammar(decimal, self.thousands)
        kinds = self.kind.of(column)
        bare = column.bare if decimal == "." else column.comma
        done = (kinds == Kind.NUMBER) & ~np.isnan(bare)
        values = np.where(done, bare, np.nan)
        units = {"": int(done.argmax())} if done.any() else {}
        markers, flags, brackets = set(), set(), []
        rows = np.flatnonzero(~done & (kinds != Kind.BLANK)).tolist()
        for row, cell in zip(rows, column.take(rows).cells if rows else (), strict=True):
            kind = self.kind(cell)
            if kind is Kind.MISSING:
                markers.add(cell)
            elif kind is not Kind.NUMBER:
                raise self._not_a_number(column, row)
            elif isinstance(cell, Stored):
                values[row] = float(cell)
                units.setdefault("", row)
            else:
                found = NUMBER.fullmatch(plain(cell))
                assert found is not None
                signs = [found[key] for key in ("open", "sign", "late_sign", "minus") if found[key]]
                if len(signs) > 1:
                    raise self._not_a_number(column, row)
                if not grammar.fullmatch(found["digits"]):
                    raise ValueError(
                        f"{column.at(row)} is not a number with a decimal {_MARK_NAMES[decimal]}. "
                        f"Correct it, or set {option('decimal=')} and {option('thousands=')}."
                    )
                digits = re.sub(f"[ '{_OTHER[decimal]}]", "", found["digits"]).replace(",", ".")
                sign = "-" if signs and signs != ["+"] else ""
                values[row] = float(sign + digits + (found["exponent"] or ""))
                unit = found["currency"] or found["unit"] or ""
                units[unit] = min(row, units.get(unit, row))
                flags.add((found["flag"] or "").strip())
                if found["open"]:
                    brackets.append(row)
        if np.isinf(values).any():
            raise self._not_a_number(column, int(np.argmax(np.isinf(values))))
        self._check_units(column, units)
        if brackets:
            # Statistical offices put uncertain figures in brackets, accountants negative ones.
            self.notes.warn(f"{column.at(brackets[0])} and the like were read as negative numbers.")
        if markers:
            self.notes.add(f"Read {listing(sorted(map(repr, markers)))} as missing.")
        for flag in sorted(flags - {""}):
            self.notes.add(f"Removed the flag {flag!r} after values.")
        return self._without_codes(column, values)

    def _not_a_number(self, column: Column, row: int) -> ValueError:
        texts = column.take(np.flatnonzero(np.isin(self.kind.of(column), (Kind.TEXT, Kind.DATE))))
        markers = list(dict.fromkeys([column.cells[row], *texts.cells]))
        marked = f"set {option('na_values', markers)} if it marks a missing value, "
        return ValueError(
            f"{column.at(row)} is not a finite number. Correct it, "
            f"{marked if len(markers) <= 5 else ''}or leave the series out "
            f"with {option('exclude', column.name)}."
        )

    def _check_units(self, column: Column, units: dict[str, int]) -> None:
        if len(units) > 1:
            first, other = sorted(units.values())[:2]
            raise ValueError(
                f"{column.at(other)} is not in the unit of {column.cells[first]!r} above it. "
                "Write all values of the column alike."
            )
        for unit in filter(None, units):
            self.notes.add(f"Dropped the sign {unit} from values, without rescaling them.")

    @cached_property
    def _codes(self) -> list[float]:
        return [float(marker) for marker in self.kind.markers if _SIMPLE.fullmatch(marker)]

    def _without_codes(self, column: Column, values: Array) -> Array:
        """Blank the user's numeric markers however they are spelt, and point out usual ones."""
        if np.fmin.reduce(values, initial=0) > max(_CODES) and not self._codes:
            return values
        values = np.where(np.isin(values, self._codes), np.nan, values)
        coded = np.isin(values, _CODES)
        others = values[~coded & ~np.isnan(values)]
        if coded.any() and len(others) and values[coded].max() < 2 * min(others.min(), 0):
            code = _CODES[_CODES.index(values[coded][0])]
            self.notes.warn(
                f"{column.at(int(np.argmax(coded)))} was read as a number; "
                f"if it marks a missing value, set {option('na_values', code)}."
            )
        return values

    def _evidence(self, column: Column) -> tuple[dict[str, int], list[int]]:
        """For each decimal mark, a row that fits only it; and the rows that fit both."""
        point, comma = _grammar(".", None), _grammar(",", None)
        proofs: dict[str, int] = {}
        doubts: list[int] = []
        if isinstance(column.cells, Numbers):
            return proofs, doubts
        rows = np.flatnonzero(self.kind.of(column) == Kind.NUMBER)
        bare = not (np.isnan(column.bare[rows]).any() and np.isnan(column.comma[rows]).any())
        for row, cell in zip(map(int, rows), column.take(rows).cells, strict=True):
            if proofs and bare:
                break  # no later cell can speak for the other mark
            if type(cell) is not str or not ("." in cell or "," in cell or not cell.isascii()):
                continue
            if _POINTED.fullmatch(cell):
                doubts.append(row)
                continue
            found = NUMBER.fullmatch(plain(cell))
            assert found is not None
            digits = found["digits"]
            fits = [m for m, form in ((".", point), (",", comma)) if form.fullmatch(digits)]
            if len(fits) == 1:
                proofs.setdefault(fits[0], row)
            elif fits and (mark := re.search("[.,]", digits)):
                if found["exponent"]:
                    proofs.setdefault(mark[0], row)
                else:
                    doubts.append(row)
        return proofs, doubts

    @cached_property
    def _file_marks(self) -> set[str]:
        return {mark for column in self.table for mark in self._evidence(column)[0]}

    def _decimal(self, column: Column) -> str:
        if isinstance(column.cells, Numbers):
            return "."
        if given := self.decimal or _OTHER.get(self.thousands or ""):
            return given
        top = column.cells[0] if len(column.cells) else ""
        shown = type(top) is str and "." in top and not _POINTED.fullmatch(top)
        if shown and self.kind(top) is Kind.NUMBER and column.all_bare:
            return "."
        proofs, doubts = self._evidence(column)
        if len(proofs) > 1:
            first, other = sorted(proofs.values())
            raise ValueError(
                f"{column.at(other)} and {column.cells[first]!r} above it have different decimal "
                "marks. Write all values alike."
            )
        if proofs:
            (mark,) = proofs
        elif not doubts:
            return "."
        elif self.thousands is not None:
            # The user's separator is neither mark, so the one in the cell is the decimal mark.
            mark = "," if "," in column.cells[doubts[0]] else "."
        elif len(self._file_marks) == 1:
            (mark,) = self._file_marks
        elif self.sep == "," and not self._file_marks and _plain_decimals(column):
            mark = "."
        else:
            raise ValueError(
                f"{column.at(doubts[0])} could have a decimal mark or a thousands separator. Name "
                f"the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}."
            )
        if mark == ",":
            self.notes.add("Read commas in numbers as decimal marks, and points as thousands.")
        elif not column.all_bare and "," in "".join(column.cells):
            self.notes.add("Read commas in numbers as thousands separators.")
        return mark


def _plain_decimals(column: Column) -> bool:
    """Whether a comma-separated file's points are decimal: 998 beside 1.002 says otherwise."""
    text = "\n".join(column.cells)
    return "," not in text and not re.search(r"\n-?\d{3}\n", f"\n{text}\n")
