"""Name the columns from the rows above the data."""

import re
from dataclasses import replace

from .._options import option
from .body import Body, find_body, increasing, is_annotation, is_comment
from .cells import Classifier, Kind, has_digit, is_flagged, names_time
from .formats.sheet import WHITESPACE, Grid, Row
from .notes import Notes
from .time.dates import CLOCK

_UNIT = re.compile(
    r"[(\[].*[)\]]|-|%.*|(in )?(percent|per cent|pct|index(?! [a-z])|level(?! )|persons|points"
    r"|thousands?|millions?|billions?|bn|mn|mio|[$€£]|[kmg]wh?|kg)\b.*",
    re.I,
)
# Labels of rows that describe the series and do not name them.
_METADATA = re.compile(
    r"decimals|(pre)?unit( multiplier| of measure)?|time format.*"
    r"|(?P<dates>(last|next) (update|release)d?|release date)",
    re.I,
)


def find_layout(
    grid: Grid, header_rows: int | None, kind: Classifier, notes: Notes
) -> tuple[Body, list[str]]:
    """The data of a grid, and the names of its columns; no names if it has no header."""
    if grid.typed:
        return Body.whole(replace(grid, rows=grid.rows[1:]), kind), grid.rows[0].cells
    if header_rows is None:
        body = find_body(grid, kind)
        body.check_lengths()
        above = [_aligned(row, body) for row in body.above]
        header = _choose(above, body)
        top = header[0].line if header else body.rows[0].line
        used = {row.line for row in header}
        body.leave_out([row for row in body.above if row.line < top], "above the table", notes)
        between = [row for row in above if row.line > top and row.line not in used]
    else:
        header = [row for row in grid.rows if any(row.cells)][:header_rows]
        last = header[-1].line if header else 0
        body = find_body(replace(grid, rows=[row for row in grid.rows if row.line > last]), kind)
        body.check_lengths()
        header, between = [_aligned(row, body) for row in header], body.above

    names = _join(header, body)
    # pandas writes the name of the index on a row of its own.
    lead = body.filled[0]
    for row in between:
        if names and _is_index_name(row, body) and (names_time(row.get(lead)) or not names[lead]):
            names[lead] = row.get(lead)
            between = [other for other in between if other is not row]
    if header:
        _check_length(header[-1], body)
        if len(header) > 1:
            notes.add(f"Joined {len(header)} header rows into the names of the columns.")
    elif header_rows is None:
        _check_no_header(body)
        notes.add("Found no header, and named the columns by their positions.")
    for row in [row for row in between if _is_metadata(row, body) and body.could_be_data(row)]:
        notes.add(f"Left out {body.quote(row)}, which describes the series.")
        between.remove(row)
    body.leave_out(between, "between the header and the data", notes, strict=True)

    below = [row for row in body.below if any(row.cells)]
    adjacent = below[:1] if body.below and any(body.below[0].cells) else []
    body.leave_out(adjacent, "below the data", Notes(), strict=True)
    body.leave_out(below, "below the data", notes)
    return body, names


def _aligned(row: Row, body: Body) -> Row:
    """A row above the data, moved so that its names stand above their columns."""
    cells, width = row.cells, body.width
    if is_comment(row, body.kind):
        # NumPy writes the header as a comment.
        first = cells[0].lstrip("# ")
        if first or (body.grid.sep == WHITESPACE and len(cells) > width):
            cells = [first, *cells[1:]] if first else cells[1:]
        remark = row in body.above[:-1] or (row in body.above and len(cells) != width)
        return Row(row.line, [] if remark else cells)
    if len(cells) == width - 1 and all(cells) and body.grid.sep not in (",", None):
        # R writes no name above its row names.
        split_date = CLOCK.fullmatch(body.rows[0].get(1))
        if split_date or not names_time(cells[0]):
            return Row(row.line, ["", *cells])
    return row


def _is_index_name(row: Row, body: Body) -> bool:
    return len(body.filled) > 1 and sum(map(bool, row.cells)) == 1 and bool(row.get(body.filled[0]))


def _is_metadata(row: Row, body: Body) -> bool:
    found = _METADATA.fullmatch(row.get(body.filled[0]))
    if found and found["dates"]:  # above names, such a label heads the column of dates
        cells = [row.get(column) for column in body.numeric if row.get(column)]
        return all(re.search(r"\d{4}|\d[-/.]\d|(?i:announced|tb[acd])", cell) for cell in cells)
    return bool(found) and not any(map(names_time, row.cells))


def _is_units(row: Row, body: Body) -> bool:
    if names_time(row.get(body.filled[0])):
        return False
    if _is_metadata(row, body):
        return True
    cells = [row.get(column) for column in body.numeric if row.get(column)]
    return is_annotation(row) or 2 * sum(bool(_UNIT.fullmatch(cell)) for cell in cells) > len(cells)


