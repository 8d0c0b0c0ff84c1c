"""What an error-correction model's terms add to its equations, in any run of periods."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..._checks import listing, plural
from ..._notes import doubt
from ..._typing import Array, Mask
from ...core.regressions.design import Equations
from ...data.detrending.events import break_column, break_terms
from ...data.detrending.exog import exog_titles, read_exog
from ...data.intake.clock import Clock
from ...data.intake.labels import Labels
from ...data.new_rows import future_table
from ..ecm.record import Ecm
from ..johansen.additive import lasting
from ..johansen.error_correction import ErrorCorrection

_DEPENDENT = 1e-9  # of the largest singular value of columns with unit length
_UNKNOWN = 1e-6  # of a row's length


def _later(
    name: str,
    given: Any,
    past: Array | None,
    titles: tuple[str, ...],
    model: ErrorCorrection,
    future: Labels,
    notes: list[str],
) -> Array:
    """A regressor's rows in the sample and then, from the user, in the future."""
    assert future.time is not None
    sample, steps = model.sample, len(future.time)
    if past is None:
        if given is not None:
            raise ValueError(f"{name} does not apply: the model has no such regressors in use.")
        return np.empty((sample.nobs + steps, 0))
    with future_table(given, name, sample, future) as (table, panel):
        values = read_exog(table, panel, sample.duplicates, name)
    notes += panel.notes
    new, width = exog_titles(table, future), past.shape[1]
    places = list(model.exog_places) if name == "exog" else []  # if some added nothing
    if places:
        titles = tuple(titles[j] for j in places) if titles else ()
    if values.shape[1] > width and places:
        notes.append(
            doubt(
                "In the sample, some exog columns are zero or follow from the other terms, so the "
                "forecast leaves them out. That is right only if they stay so in the future."
            )
        )
    named = all(len(set(each) - {""}) == len(each) > 0 for each in (titles, new))
    if named and len(titles) == width and max(width, len(new)) > 1:
        if not set(titles) <= set(new):
            raise ValueError(
                f"{name} must have the model's columns, {listing(titles)}; got {listing(new)}. "
                f"Rename them, or match them by position: {name}={name}.to_numpy()."
            )
        values = values[:, [new.index(title) for title in titles]]
    elif places and values.shape[1] > places[-1]:
        values = values[:, places]
    if values.shape[1] != width:
        raise ValueError(
            f"{name} must have the {plural(width, 'column')} that the model uses; got "
            f"{values.shape[1]}. Leave out any that the summary says add nothing."
        )
    return np.vstack([past, values])


def regressors(
    model: ErrorCorrection, future: Labels, exog: Any, exog_coint: Any
) -> tuple[list[Array], list[str]]:
    """Those outside the relations, inside them and in the levels, past and future; and notes."""
    sample, notes = model.sample, list[str]()
    in_levels = sample.terms.exog_in(np.arange(sample.nobs))
    if in_levels is not None and sample.of_levels is not None:
        raise ValueError(
            "This model of differences cannot continue its exog. Fit a model to the differences "
            "of the data, with the differences of exog, and forecast that."
        )
    past = model.exog if in_levels is None else in_levels
    own = _later("exog", exog, past, sample.exog_titles, model, future, notes)
    inside = _later(
        "exog_coint", exog_coint, model.exog_coint, model.coint_titles, model, future, notes
    )
    if in_levels is None:
        return [own, inside, own[:, :0]], notes
    # A regressor that marks one row is an outlier, and the forecast passes over that row.
    own[: sample.nobs, np.count_nonzero(in_levels, axis=0) == 1] = 0
    return [own[:, :0], inside, own], notes


def _case_columns(
    model: ErrorCorrection, clock: Clock, outside: Array, inside: Array
) -> tuple[Array, Array]:
    """``terms.free``, and ``terms.restricted`` before it is lagged, in the periods of a clock."""
    terms, powers = model.terms, clock.powers(2)
    free = [powers[:, :2][:, [name in terms.deterministic for name in ("co", "lo")]]]
    if terms.seasons:
        free.append(terms.terms.dummies(terms.terms.season_of(clock.phases)))
    free.append(outside)
    held = [powers[:, :2][:, [name in terms.deterministic for name in ("ci", "li")]], inside]
    if terms.squared:
        held.append(powers[:, 2:] / (terms.clock.times[-1] + 1.0) ** 2)
    if terms.lagged:
        free.append(terms.lagged.usual(clock))
        if "li" in terms.case:
            held.append(powers[:, 1:2])
    return np.hstack(free), np.hstack(held)


