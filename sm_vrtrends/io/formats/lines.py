"""Hand the lines of a text file to a parser: those of the usual length go by column."""

import io
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from itertools import repeat

import numpy as np
import pandas as pd

from ..._typing import Mask
from ..cells import clean
from ..column import Texts

WHITESPACE = "whitespace"
#: At each end of a text file, this many lines of the usual length are left to be read as rows.
MARGIN = 2


def regular(lines: list[str], sep: str) -> Mask:
    """Which lines have the usual number of fields, apart from a margin at each end."""
    found, spaced = np.zeros(len(lines), bool), sep == WHITESPACE
    mark = " \t" if spaced else re.escape(sep)
    text = "\n".join(lines)
    if '"' in text:
        text = re.sub(rf'"(?<![^{mark}\n]")[^"\n]*"(?:"[^"\n]*")*', "x", text)
        lines = text.split("\n")
    if '"' in text or not sep.isascii() or (spaced and re.search(r"[^\S \t\n]", text)):
        return found  # a line may not be a row, or the parser may count its fields otherwise
    fields = map(len, map(str.split, lines)) if spaced else map(str.count, lines, repeat(sep))
    counts = np.fromiter(fields, int)
    if not (spaced or np.bincount(counts).argmax()):
        counts += np.fromiter(map(bool, lines), int)  # one column
    if usual := np.bincount(counts).argmax():
        found[np.flatnonzero(counts == usual)[MARGIN:-MARGIN]] = True
    return found


def parse(text: str, sep: str) -> np.ndarray:
    """The cells, as rows by columns."""
    table = pd.read_csv(
        io.BytesIO(text.encode()),
        sep=r"\s+" if sep == WHITESPACE else sep,
        header=None,
        dtype=object,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
        engine="c" if sep.isascii() else "python",
    )
    return np.asarray(table)


def by_column(lines: list[str], sep: str) -> list[Sequence[str]]:
    """The clean cells of lines of one length."""
    text = "\n".join([*lines, ""])
    width = re.sub('"[^"]*"', "", lines[0]).count(sep) + 1
    columns = _by_arrow(text, sep, width) or parse(text, sep).T.tolist()
    if _is_clean(text, sep):
        return list(columns)
    return [c if _is_clean("".join(c), "") else list(map(cache(clean), c)) for c in columns]


def _by_arrow(text: str, sep: str, width: int) -> list[Texts] | None:
    if sep == WHITESPACE:
        return None
    with suppress(ImportError, ValueError):  # pandas reads what Arrow cannot
        import pyarrow as pa
        from pyarrow import csv

        types = dict.fromkeys(map(str, range(width)), pa.large_string())
        table = csv.read_csv(
            pa.py_buffer(text.encode()),
            csv.ReadOptions(column_names=list(types), use_threads=False, block_size=1 << 24),
            csv.ParseOptions(delimiter=sep),
            csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
        )
        return [Texts(column.chunk(0)) for column in table.combine_chunks().columns]
    return None


def _is_clean(text: str, sep: str) -> bool:
    spaces = " \t\v\f\x1c\x1d\x1e\x1f".replace(sep * ('"' not in text), "")
    return text.isascii() and not any(space in text for space in spaces)
