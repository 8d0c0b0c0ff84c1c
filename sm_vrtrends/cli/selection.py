"""The table or field that the flags select from a file."""

import re
from argparse import Namespace
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .. import io
from .._checks import listing, plural
from .._notes import warned
from .._options import option
from ..data.geometry.nelson_siegel import nelson_siegel
from ..data.intake.calendar import is_dates
from ..data.intake.clock import read_clock
from ..data.intake.grid import expand_dots
from ..data.intake.labels import format_date, plain
from ..exceptions import MissingDataWarning
from ..io.formats.files import existing, is_netcdf
from ..io.names import select
from ..io.rows import BoundError, between
from .curves import on_one_grid, wants_grid
from .data_flags import NETCDF, READER
from .netcdf import read_netcdf
from .values import UsageError, value

_COEFFICIENT = re.compile(r"=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(?:,|$)")


def given(args: Namespace, names: Sequence[str]) -> dict[str, Any]:
    """The options among ``names`` that were given."""
    return {name: getattr(args, name) for name in names if getattr(args, name, None) is not None}


def _labels(frame: pd.DataFrame) -> list[str]:
    return [f"{label:g}" if isinstance(label, float) else str(label) for label in frame]


def _spelt_out(frame: pd.DataFrame, words: Sequence[str]) -> list[Any]:
    """The columns that stand in ``words`` by name, not through a range or a pattern."""

    def fenced(text: str) -> str:
        return re.sub(" ?, ?", ",", f",{' '.join(text.split())},")

    typed = fenced(",".join(words))
    names = zip(frame, _labels(frame), strict=True)
    return [label for label, name in names if fenced(name) in typed]


def _row_values(words: Sequence[str]) -> dict[str, list[str]]:
    """``select=`` from words such as ``FREQ=M``; a name that repeats takes either value."""
    wanted: dict[str, list[str]] = {}
    for word in words:
        name, equals, text = word.partition("=")
        if not (name and equals):
            raise UsageError(f"--select takes NAME=VALUE, such as FREQ=M; got {word!r}.")
        wanted.setdefault(name.strip(), []).append(text)
    return wanted


def columns(frame: pd.DataFrame, names: Sequence[str], flag: str) -> pd.Index:
    """The columns that a flag gives by name, range or pattern."""
    # Errors and tables print a position in full, as 1.0 or 0.08778626, so that counts too.
    typed = set(re.split(r"[,:\s]+", ",".join(names)))
    both = zip(map(str, frame), _labels(frame), strict=True)
    labels = [full if full in typed else short for full, short in both]
    return frame.columns[list(select(names, labels, flag))]


def vector(text: str, data: Any, grid: Any) -> Any:
    """The vector that ``--subspace`` spells: a name, ``a=1,b=-1``, or ``nelson-siegel[:SHAPE]``."""
    if not isinstance(data, pd.DataFrame):
        raise UsageError(
            "--subspace names series, and the cells of a field have no names. "
            "In Python, subspace_test takes a DataArray."
        )
    if text in data.columns:
        return {text: 1.0}
    if (factors := text.split(":", 1))[0] == "nelson-siegel":
        if grid is None:
            raise UsageError("--subspace nelson-siegel needs curves; add --curve or --grid.")
        maturities = data.columns if grid == "labels" else expand_dots(grid)
        return nelson_siegel(maturities, *map(value, factors[1:])).values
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


def _refuse(args: Namespace, names: Sequence[str], reason: str) -> None:
    if options := given(args, names):
        name = next(iter(options))
        raise UsageError(f"--{name.replace('_', '-')} {reason}")


