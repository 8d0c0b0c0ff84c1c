"""Build the DataFrame: choose the series, pivot a long table, put time in order."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._checks import listing, plural
from ..exceptions import TimeOrderWarning
from .body import Body, is_comment
from .cells import Classifier, Kind, has_digit
from .column import Column
from .formats.sheet import Row
from .formats.value_labels import as_name, as_series
from .names import select
from .notes import Notes
from .numbers import NumberReader
from .rows import between, check_repeats, merge, one_of_values, repeat_advice
from .selection import by_frequency, by_name, by_value
from .time.time_columns import Clock


@dataclass(frozen=True)
class Request:
    """What the user said about the rows and columns. An empty ``date`` means that there is none."""

    columns: list[str] | None = None
    exclude: list[str] | None = None
    start: Any = None
    end: Any = None
    duplicates: str = "raise"
    date: list[str] | None = None
    date_format: str | None = None
    dayfirst: bool | None = None
    pivot: list[str] | None = None
    values: list[str] | None = None
    decimal: str | None = None
    thousands: str | None = None
    select: dict[str, list[str]] | None = None
    frequency: str | None = None


def to_frame(body: Body, names: list[str], request: Request, notes: Notes) -> pd.DataFrame:
    """The series of a table as floats, in ascending order of time."""
    body.leave_out([r for r in body.rows if is_comment(r, body.kind)], "among the data", notes)
    rows = [row for row in body.rows if any(row.cells) and not is_comment(row, body.kind)]
    if headers := [row for row in rows if row.cells == names]:
        notes.add(f"Left out {plural(len(headers), 'repetition')} of the header.")
        rows = [row for row in rows if row.cells != names]
    table = _columns(body, rows, names)
    if request.select:
        kept = by_value(table, request.select, notes)
        rows, table = [rows[i] for i in kept], [column.take(kept) for column in table]
    return _build(body, rows, table, request, notes)


def _build(
    body: Body, rows: list[Row], table: list[Column], request: Request, notes: Notes
) -> pd.DataFrame:
    keys = list(_pick(table, request.pivot, "pivot="))
    wanted, option = (request.values, "values=") if keys else (request.columns, "columns=")
    picked = _pick(table, wanted, option)
    # A range or a pattern passes over dates and text; a name that is spelt out is a series.
    named = [column for column, spelt in picked.items() if spelt]
    clock = Clock(body.kind, notes, request.date_format, request.dayfirst)
    if request.date is None:
        when = clock.find([c for c in table if c not in keys], [c.name for c in named])
    else:
        when = list(_pick(table, request.date, "date="))
    if clash := [column for column in when if column in named + keys]:
        raise ValueError(
            f"The column {clash[0].name!r} tells the time and becomes the index; "
            f"leave it out of {'pivot=' if clash[0] in keys else option}."
        )
    chooses = keys and not request.frequency and (request.columns or request.exclude)
    among, labels = by_name(keys, request.columns, request.exclude) if chooses else (None, [])
    if kept := by_frequency(when, request.frequency, among, notes):
        request = replace(request, date=[when[0].name], frequency=None)
        if labels:
            request = replace(request, columns=labels, exclude=None)
        return _build(body, [rows[i] for i in kept], [c.take(kept) for c in table], request, notes)
    index = clock.read(when) if when else None
    if keys and index is None:
        raise ValueError("pivot= needs a column of dates; name it with date=.")

    others = [column for column in table if column not in when and column not in keys]
    unwanted = {*when, *keys, *_pick(table, None if keys else request.exclude, "exclude=")}
    unwanted |= {*_pick(table, list(request.select or ()), "select=")} - {*named}
    dated = bool(when) or request.date == []
    series = [
        column
        for column in picked or table
        if column not in unwanted
        and (
            column in named
            or (
                not clock.repeats(column, index, first=column is table[0])
                and _is_series(column, body.kind, notes, dated=dated)
            )
        )
    ]
    reader = NumberReader(
        others, body.kind, notes, body.grid.sep, request.decimal, request.thousands
    )
    taken = list(range(len(rows)))
    if request.start is not None or request.end is not None:
        taken = np.flatnonzero(between(index, request.start, request.end)).tolist()
    if index is not None and not keys:
        index = index[taken]
        if not index.is_unique:
            dates, *rest = (column.take(taken) for column in (when[0], *others))
            check_repeats(index, dates, rest, request.duplicates, body.kind, notes)
    if when and not (request.date and wanted):
        _check_side_by_side(table, when[0], series, body.kind)
    _check_series(series, named)
    series = [as_series(column, body.kind, notes) for column in series]
    if keys and index is not None:
        return _pivot(index, taken, keys, series, reader, request)

    frame = pd.DataFrame(
        {column.name: reader.read(column.take(taken)) for column in series}, index=index
    )
    if index is None:
        return _undated(frame, body, rows, notes)
    if not index.is_monotonic_increasing:
        _note_order(index, when[0].take(taken), notes)
    return merge(frame, request.duplicates, notes).sort_index()


def _columns(body: Body, rows: list[Row], names: list[str]) -> list[Column]:
    lines = [row.line for row in rows]
    table, seen = [], Counter[str]()
    for position in range(max(body.width, len(names))):
        name = names[position] if position < len(names) else ""
        cells = [row.get(position) for row in rows]
        if name or any(cells):
            label = name or f"column{position + 1}"
            seen[label] += 1
            label += f" ({seen[label]})" * (seen[label] > 1)
            blank = bool(names) and not name
            table.append(Column(label, cells, lines, body.grid.unit, bool(name), blank))
    return table


def _stem(column: Column) -> str:
    """A column's name without the count that tells it from earlier ones of that name."""
    return re.sub(r" \(\d+\)$", "", column.name)


