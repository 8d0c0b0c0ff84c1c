"""A fit's forecast as arrays: the model of the scores, taken back to the user's columns."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..._checks import integer, plural
from ..._notes import doubt
from ..._pickles import stored
from ..._typing import Array
from ...core.forecast.model import Prediction, fit_scores, numbers_per_step
from ...data.intake.future import future_labels
from ...data.intake.labels import Labels
from ...data.new_rows import future_regressors
from ...data.sample import Sample
from ..common.analysis import Analysis
from ..count.record import Count
from .components import Components
from .history import History, level_shifts

MAX_STEPS = 10_000
#: The most numbers in one answer: 0.8 GB.
MAX_NUMBERS = 100_000_000
#: Beyond the deterministic terms. With fewer, a variance is little more than a guess.
MIN_FREE_ROWS = 10

_REACH_STEP = 32
_BATCH = 1_000_000  # numbers at a time


class BaseForecast(ABC):
    """Each column at each step is ``mean + scale * t``, for Student's t with ``df``.

    The errors are those of some scores, times their loadings.
    """

    labels: Labels  # of the future
    mean: Array  # steps x p
    scale: Array
    df: float
    description: str
    notes: tuple[str, ...]

    @property
    @abstractmethod
    def analysis(self) -> Analysis:
        """That of the data."""

    @property
    @abstractmethod
    def scores(self) -> Array:
        """Rows x n."""

    @property
    @abstractmethod
    def score_spread(self) -> tuple[Array, Array]:
        """``d`` and ``F`` at each step: the scores' errors have the scale ``diag(d) + F F'``."""

    @abstractmethod
    def loadings(self) -> Array:
        """Scores x p."""

    @abstractmethod
    def score_errors(self, count: int, rng: np.random.Generator) -> Array:
        """Paths of the scores less their mean: count x steps x n."""

    def _to_columns(self, scores: Array) -> Array:
        return scores @ self.loadings()

    @property
    def steps(self) -> int:
        """The number of periods."""
        return len(self.mean)

    @property
    def se(self) -> Array:
        """The standard deviation of the forecast's error."""
        return self.scale / np.sqrt(1 - 2 / self.df)

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Paths of the data: count x steps x p."""
        count = integer(count, "n", 1)
        _check_size(count, "path", self.steps * self.labels.n_given)
        errors = self.score_errors(count, rng).reshape(count * self.steps, -1)
        paths = self._to_columns(errors).reshape(count, *self.mean.shape)
        paths += self.mean
        return paths


@stored
@dataclass(frozen=True, eq=False)
class Forecast(BaseForecast):
    """A fit's, from a model of the principal scores."""

    count: Count
    labels: Labels
    mean: Array
    scale: Array
    df: float
    components: Components
    prediction: Prediction  # of the scores
    description: str
    notes: tuple[str, ...]

    @property
    def analysis(self) -> Analysis:
        """The count's."""
        return self.count.analysis

    @property
    def scores(self) -> Array:
        """The principal scores."""
        return self.components.scores

    @property
    def score_spread(self) -> tuple[Array, Array]:
        """The prediction's."""
        return self.prediction.diagonal, self.prediction.factors

    def loadings(self) -> Array:
        """The components'."""
        return self.components.loadings()

    def score_errors(self, count: int, rng: np.random.Generator) -> Array:
        """Paths of the scores less their mean: count x steps x n."""
        return self.prediction.simulate(count, rng) - self.prediction.mean

    def _to_columns(self, scores: Array) -> Array:
        return self.components.to_columns(scores)


def periods_ahead(sample: Sample, steps: int, each: int) -> tuple[Labels, tuple[str, ...]]:
    """The labels of the next periods, and notes on them; a step takes ``each`` numbers."""
    steps = integer(steps, "steps", 1, MAX_STEPS)
    _check_size(steps, "step", max(sample.labels.n_given, each))
    future = future_labels(sample.labels, sample.clock, steps)
    return replace(sample.labels, time=future.time, dated=future.dated), future.notes


def horizon_notes(steps: int, nobs: int) -> list[str]:
    """A doubt, if the steps are many for the sample."""
    text = (
        f"{plural(steps, 'step')} reach further than half the sample's {nobs:,} rows, "
        "which say little about such a horizon. Rely on the earlier steps."
    )
    return [doubt(text)] if steps > nobs / 2 else []


