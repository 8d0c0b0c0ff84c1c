"""Split a text file or a sheet into rows of cells."""

import csv
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import hint, integer, listing
from ..._options import option
from ..cells import Classifier, Kind, clean, to_cell
from ..column import Column, Rows, skipping
from ..notes import Notes
from .files import FilePath, decode, existing, is_netcdf, is_workbook, sheets, unpacked
from .lines import WHITESPACE, by_column, parse, regular
from .typed import typed_columns, typed_format

_SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)
_FIGURES = (Kind.NUMBER, Kind.DATE)
_ALIASES = {"tab": "\t", r"\t": "\t", " ": WHITESPACE, r"\s+": WHITESPACE, "space": WHITESPACE}
# A control character that `decode` refuses, so it is in no cell.
_TAG = "\x01"


class Row(NamedTuple):
    """The cells of a line, without spaces around them."""

    line: int
    cells: list[str]

    def get(self, column: int) -> str:
        """A cell, which is blank past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Grid:
    """The rows of a file. ``sep`` is None unless it is text."""

    rows: list[Row]
    unit: str
    sep: str | None
    #: True if the format has one row of names, and nothing but data below it.
    typed: bool = False
    #: The many further rows of one length, by column. None of them is blank or a comment.
    bulk: list[Column] = field(default_factory=list)

    def loosened(self, rows: Rows | None = None) -> "Grid":
        """The grid with these rows of the bulk, or all, among the others."""
        if not self.bulk or (rows is not None and not len(rows)):
            return self
        every = np.arange(len(self.bulk[0].lines))
        rest = every[:0] if rows is None else every[~np.isin(every, rows)]
        loose = _rows([column.take(np.delete(every, rest)) for column in self.bulk])
        bulk = [column.take(rest) for column in self.bulk] if len(rest) else []
        return replace(self, rows=sorted(self.rows + loose), bulk=bulk)

    def widened(self) -> "Grid":
        """The grid with more of the bulk's two ends among its rows."""
        every, more = np.arange(len(self.bulk[0].lines)), len(self.rows) + 1
        return self.loosened(np.union1d(every[:more], every[-more:]))

    def top(self, kind: Classifier) -> "Grid":
        """The grid without the bulk that lies too far into the numbers to hold a header."""
        if not self.bulk:
            return self
        numbers = (np.array([kind.of(column)[:101] for column in self.bulk]) == Kind.NUMBER).sum(0)
        full = np.flatnonzero(numbers > max(2, len(self.bulk) / 2))
        rows = _rows(self.bulk, full[0] + 2 if len(full) else len(numbers))
        return replace(self, rows=sorted(self.rows + rows), bulk=[])

    def transposed(self) -> "Grid":
        """The grid with its columns as rows."""
        columns = zip_longest(*(row.cells for row in self.loosened().rows), fillvalue="")
        return Grid([Row(i, list(cells)) for i, cells in enumerate(columns, 1)], "field", self.sep)


def _rows(columns: list[Column], most: int | None = None) -> list[Row]:
    lines = np.asarray(columns[0].lines)[:most].tolist()
    cells = zip(*(column.cells for column in columns), strict=True)
    return [Row(line, list(row)) for line, row in zip(lines, cells, strict=False)]


def _with_bulk(grid: Grid, cells: Sequence[Sequence[str]], lines: Rows, kind: Classifier) -> Grid:
    if not len(lines):
        return grid
    grid = replace(grid, bulk=[Column("", column, lines, grid.unit) for column in cells])
    odd = np.ones(len(lines), bool)
    for column in grid.bulk:
        if not (odd := odd & (kind.of(column) == Kind.BLANK)).any():
            break
    if kind.count(grid.bulk[0])[Kind.TEXT]:
        codes, firsts = grid.bulk[0].distinct
        odd |= np.array([cell.startswith("#") for cell in firsts])[codes]
    return grid.loosened(np.flatnonzero(odd))


