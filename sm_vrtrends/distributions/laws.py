"""Draws from the null distributions, by Karhunen-Loeve expansion.

Each quadratic form keeps its leading terms exactly. The sum of all later terms is
replaced by a Wishart matrix with the same mean and variance.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..core.eigenproblem import Orders, functionals
from ..core.variance import gram, solve_lower, upper_factor, variance_factor
from .operators import (
    Design,
    Operators,
    Roles,
    adapted_operators,
    polynomial_operators,
    sample_operators,
)

#: Johansen's standard cases, in ``VECM``'s vocabulary. The terms are 1, t and t^2, in turn.
CASES = {
    "n": Roles(),
    "ci": Roles(restricted=1),
    "co": Roles(free=1, drifts=1),
    "coli": Roles(free=1, restricted=1),
    "colo": Roles(free=2, drifts=1),
}

_EXTRA_TERMS = 8


class Law(NamedTuple):
    """The null distribution of one test's trace and max-eigenvalue statistics."""

    test: str  # "vr", "inverse", "johansen", or "johansen-ci" and so on for the CASES
    n_trends: int
    det_order: int
    orders: Orders = (2, 1)
    slack: int = 0  # K - n_trends, for the inverse test only
    design: Design | None = None  # set where the law depends on the sample

    @property
    def size(self) -> int:
        """The number of independent processes in one draw."""
        return self.n_trends + self.slack

    @property
    def roles(self) -> Roles:
        """The parts that the deterministic terms play in Johansen's test."""
        if self.design is not None and self.design.roles is not None:
            return self.design.roles
        case = self.test.partition("-")[2]
        return CASES[case] if case else Roles(free=self.det_order + 1)


class Sampler(NamedTuple):
    """``draw(rng, count)`` gives an array of shape (slack, functional, count)."""

    draw: Callable[[np.random.Generator, int], Array]
    batch: int  # a count that keeps the work in cache


class _Expansion(NamedTuple):
    """Two quadratic forms in a basis that makes the first one diagonal."""

    first: Array  # square roots of the first form's eigenvalues
    second: Array  # a factor of the second form
    first_tail: float  # the traces of the forms beyond the basis
    second_tail: float
    first_dof: float  # the degrees of freedom that match each tail's variance
    second_dof: float
    calm: float  # as in Operators


@lru_cache(maxsize=2)
def _operators(det_order: int, d_left: float, design: Design | None, size: int) -> Operators:
    if design is None:
        return polynomial_operators(det_order, int(d_left), size)
    return sample_operators(design, d_left)


def _resolution(law: Law, terms: int) -> int:
    return 0 if law.design is not None else min(max(4 * terms, 400), 2000)


@lru_cache(maxsize=2)
def _forms(law: Law, resolution: int) -> tuple[Array, Array, Array, float, float, float]:
    """The first form's spectrum, the second's factor in that basis, the missing traces, ``calm``.

    The first form is the one that the statistic inverts, so it must be the exact one.
    """
    d_left, d_right = law.orders
    ops = _operators(law.det_order, d_left, law.design, resolution)
    first, second = ops.summed_brownian, ops.brownian
    missing = [ops.missing * (d_left == 1), ops.missing]
    if law.test == "inverse":
        # Two independent processes: the basis is one of functions, not of the noise.
        first, second = first.T, ops.summed_noise.T
        missing[1] *= d_left == 2 and law.design is None
    elif d_right == 0:
        second = np.zeros((0, first.shape[1])) if ops.jumps is None else ops.jumps
        missing[1] = 0.0
    _, roots, basis = np.linalg.svd(first)
    second = second @ basis.T
    return roots, second, gram(second), missing[0], missing[1], ops.calm


def _tail(form: Array, missing: float) -> tuple[float, float]:
    trace = float(np.trace(form)) + missing
    return max(trace, 0.0), trace**2 / max(float((form**2).sum()), 1e-300)


def _expand(law: Law, terms: int) -> _Expansion:
    family = law._replace(n_trends=0, slack=0)
    roots, second, form, first_missing, second_missing, calm = _forms(
        family, _resolution(law, terms)
    )
    if terms + 4 * _EXTRA_TERMS >= len(roots):
        return _Expansion(roots, upper_factor(second), 0.0, 0.0, 0.0, 0.0, calm)
    # The second form can load heavily on a few mixtures of the later terms: keep those too.
    extra = np.linalg.svd(form[terms:, : 2 * terms], full_matrices=False)[0][:, :_EXTRA_TERMS]
    _, extra_roots, rotation = np.linalg.svd(roots[terms:, None] * extra, full_matrices=False)
    extra = extra @ rotation.T

    def beyond(matrix: Array) -> Array:
        matrix = matrix - extra @ (extra.T @ matrix)
        return matrix - (matrix @ extra) @ extra.T

    first_tail, first_dof = _tail(beyond(np.diag(roots[terms:] ** 2)), first_missing)
    second_tail, second_dof = _tail(beyond(form[terms:, terms:]), second_missing)
    factor = upper_factor(np.hstack([second[:, :terms], second[:, terms:] @ extra]))
    kept = np.append(roots[:terms], extra_roots)
    return _Expansion(kept, factor, first_tail, second_tail, first_dof, second_dof, calm)


