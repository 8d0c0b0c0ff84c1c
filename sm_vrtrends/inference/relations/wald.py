"""Wald tests of linear restrictions on the cointegrating vectors, within and across relations."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._typing import Array
from ...core import blocks
from ...data.intake.labels import Labels, is_positions, unused
from ...data.intake.matching import all_column_values, locate
from ..common.equations import Equation
from ..common.patterns import Shape, leaves_free, read_pattern
from ..common.restrictions import as_text, read_text
from .record import Relations
from .wald_bootstrap import Hypothesis

_DEPENDENT = 1e-8
_ROWS_PER_RELATION = 10


class Restrictions(NamedTuple):
    """Restriction x relation x carrier weights on the entries of the vectors, and their sums."""

    weights: Array
    values: Array


def _check_count(count: int, relations: Relations) -> None:
    nobs = relations.regression.regressors.dynamic.nobs
    most = max(nobs // _ROWS_PER_RELATION, 1)
    if count > most:
        raise ValueError(
            f"Too few observations to test {count:,} relations jointly: {nobs:,} "
            f"rows allow {plural(most, 'relation')}. Test fewer at a time."
        )


def _from_equations(equations: list[Equation], relations: Relations) -> Restrictions:
    """The equations in the estimated entries, without those that only repeat the normalisation."""
    rank, found = len(relations.named), []
    columns = {row: column for column, row in enumerate(relations.carriers)}
    for entries, constant in equations:
        count = rank if any(vector is None for vector, _ in entries) else 1
        _check_count(count, relations)
        for each in range(count):
            weights, value = np.zeros((rank, len(columns))), constant
            for (given, row), weight in entries.items():
                vector = each if given is None else given
                if row in columns:
                    weights[vector, columns[row]] = weight
                elif row == relations.named[vector]:
                    value -= weight
            if weights.any() or value or not entries:
                found.append((weights, value))
    if not found:
        raise ValueError("r_matrix restricts no entry that is estimated, so there is no test.")
    return Restrictions(*map(np.array, zip(*found, strict=True)))


def _in_order(matrix: Any, columns: pd.Index) -> Any:
    """Labelled weights, with an axis that lists the series put into the data's order."""

    def lists_series(index: pd.Index) -> bool:
        # Default labels are positions, even where the series' names are the same numbers.
        if index.equals(pd.RangeIndex(len(index))) or not index.is_unique:
            return False
        return len(index) == len(columns) and set(index) == set(columns)

    if isinstance(matrix, pd.Series | pd.DataFrame):
        for axis, index in enumerate(matrix.axes):
            if lists_series(index):
                matrix = matrix.take(index.get_indexer(columns), axis=axis)
    else:
        for dim, index in getattr(matrix, "indexes", {}).items():
            if dim in matrix.dims and lists_series(index):
                matrix = matrix.isel({dim: index.get_indexer(columns)})
    return matrix


def _unstacked(matrix: Any, labels: Labels) -> Any:
    """Weights as a DataArray with the dimensions of ``params``, if their axes' levels are those."""
    if isinstance(matrix, pd.Series | pd.DataFrame):
        indexes = matrix.axes
    else:
        indexes = list(getattr(matrix, "indexes", {}).values())
    names = {name for index in indexes for name in index.names}
    if not (names >= set(labels.dims) and (labels.is_field or "vector" in names)):
        return matrix
    from xarray import DataArray

    array = DataArray(matrix)
    stacked = [dim for dim in array.dims if dim not in labels.dims]
    stacked = [dim for dim in stacked if isinstance(array.indexes.get(dim), pd.MultiIndex)]
    return array.unstack(stacked, fill_value=0)


def _like_params(array: Any, labels: Labels, rank: int) -> Array:
    """Restriction x series x vector, from a DataArray that has dimensions of ``params``."""
    vector = unused("vector", (labels.time_dim, *labels.dims, *labels.coords))
    if vector in array.indexes and not is_positions(array.indexes[vector]):
        numbers = pd.RangeIndex(1, rank + 1)
        order = locate(array.indexes[vector], numbers, f"r_matrix, along {vector!r},").argsort()
        array = array.isel({vector: order})
    if vector in array.dims:
        array = array.transpose(..., vector)
    if (rank > 1 or vector in array.dims) and (
        array.dims[-1] in labels.dims or array.shape[-1] != rank
    ):
        raise ValueError(f"r_matrix needs the dimension {vector!r} of params, of length {rank}.")
    for dim in set(labels.dims) & set(array.indexes):
        if is_positions(own := array.indexes[dim]) and not own.isin(labels.index(dim)).all():
            array = array.drop_vars(dim)  # default labels
    if not labels.is_field:  # params lacks the columns that were set aside
        (dim,) = labels.dims
        labels = Labels((len(labels.columns),), labels.dims, {dim: labels.columns})
    weights = all_column_values(array, labels, "r_matrix", fill=0.0)
    return weights.reshape(len(weights), -1, rank).swapaxes(0, 1)


