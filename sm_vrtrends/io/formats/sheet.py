"""Split a text file or a sheet into rows of cells."""

import csv
import io
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import hint, integer, listing
from ..cells import Classifier, Kind, clean, to_cell
from ..column import Column, Rows, skipping
from ..notes import Notes
from .files import FilePath, decode, existing, is_netcdf, is_workbook, sheets, unpacked
from .typed import typed_columns, typed_format

WHITESPACE = "whitespace"
_SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)
_ALIASES = {"tab": "\t", r"\t": "\t", " ": WHITESPACE, r"\s+": WHITESPACE, "space": WHITESPACE}
# A control character that `decode` refuses, so it is in no cell.
_TAG = "\x01"
#: At each end of a text file, this many lines of the usual length are split one by one.
MARGIN = 8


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
        rest = every[:0] if rows is None else np.delete(every, rows)
        loose = _rows([column.take(np.delete(every, rest)) for column in self.bulk])
        bulk = [column.take(rest) for column in self.bulk] if len(rest) else []
        return replace(self, rows=sorted(self.rows + loose), bulk=bulk)

    def top(self) -> "Grid":
        """The rows in which to look for a header: 100, or fewer if they are wide."""
        first = range(max(2, min(100, 1000 // len(self.bulk)))) if self.bulk else range(0)
        rows = _rows([column.take(first[: len(column.lines)]) for column in self.bulk])
        return replace(self, rows=sorted(self.rows + rows), bulk=[])

    def transposed(self) -> "Grid":
        """The grid with its columns as rows."""
        columns = zip_longest(*(row.cells for row in self.loosened().rows), fillvalue="")
        return Grid([Row(i, list(cells)) for i, cells in enumerate(columns, 1)], "field", self.sep)


def _rows(columns: list[Column]) -> list[Row]:
    lines = np.asarray(columns[0].lines).tolist() if columns else []
    cells = zip(*(column.cells for column in columns), strict=True)
    return [Row(line, list(row)) for line, row in zip(lines, cells, strict=True)]


def _with_bulk(grid: Grid, cells: Sequence[Sequence[str]], lines: Rows, kind: Classifier) -> Grid:
    if not len(lines):
        return grid
    grid = replace(grid, bulk=[Column("", column, lines, grid.unit) for column in cells])
    odd = np.all([kind.of(column) == Kind.BLANK for column in grid.bulk], axis=0)
    if kind.count(grid.bulk[0])[Kind.TEXT]:
        codes, firsts = grid.bulk[0].distinct()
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
    workbook, typed = is_workbook(content), typed_format(content, file.name)
    if sheet is not None and not workbook:
        raise ValueError(f"{file.name} is no workbook and has no sheets; leave out sheet=.")
    if workbook or typed:
        if encoding is not None or sep is not None:
            raise ValueError(f"{file.name} is not a text file; leave out encoding= and sep=.")
        if typed:
            names, columns = typed_columns(content, file.name, typed)
            every = np.arange(len(columns and columns[0])) + 1
            span = _kept([True] * len(every), skip_top, skip_bottom, file.name)
            numbers = np.setdiff1d(every[span], list(skip_lines))
            columns = [Column("", c, every, "").take(numbers - 1).cells for c in columns]
            return _with_bulk(Grid([Row(0, names)], "row", None, True), columns, numbers, kind)
        cells = _sheet(sheets(content, file.name), sheet, kind, notes)
        kept = _kept([any(row) for row in cells], skip_top, skip_bottom, file.name)
        return Grid([Row(i + 1, cells[i]) for i in kept if i + 1 not in skip_lines], "row", None)

    lines = decode(content, file.name, encoding, notes).split("\n")
    if re.match(r"\s*<(!doctype|html|\?xml|table)|\s*[\[{]\s*([\[{\"]|$)", lines[0], re.I):
        raise ValueError(f"{file.name} holds HTML, XML or JSON, not a table. Save it as .csv.")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0], re.I):
        sep, skip_top = sep or declared[1], max(skip_top, 1)
    kept = _kept([bool(line.strip()) for line in lines], skip_top, skip_bottom, file.name)
    lines = ["" if i + 1 in skip_lines else lines[i] for i in kept]
    sep = _separator(lines, kind) if sep is None else _ALIASES.get(sep, sep)
    if sep != WHITESPACE and (not isinstance(sep, str) or len(sep) != 1 or sep in '"\n\r'):
        raise ValueError(f"sep= must be one character, 'tab' or 'whitespace'; got {sep!r}.")
    numbers, regular = np.arange(kept.start, kept.stop) + 1, _regular(lines, sep)
    loose = np.delete(np.arange(len(lines)), regular)
    rows = _split([lines[i] for i in loose], sep, numbers[loose].tolist())
    grid = Grid([row for row in rows if row.line not in skip_lines], "line", sep)
    text = "\n".join([lines[i] for i in regular.tolist()])
    del lines, content
    return _with_bulk(grid, _columns(text, sep) if text else [], numbers[regular], kind)


def _kept(filled: list[bool], top: int, bottom: int, name: str) -> range:
    if not any(filled):
        raise ValueError(f"{name} is empty. Export or download it again.")
    end = len(filled) - filled[::-1].index(True)
    if top + bottom >= end:
        raise ValueError(
            f"skip_top={top} and skip_bottom={bottom} leave none of the {end} lines of {name}."
        )
    return range(top, end - bottom)


def _separator(lines: list[str], kind: Classifier) -> str:
    """The separator that leaves the most digits in cells that are numbers or dates."""
    size = sum(map(len, lines))
    sample = [line for line in lines[:: max(1, min(len(lines) // 10, size // 20_000))] if line]

    def merit(sep: str) -> tuple[int, bool]:
        if sep == WHITESPACE:
            rows = [line.replace('"', "").split() for line in sample]
        else:
            try:
                rows = [next(csv.reader([s], delimiter=sep, skipinitialspace=True)) for s in sample]
            except csv.Error:
                return -1, False
        digits = [
            sum(
                sum(map(str.isdigit, cell))
                for cell in row
                if kind(clean(cell)) in (Kind.NUMBER, Kind.DATE)
            )
            for row in rows
        ]
        widths = [len(row) for row, count in zip(rows, digits, strict=True) if count]
        return sum(digits), 2 * sum(width > 1 for width in widths) > len(widths)

    merits = {sep: merit(sep) for sep in _SEPARATORS}
    # Dates and flags with spaces in them must not make a delimited file look space-separated.
    for sep in ("\t", ";", "|"):
        if merits[sep][1] and 2 * merits[sep][0] >= merits[","][0]:
            return sep
    return max(merits, key=merits.__getitem__)


def _regular(lines: list[str], sep: str) -> np.ndarray:
    """Which lines have the usual number of fields, apart from a margin at each end."""
    none, spaced = np.zeros(0, int), sep == WHITESPACE
    mark = " \t" if spaced else re.escape(sep)
    text = "\n".join(lines)
    if '"' in text:
        text = re.sub(rf'"(?<![^{mark}\n]")[^"\n]*"(?:"[^"\n]*")*', "x", text)
        lines = text.split("\n")
    if '"' in text or not sep.isascii() or (spaced and re.search(r"[^\S \t\n]", text)):
        return none  # a line may not be a row, or the parser may count its fields otherwise
    counts = np.array([len(s.split()) if spaced else s.count(sep) + bool(s) for s in lines])
    usual = np.bincount(counts).argmax()
    return np.flatnonzero(counts == usual)[MARGIN:-MARGIN] if usual else none


def _parse(text: str, sep: str) -> pd.DataFrame:
    return pd.read_csv(
        io.BytesIO(text.encode()),
        sep=r"\s+" if sep == WHITESPACE else sep,
        header=None,
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        engine="c" if sep.isascii() else "python",
    )


def _columns(text: str, sep: str) -> list[list[str]]:
    """The cells of lines of one length."""
    columns: list[list[str]] = _parse(text + "\n", sep).to_numpy().T.tolist()
    for at, cells in enumerate(columns):
        joined = "".join(cells)
        if not joined.isascii() or any(space in joined for space in " \t\v\f\x1c\x1d\x1e\x1f"):
            cleaned = {cell: clean(cell) for cell in set(cells)}
            columns[at] = [cleaned[cell] for cell in cells]
    return columns


def _split(lines: list[str], sep: str, numbers: list[int]) -> list[Row]:
    # pandas pads short rows and counts records, not lines. A last field that holds the line's
    # position keeps both the true length of each row and its place in the file.
    spaced = sep == WHITESPACE
    joint = " " if spaced else sep
    width = 2 + max(len(line.split()) if spaced else line.count(sep) for line in lines)
    tagged = [f"{line}{joint}{_TAG}{at}" for at, line in enumerate(lines)]
    try:
        table = _parse("\n".join([joint.join("x" * width), *tagged]), sep)
    except pd.errors.ParserError:
        line = numbers[next((at for at, text in enumerate(lines) if text.count('"') % 2), 0)]
        raise ValueError(
            f"Line {line} opens a quotation mark that is not closed. {skipping('line', [line])}"
        ) from None
    inner_tag = re.compile(f"{re.escape(joint)}{_TAG}\\d+")
    rows, at = [], 0
    for cells in table.to_numpy()[1:].tolist():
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
            sheet = names[integer(sheet, "sheet=", 0, len(names) - 1, also=", or a name")]
        if sheet not in book:
            raise ValueError(
                f"There is no sheet {sheet!r}; set sheet= to one of "
                f"{listing([repr(name) for name in names], 10)}.{hint(sheet, names)}"
            )
        return [[to_cell(cell) for cell in row] for row in book[sheet]]

    cells = {name: [[to_cell(cell) for cell in row] for row in book[name]] for name in names}
    sizes = {
        name: sum(Kind.NUMBER in map(kind, row) for row in rows) for name, rows in cells.items()
    }
    tables = [repr(name) for name in names if sizes[name] >= 3]
    if len(tables) > 1:
        raise ValueError(
            f"The sheets {listing(tables, 10)} hold numbers. Choose one, as with sheet={tables[0]}."
        )
    if not names:
        return []
    sheet = max(names, key=sizes.__getitem__)
    if others := [repr(name) for name in names if name != sheet and book[name]]:
        notes.add(f"Read the sheet {sheet!r}; there is no table on {listing(others)}.")
    return cells[sheet]
