"""The FRED-MD and FRED-QD databases of McCracken and Ng."""

from pathlib import Path

import pandas as pd

from ..cells import Classifier
from ..frame import Request, to_frame
from ..header import find_layout
from ..notes import Notes
from .files import FilePath
from .sheet import read_grid

_CODES = {f"{code}{point}": code for code in range(1, 8) for point in ("", ".0")}


def read_fred_md(path: FilePath) -> pd.DataFrame:
    """Read a vintage of FRED-MD or FRED-QD, without transforming its series.

    Parameters
    ----------
    path : str or path-like
        A file in the database's layout: the names, a ``Transform:`` row, then one row per date.

    Returns
    -------
    DataFrame
        The series as published, with NaN for missing values, and dates in ascending order.
        ``attrs["transform"]`` maps each name to the code of the transformation that makes the
        series stationary: 1 none, 2 and 3 first and second difference, 4 log, 5 and 6 first and
        second difference of the log, 7 first difference of the growth rate. ``attrs["notes"]``
        is as in `read_table`.

    Raises
    ------
    ValueError
        If the file has another layout.

    See Also
    --------
    read_table : Read any table with one row per date.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sm_vrtrends.io import read_fred_md
    >>> folder = tempfile.TemporaryDirectory()
    >>> path = pathlib.Path(folder.name, "current.csv")
    >>> _ = path.write_text('''sasdate,JOBS,RATE
    ... Transform:,5,2
    ... 1/1/1959,500,6.5
    ... 2/1/1959,510,6.25
    ... ''')
    >>> frame = read_fred_md(path)
    >>> frame
                 JOBS  RATE
    sasdate
    1959-01-01  500.0  6.50
    1959-02-01  510.0  6.25
    >>> frame.attrs["transform"]
    {'JOBS': 5, 'RATE': 2}
    >>> folder.cleanup()
    """
    notes, kind = Notes(), Classifier()
    body, names = find_layout(read_grid(path, kind, notes), None, kind, notes)
    row = next((row for row in body.above if row.get(0).lower().startswith("transform")), None)
    if row is None or not names:
        raise ValueError(
            f"{Path(path).name} is not in FRED-MD's layout, which has a 'Transform:' row below "
            "the names. Read it with read_table."
        )
    codes = {}
    for position, name in enumerate(names):
        if position and name:
            if row.get(position) not in _CODES:
                raise ValueError(
                    f"The transformation code of {name!r} must be from 1 to 7; got "
                    f"{row.get(position)!r}. Correct it, or read the file with read_table."
                )
            codes[name] = _CODES[row.get(position)]

    request = Request(columns=list(codes), dayfirst=False, decimal=".")
    frame = to_frame(body, names, request, notes)
    if not isinstance(frame.index, pd.DatetimeIndex) or (frame.index.day != 1).any():
        raise ValueError(
            f"The dates of {Path(path).name} are not first days of months, written month first "
            "as in FRED-MD. Read it with read_table."
        )
    frame.attrs["transform"] = codes
    return notes.attach(frame)
