"""Forecasts from expanding windows, scored against what followed and against a random walk."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from ..._checks import integer, plural
from ..._notes import doubt, warned
from ..._options import option
from ..._pickles import stored
from ..._progress import progress_bar, showing
from ..._typing import Array, Indices
from ...core import blocks
from ...data.detrending.event_dates import MIN_REGIME
from ...data.geometry.space import Space
from ...data.intake.panel import MIN_NOBS, take_cells
from ...data.sample import Sample
from ...exceptions import collected
from ..common.analysis import Analysis
from ..count import methods
from ..count.record import Count
from .backtest_windows import filled_cells, first_rows, just_after_break, telling_columns
from .history import level_shifts, usual_rows
from .intervals import intervals
from .record import forecast

DEFAULT_ORIGINS = 25
_FIRST_WINDOW = 30


class Prediction(NamedTuple):
    """Steps by columns."""

    mean: Array
    lower: Array
    upper: Array


@stored
@dataclass(frozen=True, eq=False)
class Backtest:
    """The scores of the forecasts and, second on the first axis, of the random walk."""

    count: Count
    alpha: float
    lengths: Indices  # of the windows
    n_trends: Indices  # in each
    weights: Array  # origin x step: of the values that were scored
    sums: Array  # 2 x 3 x origin x step: weighted squared errors, interval scores and hits
    squares: Array  # 2 x column: squared errors over all origins and steps
    notes: tuple[str, ...]

    @property
    def means(self) -> Array:
        """Root mean squared errors, mean interval scores and coverage: 2 x 3 x step."""
        means = ratio(self.sums.sum(axis=2), self.weights.sum(axis=0))
        means[:, 0] **= 0.5
        return means

    @property
    def ratios(self) -> Array:
        """The errors and the interval scores over the walk's: 2 x step."""
        return ratio(*self.means[:, :2])

    @property
    def column_ratios(self) -> Array:
        """Each column's root mean squared error over the walk's."""
        return np.sqrt(ratio(*self.squares))

    @property
    def wins(self) -> int:
        """The origins from which the squared errors were below the walk's."""
        ours, walk = self.sums[:, 0].sum(axis=2)
        return int((ours < walk).sum())

    @property
    def n_separate(self) -> int:
        """The most origins whose forecasts share no period."""
        found, free = 0, 0
        for time in self.count.analysis.sample.times[self.lengths - 1]:
            if time >= free:
                found, free = found + 1, time + self.weights.shape[1]
        return found


