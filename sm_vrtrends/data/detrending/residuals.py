"""The data less their deterministic terms, made one block at a time."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._typing import Array, Matrix
from ...core import blocks

_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Recipe:
    """What turns a block of raw values into residuals. It travels to Dask's workers."""

    regressors: Array  # T x n, orthonormal
    origin: Array | None  # a row to subtract first, if the regressors span the constant
    factor: Array | None = None  # multiplies each column
    removed: tuple[Array, Array] | None = None  # the scores on orthonormal vectors, and those
    coefficients: Array | None = None  # on the regressors; a block of rows cannot tell them
    broken: tuple[int, ...] = ()  # as in `Terms`

    def centred(self, block: Array, columns: slice) -> Array:
        """A copy less the origin: constants become exact zeros, and levels cost no digits."""
        return block.copy(order="K") if self.origin is None else block - self.origin[columns]

    def __call__(self, block: Array, rows: slice, columns: slice) -> Array:
        """The residuals of ``block``, which holds these rows and columns."""
        block = self.centred(block, columns)
        regressors = self.regressors[rows]
        if regressors.shape[1]:
            fit = regressors.T @ block if self.coefficients is None else self.coefficients
            # A mean needs no matrix of fitted values.
            only_mean = regressors.shape[1] == 1 and self.origin is not None
            if only_mean:
                block -= regressors[0, 0] * fit
            else:
                block -= np.matmul(regressors, fit, out=np.empty_like(block))
        if self.factor is not None:
            block *= self.factor[columns]
        if self.removed is not None:
            block -= self.removed[0][rows] @ self.removed[1][columns].T
        return block


class Residuals:
    """A matrix of residuals that is never held whole, unless it is small.

    This is the ``Source`` that :func:`sm_vrtrends.core.decomposition.decompose` reads.
    """

    def __init__(self, values: Matrix, recipe: Recipe, floor: Array) -> None:
        self._values, self._recipe, self.floor = values, recipe, floor
        self.shape: tuple[int, int] = values.shape
        self.max_rank = self.shape[0] - recipe.regressors.shape[1]
        self._axis = blocks.long_axis(values)
        self.dense = recipe(blocks.load(values), _ALL, _ALL) if blocks.is_small(values) else None

    @cached_property
    def _aligned(self) -> Matrix:
        return blocks.aligned(self._values, self._axis)

    @cached_property
    def _row_recipe(self) -> Recipe:
        recipe = self._recipe
        if recipe.coefficients is not None or not recipe.regressors.shape[1]:
            return recipe
        fit = blocks.block_sum(
            self._aligned,
            0,
            lambda x, span: recipe.regressors[span].T @ recipe.centred(x, _ALL),
            parallel=True,
        )
        return replace(recipe, coefficients=fit)

    def whole(self) -> Array:
        """All the residuals in memory, however large."""
        if self.dense is not None:
            return self.dense
        return self._recipe(blocks.load(self._values), _ALL, _ALL)

    def over_rows(self, func: Callable[[Array, int], Any], halo: int = 0) -> Any:
        """Sum ``func(block, skip)``; a block starts with ``skip <= halo`` earlier rows."""
        if self.dense is not None:
            return func(self.dense, 0)
        recipe = self._row_recipe

        def apply(block: Array, span: slice) -> Any:
            first = span.stop - len(block)
            return func(recipe(block, slice(first, span.stop), _ALL), span.start - first)

        return blocks.block_sum(self._aligned, 0, apply, halo, parallel=True)

    def over_columns(self, func: Callable[[Array, Array], Any]) -> Any:
        """Sum ``func(block, its floor)`` over blocks of columns."""
        if self.dense is not None:
            return func(self.dense, self.floor)
        recipe, floor = self._recipe, self.floor
        return blocks.block_sum(
            self._aligned, 1, lambda x, span: func(recipe(x, _ALL, span), floor[span])
        )

    def times(self, matrix: Array) -> Array:
        """``Z @ matrix``."""
        if self.dense is not None:
            return (matrix.T @ self.dense.T).T  # column-major, like the data
        if self._axis == 1:
            columns = self._recipe
            return blocks.block_sum(
                self._aligned, 1, lambda x, span: columns(x, _ALL, span) @ matrix[span]
            )
        rows = self._row_recipe
        return blocks.block_stack(
            self._aligned, 0, lambda x, span: rows(x, span, _ALL) @ matrix, parallel=True
        )

    def transposed_times(self, matrix: Array) -> Array:
        """``Z' @ matrix``."""
        if self.dense is not None:
            return self.dense.T @ matrix
        # Detrending the other factor instead lets the data be read in whatever chunks they have.
        recipe = self._recipe
        matrix = matrix - recipe.regressors @ (recipe.regressors.T @ matrix)
        result = blocks.transposed_product(self._values, matrix)
        if recipe.factor is not None:
            result *= recipe.factor[:, None]
        if recipe.removed is not None:
            result -= recipe.removed[1] @ (recipe.removed[0].T @ matrix)
        result[abs(result) <= self.floor[:, None] * np.linalg.norm(matrix, axis=0)] = 0.0
        return result

    def difference_scale(self) -> Array:
        """The standard deviation of each column's known differences; 0 if it is rounding error."""
        count = self.shape[0] - 1
        if self._axis == 1 and self.dense is None:
            recipe = self._recipe
            scale = blocks.block_stack(
                self._aligned, 1, lambda x, span: np.diff(recipe(x, _ALL, span), axis=0).std(0)
            )
        else:
            # A constant drift is taken out first, or it would cancel the variance's digits.
            total = self.over_rows(lambda x, _: x[-1] - x[0], 1) / count
            squares = self.over_rows(lambda x, _: ((np.diff(x, axis=0) - total) ** 2).sum(0), 1)
            scale = np.sqrt(squares / count)
        if 0 < len(rows := np.array(self._recipe.broken)) < count - 1:
            contrasts, each = np.zeros((count + 1, len(rows))), np.arange(len(rows))
            contrasts[rows + 1, each], contrasts[rows, each] = 1.0, -1.0
            contrasts[[0, -1]] += np.array([[1.0], [-1.0]]) / count  # less the mean difference
            jumps, left = self.transposed_times(contrasts), count - len(rows)
            squares = count * scale**2 - (jumps**2).sum(axis=1) - jumps.sum(axis=1) ** 2 / left
            scale, count = np.sqrt(squares.clip(0) / left), left
        return np.where(
            scale * np.sqrt(count) > self.floor, scale * np.sqrt(count / (count - 1)), 0
        )

    def onto(self, vectors: Array) -> "Residuals":
        """The scores on orthonormal ``vectors``."""
        recipe = Recipe(self._recipe.regressors, None)
        return Residuals(self.times(vectors), recipe, self.floor @ abs(vectors))

    def without(self, vectors: Array) -> "Residuals":
        """What is left after projecting on orthonormal ``vectors``."""
        recipe = self._recipe if self.dense is not None or self._axis else self._row_recipe
        recipe = replace(recipe, removed=(self.times(vectors), vectors))
        floor = self.floor + abs(vectors) @ (self.floor @ abs(vectors))
        # The vectors were rounded when they were made orthonormal, and may be ill-conditioned.
        return Residuals(self._aligned, recipe, 100 * floor)
