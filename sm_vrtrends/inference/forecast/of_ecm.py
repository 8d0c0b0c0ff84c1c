"""The forecast of an error-correction model: its VAR in levels, iterated."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import plural
from ..._notes import doubt
from ..._pickles import stored
from ..._typing import Array, Indices, Mask
from ...core.regressions.reduced_rank import Vecm
from ...data.intake.calendar import decoded
from ...data.intake.clock import Clock
from ...data.intake.labels import Labels
from ...data.sample import Sample
from ..common.analysis import Analysis
from ..ecm.record import Ecm
from ..johansen.additive import struck_rows
from .ecm_terms import drift, regressors, usual_seasons
from .record import BaseForecast, horizon_notes, periods_ahead


def _root(covariance: Array) -> Array:
    """``F`` with ``F F'`` the covariance, which may be singular; as exact in any units."""
    sd = np.sqrt(covariance.diagonal().clip(0))
    unit = np.where(sd > 0, sd, 1)
    values, vectors = np.linalg.eigh(covariance / np.outer(unit, unit))
    return np.asarray(sd[:, None] * vectors * np.sqrt(values.clip(0)))


@stored
@dataclass(frozen=True, eq=False)
class EcmForecast(BaseForecast):
    """The scores are the series themselves, and the errors are normal."""

    source: Analysis
    labels: Labels
    mean: Array
    scale: Array
    df: float
    description: str
    notes: tuple[str, ...]
    autoregression: Array  # A_1, A_2, ... side by side
    start: Array  # a root of the covariance of the last periods' values, the latest first
    roots: Array  # of the errors' covariance at each step
    shocks: Array  # a root of omega
    moves: Mask  # whether each step is a period of the model

    @property
    def analysis(self) -> Analysis:
        """That of the data."""
        return self.source

    @property
    def scores(self) -> Array:
        """The series."""
        return np.asarray(self.source.sample.values, dtype=float)

    @property
    def score_spread(self) -> tuple[Array, Array]:
        """All is in the factors."""
        return np.zeros_like(self.mean), self.roots

    def loadings(self) -> Array:
        """The identity."""
        return np.eye(len(self.shocks))

    def score_errors(self, count: int, rng: np.random.Generator) -> Array:
        """Paths less their mean: count x steps x p."""
        state = rng.standard_normal((count, len(self.start))) @ self.start.T
        errors = rng.standard_normal((count, *self.mean.shape)) @ self.shocks.T
        for step, moves in enumerate(self.moves):
            if moves:
                latest = errors[:, step] + state @ self.autoregression.T
                state = np.hstack([latest, state[:, : -len(self.shocks)]])
            errors[:, step] = state[:, : len(self.shocks)]
        return errors


def _periods(sample: Sample, reach: int, future: Labels) -> tuple[Clock, Indices, Mask]:
    """The periods to iterate over, the usual row in each or -1, and which steps are among them.

    They begin with the last ``reach`` usual rows that follow one another, or else with the first
    usual rows. Seasons that the sample never has are no periods, as in its equations.
    """
    assert future.time is not None
    clock, terms, later = sample.clock, sample.terms, sample.clock.ahead(len(future.time))
    if later.weekly and future.dated:
        phases = clock.at_dates(future.time, decoded(sample.labels.time), terms.seasons)[1]
        later = replace(later, phases=phases)
    moves = terms.season_of(later.phases) >= 0
    later = later.take(np.flatnonzero(moves))
    usual = np.delete(np.arange(sample.nobs), struck_rows(sample))
    times = np.arange(clock.times[0], clock.times[-1] + 1)
    times = times[terms.season_of(clock.at_times(times.astype(float))[1]) >= 0]
    places = np.searchsorted(times, clock.times[usual])
    whole = np.flatnonzero(places[reach - 1 :] - places[: len(places) - reach + 1] == reach - 1)
    first = whole[-1] if len(whole) else 0
    begin = places[first : first + reach]
    rows = np.full(len(times), -1)
    rows[places] = usual
    kept = np.append(begin, np.arange(begin[-1] + 1, len(times)))
    phases = np.append(clock.at_times(times[kept].astype(float))[1], later.phases)
    both = replace(clock, times=np.append(times[kept], later.times), phases=phases)
    return both, np.append(rows[kept], np.full(len(later.times), -1)), moves


