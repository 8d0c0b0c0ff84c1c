"""Data-generating processes whose common trends are known."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._checks import integer
from .._pickles import stored
from .._typing import Array, Rng
from ..data.geometry.basis import fourier
from ..data.intake.grid import trapezoid_weights

_BURN_IN = 100
_FUNCTIONS = 40
_VAR_SERIES = 10
_MAX_NOBS = 10_000_000


@stored
@dataclass(frozen=True, eq=False, repr=False)
class Draw:
    """A simulated sample with its true subspaces.

    Attributes
    ----------
    data : numpy.ndarray or pandas.DataFrame
        One row per date. Curves are a DataFrame whose columns are the grid.
    nonstationary : numpy.ndarray
        A basis of the nonstationary subspace, one vector per column.
    grid : numpy.ndarray or None
        The positions of the columns, for curves.

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> draw = vrt.simulation.cointegrated_var(200, 3, rng=0)
    >>> draw.n_trends, draw.nonstationary.shape, draw.stationary.shape
    (3, (10, 3), (10, 7))
    """

    data: Any
    nonstationary: Array
    grid: Array | None = None

    @property
    def n_trends(self) -> int:
        """The true number of trends."""
        return int(self.nonstationary.shape[1])

    @cached_property
    def stationary(self) -> Array:
        """An orthonormal basis of the stationary subspace: all cointegrating vectors."""
        root = 1.0 if self.grid is None else np.sqrt(trapezoid_weights(self.grid))[:, None]
        return (
            np.linalg.qr(root * self.nonstationary, mode="complete")[0][:, self.n_trends :] / root
        )

    def __repr__(self) -> str:
        nobs, width = self.data.shape
        return f"<Draw: {nobs} x {width}, n_trends={self.n_trends}>"


def _autoregress(shocks: Array, slopes: Array) -> Array:
    """An AR(1) in each column, by recursive doubling: a loop over dates would be slow."""
    series, lag = shocks.copy(), 1
    while lag < len(series) and abs(slopes).max(initial=0) > 1e-18:
        series[lag:] += slopes * series[:-lag]
        slopes, lag = slopes**2, 2 * lag
    return series


@lru_cache(maxsize=2)
def fourier_grid(n_points: int) -> tuple[Array, Array]:
    """An even grid on [0, 1], and the process's Fourier functions on it."""
    grid = np.linspace(0, 1, n_points)
    grid.flags.writeable = False
    return grid, fourier(grid, _FUNCTIONS)


def functional_coefficients(
    nobs: int, n_trends: int, rng: np.random.Generator
) -> tuple[Array, Any]:
    """The functional AR(1)'s Fourier coefficients, and which of them have a trend."""
    trending = rng.choice(n_trends + 3, n_trends, replace=False)
    persistent = 14 + rng.choice(16, 12, replace=False)
    decay = 0.9 ** np.arange(_FUNCTIONS)
    slopes = np.append(rng.uniform(-0.8, 0.8, n_trends), decay[:12] * rng.uniform(-0.8, 0.8, 12))
    series = rng.standard_normal((_BURN_IN + nobs, _FUNCTIONS)) * decay
    dynamic = np.append(trending, persistent)
    series[:, dynamic] = _autoregress(series[:, dynamic], slopes)
    series = series[_BURN_IN:]
    series[:, trending] = series[:, trending].cumsum(axis=0)
    series[:, :30] += decay[:30] * rng.standard_normal(30)
    return series, trending


def functional_ar1(nobs: int, n_trends: int, *, n_points: int = 200, rng: Rng = None) -> Draw:
    """The paper's functional AR(1) process, with an intercept.

    The shocks are ``sum_j 0.9^(j-1) z_j g_j`` over 40 Fourier functions ``g_j``. The trends
    lie along `n_trends` of the first ``n_trends + 3`` functions, and their differences are
    AR(1). Twelve of the functions 15 to 30 are stationary AR(1), and the rest are white noise.
    The functions, the AR coefficients (up to 0.8 in size) and the intercept are drawn anew for
    each sample.

    Parameters
    ----------
    nobs : int
        The number of curves.
    n_trends : int
        From 0 to 11.
    n_points : int, default 200
        The number of evenly spaced points on [0, 1].
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    Draw

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> vrt.simulation.functional_ar1(250, 3, rng=0)
    <Draw: 250 x 200, n_trends=3>
    """
    nobs, n_trends = integer(nobs, "nobs", 1, _MAX_NOBS), integer(n_trends, "n_trends", 0, 11)
    grid, functions = fourier_grid(integer(n_points, "n_points", _FUNCTIONS + 2, 1_000_000))
    coefficients, trending = functional_coefficients(nobs, n_trends, np.random.default_rng(rng))
    return Draw(
        pd.DataFrame(coefficients @ functions.T, columns=grid), functions[:, trending], grid
    )


