"""Tables with time across the columns: recognise them, and turn them upright."""

import re
from dataclasses import dataclass, replace
from itertools import filterfalse

from .._checks import listing, plural
from .._options import option
from .cells import Classifier, Kind, has_digit, role
from .column import Column, shorten, skipping
from .formats.sheet import WHITESPACE, Grid, Row
from .formats.value_labels import as_name
from .names import select
from .notes import Notes
from .selection import by_value
from .time.dates import looks_like_date

_STAMP = re.compile(r"(1[6-9]|2[01])\d\d(\d\d|\d{4}|\.\d+)?")
# As in X1961, 1961 [YR1961], 2020 (p) and 2025F.
_TAGGED = re.compile(
    r"(?P<prefix>[^\W\d][^\d ]*(?=\d{4}))?(?P<period>.*?)( ?[(\[].*[)\]]|\D{1,3})?"
)
_SPAN = re.compile(r"(1[89]|20)\d\d\D.*")
_WORDED = re.compile(r"[^\W\d_]{3}|=")
# Titles of key columns that describe the series and do not name them.
_DESCRIBES = re.compile(
    r"\b((foot)?note|remark|comment)s?\b|^(data )?(source|unit|scale)s?( of measure\w*)?$", re.I
)
_RESHAPE = "Give each variable its own rows, as pandas.wide_to_long does"


@dataclass(frozen=True)
class Across:
    """The row of a grid that holds the periods, and each period by its column."""

    above: list[Row]
    header: Row
    below: list[Row]
    periods: dict[int, str]
    #: True if the header holds several variables, as in gdp1990 and cpi1990.
    mixed: bool = False


def _period(cell: str) -> tuple[str, str] | None:
    """The period in a cell and the letters before it, if the cell is one."""
    if looks_like_date(cell):
        return cell, ""
    found = _TAGGED.fullmatch(cell)
    if found and (_STAMP.fullmatch(found["period"]) or looks_like_date(found["period"])):
        return found["period"], found["prefix"] or ""
    return None


def find_periods(grid: Grid, kind: Classifier) -> Across | None:
    """The header of periods, if one stands above the first row of numbers."""
    rows = [row for row in grid.rows if any(row.cells)]
    for at, row in enumerate(rows[:-1][:100]):
        found = {i: period for i, cell in enumerate(row.cells) if (period := _period(cell))}
        if len(found) < 2:  # periods that no date stands for, such as 1950-1954
            found = {i: (cell, "") for i, cell in enumerate(row.cells) if _SPAN.fullmatch(cell)}
        if 2 * len(found) > sum(map(has_digit, row.cells)):
            across = _across(rows, at, found, kind)
            if across and len(set(across.periods.values())) > 2:
                return across
        if sum(kind(cell) is Kind.NUMBER for cell in row.cells) > max(2, len(row.cells) / 2):
            break
    return None


def _across(
    rows: list[Row], at: int, found: dict[int, tuple[str, str]], kind: Classifier
) -> Across | None:
    row, periods = rows[at], {i: period for i, (period, _) in found.items()}
    above = rows[at - 1] if at else Row(0, [])
    dates = [i for i in periods if kind(row.cells[i]) is not Kind.NUMBER]
    if any(kind(rows[at + 1].get(i)) is Kind.DATE for i in dates):
        return None  # these dates run down their columns
    # Prices near 2,000 look like years, but they have names above them, or no order.
    named = len({above.get(i) for i in periods} - {""}) == len(periods)
    order = list(periods.values())
    if named or not (dates or sorted(order) in (order, order[::-1])):
        return None
    # A year may stand above its quarters or months, in each column or only in the first.
    year, parts = "", {}
    for i in range(min(periods), len(rows[at + 1].cells)):
        year, part = periods.get(i, year), rows[at + 1].cells[i]
        if part:
            parts[i] = f"{year} {part}"
    if len(parts) >= len(periods) and all(map(looks_like_date, parts.values())):
        return Across(rows[: at + 1], rows[at + 1], rows[at + 2 :], parts)
    mixed = len({prefix for _, prefix in found.values()}) > 1
    return Across(rows[:at], row, rows[at + 1 :], periods, mixed)


def check_upright(grid: Grid, kind: Classifier, notes: Notes) -> None:
    """Refuse a table with dates across its header, unless dates run down a column as well."""
    if (across := find_periods(grid, kind)) is None:
        return
    shown = listing([repr(across.header.cells[i]) for i in across.periods], 3)
    rows = [row for row in across.below if Kind.NUMBER in map(kind, row.cells)]
    date: str | bool = False
    for i in range(min(across.periods)):
        name, cells = across.header.cells[i], [row.get(i) for row in rows]
        named = name or f"column{i + 1}"
        if role(name) in ("date", "year") and 2 * sum(map(has_digit, cells)) > len(cells):
            return
        if 2 * len(set(filter(_period, cells))) > max(len(cells), 2):
            notes.warn(
                f"The header holds dates ({shown}), and so does a column, which was taken for the "
                f"time. Confirm with {option('date', named)}, or set {option('transpose', True)}."
            )
            return
        if len(set(cells)) == len(cells) and all(kind(cell) is Kind.NUMBER for cell in cells):
            date = named
    confirm = option("date", date)
    if across.above:
        confirm += (
            f" and {option('skip_top', across.header.line - 1)} and {option('header_rows', 1)}"
        )
    elif not date and not grid.typed:
        confirm += f" and {option('header_rows', 1)}"
    remedy = _RESHAPE if across.mixed else f"Set {option('transpose', True)}"
    raise ValueError(
        f"The dates seem to run across the header ({shown}). {remedy}, or set {confirm} if "
        "these are names of series."
    )


