"""Find the rows of a grid that hold data, between titles above and notes below."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._checks import plural
from .._options import option
from .cells import Classifier, Kind, has_digit, names_time
from .column import shorten, skipping
from .formats.sheet import WHITESPACE, Grid, Row
from .notes import Notes

_YEAR = re.compile(r"[12]\d{3}")
_NOT_DATA = re.compile(
    r"(grand )?(totals?|sum|summe|gesamt|insgesamt|mean|average|avg|median|min|minimum|max|maximum"
    r"|count|std|transform|transformation|tcodes?|factors|multiplier|scale|units?)\W*",
    re.I,
)


@dataclass(frozen=True)
class Body:
    """Where the data stand. ``rows`` still holds the blank rows and comments among them.

    The grid's bulk is data too, and lies within these rows unless the file is typed.
    """

    grid: Grid
    kind: Classifier
    above: list[Row]
    rows: list[Row]
    below: list[Row]
    #: The positions of the columns that mostly hold numbers.
    numeric: list[int]
    #: The positions of the columns with anything in them.
    filled: list[int]
    #: The usual number of cells in a row.
    width: int

    @classmethod
    def whole(cls, grid: Grid, kind: Classifier) -> "Body":
        """The body of a grid that holds nothing but data."""
        columns = list(range(len(grid.bulk or grid.rows[0].cells)))
        return cls(grid, kind, [], grid.rows, [], columns, columns, len(columns))

    def quote(self, row: Row) -> str:
        """A row's number and text, for a message."""
        return f"{self.grid.unit} {row.line} ({shorten(' '.join(row.cells), 50)!r})"

    def could_be_data(self, row: Row) -> bool:
        """Whether a row has numbers where the data have, and no label that explains them."""
        if is_annotation(row):
            return False
        numbers = [self.kind(row.get(column)) is Kind.NUMBER for column in self.numeric]
        return 2 * sum(numbers) >= len(numbers) or (numbers[0] and len(row.cells) >= self.width)

    def leave_out(self, rows: list[Row], place: str, notes: Notes, *, strict: bool = False) -> None:
        """Note rows that are not read. With ``strict``, one that could be data is an error."""
        rows = [row for row in rows if any(row.cells)]
        doubtful = [row for row in rows if self.could_be_data(row)]
        if not strict:
            # Away from the data, a number among words is part of a title or a note.
            doubtful = [row for row in doubtful if not self._has_words(row)]
        for row in doubtful:
            label = row.get(self.filled[0])
            explained = label and not has_digit(label) and self.filled[0] not in self.numeric
            if strict and not explained and not is_comment(row, self.kind):
                raise ValueError(
                    f"The numbers in {self.quote(row)} could be data, but the row is unlike the "
                    f"others. {skipping(self.grid.unit, [row.line])}"
                )
        for group, record, remark in (
            ([row for row in rows if row not in doubtful], notes.add, ""),
            (doubtful, notes.warn, "; check that the numbers there are not data"),
        ):
            if group:
                more = f" and {plural(len(group) - 1, 'other')}" if group[1:] else ""
                record(f"Left out {self.quote(group[0])}{more} {place}{remark}.")

    def _has_words(self, row: Row) -> bool:
        kinds = [self.kind(row.get(column)) for column in self.numeric]
        return kinds.count(Kind.TEXT) >= kinds.count(Kind.NUMBER)

    def check_lengths(self) -> None:
        """Refuse rows of another length, in which values may stand in the wrong column."""
        short = min(self.filled[-1], self.width - 1)
        ragged = [
            row
            for row in self.rows
            if any(row.cells)
            and not is_comment(row, self.kind)
            and (any(row.cells[self.width :]) or len(row.cells) <= short)
        ]
        if ragged:
            blank = "NA" if self.grid.sep == WHITESPACE else "an empty field"
            raise ValueError(
                f"There are {self.width} fields in most rows but {len(ragged[0].cells)} in "
                f"{self.quote(ragged[0])}; a missing value needs {blank}, and a cell that holds "
                "the separator needs quotes. "
                + skipping(self.grid.unit, [row.line for row in ragged])
            )


def is_comment(row: Row, kind: Classifier) -> bool:
    """Whether a row starts with a hash sign that is no spreadsheet error."""
    return row.get(0).startswith("#") and kind(row.get(0)) is Kind.TEXT


def is_annotation(row: Row) -> bool:
    """Whether a row is labelled as totals, units or transformation codes."""
    return bool(_NOT_DATA.fullmatch(next(filter(None, row.cells), "")))


def increasing(cells: list[str]) -> bool:
    """Whether the cells are numbers in strictly increasing order, as points of a grid are."""
    try:
        numbers = [float(cell.replace(",", ".")) for cell in cells]
    except ValueError:
        return False
    return all(a < b for a, b in pairwise(numbers))


