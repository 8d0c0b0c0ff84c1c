"""Stata files: what pandas leaves undone of their dates and value labels."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

_JULYS = "1972 1981 1982 1983 1985 1992 1993 1994 1997 2012 2015"
_JANUARIES = "1973 1974 1975 1976 1977 1978 1979 1980 1988 1990 1991 1996 1999 2006 2009 2017"
_AFTER_LEAPS = sorted([f"{year}-07" for year in _JULYS.split()] + _JANUARIES.split())
#: When each leap second ends, by a clock that counts them all, as the format %tC does.
_LEAPS = np.array(_AFTER_LEAPS, "datetime64[ms]") + 1000 * np.arange(1, len(_AFTER_LEAPS) + 1)


def is_stata(content: bytes) -> bool:
    """Whether these bytes are a Stata file. Old ones begin with a version, a byte order and 1."""
    return re.match(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01", content) is not None


def _with_formats(content: bytes, leaping: bytes) -> bytes:
    """The file with ``leaping`` for %tC, and no date aligned left: pandas converts neither."""
    if content.startswith(b"<"):
        start, end = content.index(b"<formats>"), content.index(b"</formats>")
    else:
        # A header, then each column's type, name, sort order and format.
        count = int.from_bytes(content[4:6], "big" if content[1] == 1 else "little")
        width = 1 + (33 if content[0] > 108 else 9) + 2 + (49 if content[0] > 113 else 12)
        start, end = 10, 111 + width * count
    formats = re.sub(rb"%-([td][ -~]*)\0", rb"%\1\0\0", content[start:end])
    formats = formats.replace(b"%tC", b"%" + leaping)
    return content if formats == content[start:end] else content[:start] + formats + content[end:]


def read_stata(content: bytes) -> tuple[pd.DataFrame, dict[Any, dict[Any, str]]]:
    """The stored values, and the value labels of each column of numbers that has some."""
    content, undated = _with_formats(content, b"tc"), _with_formats(content, b"tg")
    with pd.read_stata(io.BytesIO(content), iterator=True, convert_categoricals=False) as reader:
        frame, tables = reader.read(), reader.value_labels()
    if undated != content:
        for name, column in pd.read_stata(io.BytesIO(undated), convert_categoricals=False).items():
            if column.dtype != frame[name].dtype:
                passed = _LEAPS.searchsorted(frame[name].to_numpy("datetime64[ms]"), "right")
                frame[name] -= passed.astype("timedelta64[s]")

    def labels(names: list[Any]) -> dict[Any, dict[Any, str]]:
        # pandas tells which table of labels is a column's only by applying it.
        try:
            shown = pd.read_stata(io.BytesIO(content), columns=names)
        except ValueError:  # it refuses one label for two codes
            if len(names) == 1:
                return {names[0]: _repeating(frame[names[0]], tables)}
            return labels(names[: len(names) // 2]) | labels(names[len(names) // 2 :])
        return {
            name: {
                int(code): text
                for code, text in zip(frame[name], shown[name], strict=True)
                if isinstance(text, str)
            }
            for name in shown.select_dtypes("category")
        }

    numeric = [name for name in frame if frame[name].dtype.kind in "fiu"]
    return frame, labels(numeric) if tables and numeric else {}


def _repeating(column: pd.Series, tables: dict[str, dict[Any, str]]) -> dict[Any, str]:
    """The table that gives two of a column's codes one label; none if that is in doubt."""
    codes = set(column.dropna())
    used = {name: {c: table[c] for c in table if c in codes} for name, table in tables.items()}
    fitting = {name: table for name, table in used.items() if len(set(table.values())) < len(table)}
    return next(iter(fitting.values())) if len(fitting) == 1 else fitting.get(str(column.name), {})
