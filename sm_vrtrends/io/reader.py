"""Read a table with one row per date and one column per series."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from .._checks import choice, integer, listing
from .._options import option
from .body import Body, is_annotation
from .cells import Classifier, names_time
from .formats.files import FilePath
from .formats.sheet import Grid, Row, read_grid
from .frame import Request, to_frame
from .header import find_layout
from .notes import Notes
from .rows import DUPLICATES
from .selection import FREQUENCIES
from .time.stamps import FORMATS
from .wide import check_upright, find_periods, turn

Names: TypeAlias = str | float | Iterable[str | float]


def read_table(
    path: FilePath,
    *,
    columns: Names | None = None,
    exclude: Names | None = None,
    start: Any = None,
    end: Any = None,
    select: Mapping[str, Names] | None = None,
    frequency: Literal["A", "S", "Q", "M", "W", "D"] | None = None,
    duplicates: Literal["raise", "first", "last", "mean"] = "raise",
    date: Names | Literal[False] | None = None,
    date_format: str | None = None,
    dayfirst: bool | None = None,
    pivot: Names | None = None,
    values: str | None = None,
    transpose: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
    sep: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    na_values: Names | None = None,
    header_rows: int | None = None,
    skip_top: int = 0,
    skip_bottom: int = 0,
    skip_lines: int | Iterable[int] = (),
) -> pd.DataFrame:
    """Read time series from a text, Excel, Parquet or Stata file.

    The reader finds the header, the dates and the way numbers are written. Where the file does
    not settle a question, it stops and names the option that does. Every option that is None
    is told from the file.

    Parameters
    ----------
    path : str or path-like
        The content decides the format, not the extension. Workbooks need the ``excel`` extra,
        and Parquet files the ``parquet`` extra. A file packed with gzip, bzip2 or xz, or alone
        in a zip archive, is unpacked, up to 500 MB.
    columns, exclude : str or list of str, optional
        The series to read, in this order, and those to leave out; with ``pivot``, names of the
        pivoted series. Each is a name, a range such as ``"1Y:10Y"``, or a pattern with ``*`` and
        ``?``. Columns without a name are called ``"column1"``, ``"column2"`` and so on, by their
        position; a second column named ``"a"`` is called ``"a (2)"``.
    start, end : str, number or date, optional
        The first and the last period to read, with the year first: ``"1990"``, ``"1990Q2"`` or
        ``"1990-06-30"``. Values and repeated dates outside them do no harm.
    select : dict, optional
        Keep only the rows in which each of these columns holds the value, or one of a list of
        values, as in ``{"FREQ": "M", "AREA": ["DE", "FR"]}``. The other rows' dates are not read.
    frequency : {"A", "S", "Q", "M", "W", "D"}, optional
        Keep only the rows whose dates are written as years, half-years, quarters, months, weeks
        or days. Needed if the file mixes them; a 13th month or a 5th quarter counts as a year.
        Nothing is converted.
    duplicates : {"raise", "first", "last", "mean"}, default "raise"
        What to do about rows with the same date: refuse them, keep the first or the last in the
        file, or average them.
    date : str, list of str or False, optional
        The column that tells the time, or several: a date and a time of day, a year and its
        quarter, or a year, month, day and hour. False keeps the rows in the order of the file
        and reads columns such as years as series.
    date_format : str, optional
        A ``strptime`` pattern such as ``"%d/%m/%Y"``; ``"month"`` or ``"quarter"`` for a year
        followed by a count, as in ``1972:01``; ``"excel"`` for serial days; ``"unix"`` for
        seconds since 1970; or ``"number"`` to keep numbers as they are.
    dayfirst : bool, optional
        Whether ``01/02/2020`` is in February. Needed unless only one order gives valid dates,
        only one gives a regular calendar, or the dates are written with dots.
    pivot : str or list of str, optional
        For a long table, or with ``transpose``, the column that names the series.
    values : str, optional
        For a long table, the column that holds the values, if more than one holds numbers.
    transpose : bool, default False
        Whether the file has one column per date and one row per series. Titles above the dates
        and tags such as ``1961 [YR1961]`` are left out.
    sheet : str or int, optional
        A sheet's name, or its position from 0. Needed if several sheets hold tables.
    encoding : str, optional
        By default what a byte-order mark says, else UTF-8, else Windows-1252.
    sep : str, optional
        The character between fields, ``"tab"`` or ``"whitespace"``.
    decimal : {".", ","}, optional
        The decimal mark. Needed if no number in the file shows what ``1,234`` means.
    thousands : {",", ".", " ", "'", ""}, optional
        The thousands separator; ``""`` for none.
    na_values : str, number or list of them, optional
        Markers of a missing value, besides blanks, ``.``, ``..``, ``:``, ``-``, ``NA``, ``N/A``,
        ``NaN``, ``ND``, ``null`` and spreadsheet errors such as ``#N/A``.
    header_rows : int, optional
        How many rows, from the first after ``skip_top``, name the columns. The names in several
        rows are joined by spaces.
    skip_top, skip_bottom : int, default 0
        Lines to ignore at the start and the end. Blank lines that end the file do not count.
    skip_lines : int or list of int, optional
        Further lines to ignore, by their numbers from 1, as errors give them.

    Returns
    -------
    DataFrame
        Floats, with NaN for missing values, in ascending order of time. The index holds dates
        (the first day of a month, quarter, year or span of years), plain numbers if the file gives
        the time so, or 0, 1, ... if it gives none. ``attrs["notes"]`` lists, in sentences, what
        the reader decided and left out.

    Raises
    ------
    ValueError
        If the file is ambiguous, a cell is not a number, or a date occurs twice.
    ImportError
        If the file's format needs a package that is not installed.

    Warns
    -----
    TimeOrderWarning
        If the rows had to be sorted.
    FileReadWarning
        If something that could be data was left out, or could be read in another way.

    See Also
    --------
    read_hqm : The US Treasury's HQM workbooks.
    read_fred_md : FRED-MD, with its transformation codes.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sm_vrtrends.io import read_table
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "output.csv")
    >>> _ = path.write_text('''National accounts
    ... quarter;gdp;rate
    ... 1990Q1;1.234,5;8,25
    ... 1990Q2;1.240,0;.
    ... ''')
    >>> frame = read_table(path)
    >>> frame
                   gdp  rate
    quarter
    1990-01-01  1234.5  8.25
    1990-04-01  1240.0   NaN
    >>> frame.attrs["notes"][0]
    "Left out line 1 ('National accounts') above the table."
    >>> folder.cleanup()
    """
    _check_flag(dayfirst, "dayfirst")
    _check_flag(transpose, "transpose")
    if decimal is not None:
        choice(decimal, option("decimal="), (".", ","))
    if thousands is not None:
        choice(
            thousands, option("thousands="), [m for m in (",", ".", " ", "'", "") if m != decimal]
        )
    if date_format is not None and "%" not in str(date_format) and date_format not in FORMATS:
        raise ValueError(
            f"{option('date_format=')} must be a pattern such as '%d/%m/%Y', or one of "
            f"{', '.join(map(repr, FORMATS))}; got {date_format!r}."
        )
    if date is False and (date_format is not None or dayfirst is not None or pivot is not None):
        raise ValueError(
            f"{option('date', False)} cannot go with {option('date_format=')}, "
            f"{option('dayfirst=')} or {option('pivot=')}."
        )
    if date_format is not None and dayfirst is not None:
        raise ValueError(
            f"{option('date_format=')} already places the day; leave out {option('dayfirst=')}."
        )
    if values is not None and pivot is None:
        raise ValueError(
            f"{option('values=')} needs {option('pivot=')}, the column that names the series."
        )
    if header_rows is not None:
        header_rows = integer(header_rows, option("header_rows="), 0)
    if select is not None and not isinstance(select, Mapping):
        raise ValueError(
            f"{option('select=')} must be a dict such as {{'FREQ': 'M'}}; got {select!r}."
        )
    if frequency is not None:
        frequency = choice(frequency, option("frequency="), FREQUENCIES)
    request = Request(
        select={str(name): _texts(value) for name, value in (select or {}).items()},
        frequency=frequency,
        columns=_names(columns, "columns"),
        exclude=_names(exclude, "exclude"),
        start=start,
        end=end,
        duplicates=choice(duplicates, option("duplicates="), DUPLICATES),
        date=[] if date is False else _names(date, "date"),
        date_format=date_format,
        dayfirst=dayfirst,
        pivot=_names(pivot, "pivot"),
        values=_names(values, "values"),
        decimal=decimal,
        thousands=thousands,
        needs_dates=pivot is not None,
    )

    notes = Notes()
    lines = skip_lines if isinstance(skip_lines, Iterable) else [skip_lines]
    if skipped := sorted({integer(line, option("skip_lines="), 1) for line in lines}):
        notes.add(f"Skipped line {listing(skipped)}.")
    kind = Classifier(_texts([] if na_values is None else na_values))
    grid = read_grid(
        path,
        kind,
        notes,
        encoding=encoding,
        sep=sep,
        sheet=sheet,
        skip_top=integer(skip_top, option("skip_top="), 0),
        skip_bottom=integer(skip_bottom, option("skip_bottom="), 0),
        skip_lines=set(skipped),
    )
    across = find_periods(grid.top(kind), kind)
    grid = grid.loosened(None if transpose or across else range(header_rows or 0))
    found = transpose and header_rows is None and date is not False
    if found and values is None and (across := find_periods(grid, kind)):
        names, rows = turn(grid, across, request.pivot, request.select, kind, notes)
        names.insert(0, request.date[0] if request.date else "date")
        body = Body.whole(Grid(rows, "field", grid.sep), kind)
        request = replace(request, date=names[:1], pivot=None, select=None)
    else:
        if across and not transpose and date is None and header_rows != 0:
            check_upright(grid, kind, notes)
        grid = grid.transposed() if transpose else grid
        body, names = find_layout(grid, header_rows, kind, notes)
    frame = to_frame(body, names, request, notes)
    for name in frame if transpose and columns is None else ():
        if is_annotation(Row(0, [name])):
            notes.warn(
                f"The series {name!r} may only sum up the others; if so, set "
                f"{option('exclude', name)}."
            )
    if kept := [name for name in frame if names_time(name)]:
        frame.attrs["series"] = kept  # the user said so: a model must not take them for dates
    words = {part.strip() for word in request.columns or () for part in (word, *word.split(","))}
    if named := [name for name in frame if words & {name, name.removesuffix(".0")}]:
        frame.attrs["named"] = named  # a model warns before it sets one of these aside
    return notes.attach(frame)


def _check_flag(value: Any, name: str) -> None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise ValueError(f"{option(name + '=')} must be True or False; got {value!r}.")


def _texts(items: Names) -> list[str]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        items = [items]
    return [" ".join(str(item).split()) for item in items]


def _names(items: Names | None, argument: str) -> list[str] | None:
    if items is None:
        return None
    names = _texts(items)
    if not names:
        raise ValueError(f"{option(argument + '=')} must name at least one column; got {items!r}.")
    return names
