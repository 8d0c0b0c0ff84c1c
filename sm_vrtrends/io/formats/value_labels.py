"""Stata's value labels: they name series and dates, and never stand in for a series' numbers."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ..._checks import listing
from ..._options import option
from ..cells import Classifier, Kind, clean, role
from ..column import Column, Stored
from ..notes import Notes


class _Number(Stored):
    """A stored number that has a label."""

    label: str
    key: str


class _Label(str):
    """The label of a category or a date, and its code."""

    number: Stored
    key: str


def with_labels(name: str, cells: Sequence[str], labels: Mapping[Any, str]) -> list[str]:
    """The cells of a column: labels if all are words or dates, and otherwise the numbers."""
    used = set(cells) - {""}
    texts = {str(code): clean(text) for code, text in labels.items() if str(code) in used}
    texts = {code: text for code, text in texts.items() if text}
    kinds = set(map(Classifier(), texts.values()))
    years = role(name) in ("date", "year", "period") and all(
        re.fullmatch(r"(1[6-9]|2[01])\d\d(\d\d){0,2}", text) for text in texts.values()
    )
    shown = len(texts) == len(used) and (years or kinds <= {Kind.TEXT, Kind.DATE})
    counts = Counter(texts.values())
    made: dict[str, str] = {}
    for code, text in texts.items():
        # Two codes are two series, whatever they are called.
        key = f"{text} ({code})" if counts[text] > 1 else text
        if shown:
            made[code] = label = _Label(text)
            label.number, label.key = Stored(code), key
        else:
            made[code] = number = _Number(code)
            number.label, number.key = text, key
    return [made.get(cell, cell) for cell in cells]


def as_name(cell: str) -> str:
    """A cell that names a series."""
    return cell.key if isinstance(cell, _Number | _Label) else cell


def has_labels(column: Column) -> bool:
    """Whether any cell has a value label."""
    cells = column.cells
    return isinstance(cells, list) and bool({_Number, _Label} & set(map(type, cells)))


def as_series(column: Column, kind: Classifier, notes: Notes) -> Column:
    """A column that is read as a series, with the numbers that the file stores."""
    if not has_labels(column):
        return column
    labelled = {cell: None for cell in column.cells if isinstance(cell, _Number | _Label)}
    numbers = [cell for cell in labelled if isinstance(cell, _Number) and kind(cell) is Kind.NUMBER]
    sentence = f"Read the numbers stored in {column.name!r}, not their value labels"
    if worded := [cell for cell in numbers if kind(cell.label) is not Kind.NUMBER]:
        pairs = listing([f"{cell} is {cell.label!r}" for cell in worded], 3)
        notes.warn(
            f"{sentence} ({pairs}). If a code means no value, give it in {option('na_values=')}."
        )
    else:
        notes.add(f"{sentence}.")
    cells = [cell.number if isinstance(cell, _Label) else cell for cell in column.cells]
    return replace(column, cells=cells)