def _read(args: Namespace) -> Any:
    """The selected rows, of the selected series and the regressors."""
    file = None if args.file is None or args.hqm else existing(args.file)
    if args.hqm and args.file is None:
        raise UsageError("--hqm describes a FILE; name one.")
    wanted = args.columns and [*args.columns, *(args.exog or ())]
    netcdf = file is not None and is_netcdf(file)
    if not netcdf:
        _refuse(args, NETCDF, "applies only to a netCDF file; for a table, see --columns.")
    if file is not None and not netcdf:
        options = given(args, (*READER, "exclude", "start", "end", "duplicates"))
        if args.select:
            options["select"] = _row_values(args.select)
        return io.read_table(file, columns=wanted, **options)

    _refuse(args, READER, "describes a table in a FILE; it does not apply here.")
    if file is not None:
        data = read_netcdf(file, args)
    else:
        _refuse(args, ("select",), "takes a table or a netCDF file; here, see --columns.")
        data = io.read_hqm(args.file) if args.hqm else _example()
        data = data[between(data.index, args.start, args.end)]
    if not isinstance(data, pd.DataFrame):
        _refuse(
            args,
            ("columns", "exclude", "log_columns", "exog"),
            "names series, and the cells of a field have no names. --variable and --select choose "
            "a part of a field.",
        )
        return data
    kept = columns(data, wanted, "--columns") if wanted else data.columns
    return data[kept[~kept.isin(columns(data, args.exclude or (), "--exclude"))]]


def _no_logarithm(data: Any, part: Any, args: Namespace) -> ValueError:
    """The error for values of zero or less in ``part``, with the remedies that fit them."""
    bad, negative, remedies = part <= 0, float(part.min().min()) < 0, []
    if isinstance(data, pd.DataFrame):
        names = [str(name) for name in part.columns[bad.any()]]
        others = [str(name) for name in data if str(name) not in names]
        row, column = np.argwhere(bad.to_numpy())[0]
        place = (
            f"{part.iloc[row, column]:g} in column {plain(part.columns[column])!r} at "
            f"{format_date(data.index[row])}"
        )
        # A rate may stand beside series in logs, but a curve must not be in two units.
        if args.log and negative and 0 < len(others) <= 10 and not given(args, ("grid", "basis")):
            remedies.append(f"write {option('log_columns', others)} in place of --log")
        if (
            others
            and len(names) <= 10
            and args.log
            and not isinstance(getattr(args, "grid", None), list)
        ):
            remedies.append(f"leave out the series with {option('exclude', names)}")
        fill, rare = "interpolate", (bad.mean() < 0.25).all()
    else:
        place = f"{plural(int(bad.sum()), 'value')} of the field, the least {float(part.min()):g}"
        fill, rare = "drop-columns", not bad.any(args.time_dim).all()
    if rare:
        also = f" and --missing {fill}" if args.missing in (None, "raise") else ""
        blank = f"take such values as missing with --nonpositive missing{also}"
        remedies.insert(len(remedies) if negative else 0, blank)
    if negative or not remedies:
        remedies.append(f"leave out {'--log' if args.log else '--log-columns'}")
    advice = ", or ".join(remedies)
    return ValueError(f"Cannot take the log of {place}. {advice[0].upper()}{advice[1:]}.")


def _logs(data: Any, args: Namespace, notes: list[str]) -> Any:
    names = None if args.log else columns(data, args.log_columns, "--log-columns")
    part = data if names is None else data[names]
    bad = part <= 0
    if count := int(bad.sum().sum()):
        if args.nonpositive != "missing":
            raise _no_logarithm(data, part, args)
        notes.append(f"Took {plural(count, 'value')} of zero or less as missing.")
        part = part.where(~bad)
    notes.append(f"Took logs of {'all series' if names is None else ', '.join(map(str, names))}.")
    if names is None:
        return np.log(part.astype(float))
    data = data.copy()
    data[names] = np.log(part)
    return data


