"""The sums of the top points of the Airy-1 process; the first is Tracy and Widom's law.

``python -m sm_vrtrends.distributions.airy`` rebuilds the shipped table, in a few minutes.
"""

import math
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .._progress import progress_bar
from .._typing import Array
from .quantiles import QuantileCurve, log_quantiles

PATH = Path(__file__).with_name("airy.npz")
MAX_POINTS = 10

_DRAWS, _SEED = 200_000, 20_100_158
# The error of a finite ensemble is of the order of its size to the power -2/3. Its top
# eigenvectors live on the first rows: some twenty times the cube root of the size.
_SIZE, _ROWS = 8_000, 400


def draw_points(count: int, rng: np.random.Generator) -> Array:
    """The top ``MAX_POINTS`` points, descending, from a tridiagonal Gaussian orthogonal matrix."""
    from scipy.linalg import eigvalsh_tridiagonal

    top, points = (_ROWS - MAX_POINTS, _ROWS - 1), np.empty((count, MAX_POINTS))
    for draw in progress_bar("Simulating the Airy process", range(count)):
        diagonal = math.sqrt(2) * rng.standard_normal(_ROWS)
        beside = np.sqrt(rng.chisquare(_SIZE - np.arange(1, _ROWS)))
        points[draw] = eigvalsh_tridiagonal(diagonal, beside, "i", top, False, 1e-4)[::-1]
    return (points - 2 * math.sqrt(_SIZE - 0.5)) * _SIZE ** (1 / 6)


@dataclass(frozen=True, eq=False)
class AirySum:
    """The law of a sum of points. Quantile curves are for positive variables, such as its exp."""

    curve: QuantileCurve

    def pvalue(self, statistic: float) -> float:
        """The probability of a value at least as large."""
        return self.curve.pvalue(math.exp(min(statistic, 700.0)))

    def critical_value(self, signif: float) -> float:
        """The value above which the test rejects at level ``signif``."""
        return math.log(self.curve.critical_value(signif))


@cache
def airy_sum(n_points: int) -> AirySum:
    """The law of the sum of the top ``n_points`` points."""
    with np.load(PATH) as table:
        return AirySum(QuantileCurve.through(table["sums"][n_points - 1]))


if __name__ == "__main__":
    sums = draw_points(_DRAWS, np.random.default_rng(_SEED)).cumsum(axis=1)
    np.savez_compressed(PATH, sums=np.array([log_quantiles(np.exp(s)) for s in sums.T], "float32"))
