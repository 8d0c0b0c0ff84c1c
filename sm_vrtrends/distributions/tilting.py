"""The far tail of the variance ratio of Gaussian random walks, by importance sampling.

For ``k`` walks with the shocks ``E``, the statistic is ``tr(L^-1 R)`` with ``R = E'AE`` and
``L = E'BE``. One walk's ratio exceeds ``x`` when ``e'(A - xB)e > 0``, which stops being rare once
the density of ``e`` is multiplied by ``exp(theta e'(A - xB)e)`` at the saddlepoint ``theta``.

A high order reaches its tail through one very stationary direction, and an order near 1 through
all directions at once. So each proposal tilts one random direction by one amount and the others
by another, and every draw is weighted against the mixture of all proposals.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import logsumexp

from .._progress import progress_bar
from .._typing import Array, Indices
from ..core.summation import partial_sum
from ..core.variance import gram

#: The number of the lowest frequencies that are drawn one by one.
MODES = 128
#: Longer samples have the law of this length, which bounds the memory.
LONGEST = 30_000

# A tilt's depth is sqrt(2 KL), about the normal score of the values that it makes typical.
_DEPTHS = np.arange(9) * 1.1
_DEEPEST = 10.0  # of all directions together
_PILOT = 120  # draws from each proposal, which decide how often it is used
_BATCH = 1_000


class Forms(NamedTuple):
    """``A`` and ``B`` on the leading directions, and the others pooled into a Wishart matrix."""

    right: Array
    left: Array
    right_rest: float = 0.0  # the eigenvalues that all the other directions share
    left_rest: float = 0.0
    n_rest: float = 0.0  # their number, which matches the variance of their sum


class _Tilt(NamedTuple):
    """The shocks' density times ``exp(theta (R - ratio L) - cumulant)``."""

    theta: float
    ratio: float
    cumulant: float
    root: Array  # of the covariance of the leading directions
    rest: float  # the standard deviation of the others


_Proposal = tuple[_Tilt, _Tilt]  # of one direction, and of all the others


def _backward_sum(columns: Array) -> Array:
    return columns[::-1].cumsum(axis=0)[::-1]


def _trace(regressors: Array, d_left: float) -> float:
    """The expected sum of squares of a detrended walk that is summed ``d_left - 1`` times."""
    nobs = len(regressors)
    response = partial_sum(np.ones((nobs, 1)), d_left - 1)[:, 0]
    fitted, coefficients = partial_sum(regressors, d_left - 1), _backward_sum(regressors)
    cross = np.vdot(fitted, partial_sum(coefficients, d_left))
    whole = np.arange(nobs, 0, -1) @ response**2
    return float(whole - 2 * cross + np.vdot(gram(fitted), gram(coefficients)))


def _shortened(regressors: Array) -> Array:
    """Very long regressors as means over equal spans, less those that this averages out."""
    nobs = len(regressors)
    if nobs <= LONGEST:
        return regressors
    edges = np.arange(LONGEST + 1) * nobs // LONGEST
    means = np.add.reduceat(regressors, edges[:-1]) / np.diff(edges)[:, None]
    basis, lengths, _ = np.linalg.svd(means * np.sqrt(nobs / LONGEST), full_matrices=False)
    return basis[:, lengths > 0.5]


