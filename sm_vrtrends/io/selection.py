"""Keep the rows with given values, or of one frequency, before their dates are read."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from .._checks import hint, listing
from .._options import option
from .._typing import Mask
from .column import Column, Dates
from .formats.value_labels import as_name
from .names import select
from .notes import Notes
from .time.dates import WEEKS, YEAR
from .time.parts import holds_years, whole_years

_PERIODS = {
    "A": ("years", r"[12]\d{3}"),
    "S": ("half-years", r"\d{4}\W?[hs]\d"),
    "Q": ("quarters", r"\d{4}[\W_]?q ?\d\d?|q\d\W?\d{4}|\dq\W?\d+|\d{4}\W(iv|i+)"),
    "M": ("months", r"\d{4}([-/]\d\d|[\W_]?m ?\d\d?|\W?[a-z]{3,}\.?)|([a-z]{3,}\W*|\d\d?/)\d{4}"),
    "W": ("weeks", r"\d{4}\W?w\d\d?"),
    "D": ("days", r"\d{4}-\d\d-\d\d"),
}
_PART_OF_YEAR = r"\d{4}[.,]\d*[1-9]\d*"
_COUNT = re.compile(rf"{YEAR}[ :.]?(\d\d|(?<=[ :])\d)")
FREQUENCIES = tuple(_PERIODS)
# Days are the commonest, and match no other form. The rest keep their order: 2005-III is a quarter.
_TRIED = sorted(_PERIODS, key=lambda key: key != "D")
_PERIOD = re.compile("|".join(f"(?P<{key}>{_PERIODS[key][1]})" for key in _TRIED), re.I)


def combinations(columns: list[Column]) -> tuple[np.ndarray, np.ndarray]:
    """A code for each row's combination of cells, in file order, and each code's first row."""
    codes = np.zeros(len(columns[0].lines), dtype=np.int64)
    for column in columns:
        codes = pd.factorize(codes * len(codes) + column.distinct[0])[0]
    return codes, np.flatnonzero(~pd.Index(codes).duplicated())


def _named(column: Column) -> Column:
    """Stata's value labels can be equal for two codes, so the names replace them."""
    plain = all(as_name(cell) == cell for cell in column.distinct[1])
    return column if plain else replace(column, cells=list(map(as_name, column.cells)))


def _plain(cell: str) -> str:
    """A number without the zeros that end its decimals; typed files give True as 1."""
    if re.fullmatch(r"-?\d+\.\d+", cell):
        return cell.rstrip("0").rstrip(".")
    return {"true": "1", "false": "0"}.get(cell.lower(), cell)


def by_value(table: list[Column], wanted: Mapping[str, list[str]], notes: Notes) -> list[int]:
    """The rows in which each of the named columns holds one of its values."""
    keep = np.ones(len(table[0].lines), dtype=bool)
    for name, values in wanted.items():
        column, *more = (
            table[i] for i in select([name], [c.name for c in table], option("select="))
        )
        if more:
            raise ValueError(f"Each key of {option('select=')} must name one column; got {name!r}.")
        codes, labels = _named(column).distinct
        found = np.zeros(len(labels), dtype=bool)
        alike: dict[str, list[int]] = {}
        for position, label in enumerate(labels):
            alike.setdefault(_plain(label), []).append(position)
        for value in values:
            if not (same := alike.get(_plain(value))):
                raise ValueError(
                    f"{option('select=')} asks for {value!r}, but the column {column.name!r} holds "
                    f"{listing(list(map(repr, labels)), 8)}.{hint(value, labels)}"
                )
            # As codes, 1.1 and 1.10 differ; as numbers they do not.
            exact = [i for i in same if labels[i].removesuffix(".0") == value.removesuffix(".0")]
            if exact and exact != same:
                other = next(labels[i] for i in same if i not in exact)
                if other not in values:
                    notes.warn(
                        f"{option('select=')} took {value!r} and not {other!r}; list both to keep "
                        "both."
                    )
            found[exact or same] = True
        keep &= found[codes]
    rule = " and ".join(f"{name} is {_one_of(values)}" for name, values in wanted.items())
    if not keep.any():
        raise ValueError(f"There is no row in which {rule}. Change {option('select=')}.")
    notes.add(f"Kept the {keep.sum():,} of {len(keep):,} rows in which {rule}.")
    return np.flatnonzero(keep).tolist()


def _one_of(values: list[str]) -> str:
    quoted = list(map(repr, values))
    return f"one of {listing(quoted, 8)}" if quoted[8:] else " or ".join(quoted)