def _var_coefficients(n_trends: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
    """The paper's ``(A11, A12)``, ``A22`` and ``D``."""
    rank = _VAR_SERIES - n_trends
    feedback = rng.uniform(-1, 1, (2, n_trends, rank))
    slope, mixing = 0.3 * np.eye(rank), np.eye(_VAR_SERIES)
    for row in range(rank):
        others = np.delete(np.arange(rank), row)
        slope[row, rng.permutation(others)[:2]] = -0.3
        mixing[n_trends + row, rng.permutation(n_trends)[:2]] = (-1, 1)[:n_trends]
    return feedback, slope, mixing


def cointegrated_var(nobs: int, n_trends: int, *, rng: Rng = None, design: Rng = 0) -> Draw:
    """The 10-dimensional VAR(2) of the paper's supplement.

    ``X = D (x_N, x_S)``, with ``Delta x_N = A11 x_S(-1) + A12 x_S(-2) + e_N`` and
    ``x_S = A22 x_S(-2) + e_S``. The shocks have the variance 0.8.

    Parameters
    ----------
    nobs : int
        The number of observations.
    n_trends : int
        From 0 to 10.
    rng : int or numpy.random.Generator, optional
        The seed of the shocks.
    design : int or numpy.random.Generator, default 0
        The seed of the coefficients. The paper draws them once and does not print them.

    Returns
    -------
    Draw

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> vrt.simulation.cointegrated_var(500, 5, rng=0, design=1)
    <Draw: 500 x 10, n_trends=5>
    """
    nobs = integer(nobs, "nobs", 1, _MAX_NOBS)
    n_trends = integer(n_trends, "n_trends", 0, _VAR_SERIES)
    feedback, slope, mixing = _var_coefficients(n_trends, np.random.default_rng(design))
    shocks = np.sqrt(0.8) * np.random.default_rng(rng).standard_normal(
        (_BURN_IN + nobs, _VAR_SERIES)
    )
    stationary, lag = shocks[:, n_trends:].copy(), 2
    while lag < len(stationary) and abs(slope).max(initial=0) > 1e-18:  # as in _autoregress
        stationary[lag:] += stationary[:-lag] @ slope.T
        slope, lag = slope @ slope, 2 * lag
    changes = shocks[_BURN_IN:, :n_trends].copy()
    for lag, matrix in enumerate(feedback, 1):
        changes += stationary[_BURN_IN - lag : -lag] @ matrix.T
    data = np.hstack([changes.cumsum(axis=0), stationary[_BURN_IN:]]) @ mixing.T
    return Draw(data, mixing[:, :n_trends])


def persistent_errors(
    nobs: int, n_trends: int, *, neqs: int = 6, rho: float = 0.8, rng: Rng = None
) -> Draw:
    """Random walks and AR(1) equilibrium errors, mixed by a random rotation.

    Variance-ratio tests find it hard: in a short sample, the errors look like trends.

    Parameters
    ----------
    nobs : int
        The number of observations.
    n_trends : int
        The number of random walks, from 0 to `neqs`.
    neqs : int, default 6
        The number of series.
    rho : float, default 0.8
        The errors' AR(1) coefficient. All shocks have unit variance.
    rng : int or numpy.random.Generator, optional
        The seed.

    Returns
    -------
    Draw

    Examples
    --------
    >>> import sm_vrtrends as vrt
    >>> vrt.simulation.persistent_errors(250, 1, rng=0)
    <Draw: 250 x 6, n_trends=1>
    """
    nobs, neqs = integer(nobs, "nobs", 1, _MAX_NOBS), integer(neqs, "neqs", 1, 1_000)
    n_trends = integer(n_trends, "n_trends", 0, neqs)
    if not isinstance(rho, Real) or not -1 < float(rho) < 1:
        raise ValueError(f"rho must lie strictly between -1 and 1; got {rho!r}.")
    generator = np.random.default_rng(rng)
    series = generator.standard_normal((nobs, neqs))
    series[0, n_trends:] /= np.sqrt(1 - rho**2)
    series = _autoregress(series, np.where(np.arange(neqs) < n_trends, 1.0, rho))
    rotation = np.linalg.qr(generator.standard_normal((neqs, neqs)))[0]
    return Draw(series @ rotation.T, rotation[:, :n_trends])
