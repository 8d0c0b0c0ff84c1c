"""A Wald test again with another series on the left, which can change its verdict."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np
from scipy.special import chdtrc

from ..._typing import Array, Indices
from ...data.intake.labels import plain
from ...data.intake.names import equation_names
from ...exceptions import collected
from .record import Relations, relations
from .wald import Restrictions, hypothesis
from .wald_bootstrap import reference

_LEVEL = 0.05
_MOST_SWAPS = 4
_MOST_ENTRIES = 400  # in the relations that are restricted
_ROUNDING = 1e-8


def _null_space(rows: Array) -> Array:
    """Orthonormal rows that are orthogonal to these."""
    _, values, right = np.linalg.svd(rows)
    return right[(values > _ROUNDING * values[0]).sum() :]


def _swaps(found: Relations, null: Restrictions) -> Iterator[tuple[Indices, Restrictions]]:
    """Normalisations that trade one series for a restricted regressor, and the null in each.

    Vectors that meet the null are renormalised. If they then fill a flat of the same dimension,
    the null is still linear, and the flat's equations state it.
    """
    involved = np.flatnonzero(null.weights.any(axis=(0, 2)))
    count, shape = len(null.values), (len(involved), len(found.carriers))
    if (size := shape[0] * shape[1]) > _MOST_ENTRIES:
        return
    # In these units, entries are of the order of one whatever the series' own.
    levels = found.regression.regressors.levels
    sd = levels.std(axis=0)
    own = np.hypot(
        (levels @ found.regression.slopes[involved].T).std(0), found.spreads.sd[involved]
    )
    rows = (null.weights[:, involved] * np.outer(own, 1 / sd)).reshape(count, size)
    lengths = np.linalg.norm(rows, axis=1)
    rows, values = rows / lengths[:, None], null.values / lengths
    free = np.random.default_rng(0).standard_normal((size + 2, size - count)) @ _null_space(rows)
    vectors = (np.linalg.lstsq(rows, values, rcond=None)[0] + free).reshape(-1, *shape)
    for i, j in np.argwhere(null.weights[:, involved].any(axis=0)):
        pivots = vectors[:, i, j, None]
        if abs(pivots).max() < _ROUNDING:  # the null leaves that series out
            continue
        new = vectors[:, i] / pivots
        new[:, j] = 1 / pivots[:, 0]
        others = np.where(np.arange(shape[1]) == j, 0, vectors)
        turned = others - vectors[:, :, j, None] * new[:, None]
        turned[:, i] = new
        flat = _null_space(np.column_stack([turned.reshape(-1, size), -np.ones(size + 2)]))
        if len(flat) != count:
            continue
        named, carriers = found.named.copy(), found.carriers.copy()
        named[involved[i]], carriers[j] = carriers[j], named[involved[i]]
        left, right = own.copy(), sd.copy()
        left[i], right[j] = sd[j], own[i]
        weights = np.zeros_like(null.weights)
        weights[:, involved] = flat[:, :-1].reshape(count, *shape) / np.outer(left, 1 / right)
        yield named, Restrictions(weights[:, :, carriers.argsort()], flat[:, -1])


def _as_text(found: Relations, null: Restrictions) -> str:
    """The restrictions as equations that ``ecm`` reads."""
    labels, equations = found.sample.labels, []
    own, carriers = equation_names(labels, found.named), equation_names(labels, found.carriers)
    for weights, value in zip(*null, strict=True):
        terms: list[str] = []
        for i, j in np.argwhere(weights):
            factor = "" if abs(weights[i, j]) == 1 else f"{abs(weights[i, j]):.12g} * "
            sign = "- " if weights[i, j] < 0 else "+ " if terms else ""
            terms.append(f"{sign}{factor}{own[i]}:{carriers[j]}")
        equations.append(f"{' '.join(terms)} = {value + 0:.12g}")
    return ", ".join(equations)


def _remedy(found: Relations, null: Restrictions) -> str:
    """A sentence with the call that gives the likelihood-ratio test."""
    named = [plain(x) for x in found.sample.labels.columns[found.named]]
    rest = f"normalize={named}, beta={_as_text(found, null)!r}).lr_test"
    if not found.sample.terms.n_exog:
        return f"On the fit, call ecm(k_ar_diff='aic', {rest}."
    return (
        "With exog, build the model with johansen, as the fit's ecm(k_ar_diff='aic') explains, "
        f"and on that call ecm({len(named)}, {rest}."
    )


def turning_note(
    found: Relations, null: Restrictions, pvalue: float, n_boot: Any, seed: Any
) -> str | None:
    """A sentence on another normalisation in which the test has the opposite verdict at 5%."""
    settings = found.regression.regressors.settings
    columns = found.sample.labels.columns
    for named, same in islice(_swaps(found, null), _MOST_SWAPS):
        # A normalisation that cannot be estimated has no verdict.
        with suppress(ValueError), collected():
            other = relations(found.analysis, len(found.carriers), list(columns[named]), settings)
            test = hypothesis(other, same)
            draws, drawn, _ = reference(other, test, n_boot, seed)
            second = drawn if draws else chdtrc(len(test.misses), test.statistic)
            if (second < _LEVEL) != (pvalue < _LEVEL):
                there = [plain(x) for x in columns[named]]
                return (
                    f"At {_LEVEL:.0%}, the verdict of this Wald test depends on the normalisation: "
                    f"p = {pvalue:.2g} here, but {second:.2g} for the same hypothesis with "
                    f"normalize={there}. The likelihood-ratio test does not depend on it. "
                    f"{_remedy(found, null)}"
                )
    return None
