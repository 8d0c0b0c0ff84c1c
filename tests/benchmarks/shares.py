"""The coverage of the 95% bootstrap intervals of ``price_discovery``, by simulation."""

import argparse
import warnings
from itertools import permutations

import numpy as np
from scipy.linalg import null_space

import sm_vrtrends as vrt

NAMES = ["component_share", "information_lower", "information_upper"]
# Alpha, for the differences of neighbouring prices.
DESIGNS = {
    "Both adjust": [[-0.1], [0.2]],
    "Both adjust slowly": [[-0.025], [0.05]],
    "One leads": [[0.0], [0.2]],
    "Three prices": [[-0.1, -0.05], [0.2, -0.1], [0.1, 0.3]],
    "One of three leads": [[0.0, 0.0], [0.2, -0.1], [0.1, 0.3]],
}


def literal_shares(alpha, omega):
    """The component shares, and the information shares' bounds from every Cholesky factor."""
    weights, found = null_space(alpha.T)[:, 0], []
    for order in map(list, permutations(range(len(omega)))):
        squares = (weights[order] @ np.linalg.cholesky(omega[np.ix_(order, order)])) ** 2
        found.append(squares[np.argsort(order)] / squares.sum())
    return np.array([weights / weights.sum(), np.min(found, axis=0), np.max(found, axis=0)])


def coverage(alpha, nobs, fixed, reps, n_boot, rng):
    """For each of the three shares, the lowest coverage among the series."""
    neqs = len(alpha)
    beta, omega = -np.diff(np.eye(neqs)), (1 + np.eye(neqs)) / 2
    truth, step = literal_shares(alpha, omega), np.eye(neqs) + alpha @ beta.T
    pattern = np.vstack([beta, np.full(neqs - 1, np.nan)]) if fixed else None
    levels = rng.multivariate_normal(np.zeros(neqs), omega, (nobs + 50, reps))
    for t in range(1, len(levels)):
        levels[t] += levels[t - 1] @ step.T
    covered = np.zeros_like(truth)
    for prices in levels[50:].swapaxes(0, 1):
        ecm = vrt.johansen(prices).ecm(neqs - 1, beta=pattern, n_boot=n_boot, rng=rng)
        table = ecm.price_discovery()
        lower, upper = (table[[f"{n}_ci_{end}" for n in NAMES]].T for end in ("lower", "upper"))
        covered += (lower.to_numpy() <= truth) & (truth <= upper.to_numpy())
    return covered.min(axis=1) / reps


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reps", type=int, default=500)
    parser.add_argument("--n-boot", type=int, default=199)
    args = parser.parse_args()
    warnings.simplefilter("ignore", vrt.exceptions.VRTrendsWarning)
    rng = np.random.default_rng(0)
    print("Lowest coverage among the series: component, least and most information share")
    cases = [*((name, True) for name in DESIGNS), ("Both adjust", False)]
    for name, fixed in cases:
        for nobs in (100, 500):
            found = coverage(np.array(DESIGNS[name]), nobs, fixed, args.reps, args.n_boot, rng)
            label = name + ", beta estimated" * (not fixed)
            print(f"{label:30} T = {nobs}", *(f"{x:.3f}" for x in found), flush=True)


if __name__ == "__main__":
    main()
