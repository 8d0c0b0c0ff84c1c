"""The table that the flags select from a file."""

import re
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import io
from .._checks import plural
from ..data.geometry.nelson_siegel import nelson_siegel
from ..data.intake.labels import format_date
from ..io.names import select
from .data_flags import READER
from .values import UsageError

_COEFFICIENT = re.compile(r"=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:,|$)")


def given(args: Namespace, names: Sequence[str]) -> dict[str, Any]:
    """The options among ``names`` that were given."""
    return {name: getattr(args, name) for name in names if getattr(args, name, None) is not None}


def _split(names: Sequence[str]) -> list[str]:
    return [part.strip() for name in names for part in name.split(",") if part.strip()]


def columns(frame: pd.DataFrame, names: Sequence[str], flag: str) -> pd.Index:
    """The columns that a flag gives by name, range or pattern."""
    labels = [f"{label:g}" if isinstance(label, float) else str(label) for label in frame]
    return frame.columns[list(select(names, labels, flag))]


def vector(text: str, data: Any, grid: Any) -> Any:
    """The vector that ``--subspace`` spells: a name, ``a=1,b=-1``, or ``nelson-siegel``."""
    if not isinstance(data, pd.DataFrame):
        raise UsageError(
            "--subspace names series, and the cells of a field have no names. "
            "In Python, subspace_test takes a DataArray."
        )
    if text in data.columns:
        return {text: 1.0}
    if text == "nelson-siegel":
        if grid is None:
            raise UsageError("--subspace nelson-siegel needs curves; add --curve or --grid.")
        return nelson_siegel(data.columns if grid == "labels" else grid).values
    # A comma ends a term only after its coefficient, so names may hold commas.
    *parts, rest = _COEFFICIENT.split(text)
    if not parts and "=" not in text and len(named := columns(data, [text], "--subspace")) == 1:
        return {named[0]: 1.0}
    if rest or not parts:
        raise UsageError(
            f"--subspace takes a series' name or terms such as cons=1,gdp=-1; got {text!r}. "
            "For several vectors, repeat the flag."
        )
    terms: dict[Any, float] = {}
    for name, coefficient in zip(parts[::2], parts[1::2], strict=True):
        named = columns(data, [name], "--subspace")
        if len(named) > 1 and "," in name:
            raise UsageError(f"--subspace needs a coefficient for each name in {name!r}.")
        for label in named:
            if label in terms:
                raise UsageError(f"--subspace names {label!r} twice in {text!r}.")
            terms[label] = float(coefficient)
    return terms


def _example() -> pd.DataFrame:
    from statsmodels.datasets import interest_inflation

    frame = interest_inflation.load_pandas().data[["Dp", "R"]]
    frame = frame.set_axis(["inflation", "interest"], axis=1)
    frame.index = pd.period_range("1972Q2", periods=len(frame), freq="Q")
    frame.attrs["notes"] = [
        "These are German inflation and a long-term interest rate, from statsmodels' data "
        "set interest_inflation. For your own data, run: vrtrends FILE.csv"
    ]
    return frame


def _read_table(args: Namespace, options: dict[str, Any]) -> pd.DataFrame:
    """Read only the columns named, so that text in the others does no harm."""
    wanted = args.columns and [*args.columns, *(args.exog or ())]
    attempts: list[dict[str, Any]] = [options | {"columns": wanted}]
    if wanted and _split(wanted) != wanted:
        attempts.append(options | {"columns": _split(wanted)})
    if str(options.get("sheet")).isdecimal():  # a name such as "2020" comes before a position
        attempts += [attempt | {"sheet": int(options["sheet"])} for attempt in attempts]
    for attempt in attempts[:-1]:
        try:
            return io.read_table(args.file, **attempt)
        except ValueError as error:
            if not re.search(r"\b(sheet|columns)=", str(error)):
                raise
    return io.read_table(args.file, **attempts[-1])


def _read(args: Namespace) -> pd.DataFrame:
    options = given(args, READER)
    if args.file is not None and not args.hqm:
        return _read_table(args, options)
    if options or (args.hqm and args.file is None):
        flag = "--" + next(iter(options), "hqm").replace("_", "-")
        raise UsageError(f"{flag} describes a table in a FILE; it does not apply here.")
    frame = io.read_hqm(args.file) if args.hqm else _example()
    return (
        frame[columns(frame, args.columns + (args.exog or []), "--columns")]
        if args.columns
        else frame
    )


def _between(frame: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    index = frame.index
    if isinstance(index, pd.RangeIndex) and index.start == 0:
        raise ValueError("--start and --end need dates, and the file has none. See --date.")
    keep = np.ones(len(frame), dtype=bool)
    for flag, text in (("--start", start), ("--end", end)):
        if text is None:
            continue
        try:
            if index.dtype.kind in "fiu":
                first = last = float(text)
            else:
                # Only with the year first is there no doubt about day and month.
                period = pd.Period(text) if re.match(r"\d{4}($|[-Qq])", text) else pd.Period("?")
                first, last = period.start_time, period.end_time
        except ValueError:
            raise UsageError(
                f"{flag} must be a date with the year first, such as 1990, 1990-06, 1990Q2 or "
                f"1990-06-30, or a number where the file's time is one; got {text!r}."
            ) from None
        times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
        keep &= times >= first if flag == "--start" else times <= last
    if not keep.any():
        span = f"{format_date(index[0])} to {format_date(index[-1])}"
        raise ValueError(f"No row lies between --start and --end; the data run from {span}.")
    return frame[keep]


def _logs(frame: pd.DataFrame, names: pd.Index) -> pd.DataFrame:
    bad = np.argwhere(frame[names].to_numpy() <= 0)
    if len(bad):
        row, name = bad[0, 0], names[bad[0, 1]]
        raise ValueError(
            f"Cannot take the log of {frame[name].iloc[row]:g} in column {name!r} at "
            f"{format_date(frame.index[row])}. Use --log-columns for the positive series only."
        )
    frame = frame.copy()
    frame[names] = np.log(frame[names])
    return frame


def load(args: Namespace) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """The series and the deterministic regressors, with notes on what was done to them."""
    args = Namespace(**{"exog": None} | vars(args))
    frame = _read(args)
    notes = list(frame.attrs.get("notes", ()))
    if args.start or args.end:
        frame = _between(frame, args.start, args.end)
    exog = frame[columns(frame, args.exog, "--exog")] if args.exog else None
    frame = frame.drop(
        columns=columns(frame, [*(args.exclude or ()), *(args.exog or ())], "--exclude")
    )
    if args.log or args.log_columns:
        names = frame.columns if args.log else columns(frame, args.log_columns, "--log-columns")
        frame = _logs(frame, names)
        notes.append(f"Took logs of {'all series' if args.log else ', '.join(map(str, names))}.")
    if args.diff:
        frame = frame.diff().iloc[1:]
        exog = None if exog is None else exog.iloc[1:]
        notes.append(f"Took first differences, which leaves {plural(len(frame), 'row')}.")
    frame.attrs["notes"] = notes
    return frame, exog
