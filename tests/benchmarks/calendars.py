"""The tests' sizes with a drift, on monthly calendars with holes, and the time that a hole costs.

python tests/benchmarks/calendars.py [REPS]
python tests/benchmarks/calendars.py time
"""

import sys
from time import process_time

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


def seconds(absent):
    """The least CPU time in three runs of Johansen's test on a year of hours with 168 seasons."""
    walks = np.random.default_rng(0).standard_normal((8760, 3)).cumsum(axis=0)
    hours = pd.DataFrame(walks, pd.date_range("2021", periods=len(walks), freq="60min"))
    hours, times = hours.drop(hours.index[absent]), []
    for _ in range(3):
        start = process_time()
        with collected():
            vrt.johansen(hours, seasons=168, k_ar_diff="aic").summary()
        times.append(process_time() - start)
    return min(times)


if __name__ == "__main__" and sys.argv[1:] == ["time"]:
    whole, broken = seconds([]), seconds([4000])
    print(f"All hours {whole:.2f} s, one absent {broken:.2f} s: {broken / whole:.1f} times as long")
elif __name__ == "__main__":
    print("| Absent | 0 trends, inverse test | 2 trends, VR(2,1) |")
    for name in HOLES:
        rates = sizes(name, int(sys.argv[1]) if sys.argv[1:] else 2000)
        print(f"| {name} | " + " | ".join(f"{rate:.3f}" for rate in rates) + " |", flush=True)
