"""The columns' labels as summaries and plots show them. Errors name a label in full."""

from typing import Any

import pandas as pd

from ...data.intake.labels import Labels, plain


def _floats(index: pd.Index) -> pd.Index:
    if index.dtype.kind != "f":
        index = pd.Index([label for label in index if isinstance(plain(label), float)])
    return index.astype(float)


def _rounded(label: Any, index: pd.Index) -> Any:
    """A label of ``index``, with a float rounded to six digits unless another rounds alike."""
    label = plain(label)
    if isinstance(label, tuple) and isinstance(index, pd.MultiIndex):
        return tuple(map(_rounded, label, index.levels))
    if not isinstance(label, float) or abs(label) >= 1e5:  # it would pass for a whole number
        return label
    text = f"{label:g}"  # the command line also knows a column by this spelling
    if len(text) >= len(str(label)) or float(text) == label:
        return label
    others = _floats(index)
    near = others[(others != label) & (abs(others - label) <= 2e-5 * abs(label))]
    return label if any(f"{other:g}" == text for other in near) else float(text)


def shown_label(labels: Labels, column: int) -> Any:
    """The label of one of the columns that are analysed."""
    return _rounded(labels.columns[column], labels.given_columns)


def shown_name(labels: Labels, column: int) -> str:
    """The same as text; a cell of a field names its dimensions."""
    label = shown_label(labels, column)
    return str(label) if len(labels.dims) == 1 else labels.cell_name(label)
