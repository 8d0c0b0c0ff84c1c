"""The size of the over-identification test, and the coverage of structural responses' bands.

python tests/benchmarks/structural.py [SAMPLES]    # with VRTRENDS_DATA set
"""

import sys

import numpy as np
from systems import textbook_data

import sm_vrtrends as vrt

N_BOOT, PERIODS = 99, 12


def patterns(case):
    impact, lasting = np.full((2, 4, 4), np.nan)
    if case == "impact":
        impact[np.triu_indices(4, 1)] = impact[3, 0] = 0
    else:
        impact[3, 1] = lasting[0, 1:] = lasting[:, 3] = lasting[2, 2] = 0
    return impact, lasting


def experiment(name, lags, case, nobs, scale, samples):
    """The truth is the fit under the zeros; `scale` multiplies the second half's shocks."""

    def fit(data, n_boot, seed=0):
        ecm = vrt.johansen(data, "co", lags, n_boot=None).ecm(1, n_boot=n_boot, rng=seed)
        return ecm, ecm.structural(*patterns(case))

    ecm, truth = fit(textbook_data(name), None)
    pull, rng = ecm.alpha.values @ ecm.beta.values.T, np.random.default_rng(1)
    responses, rows = truth.irf(PERIODS).responses.values, []
    sizes = np.where(np.arange(nobs) < nobs // 2, 1, scale)
    for seed in range(samples):
        shocks = rng.standard_normal((nobs, 4)) * (sizes / np.sqrt(np.mean(sizes**2)))[:, None]
        path = np.zeros((nobs + lags + 1, 4))
        for t, shock in enumerate(shocks @ truth.impact.values.T, lags + 1):
            recent = np.diff(path[t - lags - 1 : t], axis=0)[::-1].ravel()
            path[t] = path[t - 1] + pull @ path[t - 1] + ecm.gamma @ recent + shock
        found, covered = fit(path[lags + 1 :], N_BOOT, seed)[1], np.nan
        if seed % 4 == 0:
            signs = np.sign(np.diag(np.linalg.solve(truth.impact.values, found.impact.values)))
            lower, upper = np.moveaxis(found.irf(PERIODS).conf_int(0.1).values, -1, 0)
            inside = (lower <= responses * signs) & (responses * signs <= upper)
            covered = inside[responses != 0].mean()
        test = found.lr_test
        rows.append([test.pvalue <= 0.05, test.pvalue_asymptotic <= 0.05, covered])
    print(name, case, nobs, scale, np.nanmean(rows, axis=0).round(3), flush=True)


if __name__ == "__main__":
    print("model, surplus zero, rows, scale: size by bootstrap, by chi-square; 90% bands' coverage")
    for cell in (
        ("canada_labour", 2, "long run", 84, 1),
        ("denmark", 1, "impact", 100, 1),
        ("denmark", 1, "impact", 100, 3),
        ("denmark", 1, "long run", 200, 1),
    ):
        experiment(*cell, int(sys.argv[1]) if sys.argv[1:] else 100)