def _iterate(
    matrices: Array, omega: Array, drifts: Array, levels: Array, rows: Indices, moves: Mask
) -> tuple[Array, Array, Array]:
    """The means and covariances of the steps, and the covariance of their starting values.

    This is Kalman's filter: an unknown period is predicted, and later rows then inform it.
    ``levels`` has a row for each period, which counts where ``rows`` is not -1.
    """
    (neqs, size), first = matrices.shape, len(rows) - len(drifts)
    companion = np.vstack([matrices, np.eye(size - neqs, size)])
    state, variance = levels[:first][::-1].ravel(), np.zeros((size, size))
    means, covariances, start = [state[:neqs]], [variance[:neqs, :neqs]], variance
    n_past = len(drifts) - moves.sum()
    for period, (added, row) in enumerate(zip(drifts, rows[first:], strict=True)):
        state, variance = companion @ state, companion @ variance @ companion.T
        state[:neqs] += added
        variance[:neqs, :neqs] += omega
        if row >= 0:
            gain = np.linalg.solve(variance[:neqs, :neqs], variance[:neqs]).T
            state = state + gain @ (levels[first + period] - state[:neqs])
            variance = variance - gain @ variance[:neqs]
            variance[:neqs] = variance[:, :neqs] = 0
        if period < n_past:
            start = variance
        means.append(state[:neqs])
        covariances.append(variance[:neqs, :neqs].copy())
    steps = n_past + moves.cumsum()
    return np.array(means)[steps], np.array(covariances)[steps], start


def _description(ecm: Ecm) -> str:
    restricted = "" if ecm.beta_rule is None and ecm.alpha_rule is None else ", as restricted"
    return (
        f"The error-correction model of rank {ecm.rank}, with the terms {ecm.model.case!r} and "
        f"{plural(ecm.model.lags, 'lagged difference')}{restricted}. Its coefficients are taken as "
        "known, so in short samples the intervals are too narrow, the more so far ahead."
    )


def forecast(ecm: Ecm, analysis: Analysis, steps: int, exog: Any, exog_coint: Any) -> EcmForecast:
    """The next ``steps`` periods, with the variance ``sum_{j < h} Phi_j Omega Phi_j'``."""
    model, sample = ecm.model, ecm.model.sample
    labels, date_notes = periods_ahead(sample, steps, sample.neqs**2)
    given, notes = regressors(model, labels, exog, exog_coint)
    clock, rows, moves = _periods(sample, model.lags + 1, labels)
    n_past = len(rows) - moves.sum()
    known = np.append(sample.times, sample.clock.ahead(steps).times)
    held = np.searchsorted(known, clock.times, "right") - 1
    beta = np.linalg.solve(ecm.null_model.to_user, ecm.beta)
    given = [columns[held] for columns in given]
    matrices = Vecm(ecm.alpha, beta, ecm.gamma, np.empty(0), ecm.residuals).autoregression
    clock, shifts = usual_seasons(ecm, beta, matrices, clock, given)
    drifts, unseen = drift(ecm, beta, clock, given)
    if unseen.any():
        raise ValueError(
            "The sample does not tell what the terms do in the periods ahead: a break is too near "
            "its end for the lags, or exog moves as it never did in the equations used. Use fewer "
            "lags, give the last rows as outliers, or leave out that regressor."
        )
    levels = model.levels[rows] + shifts
    with np.errstate(over="ignore", invalid="ignore"):
        mean, covariances, start = _iterate(matrices, ecm.omega, drifts, levels, rows, moves)
    if not np.isfinite(covariances).all():
        raise ValueError("The model is explosive, and its forecasts overflow. Use fewer steps.")
    if unknown := int((rows[:n_past] < 0).sum()):
        notes.append(
            f"The last rows have outliers or gaps ({plural(unknown, 'period')}). The model fills "
            "those in from the rows around them, and the intervals allow for that. An outlier is "
            "taken to be over."
        )
    if (known[held] != clock.times).any() and any(columns.size for columns in given):
        notes.append(doubt("In those gaps, the regressors are held at their last values."))
    if not moves.all():
        notes.append(
            doubt(
                f"The sample has no row in the season of {(~moves).sum():,} of the {steps:,} "
                "steps. The model passes over them, so each repeats the period before it."
            )
        )
    if not ecm.converged:
        notes.append(doubt("The fit did not converge, so the forecasts may be wrong."))
    return EcmForecast(
        source=analysis,
        labels=labels,
        mean=mean - shifts[n_past - 1 + moves.cumsum()] + model.origin,
        scale=np.sqrt(np.einsum("hii->hi", covariances)),
        df=np.inf,
        description=_description(ecm),
        notes=(*horizon_notes(steps, sample.nobs), *notes, *date_notes),
        autoregression=matrices,
        start=_root(start),
        roots=np.array([_root(covariance) for covariance in covariances]),
        shocks=_root(ecm.omega),
        moves=moves,
    )
