"""The tests' sizes with a drift, on monthly calendars with holes.

python tests/benchmarks/calendars.py [REPS]
"""

import sys

import numpy as np
import pandas as pd

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

NOBS = 240
HOLES = {
    "none": lambda rng: [],
    "12 months at random": lambda rng: rng.choice(np.arange(1, NOBS - 1), 12, replace=False),
    "60 months at random": lambda rng: rng.choice(np.arange(1, NOBS - 1), 60, replace=False),
    "12 months in a row": lambda rng: np.arange(100, 112),
    "24 months in a row": lambda rng: np.arange(100, 124),
    "60 months in a row": lambda rng: np.arange(80, 140),
}


def sizes(holes, reps, seed=0):
    """How often true nulls are rejected at 5%: 0 trends by the inverse test, and 2 by VR(2,1)."""
    rng = np.random.default_rng(seed)
    months = pd.date_range("2000", periods=NOBS, freq="MS")
    rejected = np.zeros(2)
    for _ in range(reps):
        rows = np.setdiff1d(np.arange(NOBS), HOLES[holes](rng)).astype(int)
        noise = rng.standard_normal((NOBS, 2))
        with collected():
            still, walks = (
                vrt.CommonTrends(pd.DataFrame(x[rows] + rows[:, None], months[rows]), 1)
                for x in (noise, noise.cumsum(axis=0))
            )
            tests = [still.coint_inverse_vr(max_trends=0), walks.coint_vr()]
        rejected += [test.lr1[0] > test.cvt[0, 1] for test in tests]
    return rejected / reps


if __name__ == "__main__":
    print("| Absent | 0 trends, inverse test | 2 trends, VR(2,1) |")
    for name in HOLES:
        rates = sizes(name, int(sys.argv[1]) if sys.argv[1:] else 2000)
        print(f"| {name} | " + " | ".join(f"{rate:.3f}" for rate in rates) + " |", flush=True)
