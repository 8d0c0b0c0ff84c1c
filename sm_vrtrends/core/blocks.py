"""Passes over a matrix in blocks, whether it is in memory, memory-mapped or on Dask."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from operator import add
from typing import Any

import numpy as np

from .._pickles import stored
from .._typing import Array, Indices, Matrix
from .threads import ordered_map

#: Matrices of at most this many numbers are copied and handled whole.
SMALL = 2_000_000
_BLOCK = 1_000_000  # numbers in a block of a NumPy array
_LARGEST_PANEL = 16_000_000  # numbers in a Dask block that spans the short side
_BLOCKS_PER_THREAD = 8  # each thread holds a few copies of one, which must stay a small share

#: ``func(block, span)``: ``span`` gives the block's own rows or columns, after any halo.
BlockFunction = Callable[[Array, slice], Any]


@stored
@dataclass(frozen=True)
class ColumnSubset:
    """Some columns of a large array, selected one block at a time."""

    values: Matrix
    columns: Indices

    @property
    def shape(self) -> tuple[int, int]:
        """The numbers of rows and selected columns."""
        return len(self.values), len(self.columns)

    def __getitem__(self, key: tuple[slice | Indices, slice | Indices]) -> Array:
        rows, columns = key
        if isinstance(rows, slice):
            return self.values[rows, self.columns[columns]]
        return self.values[np.ix_(rows, self.columns[columns])]


def is_dask(values: Any) -> bool:
    """Whether ``values`` is a Dask collection, without importing Dask."""
    return hasattr(values, "__dask_graph__") and hasattr(values, "numblocks")


def is_small(values: Matrix) -> bool:
    """Whether ``values`` is handled whole."""
    return not is_dask(values) and values.shape[0] * values.shape[1] <= SMALL


def take_columns(values: Matrix, columns: Indices) -> Matrix:
    """Select columns without copying a large array."""
    if isinstance(values, ColumnSubset):
        return ColumnSubset(values.values, values.columns[columns])
    if is_dask(values) or is_small(values):
        return values[:, columns]
    return ColumnSubset(values, columns)


def take_rows(values: Matrix, rows: Indices) -> Matrix:
    """Select rows; a run of rows, forwards or backwards, is a view."""
    if isinstance(values, ColumnSubset):
        return ColumnSubset(take_rows(values.values, rows), values.columns)
    for step in (1, -1):
        if len(rows) and (np.diff(rows) == step).all():
            return values[rows.min() : rows.max() + 1][::step]
    return values[rows]


def load(values: Matrix) -> Array:
    """The whole matrix, in memory."""
    return np.asarray(values[:, :], dtype=float)


def load_together(*parts: Matrix) -> list[Array]:
    """Several parts of one matrix, for which Dask reads each chunk only once."""
    if is_dask(parts[0]):
        import dask

        parts = dask.compute(*parts)
    return [load(part) for part in parts]


def _has_cluster() -> bool:
    if "distributed" not in sys.modules:
        return False
    try:
        sys.modules["distributed"].get_client()
    except ValueError:
        return False
    return True


def aligned(values: Matrix, axis: int) -> Matrix:
    """The same matrix, stored so that blocks along ``axis`` can be read one at a time.

    A Dask array chunked across ``axis`` has to be transposed in storage, so it is written
    once to a temporary file. Dask's own rechunking needs far more memory: all of the array
    on the local scheduler, and more than workers of 1 GB have on a cluster.
    """
    if not is_dask(values):
        return values
    across = 1 - axis
    panel = max(values.chunks[axis]) * values.shape[across]
    if values.numblocks[across] == 1 or (values.numblocks[axis] > 1 and panel <= _LARGEST_PANEL):
        return values.rechunk({across: -1})
    with tempfile.TemporaryFile() as file:
        spill = np.memmap(file, dtype=values.dtype, mode="w+", shape=values.shape)
    if _has_cluster():
        _fetch(values, spill)
    else:
        values.store(spill, lock=False, scheduler="threads")
    return spill


def _fetch(values: Matrix, target: Array) -> None:
    """Copy from workers that cannot see ``target``, a few chunks at a time."""
    import dask
    from dask.array.core import slices_from_chunks

    chunks, places = values.to_delayed().ravel(), slices_from_chunks(values.chunks)
    count = max(2, _LARGEST_PANEL // (values.chunksize[0] * values.chunksize[1]))
    for start in range(0, len(chunks), count):
        parts = dask.compute(*chunks[start : start + count])
        for place, part in zip(places[start:], parts, strict=False):
            target[place] = part


def _spans(values: Matrix, axis: int, halo: int) -> Iterator[slice]:
    length, width = values.shape[axis], values.shape[1 - axis]
    if is_small(values):
        step = length
    elif width > length:
        step = max(_BLOCK // width, 1, halo)
    else:
        # A block much shorter than its width would spend its time adding up Gram matrices.
        step = max(_BLOCK // width, min(2 * width, 2048), 4 * halo)
    for start in range(0, length, step):
        yield slice(start, min(start + step, length))


def _apply(func: BlockFunction, span: slice, *parts: Any) -> Any:
    block = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return func(np.asarray(block, dtype=float), span)


def _tail(block: Array, rows: int) -> Array:
    return block[-rows:].copy()


def _tasks(values: Matrix, axis: int, func: BlockFunction, halo: int) -> list[Any]:
    import dask

    shared = dask.delayed(func, traverse=False)
    blocks = values.to_delayed().ravel()
    edges = np.append(0, np.cumsum(values.chunks[axis])).tolist()
    tasks = []
    for i, block in enumerate(blocks):
        start = max(edges[i] - halo, 0)
        earlier = [
            dask.delayed(_tail)(blocks[j], edges[j + 1] - start)
            for j in range(i)
            if edges[j + 1] > start
        ]
        tasks.append(dask.delayed(_apply)(shared, slice(edges[i], edges[i + 1]), *earlier, block))
    return tasks


def _most_threads(values: Matrix, axis: int, spans: list[slice]) -> int:
    # Wider blocks are nearly all products, which BLAS shares out with no further memory.
    if axis == 1 or spans[0].stop * values.shape[1] > 2 * _BLOCK:
        return 1
    return len(spans) // _BLOCKS_PER_THREAD


@contextmanager
def _results(
    values: Matrix, axis: int, func: BlockFunction, halo: int, parallel: bool
) -> Iterator[Iterator[Any]]:
    def work(span: slice) -> Any:
        rows = slice(max(span.start - halo, 0), span.stop)
        return _apply(func, span, values[rows, :] if axis == 0 else values[:, span])

    spans = list(_spans(values, axis, halo))
    with ordered_map(_most_threads(values, axis, spans) if parallel else 1) as each:
        yield each(work, spans)


def block_sum(
    values: Matrix, axis: int, func: BlockFunction, halo: int = 0, *, parallel: bool = False
) -> Any:
    """Add up ``func`` over blocks along ``axis``; blocks of rows begin ``halo`` rows early.

    With ``parallel``, several threads may call ``func`` at once, so it must write to nothing
    that they share. The blocks and the order of the sum are the same either way.
    """
    if is_dask(values):
        import dask

        tasks = _tasks(values, axis, func, halo)
        while len(tasks) > 1:
            pairs = [dask.delayed(add)(a, b) for a, b in zip(tasks[::2], tasks[1::2], strict=False)]
            tasks = pairs + tasks[2 * len(pairs) :]
        return tasks[0].compute()
    with _results(values, axis, func, halo, parallel) as results:
        total = next(results)
        for result in results:
            total += result
    return total


def block_stack(values: Matrix, axis: int, func: BlockFunction, *, parallel: bool = False) -> Array:
    """Concatenate ``func`` over blocks along ``axis``; it returns one row per row or column."""
    if is_dask(values):
        import dask

        return np.concatenate(dask.compute(*_tasks(values, axis, func, 0)))
    with _results(values, axis, func, 0, parallel) as results:
        return np.concatenate(list(results))


def long_axis(values: Matrix) -> int:
    """The axis along which to cut: 0 for tall matrices, 1 for wide ones."""
    return int(values.shape[1] > values.shape[0])


def product(values: Matrix, matrix: Array) -> Matrix:
    """``values @ matrix``, lazy for a Dask array, and with no copy of any other."""
    if is_dask(values):
        import dask.array as da

        return da.tensordot(values, da.from_array(matrix, (values.chunks[1], -1)), axes=1)
    if long_axis(values) == 0:
        return block_stack(values, 0, lambda block, _: block @ matrix)
    return block_sum(values, 1, lambda block, span: block @ matrix[span])


def transposed_product(values: Matrix, matrix: Array) -> Array:
    """``values' @ matrix``, in one pass whatever the chunks."""
    if is_dask(values):
        return product(values.T, matrix).compute()
    if long_axis(values) == 1:
        return block_stack(values, 1, lambda block, _: block.T @ matrix)
    return block_sum(values, 0, lambda block, span: block.T @ matrix[span])
