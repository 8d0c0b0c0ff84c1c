"""An average of simple models of the principal scores.

The reasons are in docs/reference/method/forecast.md.
The members are exponential smoothing, a random walk, and two error-correction models.
"""

from dataclasses import dataclass

import numpy as np

from ..._typing import Array, Indices, Mask
from .error_correction import ErrorCorrection, fit_error_correction
from .prediction import Prediction, square_root
from .smoothing import STATIONARY, WALK, Smoothers, prior
from .volatility import Volatility, fit_volatility

__all__ = ["Prediction", "ScoreModel", "fit_scores", "numbers_per_step"]

_RELATIONS = 4  # stationary scores in the error-correction models
_JOINT = 64  # scores whose shocks are correlated
# A random walk's mean squared step is rarely more than this many times its variance over T.
_ROUGHEST_WALK = 40
_ROWS_PER_TREND = 8  # with no more, every member keeps its whole weight in the intervals
_COUNT_ODDS = 10  # by which the count favours a unit root in a trend, and none in another score
_MOST_MAGNIFIED, _MAGNIFIED_STEPS = 10, 12  # see _magnifies


@dataclass(frozen=True, eq=False)
class ScoreModel:
    """The fitted members, on scores of unit length with the trends first."""

    order: Indices
    lengths: Array
    smoothers: Smoothers  # the first two members
    systems: tuple[ErrorCorrection, ...]
    weights: Array  # in the mean
    credence: Array  # members by scores: the weights in the intervals
    errors: Array  # of the average, one step ahead
    volatility: Volatility
    description: str
    notes: tuple[str, ...]

    def predict(self, future_terms: Array) -> Prediction:
        """The distribution of the scores in the periods of ``future_terms`` (steps by terms)."""
        (rows, n), credence = self.errors.shape, self.credence
        steps, joint = len(future_terms), min(n, _JOINT)
        smooth, walk = self.smoothers.paths(future_terms)
        # The systems leave the later scores, and the error of the terms, to the smoothers.
        response = smooth.response + credence[1] * (walk.response - smooth.response)
        estimation = smooth.estimation + credence[1] * (walk.estimation - smooth.estimation)
        joint_response = response[:, :joint, None] * np.eye(joint)
        members = np.stack([smooth.mean, walk.mean] + [smooth.mean] * len(self.systems), axis=2)
        every_response = []
        for k, system in enumerate(self.systems, 2):
            size = system.errors.shape[1]
            members[:, :size, k], responses = system.path(future_terms)
            every_response.append(responses)
            replaced = smooth.response[:, :size, None] * np.eye(size)
            joint_response[:, :size, :size] += credence[k, :size, None] * (responses - replaced)
        mean = members @ self.weights

        ahead = np.arange(1, steps + 1)[:, None]
        # One step ahead the fitted errors already hold the members' disagreement, unless there
        # are so many scores that they were fitted to the sample's own accidents.
        unseen = 1 - max(1 - n / rows, 0) / ahead
        between = (members - mean[..., None]) * np.sqrt(unseen[..., None] * credence.T)
        # A trend may move in future as it never did in a short sample.
        wandering = 1 - self.smoothers.share(STATIONARY)
        inflation = self.volatility.ratios(steps) * (1 + wandering * ahead / rows)

        if self.systems:
            # The average's small errors, through its muted responses, understate the far steps.
            # There its variance is raised towards the mean of the members' own.
            shares = credence[:, :size]
            first = shares[:2] / shares[:2].sum(axis=0)
            alone = (first[:, None] * self.smoothers.errors[:, 1:, :size]).sum(axis=0)
            reply = first[0] * smooth.response[:, :size] + first[1] * walk.response[:, :size]
            own = shares[:2].sum(axis=0) * np.cumsum(reply**2, axis=0) * (alone**2).mean(axis=0)
            for share, system, each in zip(shares[2:], self.systems, every_response, strict=True):
                own += share * _variances(each, system.errors)
            ratio = own / _variances(joint_response[:, :size, :size], self.errors[:, :size])
            inflation[:, :size] *= 1 + np.maximum(ratio - 1, 0) * (1 - 1 / ahead)

        sd = _root_mean_square(self.errors)
        standard = self.errors[:, :joint] / sd[:joint]
        back = np.argsort(self.order)
        return Prediction(
            mean=(mean * self.lengths)[:, back],
            size=(np.sqrt(inflation) * sd * self.lengths)[:, back],
            response=response[:, back],
            estimation=(np.sqrt(estimation) / sd)[:, back],
            between=(between * self.lengths[:, None])[:, back],
            joint=self.order[:joint],
            joint_response=joint_response * sd[:joint] / sd[:joint, None],
            mixing=square_root(standard.T @ standard / rows),
            df=float(rows + 1 - future_terms.shape[1]),
        )


