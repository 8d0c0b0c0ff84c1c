"""What a sample's outliers, breaks and ``exog`` add to its error-correction model.

They move the levels: ``y_t = x_t + B d_t``, and ``x_t`` follows the model. That of ``y_t`` then has
``d_{t-1}`` inside the relations, and the differences of ``d_t`` to ``d_{t-lags}`` outside them.
For an outlier, all of these are free impulses, so the equations that hold its rows drop out.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices, Mask
from ...core.regressions.design import Equations
from ...core.regressions.reduced_rank import span
from ...data.detrending.events import break_column, break_terms
from ...data.detrending.exog import distinct_names
from ...data.detrending.lagged import independent
from ...data.sample import Sample
from .vecm_terms import VecmTerms

_EXACT = 1e-9  # an equation whose leverage is this near to 1 is fitted exactly


class Additive(NamedTuple):
    """Row ``t`` of the columns enters the equation of ``dx_t``."""

    used: Mask  # for each row after the first ``lags + 1``: whether no impulse fits its equation
    free: Array
    restricted: Array
    names: list[str]  # of the restricted columns
    absorbed: list[str]  # the regressors that other terms span, so that they are not restricted
    free_names: list[str]


def lasting(sample: Sample) -> tuple[list[str], Array]:
    """The names and the columns of ``exog`` and of the breaks."""
    breaks, times = break_terms(sample.terms.events), sample.times
    names = sample.break_names
    columns = [np.empty((sample.nobs, 0)), *(break_column(*term, times) for term in breaks)]
    if (exog := sample.terms.exog_in(np.arange(sample.nobs))) is not None:
        numbered = [f"exog{j + 1}" for j in range(exog.shape[1])]
        taken = {"const", "lin_trend", "exog_coint1", *names, *sample.labels.columns}
        names = [*distinct_names(sample.exog_titles, numbered, taken), *names]
        columns[0] = exog
    return names, np.column_stack(columns)


def struck_rows(sample: Sample) -> Indices:
    """Those of the outliers, and any row in which alone a column of ``exog`` is not 0."""
    marks = lasting(sample)[1] != 0
    return np.union1d(sample.outlier_rows, np.nonzero(marks[:, marks.sum(axis=0) == 1])[0])


def used_equations(sample: Sample, lags: int) -> Mask:
    """Those that hold no outlier, and that the differences of no other term fit exactly."""
    equations = Equations(sample.nobs, lags)
    if not sample.terms.is_custom:
        return np.ones(len(equations.rows), bool)
    held = equations.rows[:, None] - np.arange(lags + 2)
    used = np.asarray(~np.isin(held, struck_rows(sample)).any(axis=1))
    basis = span(np.hstack(equations.changes(lasting(sample)[1]))[used])
    used[used] = (basis**2).sum(axis=1) < 1 - _EXACT
    return used


def additive_terms(sample: Sample, terms: VecmTerms) -> Additive:
    """The columns that add something to the case's own ``terms``, in the equations used."""
    equations, none = Equations(sample.nobs, terms.lags), np.empty((sample.nobs, 0))
    used = used_equations(sample, terms.lags)
    if not sample.terms.is_custom:
        return Additive(used, none, none, [], [], [])
    names, columns = lasting(sample)
    rows, changes = equations.rows[used], np.hstack(equations.changes(columns))
    changes = np.pad(changes, ((terms.lags + 1, 0), (0, 0)))
    lagged = np.roll(columns, 1, axis=0)
    free, _, *added = independent(
        terms.free[rows], changes[rows], terms.restricted[rows], *lagged[rows].T[:, :, None]
    )
    inside = [j for j, found in enumerate(added) if len(found)]
    absorbed = [name for j, name in enumerate(names) if j not in inside]
    lags = ["", *(f"L{lag + 1}." for lag in range(terms.lags))]
    steps = [f"{lag}D.{name}" for lag in lags for name in names]
    titles = [names[j] for j in inside], absorbed, [steps[j] for j in free]
    return Additive(used, changes[:, free], lagged[:, inside], *titles)
