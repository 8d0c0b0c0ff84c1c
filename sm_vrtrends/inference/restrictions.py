"""Wald tests of linear restrictions on the cointegrating vectors, within and across relations."""

import re
from typing import Any

import numpy as np

from .._checks import listing, plural
from .._typing import Array, Indices
from ..core import blocks
from ..core.variance import upper_factor
from ..data.intake.labels import Labels, plain
from .relations import Relations

_DEPENDENT = 1e-8
_ROWS_PER_RELATION = 10


def series_names(labels: Labels, columns: Indices) -> list[str]:
    """How equations and restrictions name these columns; ``y0``, ``y1``... without labels."""
    if not labels.indexes and len(labels.dims) == 1:
        return [f"y{label}" for label in labels.columns[columns]]
    return [_text(plain(label)) for label in labels.columns[columns]]


def _text(label: Any) -> str:
    if not isinstance(label, tuple | int | float):
        return str(label)
    # Bare, a number would read as a coefficient.
    parts = label if isinstance(label, tuple) else (label,)
    return f"y[{', '.join(f'{p:.10g}' if isinstance(p, float) else str(p) for p in parts)}]"


def _from_text(text: str, relations: Relations) -> tuple[Array, Array]:
    from patsy import DesignInfo, PatsyError

    labels = relations.sample.labels
    own, carriers = (series_names(labels, part) for part in (relations.named, relations.carriers))
    names = [f"{relation}:{carrier}" for relation in own for carrier in carriers]
    places = {name: place for place, name in enumerate(names)}
    if len(places) < len(names):
        raise ValueError("Two series have the same name, so give the restrictions as (R, q).")
    if len(own) == 1:
        places |= {name: place for place, name in enumerate(carriers)}
    # The longest name wins where one begins another, and labels may hold any character.
    used = sorted((name for name in places if name in text), key=len, reverse=True) or names[:1]
    pattern = rf"(?<![\w.:])({'|'.join(map(re.escape, used))})(?![\w.:])"
    stand_ins = {name: f"_{i}_" for i, name in enumerate(used)}
    try:
        parsed = DesignInfo(list(stand_ins.values())).linear_constraint(
            re.sub(pattern, lambda match: stand_ins[match[0]], text)
        )
    except PatsyError as error:
        raise ValueError(
            f"Cannot read the restrictions {text!r}: {error.message}. Write linear equations, "
            f"such as '{names[0]} = -1', in the free entries of params: {listing(names, 8)}."
        ) from None
    matrix = np.zeros((len(parsed.coefs), len(names)))
    for name, column in zip(used, parsed.coefs.T, strict=True):
        matrix[:, places[name]] += column
    return matrix.reshape(len(matrix), len(own), -1), parsed.constants[:, 0]


def _from_arrays(given: Any, relations: Relations) -> tuple[Array, Array]:
    labels, rank = relations.sample.labels, len(relations.named)
    height = labels.n_given if labels.is_field else relations.sample.neqs
    try:
        matrix, values = given if isinstance(given, tuple) else (given, 0.0)
        matrix = np.asarray(matrix, dtype=float)
        if matrix.ndim == 2 and matrix.shape not in ((height, rank), (len(matrix), height * rank)):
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
    return matrix[:, relations.carriers].swapaxes(1, 2), values - fixed


def _read(given: Any, relations: Relations) -> tuple[Array, Array]:
    """Restriction x relation x carrier weights on the entries of the vectors, and their sums."""
    if not relations.regression.slopes.size:
        reason = "there is no trend" if len(relations.named) else "the rank is 0"
        raise ValueError(f"There is no estimated coefficient to test, since {reason}.")
    if isinstance(given, list | tuple) and given and all(isinstance(item, str) for item in given):
        given = ", ".join(given)
    return (_from_text if isinstance(given, str) else _from_arrays)(given, relations)


def _independent(rows: Array) -> Array:
    """An orthonormal basis of the rows' span, whatever their lengths."""
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    _, values, right = np.linalg.svd(rows / np.where(lengths > 0, lengths, 1), full_matrices=False)
    return right[values > _DEPENDENT]


def wald_test(relations: Relations, given: Any) -> tuple[float, int]:
    """The statistic, and its degrees of freedom.

    The slopes' covariance is the errors' long-run variance times that of the regressors. Only the
    combinations of errors that the restrictions involve are modelled, so a test of one coefficient
    is the square of its t-statistic, and hundreds of other relations cost no precision.
    """
    weights, values = _read(given, relations)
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
    if len(mixes) > max(most := dynamic.nobs // _ROWS_PER_RELATION, 1):
        raise ValueError(
            f"Too few observations to test {len(mixes):,} relations jointly: {dynamic.nobs:,} "
            f"rows allow {plural(max(most, 1), 'relation')}. Test fewer at a time."
        )
    errors = dynamic.errors(blocks.load(relations.resid(involved))) / scale @ mixes.T
    basis, sizes, turn = np.linalg.svd(errors, full_matrices=False)
    if sizes[-1] < _DEPENDENT * dynamic.nobs**0.5:
        raise ValueError(
            f"The spreads of {labels.column_names(relations.named[involved])} are exactly "
            "collinear, so the restrictions cannot be tested jointly. Leave one relation out."
        )
    variance = regressors.long_run_variance(basis[None], dynamic.n_regressors)[0][0]
    loadings = np.linalg.cholesky(variance).T * sizes @ turn @ mixes @ whitened
    upper = upper_factor(loadings.reshape(len(misses), -1).T)
    return float((np.linalg.solve(upper.T, misses) ** 2).sum()), len(misses)
