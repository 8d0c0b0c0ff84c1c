"""Build the DataFrame: choose the series, pivot a long table, put time in order."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._checks import listing, plural
from .._options import option
from ..exceptions import TimeOrderWarning
from .body import Body, is_comment
from .cells import Classifier, Kind, has_digit
from .column import Column
from .formats.sheet import Row
from .formats.value_labels import as_name, as_series, has_labels
from .names import select
from .notes import Notes
from .numbers import NumberReader
from .rows import between, check_repeats, merge, one_of_values, repeat_advice, without_attributes
from .selection import by_frequency, by_name, by_value, combinations
from .time.parts import holds_years, part_of, with_all_years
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
    needs_dates: bool = False


def to_frame(body: Body, names: list[str], request: Request, notes: Notes) -> pd.DataFrame:
    """The series of a table as floats, in ascending order of time."""
    body.leave_out([r for r in body.rows if is_comment(r, body.kind)], "among the data", notes)
    rows = [row for row in body.rows if any(row.cells) and not is_comment(row, body.kind)]
    table = _columns(body, rows, names, notes)
    if request.date != []:
        table = [with_all_years(column, table, notes) for column in table]
    if request.select:
        kept = by_value(table, request.select, notes)
        table = [column.take(kept) for column in table]
    return _build(body, table, request, notes)


def _build(body: Body, table: list[Column], request: Request, notes: Notes) -> pd.DataFrame:
    keys = list(_pick(table, request.pivot, "pivot"))
    wanted, argument = (request.values, "values") if keys else (request.columns, "columns")
    picked = _pick(table, wanted, argument)
    # A range or a pattern passes over dates and text; a name that is spelt out is a series.
    named = [column for column, spelt in picked.items() if spelt]
    clock = Clock(body.kind, notes, request.date_format, request.dayfirst, request.needs_dates)
    if request.date is None:
        when = clock.find([c for c in table if c not in keys], [c.name for c in named])
    else:
        when = list(_pick(table, request.date, "date"))
    if clash := [column for column in when if column in named + keys]:
        raise ValueError(
            f"The column {clash[0].name!r} tells the time and becomes the index; "
            f"leave it out of {option('pivot=' if clash[0] in keys else argument + '=')}."
        )
    chooses = keys and not request.frequency and (request.columns or request.exclude)
    among, labels = by_name(keys, request.columns, request.exclude) if chooses else (None, [])
    numbers = request.date_format == "number"
    if found := by_frequency(when, request.frequency, among, notes, numbers=numbers):
        kept, dating = found
        new = dict(zip(when, dating, strict=False))
        table = [new.get(column, column) for column in table if column in new or column not in when]
        request = replace(request, date=[column.name for column in dating], frequency=None)
        if labels:
            request = replace(request, columns=labels, exclude=None)
        return _build(body, [c.take(kept) for c in table], request, notes)
    index = clock.read(when) if when else None
    if keys and index is None:
        raise ValueError(
            f"{option('pivot=')} needs a column of dates; name it with {option('date=')}."
        )

    others = [column for column in table if column not in when and column not in keys]
    unwanted = {*when, *keys, *_pick(table, None if keys else request.exclude, "exclude")}
    unwanted |= {*_pick(table, list(request.select or ()), "select")} - {*named}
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
    if when and not picked:
        series = without_attributes(series, notes)
    reader = NumberReader(
        others, body.kind, notes, body.grid.sep, request.decimal, request.thousands
    )
    taken = np.arange(len(table[0].lines))
    if request.start is not None or request.end is not None:
        taken = np.flatnonzero(between(index, request.start, request.end))
    if len(when) == 1 and request.duplicates == "raise":
        _check_years(table, when[0], keys, taken)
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

    values = np.array([reader.read(column.take(taken)) for column in series])
    frame = pd.DataFrame(values.T, index, [column.name for column in series], copy=False)
    if index is None:
        return _undated(frame, body, table, notes)
    if not index.is_monotonic_increasing:
        _note_order(index, when[0].take(taken), notes)
    return merge(frame, request.duplicates, notes).sort_index()


def _columns(body: Body, rows: list[Row], names: list[str], notes: Notes) -> list[Column]:
    """The columns with a name or a cell, without the rows that repeat the header."""
    bulk, unit = body.grid.bulk, body.grid.unit
    headers = sum(row.cells == names for row in rows)
    rows = [row for row in rows if row.cells != names]
    if bulk and len(bulk) == len(names):
        same = np.flatnonzero(body.kind.of(bulk[0]) == body.kind(names[0]))
        for column, name in zip(bulk, names, strict=True):
            if len(same):
                codes, cells = column.take(same).distinct
                same = same[np.array([cell == name for cell in cells])[codes]]
        if len(same):
            kept = np.delete(np.arange(len(bulk[0].lines)), same)
            bulk, headers = [column.take(kept) for column in bulk], headers + len(same)
    if headers:
        notes.add(f"Left out {plural(headers, 'repetition')} of the header.")
    lines = np.array([row.line for row in rows], int)
    table, seen = [], Counter[str]()
    for position in range(max(body.width, len(names))):
        name = names[position] if position < len(names) else ""
        column = Column(name, [row.get(position) for row in rows], lines, unit)
        if bulk:
            many = bulk[position:] or [replace(bulk[0], cells=[""] * len(bulk[0].lines))]
            column = many[0].merged(column)
        if name or any(column.cells):
            label = name or f"column{position + 1}"
            seen[label] += 1
            label += f" ({seen[label]})" * (seen[label] > 1)
            blank = bool(names) and not name
            table.append(column.renamed(label, named=bool(name), blank_name=blank))
    return table


def _stem(column: Column) -> str:
    """A column's name without the count that tells it from earlier ones of that name."""
    return re.sub(r" \(\d+\)$", "", column.name)


