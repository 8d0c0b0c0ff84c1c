"""How ``outliers="auto"`` and the warning do: right counts, false alarms, and time.

Usage: python tests/benchmarks/events.py [counts|alarms|times] [samples] [first seed]
"""

import sys
import time
import warnings

import numpy as np
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.data.settings import DataSettings
from sm_vrtrends.exceptions import EventWarning
from sm_vrtrends.inference.common.analysis import analyse

#: Rows, series and trends.
DESIGNS = ((400, 2, 2), (300, 2, 1), (160, 3, 2))
#: US unemployment from March 2020 less that of February, in standard deviations of its changes.
PANDEMIC = np.array(
    [9, 112, 97, 75, 67, 49, 44, 34, 32, 32, 28, 27, 26, 26, 23, 24, 19, 17, 13, 10, 7, 4]
) * (73 / 112)


def shocks(kind, rng, shape):
    """Shocks of about unit variance."""
    if kind == "t(5)":
        return rng.standard_t(5, shape) * 0.6**0.5
    draws = rng.standard_normal(shape)
    if kind == "variance x 9":
        draws[shape[0] // 2 :] *= 3
    if kind in ("GARCH", "daily prices"):
        if kind == "daily prices":
            draws = rng.standard_t(6, shape) * (4 / 6) ** 0.5
        variance = np.ones(shape[1])
        for row in draws:
            row *= np.sqrt(variance)
            variance = 0.02 + 0.1 * row**2 + 0.88 * variance
    return draws


def strike(kind, y, rng):
    """Add an event to one series, in standard deviations of its changes."""
    nobs, scale = len(y), np.diff(y, axis=0).std(axis=0)
    row, path = int(rng.integers(nobs // 5, 4 * nobs // 5)), np.zeros(nobs)
    if kind in ("spike of 40", "two events"):
        path[row] = 40
    if kind == "15, undone in five rows":
        path[row : row + 5] = [15, 12, 9, 6, 3]
    if kind in ("pandemic", "pandemic in all"):
        path[row : row + len(PANDEMIC)] = PANDEMIC
    if kind == "step of 12":
        path[row:] = 12
    if kind == "last row, 20":
        path[-1] = 20
    if kind == "two events":
        y[int(rng.integers(nobs // 5, 4 * nobs // 5)) :, -1] += 12 * scale[-1]
    reach = rng.uniform(0.3, 1, len(scale)) if kind == "pandemic in all" else np.eye(len(scale))[0]
    return y + np.outer(path, reach * scale)


def draw(kind, design, seed):
    """Walks and relations of root 0.7, mixed at random."""
    nobs, neqs, n_trends = design
    rng = np.random.default_rng([seed, *design])
    draws = shocks(kind, rng, (2500 if kind == "daily prices" else nobs, neqs))
    parts = [lfilter([1], [1, -1 if i < n_trends else -0.7], draws[:, i]) for i in range(neqs)]
    mixing = np.linalg.qr(rng.standard_normal((neqs, neqs)))[0]
    return strike(kind, np.column_stack(parts) @ mixing, rng)


def combined(y, **options):
    """The count, and whether it came with the warning."""
    with warnings.catch_warnings(record=True) as log:
        warnings.simplefilter("always")
        count = vrt.CommonTrends(y, **options).fit("combined", n_boot=99, rng=0).n_trends
    return count, any(issubclass(entry.category, EventWarning) for entry in log)


def n_found(y):
    """The number of events that the search finds."""
    return len(analyse(y, DataSettings(outliers="auto")).sample.terms.events)


CLEAN = ("none", "t(5)", "GARCH", "variance x 9")
PAGE = ("spike of 40", "15, undone in five rows", "pandemic", "step of 12")
OTHERS = ("two events", "last row, 20", "pandemic in all")


def counts(seeds):
    """Shares of samples, over the three designs."""
    print(
        "| Event | Right, ignored | Right, auto | Warns | Wrong and silent |\n" + "|---" * 5 + "|"
    )
    for kind in CLEAN + PAGE + OTHERS:
        rows = []
        for design in DESIGNS:
            for seed in seeds:
                y = draw(kind, design, seed)
                plain, warns = combined(y)
                auto = combined(y, outliers="auto")[0] if n_found(y) else plain
                right = plain == design[2]
                rows.append((right, auto == design[2], warns, not right and not warns))
        print(f"| {kind} | " + " | ".join(f"{x:.2f}" for x in np.mean(rows, 0)) + " |", flush=True)


def alarms(seeds):
    """The share of samples without an event in which the search finds one."""
    designs = (*DESIGNS, (40, 4, 2), (100, 10, 4))
    for kind in (*CLEAN, "daily prices"):
        shares = [np.mean([n_found(draw(kind, d, s)) > 0 for s in seeds]) for d in designs]
        print(f"| {kind} | " + " | ".join(f"{x:.2f}" for x in shares) + " |", flush=True)


def times(seeds):
    """The time with the search, which finds nothing, over that without."""
    for design in (*DESIGNS, (2000, 6, 3), (200, 100, 3)):
        y = draw("none", design, seeds[0])
        for method, options, repeats in (("up-down", {}, 50), ("combined", {"n_boot": 99}, 1)):
            spent = {None: [], "auto": []}
            for outliers in [None, "auto"] * 3:
                start = time.process_time()
                for _ in range(repeats):
                    vrt.CommonTrends(y, outliers=outliers).fit(method, **options)
                spent[outliers].append((time.process_time() - start) / repeats)
            plain, auto = map(min, spent.values())
            print(f"{design} {method}: {plain * 1e3:.1f} ms, ratio {auto / plain:.2f}", flush=True)


if __name__ == "__main__":
    study, size, first = [*sys.argv[1:], *("counts", 100, 0)[len(sys.argv) - 1 :]]
    warnings.simplefilter("ignore")
    studies = {"counts": counts, "alarms": alarms, "times": times}
    studies[study](range(int(first), int(first) + int(size)))
