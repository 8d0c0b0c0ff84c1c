"""Coverage of the error-correction model's 90% forecast intervals, beside a random walk's.

python tests/benchmarks/ecm_forecast.py
"""

import warnings

import numpy as np
import pandas as pd
from scipy.special import ndtri

import sm_vrtrends as vrt

REPS, STEPS = 300, [0, 3, 11]


def process(rng, nobs):
    """Three series with one relation and one lagged difference."""
    alpha, beta = np.array([-0.2, 0.1, 0.0]), np.array([1.0, -1.0, 0.5])
    x = rng.standard_normal((nobs + 50, 3))
    for t in range(2, len(x)):
        x[t] += x[t - 1] + alpha * (beta @ x[t - 1]) + 0.3 * (x[t - 1] - x[t - 2])
    return x[50:]


def scores(rng, nobs, outlier):
    past, later = np.split(process(rng, nobs + 12), [nobs])
    past[-1] += 10 * outlier
    model = vrt.johansen(past, outliers=[nobs - 1] if outlier else None).ecm(1, n_boot=None)
    fc = model.get_forecast(12)
    errors = later - fc.predicted_mean.values
    walk = later - past[-1 - outlier]
    covers = abs(errors) < ndtri(0.95) * fc.se_mean.values
    return [part[STEPS].mean(axis=1) for part in (covers, errors**2, walk**2)]


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rng, rows = np.random.default_rng(0), {}
    for nobs, outlier in ((50, 0), (100, 0), (100, 1), (400, 0)):
        covers, ours, walk = np.mean([scores(rng, nobs, outlier) for _ in range(REPS)], axis=0)
        rows[nobs, outlier] = [*covers, *np.sqrt(ours / walk)]
    names = pd.MultiIndex.from_product([["covers", "error over the walk's"], np.add(STEPS, 1)])
    print(pd.DataFrame(rows, names).T.rename_axis(["rows", "final outlier"]).round(2))
