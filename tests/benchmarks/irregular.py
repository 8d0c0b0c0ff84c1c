"""How often irregular curves with two trends get the right count after ``to_grid``.

python tests/benchmarks/irregular.py [samples]
"""

import sys
import warnings

import numpy as np
import pandas as pd

import sm_vrtrends as vrt

NOBS = 250
TENORS = np.array([0.25, 0.5, 1, 2, 3, 5, 7, 10]) / 10


def rolling(rng):
    """Twelve contracts near expiry; a new one comes every 21 dates."""
    return [(np.arange(1, 13) - t % 21 / 21) / 12 for t in range(NOBS)]


def anywhere(rng):
    """From 8 to 16 uniform positions on each date."""
    return [rng.uniform(size=rng.integers(8, 17)) for _ in range(NOBS)]


def tenors(rng):
    """Eight tenors, of which one starts late and one ends early."""
    absent = [[2] * (t < 0.4 * NOBS) + [5] * (t >= 0.7 * NOBS) for t in range(NOBS)]
    return [np.delete(TENORS, np.array(gone, dtype=int)) for gone in absent]


DESIGNS = {rolling: 0.02, anywhere: 0.2, tenors: 0.02}


def draw(design, rng):
    """A level and a slope that are random walks, an AR(1) hump, and white noise."""
    positions = design(rng)
    t, x = np.repeat(np.arange(NOBS), [len(p) for p in positions]), np.concatenate(positions)
    level, slope, hump = rng.standard_normal((3, NOBS))
    for row in range(1, NOBS):
        hump[row] += 0.5 * hump[row - 1]
    y = level.cumsum()[t] + slope.cumsum()[t] * np.exp(-3 * x) + hump[t] * np.sin(np.pi * x)
    return pd.DataFrame({"t": t, "x": x, "y": y + DESIGNS[design] * rng.standard_normal(len(x))})


def even_lines(points):
    """The plain alternative: straight lines onto eight even points, flat beyond the ends."""
    grid = np.linspace(points.x.min(), points.x.max(), 8)
    dates = points.sort_values("x").groupby("t")
    return pd.DataFrame([np.interp(grid, date.x, date.y) for _, date in dates], columns=grid)


def main(samples):
    warnings.simplefilter("ignore", vrt.exceptions.VRTrendsWarning)
    print("design    to_grid  as curves  even lines  points  dates dropped")
    for design in DESIGNS:
        rng, rows = np.random.default_rng(0), []
        for _ in range(samples):
            points = draw(design, rng)
            curves = vrt.to_grid(points, time="t", position="x", value="y")
            fits = [(curves, None), (curves, "labels"), (even_lines(points), None)]
            right = [vrt.CommonTrends(data, grid=grid).fit().n_trends == 2 for data, grid in fits]
            rows.append([*right, curves.shape[1], 1 - len(curves) / NOBS])
        print(
            f"{design.__name__:8}", *(f"{mean:9.3f}" for mean in np.mean(rows, axis=0)), flush=True
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 200)
