"""The US Treasury's workbooks of High Quality Market (HQM) corporate spot rates."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import listing, plural
from .files import FilePath, existing, is_workbook, sheets

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")


def read_hqm(paths: FilePath | Iterable[FilePath]) -> pd.DataFrame:
    """Read the US Treasury's HQM corporate bond spot curves.

    The Treasury publishes five years to a workbook, with one column per month. This function
    joins the workbooks and turns each month into a row.

    Parameters
    ----------
    paths : path or iterable of paths
        A workbook, a folder of workbooks, a pattern such as ``"hqmeom_*.xls"``, or several of
        these in any order.

    Returns
    -------
    DataFrame
        Spot rates in percent. The index holds month ends, ascending; months not yet published
        are left out. The columns are the maturities in years. ``attrs["notes"]`` lists, in
        sentences, what was read and left out.

    Raises
    ------
    ValueError
        If a file is not an HQM spot-rate workbook, two files hold the same month, or the files
        differ in their maturities or in the kind of rate.

    See Also
    --------
    read_table : Read any table with one row per date.

    Notes
    -----
    Needs python-calamine, which the ``excel`` extra installs.

    Examples
    --------
    With the Treasury's end-of-month workbooks in the folder ``hqm``:

    >>> from sm_vrtrends.io import read_hqm
    >>> curves = read_hqm("hqm")  # doctest: +SKIP
    >>> curves.loc["1984-01-31", [0.5, 1.0]].tolist()  # doctest: +SKIP
    [10.46, 10.85]
    """
    files = _workbooks(paths)
    kinds, parts = zip(*map(_read_one, files), strict=True)
    source: dict[pd.Timestamp, Path] = {}
    for file, kind, part in zip(files, kinds, parts, strict=True):
        if kind.casefold() != kinds[0].casefold():
            raise ValueError(
                f"{files[0].name} holds {kinds[0]!r} but {file.name} holds {kind!r}. "
                "Read one kind of workbook at a time."
            )
        if not part.columns.equals(parts[0].columns):
            raise ValueError(
                f"{files[0].name} and {file.name} have different maturities. Read them apart."
            )
        for month in part.index:
            if month in source:
                raise ValueError(
                    f"{month:%b %Y} is in both {source[month].name} and {file.name}. "
                    "Give one workbook for each month."
                )
            source[month] = file

    frame = pd.concat(parts).sort_index()
    notes = [f"Read {plural(len(files), 'HQM workbook')}: {kinds[0]}."]
    published = np.flatnonzero(frame.notna().any(axis=1))
    if not len(published):
        raise ValueError(f"{files[0].name} holds no rates. Download the workbook again.")
    if waiting := len(frame) - published[-1] - 1:
        notes.append(f"Left out {plural(waiting, 'month')} not yet published.")
    frame = frame.iloc[published[0] : published[-1] + 1].copy()
    months = frame.index.to_period("M")
    if len(absent := pd.period_range(months[0], months[-1]).difference(months)):
        notes.append(f"No workbook covers {listing(absent, 3)}.")
    frame.attrs["notes"] = notes
    return frame


def _workbooks(paths: FilePath | Iterable[FilePath]) -> list[Path]:
    files: list[Path] = []
    for path in [paths] if isinstance(paths, str | os.PathLike) else paths:
        place = Path(os.path.expanduser(path))
        if place.is_dir():
            found = [file for file in place.iterdir() if file.suffix.lower() in (".xls", ".xlsx")]
        elif not place.exists() and re.search(r"[*?\[]", str(place)):
            found = [Path(name) for name in glob.glob(str(place))]
        else:
            files.append(existing(place))
            continue
        # Excel and macOS leave such companions beside a workbook.
        found = [file for file in found if not file.name.startswith(("~$", "."))]
        if not found:
            raise FileNotFoundError(f"Found no workbook at {place}; check the path.")
        files += sorted(found)
    if not files:
        raise ValueError("paths must name at least one workbook; got none.")
    return files


def _read_one(file: Path) -> tuple[str, pd.DataFrame]:
    """The kind of rate that a workbook holds, and its months by maturities."""
    content = existing(file).read_bytes()
    rows = next(iter(sheets(content, file.name).values()), []) if is_workbook(content) else []
    labels = [str(row[0]).strip() if row else "" for row in rows]
    top = labels.index("Maturity") if "Maturity" in labels else 0
    kind = next((label for label in labels[:top] if "spot rates" in label.lower()), None)
    if kind is None or not any("HQM" in label for label in labels[:top]):
        raise ValueError(
            f"{file.name} is not an HQM spot-rate workbook, which has the Treasury's title above "
            "a row that starts with 'Maturity'. Leave it out, or read it with read_table."
        )

    months = _months(rows[top - 1], rows[top], file.name)
    curves: dict[float, list[float]] = {}
    for number, row in enumerate(rows[top + 1 :], top + 2):
        if isinstance(row[0], str) and all(cell == "" for cell in row[1:]):
            continue
        where = f"{file.name}, row {number}"
        maturity = _rate(row[0], where)
        if not maturity > max(curves, default=0):
            raise ValueError(
                f"{where}: maturities must increase; got {row[0]!r}. Download the workbook again."
            )
        curves[maturity] = [_rate(row[column], where) for column in months]
    frame = pd.DataFrame(curves, index=pd.DatetimeIndex(list(months.values()), name="date"))
    return kind, frame.rename_axis(columns="maturity")


def _months(years: list[Any], names: list[Any], file: str) -> dict[int, pd.Timestamp]:
    """The month end of each column; a year stands only above its first month."""
    months: dict[int, pd.Timestamp] = {}
    year = ""
    for column in range(1, len(names)):
        year = str(years[column]).strip().removesuffix(".0") or year
        name = str(names[column]).strip().lower()[:3]
        if not name:
            continue
        if name not in _MONTHS or not re.fullmatch(r"(19|20)\d\d", year):
            raise ValueError(
                f"{file}, column {column + 1}: expected a year above a month; got {year!r} "
                f"above {names[column]!r}. Download the workbook again."
            )
        months[column] = pd.Timestamp(int(year), _MONTHS.index(name) + 1, 1) + pd.offsets.MonthEnd()
    return months


def _rate(cell: Any, where: str) -> float:
    try:
        return float(str(cell).strip() or "nan")
    except ValueError:
        raise ValueError(
            f"{where}: {cell!r} is not a number. Download the workbook again."
        ) from None
