"""Text and tables as LaTeX that compiles with any engine, and with no package but booktabs."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

_GREEK = {
    "SMALL": "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho "
    "sigma tau upsilon phi chi psi omega",
    "CAPITAL": "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega",
}
_ESCAPES = {
    **{char: "\\" + char for char in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "\N{DAGGER}": r"\dag{}",
    "\N{MINUS SIGN}": "$-$",
    "\N{GREATER-THAN OR EQUAL TO}": r"$\geq$",
    "\N{LESS-THAN OR EQUAL TO}": r"$\leq$",
    **{
        unicodedata.lookup(f"GREEK {case} LETTER {name.replace('ambda', 'amda')}"): f"$\\{name}$"
        for case, names in _GREEK.items()
        for name in names.split()
    },
    # After a row's end, LaTeX would read these as the options of the line break.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
# What pdfLaTeX's default fonts have beyond ASCII: some symbols, and letters with these accents.
_KNOWN = "ßøØæÆœŒłŁ€£¥°§½¼¾²³µ\u00d7±\u2013\u2014\u2018\u2019“”…"
_ACCENTED = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")
# In widths of a digit: the default page and the gap between columns, in normal and in small type.
_PAGE, _GAP = 69, 2.4
_SMALL_PAGE, _SMALL_GAP = 81, 1.5
_LABEL, _HEADING = 28, 10  # in a wide table a longer label wraps, and a longer heading may


def _character(char: str) -> str:
    if char.isascii() or char in _ESCAPES or char in _KNOWN:
        return _ESCAPES.get(char, char)
    parts = unicodedata.normalize("NFD", char)
    if char < "\u0180" and _ACCENTED.fullmatch(parts):
        return char
    # XeLaTeX and LuaLaTeX take any character; pdfLaTeX would stop, so it gets a stand-in.
    stand_in = parts[0] if parts[0].isascii() else f"(U+{ord(char):04X})"
    return rf"\ifdefined\Umathchar {char}\else {stand_in}\fi{{}}"


def escape(text: str) -> str:
    """``text`` as it should be printed."""
    return "".join(map(_character, unicodedata.normalize("NFC", text))).replace("--", "-{}-")


def _width(text: str) -> float:
    """About how many digits the printed text is wide; seldom fewer than it is."""

    def of(char: str) -> float:
        if "Umathchar" in _character(char):
            return 9.5
        if char in " .,:;'!|()[]-fijlI":
            return 0.7
        if char in "mwMW%@" or not char.isascii():
            return 2.0
        return 1.0 if char.isdigit() or char.islower() else 1.55

    return sum(map(of, unicodedata.normalize("NFC", text)))


def _wrapped(text: str, room: float) -> list[str]:
    """Lines within ``room``, broken at spaces, or else where they are full."""
    lines = [""]
    for char in text:
        if _width(lines[-1] + char) > room:
            head, _, tail = lines[-1].rpartition(" ")
            lines[-1:] = [head, tail] if head else [lines[-1], ""]
        lines[-1] += char
    return [line.strip() for line in lines]


def _cell(lines: list[str], align: str, anchor: str) -> str:
    text = r" \\ ".join(map(escape, lines))
    if len(lines) == 1:
        return text
    return rf"\begin{{tabular}}[{anchor}]{{@{{}}{align}@{{}}}}{text}\end{{tabular}}"


def _tabular(columns: str, rows: Sequence[Sequence[str]], *, headed: bool) -> list[str]:
    lines = [" & ".join(row) + r" \\" for row in rows]
    if headed:
        lines.insert(1, r"\midrule")
    return [
        rf"\begin{{tabular}}{{{columns}}}",
        r"\toprule",
        *lines,
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _panels(header: Sequence[str], widths: list[float], left: int) -> list[list[int]]:
    """The columns of each part of a table. All have the labels, or else the first column.

    A column without a heading, as of standard errors, stays with the one before it.
    """
    labels = list(range(left if 0 < 2 * sum(widths[:left]) < _SMALL_PAGE else 1))
    starts = [i for i in range(len(labels), len(header)) if header[i] or i == len(labels)]
    panels = [labels]
    for start, end in pairwise([*starts, len(header)]):
        if sum(widths[i] + _SMALL_GAP for i in [*panels[-1], *range(start, end)]) > _SMALL_PAGE:
            panels.append(labels)
        panels[-1] = [*panels[-1], *range(start, end)]
    return [panel for panel in panels if panel != labels] or [labels]


def tabulars(header: Sequence[str], rows: Sequence[Sequence[str]], left: int) -> list[str]:
    """The lines of a table whose first ``left`` columns are text, or of facts without a header.

    A table too wide for the page gets small type, then wrapped labels and headings, and then
    continues below with its other columns.
    """
    if not header:
        return _tabular(r"lp{0.62\linewidth}", [list(map(escape, r)) for r in rows], headed=False)
    columns = list(zip(header, *rows, strict=True))
    aligns = ["l" if i < left else "r" for i in range(len(columns))]
    widths = [max(map(_width, column)) for column in columns]
    small = sum(widths) + _GAP * len(widths) > _PAGE
    if sum(widths) + _SMALL_GAP * len(widths) > _SMALL_PAGE:
        needs = [
            max(map(_width, [*column[0].split(), *column[1:]]), default=0) for column in columns
        ]
        widths = np.minimum(widths, np.clip(needs, _HEADING, _LABEL)).tolist()
    cells = [
        [_cell(_wrapped(text, room), align, "t" if row else "b") for row, text in enumerate(column)]
        for column, room, align in zip(columns, widths, aligns, strict=True)
    ]
    lines: list[str] = []
    for panel in _panels(header, widths, left):
        if lines:
            lines.append(r"\par\medskip")
        shown = list(zip(*(cells[i] for i in panel), strict=True))
        lines += _tabular("".join(aligns[i] for i in panel), shown, headed=True)
    return [r"{\footnotesize\setlength{\tabcolsep}{3pt}", *lines, r"\par}"] if small else lines
