"""Accuracy and coverage of `get_forecast`: `python tests/benchmarks/forecast.py STUDY`.

`curves`, `others` and `peers` need VRTRENDS_DATA; `simulated` and `noisy` do not.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected
from sm_vrtrends.inference.forecast import record


def read(name):
    return pd.read_csv(Path(os.environ["VRTRENDS_DATA"], "data", f"{name}.csv"), index_col=0)


def tuning_sets():
    """The curves on which the method's constants were chosen: data, options, steps."""
    trend = {"det_order": 1}
    hqm = vrt.io.read_hqm(Path(os.environ["VRTRENDS_DATA"], "data", "hqm"))
    return {
        "France, female": (read("curves/mort_france_female").loc[1950:], trend, 10),
        "France, male": (read("curves/mort_france_male").loc[1950:], trend, 10),
        "England and Wales": (read("curves/mort_ew_male"), trend, 10),
        "Australia": (read("curves/mort_australia_female").loc[1921:], trend, 10),
        "Fertility": (np.log(read("curves/fertility_australia").loc[:, "15":"45"]), {}, 10),
        "Federal Reserve": (read("curves/yield_fed_cmt_monthly"), {}, 12),
        "ECB": (read("curves/yield_ecb_daily"), {}, 20),
        "Sea temperature": (read("curves/sst_nino12"), {}, 5),
        "Oil futures": (read("curves/futures_wti_weekly"), {}, 12),
        "HQM": (hqm.iloc[:, ::5], {}, 12),
    }


def other_sets():
    """Data that had no part in those choices."""
    trend, seasons = {"det_order": 1}, {"seasons": 4}
    settings = {
        "canada_labour": (trend, 8),
        "canada_rates": ({}, 4),
        "denmark": (seasons, 8),
        "euro_m3": (trend, 8),
        "finland": (trend | seasons, 8),
        "hamilton_ppp": (trend, 12),
        "merm": (trend, 12),
        "sp100": (trend, 12),
        "uk_consumption": (trend, 8),
        "uk_ppp_uip": (trend, 8),
        "us_zero_yields": ({}, 12),
    }
    return {name: (read(f"textbook/{name}"), *rest) for name, rest in settings.items()}


def combined(model):
    return model.fit("combined", n_boot=99, rng=0)


def interval(forecast, alpha, **options):
    bounds = forecast.conf_int(alpha, **options)
    return [np.asarray(bounds.sel(bound=bound)) for bound in ("lower", "upper")]


def inside(actual, lower, upper):
    return (lower <= actual) & (actual <= upper)


def interval_score(actual, lower, upper):
    """Gneiting and Raftery's, at 95%."""
    return upper - lower + 40 * (np.maximum(lower - actual, 0) + np.maximum(actual - upper, 0))


