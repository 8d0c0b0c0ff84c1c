"""The power of a variance-ratio test against one AR(1) series, by random-matrix theory.

In the frequency domain, the left and right variances of ``d`` random walks are
``X' diag(a) X`` and ``X' diag(b) X``, with ``X`` standard normal. Let ``w = a + t b``. One more
series, with ``f`` times a walk's spectrum, has a Schur complement ``D(t)`` in ``L + t R`` whose
mean is ``sum f q``, where ``q = w / (1 + m w)`` and ``m`` solves ``m sum q = d``. That series adds
``D'(0) / D(0)`` to the trace, and an eigenvalue above ``x`` if ``D(-1 / x) < 0``. The errors
shrink as ``d`` grows.
"""

import math
from collections.abc import Callable
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..core.eigenproblem import Orders
from ..core.kernels import Window
from .quantiles import Distribution

_FREQUENCIES = 2_000
_NORMAL = np.array([NormalDist().inv_cdf((i + 0.5) / 25) for i in range(25)])
_NORMAL /= _NORMAL.std()
_ABOVE_EDGE = 0.168  # the chance that Tracy and Widom's variable is positive
# Near the edge the expansion understates the chance of a large eigenvalue. This many standard
# deviations, over the root of the count, match simulations of 24 to 100 walks.
_LIFT = 2.0


class Setting(NamedTuple):
    """A sample and a test, as far as they decide the weights ``a`` and ``b``."""

    nobs: int
    orders: Orders
    windows: tuple[Window, Window]
    n_slow: int  # the deterministic terms that take away the lowest frequencies
    seasons: int = 0


class _Point(NamedTuple):
    t: float
    m: float
    q: Array


def _gain(lags: Window, frequencies: Array) -> Array:
    """``sum_s k(s / h) cos(s omega)``."""
    size = 32 << (len(lags.weights) + 1).bit_length()
    gain = np.fft.rfft(np.append(1.0, 2 * lags.weights), size).real
    # The gain is a parabola near zero, where it matters most.
    return np.interp(frequencies**2, np.linspace(0, np.pi, len(gain)) ** 2, gain)


class Walks:
    """The eigenproblem of ``count`` walks, and what one more series does to it."""

    def __init__(self, setting: Setting, count: int) -> None:
        nobs, orders, (left, right), n_slow, seasons = setting
        # A quarter more allows for the mean of an inverse exceeding the inverse of the mean.
        self._count = count + 0.25
        edges = np.geomspace(max(n_slow - 0.5, 0.1), nobs - 0.5, _FREQUENCIES + 1)
        cycles = np.sqrt(edges[1:] * edges[:-1])
        self._widths = np.diff(edges) * (1 - seasons / nobs * (cycles * seasons > nobs))
        frequencies = cycles * np.pi / nobs
        self._chords = 4 * np.sin(frequencies / 2) ** 2
        walk = 1 / (self._chords * float(nobs) ** 2)
        self._a = walk ** orders[0] * np.maximum(_gain(left, frequencies) / left.total, 1e-6)
        self._b = _gain(right, frequencies) * (walk / right.total if orders[1] else 1 / nobs)
        self._origin = origin = self._point(0.0)
        self.trace = origin.m * float(self._widths @ (self._b * origin.q / self._a))
        self._unit = origin.m * self._count / self.trace  # the order of m t at the eigenvalues
        self._near = self._point(1e-3 * self._unit)

    def _point(self, u: float) -> _Point:
        """The solution at which ``m t = u``, by Newton's method on a rising, concave function."""
        fixed = 1 + u * self._b
        m = max(float((-fixed / self._a).max()), 0.0) * (1 + 1e-4)  # to the right of every pole
        for _ in range(200):
            inverse = 1 / (fixed + m * self._a)
            step = (self._count - self._widths @ (1 - inverse)) / (
                self._widths @ (self._a * inverse**2)
            )
            if step <= 1e-13 * m:
                break
            m += step
        return _Point(u / m, m, (self._a + u / m * self._b) * inverse)

    def _moments(self, root: float, *points: _Point) -> tuple[Array, Array]:
        """The means and covariances of an AR(1) series' Schur complements."""
        ratio = self._chords / ((1 - root) ** 2 + root * self._chords)
        q, m = np.array([p.q for p in points]), np.array([p.m for p in points])
        plain, once, twice = ((q * (self._widths * ratio**k)) @ q.T for k in range(3))
        spare = np.maximum(self._count / np.outer(m, m) - plain, 1e-9 * plain)
        return q @ (self._widths * ratio), 2 * (twice + once**2 / spare)

    def added(self, root: float) -> tuple[float, float]:
        """What an AR(1) series adds to the trace: its median, and the variance of its log."""
        means, covariances = self._moments(root, self._origin, self._near)
        change, slopes = math.log(means[1] / means[0]), np.array([-1, 1]) / means
        variance = min(max(slopes @ covariances @ slopes / change**2, 0.0), 1.0)
        return change / self._near.t * math.exp(variance / 2), variance

    def _below(self, scale: float) -> _Point:
        return self._point(-self._unit * math.exp(scale))

    def edge(self) -> tuple[float, float]:
        """Where the eigenvalues end, and the place of that point for :meth:`beyond`."""
        from scipy.optimize import minimize_scalar

        found = minimize_scalar(lambda x: self._below(x).t, bounds=(-9, 6), method="bounded")
        return -1 / found.fun, found.x

    def beyond(self, value: float) -> Callable[[float], float]:
        """The chance, by its root, that an AR(1) series adds an eigenvalue above ``value``."""
        from scipy.optimize import brentq

        edge, place = self.edge()
        value = max(value, edge * (1 + 0.1 / self._count ** (2 / 3)))
        point = self._below(brentq(lambda x: self._below(x).t * value + 1, place - 40, place))
        lift = _LIFT / (self._count + 1) ** 0.5

        def chance(root: float) -> float:
            mean, variance = self._moments(root, point)
            return NormalDist().cdf(lift - mean.item() / variance.item() ** 0.5)

        return chance


def power_curve(
    setting: Setting,
    limit: Setting,
    n_trends: int,
    slack: int,
    law: Distribution,
    signif: float,
    functional: str,
) -> Callable[[float], float]:
    """The power against ``n_trends - 1`` walks and an AR(1), as a function of its root.

    ``law`` is the statistic's null distribution in the setting ``limit``. The ``slack``
    further series are white noise.
    """
    walks, null = Walks(setting, n_trends - 1), Walks(limit, n_trends)
    critical = law.critical_value(signif)
    # An eigenvalue x is lowered by those of the noise, to mu: (x - mu)(noise - mu) = mu^2 s v / 2.
    noise, noise_variance = walks.added(0.0)
    if functional == "maxeig":
        edge = null.edge()[0]
        value = critical * edge / law.critical_value(_ABOVE_EDGE)
        value *= 1 + slack * noise_variance / 2 * value / max(noise - value, 1e-3 * value)
        beyond, size = walks.beyond(value), law.pvalue(critical * edge / walks.edge()[0])
        return lambda root: size + (1 - size) * beyond(root)

    def power(root: float) -> float:
        median, variance = walks.added(root)
        added = median * np.exp(_NORMAL * variance**0.5)
        if slack:
            spread = np.sqrt((noise - added) ** 2 + 2 * slack * variance * added * noise)
            added = 2 * added * noise / (added + noise + spread)
        needed = (critical - added) * null.trace / walks.trace
        return float(np.mean([law.pvalue(value) for value in needed.tolist()]))

    return power