def _wishart_root(rng: np.random.Generator, count: int, size: int, dof: float) -> Array:
    """``U`` such that ``U'U`` is Wishart with mean ``I`` (Bartlett's decomposition)."""
    dof = min(max(dof, size + 1.0), 1e12)
    root = np.triu(rng.standard_normal((count, size, size)), 1)
    diagonal = np.arange(size)
    root[:, diagonal, diagonal] = np.sqrt(rng.chisquare(dof - diagonal, (count, size)))
    return root / np.sqrt(dof)


def _functionals(root: Array) -> Array:
    """Of ``root' root``. Only its large eigenvalues matter, so the cheaper solver will do."""
    return functionals(np.linalg.eigvalsh(gram(root)))


def _stack(head: Array, tail: float, root: Array) -> Array:
    return np.concatenate([head, np.sqrt(tail) * root], axis=1)


def _draw_vr(law: Law, ex: _Expansion, rng: np.random.Generator, count: int) -> Array:
    """Eigenvalues of ``(int W_d W_d')^-1 R``, with ``R = int W W'`` or, for differences, ``I``."""
    size, levels = law.size, law.orders[1] == 1
    noise = rng.standard_normal((count, len(ex.first), size))
    root = _wishart_root(rng, count, size, ex.second_dof if levels else ex.first_dof)
    left = variance_factor(_stack(ex.first[:, None] * noise, ex.first_tail, root))[0]
    if levels:
        right = gram(_stack(ex.second @ noise, ex.second_tail, root))
    else:
        right = gram(ex.second @ noise) + (ex.calm + ex.second_tail) * np.eye(size)
    quotient = solve_lower(left, np.linalg.cholesky(right))
    return _functionals(quotient)[None]


def _draw_inverse(
    law: Law, ex: _Expansion, slacks: Sequence[int], rng: np.random.Generator, count: int
) -> Array:
    """Eigenvalues of ``int B B'`` after regressing ``B`` on the summed trends ``W_d``."""
    trends = law.n_trends
    noise = rng.standard_normal((count, len(ex.first), law.size))
    root = _wishart_root(rng, count, law.size, ex.second_dof)
    walks = _stack(ex.first[:, None] * noise[..., :trends], ex.first_tail, root[..., :trends])
    bridges = _stack(ex.second.T @ noise[..., trends:], ex.second_tail, root[..., trends:])
    residual = variance_factor(np.concatenate([walks, bridges], axis=2))[0][:, trends:, trends:]
    return np.array([_functionals(residual[:, :s, :s]) for s in slacks])


def _draw_johansen(law: Law, ops: Operators, rng: np.random.Generator, count: int) -> Array:
    """Eigenvalues of ``int dW F' (int F F')^-1 int F dW'``, with ``F`` as in :mod:`.cases`."""
    size, terms = law.size, len(ops.brownian)
    noise = rng.standard_normal((count, terms, size))
    path = ops.brownian @ noise
    root = _wishart_root(rng, count, size, 4.0 * terms)
    lower = variance_factor(_stack(path, ops.missing, root))[0]
    # The expansion gives Stratonovich's integral, and leaves out part of Levy's area.
    area = np.triu(rng.standard_normal((count, size, size)), 1) * np.sqrt(ops.missing)
    integral = path.swapaxes(1, 2) @ noise - np.eye(size) / 2 + area - area.swapaxes(1, 2)
    # The basis starts with the deterministic terms, so their integrals are the first normals.
    free, restricted, drifts = law.roles
    drifts = min(drifts, size)
    fixed = noise[:, free : free + restricted + drifts]
    walks = solve_lower(lower, integral)[:, : size - drifts]
    return _functionals(np.concatenate([fixed, walks], axis=1))[None]


def sampler(law: Law, slacks: Sequence[int] = ()) -> Sampler:
    """Prepare draws from ``law``; for the inverse test, from each of ``slacks`` at once."""
    terms = 20 + 4 * law.size
    batch = max(8, 100_000 // (terms * law.size))
    if law.test.startswith("johansen"):
        if law.design is None:
            ops = polynomial_operators(law.det_order, 1, 2 * terms)
        else:
            ops = adapted_operators(law.design, 2 * terms)
        return Sampler(lambda rng, count: _draw_johansen(law, ops, rng, count), batch)
    ex = _expand(law, terms)
    if law.test == "vr":
        return Sampler(lambda rng, count: _draw_vr(law, ex, rng, count), batch)
    nested = slacks or [law.slack]
    return Sampler(lambda rng, count: _draw_inverse(law, ex, nested, rng, count), batch)
