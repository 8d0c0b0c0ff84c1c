"""Any supported object as a panel, with time down the rows."""

from collections.abc import Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import listing
from ..._options import option
from ...core import blocks
from ...io.cells import role
from .calendar import is_dates
from .dataframes import as_dates, from_frame, own_notes
from .grid import trapezoid_weights
from .labels import Labels, unused
from .panel import Panel
from .validity import mask_coordinates, mask_values


def _from_array(data: Any, name: str, table: str) -> Panel:
    if isinstance(data, list | tuple) and any(isinstance(item, pd.Series) for item in data):
        join = f"pandas.concat({table}, axis=1)"
        raise ValueError(f"A list of Series could be rows or columns. Join them first: {join}.")
    if np.ma.isMA(data):
        data = np.ma.filled(data.astype(float), np.nan) if np.ma.is_masked(data) else data.data
    try:
        values = data if blocks.is_dask(data) else np.asarray(data)
    except ValueError:
        raise ValueError(
            f"The rows of {name} differ in length. To pad the short ones with NaN and drop them, "
            f"pass pandas.DataFrame(map(pandas.Series, {table})) with {option('missing', 'auto')}."
        ) from None
    if values.ndim not in (1, 2):
        got = f"a {type(data).__name__}. To read a file, use sm_vrtrends.io.read_table({table})"
        if values.ndim:
            field = f"xarray.DataArray({table}) with {option('time_dim', 'dim_0')}"
            got = f"{values.ndim} dimensions. For a field, pass {field}"
        raise ValueError(
            f"{name} must be a table with one row per date and one column per series; got {got}."
        )
    if values.dtype.kind in "OUSTV" and not blocks.is_dask(values):
        frame = pd.DataFrame(values if values.dtype.names else values.tolist())
        return from_frame(frame, table=f"pandas.DataFrame({table})")
    values = values[:, None] if values.ndim == 1 else values
    return Panel(values, Labels(values.shape[1:]))


def _time_dim(data: Any, time_dim: Any) -> Any:
    dims = list(data.dims)
    if time_dim in dims:
        return time_dim
    dated = [dim for dim in dims if dim in data.indexes and is_dates(data.indexes[dim])]
    named = [dim for dim in dims if dim == "t" or role(str(dim)) in ("date", "year", "period")]
    both = [dim for dim in dated if dim in named]
    likely = next((found for found in (dated, both, named, dims) if len(found) == 1), dims)
    if time_dim is None and len(likely) == 1:
        return likely[0]
    problem = f"{option('time_dim')} must be one of the dimensions {dims}; got {time_dim!r}."
    if time_dim is None:
        problem = f"Cannot tell which of the dimensions {dims} is time."
    choices = " or ".join(option("time_dim", dim) for dim in likely)
    raise ValueError(f"{problem} Name it with {choices}.")


def _from_dataset(data: Any, time_dim: Any, table: str) -> Any:
    """A Dataset's variables along a new dimension."""
    bounds = {coord.attrs.get("bounds") for coord in data.coords.values()}
    data = data.drop_vars(bounds & set(data.data_vars))
    variables = list(data.data_vars.values())
    if not variables:
        raise ValueError("The Dataset has no data variables.")
    numeric = [variable for variable in variables if variable.dtype.kind in "fiub"]
    widest = max((set(variable.dims) for variable in numeric), key=len, default=set())
    alike = [variable.name for variable in numeric if set(variable.dims) == widest]
    if len(alike) < len(variables):
        shapes = [f"{v.name!r} {v.dims} of {v.dtype}" for v in variables]
        raise ValueError(
            "A Dataset's variables must be numeric and share their dimensions; got "
            f"{listing(shapes)}." + (f" Select some: {table}[{alike}]." if alike else "")
        )
    if len(variables) == 1 and variables[0].ndim > 1:
        return variables[0]
    taken = {*data.dims, *data.coords}
    name = unused("variable" if "series" in taken else "series", taken)
    return data.to_dataarray(name).transpose(_time_dim(variables[0], time_dim), name, ...)


def _from_xarray(data: Any, time_dim: Any, table: str) -> Panel:
    notes = own_notes(data)
    data = mask_values(mask_coordinates(data, notes), notes)
    if hasattr(data, "data_vars"):
        time_dim = _time_dim(data, time_dim)
        data = _from_dataset(data, time_dim, table)
    time_dim = _time_dim(data, time_dim)
    if data.ndim == 1:
        name = unused("series", {*data.dims, *data.coords})
        data = data.expand_dims({name: [0 if data.name is None else data.name]})
    data = data.transpose(time_dim, ...)
    dims = tuple(data.dims[1:])
    indexes = {dim: data.indexes[dim] for dim in dims if dim in data.indexes}
    time = data.indexes.get(time_dim)
    if time is not None and (dates := as_dates(time, notes)) is not None:
        time = dates
    labels = Labels(
        data.shape[1:],
        dims,
        indexes,
        {
            name: (coord.dims, coord.values)
            for name, coord in data.coords.items()
            if coord.dims and time_dim not in coord.dims and name not in data.indexes
        },
        time,
        time_dim,
        dated=time is not None and (is_dates(time) or time.dtype.kind in "fiu"),
        is_field=len(dims) > 1 or any(isinstance(i, pd.MultiIndex) for i in indexes.values()),
    )
    values = data.data if blocks.is_dask(data.data) else data.values
    return Panel(values.reshape(len(values), labels.n_given), labels, notes)


