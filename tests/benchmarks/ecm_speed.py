"""The time of ``ecm`` on many series with one trend, beside statsmodels' ``VECM``.

python tests/benchmarks/ecm_speed.py [SERIES ...] times the summaries of those numbers of series
alone; with an earlier release on the path, that gives the other side of the ratio.
"""

import sys
import time
import timeit
import warnings

import numpy as np
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt


def prices(neqs):
    shocks = np.random.default_rng(0).standard_normal((500, neqs + 1))
    return shocks[:, :1].cumsum(axis=0) + shocks[:, 1:]


def seconds(call, repeat=5):
    return min(timeit.repeat(call, timer=time.process_time, number=1, repeat=repeat))


def fit(neqs):
    """``VECM`` leaves its standard errors until they are read; ``ecm`` always has them."""
    y = prices(neqs)
    joh = vrt.johansen(y, deterministic="co", k_ar_diff=1)

    def theirs():
        return VECM(y, coint_rank=neqs - 1, deterministic="co").fit()

    def with_errors():
        result = theirs()
        return result.stderr_alpha, result.stderr_beta

    own = seconds(lambda: joh.ecm(neqs - 1, n_boot=None))
    print(
        f"fit of {neqs} series: {own:.3f} s; {own / seconds(with_errors):.2f} times VECM with "
        f"standard errors, {own / seconds(theirs):.1f} times VECM without"
    )


def summary(neqs):
    joh = vrt.johansen(prices(neqs))
    own = seconds(lambda: joh.ecm(neqs - 1, n_boot=None).summary(), repeat=1)
    print(f"fit and summary of {neqs} series: {own:.2f} s")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    if not sys.argv[1:]:
        fit(40)
    for count in sys.argv[1:] or [16, 30, 40]:
        summary(int(count))
