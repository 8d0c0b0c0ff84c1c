"""An average of simple models of the principal scores, and its predictive distribution."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Prediction:
    """At step h the scores are Student t about ``mean[h]``, with `df` degrees of freedom.

    The scale matrix is ``diag(diagonal[h]) + factors[h] @ factors[h].T``.
    """

    mean: Array
    diagonal: Array
    factors: Array
    df: float

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Paths: count by steps by scores."""
        steps, n, q = self.factors.shape
        root = np.sqrt(np.arange(1, steps + 1))[:, None]
        own = rng.standard_normal((count, steps, n)).cumsum(axis=1) / root
        common = rng.standard_normal((count, steps, q)).cumsum(axis=1) / root
        errors = own * np.sqrt(self.diagonal) + np.einsum("hnq,chq->chn", self.factors, common)
        return self.mean + errors * np.sqrt(self.df / rng.chisquare(self.df, (count, 1, 1)))


@dataclass(frozen=True)
class ScoreModel:
    """The fitted members."""

    level: Array
    gain: Array
    slope: Array
    variance: Array
    nobs: int
    description: str
    notes: tuple[str, ...]

    def predict(self, future_terms: Array) -> Prediction:
        """The distribution of the scores at the dates of `future_terms` (steps by terms)."""
        h = np.arange(1, len(future_terms) + 1)[:, None]
        mean = self.level + h * self.slope
        diagonal = self.variance * (1 + (h - 1) * self.gain**2) * (1 + h / self.nobs)
        factors = 0.1 * (h * self.slope)[:, :, None]
        return Prediction(mean, diagonal, factors, self.nobs - 1.0)


def fit_scores(
    scores: Array, n_trends: int, *, terms: Array, drift: bool, times: NDArray[np.int64]
) -> ScoreModel:
    """Smooth each score exponentially."""
    gains = np.linspace(0.1, 1.3, 13)[:, None]
    slope = (scores[-1] - scores[0]) / (times[-1] - times[0]) * drift
    slope[n_trends:] = 0
    level = np.tile(scores[0], (len(gains), 1))
    loss = np.zeros_like(level)
    for row in scores[1:]:
        error = row - level - slope
        loss += error**2
        level += slope + gains * error
    best, each = loss.argmin(axis=0), np.arange(scores.shape[1])
    variance = loss[best, each] / (len(scores) - 1)
    text = "Each principal score is smoothed exponentially."
    return ScoreModel(level[best, each], gains[best, 0], slope, variance, len(scores), text, ())
