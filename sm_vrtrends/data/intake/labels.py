"""The user's labels: names in messages, and coordinates of results."""

from collections.abc import Collection, Hashable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import prod
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..._checks import listing
from ..._pickles import stored
from ..._typing import Indices, Matrix

if TYPE_CHECKING:
    import xarray as xr

_OWN_DIMS = ("trend", "vector")  # that results add to the user's


def format_date(label: Any) -> str:
    """A date without a time of day that says nothing."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def plain(label: Any) -> Any:
    """A label without NumPy's scalar types, whose ``repr`` is noisy."""
    if isinstance(label, tuple):
        return tuple(map(plain, label))
    return label.item() if isinstance(label, np.number | np.str_) else label


def unused(name: str, taken: Collection[Hashable]) -> str:
    """``name``, with as many underscores as set it apart."""
    return unused(f"{name}_", taken) if name in taken else name


def is_positions(index: pd.Index) -> bool:
    """Whether the labels are 0, 1, 2 and so on, as pandas gives them to data without any."""
    return index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))


def _described(data: Any) -> str:
    """A labelled object's name and units, by the attributes of netCDF's conventions."""
    name = data.attrs.get("long_name", data.name if hasattr(type(data), "name") else None)
    units = data.attrs.get("units")  # a table's may be a mapping by column
    units = units.replace("_", " ") if isinstance(units, str) else ""
    if name is None:
        return units
    return f"{name} ({units})" if units not in ("", "1") else str(name)


def _for_xarray(index: pd.Index, version: str) -> pd.Index:
    """The same labels, in a type that this version of xarray holds without a warning."""
    if isinstance(index, pd.DatetimeIndex) and tuple(map(int, version.split(".")[:2])) < (2025, 2):
        return index.as_unit("ns")
    return index.astype(object) if pd.api.types.is_string_dtype(index.dtype) else index


