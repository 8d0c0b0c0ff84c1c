"""Many trends: `python tests/benchmarks/many_trends.py size`, `vr10`, `counts` or `speed`."""

import sys
import warnings

import numpy as np
from speed import show, timed
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import sm_vrtrends as vrt

PANELS = ((100, 100), (120, 110), (500, 500))  # series and trends, at 2,500 observations


def panel(neqs, n_trends, seed):
    rng = np.random.default_rng(seed)
    y = rng.standard_normal((2500, neqs))
    y[:, :n_trends] = y[:, :n_trends].cumsum(axis=0)
    return y @ np.linalg.qr(rng.standard_normal((neqs, neqs)))[0]


def size(reps=2000):
    rng = np.random.default_rng(0)
    for nobs, count in ((250, 10), (250, 15), (250, 20), (250, 40), (1000, 20), (1000, 40)):
        statistics = []
        for _ in range(reps):
            y = rng.standard_normal((nobs, count)).cumsum(axis=0)
            y -= y.mean(axis=0)
            summed = y.cumsum(axis=0)
            statistics.append(nobs**2 * np.trace(np.linalg.solve(summed.T @ summed, y.T @ y)))
        print(nobs, count, np.mean(vrt.pvalue(statistics, "vr", count) < 0.05), flush=True)


def vr10(reps=200):
    """The size of VR(1,0) at its default bandwidths, and with each remedy."""
    for count in (2, 6, 12):
        samples = np.random.default_rng(count).standard_normal((reps, 400, count)).cumsum(axis=1)
        models = [vrt.CommonTrends(y) for y in samples]
        for options in ({}, {"bw_left": 0}, {"n_boot": 99, "rng": 0}):
            tables = (model.coint_vr(orders=(1, 0), **options) for model in models)
            print(count, options, np.mean([t.n_trends < count for t in tables]), flush=True)


def counts():
    for (neqs, n_trends), reps in zip(PANELS, (100, 100, 10), strict=True):
        fits = (vrt.CommonTrends(panel(neqs, n_trends, seed)).fit() for seed in range(reps))
        right = sum(fit.n_trends == n_trends for fit in fits)
        print(f"{n_trends} trends in {neqs} series: right in {right} of {reps}", flush=True)


def speed():
    for neqs, n_trends in PANELS:
        y = panel(neqs, n_trends, 0)
        times = timed(lambda y=y: vrt.CommonTrends(y).fit(), lambda y=y: coint_johansen(y, 0, 1))
        show(f"{n_trends} trends of {neqs}, s", "coint_johansen", *times, 20)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    {"size": size, "vr10": vr10, "counts": counts, "speed": speed}[sys.argv[1]]()
