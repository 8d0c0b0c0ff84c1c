"""One column of a table, as text that knows where it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True, eq=False)
class Column:
    """The cells of a column, with the file's line number of each."""

    name: str
    cells: Sequence[str]
    lines: Sequence[int]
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

    def remedy(self, rows: Sequence[int]) -> str:
        """The end of a message about faulty rows."""
        return skipping(self.unit, [self.lines[row] for row in rows])

    def distinct(self) -> tuple[np.ndarray, list[str]]:
        """Each row's position in a list of the different cells, and that list, in file order."""
        seen: dict[str, int] = {}
        return np.array([seen.setdefault(cell, len(seen)) for cell in self.cells], int), list(seen)

    def take(self, rows: Sequence[int]) -> "Column":
        """The column with these rows only."""
        cells, lines = [self.cells[row] for row in rows], [self.lines[row] for row in rows]
        return replace(self, cells=cells, lines=lines)


def skipping(unit: str, lines: Sequence[int]) -> str:
    """The advice for faulty lines. In a turned table they are fields, which cannot be skipped."""
    which = "it" if len(lines) == 1 else f"these {len(lines):,} {unit}s"
    if unit == "field" or len(lines) > 20:
        return f"Correct {which}."
    them = "it" if len(lines) == 1 else "them"
    return f"Correct {which}, or leave {them} out with skip_lines={list(lines)}."


def shorten(text: str, most: int = 60) -> str:
    """``text`` on one line, cut to fit into a message."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 3] + "..."