def ratio(above: Array, below: Array) -> Array:
    """``above / below``: NaN for 0 / 0, and infinite for any other division by zero."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return above / below


def random_walk(sample: Sample, steps: int, alpha: float) -> Prediction:
    """Each column's walk, with normal intervals; under a time trend it drifts by its mean step.

    Like the forecast it passes over outliers, and over the change at a break in level.
    """
    usual = usual_rows(sample)
    values, times = blocks.take_rows(sample.values, usual), sample.times[usual]
    gaps, shifts = np.diff(times)[:, None], level_shifts(sample, usual)
    counted, starts = ~shifts[1:, None], np.flatnonzero(shifts)
    bounds = np.append(0, starts), np.append(starts, len(usual)) - 1
    firsts, lasts = blocks.load_together(*(blocks.take_rows(values, rows) for rows in bounds))
    span, last = gaps[counted].sum(), lasts[-1]
    drifts = sample.terms.det_order > 0
    drift = (lasts - firsts).sum(axis=0) / span * drifts

    def squares(block: Any, rows: slice) -> Any:
        some = slice(max(rows.start - 1, 0), rows.stop - 1)
        errors = block[1:] - block[:-1] - gaps[some] * drift
        return (errors**2 / gaps[some] * counted[some]).sum(axis=0)

    if blocks.is_dask(values):
        total = squares(values.astype(float), slice(0, len(usual))).compute()
    else:
        total = blocks.block_sum(values, 0, squares, 1)
    ahead = np.arange(1.0, steps + 1)[:, None] + (sample.times[-1] - times[-1])
    variance = total / (counted.sum() - drifts) * ahead * (1 + drifts * ahead / span)
    mean, half = last + ahead * drift, -ndtri(alpha / 2) * np.sqrt(variance)
    return Prediction(mean, mean - half, mean + half)


def refit(count: Count, nobs: int, steps: int) -> tuple[Count, Array | None]:
    """The count of the first ``nobs`` rows, and its regressors in the periods that follow."""
    sample, settings = count.analysis.sample, count.seeded_settings
    past = future = None
    exog = sample.terms.exog_in(np.arange(sample.nobs))
    if exog is not None and len(kept := telling_columns(sample, exog, nobs)):
        # Nothing from an absent period on is scored, so any row will do for it.
        rows = np.searchsorted(sample.times, sample.times[nobs - 1] + np.arange(1, steps + 1))
        past, future = exog[:nobs, kept], exog[np.ix_(rows, kept)]
    return methods.fit(Analysis(first_rows(sample, nobs, past)), settings), future


def predict(count: Count, steps: int, exog: Array | None, alpha: float) -> Prediction:
    """The forecast that the fit itself gives."""
    record = forecast(count, steps, exog)
    bounds = intervals(record, alpha)[0]
    return Prediction(record.mean, bounds[..., 0], bounds[..., 1])


def _targets(sample: Sample, nobs: int, steps: int) -> tuple[Indices, Indices]:
    """The rows within ``steps`` periods after a window, but no outliers, and their steps from 0."""
    ahead = sample.times[nobs:] - sample.times[nobs - 1]
    rows = np.flatnonzero(ahead <= steps)
    if sample.terms.n_exog:  # a step depends on exog in all before it, which a gap lacks
        rows = rows[ahead[rows] == rows + 1]
    rows = rows[~np.isin(nobs + rows, sample.outlier_rows)]
    return nobs + rows, ahead[rows] - 1


def _lengths(sample: Sample, steps: int, count: int, first: int, filled: Indices) -> Indices:
    """Evenly spaced windows that all the steps follow, and that end in an observed row.

    Outliers are not scored, so a window needs another row within its steps.
    """
    times, scored = sample.times, sample.times[usual_rows(sample)]
    reach = min(steps, int(times[-1]) + 1)  # a larger number could overflow
    usable = (np.arange(1, sample.nobs + 1) >= first) & (scored[-1] - times >= reach)
    usable &= scored.take(np.searchsorted(scored, times, "right"), mode="clip") - times <= reach
    if sample.terms.n_exog:
        usable[:-1] &= np.diff(times) == 1
    usable &= ~just_after_break(sample)
    if not usable.any():
        raise ValueError(
            f"Too few observations to backtest {plural(steps, 'step')}: no window of at least "
            f"{first:,} rows is followed by so many periods, in a sample of {sample.nobs:,}. "
            f"Use fewer steps, or a lower {option('min_nobs')}."
        )
    usable[filled[:, 0]] = False
    if not len(lengths := np.flatnonzero(usable) + 1):
        raise ValueError(
            "Every window would end in a row with a filled value, which comes from later rows. "
            f"Use a lower {option('min_nobs')}, or fit again with {option('missing', 'auto')}."
        )
    # Counting down makes a single origin the latest.
    picks = np.linspace(len(lengths) - 1, 0, min(count, len(lengths)))[::-1]
    return lengths[np.rint(picks).astype(np.intp)]


def _scores(prediction: Prediction, ahead: Indices, actual: Array, alpha: float) -> Array:
    """Squared errors, Winkler's interval scores, and whether the intervals cover."""
    mean, lower, upper = (part[ahead] for part in prediction)
    outside = np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0)
    # A constant column has an interval of no width, which rounding must not make a miss.
    covers = outside <= 1e-12 * abs(actual)
    return np.stack([(actual - mean) ** 2, upper - lower + 2 / alpha * outside, covers])


def _column_weights(sample: Sample) -> Array:
    """The user's weights, such as cell areas; the points of a grid count alike."""
    root = sample.space.root
    own = root is not None and root.ndim == 1 and sample.space.grid is None
    return root**2 if own and root is not None else np.ones(sample.neqs)


def _scales(sample: Sample, window: Sample) -> Array:
    """The window's standardizing scales; a column that has not moved yet has only the sample's."""
    if window.space.scale is None or sample.space.scale is None:
        return np.ones(sample.neqs)
    moves = window.residuals(Space()).difference_scale() > 0
    return np.where(moves, window.space.scale, sample.space.scale)


