"""How often spreads hold in a screen's holdout, and what the holdout costs.

python tests/benchmarks/holdout.py
"""

import time
import tracemalloc

import numpy as np
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

PAIRS, SCREENED, LENGTHS = 4_000, 250, (30, 125, 250, 500)


def walks(rng, nobs):
    return rng.standard_normal((nobs, 2 * PAIRS)).cumsum(axis=0)


def heavy(rng, nobs):
    return rng.standard_t(3, (nobs, 2 * PAIRS)).cumsum(axis=0)


def noisy(rng, nobs):
    return walks(rng, nobs) + rng.standard_normal((nobs, 2 * PAIRS))


def related(life):
    def draw(rng, nobs):
        y, shocks = walks(rng, nobs), rng.standard_normal((nobs, PAIRS))
        y[:, 1::2] = y[:, ::2] + lfilter([1], [1, -(0.5 ** (1 / life))], shocks, axis=0)
        return y

    return draw


CASES = {
    "Gaussian walks": (walks, {}),
    "Gaussian walks, trend and 5 seasons": (walks, {"det_order": 1, "seasons": 5}),
    "Steps of t(3)": (heavy, {}),
    "Noise of one step in the levels": (noisy, {}),
    **{f"A relation of half-life {life}": (related(life), {}) for life in (2, 5, 10)},
}


def shares():
    print(f"Share of {PAIRS:,} independent pairs that hold at 5%, after {SCREENED} screened rows")
    print(f"| Held-out rows | {' | '.join(map(str, LENGTHS))} |")
    rng, groups = np.random.default_rng(0), np.arange(2 * PAIRS) // 2
    for name, (draw, options) in CASES.items():
        cells = []
        for length in LENGTHS:
            y = draw(rng, SCREENED + length)
            res = vrt.screen(y, groups=groups, holdout=str(SCREENED), n_placebo=0, **options)
            cells.append(f"{res.held.mean():.3f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def costs():
    for neqs in (500, 2000):
        y = np.random.default_rng(0).standard_normal((1250, neqs)).cumsum(axis=0)
        for data, holdout in ((y[:1000], None), (y, 0.2)):
            tracemalloc.start()
            start = time.process_time()
            res = vrt.screen(data, holdout=holdout, n_placebo=0, progress=False)
            seconds, peak = time.process_time() - start, tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            print(f"{res.n_subsets:,} pairs, {holdout=}: {seconds:.2f} s, {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    with collected():
        shares()
        costs()
