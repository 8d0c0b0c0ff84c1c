"""Processes with a known number of trends, on which the counts are judged.

Each is a function of ``(nobs, rng)`` that returns the data. Walks and stationary series are
mixed by a random rotation and scaled by 0.5 to 2, unless the process says otherwise.
"""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from sm_vrtrends.simulation import cointegrated_var
from sm_vrtrends.simulation.experiments import legendre_ar1

BURN_IN = 100


class System(NamedTuple):
    name: str
    n_trends: int
    draw: Callable
    det_order: int = 0
    nobs: int | None = None  # its own length, if it has one


def arma(shocks, ar=(), ma=()):
    return lfilter(np.r_[1, ma], np.r_[1, -np.array(ar), 0], shocks, axis=0)


def gaussian(shape, rng):
    return rng.standard_normal(shape)


def correlated(shape, rng, rho=0.5):
    common = rng.standard_normal((shape[0], 1))
    return (1 - rho) ** 0.5 * rng.standard_normal(shape) + rho**0.5 * common


def calming(shape, rng):
    shocks = rng.standard_normal(shape)
    shocks[: BURN_IN + (shape[0] - BURN_IN) // 4] *= 3
    return shocks


def garch(shape, rng):
    shocks, variance = rng.standard_normal(shape), np.ones(shape[1])
    for row in shocks:
        row *= variance**0.5
        variance = 0.05 + 0.25 * row**2 + 0.7 * variance
    return shocks


def heavy(shape, rng):
    return rng.standard_t(3, shape)


def mixed(neqs, n_trends, nobs, rng, ar=(), step_ar=(), step_ma=(), shocks=gaussian):
    series = shocks((BURN_IN + nobs, neqs), rng)
    walks = arma(series[:, :n_trends], step_ar, step_ma)[BURN_IN:].cumsum(axis=0)
    series = np.hstack([walks, arma(series[:, n_trends:], ar)[BURN_IN:]])
    rotation = np.linalg.qr(rng.standard_normal((neqs, neqs)))[0]
    return series @ rotation * rng.uniform(0.5, 2, neqs)


def factors(neqs, n_trends, nobs, rng, noise_ar=(), n_cycles=0):
    """Walks and AR 0.8 factors with normal loadings, in noise."""
    shocks = rng.standard_normal((BURN_IN + nobs, n_trends + n_cycles + neqs))
    walks, cycles, noise = np.hsplit(shocks, [n_trends, n_trends + n_cycles])
    common = np.hstack([walks[BURN_IN:].cumsum(axis=0), arma(cycles, 0.8)[BURN_IN:]])
    loadings = rng.standard_normal((common.shape[1], neqs))
    return common @ loadings + arma(noise, noise_ar)[BURN_IN:]


def curves(n_trends, nobs, rng):
    return legendre_ar1(nobs, n_trends, rng).data


def paper_var(n_trends, nobs, rng):
    return cointegrated_var(nobs, n_trends, rng=rng).data


def system(name, process, neqs, n_trends, det_order=0, **settings):
    return System(name, n_trends, partial(process, neqs, n_trends, **settings), det_order)


#: The processes on which the method was designed.
DESIGN = [
    *(System("The paper's curves", d, partial(curves, d)) for d in (1, 3, 5)),
    *(System("The paper's VAR", d, partial(paper_var, d)) for d in (3, 5)),
    system("2 series, AR 0.9", mixed, 2, 1, ar=0.9),
    *(system("6 series, AR 0.8", mixed, 6, d, ar=0.8) for d in (1, 3)),
    system("3 series, AR 0.8", mixed, 3, 0, ar=0.8),
    system("4 series, AR 0.8, correlated", mixed, 4, 2, ar=0.8, step_ar=0.5, shocks=correlated),
    system("4 walks, steps AR 0.5", mixed, 4, 4, step_ar=0.5),
    system("4 walks, steps MA -0.5", mixed, 4, 4, step_ma=-0.5),
    system("4 series, AR 0.7, variance break", mixed, 4, 2, ar=0.7, shocks=calming),
    system("4 series, AR 0.7, GARCH", mixed, 4, 2, ar=0.7, shocks=garch),
    system("4 series in white noise", factors, 4, 2),
    system("50 series in AR 0.5 noise", factors, 50, 2, noise_ar=0.5),
    system("50 series, 3 AR 0.8 factors", factors, 50, 2, n_cycles=3),
]

#: Others, which vary what the first hold fixed.
OTHERS = [
    system("1 walk, steps MA -0.5", mixed, 1, 1, step_ma=-0.5),
    system("6 plain walks", mixed, 6, 6),
    system("3 series, AR 0.5, steps AR -0.4", mixed, 3, 2, ar=0.5, step_ar=-0.4),
    system("3 series, AR 0.6, steps MA 0.5", mixed, 3, 2, ar=0.6, step_ma=0.5),
    system("3 series, AR(2) cycles", mixed, 3, 1, ar=(1.2, -0.4), step_ar=(0.3, 0.2)),
    system("5 series, AR 0.6, t(3) shocks, a trend", mixed, 5, 2, 1, ar=0.6, shocks=heavy),
    system("12 series, AR 0.5", mixed, 12, 4, ar=0.5),
    system("20 series in white noise", factors, 20, 4),
    system("20 series, white errors", mixed, 20, 12),
]


def noisy_curves(n_trends, step, noise, nobs, rng, points=50):
    """Weak walks in the leading coordinates of noise whose variance falls as 1 / k.

    ``noise`` gives each coordinate's AR(1) coefficient. The walks' steps are ``step`` times the
    first coordinate's standard deviation.
    """
    order = np.arange(1, points + 1)
    roots = np.broadcast_to(noise(order), points)
    data = rng.standard_normal((nobs, points))
    for row in range(1, nobs):
        data[row] = roots * data[row - 1] + np.sqrt(1 - roots**2) * data[row]
    data /= np.sqrt(order)
    data[:, :n_trends] += step * rng.standard_normal((nobs, n_trends)).cumsum(axis=0)
    return data


NOISES = {
    "white": lambda order: 0.0,
    "AR 0.4": lambda order: 0.4,
    "AR 0.6^k": lambda order: 0.6**order,
}
# Rows, trends, step, det_order.
SHORT = [
    (60, 1, 0.4, 0),
    (60, 3, 1.0, 1),
    (70, 0, 0.0, 1),
    (70, 2, 0.6, 1),
    (80, 1, 0.3, 0),
    (90, 1, 0.25, 0),
    (90, 2, 0.3, 0),
    (100, 0, 0.0, 0),
    (120, 4, 0.5, 0),
    (150, 2, 0.8, 1),
    (200, 1, 0.2, 0),
    (200, 3, 0.25, 0),
]


def short_systems(noise):
    for nobs, n_trends, step, det_order in SHORT:
        draw = partial(noisy_curves, n_trends, step, NOISES[noise])
        yield System(f"{nobs} rows, step {step}, {noise}", n_trends, draw, det_order, nobs)


# File, lagged differences, rank, det_order, seasons.
# Sources are in docs/reference/evidence/counts.md.
TEXTBOOK = [
    ("denmark", 1, 1, 0, 4),
    ("finland", 1, 2, 1, 4),
    ("uk_ppp_uip", 1, 2, 1, 4),
    ("uk_consumption", 1, 1, 1, 0),
    ("canada_labour", 2, 1, 1, 0),
    ("hamilton_ppp", 11, 1, 1, 0),
    ("euro_m3", 1, 3, 1, 0),
    ("canada_rates", 1, 1, 0, 0),
    ("interest_inflation", 3, 1, 0, 4),
]


def textbook_data(name):
    if name == "interest_inflation":
        from statsmodels.datasets import interest_inflation

        return interest_inflation.load_pandas().data[["Dp", "R"]].to_numpy()
    folder = Path(os.environ["VRTRENDS_DATA"]) / "data" / "textbook"
    return pd.read_csv(folder / f"{name}.csv", index_col=0).to_numpy()


def _from_vecm(start, slopes, drift, factor, nobs, rng):
    paths = np.vstack([start, drift + rng.standard_normal(drift.shape) @ factor.T])
    for row in range(len(start), nobs):
        paths[row] += slopes @ paths[row - len(start) : row][::-1].ravel()
    return paths


def textbook_systems():
    """VECMs fitted by statsmodels to data less their seasonal means, with Gaussian shocks."""
    from statsmodels.tsa.vector_ar.vecm import VECM

    for name, lags, rank, det_order, seasons in TEXTBOOK:
        data = textbook_data(name).copy()
        mean = data.mean(axis=0)
        for season in range(seasons):
            data[season::seasons] -= data[season::seasons].mean(axis=0) - mean
        case = ("ci", "coli")[det_order]
        fit = VECM(data, k_ar_diff=lags, coint_rank=rank, deterministic=case).fit()
        slopes = np.hstack(fit.var_rep)
        past = np.hstack([data[lags - j : len(data) - 1 - j] for j in range(lags + 1)])
        drift = fit.fittedvalues - past @ slopes.T
        draw = partial(_from_vecm, data[: lags + 1], slopes, drift, np.linalg.cholesky(fit.sigma_u))
        yield System(name, data.shape[1] - rank, draw, det_order, len(data))