def _check_one_unit(data: pd.DataFrame, args: Namespace) -> None:
    """Refuse to interpolate between columns in logs and others."""
    if args.log or not args.log_columns:
        return
    others = data.columns.drop(columns(data, args.log_columns, "--log-columns"))
    if len(others):
        raise UsageError(
            f"--log-columns leaves out {listing([repr(plain(name)) for name in others])}, so "
            "putting the curves on one grid would interpolate between logs and levels. Use --log "
            "for the whole curve, or leave out --log-columns."
        )


def _quantity(data: Any, args: Namespace) -> dict[str, Any]:
    """The attributes by which plots name the values, as they are after --log and --diff."""
    name, units = data.attrs.get("long_name", args.values), data.attrs.get("units")
    if args.log:
        name, units = f"log of {name}" if name else "log", None
    elif args.log_columns:  # the series no longer share a unit
        name = units = None
    if args.diff:
        name = f"change in {name}" if name else "change"
    return {"long_name": name, "units": units}


def _periods(data: Any) -> pd.Series:
    """A number for each date, which rises by more than 1 where periods are absent."""
    table = isinstance(data, pd.DataFrame)
    time = data.index if table else data.get_index(data.dims[0])
    dated = is_dates(time) or time.dtype.kind in "fiu"
    if not (dated and len(time) > 2 and time.is_unique and time.is_monotonic_increasing):
        return pd.Series(np.arange(len(time)), time)
    clock, gaps = read_clock(time, 0, data.isna().all(axis=1).to_numpy() if table else None)
    return pd.Series(clock.times + np.append(0, gaps.cumsum()), time)


def _differences(data: Any, periods: pd.Series, notes: list[str]) -> tuple[Any, Any]:
    """The changes over one period, and the rows at which they end."""
    table = isinstance(data, pd.DataFrame)
    if len(data) < len(periods):  # some dates did not fit on the grid
        periods = periods.loc[data.index]
    across = np.diff(periods) > 1
    rows = np.flatnonzero(~across)
    notes.append(f"Took first differences, which leaves {plural(len(rows), 'row')}.")
    if across.any():
        dates = listing([format_date(date) for date in periods.index[1:][across]])
        last = " The last date is among them, so forecasts start earlier." if across[-1] else ""
        text = (
            f"Left out {plural(int(across.sum()), 'change')} across absent dates, and so over more "
            f"than one period, ending at {dates}.{last}"
        )
        notes.append(warned(text, MissingDataWarning))
    if table:
        return data.diff().iloc[rows + 1], rows + 1
    changes = data.astype(float).diff(data.dims[0])  # unsigned integers would wrap around
    return changes[rows] if across.any() else changes, rows + 1


def load(args: Namespace) -> tuple[Any, pd.DataFrame | None]:
    """The series and the deterministic regressors, with notes on what was done to them.

    The series are a DataFrame, or for a field in a netCDF file a DataArray with time first.
    Afterwards ``args.time_dim`` is that dimension, or None for a table.
    """
    vars(args).setdefault("exog", None)
    if not (args.log or args.log_columns):
        _refuse(args, ("nonpositive",), "applies only with --log or --log-columns.")
    try:
        data = _read(args)
    except BoundError as error:
        raise UsageError(f"--{error}") from None
    args.time_dim = None if isinstance(data, pd.DataFrame) else data.dims[0]
    notes, exog = list(data.attrs.get("notes", ())), None
    quantity = _quantity(data, args)
    if args.exog:
        exog = data[columns(data, args.exog, "--exog")]
        data = data.drop(columns=exog.columns)
    if args.log or args.log_columns:
        data = _logs(data, args, notes)
    periods = _periods(data) if args.diff else None
    if wants_grid(data, args):
        _check_one_unit(data, args)
        data = on_one_grid(data, args, notes)
        exog = None if exog is None else exog.reindex(data.index)
    elif args.columns:
        data.attrs["named"] = _spelt_out(data, args.columns)
    if periods is not None:
        data, rows = _differences(data, periods, notes)
        exog = None if exog is None else exog.iloc[rows]
    data.attrs.update(quantity, notes=notes)
    return data, exog
