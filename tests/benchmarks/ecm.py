"""The sizes of the tests of restrictions on alpha and beta, and their speed.

Usage: python tests/benchmarks/ecm.py [sizes] [speed] [--samples N] [--nobs T ...]
"""

import argparse
import time
import warnings
from dataclasses import replace

import numpy as np
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from sm_vrtrends.core.ecm.restrictions import Linear
from sm_vrtrends.inference.ecm.lr_tests import exclusion, lr_test, weak_exogeneity
from sm_vrtrends.inference.ecm.record import fit_ecm

FREE = np.nan
MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
# (1, -1, c, -c, *)
DANISH = Linear(np.array([[1.0, 0, 0, 0, 0], [0, 1, 0, 0, 0], [0, 0, 1, 1, 0]]), np.r_[1.0, -1, 0])


def pattern(*vectors):
    """The rule that fixes the entries that are not ``FREE``."""
    flat = np.ravel(vectors).astype(float)
    return Linear(np.eye(len(flat))[~np.isnan(flat)], flat[~np.isnan(flat)])


def model_of(levels, *args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", vrt.exceptions.VRTrendsWarning)
        return vrt.johansen(levels, *args, **options)._record.model


def fit(model, rank, beta=None, alpha=None, n_boot=None, seed=0, normalize=None):
    options = {"normalize": normalize, "n_boot": n_boot, "seed": seed}
    return fit_ecm(model, rank, beta=beta, alpha=alpha, **options)


def simulate(alpha, beta, gamma, omega, start, nobs, count, rng):
    """Sample x time x series, with Gaussian shocks; the last row of beta is the constant."""
    levels = np.empty((count, nobs, len(omega)))
    levels[:, :2] = start
    shocks = rng.standard_normal(levels.shape) @ np.linalg.cholesky(omega).T
    for t in range(2, nobs):
        last, step = levels[:, t - 1], levels[:, t - 1] - levels[:, t - 2]
        levels[:, t] = last + (last @ beta[:-1] + beta[-1]) @ alpha.T + step @ gamma.T
        levels[:, t] += shocks[:, t]
    return levels


def designs():
    """By name: the process, and the true rules on beta and alpha."""
    danish = fit(model_of(MONEY), 1, DANISH)
    process = danish.alpha, danish.beta, danish.gamma, danish.omega, MONEY.to_numpy()[:2]
    yield "Danish", process, DANISH, None
    vectors = np.array([[1.0, -1, 0, 0, 0], [0, 1, -1, 0, 0]])

    def spreads(speed, rank):
        return speed * np.eye(4, rank), vectors[:rank].T, 0.3 * np.eye(4), (np.eye(4) + 1) / 2, 0

    known = np.where(np.arange(5) == 4, FREE, vectors)
    for speed in (-0.5, -0.2, -0.1):
        yield f"alpha = {speed}", spreads(speed, 1), pattern(known[0]), None
    yield "Rank 2, -0.2", spreads(-0.2, 2), pattern(*known), None
    yield "x2 weakly exogenous", spreads(-0.2, 1), None, pattern([FREE, 0, FREE, FREE])


def sizes(count, lengths):
    print(f"Rejections at 5% in {count:,} samples, with 99 draws")
    print(f"{'Design':20}   T df chi-square bootstrap with a note")
    for nobs in lengths:
        for number, (name, process, beta, alpha) in enumerate(designs()):
            samples = simulate(*process, nobs, count, np.random.default_rng([number, nobs]))
            rank, found = process[0].shape[1], []
            for seed, levels in enumerate(samples):
                test = lr_test(fit(model_of(levels), rank, beta, alpha, 99, seed))
                found.append([test.pvalue_asymptotic <= 0.05, test.pvalue <= 0.05, any(test.notes)])
            rates = "".join(f"{rate:10.3f}" for rate in np.mean(found, axis=0))
            print(f"{name:20} {nobs:3} {test.df:2} {rates}", flush=True)


def speed():
    model, some = model_of(MONEY, seasons=4), [FREE, 0, FREE, FREE]
    apart = pattern([1, -1, FREE, 0, FREE], [0, 0, 1, -1, FREE])
    cases = {
        "beta = (1, -1, c, -c, *)": (1, DANISH, None),
        "That, and only lrm adjusts": (1, DANISH, pattern([FREE, 0, 0, 0])),
        "Rank 2, a pattern for each vector": (2, apart, None),
        "That, and a zero in alpha": (2, apart, pattern(some, [FREE] * 4)),
    }
    print("The Danish data with 499 draws: wall and processor seconds")

    def timed(name, work):
        wall, processor = time.perf_counter(), time.process_time()
        work()
        print(f"{name:50} {time.perf_counter() - wall:6.2f} {time.process_time() - processor:6.2f}")

    for name, case in cases.items():
        how = "closed form" if fit(model, *case).closed_form else "search"
        timed(f"{name} ({how})", lambda case=case: lr_test(fit(model, *case, n_boot=499)))
    free = replace(fit(model, 1), n_boot=499)
    timed(
        "Weak exogeneity and exclusion, nine tests",
        lambda: (weak_exogeneity(free), exclusion(free)),
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["sizes", "speed"])
    parser.add_argument("--samples", type=int, default=1000)
    parser.add_argument("--nobs", type=int, nargs="+", default=[100, 50])
    args = parser.parse_args()
    if "sizes" in args.parts:
        sizes(args.samples, args.nobs)
    if "speed" in args.parts:
        speed()
