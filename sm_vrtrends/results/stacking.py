"""Labelled arrays with one more dimension, such as the two bounds of intervals."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._typing import Array
from ..data.intake.labels import Labels

if TYPE_CHECKING:
    import xarray as xr

BOUNDS = ("lower", "upper")


def stacked(
    label: "Callable[[Array], xr.DataArray]",
    values: Array,
    dim: str,
    keys: Sequence[str],
    labels: Labels,
) -> "xr.DataArray":
    """``values``, whose last axis runs over ``keys``; ``label`` labels one slice along it."""
    from .storage import unused

    parts = [label(part) for part in np.moveaxis(values, -1, 0)]
    template = parts[0] if parts else label(np.zeros(values.shape[:-1]))
    dim = unused(dim, {labels.time_dim, *labels.dims, *labels.coords, *template.coords})
    numbers = np.moveaxis(
        np.reshape([part.values for part in parts], (len(keys), *template.shape)), 0, -1
    )
    return template.expand_dims({dim: np.array(keys, dtype=str)}, axis=-1).copy(data=numbers)