def walk_forms(regressors: Array, d_left: float) -> Forms:
    """The forms of a random walk less its fit on the orthonormal ``regressors``."""
    regressors = _shortened(regressors)
    nobs, n_terms = regressors.shape
    # The cosines at these frequencies are the principal directions of a walk's shocks.
    frequencies = (np.arange(nobs) + 0.5) * np.pi / (nobs + 0.5)
    exact = nobs <= MODES + n_terms + 32
    if exact:
        basis = np.eye(nobs)
    else:
        # Detrending, and the start of the summation, load on a few mixtures of all the others.
        start = _backward_sum(partial_sum(np.ones((nobs, 1)), d_left - 1)[::-1])
        cosines = np.cos(np.outer(np.arange(nobs) + 0.5, frequencies[:MODES]))
        basis = np.linalg.qr(np.hstack([cosines, _backward_sum(regressors), start]))[0]
    walks = basis.cumsum(axis=0)
    walks -= regressors @ (regressors.T @ walks)
    right = gram(walks) / nobs**2
    left = gram(partial_sum(walks, d_left - 1)) / nobs ** (2 * d_left)
    values, vectors = np.linalg.eigh(right)
    kept = vectors[:, values > 1e-13 * values[-1]]
    forms = Forms(kept.T @ right @ kept, kept.T @ left @ kept)
    if exact:
        return forms
    spectrum = np.sin(frequencies[MODES:] / 2) ** -2
    count = spectrum.sum() ** 2 / (spectrum @ spectrum)
    right_rest = _trace(regressors, 1) / nobs**2 - np.trace(right)
    left_rest = _trace(regressors, d_left) / nobs ** (2 * d_left) - np.trace(left)
    return forms._replace(right_rest=right_rest / count, left_rest=left_rest / count, n_rest=count)


def _saddlepoint(forms: Forms, ratio: float) -> tuple[float, float]:
    """The ``theta`` that minimises the cumulant function of ``R - ratio L``, and that minimum."""
    rest = forms.right_rest - ratio * forms.left_rest
    values = np.append(np.linalg.eigvalsh(forms.right - ratio * forms.left), rest)
    counts = np.append(np.ones(len(values) - 1), forms.n_rest)
    if counts @ values >= 0:
        return 0.0, 0.0
    pole = (1 - 1e-9) / (2 * values.max())
    theta = brentq(lambda t: counts @ (values / (1 - 2 * t * values)), 0, pole)
    return theta, -0.5 * counts @ np.log1p(-2 * theta * values)


def _tilt(forms: Forms, depth: float) -> _Tilt:
    identity = np.eye(len(forms.right))
    if not depth:
        return _Tilt(0.0, 0.0, 0.0, identity, 1.0)
    largest = np.linalg.eigvals(np.linalg.solve(forms.left, forms.right)).real.max()

    def excess(log_ratio: float) -> float:
        return -2 * _saddlepoint(forms, math.exp(log_ratio))[1] - depth**2

    # In a very short sample, even the largest possible ratio is not that rare.
    highest = math.log(largest) - 1e-5
    ratio = math.exp(brentq(excess, -1, highest, xtol=1e-6) if excess(highest) > 0 else highest)
    theta, cumulant = _saddlepoint(forms, ratio)
    precision = identity - 2 * theta * (forms.right - ratio * forms.left)
    rest = 1 - 2 * theta * (forms.right_rest - ratio * forms.left_rest)
    return _Tilt(theta, ratio, cumulant, np.linalg.inv(np.linalg.cholesky(precision)), rest**-0.5)


def log_sphere_mean(eigenvalues: Array) -> Array:
    """``log E exp(u'Mu)`` for ``u`` uniform on the sphere, from the ascending eigenvalues of M.

    It is ``Gamma(k / 2)`` times the inverse Laplace transform of ``det(s - M)^(-1/2)`` at 1,
    taken by the midpoint rule on a parabola around the eigenvalues.
    """
    size, steps = eigenvalues.shape[-1], 6
    angles = (np.arange(steps) + 0.5) * np.pi / steps
    nodes = 2 * steps * (0.1309 - 0.1194 * angles**2 + 0.25j * angles)
    weights = 2 * np.exp(nodes) * (0.25 + 0.2388j * angles) / np.sqrt(nodes)
    terms = np.broadcast_to(weights, (len(eigenvalues), steps))
    for column in eigenvalues.T[:-1]:
        terms = terms / np.sqrt(nodes + (eigenvalues[:, -1] - column)[:, None])
    return eigenvalues[:, -1] + np.log(terms.real.sum(axis=1)) + math.lgamma(size / 2)


