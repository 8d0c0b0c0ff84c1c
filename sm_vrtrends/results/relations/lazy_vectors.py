"""Series-by-vector tables that are built from their estimated rows when they are read."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from ..._typing import Array, Indices
from ...data.intake.labels import Labels
from ...inference.relations.record import Relations
from ..common.stacking import BOUNDS, with_keys


@dataclass(eq=False)
class _Vectors(BackendArray):
    """Axes: those of ``rows``, then the vector, then any further ones of ``table``."""

    table: Array  # the distinct rows
    rows: Indices  # for each series, its row of the table
    vectors: Indices  # for each series, the vector that is normalised on it, or -1
    own: float  # the entry of a series in that vector

    def __post_init__(self) -> None:
        self.shape, self.dtype = self.rows.shape + self.table.shape[1:], self.table.dtype

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._build)

    def _build(self, key: tuple[Any, ...]) -> Array:
        series, rest = key[: self.rows.ndim], key[self.rows.ndim :]
        values = np.asarray(self.table[(slice(None), *rest)].take(self.rows[series], axis=0))
        wanted = np.arange(self.table.shape[1])[rest[0]]
        values[np.equal.outer(self.vectors[series], wanted)] = self.own
        return values


def lazy_vectors(
    record: Relations, free: Array, name: str, own: float, others: float = 0.0
) -> xr.DataArray:
    """Series x relation, from ``free``, which is relation x regressor (x bound).

    ``own`` is the entry of a relation's own series, and ``others`` that of the other relations'.
    """
    labels: Labels = record.sample.labels
    rank, width = free.shape[:2]
    fixed = [np.full((1, rank, *free.shape[2:]), value) for value in (others, np.nan)]
    places = np.full((record.sample.neqs, 2), [width, -1.0])
    places[record.carriers, 0], places[record.named, 1] = np.arange(width), np.arange(rank)
    laid_out = labels.over_columns(places, "vector", name)  # NaN where a cell was set aside
    rows, vectors = np.moveaxis(laid_out.values, -1, 0)
    source = _Vectors(
        np.concatenate([free.swapaxes(0, 1), *fixed]),
        np.nan_to_num(rows, nan=width + 1).astype(np.intp),
        np.nan_to_num(vectors, nan=-1).astype(np.intp),
        own,
    )
    last = laid_out.dims[-1]
    template = laid_out.isel({last: 0}, drop=True)
    template = template.expand_dims({last: np.arange(1, rank + 1)}, axis=-1)
    if free.ndim == 3:
        template = with_keys(template, "bound", BOUNDS, labels)
    # Wrapped as open_dataset wraps a file's variables: kept once read, and open to assignment.
    lazy: Any = indexing.LazilyIndexedArray(source)
    lazy = indexing.CopyOnWriteArray(lazy)
    array = template.copy(deep=False, data=indexing.MemoryCachedArray(lazy))
    array.encoding = {"zlib": True, "complevel": 1}
    return array
