"""The processes in the limit laws, as matrices applied to white noise.

A process ``Z = A e`` has ``int Z Z' = e' A' A e``, so each law is a function of
quadratic forms in independent normals. This module builds the matrices ``A``.
"""

from dataclasses import dataclass, field
from hashlib import sha256
from typing import NamedTuple

import numpy as np

from .._typing import Array
from ..core.summation import partial_sum

#: The most time points on which a law for a particular sample is simulated.
MAX_POINTS = 1500

_FLAT = 1e-10  # the differences of a constant regressor are rounding error


class Operators(NamedTuple):
    """Maps from white noise on [0, 1] to functions on [0, 1], in an orthonormal basis."""

    brownian: Array  # W: Brownian motion less its fit on the deterministic terms
    summed_brownian: Array  # W integrated d_left - 1 times
    summed_noise: Array  # the detrended noise integrated d_left - 1 times
    jumps: Array | None  # the differences, along the regressors' own differences
    missing: float  # the part of E int W^2 that lies beyond the basis
    calm: float = 1.0  # the rest of the differences' variance


class Roles(NamedTuple):
    """How many deterministic terms play each part in Johansen's test, in their order."""

    free: int = 0
    restricted: int = 0  # inside the relations
    drifts: int = 0  # sums of free terms, which the levels have and the model has not


@dataclass(frozen=True)
class Design:
    """A sample's length and deterministic terms, for laws that depend on them."""

    key: bytes
    nobs: int
    regressors: Array = field(compare=False, repr=False)  # orthonormal, nobs x m
    roles: Roles | None = None  # for Johansen's test only

    @classmethod
    def of(cls, regressors: Array, roles: Roles | None = None) -> "Design":
        """The design of these orthonormal regressors."""
        return cls(sha256(regressors.tobytes()).digest(), len(regressors), regressors, roles)


def polynomial_operators(det_order: int, d_left: int, size: int) -> Operators:
    """The continuous-time operators, on the first ``size`` Legendre polynomials.

    In that basis integration is tridiagonal and detrending zeroes the first coefficients.
    """
    degree = np.arange(size - 1)
    off_diagonal = 0.5 / np.sqrt((2 * degree + 1) * (2 * degree + 3))
    integral = np.diag(off_diagonal, -1) - np.diag(off_diagonal, 1)
    integral[0, 0] = 0.5
    kept = np.arange(size) > det_order
    brownian = kept[:, None] * integral
    summation = np.linalg.matrix_power(integral, d_left - 1)
    # Twice the sum of the squared off-diagonal terms that were cut off, which telescopes.
    missing = 1 / (4 * (2 * size - 1))
    return Operators(brownian, summation @ brownian, summation * kept, None, missing)


def sample_operators(design: Design, d_left: float) -> Operators:
    """The operators on the sample's own dates, pooled into at most ``MAX_POINTS`` spans."""
    nobs, regressors = design.nobs, design.regressors
    size = min(nobs, MAX_POINTS)
    basis = _pool(regressors, size)
    # The regression coefficients of the Brownian motion, as functionals of the noise.
    later = regressors[::-1].cumsum(axis=0)[::-1]
    coefficients = _pool(later / nobs, size).T
    # Pooled, W is the mean over a span, which holds only about half of the span's own noise.
    own = (1 + size / nobs) / 2
    brownian = (np.tri(size, k=-1) + own * np.eye(size)) / size - basis @ coefficients
    # The differenced residuals are the noise less the differenced fit. A step in a regressor
    # so adds a spike of order sqrt(T), and a seasonal dummy takes some of the noise away.
    steps = np.diff(regressors, axis=0, prepend=regressors[:1])
    directions, lengths, rotation = np.linalg.svd(steps, full_matrices=False)
    exact = (later @ rotation.T * lengths - directions)[:, lengths > _FLAT] / np.sqrt(nobs)
    jumps = _pool(exact, size).T
    calm = 1 - len(jumps) / nobs + (exact**2).sum() - (jumps**2).sum()
    scale = float(size) ** (1 - d_left)
    return Operators(
        brownian,
        partial_sum(brownian, d_left - 1) * scale,
        partial_sum(np.eye(size) - basis @ basis.T, d_left - 1) * scale,
        jumps if len(jumps) else None,
        # The variance of a random walk about its mean within a span.
        (1 - (size / nobs) ** 2) / (6 * size),
        calm,
    )


def adapted_operators(design: Design, size: int) -> Operators:
    """Brownian motion on a basis that starts with the regressors, then ``size`` cosines.

    The basis holds the regressors' sums too, so the fit on the regressors is exact.
    """
    points = max(MAX_POINTS, 2 * size)
    regressors = _pool(design.regressors, points)
    cosines = np.cos(np.pi * np.outer(np.arange(points) + 0.5, np.arange(size)) / points)
    basis = np.linalg.qr(np.hstack([regressors, regressors.cumsum(axis=0), cosines]))[0]
    integral = basis.T @ (basis.cumsum(axis=0) - basis / 2) / points
    kept = np.arange(len(integral)) >= regressors.shape[1]
    brownian = kept[:, None] * integral
    return Operators(brownian, brownian, np.diag(1.0 * kept), None, 0.5 - (integral**2).sum())


def _pool(columns: Array, size: int) -> Array:
    """Project columns on the indicators of ``size`` equal spans of time."""
    nobs = len(columns)
    if size == nobs or not columns.size:
        return columns[:size]
    edges = np.linspace(0, nobs, size + 1)
    sums = [np.interp(edges, np.arange(nobs + 1), np.append(0, x.cumsum())) for x in columns.T]
    return np.diff(sums).T * np.sqrt(size / nobs)