def _pick(table: list[Column], wanted: list[str] | None, argument: str) -> dict[Column, bool]:
    chosen = select(wanted or [], [column.name for column in table], option(f"{argument}="))
    return {table[position]: spelt for position, spelt in chosen.items()}


def _is_series(column: Column, kind: Classifier, notes: Notes, *, dated: bool) -> bool:
    """False, with a note, for a column of words."""
    count = kind.count(column)
    if count[Kind.NUMBER] or not count[Kind.TEXT]:
        return True
    codes, texts = column.take(np.flatnonzero(kind.of(column) == Kind.TEXT)).distinct
    sentence = f"Left out the column {column.name!r}, which holds text such as {texts[0][:30]!r}."
    # Values with a unit attached are data, and without dates the text may say what a row is.
    if not dated or (texts[1:] and np.array(list(map(has_digit, texts)))[codes].mean() > 0.5):
        notes.warn(f"{sentence} Confirm with {option('exclude', column.name)}.")
    else:
        notes.add(sentence)
    return False


def _check_series(series: list[Column], named: list[Column]) -> None:
    if not series:
        raise ValueError(
            "Found no series besides dates, row numbers, text and what was excluded. Check the "
            f"separator with {option('sep=')}, or name the series with {option('columns=')}."
        )
    names = {column.name for column in series}
    for column in series:
        if column in named:
            continue
        choose = (
            f"leave it out with {option('exclude', column.name)}, or list the series in "
            f"{option('columns=')}."
        )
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


def _check_years(table: list[Column], when: Column, keys: list[Column], rows: np.ndarray) -> None:
    """Refuse years that repeat because the column of their months was not named with them."""
    if holds_years(when) and (part := part_of(when, table)) and part not in keys:
        given = [column.take(rows) for column in (when, *keys)]
        if len(combinations(given)[1]) < len(combinations([*given, part.take(rows)])[1]):
            raise ValueError(
                f"The years in {when.name!r} repeat, and {part.name!r} seems to divide them. Set "
                f"{option('date', [when.name, part.name])}."
            )