def _check_size(count: int, noun: str, each: int) -> None:
    if count * each > MAX_NUMBERS:
        more = " at a time, each batch with its own rng" * (noun == "path")
        raise ValueError(
            f"{plural(count, noun)} of {each:,} numbers each would take "
            f"{8 * count * each / 1e9:,.1f} GB. Ask for at most "
            f"{plural(MAX_NUMBERS // each, noun)}{more}."
        )


def _check_length(count: Count) -> None:
    sample = count.analysis.sample
    needed = MIN_FREE_ROWS + (n_terms := sample.terms.regressors.shape[1])
    if sample.nobs < needed:
        raise ValueError(
            f"Too few observations to forecast: {sample.nobs} with "
            f"{plural(n_terms, 'deterministic term')}, and a forecast needs at least {needed}. "
            "Use a longer sample, or fewer terms."
        )


def _by_reach(factors: Array) -> list[Array]:
    """The factors as steps x q x scores, in groups that omit the later scores they never touch."""
    touched = factors.any(axis=0)
    reach = (touched * np.arange(1, factors.shape[1] + 1)[:, None]).max(axis=0)
    reach = -(-reach // _REACH_STEP) * _REACH_STEP
    return [
        np.ascontiguousarray(factors[:, :end, reach == end].transpose(0, 2, 1))
        for end in np.unique(reach[reach > 0])
    ]


def _moments(components: Components, prediction: Prediction, terms: Array) -> tuple[Array, Array]:
    """The columns' means and scales."""
    lengths = components.lengths
    diagonal = prediction.diagonal / lengths**2
    groups = _by_reach(prediction.factors / lengths[:, None])

    def variances(loadings: Array) -> Array:
        total = np.zeros((len(diagonal), loadings.shape[1]))
        for group in groups:
            _add_squares(
                total, group.astype(loadings.dtype, copy=False), loadings[: group.shape[2]]
            )
        return total + diagonal.astype(loadings.dtype) @ np.square(loadings, out=loadings)

    means, squares = components.moments(terms, prediction.mean, variances)
    return means, np.sqrt(squares)


def _add_squares(variance: Array, factors: Array, loadings: Array) -> None:
    """Add the variance that the factors give each column, for several steps in one product."""
    _, count, reach = factors.shape
    batch = max(_BATCH // (count * loadings.shape[1]), 1)
    for start in range(0, len(factors), batch):
        effects = factors[start : start + batch].reshape(-1, reach) @ loadings
        effects = effects.reshape(-1, count, loadings.shape[1])
        variance[start : start + batch] += np.einsum("hqp,hqp->hp", effects, effects)


def _notes(count: Count, steps: int, history: History) -> list[str]:
    notes, nobs = [], count.analysis.sample.nobs
    if count.at_bound:
        notes.append(
            doubt(
                f"The count of {count.n_trends} is only a cap, not an estimate. If there are more "
                "trends, the intervals far ahead may be too narrow. Check them with backtest()."
            )
        )
    notes += horizon_notes(steps, nobs)
    if history.skipped:
        start = count.analysis.sample.labels.row_name(history.rows[-1])
        notes.append(
            f"The sample ends in an outlier, so the forecast starts from {start}, and its first "
            f"step is {history.skipped + 1:,} periods ahead. It takes the outlier to be over."
        )
    if count.differenced:
        notes.append("This is the fit of i2_check, so the forecasts are of first differences.")
    return notes


def forecast(count: Count, steps: int, exog: Any = None) -> Forecast:
    """The next ``steps`` periods of the data that ``count`` was made on."""
    sample, steps = count.analysis.sample, integer(steps, "steps", 1, MAX_STEPS)
    labels, date_notes = periods_ahead(
        sample, steps, numbers_per_step(min(sample.nobs, sample.neqs))
    )
    _check_length(count)
    terms, term_notes = future_regressors(sample, labels, exog, count.differenced)
    components = Components.of(count.analysis)
    history = History.of(sample, terms)
    model = fit_scores(
        components.scores[history.rows],
        min(count.n_trends, len(components.lengths)),
        terms=history.terms,
        drift=sample.terms.det_order >= 1,
        times=sample.times[history.rows],
        shifts=level_shifts(sample, history.rows),
    )
    prediction = model.predict(history.later_terms).after(history.skipped)
    mean, scale = _moments(components, prediction, terms)
    notes = (*_notes(count, steps, history), *model.notes, *components.notes)
    notes += (*term_notes, *date_notes)
    return Forecast(
        count, labels, mean, scale, prediction.df, components, prediction, model.description, notes
    )
