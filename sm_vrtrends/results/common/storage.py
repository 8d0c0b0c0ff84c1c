"""Datasets in the types that netCDF has."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from ... import __version__
from ...data.intake.calendar import is_cftime
from ...data.intake.labels import unused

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


def _join(own: xr.Dataset, labelled: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """Both in one dataset. Where a name of ours is also the user's, ours gets an underscore."""
    theirs = {name for array in labelled.values() for name in (*array.dims, *array.coords)}
    ours = {*own.variables, *own.dims, *labelled}
    new = {name: unused(str(name), theirs | ours) for name in ours & theirs}
    own = own.rename({old: name for old, name in new.items() if old not in labelled})
    return own.assign({new.get(name, name): array for name, array in labelled.items()})


def storable(own: xr.Dataset, labelled: Mapping[str, xr.DataArray]) -> xr.Dataset:
    """Our tables with the arrays that carry the user's labels.

    Periods become timestamps, zoned times UTC, and other labels text.
    """
    dataset = _join(own, labelled)
    for dim in list(dataset.dims):
        if dim not in dataset.indexes:
            continue
        index = dataset.indexes[dim]
        values, attrs = _coordinate(index)

        dropped = [name for name in dataset.indexes if dataset[name].dims == (dim,)]
        dataset = dataset.drop_vars(dropped).assign_coords({dim: (dim, values, attrs)})
    for name in list(dataset.coords):
        if (allowed := re.sub(r"[/\s]+", "_", str(name))) != name:
            dataset = dataset.rename({name: unused(allowed, {*dataset.variables, *dataset.dims})})
    attrs = {key: _attribute(value) for key, value in dataset.attrs.items() if value is not None}
    dataset.attrs = attrs | {"sm_vrtrends_version": __version__, "format_version": FORMAT_VERSION}
    return dataset
