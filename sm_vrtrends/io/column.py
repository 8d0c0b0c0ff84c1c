"""One column of a table, as text that knows where it came from."""

from collections.abc import Sequence
from dataclasses import dataclass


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


def shorten(text: str, most: int = 60) -> str:
    """``text`` on one line, cut to fit into a message."""
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 3] + "..."
