"""statsmodels' ``Summary``, with every cell escaped for the format it is written in."""

import csv
import html
import io
import re
import textwrap
from collections.abc import Sequence
from typing import Any

from statsmodels.iolib.summary import Summary
from statsmodels.iolib.table import SimpleTable

from . import latex
from .wording import Block

_WIDTH = 78
# A negative number as the summaries print it, or the dash of an empty cell.
_NEGATIVE = re.compile(r"-((\d+(,\d{3})*\.?\d*|\.\d+)([eE][-+]?\d+)?%?|inf)?", re.ASCII)


def _html(text: str) -> str:
    # In a notebook, MathJax would read a pair of dollar signs as a formula.
    return html.escape(text).replace("$", "<span>$</span>")


def guard_formula(cell: str) -> str:
    """A CSV cell that no spreadsheet can take for a formula."""
    cell = _one_line(cell)  # after a bare carriage return, a new row would begin
    formula = cell.lstrip().startswith(("=", "+", "-", "@")) and not _NEGATIVE.fullmatch(cell)
    return "'" + cell if formula else cell


def _csv(rows: Sequence[Sequence[str]]) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(
        [guard_formula(c) for c in row] for row in rows
    )
    return buffer.getvalue()


def _one_line(text: str) -> str:
    return " ".join(text.split("\n")).replace("\r", " ").replace("\t", " ")


def _wrap(text: str, width: int) -> list[str]:
    return textwrap.wrap(text, width, break_on_hyphens=False) or [""]


class EscapedTable(SimpleTable):
    """A ``SimpleTable`` of text; its own writers escape no HTML, little LaTeX and no CSV."""

    def __init__(self, block: Block) -> None:
        self._heading = _one_line(block.title)
        self._header = [_one_line(cell) for cell in block.header]
        self._rows = [[_one_line(cell) for cell in row] for row in block.rows]
        self._left = block.text_columns
        super().__init__(self._rows, self._header or None, title=self._heading)

    def _lines(self) -> list[list[str]]:
        return [self._header, *self._rows] if self._header else self._rows

    def as_text(self, **_: Any) -> str:
        """Aligned text."""
        widths = [max(map(len, column)) for column in zip(*self._lines(), strict=True)]
        if not self._header:  # a list of facts, whose values wrap
            indent = widths[0] + 2
            body = [
                key.ljust(indent) + ("\n" + " " * indent).join(_wrap(value, _WIDTH - indent))
                for key, value in self._rows
            ]
            return "\n".join([*_wrap(self._heading, _WIDTH), "=" * _WIDTH, *body])
        gaps = max(len(widths) - 1, 1)
        gap = min(max((_WIDTH - sum(widths)) // gaps, 2), 6)
        lines = [
            (" " * gap).join(
                cell.ljust(width) if column < self._left else cell.rjust(width)
                for column, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in self._lines()
        ]
        width = max(_WIDTH, len(lines[0]))
        parts = [*_wrap(self._heading, width), "=" * width, lines[0], "-" * width, *lines[1:]]
        return "\n".join(line.rstrip() for line in parts)

    def as_html(self, **_: Any) -> str:
        """An HTML table."""

        def line(row: Sequence[str], tag: str) -> str:
            sides = ("left" if i < self._left else "right" for i in range(len(row)))
            cells = (
                f'<{tag} style="text-align: {side}">{_html(cell)}</{tag}>'
                for cell, side in zip(row, sides, strict=True)
            )
            return f"<tr>{''.join(cells)}</tr>"

        lines = [line(self._header, "th")] if self._header else []
        lines += [line(row, "td") for row in self._rows]
        caption = f"<caption>{_html(self._heading)}</caption>"
        return "\n".join(['<table class="simpletable">', caption, *lines, "</table>"])

    def as_latex_tabular(self, center: bool = True, **_: Any) -> str:
        """A ``tabular`` with ``booktabs`` rules, or several where one would leave the page."""
        title = rf"\textbf{{{latex.escape(self._heading)}}}"
        lines = [rf"{{\interlinepenalty=10000 {title}\par}}\nobreak\smallskip"]
        lines += latex.tabulars(self._header, self._rows, self._left)
        return "\n".join([r"\begin{center}", *lines, r"\end{center}"] if center else lines)

    def as_csv(self, **_: Any) -> str:
        """Comma-separated values."""
        return _csv([[self._heading], *self._lines()])


class EscapedSummary(Summary):
    """Tables followed by sentences; ``unabridged`` has those with no note left out."""

    def __init__(
        self, blocks: Sequence[Block], sentences: Sequence[str], unabridged: Sequence[str] = ()
    ) -> None:
        super().__init__()
        self.unabridged = [_one_line(sentence) for sentence in unabridged or sentences]
        self.tables = [EscapedTable(block) for block in blocks]
        self.extra_txt = "\n".join(map(_one_line, sentences)) or None

    def _sentences(self) -> list[str]:
        return self.extra_txt.split("\n") if self.extra_txt else []

    def as_text(self) -> str:
        """The summary as text."""
        text = "\n".join(line for item in self._sentences() for line in _wrap(item, _WIDTH))
        return "\n\n".join([*(table.as_text() for table in self.tables), text]).rstrip()

    def as_html(self) -> str:
        """The summary as HTML."""
        sentences = (f"<p>{_html(sentence)}</p>" for sentence in self._sentences())
        return "\n".join([*(table.as_html() for table in self.tables), *sentences])

    def as_latex(self) -> str:
        """The summary as LaTeX; it needs the ``booktabs`` package."""
        tables = (table.as_latex_tabular() for table in self.tables)
        return "\n\n".join([*tables, *map(latex.escape, self._sentences())])

    def as_csv(self) -> str:
        """The summary as CSV."""
        sentences = _csv([[sentence] for sentence in self._sentences()])
        return "\n".join([*(table.as_csv() for table in self.tables), sentences])