def _choose(above: list[Row], body: Body) -> list[Row]:
    """The row that names the columns, or the rows that do so together."""
    block: list[Row] = []
    for row in reversed(above):
        if not any(row.cells) or _is_index_name(row, body):
            if any(not _is_units(r, body) and not body.could_be_data(r) for r in block):
                break
        else:
            block.insert(0, row)
    block = [row for row in block if not _is_units(row, body)] or [
        row for row in block[:1] if not (is_annotation(row) and body.could_be_data(row))
    ]
    lead = body.filled[0]
    series = body.filled[1:] or body.filled

    def distinct(row: Row) -> bool:
        names = [row.get(column) for column in series]
        return all(names) and len(set(names)) == len(names)

    def dated(row: Row) -> bool:
        return any(map(names_time, row.cells))

    worded = [row for row in block if dated(row) or not body.could_be_data(row)]
    numbered = [row for row in block if row not in worded and _is_numeric_header(row, body)]
    for rows in (worded, numbered):
        if full := [row for row in rows if distinct(row)]:
            best = [row for row in full if dated(row)] or [row for row in full if row.get(lead)]
            return best[-1:] or full[:1]
    if block and not worded and not numbered and not is_annotation(block[-1]):
        raise ValueError(
            f"Cannot tell whether {body.quote(block[-1])} is a header or data. If it is a header, "
            f"set {_from(block[-1], body)}{option('header_rows', 1)}; otherwise correct it."
        )
    rows = [row for row in block if row in worded or row in numbered]
    # Titles with a separator in them are no part of the names.
    return [row for row in rows[:-1] if len(row.cells) == len(rows[-1].cells)] + rows[-1:]


def _is_numeric_header(row: Row, body: Body) -> bool:
    """Whether a row with numbers names maturities, ages or codes, and is no faulty observation."""
    label = row.get(body.filled[0])
    names = [row.get(column) for column in body.filled[1:]]
    numbers = [name for name in names if body.kind(name) is Kind.NUMBER and not is_flagged(name)]
    return not has_digit(label) and (increasing(numbers) or all(map(str.isdigit, numbers)))


def _join(header: list[Row], body: Body) -> list[str]:
    if not header:
        return []
    names: list[list[str]] = [[] for _ in range(max(body.width, len(header[-1].cells)))]
    lead = body.filled[0]
    for at, row in enumerate(header):
        group, below = "", header[at + 1 :]
        for column, parts in enumerate(names):
            cell = "" if re.match(r"Unnamed: \d+", row.get(column)) else row.get(column)
            # A merged cell keeps its text in its first column only.
            spans = row is not header[-1] and header[-1].get(column) and column > lead + 1
            group = cell or (group if spans else "")
            # "Date" above "Fraction" is part of a name, unless it heads the table's first column.
            if names_time(cell) and (column == lead or not any(r.get(column) for r in below)):
                parts[:] = [cell]
            elif group and not (column == lead and parts and names_time(parts[0])):
                parts.append(group)
    return [" ".join(parts) for parts in names]


def _check_length(header: Row, body: Body) -> None:
    if any(header.cells[body.width :]) or len(header.cells) <= body.filled[-1]:
        remedy = "Quote cells that hold the separator."
        if len(header.cells) == 1 and body.grid.sep == ",":
            remedy = (
                f"If the commas are decimal marks, set {option('sep', ';')} and "
                f"{option('decimal', ',')}."
            )
        if body.grid.unit != "field":
            remedy += f" If it is a title, set {option('skip_lines', [header.line])}."
        raise ValueError(
            f"The header, {body.quote(header)}, has {len(header.cells)} fields but the data have "
            f"{body.width}. {remedy}"
        )


def _from(row: Row, body: Body) -> str:
    """The option that makes ``row`` the first, where titles stand above it."""
    titled = any(any(other.cells) for other in body.above if other.line < row.line)
    return (
        f"{option('skip_top', row.line - 1)} and " if titled and body.grid.unit != "field" else ""
    )


def _check_no_header(body: Body) -> None:
    """Refuse a first row that may be a header of numbers, or decimal commas taken for fields."""
    first = body.rows[0]
    cells = [first.get(column) for column in body.numeric]
    dated = any(body.kind(cell) is Kind.DATE for cell in first.cells)
    named = cells == ["0", "1"] or all(map(is_flagged, cells))
    if not dated and (named or (len(cells) > 2 and increasing(cells))):
        raise ValueError(
            f"Cannot tell whether {body.quote(first)} is a header or data. Say which with "
            f"{_from(first, body)}{option('header_rows', 1)} or {option('header_rows', 0)}."
        )
    above = [row for row in body.above if any(row.cells) and not is_comment(row, body.kind)]
    if above and body.grid.sep == "," and len(above[-1].cells) == 1 < body.width:
        _check_length(above[-1], body)
