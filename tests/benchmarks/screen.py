"""The screen's far tail, false discoveries, power and speed, without placebos.

Run `python tests/benchmarks/screen.py [tail] [deep] [false] [power] [speed]`; the default is all,
which takes about ten minutes. `speed` wants an idle machine.
"""

import sys
import time
import tracemalloc
from itertools import combinations, product

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz
from scipy.optimize import brentq
from scipy.signal import lfilter
from scipy.special import binom
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import sm_vrtrends as vrt
from sm_vrtrends.core.screen.subset_ratios import SubsetRatios
from sm_vrtrends.core.screen.subsets import Plan
from sm_vrtrends.distributions.far_tail import tail_curve
from sm_vrtrends.exceptions import collected

NOBS, NEQS = 2_500, 500
ORDERS = (1.1, 2)


def shares_beyond(d_left, size, nobs, neqs, samples, levels, rng, det_order=0):
    """The share of all subsets of independent walks with a p-value below each level, over it.

    It uses no importance sampling. Subsets share members, so the standard errors, which are
    returned too, come from the differences between samples.
    """
    terms = np.linalg.qr(np.vander(np.linspace(-1, 1, nobs), det_order + 1))[0]
    law, plan = tail_curve(terms, det_order, d_left, size), Plan((np.arange(neqs),), size)
    limits = [quantile(law, level) for level in levels]
    counts = np.zeros((samples, len(levels)))
    for row in counts:
        walks = rng.standard_normal((neqs, nobs)).cumsum(axis=1).T
        walks -= terms @ (terms.T @ walks)
        ratios = SubsetRatios(walks, np.zeros(neqs), d_left, plan.cells())
        for members in plan.blocks():
            statistics = ratios.statistics(members)
            row += (statistics[statistics > limits[0], None] > limits).sum(axis=0)
    counts /= plan.n_subsets * np.array(levels)
    return counts.mean(axis=0), counts.std(axis=0, ddof=1) / samples**0.5


def splitting(d_left, size, nobs, ratio, rng, particles=1_000, moves=10):
    """The probability that demeaned walks exceed `ratio`, by multilevel splitting.

    It shares no code with the package. The best quarter of the particles is copied and moved by
    a Markov chain that stays above the level reached, until that level is `ratio`.
    """
    walk = (np.eye(nobs) - 1 / nobs) @ np.tri(nobs)
    weights = binom(np.arange(nobs) + d_left - 2, np.arange(nobs)) / nobs ** (d_left - 1)
    maps = np.vstack([np.tril(toeplitz(weights)) @ walk, walk]).T

    def statistic(shocks):
        sides = (shocks.reshape(-1, nobs) @ maps).reshape(-1, size, 2, nobs).transpose(2, 0, 1, 3)
        return np.trace(np.linalg.solve(*sides @ sides.swapaxes(2, 3)), axis1=1, axis2=2)

    shocks = rng.standard_normal((particles, size, nobs))
    values, probability, step = statistic(shocks), 1.0, 0.7
    while (level := np.quantile(values, 0.75)) < ratio:
        probability *= np.mean(values > level)
        copies = np.resize(rng.permutation(np.flatnonzero(values > level)), particles)
        shocks, values = shocks[copies], values[copies]
        for _ in range(moves):
            moved = (1 - step**2) ** 0.5 * shocks + step * rng.standard_normal(shocks.shape)
            stays = (tried := statistic(moved)) > level
            shocks[stays], values[stays] = moved[stays], tried[stays]
            step = min(step * np.exp(stays.mean() - 0.35), 0.9)
    return probability * np.mean(values > ratio)


def quantile(law, level):
    return brentq(lambda x: law.pvalues(np.array(x)) - level, 1, 1e6)


def deep(nobs=200, level=1e-9, runs=8):
    rng = np.random.default_rng(5)
    print(f"Probability by splitting over nominal, at {level:g} and T={nobs}")
    for size, d_left in product((2, 3), ORDERS):
        ratio = quantile(tail_curve(np.full((nobs, 1), nobs**-0.5), 0, d_left, size), level)
        found = np.array([splitting(d_left, size, nobs, ratio, rng) for _ in range(runs)]) / level
        error = found.std(ddof=1) / runs**0.5
        print(f"size {size}, order {d_left}: {found.mean():.2f} ({error:.2f})", flush=True)


def tail():
    levels, rng = (0.05, 1e-3, 1e-5, 1e-6), np.random.default_rng(1)
    print("Observed over nominal share of p-values below", *levels)
    cases = [(2, 250, 600, 2_000), (2, NOBS, 1_000, 100), (3, 250, 80, 4_000)]
    for size, nobs, neqs, samples in cases:
        for d_left in ORDERS:
            found = shares_beyond(d_left, size, nobs, neqs, samples, levels, rng)
            cells = (f"{mean:.2f} ({error:.2f})" for mean, error in zip(*found, strict=True))
            count = samples * Plan((np.arange(neqs),), size).n_subsets
            print(
                f"size {size}, T={nobs}, order {d_left}, {count:.1e} subsets:", *cells, flush=True
            )