def _check_side_by_side(
    table: list[Column], when: Column, series: list[Column], kind: Classifier
) -> None:
    """Refuse date, value, date, value where the second series has dates of its own."""
    kinds = [kind.count(column) for column in table]
    dated = [i for i, count in enumerate(kinds) if count[Kind.DATE] > count[Kind.NUMBER]]
    dated += [i for i, c in enumerate(table) if _stem(c) == _stem(when) and i not in dated]
    home = table.index(when)
    if set(dated) <= {home}:
        return
    for column in series:
        own = max((i for i in dated if i < table.index(column)), default=home)
        between = kinds[min(own, home) + 1 : max(own, home)]
        if any(count[Kind.NUMBER] for count in between) and table[own].distinct[1][1:]:
            for row, cell in enumerate(table[own].cells):
                if cell != when.cells[row] and column.cells[row]:
                    raise ValueError(
                        f"{table[own].at(row)} differs from {when.cells[row]!r}, so "
                        f"{column.name!r} may have dates of its own. Align the series, or read it "
                        f"alone with {option('date', table[own].name)} and "
                        f"{option('columns', column.name)}."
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
    taken: np.ndarray,
    keys: list[Column],
    series: list[Column],
    reader: NumberReader,
    request: Request,
) -> pd.DataFrame:
    source = one_of_values(series)
    key = keys[0]
    if keys[1:] or has_labels(key):
        cells = zip(*(key.cells for key in keys), strict=True)
        key = replace(key, cells=[" ".join(filter(None, map(as_name, parts))) for parts in cells])
    codes, names = key.distinct
    if "" in names:
        blank = np.flatnonzero(codes == names.index(""))
        raise ValueError(f"{key.at(blank[0])} names no series. {key.remedy(blank)}")
    ends = np.bincount(codes[taken], minlength=len(names)).cumsum()[:-1]
    parts = np.split(taken[np.argsort(codes[taken], kind="stable")], ends)
    groups = dict(zip(names, parts, strict=True))
    labels = [str(label) for label in by_name([key.once()], request.columns, request.exclude)[1]]

    times, dates = pd.factorize(index, sort=True)
    seen = np.bincount(times[np.concatenate([groups[name] for name in labels])]) > 0
    used, places = np.flatnonzero(seen), seen.cumsum() - 1
    table, ordered = np.full((len(labels), len(used)), np.nan), True
    for label, line in zip(labels, table, strict=True):
        rows = groups[label]
        at = pd.Index(places[times[rows]])
        if not at.is_unique and request.duplicates == "raise":
            advice, _ = repeat_advice(index, reader.table, reader.kind, keys)
            raise ValueError(
                f"{key.at(rows[int(np.argmax(at.duplicated()))])} has a second value for one "
                f"date. {advice}"
            )
        values = reader.read(source.take(rows).renamed(label))
        if not at.is_unique:
            part = merge(pd.DataFrame(values, index[rows]), request.duplicates, reader.notes)[0]
            at, values = pd.Index(dates[used].get_indexer(part.index)), part.to_numpy()
        line[at] = values
        ordered &= at.is_monotonic_increasing
    reader.notes.add(f"Pivoted {source.name!r} into one series for each {key.name!r}.")
    if not ordered:
        reader.notes.warn("The rows were not in order of time, and were sorted.", TimeOrderWarning)
    return pd.DataFrame(table.T, dates[used].rename(index.name), labels)


def _undated(frame: pd.DataFrame, body: Body, table: list[Column], notes: Notes) -> pd.DataFrame:
    """Without dates, a row of empty fields is a missing observation that holds its place."""
    notes.add("No column tells the time; the rows are taken to run from oldest to newest.")
    lines = np.asarray(table[0].lines).tolist()
    totals = frame.iloc[:-1].sum().to_numpy()
    if len(frame) > 3 and totals.any() and np.allclose(frame.iloc[-1], totals, rtol=1e-6, atol=0):
        last = Row(lines[-1], [column.cells[-1] for column in table])
        notes.warn(
            f"The last row, {body.quote(last)}, is the sum of the others; if it is a total, set "
            f"{option('skip_bottom', 1)}."
        )
    empty = [row.line for row in body.rows if not any(row.cells) and len(row.cells) >= body.width]
    if not empty:
        return frame
    notes.add(f"Read the empty {body.grid.unit} {listing(empty)} as missing values.")
    return frame.set_axis(lines).reindex(sorted(lines + empty)).reset_index(drop=True)