def turn(
    grid: Grid,
    across: Across,
    keys: list[str] | None,
    wanted: dict[str, list[str]] | None,
    kind: Classifier,
    notes: Notes,
) -> tuple[list[str], list[Row]]:
    """The names of the series, and a row for each period that starts with the period."""
    header, first, last = across.header, min(across.periods), max(across.periods)
    if across.mixed:
        raise ValueError(f"The header joins the periods to several names. {_RESHAPE}.")
    rows, others = _series_rows(across, kind)
    width = len(header.cells)
    if first == 0 and all(len(row.cells) == width + 1 and row.cells[-1] for row in rows):
        # R writes no name above its row names.
        periods = {i + 1: period for i, period in across.periods.items()}
        moved = replace(across, header=Row(header.line, ["", *header.cells]), periods=periods)
        return turn(grid, moved, keys, wanted, kind, notes)
    short = width if grid.sep == WHITESPACE else 0
    if ragged := [row for row in rows if any(row.cells[width:]) or len(row.cells) < short]:
        raise ValueError(
            f"There are {width} fields in the header but {len(ragged[0].cells)} in {grid.unit} "
            f"{ragged[0].line}. {skipping(grid.unit, [row.line for row in ragged])}"
        )
    for group, place in ((across.above, "above the table"), (others, "without numbers")):
        if group:
            more = f" and {plural(len(group) - 1, 'other')}" if group[1:] else ""
            text = shorten(" ".join(group[0].cells), 50)
            notes.add(f"Left out {grid.unit} {group[0].line} ({text!r}){more} {place}.")

    places = range(first) or range(last + 1, width)
    if wanted:
        lines = [row.line for row in rows]
        table = [Column(header.get(i), [r.get(i) for r in rows], lines, "") for i in range(width)]
        rows = [rows[i] for i in by_value(table, wanted, notes)]
    if tagged := [i for i, period in across.periods.items() if period != header.cells[i]]:
        notes.add(f"Read {header.cells[tagged[0]]!r} in the header as {across.periods[tagged[0]]}.")
    turned = []
    for i, name in enumerate(header.cells):
        cells = [row.get(i) for row in rows]
        numbers = Kind.NUMBER in map(kind, cells)
        if i in across.periods or (numbers and first < i < last):
            turned.append(Row(i + 1, [across.periods.get(i, name), *cells]))
        elif numbers and re.search(r"\d{4}", name):
            notes.warn(f"Left out the column {name!r}, which is not named like the other periods.")
        elif numbers and i > last:
            notes.add(f"Left out the column {name!r}, which follows the periods.")
    labels = [Row(row.line, [as_name(row.get(i)) for i in places]) for row in (header, *rows)]
    return _series_names(labels[0].cells, labels[1:], keys, kind, notes), turned


def _has_values(cells: list[str], kind: Classifier) -> bool:
    """Whether there are numbers, if faulty ones, and not one text such as a unit or a footnote."""
    texts = set(cells) - {""}
    remark = len(texts) == 1 and all(kind(t) is Kind.TEXT and _WORDED.search(t) for t in texts)
    return not remark and any(map(has_digit, texts))


def _series_rows(across: Across, kind: Classifier) -> tuple[list[Row], list[Row]]:
    """The rows that are series, if only empty ones; and the headings and notes."""
    first, last = min(across.periods), max(across.periods)
    full = {r.line: r for r in across.below if _has_values(r.cells[first : last + 1], kind)}
    if not full:
        raise ValueError("Found no row of numbers below the dates. Check the file.")
    fewest = min(sum(map(bool, row.cells[:first])) for row in full.values())

    def is_series(row: Row) -> bool:
        if row.line in full:
            return True
        kinds = {kind(row.get(i)) for i in across.periods}
        keyed = Kind.TEXT not in kinds and sum(map(bool, row.cells[:first])) >= fewest
        return keyed and (fewest > 1 or Kind.MISSING in kinds or min(full) < row.line < max(full))

    return [*filter(is_series, across.below)], [*filterfalse(is_series, across.below)]


def _series_names(
    titles: list[str], rows: list[Row], keys: list[str] | None, kind: Classifier, notes: Notes
) -> list[str]:
    """Names from the last key column that tells the rows apart, or else from all of them.

    Notes and units are used only where the other words do not suffice.
    """
    columns = [[row.get(i) for row in rows] for i in range(len(titles))]
    titles = [title or f"column{i + 1}" for i, title in enumerate(titles)]
    if keys:
        used = list(select(keys, titles, option("pivot=")))
    else:
        distinct = [i for i, cells in enumerate(columns) if len(set(cells) - {""}) == len(rows)]
        worded = [i for i, cells in enumerate(columns) if Kind.NUMBER not in map(kind, cells)]
        usable = [i for i in range(len(titles)) if not _DESCRIBES.search(titles[i])]
        words = zip(*(columns[i] for i in usable if i in worded), strict=True)
        if len(set(filter(any, words))) < len(rows):
            usable = list(range(len(titles)))
        single = [i for i in distinct if i in usable]
        used = [i for i in single if i in worded][-1:] or single[:1] or usable
        if len(titles) > 1:
            other = next((titles[i] for i in distinct if i not in used), None)
            notes.add(
                f"Named the series by {listing([repr(titles[i]) for i in used])}"
                + (f"; {option('pivot', other)} would name them by that column." if other else ".")
            )
    return [
        " ".join(filter(None, (row.get(i) for i in used))) or f"column{number}"
        for number, row in enumerate(rows, 2)
    ]