def _pick(table: list[Column], wanted: list[str] | None, option: str) -> dict[Column, bool]:
    chosen = select(wanted or [], [column.name for column in table], option)
    return {table[position]: spelt for position, spelt in chosen.items()}


def _is_series(column: Column, kind: Classifier, notes: Notes, *, dated: bool) -> bool:
    """False, with a note, for a column of words."""
    kinds = set(map(kind, column.cells))
    if Kind.NUMBER in kinds or Kind.TEXT not in kinds:
        return True
    texts = [cell for cell in column.cells if kind(cell) is Kind.TEXT]
    sentence = f"Left out the column {column.name!r}, which holds text such as {texts[0][:30]!r}."
    # Values with a unit attached are data, and without dates the text may say what a row is.
    if not dated or (len(set(texts)) > 1 and 2 * sum(map(has_digit, texts)) > len(texts)):
        notes.warn(f"{sentence} Confirm with exclude={column.name!r}.")
    else:
        notes.add(sentence)
    return False


def _check_series(series: list[Column], named: list[Column]) -> None:
    if not series:
        raise ValueError(
            "Found no series besides dates, row numbers, text and what was excluded. "
            "Check the separator with sep=, or name the series with columns=."
        )
    names = {column.name for column in series}
    for column in series:
        if column in named:
            continue
        choose = f"leave it out with exclude={column.name!r}, or list the series in columns=."
        if column.name != _stem(column) in names and f"{_stem(column)} (1)" not in names:
            raise ValueError(
                f"Several columns are named {_stem(column)!r}; a later one goes by "
                f"{column.name!r}. Rename it, {choose}"
            )
        if column.blank_name and any(other.named for other in series):
            row = next(i for i, cell in enumerate(column.cells) if cell)
            raise ValueError(
                f"{column.at(row)} stands in a column without a name. Name it, {choose}"
            )


