"""Values that a user gives for each column, matched to the data by label."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import hint, listing
from ..._typing import Array, Indices
from .labels import Labels, plain
from .names import as_labels
from .validity import mask_values


def _keys(wanted: Sequence[Any] | pd.Index, index: pd.Index, name: str) -> pd.Index:
    return pd.Index(as_labels(wanted, index, name), tupleize_cols=False)


def locate(wanted: Sequence[Any] | pd.Index, index: pd.Index, name: str) -> Indices:
    """The positions in ``index`` of the labels ``wanted``. A list may also hold their names."""
    if not index.is_unique:
        raise ValueError(
            f"{name} cannot be matched by label: the data have the label "
            f"{plain(index[index.duplicated()][0])!r} twice. Rename one of them."
        )
    keys = wanted if isinstance(wanted, pd.Index) else _keys(wanted, index, name)
    if not keys.is_unique:
        raise ValueError(f"{name} has the label {plain(keys[keys.duplicated()][0])!r} twice.")
    positions = index.to_flat_index().get_indexer(keys.to_flat_index())
    if (positions < 0).any() and index.dtype.kind == "f" and keys.dtype.kind in "fi":
        # The same grid, computed twice or stored in single precision, differs in the last digits.
        order = index.argsort()
        near = index[order].get_indexer(keys.astype(float), method="nearest")
        close = np.isclose(index[order][near], keys, rtol=2e-7, atol=1e-12 * abs(index).max())
        positions = np.where(close, order[near], positions)
    if (positions < 0).any():
        unknown = [plain(key) for key in keys[positions < 0]]
        raise ValueError(
            f"{name} has labels that the data do not have: {listing(list(map(repr, unknown)))}. "
            f"The data's are {listing([repr(plain(label)) for label in index], 8)}."
            + hint(unknown[0], index[:1000])
        )
    return positions


def _numbers(values: Any, name: str) -> Array:
    try:
        if isinstance(values, pd.Series | pd.DataFrame):
            values = values.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must hold numbers: {error}") from None


def _spread(values: Array, own: pd.Index, index: pd.Index, name: str, fill: float) -> Array:
    """Reorder the first axis of ``values`` from the labels ``own`` to ``index``."""
    if own.equals(index):
        return values
    if any(isinstance(label, str) for label in own):
        own = _keys(own, index, name)
    if np.isnan(fill):  # every column needs a value, and values for other columns do no harm
        rows = np.flatnonzero(own.to_flat_index().isin(index.to_flat_index()))
        if len(rows) and own.dtype.kind != "f":
            values, own = values[rows], own[rows]
    result = np.full((len(index), *values.shape[1:]), fill)
    result[locate(own, index, name)] = values
    return result


def _from_xarray(array: Any, labels: Labels, name: str, fill: float, broadcast: bool) -> Array:
    dims = labels.dims
    if len(dims) == 1 and dims[0] not in array.dims and array.ndim:
        # A pandas table has no name for its columns' dimension: find the one that fits.
        index = labels.index(dims[0])
        fitting = [
            d for d in array.dims if d in array.indexes and array.indexes[d].isin(index).any()
        ]
        array = array.rename({(fitting or array.dims)[0]: dims[0]})
    absent = [dim for dim in dims if dim not in array.dims]
    if absent and not broadcast:
        raise ValueError(f"{name} lacks the data's dimension {absent[0]!r}; it has {array.dims}.")
    array = array.expand_dims(absent).transpose(*dims, ...)
    values = _numbers(array.values, name)
    for axis, dim in enumerate(dims):
        if dim in array.indexes and dim not in absent:
            moved = np.moveaxis(values, axis, 0)
            values = np.moveaxis(
                _spread(moved, array.indexes[dim], labels.index(dim), name, fill), 0, axis
            )
        elif dim not in absent and values.shape[axis] != labels.shape[axis]:
            raise ValueError(
                f"{name} has {values.shape[axis]} values along {dim!r}, "
                f"but the data have {labels.shape[axis]}."
            )
    return np.broadcast_to(values, labels.shape + values.shape[len(dims) :])


def _from_array(values: Array, labels: Labels, name: str, broadcast: bool) -> Array:
    shape = labels.shape
    if values.shape[: len(shape)] == shape or values.shape[:1] == (labels.n_given,):
        return values
    if labels.kept is not None and values.shape[:1] == labels.kept.shape:
        result = np.zeros((labels.n_given, *values.shape[1:]))
        result[labels.kept] = values
        return result
    fits = all(size in (1, full) for size, full in zip(values.shape, shape, strict=False))
    if broadcast and values.ndim == len(shape) > 1 and fits:
        return np.broadcast_to(values, shape)
    raise ValueError(
        f"{name} needs one row for each of the data's {labels.n_given:,} columns; "
        f"got the shape {values.shape}."
    )


def all_column_values(
    values: Any, labels: Labels, name: str, fill: float = np.nan, broadcast: bool = False
) -> Array:
    """A matrix with a row for every column given; ``fill`` goes where a label has no value."""
    if isinstance(values, Mapping):
        values = pd.Series(list(values.values()), pd.Index(list(values), tupleize_cols=False))
    if hasattr(values, "dims") and hasattr(values, "indexes"):
        result = _from_xarray(mask_values(values, []), labels, name, fill, broadcast)
    elif isinstance(values, pd.Series | pd.DataFrame):
        result = _spread(_numbers(values, name), values.index, labels.given_columns, name, fill)
    else:
        result = _from_array(_numbers(values, name), labels, name, broadcast)
    return result.reshape(labels.n_given, -1)


def in_use(values: Array, labels: Labels, name: str) -> Array:
    """The rows of ``values`` that belong to the columns analysed. They must be finite."""
    values = values if labels.kept is None else values[labels.kept]
    bad = np.flatnonzero(~np.isfinite(values).all(axis=1))
    if len(bad):
        raise ValueError(f"{name} has no finite value for column {labels.column_names(bad)}.")
    return values


def column_values(
    values: Any, labels: Labels, name: str, *, matrix: bool = False, broadcast: bool = False
) -> Array:
    """One finite number, or with ``matrix`` one row, for each column analysed."""
    result = in_use(all_column_values(values, labels, name, broadcast=broadcast), labels, name)
    if matrix:
        return result.copy()
    if result.shape[1] != 1:
        raise ValueError(f"{name} needs one number for each column; got {result.shape[1]}.")
    return result[:, 0].copy()
