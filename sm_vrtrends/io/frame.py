"""Build the DataFrame: choose the series, pivot a long table, put time in order."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .._checks import hint, listing, plural
from ..exceptions import TimeOrderWarning
from .body import Body, is_comment
from .cells import Classifier, Kind, has_digit
from .clock import Clock
from .column import Column
from .notes import Notes
from .numbers import NumberReader
from .sheet import Row


@dataclass(frozen=True)
class Request:
    """What the user said about the columns. An empty ``date`` means that there is none."""

    columns: list[str] | None = None
    date: list[str] | None = None
    date_format: str | None = None
    dayfirst: bool | None = None
    pivot: list[str] | None = None
    values: list[str] | None = None
    decimal: str | None = None
    thousands: str | None = None


def to_frame(body: Body, names: list[str], request: Request, notes: Notes) -> pd.DataFrame:
    """The series of a table as floats, in ascending order of time."""
    body.leave_out([r for r in body.rows if is_comment(r, body.kind)], "among the data", notes)
    rows = [row for row in body.rows if any(row.cells) and not is_comment(row, body.kind)]
    if repeated := [row for row in rows if row.cells == names]:
        notes.add(f"Left out {plural(len(repeated), 'repetition')} of the header.")
        rows = [row for row in rows if row.cells != names]
    table = _columns(body, rows, names)

    keys = _pick(table, request.pivot or [], "pivot=")
    wanted, option = (request.values, "values=") if keys else (request.columns, "columns=")
    series = _pick(table, wanted or [], option)
    clock = Clock(body.kind, notes, request.date_format, request.dayfirst)
    if request.date is None:
        when = clock.find([c for c in table if c not in keys], [c.name for c in series])
    else:
        when = _pick(table, request.date, "date=")
    if clash := [column for column in when if column in series + keys]:
        raise ValueError(
            f"The column {clash[0].name!r} tells the time and becomes the index; "
            f"leave it out of {'pivot=' if clash[0] in keys else option}."
        )
    if not when and request.date is None:
        _check_orientation(table, body.kind)
    index = clock.read(when) if when else None

    others = [column for column in table if column not in when and column not in keys]
    if index is not None and not keys:
        _check_unique(index, when[0], others, body.kind)
    if not series:
        series = [
            column
            for column in others
            if not clock.repeats(column, index, first=column is table[0])
            and _is_series(column, body.kind, notes, dated=bool(when) or request.date == [])
        ]
        _check_series(series)
    if when and not (request.date and wanted):
        _check_side_by_side(table, when[0], series, body.kind)
    reader = NumberReader(
        others, body.kind, notes, body.grid.sep, request.decimal, request.thousands
    )
    if keys:
        if index is None:
            raise ValueError("pivot= needs a column of dates; name it with date=.")
        return _pivot(index, keys, series, reader, request.columns)

    frame = pd.DataFrame({column.name: reader.read(column) for column in series}, index=index)
    if index is None:
        return _undated(frame, body, rows, notes)
    if not index.is_monotonic_increasing:
        _note_order(index, when[0], notes)
        frame = frame.sort_index()
    return frame


def _columns(body: Body, rows: list[Row], names: list[str]) -> list[Column]:
    lines = [row.line for row in rows]
    table = []
    for position in range(max(body.width, len(names))):
        name = names[position] if position < len(names) else ""
        cells = [row.get(position) for row in rows]
        if name or any(cells):
            label = name or f"column{position + 1}"
            blank = bool(names) and not name
            table.append(Column(label, cells, lines, body.grid.unit, bool(name), blank))
    return table


def _position(name: str, names: Sequence[str], option: str) -> int:
    found = [i for i, other in enumerate(names) if name in (other, other + ".0")]
    if not found:
        raise ValueError(
            f"{option} names {name!r}, which is not among "
            f"{listing([repr(other) for other in names], 8)}.{hint(name, names)}"
        )
    if len(found) > 1:
        raise ValueError(f"Several columns are named {name!r}. Rename them, or set header_rows=.")
    return found[0]


def _pick(table: list[Column], wanted: list[str], option: str) -> list[Column]:
    names = [column.name for column in table]
    return [table[_position(name, names, option)] for name in wanted]


def _is_text(column: Column, kind: Classifier) -> bool:
    kinds = set(map(kind, column.cells))
    return Kind.TEXT in kinds and Kind.NUMBER not in kinds


def _is_series(column: Column, kind: Classifier, notes: Notes, *, dated: bool) -> bool:
    """False, with a note, for a column of words."""
    if not _is_text(column, kind):
        return True
    texts = [cell for cell in column.cells if kind(cell) is Kind.TEXT]
    sentence = f"Left out the column {column.name!r}, which holds text such as {texts[0][:30]!r}."
    # Values with a unit attached are data, and without dates the text may say what a row is.
    if not dated or (len(set(texts)) > 1 and 2 * sum(map(has_digit, texts)) > len(texts)):
        notes.warn(f"{sentence} Select the series with columns= to confirm.")
    else:
        notes.add(sentence)
    return False


def _check_series(series: list[Column]) -> None:
    if not series:
        raise ValueError(
            "Found no series besides dates, row numbers and text. "
            "Set sep=, name the series with columns=, or set date=False."
        )
    names = [column.name for column in series]
    if len(set(names)) < len(names):
        for name in names:
            _position(name, names, "columns=")
    for column in series:
        if column.blank_name and any(other.named for other in series):
            row = next(i for i, cell in enumerate(column.cells) if cell)
            raise ValueError(
                f"{column.at(row)} stands in a column without a name. Name it, select the series "
                "with columns=, or set skip_top= and header_rows=."
            )


def _check_orientation(table: list[Column], kind: Classifier) -> None:
    names = [column.name for column in table]
    dates = [
        name
        for name in names
        if kind(name) is Kind.DATE or (name[:4].isdecimal() and 1800 <= int(name[:4]) <= 2100)
    ]
    if len(dates) > 2 and 2 * len(dates) > len(names):
        raise ValueError(
            f"The dates seem to run across the header ({listing(dates, 3)}). "
            "Set transpose=True, or date=False if these are names of series."
        )


def _check_side_by_side(
    table: list[Column], when: Column, series: list[Column], kind: Classifier
) -> None:
    """Refuse date, value, date, value where the second series has dates of its own."""
    kinds = [Counter(map(kind, column.cells)) for column in table]
    dated = [i for i, count in enumerate(kinds) if count[Kind.DATE] > count[Kind.NUMBER]]
    dated += [i for i, c in enumerate(table) if c.name == when.name and i not in dated]
    home = table.index(when)
    for column in series:
        own = max((i for i in dated if i < table.index(column)), default=home)
        between = kinds[min(own, home) + 1 : max(own, home)]
        if any(count[Kind.NUMBER] for count in between) and len(set(table[own].cells)) > 1:
            for row, cell in enumerate(table[own].cells):
                if cell != when.cells[row] and column.cells[row]:
                    raise ValueError(
                        f"{table[own].at(row)} differs from {when.cells[row]!r}, so "
                        f"{column.name!r} may have dates of its own. Align the series, or say "
                        "which belong together with date= and columns=."
                    )


def _check_unique(index: pd.Index, when: Column, others: list[Column], kind: Classifier) -> None:
    if index.is_unique:
        return
    row = int(np.argmax(index.duplicated()))
    first = int(np.argmax(index == index[row]))
    start = f"{when.at(row)} repeats the date of {when.unit} {when.lines[first]}."
    keys = [
        column
        for column in others
        if len(set(zip(index, column.cells, strict=True))) == len(index)
        and 2 * len(set(column.cells)) <= len(index)
    ]
    if not keys:
        raise ValueError(
            f"{start} Remove one of the rows, name all parts of the date with date=, "
            "or for a long table set pivot= and values=."
        )
    key = next((column for column in keys if _is_text(column, kind)), keys[0])
    numeric = [c for c in others if c is not key and Kind.NUMBER in map(kind, c.cells)]
    values = repr(numeric[0].name) if len(numeric) == 1 else ""
    raise ValueError(
        f"{start} If this is a long table, pivot it with pivot={key.name!r} and values={values}."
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
    keys: list[Column],
    series: list[Column],
    reader: NumberReader,
    wanted: list[str] | None,
) -> pd.DataFrame:
    if len(series) > 1:
        names = listing([repr(column.name) for column in series])
        raise ValueError(f"The columns {names} hold numbers. Choose one with values=.")
    cells = zip(*(key.cells for key in keys), strict=True)
    key = replace(keys[0], cells=[" ".join(filter(None, parts)) for parts in cells])
    if "" in key.cells:
        raise ValueError(f"{key.at(key.cells.index(''))} names no series. Fill it in.")
    groups: dict[str, list[int]] = {}
    for row, label in enumerate(key.cells):
        groups.setdefault(label, []).append(row)
    labels = list(groups)
    if wanted:
        labels = [labels[_position(name, labels, "columns=")] for name in wanted]

    parts = {}
    for label in labels:
        rows = groups[label]
        dates = index[rows]
        if not dates.is_unique:
            raise ValueError(
                f"{key.at(rows[int(np.argmax(dates.duplicated()))])} has a second value for one "
                "date. Remove it, or list in pivot= all columns that tell the series apart."
            )
        own = replace(
            series[0],
            cells=[series[0].cells[row] for row in rows],
            lines=[key.lines[row] for row in rows],
        )
        parts[label] = pd.Series(reader.read(own), index=dates)
    reader.notes.add(f"Pivoted {series[0].name!r} into one series for each {key.name!r}.")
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
