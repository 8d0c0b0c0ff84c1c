"""A null distribution as one curve, from which p-values and critical values both come."""

import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist
from typing import Protocol

import numpy as np

from .._pickles import stored
from .._typing import Array

#: The normal scores at which quantiles are kept: probabilities from 0.0002 to 0.9999.
SCORES = np.linspace(-3.5, 3.7, 73)
PROBABILITIES = np.array([NormalDist().cdf(score) for score in SCORES])

#: The levels of the three columns of critical values, as in ``coint_johansen``.
LEVELS = (0.10, 0.05, 0.01)

_FEWEST_BEYOND = 10  # draws needed beyond a quantile before it is trusted
_SLOPE_SPAN = 7  # steps of SCORES over which a tail's slope is measured
_EXTENDED = np.concatenate([[-39.0], SCORES, [39.0]])  # the normal tail underflows at 39


class Distribution(Protocol):
    """An upper-tail test's null distribution."""

    def pvalue(self, statistic: float) -> float:
        """The probability of a value at least as large."""

    def critical_value(self, signif: float) -> float:
        """The value above which the test rejects at level ``signif``."""


def _extend(curve: Array, scores: Array, wanted: Array) -> Array:
    """Interpolate ``curve`` over ``scores``, and continue it in a straight line at each end."""
    low = (curve[_SLOPE_SPAN] - curve[0]) / (scores[_SLOPE_SPAN] - scores[0])
    high = (curve[-1] - curve[-1 - _SLOPE_SPAN]) / (scores[-1] - scores[-1 - _SLOPE_SPAN])
    return (
        np.interp(wanted, scores, curve)
        + low * np.minimum(wanted - scores[0], 0)
        + high * np.maximum(wanted - scores[-1], 0)
    )


def log_quantiles(draws: Array) -> Array:
    """The log quantiles of ``draws`` at ``SCORES``."""
    trusted = len(draws) * np.minimum(PROBABILITIES, 1 - PROBABILITIES) >= _FEWEST_BEYOND
    curve = np.log(np.quantile(draws, PROBABILITIES[trusted]))
    return _extend(curve, SCORES[trusted], SCORES)


@lru_cache(maxsize=256)
def _place(signif: float) -> tuple[int, float]:
    """The step of the curve in which a level lies, and how far along it."""
    step, share = divmod(
        np.interp(-NormalDist().inv_cdf(signif), _EXTENDED, range(len(_EXTENDED))), 1
    )
    return int(step), float(share)


@stored
@dataclass(frozen=True, eq=False)
class QuantileCurve:
    """Log quantiles, linear in the normal score between and beyond the tabulated points."""

    logs: Array

    @classmethod
    def through(cls, logs: Array) -> "QuantileCurve":
        """The curve through log quantiles given at ``SCORES``."""
        return cls(_extend(logs.astype(float), SCORES, _EXTENDED))

    def scaled(self, factor: float) -> "QuantileCurve":
        """The distribution of the statistic times ``factor``."""
        return QuantileCurve(self.logs + math.log(factor))

    def pvalue(self, statistic: float) -> float:
        """The probability of a value at least as large."""
        if statistic <= 0:
            return 1.0
        return math.erfc(np.interp(math.log(statistic), self.logs, _EXTENDED) / math.sqrt(2)) / 2

    def critical_value(self, signif: float) -> float:
        """The value above which the test rejects at level ``signif``."""
        step, share = _place(signif)
        return math.exp(self.logs.item(step) * (1 - share) + self.logs.item(step + 1) * share)
