"""Sizes of the tests, and coverage of the relations, with events of known date.

python tests/benchmarks/dated_events.py [SAMPLES]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import sm_vrtrends as vrt

NOBS = 200
CASES = {
    "none": {},
    "level break": {"breaks": [120]},
    "20 outlier rows": {"outliers": [(150, 169)]},
    "both kinds of break": {"det_order": 1, "breaks": {120: "both"}},
}


def one_sample(options, rng):
    """Two walks, and a third series that follows the first, less an AR(1) of root 0.5."""
    shocks = rng.standard_normal((NOBS, 3))
    for t in range(1, NOBS):
        shocks[t, 2] += 0.5 * shocks[t - 1, 2]
    walks = shocks[:, :2].cumsum(axis=0)
    model = vrt.CommonTrends(np.column_stack([walks, walks[:, 0] + shocks[:, 2]]), **options)
    inverse, down = model.coint_inverse_vr(), model.coint_vr()
    fit = model.fit()
    found = {
        "VR size": down.trace_stat_pvalues[down.null_trends == 2][0] < 0.05,
        "inverse size": inverse.trace_stat_pvalues[inverse.null_trends == 2][0] < 0.05,
        "subspace size": model.subspace_test([1, 0, -1], "stationary").reject,
        "right count": fit.n_trends == 2,
        "I(2) alarm": fit.i2_check().n_trends > 0,
    }
    if fit.n_trends == 2:
        table = fit.relations(normalize=[2]).to_frame().loc[2]
        found["slope covered"] = table.loc[0, "lower"] < -1 < table.loc[0, "upper"]
        if "breaks" in options:
            found["break covered"] = table["pvalues"].iloc[-1] > 0.05
    return found


def main(samples=400):
    warnings.simplefilter("ignore")
    rows = {}
    for name, options in CASES.items():
        rng = np.random.default_rng(0)
        rows[name] = pd.DataFrame(
            [one_sample(options, rng) for _ in range(samples)], dtype=float
        ).mean()
    print(pd.DataFrame(rows).round(3).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