def outcomes(values, options, steps, origins, fit=combined):
    """Each measure as origins by steps by series, for the forecast and for a random walk."""
    rows, ahead = [], np.arange(1, steps + 1)[:, None]
    for nobs in origins:
        past, actual = values[:nobs], values[nobs : nobs + steps]
        forecast = fit(vrt.CommonTrends(past, **options)).get_forecast(steps)
        changes = np.diff(past, axis=0)
        drift = changes.mean(axis=0) * options.get("det_order", 0)
        walk = past[-1] + ahead * drift
        half = 1.96 * np.sqrt(ahead * ((changes - drift) ** 2).mean(axis=0))
        rows.append(
            {
                "square": (actual - np.asarray(forecast.predicted_mean)) ** 2,
                "walk square": (actual - walk) ** 2,
                "score": interval_score(actual, *interval(forecast, 0.05)),
                "walk score": interval_score(actual, walk - half, walk + half),
                "80%": inside(actual, *interval(forecast, 0.2)),
                "95%": inside(actual, *interval(forecast, 0.05)),
                "walk 95%": inside(actual, walk - half, walk + half),
                "band": inside(actual, *interval(forecast, 0.05, simultaneous=True)),
            }
        )
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def real(sets, pooled, fit=combined):
    """Ratios by step, then averaged. Series in different units each have their own ratio."""
    table = {}
    for name, (frame, options, steps) in sets.items():
        origins = np.linspace(max(len(frame) // 2, 30), len(frame) - steps, 25).astype(int)
        found = outcomes(frame.to_numpy(float), options, steps, np.unique(origins), fit)
        mean = {key: value.mean(axis=(0, 2) if pooled else 0) for key, value in found.items()}
        table[name] = {
            "error": np.sqrt(mean["square"] / mean["walk square"]).mean(),
            "interval score": (mean["score"] / mean["walk score"]).mean(),
            **{key: found[key].mean() for key in ("80%", "95%", "walk 95%")},
            "95% band": found["band"].all(axis=2).mean(),
        }
    frame = pd.DataFrame(table).T
    frame.loc["Mean"] = frame.mean()
    return frame


def peers(args):
    """Root mean squared error and coverage, at the origins on which R's ftsa was run."""
    france = read("curves/mort_france_female").loc[1950:].to_numpy()
    fed, table = read("curves/yield_fed_cmt_monthly"), {}
    first, last = (fed.index.get_loc(month) + 1 for month in ("1993-12", "2011-12"))
    for name, values, options, steps, origins in [
        ("France, female", france, {"det_order": 1}, (1, 5, 10), range(31, 48)),
        ("Federal Reserve", fed.to_numpy(), {}, (1, 6, 12), range(first, last + 1, 3)),
    ]:
        found = outcomes(values, options, steps[-1], origins)
        for h in steps:
            mean = {key: value[:, h - 1].mean() for key, value in found.items()}
            errors = {"error": mean["square"] ** 0.5, "walk": mean["walk square"] ** 0.5}
            table[name, h] = errors | {key: mean[key] for key in ("95%", "walk 95%")}
    return pd.DataFrame(table).T


def autoregressions(nobs, roots, rng):
    return np.column_stack([lfilter([1], [1, -root], rng.standard_normal(nobs)) for root in roots])


def in_different_units(nobs, rng):
    a, b, c, d = autoregressions(nobs, [1, 1, 0.5, 0.7], rng).T
    return np.column_stack([1e4 * (a + c), a, 0.01 * (a + b + d), 10 * b])


# Each process, and the rows fitted.
PROCESSES = {
    "curves": (lambda n, rng: vrt.simulation.functional_ar1(n, 3, n_points=50, rng=rng).data, 250),
    "vecm": (lambda n, rng: vrt.simulation.cointegrated_var(n, 2, rng=rng, design=rng).data, 250),
    "units": (in_different_units, 250),
    "stationary": (lambda n, rng: autoregressions(n, [0, 0.5, 0.8], rng), 250),
    "wide": (lambda n, rng: autoregressions(n, [1] * 100, rng), 40),
}


def simulated(args):
    """Coverage of 95% intervals and bands at steps 1 and 12, after the default count."""
    table = {}
    for name in args.processes:
        process, nobs = PROCESSES[name]
        rng, hits = np.random.default_rng([args.seed, list(PROCESSES).index(name)]), []
        for _ in range(args.reps):
            values = np.asarray(process(nobs + 12, rng))
            forecast = vrt.CommonTrends(values[:nobs]).fit().get_forecast(12)
            points = inside(values[nobs:], *interval(forecast, 0.05)).mean(axis=1)
            band = inside(values[nobs:], *interval(forecast, 0.05, simultaneous=True)).all(axis=1)
            hits.append([points[0], points[-1], band[0], band[-1]])
        table[name] = np.mean(hits, axis=0)
    return pd.DataFrame(table, index=["step 1", "step 12", "band, 1", "band, 12"]).T


# Rows, columns, trends, their step over the noise, det_order, and the noise's root.
# Only the first had a part in the design.
NOISY = [
    (80, 20, 1, 0.3, 0, 0),
    (60, 30, 0, 0, 0, 0.3),
    (60, 12, 3, 0.8, 1, 0),
    (65, 40, 1, 0.5, 1, 0.6),
    (75, 8, 2, 0.2, 0, 0),
    (90, 60, 2, 0.3, 0, 0),
    (100, 15, 0, 0, 1, 0.6),
    (100, 30, 4, 1, 0, 0.3),
    (130, 12, 1, 0.2, 1, 0),
    (150, 25, 3, 0.4, 0, 0.6),
    (200, 40, 2, 0.7, 1, 0.3),
    (200, 15, 4, 0.2, 1, 0),
]


def weak_trends(cell, rng, ahead):
    """A sample, and the true mean and variance of its future. Column j has noise variance 1/j."""
    nobs, width, n_trends, step, _, root = cell
    size = np.arange(1, width + 1) ** -0.5
    noise = autoregressions(nobs + 50, [root] * width, rng)[50:] * size * np.sqrt(1 - root**2)
    steps = step * size * (np.arange(width) < n_trends)
    trends = autoregressions(nobs, [1] * width, rng) * steps
    variance = ahead * steps**2 + size**2 * (1 - root ** (2 * ahead))
    return trends + noise, trends[-1] + root**ahead * noise[-1], variance


def noisy(args):
    """Root mean squares of the standard error over the real error, averaged over columns."""
    table, ahead = {}, np.array([1, 10, 30])
    for i, cell in enumerate(NOISY):
        n_trends, rng = cell[2], np.random.default_rng([args.seed, i])
        counts = {"combined": None, "one too few": n_trends - 1, "one too many": n_trends + 1}
        sums = {name: 0 for name, count in counts.items() if count != -1}
        for _ in range(args.reps):
            values, mean, variance = weak_trends(cell, rng, ahead[:, None])
            found = combined(vrt.CommonTrends(values, det_order=cell[4]))._count
            for name in sums:
                count = found if counts[name] is None else replace(found, n_trends=counts[name])
                made = record.forecast(count, ahead[-1])
                real_square = (made.mean[ahead - 1] - mean) ** 2 + variance
                sums[name] += np.stack([made.se[ahead - 1] ** 2, real_square])
        for name, (stated, real_square) in sums.items():
            parts = np.hsplit(np.sqrt(stated / real_square), [n_trends])
            table[name, str(cell)] = {
                f"{label}, {h}": ratio
                for label, part in zip(("trends", "others"), parts, strict=True)
                if part.size
                for h, ratio in zip(ahead, part.mean(axis=1), strict=True)
            }
    return pd.DataFrame(table).T.loc[list(counts)]


STUDIES = {
    "curves": lambda args: real(tuning_sets(), pooled=True),
    "others": lambda args: real(other_sets(), pooled=False, fit=vrt.CommonTrends.fit),
    "peers": peers,
    "simulated": simulated,
    "noisy": noisy,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--processes", nargs="+", choices=PROCESSES, default=list(PROCESSES))
    parser.add_argument("--reps", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    with collected():
        print(STUDIES[arguments.study](arguments).round(3).to_string())