def find_body(grid: Grid, kind: Classifier) -> Body:
    """Split a grid into the data and what stands above and below them."""
    rows = grid.rows
    kinds = [[] if is_comment(row, kind) else [kind(cell) for cell in row.cells] for row in rows]
    numbered = [i for i, row in enumerate(kinds) if Kind.NUMBER in row]
    # The bulk only votes on the columns. Where that does not settle its place, more of it is
    # read as rows.
    bulk = np.array([kind.of(column) for column in grid.bulk] or np.zeros((0, 0)), np.int8)
    votes = bulk.compress((bulk == Kind.NUMBER.value).any(axis=0), axis=1)
    widths = Counter(len(kinds[i]) for i in reversed(numbered))
    widths[len(bulk)] += votes.shape[1]
    width = widths.most_common(1)[0][0]
    if grid.bulk and (not numbered or width != len(bulk)):
        return find_body(grid.widened(), kind)
    if not numbered:
        raise ValueError(
            "Found no row of numbers. Check that the file has data below its header, or set "
            f"{option('sep=')}."
        )

    def at(i: int, column: int) -> Kind:
        return kinds[i][column] if column < len(kinds[i]) else Kind.BLANK

    def cells(column: int) -> list[str]:
        return [*(row.get(column) for row in rows), *(grid.bulk[column].cells if grid.bulk else ())]

    numeric, dated, labels = [], [], []
    for column in range(width):
        count = Counter[int](at(i, column) for i in numbered)
        if grid.bulk:
            count.update(dict(enumerate(np.bincount(votes[column]).tolist())))
        if min(count[Kind.DATE], count[Kind.NUMBER]) > 1 and (
            (years := sum(map(bool, map(_YEAR.fullmatch, cells(column))))) >= count[Kind.NUMBER]
        ):
            # Years among quarters or months are dates of another frequency.
            count.update({Kind.DATE: years, Kind.NUMBER: -years})
            for i in numbered:
                if len(kinds[i]) == width and kinds[i][column] is Kind.NUMBER:
                    kinds[i][column] = Kind.DATE
        if count[Kind.DATE] and count[Kind.DATE] >= max(count[Kind.NUMBER], count[Kind.TEXT]):
            dated.append(column)
        elif count[Kind.NUMBER] and count[Kind.NUMBER] >= count[Kind.TEXT]:
            numeric.append(column)
        elif 2 * count[Kind.TEXT] > len(numbered) + votes.shape[1]:
            labels.append(column)
    check = f"Check the file, or set {option('sep=')} and {option('skip_top=')}."
    if not numeric:
        raise ValueError(f"Found no column of numbers. {check}")
    lead = min(numeric + dated + labels)
    leads = Counter(() if dated else cells(lead))

    def holds_data(i: int) -> bool:
        if dated:
            return any(at(i, column) is Kind.DATE for column in dated)
        label = rows[i].get(lead)
        if at(i, lead) is Kind.TEXT and (
            lead in numeric or names_time(label) or (is_annotation(rows[i]) and leads[label] == 1)
        ):
            return False
        count = Counter(at(i, column) for column in numeric)
        return count[Kind.NUMBER] + count[Kind.MISSING] > count[Kind.TEXT] + count[Kind.DATE]

    def is_gap(i: int) -> bool:
        """An observation without a single number."""
        if dated:
            return holds_data(i)
        return all(at(i, column) is Kind.MISSING for column in numeric)

    data = [i for i in numbered if holds_data(i)]
    if not data and grid.bulk:
        return find_body(grid.widened(), kind)
    if not data:
        raise ValueError(f"Found no row of numbers. {check}")
    if not dated and len(data) > 1 and _is_grid_header(rows, data, lead):
        if grid.bulk and not all(map(str.isdigit, grid.bulk[lead].cells)):
            return find_body(grid.loosened(), kind)
        del data[0]
    start, stop = data[0], data[-1] + 1
    for i in range(start - 1, -1, -1):
        # A lone row of dashes below the names gives units or rules a line.
        ruler = all(not cell.strip("-") for cell in rows[i].cells)
        if is_gap(i) and not (ruler and not (i and is_gap(i - 1))):
            start = i
        elif any(rows[i].cells):
            break
    for i in range(stop, len(rows)):
        if is_gap(i):
            stop = i + 1
        elif any(rows[i].cells):
            break
    if grid.bulk:
        lines = np.asarray(grid.bulk[0].lines)
        outer = (lines < rows[data[0]].line) | (lines > rows[data[-1]].line)
        inside = rows[start].line < lines[0] and lines[-1] < rows[stop - 1].line
        if not (inside and (bulk[dated][:, outer] == Kind.DATE).any(axis=0).all()):
            return find_body(grid.widened(), kind)
    filled = set(np.flatnonzero((bulk != Kind.BLANK).any(axis=1)).tolist()) | {
        column
        for i in range(start, stop)
        for column, cell in enumerate(kinds[i])
        if cell is not Kind.BLANK
    }
    return Body(
        grid, kind, rows[:start], rows[start:stop], rows[stop:], numeric, sorted(filled), width
    )


def _is_grid_header(rows: list[Row], data: list[int], lead: int) -> bool:
    """Whether the first row is like ``,0.5,1,2``: no name above a column of years or numbers."""
    cells = rows[data[0]].cells
    keys = [rows[i].get(lead) for i in data[1:]]
    names = list(filter(None, cells[lead + 1 :]))
    named_above = any(row.get(lead) and row.get(lead + 1) for row in rows[: data[0]])
    return not (rows[data[0]].get(lead) or named_above) and (
        all(map(str.isdigit, keys)) and increasing(names)
    )