def garch(rng, width, arch=0.08, persistence=0.98):
    """GARCH(1,1) shocks of unit variance."""
    shocks, variance = rng.standard_normal((NOBS + 250, width)), np.ones(width)
    for row in shocks:
        row *= np.sqrt(variance)
        variance = 1 - persistence + arch * row**2 + (persistence - arch) * variance
    return shocks[-NOBS:]


def gaussian(rng, width):
    return rng.standard_normal((NOBS, width))


def with_market(rng, draw):
    return draw(rng, NEQS) + draw(rng, 1) * rng.uniform(0.5, 1.5, NEQS)


def with_crisis(rng, start, days):
    shocks = gaussian(rng, NEQS)
    shocks[start : start + days] *= 3
    return shocks


def with_noise(rng, scale):
    return gaussian(rng, NEQS) + scale * np.diff(gaussian(rng, NEQS), axis=0, prepend=0)


SHOCKS = {
    "Independent Gaussian": lambda rng: gaussian(rng, NEQS),
    "Market factor": lambda rng: with_market(rng, gaussian),
    "GARCH": lambda rng: garch(rng, NEQS),
    "GARCH and market factor": lambda rng: with_market(rng, garch),
    "Volatility tripled for 125 days": lambda rng: with_crisis(rng, NOBS // 2, 125),
    "Volatility tripled in the first 500": lambda rng: with_crisis(rng, 0, 500),
    "Noise in the levels, 0.3 of a step": lambda rng: with_noise(rng, 0.3),
    "Noise in the levels, 1 step": lambda rng: with_noise(rng, 1),
}


def false():
    print("No relation: samples without a discovery, mean discoveries, share with p below 0.05")
    for name, shocks in SHOCKS.items():
        rng, samples = np.random.default_rng(2), 200 if name.startswith("Independent") else 60
        found = np.empty((samples, len(ORDERS), 3))
        for row in found:
            y = shocks(rng).cumsum(axis=0)
            for cell, d_left in zip(row, ORDERS, strict=True):
                res = vrt.screen(y, orders=(d_left, 1), n_placebo=0)
                cell[:] = not res.n_discoveries, res.n_discoveries, np.mean(res.pvalues < 0.05)
        cells = (f"{a:.2f} {b:7.2f} {c:.3f}" for a, b, c in found.mean(axis=0))
        print(f"{name:<36}{samples:>4}", *cells, sep="   ", flush=True)


def power(samples=40, lives=(5, 10, 20, 30, 40, 60), each=10):
    """Among the 500 series, ten pairs for each half-life share a walk."""
    rng, pairs = np.random.default_rng(3), len(lives) * each
    found, wrong = np.zeros((len(ORDERS), samples, pairs)), np.zeros((len(ORDERS), samples))
    for sample in range(samples):
        y = gaussian(rng, NEQS).cumsum(axis=0)
        for pair, life in enumerate(np.repeat(lives, each)):
            spread = lfilter([1], [1, -(0.5 ** (1 / life))], rng.standard_normal(NOBS + 500))
            y[:, 2 * pair + 1] = y[:, 2 * pair] + spread[-NOBS:]
        for i, d_left in enumerate(ORDERS):
            rows = (
                vrt.screen(y, orders=(d_left, 1), top=1_000, n_placebo=0).to_frame().query("reject")
            )
            first = rows["member_1"].to_numpy()
            true = (first % 2 == 0) & (rows["member_2"] == first + 1) & (first < 2 * pairs)
            found[i, sample, first[true] // 2] = 1
            wrong[i, sample] = (~true).sum() / max(len(rows), 1)
    print("Share of true pairs discovered, by half-life; and the false share of discoveries")
    table = pd.DataFrame(found.reshape(2, samples, -1, each).mean(axis=(1, 3)), ORDERS, lives)
    print(table.assign(false=wrong.mean(axis=1), se=wrong.std(axis=1) / samples**0.5).round(3))


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def speed():
    y = pd.DataFrame(gaussian(np.random.default_rng(4), NEQS).cumsum(axis=0)).add_prefix("s")
    values, pairs = y.to_numpy(), list(combinations(range(NEQS), 2))
    some = pairs[::200]  # every pair costs the loop the same

    def loop():
        for pair in some:
            coint_johansen(values[:, pair], 0, 1)

    turns = [
        (seconds(lambda: vrt.screen(y, n_placebo=0).to_frame()), seconds(loop)) for _ in range(7)
    ]
    ours, theirs = np.median(turns, axis=0) * [1, len(pairs) / len(some)]
    print(
        f"{len(pairs):,} pairs, to a labelled table: {ours:.3f} s; the loop, from {len(some)} "
        f"pairs: {theirs:.0f} s; {theirs / ours:.0f} times, "
        f"{'met' if theirs > 500 * ours else 'MISSED'} (at least 500)"
    )
    elapsed = seconds(lambda: vrt.screen(y, 3, top=1_000, n_placebo=0).to_frame())
    tracemalloc.start()
    count = vrt.screen(y, 3, top=1_000, n_placebo=0).n_subsets
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{count:,} triples, top=1000: {elapsed:.1f} s, {peak / 1e6:.0f} MB at the peak")


if __name__ == "__main__":
    studies = {study.__name__: study for study in (tail, deep, false, power, speed)}
    with collected():
        for name in sys.argv[1:] or studies:
            studies[name]()
