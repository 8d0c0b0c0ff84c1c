"""Parquet and Stata files, as columns: their dates and series are found as in any table."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import require
from ..cells import to_cell
from ..column import Numbers
from .value_labels import with_labels


def typed_format(content: bytes, name: str) -> str | None:
    """The name of the format, if these bytes are a Parquet or Stata file."""
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\0" in content[:1000]):
        return "Parquet"
    # Before version 13, Stata's files begin with no more than a version number.
    old = ".dta." in f"{name.lower()}." and b"\0" in content[:100]
    return "Stata" if old or content.startswith(b"<stata_dta>") else None


def typed_columns(content: bytes, name: str, kind: str) -> tuple[list[str], list[Sequence[str]]]:
    """The names of the columns, and the cells of each."""
    if kind == "Parquet":
        require("pyarrow", "parquet", "Reading a Parquet file")
    try:
        stream = io.BytesIO(content)
        frame, coded = (pd.read_parquet(stream), {}) if kind == "Parquet" else _read_stata(stream)
    except Exception as error:  # the libraries raise many types for a damaged file
        raise ValueError(
            f"{name} cannot be opened as a {kind} file ({error}). Export or download it again."
        ) from error
    numbered = isinstance(frame.index, pd.RangeIndex) and not frame.index.name
    labels = [*([] if numbered else frame.index.names), *frame.columns]
    levels = [] if numbered else range(frame.index.nlevels)
    columns = [(None, frame.index.get_level_values(level).to_series()) for level in levels]
    cells = [
        with_labels(str(name), _cells(column), coded[name]) if name in coded else _cells(column)
        for name, column in (*columns, *frame.items())
    ]
    return [_name(label) for label in labels], cells


def _read_stata(stream: io.BytesIO) -> tuple[pd.DataFrame, dict[Any, dict[Any, str]]]:
    """The stored values, and the value labels of each column of numbers that has some."""
    content = stream.getvalue()
    with pd.read_stata(stream, iterator=True, convert_categoricals=False) as reader:
        frame, tables = reader.read(), reader.value_labels()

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


def _name(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(to_cell(part) for part in parts if part is not None).strip()


def _cells(column: pd.Series) -> Sequence[str]:
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "fiu" and dtype not in ("f2", "f4"):
        return Numbers(np.asarray(column.array))
    if dtype.kind in "fb" and getattr(dtype, "itemsize", 8) != 4:
        return Numbers(column.to_numpy("f8", na_value=np.nan))
    if dtype.kind == "f":
        # By its shortest decimal, a single-precision 0.1 stays 0.1.
        codes, values = pd.factorize(column.to_numpy("f4", na_value=np.nan), use_na_sentinel=False)
        return Numbers(values.astype(str).astype(float)[codes])
    if isinstance(dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists and records
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    if isinstance(values, pd.DatetimeIndex) and not values.tz and values.equals(values.floor("s")):
        texts = np.datetime_as_string(values.to_numpy(), "s").tolist()
    else:
        texts = list(map(to_cell, values))
    cells: list[str] = np.fromiter([*texts, ""], object)[codes].tolist()
    return cells
