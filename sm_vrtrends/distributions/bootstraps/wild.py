"""The wild bootstrap of a VECM: its residuals, with random signs, drive the fitted model."""

from collections.abc import Iterator

import numpy as np

from ..._typing import Array, Mask
from ...core.ecm.responses import largest_roots
from ...core.regressions.reduced_rank import Vecm
from ...core.variance import gram
from .recursion import Recursion

_BATCH = 100_000  # numbers in one batch's regressions; more would cost page faults
_SIDE_BY_SIDE = 200_000  # numbers in the samples that share a run of the recursion


def largest_root(model: Vecm) -> float:
    """The largest modulus among the roots other than the ``K - rank`` unit roots.

    It is below 1 if the model is I(1) with exactly that many trends.
    """
    return float(largest_roots(model.alpha, model.beta, model.gamma))


def wild_samples(
    model: Vecm,
    n_boot: int,
    rng: np.random.Generator,
    start: Array | None = None,
    batch: int = 0,
    used: Mask | None = None,
) -> Iterator[Array]:
    """``n_boot`` samples of the model, in batches of the shape (draw, time, series).

    Each row of the centred residuals gets a random sign. With ``start``, the data's first
    ``lags + 1`` rows, the samples begin there and have the model's deterministic terms, as in
    Cavaliere, Rahbek and Taylor's scheme. Without it they begin at zero and have none.
    The draws do not depend on the size of the batches, which is ``batch`` if that is given.
    Equations that were not ``used`` get no shock.
    """
    autoregression = model.autoregression
    neqs, memory = autoregression.shape
    shocks, rows = model.residuals.copy(order="K"), slice(None) if used is None else used
    shocks[rows] -= shocks[rows].mean(axis=0)
    first, length = memory // neqs, memory // neqs + len(shocks)
    batch = batch or max(1, _BATCH // (length * (memory + neqs)))
    oldest_first = autoregression.reshape(neqs, -1, neqs)[:, ::-1].reshape(neqs, memory)
    run = batch * max(1, min(64, _SIDE_BY_SIDE // (length * neqs)) // batch)
    recursion = Recursion(oldest_first, run)
    for done in range(0, n_boot, run):
        count = min(run, n_boot - done)
        signs = np.copysign(1.0, rng.random((count, len(shocks))) - 0.5)
        paths = np.empty((length, neqs, count))
        paths[:first] = 0.0
        np.multiply(shocks[..., None], np.ascontiguousarray(signs.T)[:, None], out=paths[first:])
        if start is not None:
            paths += np.vstack([start[:first], model.drift])[..., None]
        samples = np.ascontiguousarray(recursion.run(paths).T).swapaxes(1, 2)
        yield from np.split(samples, range(batch, count, batch))


def weighted_covariance(residuals: Array, used: Mask, rng: np.random.Generator) -> Array:
    """Each draw's residual covariance, with exponential weights on the rows that are ``used``.

    Random signs leave each ``u u'`` as it is: the weights give the covariance its sampling error.
    """
    weights = rng.standard_exponential(residuals.shape[:2]) * used
    weights /= weights.sum(axis=1, keepdims=True)
    return gram(residuals * np.sqrt(weights)[..., None])
