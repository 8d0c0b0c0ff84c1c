"""Right counts with ``breaks="auto"``, and of the combined test with given events.

Run ``python tests/benchmarks/breaks.py {search,given} [SAMPLES] [N_BOOT]``. Samples have 200 rows
and relations of root 0.7. The first series is struck at a random date, by a multiple of the
standard deviation of its changes. In brackets is the share with too few trends.
"""

import sys
import warnings
from functools import partial

import numpy as np
from scipy.signal import lfilter

import sm_vrtrends as vrt

NOBS = 200
TIMES = np.arange(NOBS)
PATHS = {
    "none": lambda since: 0 * since,
    "step of 4": lambda since: 4.0 * (since > 0),
    "step of 12": lambda since: 12.0 * (since > 0),
    "step of 20": lambda since: 20.0 * (since > 0),
    "12 over 12 rows": lambda since: since.clip(0, 12),
    "12 over 4 rows": lambda since: 3 * since.clip(0, 4),
    "20 over 30 rows": lambda since: since.clip(0, 30) / 1.5,
    "slope of 0.5": lambda since: since.clip(0) / 2,
    "20 outliers": lambda since: 30.0 * ((since > 0) & (since <= 20)) * np.cos(since),
}
SHOCKS = {"white": ([1], [1]), "AR 0.5": ([1], [1, -0.5]), "MA -0.5": ([1, -0.5], [1])}
# Series, relations, event, shocks
SEARCH = [
    *((3, 0, path, "white") for path in PATHS if path not in ("step of 20", "20 outliers")),
    *((3, 0, "step of 12", shocks) for shocks in ("AR 0.5", "MA -0.5")),
    *((n, n // 2, path, "white") for n in (2, 4) for path in ("step of 4", "step of 12")),
    (2, 1, "none", "white"),
    (2, 1, "slope of 0.5", "white"),
]
GIVEN = [
    (3, rank, path, shocks)
    for rank in (0, 1)
    for shocks in SHOCKS
    for path in ("none", "20 outliers", "step of 20")
]


def draw(rng, neqs, rank, path, shocks):
    """A sample, and the first row of its event."""
    steps = lfilter(*SHOCKS[shocks], rng.standard_normal((NOBS, neqs)), axis=0)
    data = steps.cumsum(axis=0)
    for j in range(rank):
        data[:, j] = data[:, -1 - j] + lfilter([1], [1, -0.7], steps[:, j])
    row = int(rng.integers(NOBS // 4, 3 * NOBS // 4))
    data[:, 0] += np.diff(data[:, 0]).std() * PATHS[path](TIMES - row + 1)
    return data, row


def combined(data, trend, n_boot, **events):
    return vrt.CommonTrends(data, int(trend), **events).fit("combined", n_boot=n_boot).n_trends


def counts(study, data, row, path, n_boot):
    """The number of trends by each method."""
    trend = path.startswith("slope")
    fit = partial(combined, data, trend, n_boot)
    if study == "given":
        events = {"20 outliers": {"outliers": [(row, row + 19)]}, "step of 20": {"breaks": [row]}}
        return {"combined": fit(**events.get(path, {}))}
    test = vrt.johansen(data, "coli" if trend else "ci", breaks="auto", n_boot=n_boot, rng=0)
    return {"ignored": fit(), "combined": fit(breaks="auto"), "johansen": test.n_trends}


def main(study="search", samples=200, n_boot=199):
    warnings.simplefilter("ignore")
    for number, cell in enumerate({"search": SEARCH, "given": GIVEN}[study]):
        rng, truth = np.random.default_rng([7, number]), cell[0] - cell[1]
        found = [counts(study, *draw(rng, *cell), cell[2], n_boot) for _ in range(samples)]
        columns = {name: np.array([row[name] for row in found]) for name in found[0]}
        shares = (
            f"{name} {np.mean(count == truth):.2f} ({np.mean(count < truth):.2f})"
            for name, count in columns.items()
        )
        print(*cell, *shares, sep=" | ", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:2], *map(int, sys.argv[2:]))