def _forms(cells: Sequence[str]) -> tuple[np.ndarray, Mask]:
    """The frequency that each date is written in, or ""; and which are years written as parts."""
    forms = np.array([(found and found.lastgroup) or "" for found in map(_PERIOD.fullmatch, cells)])
    if (forms == "D").all():
        return forms, forms == ""
    # Digits alone could count weeks or quarters, so the whole column decides.
    counts = {i: int(found[1]) for i, cell in enumerate(cells) if (found := _COUNT.fullmatch(cell))}
    if 4 < max(counts.values(), default=0) <= 13:
        forms[list(counts)] = "M"
    totals = whole_years(cells)
    forms[totals] = "A"
    return forms, totals


def by_frequency(
    when: list[Column], frequency: str | None, among: Mask | None, notes: Notes, *, numbers: bool
) -> tuple[list[int], list[Column]] | None:
    """The rows of one frequency and the columns that date them, or None for all rows.

    The default is the frequency of the rows ``among``. With ``numbers``, the user has said that
    the time is plain numbers.
    """
    if len(when) == 2 and holds_years(when[0]) and when[1].name.lower() not in WEEKS:
        codes, first = combinations(when)
        cells: Sequence[str] = [" ".join(column.cells[row] for column in when) for row in first]
    elif len(when) != 1:
        if frequency:
            raise ValueError(
                f"{option('frequency=')} needs one column of dates; keep rows with "
                f"{option('select=')}."
            )
        return None
    elif frequency is None and isinstance(when[0].cells, Dates):
        return None
    else:
        codes, cells = when[0].distinct
    forms, totals = _forms(cells)
    # A lone period of another form is rather a faulty date, and is refused as such.
    present = [k for k in _PERIODS if np.sum(forms == k) > 1 or (k == "A" and totals.any())]
    if frequency is None:
        if len(present) < 2:
            return None
        used = set(forms if among is None else forms[np.unique(codes[among])])
        present = [key for key in present if key in used] or present
        if present[1:] and totals.any():
            row, rest = int(np.argmax(totals[codes])), present[-1]
            sentence = (
                f"{when[-1].at(row)} seems to stand for a whole year, among {_PERIODS[rest][0]}. "
                f"Keep the {_PERIODS[rest][0]} with {option('frequency', rest)}, or the years with "
                f"{option('frequency', 'A')}."
            )
            if not numbers:
                raise ValueError(sentence)
            notes.warn(sentence)
            return None
        if present[1:]:
            choices = " or ".join(option("frequency", key) for key in reversed(present))
            raise ValueError(
                f"The column {when[0].name!r} mixes {listing([_PERIODS[k][0] for k in present])}. "
                f"Choose with {choices}; if they are one series, write all dates in one form."
            )
        frequency = present[0]
    periods = _PERIODS[frequency][0]
    if frequency not in forms:
        raise ValueError(
            f"No date in {when[0].name!r} is written as {periods} are; the first is {cells[0]!r}. "
            f"{option('frequency=')} picks rows and converts none: change it, or leave it out."
        )
    if frequency == "A" and (parts := [c for c in cells if re.fullmatch(_PART_OF_YEAR, c)]):
        raise ValueError(
            f"{option('frequency', 'A')} cannot tell years from parts of years, such as "
            f"{parts[0]!r} in {when[0].name!r}. Leave it out, or keep rows with "
            f"{option('select=')}."
        )
    keep = np.isin(forms, [frequency, ""])[codes]
    if keep.all():
        return None
    notes.add(f"Kept the {keep.sum():,} of {len(keep):,} rows that are {periods}.")
    if frequency == "A" and totals.any():
        years = [cell[:4] if total else cell for cell, total in zip(cells, totals, strict=True)]
        when = [replace(when[0], cells=[years[code] for code in codes])]
    return np.flatnonzero(keep).tolist(), when


def by_name(
    keys: list[Column], columns: list[str] | None, exclude: list[str] | None
) -> tuple[Mask, list[str]]:
    """The rows of a long table that belong to the chosen series, and the names of those."""
    keys = list(map(_named, keys))
    codes, first = combinations(keys)
    names = [" ".join(filter(None, (as_name(key.cells[row]) for key in keys))) for row in first]
    labels = list(dict.fromkeys(names))
    excluded = select(exclude or [], labels, option("exclude="))
    chosen = select(columns or [], labels, option("columns=")) or range(len(labels))
    if not (labels := [labels[position] for position in chosen if position not in excluded]):
        raise ValueError(f"{option('exclude=')} leaves no series.")
    return np.isin(names, labels)[codes], labels