@stored
@dataclass(frozen=True, eq=False)
class Labels:
    """Labels of the rows and columns of the T x p matrix that is analysed.

    The columns are the cells of ``shape`` in C order, less those that were set aside.
    """

    shape: tuple[int, ...]
    dims: tuple[str, ...] = ("series",)
    indexes: dict[str, pd.Index] = field(default_factory=dict)  # of the dims that have labels
    coords: dict[str, tuple[tuple[str, ...], Any]] = field(default_factory=dict)  # any others
    time: pd.Index | None = None
    time_dim: str = "time"
    dated: bool = False  # whether `time` holds dates or years, not mere row labels
    kept: Indices | None = None
    is_field: bool = False  # results of a field keep its shape, with NaN where set aside
    numbered: bool = False  # the user's columns were 0, 1, 2..., and took their grid as labels
    quantity: str = ""  # what the values are, with any units
    captions: tuple[tuple[str, str], ...] = ()  # the same for the dims that say so

    def described_by(self, data: Any) -> "Labels":
        """These labels, with the name, ``long_name`` and ``units`` that ``data`` carry."""
        # On the instance, a DataFrame would answer with a column of that name.
        if not hasattr(type(data), "attrs"):
            return self
        coords = data.coords if hasattr(type(data), "coords") else {}
        if hasattr(type(data), "data_vars") and len(data.data_vars) == 1:
            (data,) = data.data_vars.values()
        captions = tuple((dim, _described(coords[dim])) for dim in self.dims if dim in coords)
        return replace(self, quantity=_described(data), captions=captions)

    @property
    def n_given(self) -> int:
        """The number of columns before any was set aside."""
        return prod(self.shape)

    def index(self, dim: str) -> pd.Index:
        """The labels along ``dim``; positions where it has none."""
        if dim in self.indexes:
            return self.indexes[dim]
        return pd.RangeIndex(self.shape[self.dims.index(dim)])

    @cached_property
    def given_columns(self) -> pd.Index:
        """The labels of all columns; for a field, tuples of coordinates."""
        if len(self.dims) == 1:
            return self.index(self.dims[0])
        return pd.MultiIndex.from_product([self.index(dim) for dim in self.dims], names=self.dims)

    @cached_property
    def columns(self) -> pd.Index:
        """The labels of the columns that are analysed."""
        return self.given_columns if self.kept is None else self.given_columns[self.kept]

    def column_name(self, column: int) -> str:
        """How a message names one column."""
        label = plain(self.columns[column])
        return repr(label) if len(self.dims) == 1 else self.cell_name(label)

    def cell_name(self, label: tuple[Any, ...]) -> str:
        """A field's cell, with the name of each dimension."""
        return "(" + ", ".join(f"{d}={v}" for d, v in zip(self.dims, label, strict=True)) + ")"

    def column_names(self, columns: Indices, most: int = 5) -> str:
        """How a message names some columns."""
        names = [self.column_name(int(column)) for column in columns[:most]]
        return listing(names + [""] * (len(columns) - len(names)), most)

    def row_name(self, row: int) -> str:
        """How a message names one row."""
        if self.time is None:
            return f"row {row}"
        return format_date(self.time[row]) if self.dated else f"row {plain(self.time[row])!r}"

    def over_time(self, values: Matrix, dim: str, name: str) -> "xr.DataArray":
        """Label a T x k matrix whose columns are numbered from 1."""
        return self._wrap(values, name, time=True, last=dim)

    def over_columns(self, values: Matrix, dim: str, name: str) -> "xr.DataArray":
        """Label a p x k matrix whose columns are numbered from 1."""
        return self._wrap(self._unstack(values, 0), name, columns=True, last=dim)

    def numbered_from_one(self, values: Matrix, dim: str, name: str) -> "xr.DataArray":
        """Label k numbers, one for each column of :meth:`over_time`."""
        return self._wrap(values, name, last=dim)

    def like_data(self, values: Matrix, name: str) -> "xr.DataArray":
        """Label a T x p matrix."""
        return self._wrap(self._unstack(values, 1), name, time=True, columns=True)

    def over_both(self, values: Matrix, dim: str, name: str) -> "xr.DataArray":
        """Label a T x p x k array whose last axis is numbered from 1."""
        return self._wrap(self._unstack(values, 1), name, time=True, columns=True, last=dim)

    def _level_names(self, index: pd.MultiIndex) -> list[Any]:
        """A level becomes a coordinate, which must not have the name of any dimension."""
        dims = (*_OWN_DIMS, self.time_dim, *self.dims)
        return [
            unused(f"{n}_level", (*dims, *index.names)) if n in dims else n for n in index.names
        ]

    def _unstack(self, values: Matrix, axis: int) -> Matrix:
        if not self.is_field:
            return values
        if self.kept is not None:
            used = np.zeros(self.n_given, dtype=bool)
            used[self.kept] = True
            # Indexing and `where`, unlike assignment, also work on a lazy array.
            nearest = np.maximum(used.cumsum() - 1, 0)
            spread = values[nearest] if axis == 0 else values[:, nearest]
            values = np.where(used.reshape(-1, *[1] * (values.ndim - axis - 1)), spread, np.nan)
        return values.reshape(values.shape[:axis] + self.shape + values.shape[axis + 1 :])

    def _wrap(
        self, values: Matrix, name: str, time: bool = False, columns: bool = False, last: str = ""
    ) -> "xr.DataArray":
        import xarray as xr

        if isinstance(values, np.ndarray):
            values = values.view()
            values.flags.writeable = False
        dims, indexes, coords = [], {}, {}
        if time:
            dims.append(self.time_dim)
            indexes[self.time_dim] = pd.RangeIndex(len(values)) if self.time is None else self.time
        if columns:
            dims += self.dims
            subset = slice(None) if self.is_field or self.kept is None else self.kept
            indexes |= {dim: self.index(dim)[subset] for dim in self.dims}
            coords = {key: (over, data[subset]) for key, (over, data) in self.coords.items()}
        if last:
            last = unused(last, (self.time_dim, *self.dims, *self.coords))
            dims.append(last)
            indexes[last] = pd.RangeIndex(1, values.shape[-1] + 1)
        array = xr.DataArray(values, dims=dims, coords=coords, name=name)
        for dim, index in indexes.items():
            if isinstance(index, pd.MultiIndex):
                index = index.set_names(self._level_names(index))
                array = array.assign_coords(xr.Coordinates.from_pandas_multiindex(index, dim))
            else:
                array = array.assign_coords({dim: _for_xarray(index, xr.__version__).rename(dim)})
        return array
