"""The predictive distribution of the scores: its scale at each step, and paths drawn from it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..._pickles import stored
from ..._typing import Array, Indices

_BLOCK = 2**21  # shocks transformed at once


def square_root(covariance: Array) -> Array:
    """``R`` with ``R R' = covariance``, for each of a stack; they may be singular."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(np.maximum(values, 0))[..., None, :]


@stored
@dataclass(frozen=True, eq=False)
class Prediction:
    """At step ``h`` the scores are Student t about ``mean[h]``, with ``df`` degrees of freedom.

    The scale matrix is ``diag(diagonal[h]) + factors[h] @ factors[h].T``. Both it and the paths
    come from one error, with shocks ``u`` of unit variance and independent normal ``z``::

        size[h] * (sum_j response[j] u[h - j] + estimation[h] * u[-1]) + between[h] @ z

    The shocks of the scores ``joint`` are ``mixing`` times independent ones, and have
    ``joint_response``. Every other score responds to its own shock alone. The responses are
    longer than the rest if shocks arrive in periods before the first step.
    """

    mean: Array  # steps x n, as are the next three
    size: Array
    response: Array
    estimation: Array
    between: Array  # steps x n x members
    joint: Indices
    joint_response: Array  # steps x joint x joint
    mixing: Array
    df: float

    def after(self, skipped: int) -> "Prediction":
        """The same distribution without its first steps, whose shocks stay unknown."""
        names = "mean", "size", "estimation", "between"
        return replace(self, **{name: getattr(self, name)[skipped:] for name in names})

    @cached_property
    def diagonal(self) -> Array:
        """Steps by scores: the part of the scale that no other score shares."""
        built_up = np.cumsum(self.response**2, axis=0)[-len(self.mean) :]
        own = self.size**2 * (built_up + self.estimation**2)
        own[:, self.joint] = 0
        return own

    @cached_property
    def factors(self) -> Array:
        """Steps by scores by factors: the part that scores share."""
        shocks = self.joint_response @ self.mixing
        lasting = self.estimation[:, self.joint, None] * self.mixing
        shared = np.cumsum(shocks @ shocks.transpose(0, 2, 1), axis=0)[-len(self.mean) :]
        shared += lasting @ lasting.transpose(0, 2, 1)
        width = len(self.joint)
        factors = np.zeros((*self.mean.shape, width + self.between.shape[2]))
        factors[:, self.joint, :width] = self.size[:, self.joint, None] * square_root(shared)
        factors[:, :, width:] = self.between
        return factors

    def simulate(self, count: int, rng: np.random.Generator) -> Array:
        """Paths: ``count`` by steps by scores."""
        from scipy import fft

        (steps, n), periods, joint = self.mean.shape, len(self.response), self.joint
        length = fft.next_fast_len(2 * periods - 1, real=True)
        own = fft.rfft(self.response, length, axis=0)[:, None]
        shared = fft.rfft(self.joint_response, length, axis=0).transpose(0, 2, 1)
        paths, batch = np.empty((count, steps, n)), max(_BLOCK // (periods * n), 1)
        for first in range(0, count, batch):
            some = min(batch, count - first)
            shocks = rng.standard_normal((periods + 1, some, n))
            shocks[..., joint] = shocks[..., joint] @ self.mixing.T
            waves = fft.rfft(shocks[:-1], length, axis=0)
            together = waves[..., joint] @ shared
            waves *= own
            waves[..., joint] = together
            errors = fft.irfft(waves, length, axis=0)[periods - steps : periods]
            errors += self.estimation[:, None] * shocks[-1]
            errors *= self.size[:, None]
            leaning = rng.standard_normal((some, self.between.shape[2]))
            errors += leaning @ self.between.transpose(0, 2, 1)
            errors *= np.sqrt(self.df / rng.chisquare(self.df, (some, 1)))
            paths[first : first + some] = self.mean + errors.transpose(1, 0, 2)
        return paths
