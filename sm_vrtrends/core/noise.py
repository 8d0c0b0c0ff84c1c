"""Tell the directions that hold a trend, however weak, from those that hold noise alone.

The noise is white, or an AR(1) with one coefficient in all directions. Once that is filtered out,
a trend shows in the share of a direction's variance that lies at the lowest frequencies.
"""

from collections.abc import Iterator

import numpy as np

from .._typing import Array
from .regressions.reduced_rank import span
from .threads import OrderedMap
from .variance import gram, solve_lower, variance_factor

_HIGHEST_ROOT = 0.9
_TAKEN = 2.5  # times 1 / T, the share of the coefficient that each factor takes, by simulation
_WAVES = 4  # half cycles at which the weight halves, for each trend and one more
_BATCH = 200_000  # numbers in one batch of draws


def whitened(series: Array, root: float) -> Array:
    """``x_t - root x_{t-1}``, with the first row scaled as Prais and Winsten do."""
    return np.vstack([series[:1] * (1 - root**2) ** 0.5, series[1:] - root * series[:-1]])


def noise_root(scores: Array, n_factors: int) -> float:
    """The AR(1) coefficient of the principal components beyond the first ``n_factors``.

    It is ``1 + 2 r``, with ``r`` the autocorrelation of their differences. The factors take the
    smoothest noise with them, which that feels least; the divisor makes up for the rest.
    """
    steps = np.diff(scores[:, n_factors:], axis=0)
    root = 1 + 4 * np.sum(steps[1:] * steps[:-1]) / np.sum(steps[1:] ** 2 + steps[:-1] ** 2)
    root /= max(1 - _TAKEN * n_factors / len(scores), 0.5)
    return round(float(np.clip(root, 0, _HIGHEST_ROOT)), 2)


def _slow_moments(series: Array, n_trends: int) -> Array:
    """The moments of (..., time, column), with each cosine weighted by ``q / (q + lambda)``.

    ``lambda`` is the gain of differencing. For orthonormal series, the eigenvalues are the
    statistics of the most powerful test against a walk whose steps have ``q`` times the noise's
    variance. ``q`` grows with ``n_trends``, as the other trends use up the lowest frequencies.
    """
    from scipy.fft import dct

    nobs = series.shape[-2]
    ratio = (_WAVES * np.pi * (n_trends + 1) / nobs) ** 2
    weights = ratio / (ratio + 2 - 2 * np.cos(np.pi * np.arange(nobs) / nobs))
    cosines = dct(series.swapaxes(-1, -2), norm="ortho")
    cosines *= np.sqrt(weights)
    return gram(cosines.swapaxes(-1, -2))


class NoiseTest:
    """The null that ``series`` hold ``n_trends - 1`` smooth directions, and white noise beside.

    The statistic is the slow share of the next direction. ``regressors`` are orthonormal.
    """

    def __init__(self, series: Array, regressors: Array, n_trends: int) -> None:
        series = span(series, regressors)
        shares, vectors = np.linalg.eigh(_slow_moments(series, n_trends))
        self._noise, smooth = np.hsplit(series @ vectors, [len(shares) - n_trends + 1])
        self._known, self._n_trends = np.hstack([regressors, smooth]), n_trends
        self.statistic = float(shares[-n_trends])

    def _signed(self, uniforms: Array) -> Array:
        """The statistic for each row of ``uniforms``, which give the rows of the noise a sign."""
        known = self._known
        noise = np.copysign(1.0, uniforms[:, None] - 0.5) * np.ascontiguousarray(self._noise.T)
        rows = noise.reshape(-1, len(known))
        rows -= np.dot(rows @ known, known.T)
        noise = noise.swapaxes(1, 2)
        factor = variance_factor(noise)[0]
        half = solve_lower(factor, _slow_moments(noise, self._n_trends))
        return np.linalg.eigvalsh(solve_lower(factor, half.swapaxes(1, 2)))[:, -1]

    def draws(
        self, count: int, rng: np.random.Generator, each: OrderedMap = map
    ) -> Iterator[Array]:
        """Batches of the statistic, with a random sign on each row of the noise."""
        batch, nobs = max(1, _BATCH // self._noise.size), len(self._noise)
        shapes = ((min(batch, count - done), nobs) for done in range(0, count, batch))
        return each(self._signed, map(rng.random, shapes))
