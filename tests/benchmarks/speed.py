"""Speed and memory against baselines, as ratios within one run.

Run `python tests/benchmarks/speed.py` on an idle machine. It needs 3 GB of memory.
With the argument `long` it measures only 100,000 x 500. Set no limit on the threads of BLAS.
"""

import os
import sys
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
from statsmodels.tsa.vector_ar.vecm import select_coint_rank
from threadpoolctl import threadpool_info

import sm_vrtrends as vrt

sys.path.insert(0, str(Path(__file__).parents[1]))
import literal


def data(nobs, neqs):
    rng = np.random.default_rng(0)
    y = rng.standard_normal((nobs, neqs))
    y += rng.standard_normal((nobs, 3)).cumsum(axis=0) @ rng.standard_normal((3, neqs))
    return y


def fit(y):
    result = vrt.CommonTrends(y).fit()
    return result.n_trends, result.test_stats, result.crit_vals, result.pvalues


def timed(*works, seconds=6):
    """The median time of each; they take turns, so that all meet the same conditions."""
    times = [[] for _ in works]
    for work in works:
        work()
    end = time.perf_counter() + seconds
    while time.perf_counter() < end or len(times[0]) < 5:
        for work, record in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            record.append(time.perf_counter() - start)
    return np.median(times, axis=1)


def show(work, baseline, ours, theirs, most):
    verdict = "met" if ours / theirs <= most else "MISSED"
    print(
        f"{work:<26}{baseline:<20}{ours:>10.4g}{theirs:>10.4g}"
        f"{ours / theirs:>8.2f}{most:>8.2f}  {verdict}",
        flush=True,
    )


def peak(work):
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size


def literal_table(y):
    rows = [literal.statistics(literal.detrend(y, 1), d, inverse=True, bw_left=8) for d in range(8)]
    for orders in ((2, 1), (2, 0), (1, 0)):
        rows += [literal.statistics(literal.detrend(y, 1), d, orders=orders) for d in range(1, 8)]
    u = literal.detrend(y, 1)
    return rows, literal.eigenvalues(u, 9), np.linalg.eigvalsh(u.T @ u)


def our_table(y):
    report = vrt.CommonTrends(y, 1).report(7)
    return [(test.lr1, test.trace_stat_pvalues) for test in report.tests]


def hqm_coefficients():
    """The HQM curves' coefficients if VRTRENDS_DATA has them; else simulated ones of that size."""
    if "VRTRENDS_DATA" not in os.environ:
        return "462 x 40 table, simulated", data(462, 40) * 0.8 ** np.arange(40)
    curves = vrt.io.read_hqm(Path(os.environ["VRTRENDS_DATA"], "data", "hqm"))
    root = np.sqrt(np.r_[0.25, np.full(198, 0.5), 0.25])
    design = np.polynomial.legendre.legvander(np.linspace(-1, 1, 200), 39)
    return "HQM table", curves.to_numpy() * root @ np.linalg.qr(root[:, None] * design)[0]


def small_fits():
    for shape, most in (((500, 5), 1), ((2_000, 12), 1 / 1.5), ((100_000, 12), 1 / 2)):
        y = data(*shape)
        times = timed(lambda y=y: fit(y), lambda y=y: select_coint_rank(y, 0, 1))
        show("{:,} x {:,}, ms".format(*shape), "select_coint_rank", *1e3 * times, most)

    name, y = hqm_coefficients()
    times = timed(lambda: our_table(y), lambda: literal_table(y))
    show(f"{name}, ms", "literal formulas", *1e3 * times, 1 / 3)


def large_fit(shape, most):
    y, name, tall = data(*shape), "{:,} x {:,}".format(*shape), shape[0] > shape[1]
    tenth = np.ascontiguousarray(y[:10_000] if tall else y[:, :10_000])
    ours, product, small = timed(
        lambda: fit(y), lambda: y.T @ y if tall else y @ y.T, lambda: fit(tenth)
    )
    show(f"{name}, s", "y.T @ y" if tall else "y @ y.T", ours, product, most)
    show(f"{name}, s", "a tenth as long", ours, small, 12)
    show(f"{name}, MB", "the input's size", peak(lambda: fit(y)) / 1e6, y.nbytes / 1e6, 0.5)


def main():
    warnings.simplefilter("ignore")
    threads = min((info["num_threads"] for info in threadpool_info()), default="unknown")
    print(f"Threads of BLAS: {threads}")
    print(f"{'work':<26}{'baseline':<20}{'ours':>10}{'baseline':>10}{'ratio':>8}{'target':>8}")
    everything = sys.argv[1:] != ["long"]
    if everything:
        small_fits()
    large_fit((100_000, 500), 3.5)
    if everything:
        large_fit((1_000, 100_000), 2.5)


if __name__ == "__main__":
    main()
