"""What a series is called in text, and which series a text means."""

import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ..._typing import Indices
from .labels import Labels, is_positions, plain

NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_OPERATOR = re.compile(r"[-+*/=,:()]")


def bracketed(label: Any) -> str:
    """``y[label]``, which names any series and cannot be taken for arithmetic."""
    parts = plain(label if isinstance(label, tuple) else (label,))
    return f"y[{', '.join(f'{p:.10g}' if isinstance(p, float) else str(p) for p in parts)}]"


def _name(label: Any) -> str:
    return bracketed(label) if isinstance(plain(label), tuple | int | float) else str(label)


def series_names(labels: Labels, columns: Indices) -> list[str]:
    """How tables name these columns; ``y0``, ``y1``... without labels."""
    if not labels.indexes and len(labels.dims) == 1:
        return [f"y{label}" for label in labels.columns[columns]]
    return [_name(label) for label in labels.columns[columns]]


def equation_names(labels: Labels, columns: Indices) -> list[str]:
    """The same, but in brackets where a label would read as a number or as arithmetic."""
    return [
        bracketed(name)
        if name != bracketed(label) and (NUMBER.fullmatch(name.strip()) or _OPERATOR.search(name))
        else name
        for name, label in zip(series_names(labels, columns), labels.columns[columns], strict=True)
    ]


def spellings(index: pd.Index, among: pd.Index | None = None) -> dict[str, list[int]]:
    """Each text that names a label of ``index``, with the positions of all that it names.

    ``among`` restricts them to some of the labels, and the positions are then in it.
    """
    numbered = is_positions(index)
    found: dict[str, list[int]] = {}
    for place, label in enumerate(index if among is None else among):
        for text in dict.fromkeys([_name(label), bracketed(label), *[f"y{label}"] * numbered]):
            found.setdefault(text, []).append(place)
    return found


def as_labels(wanted: Iterable[Any], index: pd.Index, name: str) -> list[Any]:
    """``wanted``, with the label in place of each text that is no label but names one."""
    found, index = list(wanted), index.to_flat_index()
    own = set(index)
    texts = [i for i, item in enumerate(found) if isinstance(item, str) and item not in own]
    known = spellings(index) if texts else {}
    for i in texts:
        meant = list(dict.fromkeys(plain(index[place]) for place in known.get(found[i], ())))
        if len(meant) > 1:
            raise ValueError(
                f"{name} has {found[i]!r}, which names both {meant[0]!r} and {meant[1]!r}. "
                "Give the label itself."
            )
        found[i] = meant[0] if meant else found[i]
    return found
