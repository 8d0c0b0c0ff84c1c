"""Textbook error-correction models, and hypotheses on them with urca's and gretl's statistics."""

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, null_space
from scipy.optimize import minimize

from sm_vrtrends.core.ecm.restrictions import Linear

# By the first letter of a case: the file, the series, the terms, the seasons and the lags.
MODELS = {
    "D": ("denmark", 4, "ci", 4, 1),
    "F": ("finland", 4, "co", 4, 1),
    "U": ("uk_ppp_uip", 5, "co", 4, 1),
    "C": ("canada_labour", 4, "coli", 1, 2),
    "E": ("euro_m3", 5, "co", 1, 1),
}
_EURO = "1 0 * 0 *; 0 1 * 0 0; 0 0 1 -1 0"
_PPP = "1 -1 -1 * 0; 0 0 0 1 -1"
# Beta, alpha, the statistic, its degrees of freedom, and whether it has a closed form.
CASES = {
    "D1": ("1 -1 * * *", None, 0.043171, 1, True),
    "D2": ("1 -1 c -c *", None, 0.928791, 2, True),
    "D3": ("1 -1 5 -5 -6.2", None, 13.928678, 4, True),
    "D4": (None, "* 0 0 0", 6.660436, 3, True),
    "D5": ("1 -1 c -c *", "* 0 0 0", 12.17427, 5, True),
    "F1": ("a -a * *; b -b * *; c -c * *", None, 3.821221, 3, True),
    "F2": ("a -a * *; b -b * *", None, 3.526502, 2, True),
    "F3": ("0 0 0 1; * * * *", None, 5.738511, 2, True),
    "F4": (None, "0 0 1 0; * * * *", 2.906047, 2, True),
    "F5": ("1 -1 * 0; 0 0 * 1", None, 3.526502, 2, True),
    "U1": ("a -a -a * *; b -b -b * *", None, 2.760964, 4, True),
    "U2": ("* * * a -a; * * * b -b", None, 13.7085, 2, True),
    "U3": ("1 -1 -1 0 0; * * * * *", None, 14.52144, 3, True),
    "U4": ("* * * * *; 0 0 0 1 -1", None, 1.894810, 3, True),
    "U5": ("* * * 0 0; * * * * *", None, 2.433781, 1, False),
    "U6": (_PPP, None, 3.970044, 5, True),
    "U7": (_PPP, "* 0 * * *; * 0 * * *", 5.709676, 7, True),
    "U8": ("a -a -a * *; b -b -b * *", "* 0 * * *; * 0 * * *", 4.786687, 6, True),
    "C1": ("* * * 1 0", None, 4.681076, 1, True),
    "C2": ("-1 * * 1 *", None, 2.692735, 1, True),
    "C3": ("* 0 * 1 *", "0 * * *", 0.684242, 2, True),
    "E1": (_EURO, None, 1.476346, 3, False),
    "E2": (_EURO, "* * * * 0; * * * * 0; * * * * 0", 11.334502, 6, False),
    "E3": (_EURO, "* 0 0 0 0; * * * * *; * * * * *", 10.076279, 7, False),
    "E4": (None, "0 1 0 0 0; * * * * *; * * * * *", 4.871469, 2, True),
    "E5": ("0 0 1 -1 0; * * * * *; * * * * *", None, 0.542423, 2, True),
    "E6": ("0 0 1 -1 0; 0 1 -1 0 0; * * * * *", None, 15.54651, 4, True),
}


def rule(pattern, units=1.0):
    """Numbers are fixed, stars free and equal letters equal, in the matrix times ``units``."""
    if pattern is None:
        return None
    words = pattern.replace(";", " ").split()
    axes, rows, constants, seen = np.eye(len(words)), [], [], {}
    for axis, word in zip(axes, words, strict=True):
        if word[-1].isdigit():
            rows.append(axis)
            constants.append(float(word))
        elif word != "*":
            signed = -axis if word[0] == "-" else axis
            if seen.setdefault(word[-1], signed) is not signed:
                rows.append(signed - seen[word[-1]])
                constants.append(0.0)
    matrix = np.reshape(rows, (-1, len(words)))
    return Linear(matrix * np.resize(units, len(words)), np.array(constants))


