"""Labelled arrays with one more dimension, such as the two bounds of intervals."""

from collections.abc import Callable, Sequence
from math import prod
from typing import TYPE_CHECKING

import numpy as np

from ..._typing import Array
from ...data.intake.labels import Labels, unused

if TYPE_CHECKING:
    import xarray as xr

BOUNDS = ("lower", "upper")


def with_keys(
    array: "xr.DataArray", dim: str, keys: Sequence[str], labels: Labels
) -> "xr.DataArray":
    """``array`` repeated, without a copy, along a new last dimension."""
    dim = unused(dim, {labels.time_dim, *labels.dims, *labels.coords, *array.coords})
    return array.expand_dims({dim: np.array(keys, dtype=str)}, axis=-1)


def stacked(
    label: "Callable[[Array], xr.DataArray]",
    values: Array,
    dim: str,
    keys: Sequence[str],
    labels: Labels,
) -> "xr.DataArray":
    """``values``, whose last axis runs over ``keys``; ``label`` labels one slice along it.

    The result may share its memory with ``values``.
    """
    template = label(np.broadcast_to(0.0, values.shape[:-1]))
    if template.size != prod(values.shape[:-1]):  # a field, whose cells set aside come back as NaN
        numbers: Array = np.empty((*template.shape, len(keys)))
        for place in range(len(keys)):
            numbers[..., place] = label(values[..., place]).values
    else:
        numbers = values.reshape(*template.shape, len(keys))
    return with_keys(template, dim, keys, labels).copy(deep=False, data=numbers)