def _notes(count: Count, lengths: Indices, walk_squares: Array, filled: Indices) -> list[str]:
    sample = count.analysis.sample
    notes, terms, space = [], sample.terms, sample.space
    if count.differenced:
        notes.append("This is the fit of i2_check, so the errors are of first differences.")
    if len(filled):
        notes.append(
            "Filled values come from later rows, so none is scored, and no window ends in a row "
            f"that has one ({plural(len(np.unique(filled[:, 0])), 'row')})."
        )
    if n_outliers := int((sample.outlier_rows >= lengths[0]).sum()):
        notes.append(
            f"Outliers are not scored ({plural(n_outliers, 'row')}), so the scores describe "
            f"ordinary periods only. Leave out {option('outliers')} to score every row."
        )
    if sample.searches:
        notes.append("Each window searched for events in its own rows alone.")
    if just_after_break(sample)[lengths[0] - 1 :].any():
        notes.append(
            "A window knows only the breaks that lie in it, and forecasts across a later one are "
            f"scored. None ends with under {MIN_REGIME} rows since a break."
        )
    if (exog := terms.exog_in(np.arange(sample.nobs))) is not None:
        notes.append("exog is deterministic, so each forecast was given its later values.")
        if (np.diff(sample.times[lengths[0] - 1 :]) > 1).any():
            notes.append(
                "The sample has no exog for absent periods, so no step past one is scored."
            )
        if short := sum(len(telling_columns(sample, exog, n)) < terms.n_exog for n in lengths):
            notes.append(
                f"In {plural(short, 'window')}, some of exog added nothing to the other terms "
                "yet, as a later break does, and was left out."
            )
    if any(event.kind in ("trend", "both") for event in terms.events):
        notes.append("The walk keeps one drift through a break in trend, so it is easier to beat.")
    if terms.seasons or terms.n_exog:
        notes.append("The walk knows neither seasons nor exog, which makes it easier to beat.")
    if space.scale is not None:
        notes.append(
            "Errors and scores are in units of the first window's standardizing scales, or the "
            "whole sample's for a column that had not moved by then."
        )
    elif sample.neqs > 1 and space.grid is None:
        share = ratio(walk_squares, walk_squares.sum())
        if share.max() > 0.9:
            notes.append(
                doubt(
                    f"Column {sample.labels.column_name(int(share.argmax()))} makes "
                    f"{share.max():.0%} of the walk's squared errors, and so decides the "
                    f"comparison. Unless the columns share their units, pass "
                    f"{option('standardize', True)}."
                )
            )
    return notes


def backtest(
    count: Count, steps: int, n_origins: int, min_nobs: int | None, alpha: float, progress: Any
) -> Backtest:
    """Count, forecast and score anew at each origin."""
    sample = count.analysis.sample
    sample.check_unchanged()
    first = max(sample.nobs // 2, _FIRST_WINDOW) if min_nobs is None else min_nobs
    filled = filled_cells(sample)
    lengths = _lengths(sample, steps, n_origins, integer(first, "min_nobs", MIN_NOBS), filled)
    sums, weights = np.zeros((2, 3, len(lengths), steps)), np.zeros((len(lengths), steps))
    squares, n_trends = np.zeros((2, sample.neqs)), np.zeros(len(lengths), dtype=np.intp)
    by_column, units = _column_weights(sample), None
    causes: dict[type[Warning], dict[str, str]] = defaultdict(dict)
    for i, nobs in enumerate(progress_bar("Origins", lengths.tolist(), show=progress)):
        place = sample.labels.row_name(nobs - 1)
        try:
            with collected() as log, showing(None if progress is None else False):
                fit, exog = refit(count, nobs, steps)
                ours = predict(fit, steps, exog, alpha)
        except ValueError as error:
            raise ValueError(
                f"In the window of {nobs:,} rows that ends at {place}: {error} "
                f"A higher {option('min_nobs')} leaves out the short windows."
            ) from None
        for message, category in log:
            causes[category].setdefault(place, message)
        window, n_trends[i] = fit.analysis.sample, fit.n_trends
        if units is None:
            units = (_scales(sample, window) ** np.array([[2], [1], [0]]))[:, None]
        rows, ahead = _targets(sample, nobs, steps)
        actual = blocks.load(blocks.take_rows(sample.values, rows))
        scored, unseen = np.tile(by_column, (len(rows), 1)), take_cells(filled, rows, 0)
        assert unseen is not None
        scored[unseen[:, 0], unseen[:, 1]] = 0
        weights[i, ahead] = scored.sum(axis=1)
        for j, prediction in enumerate((ours, random_walk(window, steps, alpha))):
            scores = _scores(prediction, ahead, actual, alpha) * scored / units
            sums[j, :, i][:, ahead] = scores.sum(axis=2)
            squares[j] += scores[0].sum(axis=0)
    if not weights.any():
        raise ValueError(f"No observed value follows a window. Use a lower {option('min_nobs')}.")

    notes = _notes(count, lengths, squares[1], filled)
    for category, found in causes.items():
        place, message = next(iter(found.items()))
        where = f"In {len(found):,} of {plural(len(lengths), 'window')}, first the one that ends at"
        notes.append(warned(f"{where} {place}: {message}", category))
    return Backtest(count, alpha, lengths, n_trends, weights, sums, squares, tuple(notes))
