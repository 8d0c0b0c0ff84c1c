"""Build the screen's tables: ``python -m sm_vrtrends.distributions.build_far_tail``."""

import argparse
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np
from joblib import Memory
from numpy.polynomial.chebyshev import chebfit
from scipy.ndimage import uniform_filter1d

from .._progress import progress_bar
from .._typing import Array
from .far_tail import DET_ORDERS, ORDERS, PATH, SHORTEST, SIZES, shortness, simulate, table_name

#: The lengths that are simulated.
LENGTHS = (SHORTEST, 42, 70, 150, 500, 5_000)
DRAWS = 50_000

_DEGREE = 4


def log_quantiles_at(d_left: float, det_order: int, size: int, nobs: int) -> Array:
    """Simulate one law, with its own seed."""
    regressors = np.linalg.qr(np.vander(np.linspace(-1, 1, nobs), det_order + 1))[0]
    rng = np.random.default_rng([round(10 * d_left), det_order + 1, size, nobs])
    return simulate(regressors, d_left, size, DRAWS, rng).logs


def smooth(curves: Array) -> Array:
    """For each score, the Chebyshev series through ``curves``, which has a row for each length."""
    # An error in a quantile moves the p-value more where the curve is flatter.
    slopes = uniform_filter1d(np.gradient(curves, axis=1), 9, axis=1).clip(1e-6)
    points = shortness(np.array(LENGTHS))
    series = [chebfit(points, y, _DEGREE, w=1 / s) for y, s in zip(curves.T, slopes.T, strict=True)]
    return np.array(series, dtype=np.float32).T


def main(argv: Sequence[str] | None = None) -> None:
    """Simulate every shipped law and write the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=PATH, help="default: the shipped file")
    parser.add_argument("--cache", help="a folder that keeps finished laws, to resume a build")
    args = parser.parse_args(argv)
    work = Memory(args.cache, verbose=0).cache(log_quantiles_at)
    tables: dict = {
        table_name(*family): smooth(np.array([work(*family, nobs) for nobs in LENGTHS]))
        for family in progress_bar("Laws", list(product(ORDERS, DET_ORDERS, SIZES)))
    }
    np.savez_compressed(args.output, **tables)


if __name__ == "__main__":
    main()