def read_grid(
    path: FilePath,
    kind: Classifier,
    notes: Notes,
    *,
    encoding: str | None = None,
    sep: str | None = None,
    sheet: str | int | None = None,
    skip_top: int = 0,
    skip_bottom: int = 0,
    skip_lines: Collection[int] = (),
) -> Grid:
    """The rows of a file, less those to skip."""
    file = existing(path)
    if is_netcdf(file):
        raise ValueError(f"{file.name} is a netCDF file. Open it with xarray.open_dataset.")
    content = unpacked(file)
    workbook, typed = is_workbook(content), typed_format(content)
    if sheet is not None and not workbook:
        raise ValueError(
            f"{file.name} is no workbook and has no sheets; leave out {option('sheet=')}."
        )
    if workbook or typed:
        if encoding is not None or sep is not None:
            raise ValueError(
                f"{file.name} is not a text file; leave out {option('encoding=')} and "
                f"{option('sep=')}."
            )
        if typed:
            names, columns = typed_columns(content, file.name, typed)
            every = np.arange(len(columns and columns[0])) + 1
            span = _kept(len(every), skip_top, skip_bottom, file.name)
            numbers = np.setdiff1d(every[span], list(skip_lines))
            if len(numbers) < len(every):
                columns = [Column("", c, every, "").take(numbers - 1).cells for c in columns]
            return _with_bulk(Grid([Row(0, names)], "row", None, True), columns, numbers, kind)
        cells = _sheet(sheets(content, file.name), sheet, kind, notes)
        end = max((i for i, row in enumerate(cells, 1) if any(row)), default=0)
        kept = _kept(end, skip_top, skip_bottom, file.name)
        return Grid([Row(i + 1, cells[i]) for i in kept if i + 1 not in skip_lines], "row", None)

    lines = decode(content, file.name, encoding, notes).split("\n")
    if re.match(r"\s*<(!doctype|html|\?xml|table)|\s*[\[{]\s*([\[{\"]|$)", lines[0], re.I):
        raise ValueError(f"{file.name} holds HTML, XML or JSON, not a table. Save it as .csv.")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.I):
        sep, skip_top = sep or declared[1], max(skip_top, 1)
    end = len(lines) - next((i for i, s in enumerate(reversed(lines)) if s.strip()), len(lines))
    kept = _kept(end, skip_top, skip_bottom, file.name)
    for line in skip_lines:
        lines[line - 1 : line] = [""]
    lines = lines[kept.start : kept.stop]
    sep = _separator(lines, kind) if sep is None else _ALIASES.get(sep, sep)
    if sep != WHITESPACE and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\n\r'):
        raise ValueError(
            f"{option('sep=')} must be one character, 'tab' or 'whitespace'; got {sep!r}."
        )
    numbers, many = np.arange(kept.start, kept.stop) + 1, regular(lines, sep)
    rows = _split([lines[i] for i in np.flatnonzero(~many)], sep, numbers[~many].tolist())
    grid = Grid([row for row in rows if row.line not in skip_lines], "line", sep)
    columns = by_column(list(compress(lines, many.tolist())), sep) if many.any() else []
    return _with_bulk(grid, columns, numbers[many], kind)


def _kept(end: int, top: int, bottom: int, name: str) -> range:
    if not end:
        raise ValueError(f"{name} is empty. Export or download it again.")
    if top + bottom >= end:
        raise ValueError(
            f"{option('skip_top', top)} and {option('skip_bottom', bottom)} leave none of the "
            f"{end} lines of {name}."
        )
    return range(top, end - bottom)