def _from_fdatagrid(data: Any) -> Panel:
    """scikit-fda's ``FDataGrid``: its samples are the dates."""
    points = [np.asarray(axis, dtype=float) for axis in data.grid_points]
    values = np.asarray(data.data_matrix)
    if len(points) == 1 and values.shape[-1] == 1:
        labels = Labels(values.shape[1:2], indexes={"series": pd.Index(points[0])})
        return Panel(values[..., 0], labels, grid=points[0])
    indexes = {f"axis_{i}": pd.Index(axis) for i, axis in enumerate(points)}
    weights = [trapezoid_weights(axis) for axis in points]
    if values.shape[-1] > 1:
        indexes["component"] = pd.RangeIndex(values.shape[-1])
        weights.append(np.ones(values.shape[-1]))
    labels = Labels(tuple(map(len, weights)), tuple(indexes), indexes, is_field=True)
    measure = reduce(np.multiply.outer, weights).ravel()
    return Panel(values.reshape(len(values), -1), labels, measure=measure)


def is_irregular(data: Any) -> bool:
    """Whether ``data`` are scikit-fda's ``FDataIrregular``."""
    return hasattr(data, "start_indices") and hasattr(data, "points") and as_frame(data) is None


def _from_polars(column: Any) -> Any:
    """A column's values. NumPy's dates are in UTC, so they get their time zone back."""
    values, zone = column.to_numpy(), getattr(column.dtype, "time_zone", None)
    return values if zone is None else pd.DatetimeIndex(values, tz="UTC").tz_convert(zone)


def as_frame(data: Any) -> pd.DataFrame | None:
    """``data`` as a pandas table, if it is a table with named columns."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, pd.Series | Mapping):
        return pd.DataFrame(data)
    if hasattr(data, "get_columns"):  # polars, whose to_pandas would need pyarrow
        return pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()})
    is_arrow = hasattr(data, "column_names") and hasattr(data, "to_pandas")
    return data.to_pandas() if is_arrow else None


def to_panel(
    data: Any, time_dim: Any = None, *, numbers_tell_time: bool = True, name: str = "endog"
) -> Panel:
    """The numbers and labels of ``data``, in the order given.

    A table's numeric columns, such as a year, can be its dates if ``numbers_tell_time``.
    ``name`` is the argument that gave ``data``.
    """
    table = "data" if name == "endog" else name  # what advice calls the user's object
    if hasattr(data, "dims") and hasattr(data, "coords"):
        panel = _from_xarray(data, time_dim, table)
    elif time_dim is not None:
        raise ValueError(
            f"{option('time_dim')} applies only to xarray objects. With time in rows, pass "
            f"{option('time_dim', None)}."
        )
    elif isinstance(data, np.ndarray):
        panel = _from_array(data, name, table)
    elif (frame := as_frame(data)) is not None:
        made = (
            f"{table}.to_pandas()" if hasattr(data, "to_pandas") else f"pandas.DataFrame({table})"
        )
        panel = from_frame(frame, numbers_tell_time, table if frame is data else made)
    elif is_irregular(data):
        raise ValueError(
            "These curves are not seen at the same points on every date. Put them on one grid "
            f"first: pass sm_vrtrends.to_grid({table})."
        )
    elif hasattr(data, "data_matrix") and hasattr(data, "grid_points"):
        panel = _from_fdatagrid(data)
    elif hasattr(data, "coefficients") and hasattr(data, "basis"):  # scikit-fda's FDataBasis
        values, gram = np.asarray(data.coefficients), np.asarray(data.basis.gram_matrix())
        panel = Panel(values, Labels(values.shape[1:]), gram=gram)
    else:
        panel = _from_array(data, name, table)
    if 0 in panel.values.shape:
        nobs, width = panel.values.shape
        raise ValueError(f"{name} is empty: it has {nobs:,} observations of {width:,} series.")
    if panel.values.dtype.kind not in "fiub":
        raise ValueError(f"{name} must hold real numbers; got the type {panel.values.dtype}.")
    labels = panel.labels.described_by(data)
    return replace(
        panel, labels=labels, from_array=labels.time is None, n_given_rows=len(panel.values)
    )
