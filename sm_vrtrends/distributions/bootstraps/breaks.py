"""Draws for tests whose break was dated by a search, which each draw repeats."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...core.eigenproblem import functionals
from ...core.four_statistics import variance_ratios
from ...core.regressions.break_search import BreakSearch, Design
from ...core.regressions.reduced_rank import Vecm
from ...core.regressions.short_run import filter_weights
from ...core.summation import convolve
from ...core.variance import gram
from .recursion import Recursion
from .wild import wild_samples

#: So many shocks on each side of the break are the same in all draws, in a long enough sample.
HELD = 12
_MOST_HELD = 0.06  # of the rows
_NORMAL_DRAWS = 199


class Searched(NamedTuple):
    """A search, the row that it found in the data, and the test's model without that break."""

    search: BreakSearch
    row: int
    design: Design
    theta: float = 0.0  # with `root`, the filter through which the test's series have passed
    root: float = 0.0

    def samples(
        self,
        model: Vecm,
        n_boot: int,
        rng: np.random.Generator,
        start: Array | None = None,
        batch: int = 0,
    ) -> Iterator[Array]:
        """:func:`wild_samples`, which all have the data's own shocks around the break.

        A shift that takes several rows, less a step, looks like a deviation that reverts.
        Random signs would erase it from the draws, and it would pass for a relation.
        """
        first, nobs = self.design.lags + 1, self.design.nobs
        near = abs(np.arange(first, nobs) - self.row) <= min(HELD, _MOST_HELD * nobs)
        drift, shocked = model.residuals * near[:, None], abs(model.residuals).sum(axis=1) > 0
        if start is None:
            start = np.zeros((first, drift.shape[1]))
        else:
            drift = drift + model.drift
        model = model._replace(drift=drift, residuals=model.residuals * ~near[:, None])
        return wild_samples(model, n_boot, rng, start, batch, ~near & shocked)

    def shifts(self, samples: Array) -> Array:
        """The columns of the break that each sample has. It is dated before any filter."""
        nobs, filtered = self.design.nobs, bool(self.theta or self.root)
        if filtered:
            samples = convolve(samples, filter_weights(-self.root, -self.theta, nobs))
        shapes = self.search.shapes(self.search.run(samples)[0])
        if filtered:
            return convolve(shapes, filter_weights(self.theta, self.root, nobs))
        return shapes

    def four_statistics(self, samples: Array, null_trends: int, regressors: Array) -> Array:
        """The combined test's, with each sample's break beside the orthonormal ``regressors``."""
        shifts = self.shifts(samples)
        basis = np.linalg.qr(shifts - regressors @ (regressors.T @ shifts))[0]
        rest = samples - basis @ (basis.swapaxes(1, 2) @ samples)
        ratios = functionals(variance_ratios(rest, regressors)[..., :null_trends])
        johansen = self.design.statistics(samples, shifts)[..., -null_trends]
        return np.concatenate([ratios, johansen * len(self.design.used)])


def break_pvalue(search: BreakSearch, series: Array, model: Vecm, seed: int) -> float:
    """That of no break in ``series``, from samples of ``model`` with normal shocks and no terms.

    The data's own shocks cannot serve: they hold the jump, or else lack their largest.
    """
    rng, (nobs, neqs) = np.random.default_rng([seed, 0, 2]), series.shape
    oldest_first = model.autoregression.reshape(neqs, -1, neqs)[:, ::-1].reshape(neqs, -1)
    factor = np.linalg.cholesky(gram(model.residuals) / nobs)
    batch = max(1, min(_NORMAL_DRAWS, 200_000 // series.size))
    recursion, gain, count = Recursion(oldest_first, batch), search.run(series[None])[1], 0
    for done in range(0, _NORMAL_DRAWS, batch):
        shocks = factor @ rng.standard_normal((nobs, neqs, min(batch, _NORMAL_DRAWS - done)))
        count += int((search.run(recursion.run(shocks).transpose(2, 0, 1))[1] >= gain).sum())
    return (count + 1) / (_NORMAL_DRAWS + 1)
