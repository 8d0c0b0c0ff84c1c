"""Read a table with one row per date and one column per series."""

from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from .._checks import choice, integer
from .cells import Classifier
from .files import FilePath
from .frame import Request, to_frame
from .header import find_layout
from .notes import Notes
from .sheet import read_grid
from .stamps import FORMATS

Names: TypeAlias = str | float | Iterable[str | float]


def read_table(
    path: FilePath,
    *,
    columns: Names | None = None,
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
) -> pd.DataFrame:
    """Read time series from a CSV, TSV, whitespace-separated or Excel file.

    The reader finds the header, the dates and the way numbers are written. Where the file does
    not settle a question, it stops and names the option that does. Every option that is None
    is told from the file.

    Parameters
    ----------
    path : str or path-like
        A text file or a workbook; the content decides which, not the extension. Workbooks need
        python-calamine, which the ``excel`` extra installs.
    columns : str or list of str, optional
        The series to read, in this order; with ``pivot``, names of the pivoted series. Columns
        without a name are called ``"column1"``, ``"column2"`` and so on, by their position.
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
        For a long table, the column that names the series.
    values : str, optional
        For a long table, the column that holds the values, if more than one holds numbers.
    transpose : bool, default False
        Whether the file has one column per date and one row per series.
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

    Returns
    -------
    DataFrame
        Floats, with NaN for missing values, in ascending order of time. The index holds dates
        (the first day of a month, quarter or year), plain numbers if the file gives the time
        so, or 0, 1, ... if it gives none. ``attrs["notes"]`` lists, in sentences, what the
        reader decided and left out.

    Raises
    ------
    ValueError
        If the file is ambiguous, a cell is not a number, or a date occurs twice.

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
    _check_flag(dayfirst, "dayfirst=")
    _check_flag(transpose, "transpose=")
    if decimal is not None:
        choice(decimal, "decimal=", (".", ","))
    if thousands is not None:
        choice(thousands, "thousands=", [m for m in (",", ".", " ", "'", "") if m != decimal])
    if date_format is not None and "%" not in str(date_format) and date_format not in FORMATS:
        raise ValueError(
            "date_format= must be a pattern such as '%d/%m/%Y', or one of "
            f"{', '.join(map(repr, FORMATS))}; got {date_format!r}."
        )
    if date is False and (date_format is not None or dayfirst is not None or pivot is not None):
        raise ValueError("date=False cannot go with date_format=, dayfirst= or pivot=.")
    if date_format is not None and dayfirst is not None:
        raise ValueError("date_format= already places the day; leave out dayfirst=.")
    if values is not None and pivot is None:
        raise ValueError("values= needs pivot=, the column that names the series.")
    if header_rows is not None:
        header_rows = integer(header_rows, "header_rows=", 0)
    request = Request(
        columns=_names(columns, "columns="),
        date=[] if date is False else _names(date, "date="),
        date_format=date_format,
        dayfirst=dayfirst,
        pivot=_names(pivot, "pivot="),
        values=_names(values, "values="),
        decimal=decimal,
        thousands=thousands,
    )

    notes = Notes()
    kind = Classifier(_texts([] if na_values is None else na_values))
    grid = read_grid(
        path,
        kind,
        notes,
        encoding=encoding,
        sep=sep,
        sheet=sheet,
        skip_top=integer(skip_top, "skip_top=", 0),
        skip_bottom=integer(skip_bottom, "skip_bottom=", 0),
    )
    body, names = find_layout(grid.transposed() if transpose else grid, header_rows, kind, notes)
    return notes.attach(to_frame(body, names, request, notes))


def _check_flag(value: Any, name: str) -> None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False; got {value!r}.")


def _texts(items: Names) -> list[str]:
    if isinstance(items, str) or not isinstance(items, Iterable):
        items = [items]
    return [" ".join(str(item).split()) for item in items]


def _names(items: Names | None, option: str) -> list[str] | None:
    if items is None:
        return None
    names = _texts(items)
    if not names or len(set(names)) < len(names):
        raise ValueError(f"{option} must name at least one column, and none twice; got {items!r}.")
    return names
