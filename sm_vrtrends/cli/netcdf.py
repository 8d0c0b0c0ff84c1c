"""The table or field that the flags select from a netCDF file."""

import re
from argparse import Namespace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._checks import choice, listing, plural, require
from .._options import option
from ..data.intake.containers import to_panel
from ..data.intake.dataframes import as_dates
from ..data.intake.validity import mask_coordinates, mask_values
from ..exceptions import FileReadWarning, TimeOrderWarning, warn
from ..io.names import select
from ..io.rows import DUPLICATES, between, merging
from .values import UsageError

#: Up to this many series along one dimension are loaded, and have names that flags can use.
_MOST_SERIES = 5_000
_LONGITUDE = re.compile(r"lon|longitude|degrees?[_ ]?e(ast)?", re.IGNORECASE)


def _open(file: Path, notes: list[str]) -> Any:
    import xarray as xr

    with file.open("rb") as stream:
        classic = stream.read(4) in (b"CDF\x01", b"CDF\x02")  # which SciPy reads
    if not classic and not find_spec("h5netcdf"):
        require("netCDF4", "netcdf", "Reading a netCDF-4 file")
    try:
        raw = xr.open_dataset(file, decode_times=False, decode_timedelta=False)
    except (OSError, ValueError, TypeError, IndexError) as error:
        raise ValueError(
            f"{file.name} cannot be opened as netCDF ({error}). Export or download it again."
        ) from error
    raw = mask_coordinates(raw, notes)  # a fill value would overflow, or pass for a date
    try:
        return xr.decode_cf(raw, decode_timedelta=False)
    except ValueError:  # such as "months since 1960"
        notes.append("The units of time give no dates, so the time is kept as numbers.")
        return raw


def _variables(dataset: Any, args: Namespace, notes: list[str]) -> tuple[Any, str]:
    """The chosen variables as one array, and its dimension of time."""
    bounds = {coord.attrs.get("bounds") for coord in dataset.coords.values()}
    names = [
        name
        for name, array in dataset.data_vars.items()
        if array.ndim and array.dtype.kind in "fiub" and name not in bounds
    ]
    if args.variable:
        names = [names[i] for i in select(args.variable, names, "--variable")]
    if not names:
        raise ValueError("The file has no numeric variable with a dimension.")
    widest = dataset[max(names, key=lambda name: dataset[name].ndim)]
    outline = widest.copy(data=np.broadcast_to(0.0, widest.shape))  # reads nothing from the disk
    outline.attrs, outline.encoding = {}, {}
    time = to_panel(outline, args.time_dim).labels.time_dim
    if not args.variable:
        names = [name for name in names if time in dataset[name].dims]
    alike = all(set(dataset[name].dims) == set(widest.dims) for name in names)
    if len(names) > 1 and not (alike and (args.variable or widest.ndim == 1)):
        shapes = [f"{name!r} ({', '.join(dataset[name].dims)})" for name in names]
        raise ValueError(
            f"There are several variables: {listing(shapes, 10)}. Choose one, as with "
            f"{option('variable', widest.name)}, or some that share their dimensions."
        )
    dataset = dataset[names]
    if find_spec("dask"):  # which cannot size the chunks of a coordinate of objects, such as dates
        dataset = dataset.reset_coords(drop=True).chunk("auto").assign_coords(dataset.coords)
    array = widest.name if len(names) == 1 and widest.ndim > 1 else None
    # Stacking loses each variable's marks; one alone is masked once its part is chosen.
    data = mask_values(dataset, notes).to_dataarray("variable") if array is None else dataset[array]
    if time in data.indexes and (undated := np.flatnonzero(data[time].isnull())).size:
        steps = listing((undated + 1).tolist())
        notes.append(f"Left out step {steps} of {time!r}, for which the file gives no time.")
        warn(notes[-1], FileReadWarning)
        data = data.isel({time: data[time].notnull().to_numpy()})
    return data.transpose(time, ...), time


def _is_longitude(coord: Any) -> bool:
    names = coord.name, coord.attrs.get("standard_name"), coord.attrs.get("units")
    in_degrees = str(coord.attrs.get("units") or "deg").lower().startswith(("deg", "°"))
    return in_degrees and any(_LONGITUDE.fullmatch(str(name)) for name in names)


