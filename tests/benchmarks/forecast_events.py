"""Forecasts around outliers and breaks: coverage, and how often they warn.

Run: python tests/benchmarks/forecast_events.py [SAMPLES]
"""

import sys

import numpy as np

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import EventWarning, collected

STEPS = 8


def draw(rng, kind, nobs, df=None):
    """The data and their future, and the options that suit them."""
    width = {"pair": 2, "3 walks": 3, "10 walks": 10, "curves": 32}[kind]
    shape = nobs + STEPS, width
    shocks = rng.standard_t(df, shape) * np.sqrt(1 - 2 / df) if df else rng.standard_normal(shape)
    values = shocks.cumsum(axis=0)
    if kind == "pair":
        gap = np.convolve(shocks[:, 1], 0.7 ** np.arange(60))[: len(values)]
        values[:, 1] = values[:, 0] + gap
    if kind != "curves":
        return values, {}
    grid = np.linspace(0, 1, width)
    shapes = np.array([np.ones(width), grid - 0.5])
    return values[:, :2] @ shapes + 0.3 * rng.standard_normal(shape), {"grid": grid}


def forecast(values, **options):
    """The forecast, and whether it warned of an event."""
    with collected() as log:
        result = vrt.CommonTrends(values, **options).fit("ratio").get_forecast(STEPS)
    return result, any(category is EventWarning for _, category in log)


def coverage(kind, event, samples, nobs=120):
    """Of the struck series' 95% intervals at the first and last steps, and their half widths."""
    rng, found = np.random.default_rng(1), []
    for _ in range(samples):
        values, options = draw(rng, kind, nobs)
        rows = {"last 3 rows": [nobs - 3, nobs - 2, nobs - 1], "10 inner rows": range(60, 70)}
        if event in rows:
            values[rows[event], 0] += 20
            options["outliers"] = list(rows[event])
        elif event != "none":
            first = 60 if event == "inner step" else nobs - 6
            values[first:, 0] += 20
            options["breaks"] = [first]
        bounds = forecast(values[:nobs], **options)[0].conf_int().values[[0, -1], 0]
        actual, (lower, upper) = values[[nobs, -1], 0], bounds.T
        found.append([*((lower < actual) & (actual < upper)), *(upper - lower) / 2])
    return np.mean(found, axis=0).round(2)


def warns(kind, nobs, samples, df=None, jump=0):
    """The share of forecasts that warn, if the last row is ``jump`` shocks higher."""
    rng, count = np.random.default_rng(2), 0
    for _ in range(samples):
        values, options = draw(rng, kind, nobs, df)
        values[nobs - 1, slice(None) if options else 0] += jump
        count += forecast(values[:nobs], **options)[1]
    return round(count / samples, 3)


if __name__ == "__main__":
    samples = int(sys.argv[1]) if len(sys.argv) > 1 else 200
    print("coverage at steps 1 and 8, and half widths")
    for kind in ("3 walks", "pair"):
        for event in ("none", "last 3 rows", "10 inner rows", "inner step", "late step"):
            print(kind, event, coverage(kind, event, samples), sep=" | ", flush=True)
    print("warnings: normal, t(5), and a last row of 6")
    for kind, nobs in (("pair", 300), ("3 walks", 120), ("10 walks", 200), ("curves", 70)):
        shares = [warns(kind, nobs, samples, df) for df in (None, 5)]
        print(kind, nobs, *shares, warns(kind, nobs, samples // 4, jump=6), sep=" | ", flush=True)
