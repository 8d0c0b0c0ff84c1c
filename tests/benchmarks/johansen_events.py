"""The size of Johansen's trace test with given events, and the coverage of a break's size.

Run ``python tests/benchmarks/johansen_events.py [samples]``. The level is 5%.
"""

import sys
import warnings

import numpy as np

import sm_vrtrends as vrt

DRIFTS = {"n": 0, "ci": 0, "co": 1, "coli": 1, "colo": 2}


def designs(nobs):
    """For each design: what it adds to the first series, and the options that name it."""
    after = np.arange(nobs) - nobs // 2 + 1.0
    run, apart = (after > 0) & (after <= 20), np.linspace(5, nobs - 5, 20).astype(int)
    return {
        "none": (0 * after, {}),
        "step of 20": (20.0 * (after > 0), {"breaks": [nobs // 2]}),
        "kink": (after.clip(0), {"breaks": {nobs // 2: "trend"}}),
        "20 rows in a run": (30.0 * run, {"outliers": [(nobs // 2, nobs // 2 + 19)]}),
        "20 rows apart": (30.0 * np.isin(range(nobs), apart), {"outliers": apart.tolist()}),
    }


def series(rng, nobs, case, related):
    """Three walks, or a pair with a relation of root 0.5; with the drift that the case assumes."""
    shocks = rng.standard_normal((nobs, 3))
    values = shocks.cumsum(axis=0)
    if related:
        gap = np.convolve(shocks[:, 0], 0.5 ** np.arange(40))[:nobs]
        values = np.column_stack([values[:, 1] + gap, values[:, 1]])
    times = np.arange(nobs)[:, None]
    return values + (DRIFTS[case] > 0) * times + (DRIFTS[case] > 1) * times**2 / 20


def main(samples=400, nobs=160):
    warnings.simplefilter("ignore")
    print("case, design: rank 0 rejected for three walks")
    for case, drift in DRIFTS.items():
        for name, (path, options) in designs(nobs).items():
            if "breaks" in options and (case == "n" or (name == "kink" and not drift)):
                continue
            rng, found = np.random.default_rng(0), 0
            for _ in range(samples):
                values = series(rng, nobs, case, False)
                values[:, 0] += path
                found += vrt.johansen(values, case, **options).rank > 0
            print(f"{case}, {name}: {found / samples:.3f}", flush=True)
    rng, (path, options), right, covered = (
        np.random.default_rng(0),
        designs(nobs)["step of 20"],
        0,
        0,
    )
    for _ in range(samples):
        res = vrt.johansen(series(rng, nobs, "ci", True) + np.outer(path, [1, 0]), **options)
        ecm, right = res.ecm(1, n_boot=None), right + (res.rank == 1)
        covered += abs(ecm.det_coef_coint[-1, 0] + 20) < 1.96 * ecm.stderr_det_coef_coint[-1, 0]
    print(f"a pair, step of 20: rank 1 in {right / samples:.3f}")
    print(f"its 95% interval covers in {int(covered) / samples:.3f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
