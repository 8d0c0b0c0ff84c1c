"""The sizes of Johansen's tests, and the speed of the comparison.

Usage: python tests/benchmarks/johansen.py [cases] [bootstrap] [clear] [many] [terms] [speed]

``speed`` needs the folder that ``VRTRENDS_DATA`` names.
"""

import os
import sys
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import sm_vrtrends as vrt
from sm_vrtrends.inference.johansen import likelihood_ratio
from sm_vrtrends.inference.johansen.error_correction import DET_ORDERS
from sm_vrtrends.inference.johansen.null_laws import bootstrap


def integrate(shocks, rank):
    """The first ``rank`` series are stationary; the others' differences have the root 0.3."""
    steps = lfilter([1], [1, -0.3], shocks, axis=-2)
    stationary = lfilter([1], [1, -0.5], steps[..., :rank], axis=-2)
    return np.concatenate([stationary, steps[..., rank:].cumsum(axis=-2)], axis=-1)


def draw(case, shape, rank, rng):
    """Samples of a case's own model, of the shape (sample, time, series)."""
    order = DET_ORDERS[case]
    powers = np.vander(np.arange(shape[1]), order + 1, increasing=True)
    coefficients = np.array([3, 0.5, 0.01])[: order + 1, None].repeat(shape[2], axis=1)
    if case in ("co", "colo"):  # the relations cancel the highest term
        coefficients[-1, :rank] = 0
    return integrate(rng.standard_normal(shape), rank) + powers @ coefficients