def _eastward(data: Any, dim: str, west: float, east: float, notes: list[str]) -> tuple[Any, Any]:
    """The data, with longitudes that do not jump from ``west`` to ``east``, and which those are."""
    points = data[dim].to_numpy().astype(str).astype(float)  # as written, if in single precision
    known = np.sort(points[~np.isnan(points)])
    circles = np.ptp(known) + 2 * np.diff(known).max(initial=0) >= 360
    if west - east >= 360 or (not circles and known[0] <= east < west <= known[-1]):
        west, east = east, west  # the whole circle, or eastward would leave the file's region
    width = east - west if west <= east else (east - west) % 360
    slack = 2e-7 * np.abs(points) + 1e-9
    turns = np.floor((points + slack - west) / 360)
    moved = np.round(points - 360 * turns, 10)
    chosen = np.flatnonzero(moved - slack <= west + width)
    if width >= 360 or not len(chosen):
        return data, chosen.tolist()
    if width:
        notes.append(f"The range of {dim} runs eastward from {west:g} to {east:g}.")
    if np.ptp(turns[chosen]):
        chosen = chosen[np.unique(moved[chosen], return_index=True)[1]]  # 0 and 360 are one
        moved = np.round(moved - 360 * (moved[chosen[-1]] > 360), 10)
        attrs = {
            key: item for key, item in data[dim].attrs.items() if key.endswith(("name", "units"))
        }
        data = data.assign_coords({dim: (dim, moved, attrs)})
        notes.append(f"Its values are numbered {moved[chosen[0]]:g} to {moved[chosen[-1]]:g}.")
    return data, chosen.tolist()


def _region(data: Any, text: str, notes: list[str]) -> Any:
    """The part that ``lat=-30:30`` or ``level=500`` names."""
    dim, _, wanted = text.partition("=")
    if dim not in data.dims[1:] or not wanted:
        raise UsageError(
            f"--select takes DIM=VALUE or DIM=FROM:TO, where DIM is one of "
            f"{listing(data.dims[1:], 10)}; got {text!r}."
        )
    notes.append(f"Selected {text}.")
    points = data[dim].to_numpy()
    if points.dtype.kind not in "fiu":
        chosen = list(select([wanted], [str(point) for point in points], f"--select {dim}"))
    else:
        try:
            ends = [float(end) for end in wanted.split(":", 1)]
        except ValueError:
            raise UsageError(f"--select needs numbers for {dim}; got {text!r}.") from None
        if dim in data.coords and _is_longitude(data[dim]) and np.isfinite(ends).all():
            data, chosen = _eastward(data, dim, ends[0], ends[-1], notes)
        else:
            slack = 2e-7 * np.abs(points)  # coordinates are often stored in single precision
            inside = (points + slack >= min(ends)) & (points - slack <= max(ends))
            chosen = np.flatnonzero(inside).tolist()
    if not chosen:
        raise ValueError(
            f"No {dim} lies at {wanted}; its {plural(len(points), 'value')} run from "
            f"{np.nanmin(points):g} to {np.nanmax(points):g}."
        )
    return data.isel({dim: chosen[0] if len(chosen) == 1 and data.ndim > 2 else chosen})


def _in_order(data: Any, time: str, mode: str, notes: list[str]) -> Any:
    """One step for each date, oldest first, as differences need them."""
    index = data.get_index(time)
    if not index.is_unique:
        first = index[index.duplicated()][0]
        if mode == "raise":
            raise ValueError(f"The date {first} occurs more than once. Choose {merging()}.")
        notes.append(f"Kept the {mode} of the steps with one date, such as {first}.")
        mean = mode == "mean"
        data = data.groupby(time).mean() if mean else data.drop_duplicates(time, keep=mode)
    if not data.get_index(time).is_monotonic_increasing:
        notes.append("The dates were out of order, and were sorted.")
        warn(notes[-1], TimeOrderWarning)
        data = data.sortby(time)
    return data


def read_netcdf(file: Path, args: Namespace) -> Any:
    """A DataFrame of named series, or else a DataArray with time first, lazy if Dask is there."""
    notes: list[str] = []
    data, time = _variables(_open(file, notes), args, notes)
    if data.name is not None:
        notes.append(f"Read the variable {data.name!r}.")
    for text in args.select or ():
        data = _region(data, text, notes)
    if time in data.indexes and (dates := as_dates(data.indexes[time], notes)) is not None:
        data = data.assign_coords({time: dates.rename(time)})
    if args.start or args.end:
        data = data.isel({time: between(data.indexes.get(time), args.start, args.end)})
    mode = choice(args.duplicates or "raise", "duplicates", DUPLICATES)
    name = data.attrs.get("long_name")
    described = {"long_name": name if isinstance(name, str) and name else data.name}
    described["units"] = data.attrs.get("units")
    data = _in_order(mask_values(data, notes), time, mode, notes)
    if data.ndim == 2 and data.shape[1] <= _MOST_SERIES:
        data = pd.DataFrame(data.to_numpy(), *map(data.get_index, data.dims), dtype=float)
    elif args.missing in ("interpolate", "patch"):
        data = data.load()  # a cell's gaps are filled from its whole history
    data.attrs = {**described, "notes": notes}
    return data
