"""Bootstrap samples of spreads and trends, from the error-correction model that they follow."""

from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...core.regressions.autoregression import largest_order
from ...core.variance import gram
from .recursion import Recursion


class Sieve(NamedTuple):
    """A VAR in ``z_t = (spreads, steps of the trends)`` whose last lag holds the spreads alone.

    That is a VECM with known vectors, and one lagged difference fewer than the VAR has lags.
    """

    start: Array  # the first rows of z, one for each lag
    coefficients: Array  # (lag, oldest first, by variable) x equation
    shocks: Array
    n_spreads: int

    def draw(self, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """Draw x time x column: the spreads and the trends' levels, from resampled shocks."""
        (order, width), steps = self.start.shape, len(self.shocks)
        paths = np.zeros((1 + order + steps, width, count))
        paths[1 : 1 + order] = self.start[..., None]
        paths[1 + order :] = self.shocks[rng.integers(steps, size=(count, steps)).T].swapaxes(1, 2)
        paths[1:] = Recursion(self.coefficients.T, count).run(paths[1:])
        paths = np.ascontiguousarray(paths.transpose(2, 0, 1))
        paths[:, 0, : self.n_spreads] = paths[:, 1, : self.n_spreads]
        return paths[..., : self.n_spreads], paths[..., self.n_spreads :].cumsum(axis=1)


def _fit(z: Array, n_spreads: int, order: int, first: int) -> tuple[Array, Array]:
    """The coefficients and the residuals, from row ``first`` on."""
    width = z.shape[1]
    past = np.hstack([z[first - lag : len(z) - lag] for lag in range(order, 0, -1)])
    used = np.r_[:n_spreads, width : order * width]
    past, present = past[:, used] - past[:, used].mean(axis=0), z[first:] - z[first:].mean(axis=0)
    coefficients = np.zeros((order * width, width))
    coefficients[used] = np.linalg.lstsq(past, present, rcond=None)[0]
    return coefficients, present - past @ coefficients[used]


def sieve(spreads: Array, levels: Array) -> Sieve:
    """Least squares on detrended series, with the lags that Akaike's criterion picks.

    An explosive fit, which a false null can give, is damped until its largest root is 1.
    """
    z = np.hstack([spreads[1:], np.diff(levels, axis=0)])
    (nobs, width), n_spreads = z.shape, spreads.shape[1]
    most = largest_order(nobs, width) + (nobs >= 6 * width)

    def criterion(order: int) -> float:
        misfit = np.linalg.slogdet(gram(_fit(z, n_spreads, order, most)[1]))[1]
        return (nobs - most) * misfit + 2 * order * width**2

    order = min(range(1, most + 1), key=criterion)
    coefficients, shocks = _fit(z, n_spreads, order, order)
    companion = np.vstack([np.eye(order * width)[width:], coefficients.T])
    largest = max(abs(np.linalg.eigvals(companion)).max(), 1)
    damping = largest ** -np.arange(order, 0, -1.0).repeat(width)
    return Sieve(z[:order], coefficients * damping[:, None], shocks, n_spreads)