def _continued(known: Array, values: Array, later: Array) -> tuple[Array, Mask]:
    """The fit of ``values`` on ``known`` at the rows ``later``, and what of those it cannot see."""
    lengths = np.linalg.norm(known, axis=0)
    lengths = np.where(lengths > 0, lengths, np.linalg.norm(later, axis=0))
    lengths[lengths == 0] = 1
    left, sizes, right = np.linalg.svd(known / lengths, full_matrices=False)
    kept = sizes > _DEPENDENT * sizes.max(initial=0)
    later = later / lengths
    inner = later @ right[kept].T
    unseen = np.linalg.norm(later - inner @ right[kept], axis=1)
    fitted = inner / sizes[kept] @ (left[:, kept].T @ values)
    return fitted, unseen > _UNKNOWN * np.linalg.norm(later, axis=1)


def drift(ecm: Ecm, beta: Array, clock: Clock, given: list[Array]) -> tuple[Array, Mask]:
    """In each period of the clock after the first ``lags + 1``; ``given`` has a row for each.

    ``beta`` is that of the model's ``levels``. The mask marks what the sample does not tell.
    """
    model, neqs = ecm.model, len(ecm.alpha)
    past, later = model.equations, Equations(len(clock.times), model.lags)
    names, lasted = lasting(model.sample)
    breaks = [break_column(*term, clock.times) for term in break_terms(model.sample.terms.events)]
    lasts = np.column_stack([given[2], *breaks])
    free, held = _case_columns(model, clock, *given[:2])
    held = later.level(np.hstack([held, lasts[:, [names.index(n) for n in model.additive.names]]]))
    known = np.hstack([model.terms.free[past.rows], *past.changes(lasted)])
    free = np.hstack([free[later.rows], *later.changes(lasts)])

    change, *earlier = past.changes(model.levels)
    relations = np.hstack([past.level(model.levels), model.restricted[past.rows]]) @ beta
    rest = change - relations @ ecm.alpha.T - np.hstack([change[:, :0], *earlier]) @ ecm.gamma.T
    fitted, unseen = _continued(known, rest, free)
    if ecm.rank:  # a term that the sample could not place inside the relations must stay absorbed
        known = np.hstack([known, model.restricted[past.rows], past.level(lasted)])
        unseen |= _continued(known, rest, np.hstack([free, held, later.level(lasts)]))[1]
    return np.asarray(fitted + held @ beta[neqs:] @ ecm.alpha.T), unseen


def usual_seasons(
    ecm: Ecm, beta: Array, matrices: Array, clock: Clock, given: list[Array]
) -> tuple[Clock, Array]:
    """The clock with no season skipped for a holiday, and what moves each period to its new season.

    The seasonal pattern ``s`` of the levels solves ``s_t - sum_j A_j s_{t-j} = drift_t``.
    """
    terms, lags, neqs = ecm.model.sample.terms, ecm.model.lags, len(matrices)
    actual, count = terms.season_of(clock.phases), len(terms.present)
    usual = (actual[0] + np.arange(len(actual))) % count
    if (usual == actual).all():
        return clock, np.zeros((len(actual), neqs))
    cycle = np.arange(-lags - 1, count) % count
    last = np.full(len(cycle), -1)  # time and the regressors stand still, so they add a constant
    still = replace(clock.take(last), phases=terms.present[cycle])
    drifts = drift(ecm, beta, still, [columns[last] for columns in given])[0]
    waves = np.fft.rfft(drifts, axis=0)[..., None]
    turns = np.exp(-2j * np.pi * np.outer(np.arange(1, len(waves)), np.arange(1, lags + 2)) / count)
    filters = np.eye(neqs) - np.einsum("fj,ajb->fab", turns, matrices.reshape(neqs, -1, neqs))
    waves[1:] = np.linalg.solve(filters, waves[1:])  # the mean cancels below
    pattern = np.fft.irfft(waves[..., 0], count, axis=0)
    return replace(clock, phases=terms.present[usual]), pattern[usual] - pattern[actual]