def numbers_per_step(n: int) -> int:
    """About the most numbers that forecasting ``n`` scores holds at once, for each step.

    The dense factors are held twice, and the joint responses about five times.
    """
    joint = min(n, _JOINT)
    return n * (2 * joint + 40) + 5 * joint**2


def _root_mean_square(errors: Array) -> Array:
    """By score; never zero, as the scores have unit length and are rounded."""
    return np.maximum(np.sqrt((errors**2).mean(axis=0)), np.finfo(float).eps)


def _variances(responses: Array, errors: Array) -> Array:
    """Steps by scores: the variance that shocks like ``errors`` build up through ``responses``."""
    added = ((responses @ (errors.T @ errors / len(errors))) * responses).sum(axis=2)
    return np.maximum(added.cumsum(axis=0), np.finfo(float).eps ** 2)


def _trends_first(scores: Array, n_trends: int) -> Indices:
    """An order that starts with the largest scores that are as smooth as a random walk.

    If they are too few, the next smoothest follow. A noisy series in large units comes first in
    the principal order, and is no trend.
    """
    roughness = (np.diff(scores, axis=0) ** 2).sum(axis=0)
    trends = np.argsort(np.maximum(roughness, _ROUGHEST_WALK / len(scores)), kind="stable")
    return np.argsort(np.argsort(trends) >= n_trends, kind="stable")


def _magnifies(system: ErrorCorrection, others: Array) -> bool:
    """Whether another member's errors, ``others``, grow far more in the system than its own do.

    Where a combination is fitted almost exactly, as when one series is another's lag, the response
    to a shock in it is arbitrary. The average's errors do hold such shocks.
    """
    others = others[:, : system.errors.shape[1]]
    responses = system.path(np.tile(system.last_terms, (_MAGNIFIED_STEPS, 1)))[1]
    usual = np.maximum(_variances(responses, system.errors), (others**2).mean(axis=0))
    return bool((_variances(responses, others) > _MOST_MAGNIFIED * usual).any())


def _systems(
    scores: Array, n_trends: int, terms: Array, times: Indices, smooth_errors: Array
) -> tuple[dict[int, ErrorCorrection], list[str]]:
    """The usable error-correction models by their lagged differences, and notes on the others."""
    size = min(n_trends + _RELATIONS, scores.shape[1])
    if size > _JOINT:
        return {}, [f"The forecast has no error-correction model: {n_trends} trends are too many."]
    systems, left_out = {}, dict[str, list[int]]()
    for lags in (0, 1):
        system = fit_error_correction(scores[:, :size], size - n_trends, lags, terms, times)
        if system is None:
            left_out.setdefault("too few consecutive rows", []).append(lags)
        elif system.explosive:
            left_out.setdefault("an explosive root", []).append(lags)
        elif _magnifies(system, smooth_errors):
            left_out.setdefault("an almost exact fit that magnifies errors", []).append(lags)
        else:
            systems[lags] = system
    return systems, [
        f"The forecast leaves out the {_name(lags)}, because of {reason}."
        for reason, lags in left_out.items()
    ]


