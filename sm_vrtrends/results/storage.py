"""Datasets in the types that netCDF has."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .. import __version__
from ..data.intake.calendar import is_cftime

#: The layout of stored datasets and of the command line's JSON. Additions do not change it.
FORMAT_VERSION = 1


def _attribute(value: Any) -> Any:
    if isinstance(value, bool | np.bool_):
        return int(value)
    # The classic netCDF format has no 64-bit integers.
    return str(value) if isinstance(value, int) and abs(value) >= 2**31 else value


def _coordinate(index: pd.Index) -> tuple[Any, dict[str, str]]:
    """Labels that can be written, and attributes that say what they were."""
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp().values, {"period": index.freqstr}
    if isinstance(index, pd.DatetimeIndex) and index.tz is not None:
        return index.tz_convert(None).values, {"stored_as": "UTC", "time_zone": str(index.tz)}
    if is_cftime(index) or (isinstance(index.dtype, np.dtype) and index.dtype.kind in "fiuMm"):
        return index.values, {}
    if index.dtype.kind in "fiu":
        return np.asarray(index.tolist()), {}
    text = [" ".join(map(str, item)) if isinstance(item, tuple) else str(item) for item in index]
    return np.array(text, dtype=str), {}


def storable(dataset: xr.Dataset) -> xr.Dataset:
    """``dataset`` with periods as timestamps, zoned times in UTC, and other labels as text."""
    for dim in list(dataset.dims):
        if dim not in dataset.indexes:
            continue
        index = dataset.indexes[dim]
        values, attrs = _coordinate(index)

        dropped = [name for name in dataset.indexes if dataset[name].dims == (dim,)]
        dataset = dataset.drop_vars(dropped).assign_coords({dim: (dim, values, attrs)})
    names = {name: re.sub(r"[/\s]+", "_", str(name)) for name in dataset.coords}
    dataset = dataset.rename({old: new for old, new in names.items() if old != new})
    attrs = {key: _attribute(value) for key, value in dataset.attrs.items() if value is not None}
    dataset.attrs = attrs | {"sm_vrtrends_version": __version__, "format_version": FORMAT_VERSION}
    return dataset
