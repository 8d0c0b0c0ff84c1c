"""A subspace, from any of the forms in which users have it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ..intake.grid import grid_option
from ..intake.labels import Labels
from ..intake.matching import all_column_values, in_use, locate
from ..intake.validity import mask_values
from .basis import orthonormalise
from .space import Space

_NAME = "subspace"


def _is_name(item: Any, labels: Labels) -> bool:
    """Strings are names, and so are tuples that label a column. Numbers are coefficients."""
    if isinstance(item, tuple) and isinstance(labels.given_columns, pd.MultiIndex):
        return len(item) == labels.given_columns.nlevels and item in labels.given_columns
    return isinstance(item, str)


def _is_vector(item: Any, labels: Labels) -> bool:
    """Whether a list's item is a whole vector, not a coefficient or a row of a matrix."""
    return (
        _is_name(item, labels)
        or callable(item)
        or isinstance(item, Mapping | pd.Series | pd.DataFrame)
        or hasattr(item, "dims")
    )


def _evaluate(function: Any, labels: Labels, space: Space) -> Array:
    if space.grid is None:
        raise ValueError(
            "subspace can hold functions only if the data are curves: "
            "pass the columns' positions as a grid; if they are evenly spaced, "
            f"{grid_option(range(1, labels.n_given + 1))}."
        )
    try:
        values = np.asarray(function(space.grid.copy()), dtype=float)
    except TypeError:  # it takes one number at a time, as math.exp does
        values = np.array([function(point) for point in space.grid], dtype=float)
    values = np.full(len(space.grid), values) if values.ndim == 0 else values
    return all_column_values(values, labels, _NAME)


def _vectors(subspace: Any, labels: Labels, space: Space) -> Array:
    if _is_name(subspace, labels):
        subspace = {subspace: 1.0}
    elif callable(subspace):
        return _evaluate(subspace, labels, space)
    elif isinstance(subspace, pd.Index | np.ndarray) and subspace.dtype.kind in "OUT":
        subspace = subspace.tolist()
    if isinstance(subspace, list | tuple):
        if not subspace:
            return np.empty((labels.n_given, 0))
        arrays = all(isinstance(item, np.ndarray) for item in subspace)
        if arrays or any(_is_vector(item, labels) for item in subspace):
            return np.hstack([_vectors(item, labels, space) for item in subspace])
    if isinstance(subspace, Mapping) and any(map(callable, subspace.values())):
        return _vectors(list(subspace.values()), labels, space)
    if space.grid is None or isinstance(subspace, Mapping):
        return all_column_values(subspace, labels, _NAME, fill=0.0)
    # A curve that is labelled but leaves out grid points is a mistake, not a curve with zeros.
    return all_column_values(_on_grid(subspace, labels, space.grid), labels, _NAME)


def _on_grid(subspace: Any, labels: Labels, grid: Array) -> Any:
    """Relabel vectors that are labelled by grid position with the data's column labels."""
    if hasattr(subspace, "dims") and subspace.ndim in (1, 2):
        along = [d for d in subspace.dims if d in subspace.indexes]
        numeric = [d for d in along if subspace.sizes[d] == len(grid)] or along
        if not numeric:
            return subspace
        subspace = mask_values(subspace, []).transpose(numeric[0], ...).to_pandas()
    if not isinstance(subspace, pd.Series | pd.DataFrame):
        return subspace
    index, numbers = subspace.index, pd.RangeIndex(labels.n_given)
    # Results are labelled by the grid, so that reading comes first where both fit.
    if index.dtype.kind not in "fiu" or index.isin(labels.given_columns).all():
        return subspace
    used = numbers if labels.kept is None else numbers[labels.kept]
    if labels.numbered and index.dtype.kind in "iu" and set(used) <= set(index) <= set(numbers):
        return subspace.set_axis(labels.given_columns[index], axis=0)  # the user's own labels
    return subspace.set_axis(labels.columns[locate(subspace.index, pd.Index(grid), _NAME)], axis=0)


def read_subspace(subspace: Any, labels: Labels, space: Space, *, combination: bool) -> Array:
    """Orthonormal coordinates of the subspace's spanning vectors."""
    vectors = _vectors(subspace, labels, space)
    if not vectors.shape[1]:
        raise ValueError("subspace is empty; give at least one spanning vector.")
    used = in_use(vectors, labels, _NAME)
    if labels.kept is not None and not labels.is_field and space.grid is None:
        lost = np.setdiff1d(np.flatnonzero(np.nan_to_num(vectors).any(axis=1)), labels.kept)
        if len(lost):
            raise ValueError(
                f"subspace involves the column {labels.given_columns[lost[0]]!r}, which was "
                "dropped. Leave it out, or keep it with another missing option."
            )
    coordinates = space.coordinates(used, combination=combination)
    if space.basis is not None:
        whole = np.linalg.norm(space.unprojected.coordinates(used, combination=combination), axis=0)
        coordinates = coordinates * (np.linalg.norm(coordinates, axis=0) > 1e-10 * whole)
    where = "" if space.basis is None else ", projected on the basis,"
    return orthonormalise(coordinates, f"spanning vectors of subspace{where}")
