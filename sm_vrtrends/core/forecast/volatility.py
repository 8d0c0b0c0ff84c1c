"""The size of the next errors against the sample's, by an average of GARCH(1, 1) models."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array

# Each model's reaction to the last squared error, and its persistence. The first is constant.
_MODELS = np.array([(0, 0), (0.03, 0.995), (0.08, 0.99), (0.1, 0.9), (0.2, 0.97), (0.25, 0.8)])
_PRIOR = np.array([5.0, 1, 1, 1, 1, 1])


class Volatility(NamedTuple):
    """Models by scores: each model's weight, and the next variance over the sample's, less one."""

    weights: Array
    excess: Array

    def ratios(self, steps: int) -> Array:
        """Steps by scores: the mean variance up to each step, over the sample's."""
        decay = _MODELS[:, 1] ** np.arange(steps)[:, None]
        mean_decay = decay.cumsum(axis=0) / np.arange(1, steps + 1)[:, None]
        return 1 + mean_decay @ (self.weights * self.excess)


def fit_volatility(squares: Array) -> Volatility:
    """``squares`` are squared errors, rows by scores, with a mean of one in each column."""
    reaction, persistence = _MODELS.T[:, :, None]
    memory = persistence - reaction
    fit, excess = np.zeros((2, len(_MODELS), squares.shape[1]))
    for square in squares:
        variance = 1 + excess
        fit -= 0.5 * (np.log(variance) + square / variance)
        excess = memory * excess + reaction * (square - 1)
    weights = _PRIOR[:, None] * np.exp(fit - fit.max(axis=0))
    return Volatility(weights / weights.sum(axis=0), excess)