def _from_arrays(given: Any, relations: Relations) -> Restrictions:
    labels, rank = relations.sample.labels, len(relations.named)
    height = labels.n_given if labels.is_field else relations.sample.neqs
    matrix, values = given if isinstance(given, tuple) and len(given) == 2 else (given, 0.0)
    columns = labels.given_columns if labels.is_field else labels.columns
    matrix = _unstacked(matrix, labels)
    if set(getattr(matrix, "dims", ())) & set(labels.dims):
        matrix = _like_params(matrix, labels, rank)
    try:
        matrix = np.asarray(_in_order(matrix, columns), dtype=float)
        # Any other shape of the right size would be read with its entries misplaced.
        flat = matrix.ndim in (1, 2) and matrix.shape[-1] == height * rank
        shaped = matrix.shape == (height, rank) or (
            matrix.ndim > 2 and rank in (1, matrix.shape[-1])
        )
        if not (flat or shaped) or (isinstance(given, tuple) and len(given) != 2):
            raise ValueError
        matrix = matrix.reshape(-1, height, rank)
        values = np.broadcast_to(np.ravel(values).astype(float), len(matrix))
        if not (len(matrix) and np.isfinite(matrix).all() and np.isfinite(values).all()):
            raise ValueError
    except (TypeError, ValueError):
        raise ValueError(
            "r_matrix must be equations as text, or (R, q) for R @ params.values.ravel() = q: "
            f"finite numbers, with {height * rank:,} columns in R and a value in q for each row."
        ) from None
    if labels.is_field and labels.kept is not None:
        matrix = matrix[:, labels.kept]
    fixed = matrix[:, relations.named, np.arange(rank)].sum(axis=1)
    return Restrictions(matrix[:, relations.carriers].swapaxes(1, 2), values - fixed)


def read_restrictions(given: Any, relations: Relations) -> Restrictions:
    """A user's ``r_matrix``."""
    if not relations.regression.slopes.size:
        reason = "there is no trend" if len(relations.named) else "the rank is 0"
        raise ValueError(f"There is no estimated coefficient to test, since {reason}.")
    shape = Shape("r_matrix", relations.sample.labels, [], len(relations.named), relations.named)
    if (text := as_text(given)) is not None:
        return _from_equations(read_text(text, shape, relations.carriers).equations, relations)
    try:
        return _from_arrays(given, relations)
    except ValueError:
        if not leaves_free(given):
            raise
    later = list(shape.labels.columns[relations.named[1:]])
    if isinstance(given, pd.Series) and given.name in later:
        raise ValueError(
            f"r_matrix is named {given.name!r}, but a Series restricts the first relation. For "
            "the relation of that series, pass r_matrix.to_frame()."
        )
    equations, _, titles = read_pattern(given, shape)
    if titles:  # no summary echoes the hypothesis, so a misspelt series would test another vector
        raise ValueError(
            f"The column {titles[0]!r} of r_matrix names no relation. Call each by its series "
            f"({shape.labels.column_names(relations.named)}), or by its number from 1."
        )
    return _from_equations(equations, relations)


def _independent(rows: Array) -> Array:
    """An orthonormal basis of the rows' span, whatever their lengths."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    _, values, right = np.linalg.svd(rows / np.where(lengths > 0, lengths, 1), full_matrices=False)
    return right[values > _DEPENDENT]


def hypothesis(relations: Relations, restrictions: Restrictions) -> Hypothesis:
    """The restrictions, in the units in which Wald's statistic is a sum of squares.

    The slopes' covariance is the errors' long-run variance times that of the regressors. Only the
    combinations of errors that the restrictions involve are modelled, so a test of one coefficient
    is the square of its t-statistic, and hundreds of other relations cost no precision.
    """
    weights, values = restrictions
    regression, labels = relations.regression, relations.sample.labels
    regressors, dynamic = regression.regressors, regression.regressors.dynamic
    misses = -(weights * regression.slopes).sum(axis=(1, 2)) - values
    involved = np.flatnonzero(weights.any(axis=(0, 2)))
    if len(exact := involved[regression.error_variance[involved] == 0]):
        raise ValueError(
            f"The relation of {labels.column_names(relations.named[exact])} holds exactly, so its "
            "coefficients have no sampling error to test against. Read them from params."
        )
    scale = np.sqrt(regression.error_variance[involved])
    weights = weights[:, involved] * scale[:, None]
    whitened = weights @ np.linalg.cholesky(dynamic.unscaled_covariance)
    if not len(involved) or len(_independent(whitened.reshape(len(weights), -1))) < len(weights):
        raise ValueError(
            "The restrictions are not independent: one follows from the others, contradicts them, "
            "or concerns only entries that the normalisation fixes. Leave it out."
        )
    mixes = _independent(weights.swapaxes(1, 2).reshape(-1, len(involved)))
    _check_count(len(mixes), relations)
    spreads = blocks.load(relations.resid(involved)) / scale @ mixes.T
    basis, sizes, turn = np.linalg.svd(dynamic.errors(spreads), full_matrices=False)
    if sizes[-1] < _DEPENDENT * dynamic.nobs**0.5:
        raise ValueError(
            f"The spreads of {labels.column_names(relations.named[involved])} are exactly "
            "collinear, so the restrictions cannot be tested jointly. Leave one relation out."
        )
    variance = regressors.long_run_variance(basis[None], dynamic.n_regressors)[0][0]
    factor = np.linalg.cholesky(variance).T * sizes @ turn
    loadings = factor @ mixes @ whitened
    unit, upper = np.linalg.qr(loadings.reshape(len(misses), -1).T)
    return Hypothesis(
        regressors,
        spreads @ np.linalg.inv(factor),
        unit.T.reshape(loadings.shape),
        np.linalg.solve(upper.T, -misses),
        involved,
    )
