"""The size and power of ``coint_large``, and the counts of ``fit("ipc")``, by simulation."""

import argparse
import warnings

import numpy as np
from scipy.signal import lfilter

import sm_vrtrends as vrt


def normal(shape, rng):
    return rng.standard_normal(shape)


def student(shape, rng):
    return rng.standard_t(4, shape)


def autocorrelated(shape, rng):
    return lfilter([1], [1, -0.3], rng.standard_normal(shape), axis=0)


def calming(shape, rng):
    """All shocks are twice as large in the first quarter."""
    return rng.standard_normal(shape) * (1 + (np.arange(shape[0]) < shape[0] / 4))[:, None]


def rejections(nobs, neqs, draws, rng, shocks=normal, root=1.0, **options):
    """The share of 5% tests that reject; the first series is an AR(1) with this root."""
    count = 0
    for _ in range(draws):
        steps = shocks((nobs, neqs), rng)
        levels = steps.cumsum(axis=0)
        levels[:, 0] = lfilter([1], [1, -root], steps[:, 0])
        count += vrt.coint_large(levels, **options).reject
    return count / draws


def counts(nobs, neqs, draws, rng, root):
    """The shares of IPC1's counts below, at and above 2, for two trends in AR(1) noise."""
    found = []
    for _ in range(draws):
        trends = rng.standard_normal((nobs, 2)).cumsum(axis=0) @ rng.standard_normal((2, neqs))
        noise = lfilter([1], [1, -root], rng.standard_normal((nobs, neqs)), axis=0)
        found.append(vrt.CommonTrends(trends + noise).fit("ipc").n_trends)
    return [np.mean(np.sign(np.array(found) - 2) == sign) for sign in (-1, 0, 1)]


def line(label, values):
    print(f"| {label} | " + " | ".join(f"{value:.3f}" for value in values) + " |", flush=True)


def main(draws):
    rng = np.random.default_rng(0)
    print("Size by T/p - k_ar_diff = 2.5, 3, 5, 10")
    for neqs, lags, summed in ((5, 0, 1), (30, 0, 1), (100, 0, 1), (30, 2, 1), (30, 0, 3)):
        lengths = (int(neqs * (ratio + lags)) + 1 for ratio in (2.5, 3, 5, 10))
        options = {"k_ar_diff": lags, "n_eigenvalues": summed}
        line((neqs, lags, summed), [rejections(n, neqs, draws, rng, **options) for n in lengths])
    print("Size at 300 x 30 with k_ar_diff = 0, 1")
    for shocks in (student, autocorrelated, calming):
        sizes = [rejections(301, 30, draws, rng, shocks, k_ar_diff=lags) for lags in (0, 1)]
        line(shocks.__name__, sizes)
    print("Power at 300 x 30 against one root of 0.9, 0.7, 0.5, 0")
    line("power", [rejections(301, 30, draws, rng, root=root) for root in (0.9, 0.7, 0.5, 0)])
    print("IPC1 too low, right, too high")
    rng = np.random.default_rng(0)
    for case in ((200, 5), (200, 10), (200, 20), (20, 100), (50, 50), (200, 100)):
        line(case, [x for root in (0.5, 1) for x in counts(*case, 150, rng, root)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=1000)
    warnings.simplefilter("ignore", vrt.exceptions.VRTrendsWarning)
    main(parser.parse_args().draws)
