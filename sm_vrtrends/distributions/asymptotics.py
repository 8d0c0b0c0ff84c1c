"""How the laws behave as the number of trends ``d`` grows, which carries the tables beyond 40.

Each statistic comes from random matrices ``sum_k c_k z_k z_k'`` of size ``d``. For large ``d``
the trace of the inverse, ``t``, solves ``sum_k c_k t / (1 + c_k t) = d``. With
``c_k = (k pi)^-2`` for ``W`` and ``(k pi)^-4`` for its integral, the sums become integrals with
closed forms, and give the constants in ``_LIMITS``. A trace is then normal. A largest eigenvalue
sits at the edge of the spectrum, and has the Tracy-Widom law. The inverse test's matrix keeps its
size, and tends to a Wishart matrix with ``2 d`` degrees of freedom and mean ``I / (8 d)``.

So the laws are known at ``d = infinity`` and simulated at the knots, and the counts between are
interpolated. That matters: at 1,000 trends a trace's standard deviation is 0.1% of its mean.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre, polynomial
from scipy import special

from .._typing import Array
from ..core.eigenproblem import Orders
from .laws import Law
from .quantiles import PROBABILITIES, SCORES, log_quantiles
from .tables import MAX_TRENDS, far_position

_FEWEST = 9  # smaller counts are too far from the limit to inform it
_TERMS = 2  # powers of the correction
_SCORE_DEGREE = 4
_SERIES_DEGREE = 8


class _Limit(NamedTuple):
    """``log(statistic / (constant n^power))`` tends to ``spread X / n^rate``.

    ``n`` is ``d`` plus a shift, and the corrections are in powers of ``n^-step``.
    """

    constant: float
    power: float
    spread: float
    rate: float = 1.0
    step: float = 1.0


def _edge(constant: float, power: float, spread: float) -> _Limit:
    return _Limit(constant, power, spread, 2 / 3, 1 / 3)


_GOLDEN = (1 + 5**0.5) / 2
_SILVER = 1 + 2**0.5
_LIMITS: dict[tuple[str, Orders], tuple[_Limit, _Limit]] = {
    ("vr", (2, 1)): (_Limit(8, 3, 1.5), _edge(4 * _GOLDEN**5, 2, (1.5 * 5**0.5 - 2.5) ** (1 / 3))),
    ("vr", (2, 0)): (_Limit(64, 4, 9.5**0.5), _edge(2**14 / 27, 3, 1.5)),
    ("vr", (1, 0)): (_Limit(4, 2, 1.5**0.5), _edge(16, 1, 4 ** (-1 / 3))),
    ("johansen", (2, 1)): (
        _Limit(2, 2, 3**0.5 / 2),
        _edge(_SILVER**2, 1, (2**0.5 * _SILVER**2) ** (-1 / 3)),
    ),
}


@cache
def tracy_widom() -> Array:
    """The quantiles at ``SCORES`` of the Tracy-Widom law for real matrices.

    Its distribution function is ``det(I - K)``, with ``K(x, y) = Ai(s + x + y)`` for x, y > 0.
    """
    nodes, weights = legendre.leggauss(30)
    nodes, roots = 6 * (nodes + 1), np.sqrt(6 * weights)
    points = np.linspace(-5.5, 5.5, 111)
    kernels = special.airy(points[:, None, None] + nodes[:, None] + nodes)[0]
    below = np.linalg.det(np.eye(len(nodes)) - roots[:, None] * kernels * roots)
    return np.interp(SCORES, special.ndtri(below), points)


@cache
def _largest_gaussian(size: int) -> Array:
    """The quantiles of the top eigenvalue of ``(Z + Z') / 2``, with ``Z`` standard normal."""
    rng = np.random.default_rng(size)
    noises = (rng.standard_normal((10_000, size, size)) for _ in range(30))
    draws = [np.linalg.eigvalsh((z + z.swapaxes(1, 2)) / 2)[:, -1] for z in noises]
    return log_quantiles(np.exp(np.concatenate(draws)))


def _limits(law: Law) -> list[tuple[_Limit, Array]]:
    """For the trace and the maximum: the limit, and the quantiles of its ``X``."""
    if law.test != "inverse":
        trace, maximum = _LIMITS[law.test.partition("-")[0], law.orders]
        return [(trace, SCORES), (maximum, tracy_widom())]
    return [
        (_Limit(law.slack / 8, -1, law.slack**-0.5, 0.5, 0.5), SCORES),
        (_Limit(1 / 8, -1, 1, 0.5, 0.5), _largest_gaussian(law.slack) if law.slack > 1 else SCORES),
    ]


def _shift(limit: _Limit, counts: Array, medians: Array) -> float:
    """What the deterministic terms add to ``d``: with it, the median trace has no ``1/d`` term."""
    shifts = (np.exp(medians) / limit.constant) ** (1 / limit.power) - counts
    return float(polynomial.polyfit(1 / (counts + shifts), shifts, 1)[0])


def _interpolant(
    limit: _Limit, shape: Array, sizes: Array, logs: Array
) -> Callable[[Array], Array]:
    """The log quantiles as a function of ``n``, from those at ``sizes``."""

    def leading(n: Array) -> Array:
        return np.log(limit.constant * n**limit.power) + limit.spread * shape / n**limit.rate

    def powers(n: Array) -> Array:
        return n ** (-limit.step * np.arange(1, _TERMS + 1))

    known = sizes[:, None]
    terms = np.linalg.lstsq(powers(known), (logs - leading(known)) * known**limit.rate, None)[0]
    # The knots' noise is greatest in the tails; the true terms are smooth in the score.
    weights = np.exp(-(SCORES**2) / 2) / np.sqrt(PROBABILITIES * (1 - PROBABILITIES))
    terms = polynomial.polyval(
        SCORES, polynomial.polyfit(SCORES, terms.T, _SCORE_DEGREE, w=weights)
    )
    return lambda n: leading(n) + powers(n) @ terms / n**limit.rate


def far_series(law: Law, counts: Array, logs: Array) -> Array:
    """Chebyshev coefficients in :func:`.far_position`, of shape (functional, score, degree).

    ``logs`` holds the law's log quantiles at ``counts`` trends: (count, functional, score).
    """
    counts, logs = counts[counts >= _FEWEST], logs[counts >= _FEWEST].astype(float)
    limits = _limits(law)
    shift = _shift(limits[0][0], counts, logs[:, 0, abs(SCORES).argmin()])
    far = np.arange(counts[-1], MAX_TRENDS + 1)
    series = []
    for (limit, shape), known in zip(limits, logs.swapaxes(0, 1), strict=True):
        curves = _interpolant(limit, shape, counts + shift, known)(far[:, None] + shift)
        series.append(chebyshev.chebfit(far_position(far), curves, _SERIES_DEGREE).T)
    return np.array(series)