def rank_of(*patterns):
    return next(pattern for pattern in patterns if pattern).count(";") + 1


def textbook(shared, letter):
    """The arguments of `ReducedRank`."""
    name, neqs, case, seasons, lags = MODELS[letter]
    paths = sorted((shared / "data" / "textbook").glob(f"{name}*.csv"))  # the UK's oil comes second
    table = np.hstack([pd.read_csv(path, index_col=0) for path in paths])
    time = np.arange(len(table))
    dummies = np.eye(seasons)[time % seasons]
    free = np.hstack([dummies - (case == "ci") / seasons, table[:, neqs:]])
    restricted = {"ci": np.ones((len(time), 1)), "coli": time[:, None] * 1.0}.get(case)
    return table[:, :neqs], lags, restricted, free


def simulated(rng, neqs=4, nobs=80):
    """The arguments of `ReducedRank` for series with two trends, no lags and a constant inside."""
    levels = rng.standard_normal((nobs, neqs))
    levels[:, :2] = levels[:, :2].cumsum(axis=0)
    return levels @ rng.standard_normal((neqs, neqs)), 0, np.ones((nobs, 1)), None


def random_patterns(rng, rank, neqs=4):
    """Beta and alpha with zeros, fixed values, and ties within and across the vectors."""

    def pattern(width, words, stars):
        chosen = np.where(rng.random((rank, width)) < stars, "*", rng.choice(words, (rank, width)))
        return "; ".join(map(" ".join, chosen))

    beta = pattern(neqs + 1, ["0", "0", "1", "1", "-1", "a", "-a", "b"], rng.uniform(0.3, 0.8))
    return beta, pattern(neqs, ["0", "0", "0", "0", "c", "c", "-0.3"], rng.choice([0.6, 0.8, 1, 1]))


def literal_statistic(levels, restricted, alpha, beta):
    """The likelihood ratio of a model without lags, and its slopes in alpha and beta."""
    r0, r1 = np.diff(levels, axis=0), np.hstack([levels[:-1], restricted[1:]])
    roots = np.linalg.svd(np.linalg.qr(r0)[0].T @ np.linalg.qr(r1)[0], compute_uv=False)
    best = np.linalg.slogdet(r0.T @ r0)[1] + np.log1p(-(roots[: beta.shape[1]] ** 2)).sum()
    errors = r0 - r1 @ beta @ alpha.T
    slope = -2 * len(r0) * np.linalg.solve(errors.T @ errors, errors.T @ r1)
    return len(r0) * (np.linalg.slogdet(errors.T @ errors)[1] - best), slope @ beta, slope.T @ alpha


def direct(levels, restricted, rank, beta, alpha, rng, starts):
    """The least statistic that scipy's BFGS finds, and the Jacobian's degrees of freedom."""
    bases = [
        null_space(each.matrix) if len(each.matrix) else np.eye(each.matrix.shape[1])
        for each in (alpha, beta)
    ]
    offsets = [np.linalg.pinv(each.matrix) @ each.constants for each in (alpha, beta)]
    basis, offset, neqs = block_diag(*bases), np.concatenate(offsets), levels.shape[1]

    def pair(free):
        parts = np.split(offset + basis @ free, [neqs * rank])
        return [part.reshape(rank, -1).T for part in parts]

    def objective(free):
        value, *slopes = literal_statistic(levels, restricted, *pair(free))
        return value, np.concatenate([slope.T.ravel() for slope in slopes]) @ basis

    def impact(free):
        return np.inner(*pair(free)).ravel()

    points = rng.standard_normal((starts, basis.shape[1]))
    least = min(
        minimize(objective, point, jac=True, options={"maxiter": 150}).fun for point in points
    )
    slopes = [impact(points[0] + h) - impact(points[0] - h) for h in np.eye(basis.shape[1])]
    return least, rank * (2 * neqs + 1 - rank) - np.linalg.matrix_rank(np.array(slopes), 1e-9)
