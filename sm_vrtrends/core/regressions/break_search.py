"""Date one break in a VECM by maximum likelihood at full rank, for all dates and samples at once.

A step in the levels adds an impulse for each difference outside the relations, and itself
inside them. With a kink, the step is outside too, and the kink inside. These columns are the
same at each date but for a shift, so their products with the data are reverse cumulative sums.
"""

import math
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices
from ..summation import convolve
from .reduced_rank import span

#: The share of the rows at each end in which no break is sought.
TRIM = 0.1
# With this share of its square added, a column that the other terms span has no effect.
_RIDGE = 1e-11
_BATCH = 1_000_000  # numbers in the products of one batch of samples


class Found(NamedTuple):
    """The best date in each sample."""

    rows: Indices  # the first of the new regime
    gains: Array  # the likelihood ratio against no break, at full rank
    statistics: Array  # 2 x samples x K, as ``ReducedRank.statistics`` with that break


def candidates(nobs: int, lags: int) -> Indices:
    """The rows at which a break is sought; each regime keeps equations of its own."""
    margin = max(math.ceil(TRIM * nobs), lags + 4)
    return np.arange(margin, nobs - margin + 1)


def _moments(columns: Array) -> Array:
    return columns.swapaxes(-1, -2) @ columns


class BreakSearch:
    """The search in models with the terms of ``ReducedRank``, for a step, or one with a ``kink``.

    ``weights`` are those of a filter through which the samples and the terms have passed.
    """

    def __init__(
        self, lags: int, restricted: Array, free: Array, kink: bool, weights: Array | None = None
    ) -> None:
        nobs, first = len(free), lags + 1
        self.lags, self.kink, self.dates = lags, kink, candidates(nobs, lags)
        self._weights, self._restricted = weights, restricted[first:]
        self._free = span(free[first:])
        impulse = np.eye(nobs, 1) if weights is None else convolve(np.eye(nobs, 1), weights)
        sums = [impulse[:, 0].cumsum(), impulse[:, 0].cumsum().cumsum()][: 1 + kink]
        self._shapes = np.column_stack(sums)
        shifted = [*((impulse[:, 0], lag) for lag in range(first)), *((s, 1) for s in sums)]
        columns = np.column_stack([np.r_[np.zeros(lag), c[: nobs - lag]] for c, lag in shifted])
        own = (columns[:, :, None] * columns[:, None]).cumsum(axis=0)[nobs - 1 - self.dates]
        own *= 1 + _RIDGE * np.eye(len(shifted))
        self._own = own - _moments(self._products(self._free))

    def _products(self, columns: Array) -> Array:
        """... x date x column x term: those of the equations' ``columns`` with a break's terms."""
        back = columns[..., ::-1, :]
        sums = [back if self._weights is None else convolve(back, self._weights)]
        for _ in range(1 + self.kink):
            sums.append(sums[-1].cumsum(axis=-2))
        at = len(self._shapes) - 1 - self.dates
        impulses = [sums[0][..., at - lag, :] for lag in range(self.lags + 1)]
        return np.stack([*impulses, *(part[..., at - 1, :] for part in sums[1:])], axis=-1)

    def levels(self, rows: Indices) -> Array:
        """Sample x time x column: the step, and any kink, from each of the ``rows`` on."""
        since = np.arange(len(self._shapes)) - rows[:, None]
        return self._shapes[since.clip(0)] * (since >= 0)[..., None]

    def run(self, samples: Array) -> Found:
        """Search each of the ``samples``, of the shape (sample, time, series)."""
        size = max(1, _BATCH // (samples[0].size * (self.lags + 2) ** 2))
        parts = [self._run(samples[at : at + size]) for at in range(0, len(samples), size)]
        rows, gains, statistics = zip(*parts, strict=True)
        return Found(np.hstack(rows), np.hstack(gains), np.concatenate(statistics, axis=1))

    def _run(self, samples: Array) -> Found:
        lags, (count, _, neqs) = self.lags, samples.shape
        steps = np.diff(samples, axis=1)
        short = [steps[:, lags - lag : -lag] for lag in range(1, lags + 1)]
        terms = np.broadcast_to(self._restricted, (count, *self._restricted.shape))
        columns = np.concatenate([*short, samples[:, lags:-1], terms, steps[:, lags:]], axis=-1)
        basis, upper = np.linalg.qr(columns - self._free @ (self._free.T @ columns))
        nobs, width = basis.shape[1:]
        products = self._products(basis)
        # A break shrinks the residuals' determinant as the differences shrink that of its terms.
        left = self._own - _moments(products[..., :-neqs, :])
        rest = left - _moments(products[..., -neqs:, :])
        gains = nobs * (np.linalg.slogdet(left)[1] - np.linalg.slogdet(rest)[1])
        best, each = gains.argmax(axis=1), np.arange(count)
        # In the basis, the regressors and the differences are well scaled, with their spans kept.
        spans = np.tile(np.eye(width), (count, 1, 1))
        spans[..., -neqs:] = np.linalg.qr(upper[..., -neqs:])[0]
        cross = spans.swapaxes(1, 2) @ products[each, best]
        moments = np.block([[self._own[best], cross.swapaxes(1, 2)], [cross, _moments(spans)]])
        inside, start = cross.shape[-1] - 1, cross.shape[-1] + lags * neqs
        order = np.r_[:inside, inside + 1 : start, inside, start : moments.shape[-1]]
        values, vectors = np.linalg.eigh(moments[:, order][:, :, order] / _scales(moments, order))
        # Unlike Cholesky's, this factor exists where a draw is fitted exactly.
        factor = np.linalg.qr((vectors * values.clip(1e-15)[:, None] ** 0.5).swapaxes(1, 2), "r")
        last = factor[:, start - 1 :, -neqs:].swapaxes(1, 2)
        quotient = np.linalg.solve(last[..., -neqs:], last[..., :-neqs])
        maxima = nobs * np.log1p(np.linalg.svd(quotient, compute_uv=False) ** 2)
        traces = maxima[:, ::-1].cumsum(axis=1)[:, ::-1]
        return Found(self.dates[best], gains[each, best], np.array([traces, maxima]))


def _scales(moments: Array, order: Indices) -> Array:
    lengths = moments.diagonal(0, 1, 2)[:, order] ** 0.5
    return lengths[:, None] * lengths[..., None]
