"""Relations and loadings: `python tests/benchmarks/relations.py [STUDY ...] [--reps N]`.

Every fit is given the true number of trends, so that miscounting does not enter.
"""

import argparse
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected
from sm_vrtrends.inference.relations import short_samples
from sm_vrtrends.inference.relations.dynamic_regression import RegressionSettings, interval
from sm_vrtrends.inference.trends.loading_intervals import loading_bands

CORRELATION = 0.6  # of each error's shock with the first trend's
BURN = 300
GRID = np.linspace(0, 1, 30)


def walks_and_errors(rng, nobs, n_trends, n_errors, root, moving=0.0):
    steps = rng.standard_normal((nobs + BURN, n_trends))
    own = rng.standard_normal((nobs + BURN, n_errors))
    shocks = CORRELATION * steps[:, :1] + (1 - CORRELATION**2) ** 0.5 * own
    return steps[BURN:].cumsum(axis=0), lfilter([1, moving], [1, -root], shocks, axis=0)[BURN:]


def system(rng, nobs=250, root=0.0, n_trends=1, rank=1, moving=0.0, noise=0.0):
    """``rank`` series that are the sum of the trends plus an ARMA error, and then the trends."""
    walks, errors = walks_and_errors(rng, nobs, n_trends, rank, root, moving)
    values = np.hstack([walks.sum(axis=1, keepdims=True) + errors, walks])
    return values + noise * rng.standard_normal(values.shape)


def fit(data, n_trends, det_order=0, loadings=None, **options):
    """A fit that is told the number of trends."""
    with collected():
        model = vrt.CommonTrends(data, det_order, **options)
        res = model.fit("top-down", max_trends=1, loadings=loadings)
    return type(res)(replace(res._count, n_trends=n_trends))


def relations(rng, det_order=0, holes=0.0, kernel=None, n_trends=1, rank=1, **design):
    data = system(rng, n_trends=n_trends, rank=rank, **design)
    if holes:
        data[1:][rng.random(len(data) - 1) < holes] = np.nan
    with collected():
        res = fit(data, n_trends, det_order, missing="drop")
        return res.relations(range(rank), kernel=kernel)


def covers(bounds, truth):
    bounds = np.asarray(bounds)
    return (bounds[..., 0] <= truth) & (truth <= bounds[..., 1])


def coefficients(rng, **design):
    """The first slope, and the highest power of time. Labels would take most of the time."""
    found = relations(rng, **design)._record
    slope = interval(found.regression.slopes[0, 0], found.regression.bse[0, 0], 0.05)
    term = interval(found.term_params[0, -1], found.term_bse[0, -1], 0.05)
    return {"slope": covers(slope, 1), "term": covers(term, 0)}


def wald(rng, rank, **design):
    rel = relations(rng, rank=rank, **design)
    hypothesis = [f"y{i}:y{j} = -1" for i in rel.normalize for j in rel.regressors]
    with collected():
        return {"rejects": rel.wald_test(hypothesis, rng=rng).pvalue <= 0.05}


def adjusting(rng, nobs, adjustment, neqs=4):
    """A VECM in which y0 adjusts to y0 - y1, with Gamma = 0.3 I and shocks correlated 0.5."""
    shocks = rng.standard_normal((nobs + BURN, neqs)) + rng.standard_normal((nobs + BURN, 1))
    values = lfilter([1], [1, -1.3, 0.3], shocks, axis=0)
    gap = lfilter([1], [1, -1.3 - adjustment, 0.3], shocks[:, 0] - shocks[:, 1])
    values[:, 0] = values[:, 1] + gap
    return values[BURN:]


def short(rng, nobs, adjustment, value=-1.0, noise=0.0):
    """5% tests of one slope and of all three, with 99 draws in place of 499 to save time.

    Fewer draws leave a bootstrap test's size about the same, and lower its power.
    """
    data = adjusting(rng, nobs, adjustment)
    with collected():
        rel = fit(data + noise * rng.standard_normal(data.shape), 3).relations([0])
    found = {"flagged": bool(short_samples.notes(rel._record))}
    for count, text in ((1, f"y1 = {value}"), (3, f"y1 = {value}, y2 = 0, y3 = 0")):
        with collected():
            test = rel.wald_test(text, n_boot=99 if found["flagged"] else "auto", rng=rng)
        found[f"chi-square {count}"] = test.pvalue_asymptotic <= 0.05
        found[f"default {count}"] = test.pvalue <= 0.05
        found[f"unwarned {count}"] = test.pvalue <= 0.05 and not test.notes
    return found