def _check_side_by_side(
    table: list[Column], when: Column, series: list[Column], kind: Classifier
) -> None:
    """Refuse date, value, date, value where the second series has dates of its own."""
    kinds = [Counter(map(kind, column.cells)) for column in table]
    dated = [i for i, count in enumerate(kinds) if count[Kind.DATE] > count[Kind.NUMBER]]
    dated += [i for i, c in enumerate(table) if _stem(c) == _stem(when) and i not in dated]
    home = table.index(when)
    for column in series:
        own = max((i for i in dated if i < table.index(column)), default=home)
        between = kinds[min(own, home) + 1 : max(own, home)]
        if any(count[Kind.NUMBER] for count in between) and len(set(table[own].cells)) > 1:
            for row, cell in enumerate(table[own].cells):
                if cell != when.cells[row] and column.cells[row]:
                    raise ValueError(
                        f"{table[own].at(row)} differs from {when.cells[row]!r}, so "
                        f"{column.name!r} may have dates of its own. Align the series, or read "
                        f"it alone with date={table[own].name!r} and columns={column.name!r}."
                    )


def _note_order(index: pd.Index, when: Column, notes: Notes) -> None:
    if index.is_monotonic_decreasing:
        sentence = "The rows ran from newest to oldest, and were reversed."
    else:
        row = 1 + int(np.argmax(index[1:] < index[:-1]))
        sentence = f"{when.at(row)} is earlier than the date before it; the rows were sorted."
    notes.warn(sentence, TimeOrderWarning)


def _pivot(
    index: pd.Index,
    taken: list[int],
    keys: list[Column],
    series: list[Column],
    reader: NumberReader,
    request: Request,
) -> pd.DataFrame:
    source = one_of_values(series)
    cells = zip(*(key.cells for key in keys), strict=True)
    key = replace(keys[0], cells=[" ".join(filter(None, map(as_name, parts))) for parts in cells])
    if "" in key.cells:
        blank = [row for row, cell in enumerate(key.cells) if not cell]
        raise ValueError(f"{key.at(blank[0])} names no series. {key.remedy(blank)}")
    groups: dict[str, list[int]] = {label: [] for label in key.cells}
    for row in taken:
        groups[key.cells[row]].append(row)
    labels = by_name(keys, request.columns, request.exclude)[1]

    parts = {}
    for label in labels:
        rows = groups[label]
        dates = index[rows]
        if not dates.is_unique and request.duplicates == "raise":
            advice = repeat_advice(index, reader.table, reader.kind, keys)
            raise ValueError(
                f"{key.at(rows[int(np.argmax(dates.duplicated()))])} has a second value for one "
                f"date. {advice}"
            )
        values = reader.read(replace(source.take(rows), name=label))
        parts[label] = merge(pd.DataFrame(values, dates), request.duplicates, reader.notes)[0]
    reader.notes.add(f"Pivoted {source.name!r} into one series for each {key.name!r}.")
    if not all(part.index.is_monotonic_increasing for part in parts.values()):
        reader.notes.warn("The rows were not in order of time, and were sorted.", TimeOrderWarning)
    dates = index[[row for label in labels for row in groups[label]]].unique().sort_values()
    return pd.DataFrame({label: part.reindex(dates) for label, part in parts.items()})


def _undated(frame: pd.DataFrame, body: Body, rows: list[Row], notes: Notes) -> pd.DataFrame:
    """Without dates, a row of empty fields is a missing observation that holds its place."""
    notes.add("No column tells the time; the rows are taken to run from oldest to newest.")
    totals = frame.iloc[:-1].sum().to_numpy()
    if len(frame) > 3 and totals.any() and np.allclose(frame.iloc[-1], totals, rtol=1e-6, atol=0):
        notes.warn(
            f"The last row, {body.quote(rows[-1])}, is the sum of the others; "
            "if it is a total, set skip_bottom=1."
        )
    empty = [row.line for row in body.rows if not any(row.cells) and len(row.cells) >= body.width]
    if not empty:
        return frame
    notes.add(f"Read the empty {body.grid.unit} {listing(empty)} as missing values.")
    lines = [row.line for row in rows]
    return frame.set_axis(lines).reindex(sorted(lines + empty)).reset_index(drop=True)