def _credence(
    weights: Array, smoothers: Smoothers, systems: list[ErrorCorrection], n_trends: int
) -> Array:
    """Members by scores: the weights times the likelihood against smoothing, where that is lower.

    Smoothing takes the rest. A member without a moving average takes noise for shocks that last.
    That costs the mean little, but its variance would grow with every step.
    """
    smooth, walk = smoothers.errors
    nobs, n = smooth.shape
    ratios = np.ones((len(weights), n))
    ratios[1] = _root_mean_square(walk[1:]) / _root_mean_square(smooth[1:])
    for k, system in enumerate(systems, 2):
        size = system.errors.shape[1]
        rival = _root_mean_square(smooth[system.rows, :size])
        ratios[k, :size] = _root_mean_square(system.errors) / rival
    # Where few rows show many trends, more lie hidden in scores that have looked like noise so far.
    # A short sample's count misses weak ones, so the unit roots that smoothing expects count too.
    shown = max(n_trends, n - smoothers.share(STATIONARY).sum())
    hidden = min(_ROWS_PER_TREND * shown / nobs, 1) ** 4
    credence = weights[:, None] * np.maximum(np.maximum(ratios, 1) ** -nobs, hidden)
    credence[0] += 1 - credence.sum(axis=0)
    return credence


def _name(lags: list[int]) -> str:
    if len(lags) == 2:
        return "error-correction models with 0 and 1 lagged differences"
    return f"error-correction model with {('no', 'one')[lags[0]]} lagged difference"


def _describe(n: int, n_trends: int, drift: bool, lags: list[int], weights: Array) -> str:
    members = [f"exponential smoothing ({weights[0] + weights[1] * (not n_trends):.0%})"]
    if n_trends:
        members.append(f"a random walk{' with drift' * drift} ({weights[1]:.0%})")
    if lags:
        size = min(n_trends + _RELATIONS, n)
        members.append(
            f"the {_name(lags)}, of rank {size - n_trends} in {size} "
            f"score{'s' * (size > 1)} ({weights[2:].sum():.0%})"
        )
    *others, last = members
    model = f"an average of {', '.join(others)} and {last}" if others else "exponential smoothing"
    scores = f"{n:,} principal scores are" if n > 1 else "one principal score is"
    return f"The {scores} forecast by {model}; the intervals follow recent volatility."


def fit_scores(
    scores: Array,
    n_trends: int,
    *,
    terms: Array,
    drift: bool,
    times: Indices,
    shifts: Mask | None = None,
) -> ScoreModel:
    """Fit the members to all principal scores (rows by scores, the largest first).

    ``terms`` are the orthonormal regressors that were removed, ``drift`` says whether they hold a
    trend, and ``times`` are the rows' periods, which may have gaps. ``shifts`` marks the rows
    in which the terms step to a new level.
    """
    nobs, n = scores.shape
    lengths = np.linalg.norm(scores, axis=0)
    order = _trends_first(scores / lengths, n_trends)
    scores, lengths = scores[:, order] / lengths[order], lengths[order]

    is_trend = np.arange(n) < n_trends
    smoothing = np.where(is_trend, prior(1 / _COUNT_ODDS)[:, None], prior(_COUNT_ODDS)[:, None])
    walk = np.broadcast_to(WALK[:, None], smoothing.shape) if n_trends else smoothing
    smoothers = Smoothers(scores, terms, times, np.stack([smoothing, walk]))
    # Least squares in levels misjudges a step in a trend. The smoothers estimate it again, and
    # the systems use no change across it, as if a period were absent there.
    parted = times if shifts is None else times + shifts.cumsum()
    systems, notes = _systems(scores, n_trends, terms, parted, smoothers.errors[0, 1:])
    # With nearly as many scores as rows, principal components sort noise into smooth and rough
    # scores, which look predictable. Only the walk, alike in every basis, is not misled.
    weights = np.array([0.4, 0.1 + 0.2 * n / nobs] + [0.14] * len(systems))
    weights /= weights.sum()

    smooth_errors, walk_errors = smoothers.errors
    errors = smooth_errors + weights[1] * (walk_errors - smooth_errors)
    for weight, system in zip(weights[2:], systems.values(), strict=True):
        fitted = system.rows, slice(system.errors.shape[1])
        errors[fitted] += weight * (system.errors - smooth_errors[fitted])
    errors = errors[1:]  # nothing predicts the first row
    return ScoreModel(
        order,
        lengths,
        smoothers,
        tuple(systems.values()),
        weights,
        _credence(weights, smoothers, list(systems.values()), n_trends),
        errors,
        fit_volatility((errors / _root_mean_square(errors)) ** 2),
        _describe(n, n_trends, drift, list(systems), weights),
        tuple(notes),
    )
