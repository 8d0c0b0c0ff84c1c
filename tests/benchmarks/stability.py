"""Size and power of `stability`, and its bands' coverage: `stability.py [SAMPLES [FIRST_CELL]]`."""

import sys

import numpy as np

import sm_vrtrends as vrt

# Rows, then what changes at the share `at` of them.
CELLS = {
    "constant, 100": (100, {}),
    "shocks triple, 100": (100, {"scale": 3.0}),
    "slope 1 to 1.5, 100": (100, {"slope": 0.5}),
    "mean shifts by 4, 100": (100, {"shift": 4.0}),
    "constant, 50": (50, {}),
    "slope 1 to 1.5 at a quarter, 100": (100, {"slope": 0.5, "at": 0.25}),
    "slope 1 to 1.5, 400": (400, {"slope": 0.5}),
}


def sample(rng, nobs, *, at=0.5, scale=1.0, slope=0.0, shift=0.0):
    """Three series with the one relation x0 - x1, and one lagged difference."""
    x = np.zeros((nobs + 2, 3))
    for t, shock in enumerate(rng.standard_normal((nobs, 3)), 2):
        late = t > at * nobs
        x[t] = x[t - 1] + 0.2 * (x[t - 1] - x[t - 2]) + shock * (scale if late else 1)
        gap = x[t - 1, 0] - (1 + slope * late) * x[t - 1, 1] - shift * late
        x[t, 0] -= 0.4 * gap
    return x[2:]


def main(samples=200, first=0):
    print("eigenvalues, Nyblom max, mean, together, any alone; 95% bands at first and last date")
    for seed, (name, (nobs, change)) in list(enumerate(CELLS.items()))[first:]:
        rng, rows = np.random.default_rng(seed), []
        for draw in range(samples):
            model = vrt.johansen(sample(rng, nobs, **change), deterministic="ci", k_ar_diff=1)
            found = model.ecm(1, n_boot=99, rng=draw).stability()
            alone = found.tests["pvalue"].to_numpy() <= 0.05
            lower, upper = found.conf_int().values[[0, -1], 1, 0].T
            rows.append([*alone, found.pvalue <= 0.05, alone.any(), *(lower < -1) & (upper > -1)])
        print(f"{name:34}", np.mean(rows, axis=0).round(3), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
