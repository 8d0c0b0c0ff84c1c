"""Years and the months or quarters that divide them, told by their values."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..._checks import plural
from ..._typing import Mask
from ..cells import role
from ..column import Column
from ..notes import Notes
from .dates import MONTHS, YEAR

_COUNTED = re.compile(rf"({YEAR})[-/:_. ]?([mq]?) ?(\d\d?)", re.I)


def part_numbers(column: Column) -> np.ndarray:
    """The numbers in cells such as 3, Q3, M03 and March; -1 for other cells."""
    codes, cells = column.distinct
    found = [re.fullmatch(r"[qm]?(\d\d?)(\.0)?|(.*?)\.?", cell.lower()) for cell in cells]
    return np.array([int(f[1]) if f[1] else MONTHS.get(f[3], -1) for f in found if f])[codes]


def whole_years(cells: Sequence[str]) -> Mask:
    """Which periods are a 13th month or a 5th quarter, as offices write the year's figure."""
    found = [_COUNTED.fullmatch(cell) for cell in cells]
    periods = [(f[1], f[2].lower(), int(f[3])) if f else ("", "", 0) for f in found]
    seen = set(periods)
    beyond = {(unit, 5 if unit == "q" else 13) for _, unit, _ in seen}
    # 2012-13 may be a fiscal year, and 200113 a week. Early years may have no months at all.
    marks = {(u, n) for year, u, n in seen if (u, n) in beyond and (year, u, n - 1) in seen}
    weeks = any(number > 13 for _, _, number in seen)
    return np.array([not weeks and period[1:] in marks for period in periods], dtype=bool)


def holds_years(column: Column) -> bool:
    """Whether a column starts with a year, and holds nothing else but blanks."""
    if not len(column.cells) or not re.fullmatch(YEAR, column.cells[0]):
        return False
    return all(re.fullmatch(YEAR, cell) for cell in column.distinct[1] if cell)


def part_of(years: Column, table: Sequence[Column]) -> Column | None:
    """The column beside ``years`` that names months, or counts all months or quarters."""
    at = table.index(years)
    for column in (*table[at + 1 : at + 2], *table[:at][-1:]):
        # Under a name of its own, a count from 1 to 4 is as likely to number four series.
        if column.all_bare and column.named and role(column.name) not in ("month", "quarter"):
            continue
        numbers, cells = set(part_numbers(column).tolist()), column.distinct[1]
        last = {"q": [4], "m": [12]}.get(cells[0][:1].lower(), [4, 12])
        counted = any(numbers - {n + 1 if n == 12 else 0} == {*range(1, n + 1)} for n in last)
        if counted or (cells[1:] and all(cell.lower().rstrip(".") in MONTHS for cell in cells)):
            return column
    return None


def with_all_years(column: Column, table: Sequence[Column], notes: Notes) -> Column:
    """The column with a year in every row, if it gives each only beside its first period."""
    if not holds_years(column) or all(column.cells) or (part := part_of(column, table)) is None:
        return column
    blank = np.array([not cell for cell in column.cells])
    # If the months start again beside a blank, a year is missing or stands elsewhere.
    steps = np.sign(np.diff(part_numbers(part)))
    if (steps[blank[1:]] * steps.sum() < 0).any() or not steps.sum():
        return column
    notes.add(f"Took the year from above for {plural(int(blank.sum()), 'row')} of {column.name!r}.")
    above = np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))
    cells = list(column.cells)
    return replace(column, cells=[cells[row] for row in above])