def _draw(
    forms: Forms, tilts: list[_Tilt], rng: np.random.Generator, count: int
) -> tuple[Array, Array]:
    """``R`` and ``L`` of walks that have one tilt each."""
    size, width = len(tilts), len(forms.right)
    shocks = np.stack([rng.standard_normal((count, width)) @ t.root for t in tilts], axis=1)
    right, left = (
        (shocks.reshape(-1, width) @ form).reshape(shocks.shape) @ shocks.swapaxes(1, 2)
        for form in (forms.right, forms.left)
    )
    if not forms.n_rest:
        return right, left
    root, diagonal = np.triu(rng.standard_normal((count, size, size)), 1), np.arange(size)
    root[:, diagonal, diagonal] = rng.chisquare(forms.n_rest - diagonal, (count, size)) ** 0.5
    rest = gram(root * [tilt.rest for tilt in tilts])
    return right + forms.right_rest * rest, left + forms.left_rest * rest


def _log_density(first: _Tilt, others: _Tilt, right: Array, left: Array) -> Array:
    """A proposal's density relative to the walks', with its first direction turned at random."""
    common = others.theta * (right - others.ratio * left)
    log = np.trace(common, axis1=1, axis2=2) - first.cumulant
    log -= (right.shape[-1] - 1) * others.cumulant
    if first is others:
        return log
    extra = first.theta * (right - first.ratio * left) - common
    return log + log_sphere_mean(np.linalg.eigvalsh(extra))


def _sample(
    forms: Forms, size: int, proposals: list[_Proposal], counts: Indices, rng: np.random.Generator
) -> tuple[Array, Array, Array]:
    """Descending statistics, their weights, and each proposal's density over the mixture's."""
    batches = [
        (proposal, min(count - start, _BATCH))
        for proposal, count in zip(proposals, counts, strict=True)
        for start in range(0, count, _BATCH)
    ]
    values, logs = [], []
    for (first, others), count in progress_bar("Simulating the null distribution", batches):
        right, left = _draw(forms, [first] + [others] * (size - 1), rng, count)
        values.append(np.trace(np.linalg.solve(left, right), axis1=1, axis2=2))
        logs.append([_log_density(*proposal, right, left) for proposal in proposals])
    statistics = np.concatenate(values)
    order = np.argsort(-statistics)
    densities = np.hstack(logs)[:, order]
    mixture = logsumexp(densities, axis=0, b=counts[:, None])
    return statistics[order], np.exp(-mixture), np.exp(densities - mixture)


def _best_shares(probabilities: Array, densities: Array) -> Array:
    """The mixture with the least sum of relative variances over the tail, judged from a pilot."""
    tail = probabilities.cumsum()
    # The usual levels count for as much as all the others.
    levels = np.append(np.geomspace(1e-14, 1e-3, 12), [0.01, 0.05, 0.2, 0.5] * 3)
    importance = probabilities**2 * ((tail[:, None] <= levels) / levels**2).sum(axis=1)
    shares = np.full(len(densities), 1 / len(densities))
    for _ in range(30):
        shares *= np.sqrt(densities @ (importance / (shares @ densities) ** 2))
        shares /= shares.sum()
    return shares


def weighted_draws(
    forms: Forms, size: int, count: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """About ``count`` values of the statistic of ``size`` walks, descending, and their weights.

    The sum of the weights up to a value is an unbiased estimate of its p-value.
    """
    tilts = [_tilt(forms, depth) for depth in _DEPTHS]
    proposals = [
        (tilts[i], tilts[j])
        for i, first in enumerate(_DEPTHS)
        for j, others in enumerate(_DEPTHS)
        if first**2 + (size - 1) * others**2 <= _DEEPEST**2
        # One walk has no others, and two are the same in either order.
        and (i == j or size > 2 or (size == 2 and j < i))
    ]
    pilot = np.full(len(proposals), _PILOT)
    shares = _best_shares(*_sample(forms, size, proposals, pilot, rng)[1:])
    shares[0] = max(shares[0], 0.1)  # the untilted walks keep every weight bounded
    useful = np.flatnonzero(shares > 0.008)
    counts = np.ceil(count * shares[useful] / shares[useful].sum()).astype(np.intp)
    return _sample(forms, size, [proposals[i] for i in useful], counts, rng)[:2]
