"""The coverage of ``irf().conf_int(0.1)`` beside plain percentiles, and its time.

python tests/benchmarks/irf.py [SAMPLES]; 0 gives the time alone.
"""

import sys
import time
import timeit
import warnings

import numpy as np
import pandas as pd
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt
from sm_vrtrends.core.ecm.responses import trace
from sm_vrtrends.core.regressions.reduced_rank import Vecm

PERIODS, DRAWS, BURN = 12, 199, 50
MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]


def processes():
    """By name: alpha, beta, gamma, the impact matrix, the case and the restrictions."""
    fit = vrt.johansen(MONEY, seasons=4).ecm(1)
    danish = fit.alpha.values, fit.beta.values, fit.gamma, np.linalg.cholesky(fit.sigma_u)
    slow = [[-0.1], [0]], [[1], [-1]], [[0.4, 0.1], [0, 0.5]], [[1, 0], [0.5, 1]]
    two = (
        [[-0.3, 0.1], [0.1, -0.2], [0.1, 0.1]],
        [[1, 0], [0, 1], [-1, -1]],
        0.3 * np.eye(3),
        [[1, 0, 0], [0.3, 1, 0], [-0.3, 0.3, 1]],
    )
    return {
        "Danish fit": (*danish, "ci", {}),
        "Slow pair": (*slow, "co", {}),
        "Slow pair, restricted": (*slow, "ci", {"beta": "a = -b", "alpha": "b = 0"}),
        "Rank 2 of 3": (*two, "coli", {}),
    }


def errors(kind, rows, neqs, rng):
    """Uncorrelated, with variance 1."""
    shocks, variance = rng.standard_normal((rows, neqs)), np.ones(neqs)
    if kind == "GARCH":
        for row in shocks:
            row *= variance**0.5
            variance = 0.1 + 0.1 * row**2 + 0.8 * variance
    return shocks


def simulate(matrices, shocks):
    x = np.zeros((shocks.shape[0] + 2, *shocks.shape[1:]))
    for t, shock in enumerate(shocks):
        x[t + 2] = np.concatenate([x[t + 1], x[t]], axis=-1) @ matrices.T + shock
    return x


def plain(ecm, rng):
    """Percentiles from resampled residuals, with no correction."""
    null = ecm._record.null_model
    fit, levels = null.fit, null.model.levels
    shocks = (fit.residuals - fit.residuals.mean(axis=0))[
        rng.integers(len(fit.drift), size=(len(fit.drift), DRAWS))
    ]
    x, matrices = np.repeat(levels[None], DRAWS, axis=0), fit.autoregression
    for t, shock in enumerate(shocks):
        x[:, t + 2] = np.hstack([x[:, t + 1], x[:, t]]) @ matrices.T + fit.drift[t] + shock
    regression = null.model.regress(x)
    fits = regression.fit_at(*null.solver.solve(regression)[:2])
    impact = np.linalg.cholesky(fits.residuals.swapaxes(1, 2) @ fits.residuals / len(shocks))
    paths = np.array(list(trace(fits.autoregression, impact, PERIODS)))
    return np.moveaxis(np.quantile(paths, [0.05, 0.95], axis=1), 0, -1)


def coverage(name, process, rows, kind, samples):
    *parts, case, rules = process
    alpha, beta, gamma, impact = (np.array(part, dtype=float) for part in parts)
    matrices, (neqs, rank) = Vecm(alpha, beta, gamma, None, None).autoregression, alpha.shape
    truth = np.array(list(trace(matrices, impact, PERIODS)))
    rng, hits = np.random.default_rng(rows), np.zeros((2, *truth.shape))
    for seed in range(samples):
        shocks = errors(kind, rows + BURN, neqs, rng) @ impact.T + 0.2 * (case == "co")
        x = pd.DataFrame(simulate(matrices, shocks)[-rows:], columns=list("abcd"[:neqs]))
        ecm = vrt.johansen(x, case, 1).ecm(rank, n_boot=DRAWS, rng=seed, **rules)
        bands = np.array([ecm.irf(PERIODS).conf_int(0.1).values, plain(ecm, rng)])
        hits += (bands[..., 0] <= truth) & (truth <= bands[..., 1])
    free = np.ones(truth.shape, bool)
    free[0] = np.tri(neqs)  # the other impacts are 0 by construction
    own, rival = hits[:, free] / samples
    print(
        f"| {name} | {kind} | {rows} | {own.mean():.3f} | {own.min():.2f} | {rival.mean():.3f} "
        f"| {rival.min():.2f} |",
        np.argwhere(free)[own.argmin()],
        flush=True,
    )


def speed(rows):
    *parts, impact, _, _ = processes()["Danish fit"]
    shocks = np.random.default_rng(0).standard_normal((rows, 4)) @ impact.T
    x = simulate(Vecm(*parts, None, None).autoregression, shocks)[2:]
    ecm = vrt.johansen(x, "ci", 1).ecm(1)
    own, theirs = (
        min(timeit.repeat(call, timer=time.process_time, number=1, repeat=3))
        for call in (
            lambda: ecm.irf(20).conf_int(),
            lambda: [VECM(x, deterministic="ci").fit() for _ in range(499)],
        )
    )
    print(f"{rows} rows: {own:.3f} s, {own / theirs:.2f} times 499 fits of VECM", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    samples = int(sys.argv[1]) if sys.argv[1:] else 200
    for rows in (100, 200, 1000):
        speed(rows)
    print("| Process | Errors | Rows | Mean | Worst | Plain, mean | Plain, worst | worst cell")
    for rows, kind in [(100, "Gaussian"), (200, "Gaussian"), (200, "GARCH")] if samples else []:
        for name, process in processes().items():
            coverage(name, process, rows, kind, samples)