def _separator(lines: list[str], kind: Classifier) -> str:
    """The separator that leaves the most digits in cells that are numbers or dates."""
    size = sum(map(len, lines))
    sample = [line for line in lines[:: max(1, min(len(lines) // 8, size // 10_000))] if line]

    def merit(sep: str, sample: list[str]) -> tuple[int, bool]:
        if sep == WHITESPACE:
            rows = [line.replace('"', "").split() for line in sample]
        else:
            try:
                rows = [next(csv.reader([s], delimiter=sep, skipinitialspace=True)) for s in sample]
            except csv.Error:
                return -1, False
        digits = [
            len(re.sub(r"\D+", "", "".join(c for c in row if kind(clean(c)) in _FIGURES)))
            for row in rows
        ]
        widths = [len(row) for row, count in zip(rows, digits, strict=True) if count]
        return sum(digits), 2 * sum(width > 1 for width in widths) > len(widths)

    merits = {sep: merit(sep, sample[-1:] if sep == "," else sample) for sep in _SEPARATORS}
    if not (merits[","][0] > 0 and sum(bool(digits) for digits, _ in merits.values()) == 1):
        merits[","] = merit(",", sample)  # one line is enough only for a comma without a rival
    # Dates and flags with spaces in them must not make a delimited file look space-separated.
    for sep in ("\t", ";", "|"):
        if merits[sep][1] and 2 * merits[sep][0] >= merits[","][0]:
            return sep
    return max(merits, key=merits.__getitem__)


def _split(lines: list[str], sep: str, numbers: list[int]) -> list[Row]:
    # pandas pads short rows and counts records, not lines. A last field that holds the line's
    # position keeps both the true length of each row and its place in the file.
    spaced = sep == WHITESPACE
    if not spaced and not any('"' in line for line in lines):
        return [Row(n, [*map(clean, s.split(sep))]) for n, s in zip(numbers, lines, strict=True)]
    joint = " " if spaced else sep
    width = 2 + max(len(line.split()) if spaced else line.count(sep) for line in lines)
    tagged = [f"{line}{joint}{_TAG}{at}" for at, line in enumerate(lines)]
    try:
        table = parse("\n".join([joint.join("x" * width), *tagged]), sep)
    except pd.errors.ParserError:
        line = numbers[next((at for at, text in enumerate(lines) if text.count('"') % 2), 0)]
        raise ValueError(
            f"Line {line} opens a quotation mark that is not closed. {skipping('line', [line])}"
        ) from None
    inner_tag = re.compile(f"{re.escape(joint)}{_TAG}\\d+")
    rows, at = [], 0
    for cells in table[1:].tolist():
        while not (tag := cells.pop()):
            pass
        first = numbers[at]
        if int(tag[1:]) > at:
            cells = [inner_tag.sub("", cell) for cell in cells]
            if any(re.search(rf"\n\d[^\n]*{re.escape(joint)}-?\d", cell) for cell in cells):
                raise ValueError(
                    f"Line {first} opens a quotation mark that runs over the rows below it. "
                    + skipping("line", [first])
                )
        rows.append(Row(first, [clean(cell) for cell in cells]))
        at = int(tag[1:]) + 1
    return rows


def _sheet(
    book: dict[str, list[list[Any]]], sheet: str | int | None, kind: Classifier, notes: Notes
) -> list[list[str]]:
    """The cells of the chosen sheet, or of the only one that holds a table."""
    names = list(book)
    if sheet is not None:
        if isinstance(sheet, str) and sheet.isdecimal() and sheet not in book:
            sheet = int(sheet)
        if not isinstance(sheet, str):
            sheet = names[integer(sheet, option("sheet="), 0, len(names) - 1, also=", or a name")]
        if sheet not in book:
            raise ValueError(
                f"There is no sheet {sheet!r}; set {option('sheet=')} to one of "
                f"{listing([repr(name) for name in names], 10)}.{hint(sheet, names)}"
            )
        return [[to_cell(cell) for cell in row] for row in book[sheet]]

    cells = {name: [[to_cell(cell) for cell in row] for row in book[name]] for name in names}
    if not names:
        return []
    counts = {name: [[*map(kind, row)].count(Kind.NUMBER) for row in cells[name]] for name in names}
    # A list of contents has numbers too, but few.
    sheet = max(names, key=lambda name: sum(counts[name]))
    tables = [repr(name) for name in names if name == sheet or np.count_nonzero(counts[name]) >= 3]
    if len(tables) > 1:
        raise ValueError(
            f"The sheets {listing(tables, 10)} hold numbers. Choose one, as with "
            f"{option('sheet', sheet)}, which holds the most."
        )
    if others := [repr(name) for name in names if name != sheet and book[name]]:
        notes.add(f"Read the sheet {sheet!r}; there is no table on {listing(others)}.")
    return cells[sheet]
