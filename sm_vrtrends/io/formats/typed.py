"""Parquet and Stata files, as columns: their dates and series are found as in any table."""

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import require
from ..._typing import Array
from ..cells import to_cell
from ..column import Dates, Numbers
from .stata import is_stata, read_stata
from .value_labels import with_labels


def typed_format(content: bytes) -> str | None:
    """The name of the format, if these bytes are a Parquet or Stata file."""
    if content.startswith(b"PAR1") and (content.endswith(b"PAR1") or b"\0" in content[:1000]):
        return "Parquet"
    return "Stata" if is_stata(content) else None


def typed_columns(content: bytes, name: str, kind: str) -> tuple[list[str], list[Sequence[str]]]:
    """The names of the columns, and the cells of each."""
    if kind == "Parquet":
        require("pyarrow", "parquet", "Reading a Parquet file")
    try:
        frame, coded = (
            read_stata(content) if kind == "Stata" else (pd.read_parquet(io.BytesIO(content)), {})
        )
    except Exception as error:  # the libraries raise many types for a damaged file
        raise ValueError(
            f"{name} cannot be opened as a {kind} file ({error}). Export or download it again."
        ) from error
    numbered = _only_numbered(frame)
    labels = [*([] if numbered else frame.index.names), *frame.columns]
    levels = [] if numbered else range(frame.index.nlevels)
    columns = [(None, frame.index.get_level_values(level).to_series()) for level in levels]
    cells = [
        with_labels(str(name), _cells(column), coded[name]) if name in coded else _cells(column)
        for name, column in (*columns, *frame.items())
    ]
    return [_name(label) for label in labels], cells


def _only_numbered(frame: pd.DataFrame) -> bool:
    """Whether the index says nothing: it is 0, 1, ..., or any range beside dates."""
    index = frame.index
    if not isinstance(index, pd.RangeIndex) or index.name:
        return False
    dated = any(column.dtype.kind == "M" and column.nunique() > 1 for _, column in frame.items())
    return dated or index.equals(pd.RangeIndex(len(index)))


def _name(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(to_cell(part) for part in parts if part is not None).strip()


def _cells(column: pd.Series) -> Sequence[str]:
    dtype = column.dtype
    if dtype.kind in "iu" and not column.hasnans:
        return Numbers(column.to_numpy(f"{dtype.kind}8"))
    if dtype.kind == "f" and getattr(dtype, "itemsize", 8) == 4:
        return Numbers(_shortest(column.to_numpy("f4", na_value=np.nan)))
    if dtype.kind in "fbiu":
        numbers = column.to_numpy("f8", na_value=np.nan)
        if dtype.kind == "f" or not (abs(numbers) >= 2**53).any():  # long keys would merge
            return Numbers(numbers)
    if isinstance(dtype, pd.PeriodDtype):
        column = column.dt.to_timestamp()
    try:
        codes, values = pd.factorize(column)
    except (TypeError, NotImplementedError):  # lists and records
        codes, values = pd.factorize(column.map(str, na_action="ignore"))
    if isinstance(values, pd.DatetimeIndex) and not values.tz and not column.hasnans:
        seconds = values.to_numpy("datetime64[s]")
        if (values == seconds).all() and 1000 <= values.min().year <= values.max().year < 3000:
            return Dates(seconds[codes])
    cells: list[str] = np.fromiter([*map(to_cell, values), ""], object)[codes].tolist()
    return cells


def _shortest(single: np.ndarray) -> Array:
    """Single-precision numbers by their shortest decimals, so that 0.1 stays 0.1."""
    values = single.astype(float)
    # In this range the powers of ten below are exact, and so is each rounding.
    usual = (abs(values) > 1e-4) & (abs(values) < 1e6)
    rare = ~usual & np.isfinite(values) & (values != 0)
    values[rare] = single[rare].astype(str).astype(float)
    exact = values[usual]
    best, scale = exact, 10 ** (8 - np.floor(np.log10(abs(exact))).astype(np.int64))
    for _ in range(4):  # nine digits always suffice, and six hold any shorter decimal
        rounded = np.rint(exact * scale) / scale
        best, scale = np.where(rounded.astype("f4") == exact, rounded, best), scale / 10
    values[usual] = best
    return values