def half_lives(rng, root, nobs=500, **design):
    found = relations(rng, root=root, nobs=nobs, **design)._record
    truth, bounds = np.log(0.5) / np.log(root), found.half_life_interval(0.05)
    return {
        "covers": covers(bounds, truth).mean(),
        "estimate too low": (found.root() < root).mean(),
        "unbounded": np.isinf(bounds[:, 1]).mean(),
    }


def bands(rng, root, nobs=500, n_trends=2, neqs=None):
    """Curves whose errors are smooth, or ``neqs`` series with an error each."""
    shapes = np.cos(np.pi * np.outer(GRID, np.arange(10)))
    walks, errors = walks_and_errors(rng, nobs, n_trends, neqs or 10, root)
    if neqs:
        loadings = rng.standard_normal((neqs, n_trends))
    else:
        loadings, errors = shapes[:, :n_trends], errors * 0.8 ** np.arange(10) @ shapes.T
    res = fit(walks @ loadings.T + errors, n_trends, grid=None if neqs else GRID)
    sample, estimates = res._count.analysis.sample, res._count.estimates
    truth = loadings @ np.linalg.inv(sample.space.weighted(estimates.loadings).T @ loadings)
    with collected() as warned:
        bounds = loading_bands(sample, estimates, 0.05, RegressionSettings()).bounds
    return {"covers": covers(bounds, truth).mean(), "flagged": bool(warned)}


def angles(rng, neqs, first_noise):
    """Each estimator's error, for one trend with equal loadings in white noise."""
    noise = rng.standard_normal((500, neqs)) * np.append(first_noise, np.ones(neqs - 1))
    data, found = rng.standard_normal((500, 1)).cumsum(axis=0) + noise, {}
    for name in ("pca", "vr", "fractional"):
        loadings = fit(data, 1, loadings=name)._count.estimates.loadings
        found[name] = np.arccos(abs(loadings.sum()) / neqs**0.5)
    return found


ROOTS = [{"root": root} for root in (0.0, 0.5, 0.8)]
STUDIES = {
    "coefficients": (
        coefficients,
        [
            *ROOTS,
            {"root": 0.95},
            {"root": 0.8, "kernel": "bartlett"},
            {"root": 0.8, "n_trends": 3},
            {"root": 0.8, "det_order": 1},
            {"root": 0.8, "holes": 0.1},
            {"root": 0.8, "noise": 1.5},
            {"moving": -0.5},
            {"root": 0.5, "nobs": 80, "n_trends": 2},
        ],
    ),
    "wald": (
        wald,
        [{"rank": 2, "root": 0.5}, {"rank": 2, "root": 0.8}, {"rank": 8, "root": 0.5}],
    ),
    "short": (
        short,
        [{"nobs": n, "adjustment": a} for n in (50, 100, 250) for a in (-0.5, -0.2, -0.1)],
    ),
    "hard": (
        short,
        [
            {"nobs": 30, "adjustment": -0.2},
            {"nobs": 100, "adjustment": -0.02},
            {"nobs": 100, "adjustment": -0.2, "noise": 1.5},
            {"nobs": 100, "adjustment": -0.2, "value": -0.7},
            {"nobs": 100, "adjustment": -0.2, "value": 0.0},
        ],
    ),
    "half-lives": (
        half_lives,
        [
            *({"root": root} for root in (0.3, 0.8, 0.95, 0.98, 0.995)),
            {"root": 0.95, "n_trends": 3, "det_order": 1},
            {"root": 0.8, "holes": 0.1},
            {"root": 0.8, "nobs": 100},
        ],
    ),
    "bands": (
        bands,
        [*ROOTS, {"root": 0.5, "neqs": 6}, {"root": 0.5, "neqs": 50}, {"root": 0.8, "neqs": 50}],
    ),
    "short-bands": (
        bands,
        [{"nobs": n, "root": root, "neqs": 6} for n in (50, 100, 250) for root in (0.5, 0.9)],
    ),
    "angles": (angles, [{"neqs": 13, "first_noise": 18}, {"neqs": 50, "first_noise": 1}]),
}


def rates(study, reps, **design):
    """The mean of each of a study's outcomes."""
    rng = np.random.default_rng(0)
    return pd.DataFrame([study(rng, **design) for _ in range(reps)]).astype(float).mean()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", nargs="*", help=f"of {', '.join(STUDIES)}; by default all")
    parser.add_argument("--reps", type=int, default=1000)
    args = parser.parse_args()
    for name in args.studies or STUDIES:
        study, designs = STUDIES[name]
        table = pd.DataFrame({str(design): rates(study, args.reps, **design) for design in designs})
        print(f"\n{name}, {args.reps} samples\n{table.T.round(3).to_string()}", flush=True)
