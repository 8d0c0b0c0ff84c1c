"""What the screen's placebos do to false discoveries, to power and to the time it takes.

Run `python tests/benchmarks/screen_placebos.py [STUDY ...]`, of level, terms, power, beside, speed
and memory; the default is all, which takes about ten minutes.
"""

import sys
import time
import tracemalloc

import numpy as np
from scipy.signal import lfilter
from statsmodels.stats.multitest import multipletests

import sm_vrtrends as vrt
from sm_vrtrends.core.screen.subset_ratios import SubsetRatios
from sm_vrtrends.exceptions import collected

NEQS = 80


def plain(rng, nobs, neqs=NEQS):
    return rng.standard_normal((nobs, neqs)).cumsum(axis=0)


def volatile(rng, nobs, neqs=NEQS):
    steps = rng.standard_normal((nobs, neqs))
    steps[: nobs // 5] *= 3
    return steps.cumsum(axis=0)


def frozen(rng, nobs, neqs=NEQS):
    """Two prices stop, each at a date in the first half."""
    y = plain(rng, nobs, neqs)
    for column, row in enumerate(rng.integers(nobs // 10, nobs // 2, 2)):
        y[row:, column] = y[row, column]
    return y


def noisy(rng, nobs, neqs=NEQS):
    return plain(rng, nobs, neqs) + rng.standard_normal((nobs, neqs))


def reversing(rng, nobs, neqs=NEQS):
    shocks = rng.standard_normal((nobs + 1, neqs))
    return (shocks[1:] - 0.5 * shocks[:-1]).cumsum(axis=0)


def unevenly_reversing(rng, nobs, neqs=NEQS):
    shocks = rng.standard_normal((nobs + 1, neqs))
    return (shocks[1:] - rng.uniform(0, 0.7, neqs) * shocks[:-1]).cumsum(axis=0)


UNRELATED = {
    "Plain": plain,
    "Three times as volatile in the first fifth": volatile,
    "Two prices frozen": frozen,
    "Noise of one step in the levels": noisy,
    "MA(-0.5)": reversing,
    "MA from 0 to -0.7, by series": unevenly_reversing,
}


def stationary(rng, nobs, life):
    root = 0.5 ** (1 / life) if life else 0.0
    return lfilter([1], [1, -root], rng.standard_normal(nobs + 500))[-nobs:]


def shares(draw, nobs, samples, rng, neqs=NEQS, **options):
    """The share of panels with a discovery, without placebos and with them."""
    found = np.zeros(2)
    for _ in range(samples):
        y, seed = draw(rng, nobs, neqs), int(rng.integers(2**31))
        if vrt.screen(y, top=1, n_placebo=0, **options).n_discoveries:
            found += 1, vrt.screen(y, rng=seed, **options).n_discoveries > 0
    return "{:.3f} {:.3f}".format(*found / samples)


def level(samples=200, lengths=(120, 250, 1_000)):
    print(f"Share of {samples} panels with a discovery, without and with placebos, at", *lengths)
    for row, (name, draw) in enumerate(UNRELATED.items()):
        cells = (shares(draw, n, samples, np.random.default_rng([1, row, n])) for n in lengths)
        print(f"{name:<44}", *cells, sep="   ", flush=True)


def terms(samples=200, nobs=250):
    print(f"The same for {samples} panels of {nobs} days with MA(-0.5) steps, by option")
    for name, options in {
        "det_order=1": {"det_order": 1},
        "seasons=5": {"seasons": 5},
        "exog, a step": {"exog": 1.0 * (np.arange(nobs) > nobs // 3)},
        "groups, 8 of 10": {"groups": np.arange(NEQS) // 10},
        "against": {"against": 0},
        "size=3, 25 series": {"size": 3, "neqs": 25},
        "3 series": {"neqs": 3},
        "2 series": {"neqs": 2},
    }.items():
        cell = shares(reversing, nobs, samples, np.random.default_rng(2), **options)
        print(f"{name:<20}", cell, flush=True)


def discovered(y, pairs, **options):
    """Whether each pair of columns (0, 1), (2, 3), ... is a discovery; and how many others are."""
    rows = vrt.screen(y, **options).to_frame().query("reject")
    first, second = rows["member_1"].to_numpy(), rows["member_2"].to_numpy()
    true = (first % 2 == 0) & (second == first + 1) & (first < 2 * pairs)
    return np.isin(np.arange(pairs), first[true] // 2), int((~true).sum())


def related(rng, nobs, lives, neqs=NEQS):
    y = plain(rng, nobs, neqs)
    for pair, life in enumerate(lives):
        y[:, 2 * pair + 1] = y[:, 2 * pair] + stationary(rng, nobs, life)
    return y


def by_random_signs(y, pairs, seed, n_placebo=39):
    """`discovered` by the simplest placebos: independent signs in blocks of sqrt(T), all pooled."""
    (nobs, neqs), res = y.shape, vrt.screen(y, n_placebo=0)
    if not res.n_discoveries:
        return np.zeros(pairs, dtype=bool)
    members = np.ascontiguousarray(res.to_frame()[["member_1", "member_2"]].to_numpy().T)
    rng, block, pool = np.random.default_rng([seed, 2]), round(nobs**0.5), []
    for _ in range(n_placebo):
        signs = rng.choice([-1, 1], nobs // block + 2).repeat(block)[rng.integers(block) :]
        fake = (np.diff(y, axis=0, prepend=y[:1]) * signs[:nobs, None]).cumsum(axis=0)
        fake -= fake.mean(axis=0)
        ratios = SubsetRatios(fake, np.zeros(neqs), 1.1, [np.arange(neqs)], changes=False)
        pool.append(ratios.statistics(members))
    pool = np.sort(pool, axis=None)
    ranks = (1 + len(pool) - pool.searchsorted(res.statistics)) / (len(pool) + res.n_subsets)
    reject = multipletests(np.maximum(res.pvalues, ranks), 0.05 + 1e-12, "fdr_bh")[0]
    first, second = members[:, reject]
    return np.isin(2 * np.arange(pairs), first[second == first + 1])


FAST, SLOW = (1, 2, 3, 5, 8), (5, 10, 15, 20, 30)
PLANTED = [
    (250, np.repeat(FAST, 2)),
    (250, [0]),
    (250, [2]),
    (1_000, np.repeat(FAST, 2)),
    (1_000, np.repeat(SLOW, 2)),
    (1_000, [0]),
    (1_000, [10]),
]


def power(samples=150, designs=PLANTED):
    print("Share of true pairs found among 80 series: without placebos, with them, and with")
    print("independent signs in blocks of sqrt(T); then the share of the first that each keeps")
    for nobs, lives in designs:
        rng, found, pairs = np.random.default_rng([3, nobs]), np.zeros(3), len(lives)
        for seed in range(samples):
            y = related(rng, nobs, lives)
            found[:2] += [discovered(y, pairs, n_placebo=n, rng=seed)[0].mean() for n in (0, 39)]
            found[2] += by_random_signs(y, pairs, seed).mean()
        name = f"{pairs} of half-life {', '.join(map(str, np.unique(lives)))}"
        cells = (f"{share:.3f}" for share in (*found / samples, *found[1:] / found[0]))
        print(f"{nobs:>5} {name:<34}", *cells, flush=True)


def beside(samples=40, nobs=250):
    print("A true pair of half-life 1 beside other things: share found, without and with placebos")
    others = {
        "Nothing": lambda rng, y: y[:, -1:],
        "A duplicate": lambda rng, y: 2 * y[:, 2:3],
        "A rounded copy": lambda rng, y: y[:, 2:3].round(1),
        "A constant": lambda rng, y: np.ones((nobs, 1)),
        "Three white noises": lambda rng, y: rng.standard_normal((nobs, 3)),
        "Three of half-lives 1, 3, 5": lambda rng, y: np.column_stack(
            [stationary(rng, nobs, life) for life in (1, 3, 5)]
        ),
    }
    print("and the mean share of discoveries that are false, with placebos, if steps are MA(-0.5)")
    for name, other in others.items():
        rng, found = np.random.default_rng(4), np.zeros(3)
        for seed in range(samples):
            y, null = related(rng, nobs, [1]), reversing(rng, nobs)
            for panel in (y, null):
                columns = other(rng, panel)
                panel[:, -columns.shape[1] :] = columns
            found[:2] += [discovered(y, 1, n_placebo=n, rng=seed)[0][0] for n in (0, 39)]
            rows = vrt.screen(null, rng=seed).to_frame().query("reject")
            true = rows["member_2"] >= NEQS - columns.shape[1]
            if name in ("A duplicate", "A rounded copy"):
                true &= rows["member_1"] == 2
            found[2] += (~true | (name == "Nothing")).sum() / max(len(rows), 1)
        print(f"{name:<28}", *(f"{share:.3f}" for share in found / samples), flush=True)


def seconds(y, **options):
    start = time.process_time()
    vrt.screen(y, **options).to_frame()
    return time.process_time() - start


def speed():
    print("124,750 pairs with discoveries: processor seconds without and with placebos")
    for nobs in (250, 1_000, 2_500):
        y = related(np.random.default_rng(5), nobs, [1] * 10, 500)
        assert vrt.screen(y).n_discoveries
        turns = [[seconds(y, n_placebo=count) for count in (0, 39)] for _ in range(3)]
        before, after = np.median(turns, axis=0)
        print(f"{nobs:>5} {before:.3f} {after:.2f}: {after / before:.1f} times (at most 25)")


def memory():
    y = related(np.random.default_rng(6), 250, [1] * 10, 500)
    tracemalloc.start()
    elapsed = seconds(y, size=3, top=1_000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"20,708,500 triples, top=1000: {elapsed:.0f} s, {peak / 1e6:.0f} MB at the peak")


if __name__ == "__main__":
    studies = {f.__name__: f for f in (level, terms, power, beside, speed, memory)}
    with collected():
        for name in sys.argv[1:] or studies:
            studies[name]()