def limit_size(samples, rank, *args, **options):
    """How often the trace and the maximum exceed the 5% values of the first sample's model."""
    first = vrt.johansen(samples[0], *args, **options)
    model = first._record.model
    parts = np.array_split(samples, -(-len(samples) // 500))
    statistics = np.hstack([model.regress(part).statistics[..., rank] for part in parts])
    np.testing.assert_allclose(statistics[:, 0], [first.lr1[rank], first.lr2[rank]], rtol=1e-6)
    return (statistics > [[first.cvt[rank, 1]], [first.cvm[rank, 1]]]).mean(axis=1)


def bootstrap_size(samples, rank, *args, n_boot=99, **options):
    """How often the bootstrap rejects ``rank`` at 5%. The other ranks are not drawn."""
    first = vrt.johansen(samples[0], *args, n_boot=n_boot, rng=0, **options)
    model, pvalues = first._record.model, []
    for seed, levels in enumerate(samples):
        regression = model.regress(levels)
        nulls = bootstrap(model, levels, regression, rank, n_boot, seed)
        pairs = zip(nulls, regression.statistics[:, rank], strict=True)
        pvalues.append([null.pvalue(statistic) for null, statistic in pairs])
    assert pvalues[0] == [first.trace_stat_pvalues[rank], first.max_eig_stat_pvalues[rank]]
    return (np.array(pvalues) <= 0.05).mean(axis=0)


def show(title, rows, columns):
    print(f"\n{title}\n{pd.DataFrame.from_dict(rows, 'index', columns=columns).round(3)}")


def cases(reps=10_000):
    rng, rows = np.random.default_rng(0), {}
    for case in DET_ORDERS:
        sizes = [limit_size(draw(case, (reps, 400, 3), r, rng), r, case) for r in (0, 1, 2)]
        rows[case] = np.ravel(sizes, "F")
    columns = [f"{name} r={r}" for name in ("trace", "maxeig") for r in (0, 1, 2)]
    show(f"Size at T=400, three series, one lag, {reps} samples", rows, columns)


def short_samples(reps=2000):
    rng, rows = np.random.default_rng(1), {}
    for case in DET_ORDERS:
        row = []
        for rank in (0, 1):
            samples = draw(case, (reps, 100, 4), rank, rng)
            row += [size(samples, rank, case, 2)[0] for size in (limit_size, bootstrap_size)]
        rows[case] = row
    columns = [f"{name} r={r}" for r in (0, 1) for name in ("table", "bootstrap")]
    show(f"Size of the trace at T=100, four series, two lags, {reps} samples", rows, columns)


def clear_relation(reps=2000):
    """As ``short_samples`` at rank 1, but the relation is white noise."""
    rng, rows = np.random.default_rng(4), {}
    for case in DET_ORDERS:
        samples = draw(case, (reps, 100, 4), 1, rng)
        samples[..., 0] = rng.standard_normal((reps, 100))
        rows[case] = [size(samples, 1, case, 2)[0] for size in (limit_size, bootstrap_size)]
    show("The same with a white-noise relation", rows, ["table r=1", "bootstrap r=1"])


def many_series(reps=400):
    """The size that the summary states for short samples, beside the true one."""
    rng, rows = np.random.default_rng(3), {}
    for shape in [(50, 4, 1), (200, 3, 11), (200, 10, 1), (100, 8, 3), (500, 20, 1), (500, 40, 0)]:
        walks, lags = rng.standard_normal((reps, *shape[:2])).cumsum(axis=1), shape[2]
        stated = likelihood_ratio.distortion(vrt.johansen(walks[0], "ci", lags)._table, lags).size
        rows["T={}, {} series, {} lags".format(*shape)] = (
            limit_size(walks, 0, "ci", lags)[0],
            stated,
        )
    show(f"Size of the trace for independent walks, {reps} samples", rows, ["measured", "stated"])


def further_terms(reps=2000, nobs=200):
    """Two series with one relation; the plain table beside what ``johansen`` does."""
    rng, time = np.random.default_rng(2), np.arange(nobs)
    step, impulse = 1.0 * (time >= 80), 1.0 * (time == 80)
    broken, noise = step.cumsum(), rng.standard_normal((reps, nobs))

    def sample(effect, case="ci"):
        return draw(case, (reps, nobs, 2), 1, rng) + effect

    def moved(regressor):
        return integrate(regressor[..., None] * [0, 1], 1)

    designs = {
        "impulse": ("ci", sample(moved(8 * impulse)), {"exog": impulse}),
        "step in the relation": (
            "ci",
            sample(integrate(np.roll(step, 1)[:, None] * [3, 0], 1)),
            {"exog_coint": step},
        ),
        "broken trend": (
            "coli",
            sample(moved(step), "coli"),
            {"exog": step, "exog_coint": broken},
        ),
        "free step": ("co", sample(moved(step), "co"), {"exog": step}),
        "free step, no effect": ("co", sample(0, "co"), {"exog": step}),
    }
    for share in (0.1, 0.25, 0.75):
        effect = moved(noise * (share / (1 - share)) ** 0.5)
        designs[f"stationary, {share:.0%}"] = "ci", sample(effect), {"exog": noise}
    rows, likelihood_ratio.DEFAULT_BOOT = {}, 199  # it bears on the time, not on the size
    for name, (case, samples, options) in designs.items():
        plain, found = vrt.critical_values("johansen", 1, deterministic=case, signif=0.05), []
        for i, levels in enumerate(samples):
            own = {key: x if x.ndim == 1 else x[i] for key, x in options.items()}
            result = vrt.johansen(levels, case, **own)
            found.append(
                (result.lr1[1] > plain, result.trace_stat_pvalues[1] <= 0.05, result.n_boot > 0)
            )
        rows[name] = np.mean(found, axis=0)
    columns = ["plain table", "johansen", "bootstrapped"]
    show(f"Size of the trace at T={nobs}, {reps} samples", rows, columns)


def speed(repeats=5):
    path = Path(os.environ["VRTRENDS_DATA"]) / "data" / "textbook" / "sp100.csv"
    prices = vrt.io.read_table(path)
    calls = {
        "coint_johansen": lambda: coint_johansen(prices, 0, 1),
        "johansen": lambda: vrt.johansen(prices),
        "compare_johansen": lambda: vrt.compare_johansen(prices),
    }
    seconds = {name: [] for name in calls}
    for _ in range(repeats):
        for name, call in calls.items():
            start = time.process_time()
            call()
            seconds[name].append(time.process_time() - start)
    base = np.median(seconds["coint_johansen"])
    rows = {name: [np.median(x), np.median(x) / base, x[0] / base] for name, x in seconds.items()}
    title = "CPU time on {} x {} log prices; compare_johansen's target is 50".format(*prices.shape)
    show(title, rows, ["seconds", "ratio", "ratio of the first call"])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    studies = {
        "cases": cases,
        "bootstrap": short_samples,
        "clear": clear_relation,
        "many": many_series,
        "terms": further_terms,
        "speed": speed,
    }
    for name in sys.argv[1:] or studies:
        studies[name]()
