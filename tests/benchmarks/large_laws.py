"""The tables above 40 trends against direct simulation: `python tests/benchmarks/large_laws.py`.

The draws share no code with the package, and none of them went into the tables. One Brownian
motion, expanded in Legendre polynomials, serves every family.
"""

import argparse

import numpy as np
import pandas as pd
from scipy import linalg, stats
from scipy.sparse.linalg import eigsh

import sm_vrtrends as vrt

DRAWS = {60: 8_000, 100: 4_000, 200: 1_200, 500: 160, 1000: 32}
LEVELS = np.array([0.10, 0.05, 0.01])
SLACK = 10
HEAD = 5  # the coefficients that detrending can change


def integral(x):
    """Of functions on [0, 1], whose rows are their Legendre coefficients."""
    degree = np.arange(len(x) - 1)[:, None]
    weights = 0.5 / np.sqrt((2 * degree + 1) * (2 * degree + 3))
    result = np.empty_like(x)
    result[0] = x[0] / 2
    np.multiply(weights, x[:-1], out=result[1:])
    result[:-1] -= weights * x[1:]
    return result


def detrended(x, det_order):
    return x * (np.arange(len(x)) > det_order)[:, None]


def both(matrix):
    if len(matrix) < 400:
        return np.trace(matrix), np.linalg.eigvalsh(matrix)[-1]
    return np.trace(matrix), eigsh(matrix, 1, v0=np.ones(len(matrix)), tol=1e-4)[0][0]


class Whitener:
    """`M` with `M (head'head + rest) M' = I`, for many short heads and one `rest`."""

    def __init__(self, rest):
        self.root = linalg.lapack.dtrtri(np.linalg.cholesky(rest), lower=True)[0]

    def finish(self, head, matrix):
        """`M X M'`, from `matrix = root X root'`."""
        vectors, lengths, _ = np.linalg.svd(self.root @ head.T, full_matrices=False)
        shrunk = vectors * (1 - 1 / np.sqrt(1 + lengths**2))
        matrix = matrix - shrunk @ (vectors.T @ matrix)
        matrix -= (matrix @ vectors) @ shrunk.T
        return matrix

    def sandwich(self, matrix):
        return self.root @ matrix @ self.root.T


def johansen(rng, noise, walk, rest, missing):
    count = noise.shape[1]
    area = np.triu(rng.standard_normal((count, count)), 1) * np.sqrt(missing)
    ito = walk[HEAD:].T @ noise[HEAD:] - np.eye(count) / 2 + area - area.T
    roots, forms = {}, {}
    for det in (-1, 0, 1, 2):
        head = walk[det + 1 : HEAD]
        lower = np.linalg.cholesky(rest + head.T @ head)
        roots[det] = linalg.solve_triangular(
            lower, ito + head.T @ noise[det + 1 : HEAD], lower=True
        )
        forms[det] = roots[det].T @ roots[det]
        if det < 2:
            yield ("johansen", det, (2, 1), 2), both(forms[det])
    # Each case adds one power of time to F; a drift also takes a walk's place.
    for case, det, drift in [("ci", 0, 0), ("co", 1, 1), ("coli", 1, 0), ("colo", 2, 1)]:
        rows = np.array([noise[det], roots[det][-1]])
        yield ("johansen", case, (2, 1), 2), both(forms[det] + rows.T * [1, -drift] @ rows)


def draw(rng, count):
    """One draw of each family's trace and maximum, with `count` trends."""
    # What lies beyond the expansion is replaced by its mean. That errs by a share of about
    # (count / terms)^3 / 8, which has to be small beside a trace's spread of about 1 / count.
    # A maximum comes out low by about 0.05 of its standard deviation.
    terms = int(2 * count ** (4 / 3))
    missing, eye = 1 / (8 * terms - 4), np.eye(count)
    noise = rng.standard_normal((terms, count))
    walk = integral(noise)
    rest = walk[HEAD:].T @ walk[HEAD:] + missing * eye
    yield from johansen(rng, noise, walk, rest, missing)

    # The summed walk is smoother, so fewer terms do.
    terms = min(terms - 1, 8 * count)
    summed = integral(walk[: terms + 1])[HEAD:terms]
    once, twice = Whitener(rest), Whitener(summed.T @ summed + eye / (128 * terms**3))
    plain, double, ratio = once.root @ once.root.T, twice.root @ twice.root.T, twice.sandwich(rest)
    other = rng.standard_normal((terms, SLACK))
    for det in (-1, 0, 1, 2):
        head = detrended(walk[: HEAD + 1], det)
        head, summed_head = head[:HEAD], integral(head)[:HEAD]
        white = twice.root @ head.T
        yield ("vr", det, (2, 1), 2), both(twice.finish(summed_head, ratio + white @ white.T))
        if det < 2:
            yield ("vr", det, (2, 0), 2), both(twice.finish(summed_head, double))
            yield ("vr", det, (1, 0), 2), both(once.finish(head, plain))
        # The regression on the summed trends: on the rest first, and then the head's update.
        bridge = integral(detrended(other, det))
        fitted, lead = twice.root @ (summed.T @ bridge[HEAD:]), summed_head @ twice.root.T
        miss = bridge[:HEAD] - lead @ fitted
        miss = np.linalg.solve(np.linalg.qr(np.vstack([np.eye(HEAD), lead.T]), "r").T, miss)
        left = bridge[HEAD:].T @ bridge[HEAD:] - fitted.T @ fitted + miss.T @ miss
        left += np.eye(SLACK) / (8 * terms - 4)
        for slack in range(1, 1 + (SLACK if det < 2 else 2)):
            yield ("inverse", det, (2, 1), slack), both(left[:slack, :slack])


def simulate(count, draws):
    rng = np.random.default_rng(count)
    rows = [dict(draw(rng, count)) for _ in range(draws)]
    return {family: np.array([row[family] for row in rows]).T for family in rows[0]}


def compare(count, families):
    """For each law: its quantiles' errors, its size, and the draws' normal scores under it."""
    rows = []
    for (test, det, orders, slack), pair in families.items():
        options = {"deterministic" if isinstance(det, str) else "det_order": det}
        options |= {"orders": orders, "slack": slack}
        for functional, draws in zip(("trace", "maxeig"), pair, strict=True):
            pvalues = vrt.pvalue(draws, test, count, functional=functional, **options)
            scores = stats.norm.isf(pvalues)
            # The draws' quantiles, by way of their scores' mean and spread: at 99% that has
            # half the standard error of the order statistic.
            fitted = stats.norm.sf(scores.mean() + scores.std() * stats.norm.isf(LEVELS))
            ours, theirs = vrt.critical_values(
                test, count, signif=[LEVELS, fitted], functional=functional, **options
            )
            errors = 100 * (ours / theirs - 1)
            name = f"vr {orders}" if test == "vr" else test
            row = *errors, np.mean(pvalues < 0.05), scores.mean(), scores.std()
            rows.append((name, functional, *row))
    return pd.DataFrame(rows, columns=["test", "functional", 90, 95, 99, "size", "mean", "sd"])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("counts", type=int, nargs="*", default=list(DRAWS), help="of trends")
    args = parser.parse_args()
    for count in args.counts:
        draws = DRAWS[count]
        table = compare(count, simulate(count, draws))
        print(f"\n{count} trends, {draws} draws. The quantiles' errors in %, the size at 5%, and")
        print(f"the normal scores' mean (standard error {draws**-0.5:.3f}) and standard deviation:")
        print(table.groupby(["test", "functional"]).agg(["min", "max"]).round(3).to_string())


if __name__ == "__main__":
    main()
