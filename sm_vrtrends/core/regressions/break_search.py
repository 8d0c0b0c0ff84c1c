"""Date one break in the levels of a VECM, for all dates and a batch of samples at once.

The date has the highest likelihood at full rank in the model without lags. With lags, their
impulses would absorb a jump from an earlier date too, and leave a spike that passes for a relation.
A step adds an impulse outside the relations and itself inside. With a kink, the step is outside
too, and the kink inside. The data's products with these are reverse cumulative sums.
"""

import math

import numpy as np

from ..._typing import Array, Indices, Mask
from ..variance import gram
from .reduced_rank import span

#: The share of the rows at each end in which no break is sought, and the fewest such rows.
TRIM, FEWEST = 0.1, 5
# With this share of its square added, a column that the other terms span has no effect.
_RIDGE = 1e-11


class Design:
    """A VECM's lags and terms, as ``ReducedRank`` takes them, to which a break is added."""

    def __init__(self, lags: int, restricted: Array, free: Array, used: Mask | None = None) -> None:
        self.lags, self.nobs = lags, len(free)
        self.used = np.ones((self.nobs - lags - 1, 1)) if used is None else used[:, None] * 1.0
        self.restricted, self.free = restricted[lags + 1 :], span(free[lags + 1 :] * self.used)

    def columns(self, samples: Array, shifts: Array) -> Array:
        """The short-run columns, the long-run ones and the differences, given the free terms."""
        lags, steps, jumps = self.lags, np.diff(samples, axis=1), np.diff(shifts, axis=1)
        stop = steps.shape[1]
        short = [steps[:, lags - lag : stop - lag] for lag in range(1, lags + 1)]
        short += [jumps[:, lags - lag : stop - lag, :1] for lag in range(lags + 1)]
        terms = np.broadcast_to(self.restricted, (len(samples), *self.restricted.shape))
        long = shifts[:, lags:-1], samples[:, lags:-1], terms
        columns = np.concatenate([*short, *long, steps[:, lags:]], axis=-1) * self.used
        return columns - self.free @ (self.free.T @ columns)

    def statistics(self, samples: Array, shifts: Array) -> Array:
        """``ReducedRank.statistics`` for one equation, with each sample's own ``shifts``."""
        neqs = samples.shape[-1]
        upper = np.asarray(np.linalg.qr(self.columns(samples, shifts), "r"))
        last = upper[:, -(2 * neqs + self.restricted.shape[1] + 1) :, -neqs:].swapaxes(1, 2)
        quotient = np.linalg.solve(last[..., -neqs:], last[..., :-neqs])
        maxima = np.log1p(np.linalg.svd(quotient, compute_uv=False) ** 2)
        return np.array([maxima[:, ::-1].cumsum(axis=1)[:, ::-1], maxima])


class BreakSearch:
    """The search for a step, or one with a ``kink``, in a ``design`` without lags.

    The kink counts the rows' ``times``, by default one period apart.
    """

    def __init__(self, design: Design, kink: bool, times: Indices | None = None) -> None:
        nobs, margin = design.nobs, max(math.ceil(TRIM * design.nobs), FEWEST)
        self.design, self.kink, self.dates = design, kink, np.arange(margin, nobs - margin + 1)
        self.times = np.arange(nobs) if times is None else times
        # After its impulse a break's terms span a constant, the time, and the time's changes.
        gaps = np.diff(self.times)
        later = np.column_stack([np.ones(nobs - 1), self.times[:-1] - self.times[-1], gaps])
        self._later = later[:, : 1 + kink + (kink and gaps.max() > 1)]
        own = self._products(np.pad(self._later, ((0, 0), (1, 0))))
        own[:, :, 0] = np.eye(own.shape[1])[0]
        own *= 1 + _RIDGE * np.eye(own.shape[1])
        # Less what the free terms and the unused equations hold.
        unused = np.arange(nobs - 1)[:, None] == np.flatnonzero(design.used == 0)
        self._own = own - gram(self._products(np.hstack([design.free, unused])))

    def shapes(self, rows: Indices) -> Array:
        """Sample x time x column: a step, and any kink, from each of the ``rows`` on."""
        since = self.times - self.times[rows, None] + 1.0
        return np.stack([since > 0, since.clip(0)][: 1 + self.kink], axis=-1).astype(float)

    def _products(self, columns: Array) -> Array:
        """... x date x column x term: those of the equations' ``columns`` with a break's terms."""
        back, at = columns[..., ::-1, :], self.design.nobs - 1 - self.dates
        sums = [(back * term[::-1, None]).cumsum(axis=-2)[..., at - 1, :] for term in self._later.T]
        return np.stack([back[..., at, :], *sums], axis=-1)

    def run(self, samples: Array) -> tuple[Indices, Array]:
        """The first row of each sample's new regime, and the likelihood ratio against no break."""
        neqs = samples.shape[-1]
        columns = self.design.columns(samples, samples[..., :0])
        products = self._products(np.linalg.qr(columns)[0])
        # A break shrinks the residuals' determinant as the differences shrink that of its terms.
        left = self._own - gram(products[..., :-neqs, :])
        rest = left - gram(products[..., -neqs:, :])
        gains = np.linalg.slogdet(left)[1] - np.linalg.slogdet(rest)[1]
        changes, scores = np.linalg.qr(columns[..., -neqs:])[0], gains
        if self.kink:
            # The lagged levels less a kink at a wrong date mimic the step that a steep kink
            # leaves in the differences. So the gain at rank 0, without levels or kink, is added.
            own = np.delete(np.delete(self._own, 2, axis=1), 2, axis=2)
            rest = own - gram(np.delete(self._products(changes), 2, axis=-1))
            scores = gains + np.linalg.slogdet(own)[1] - np.linalg.slogdet(rest)[1]
        # Where relations revert quickly, a step a row too early fits as well. The jump tells.
        jumps = (changes**2).sum(axis=-1)
        rows, each = self.dates[scores.argmax(axis=1)], np.arange(len(samples))
        late = (jumps[each, rows] > jumps[each, rows - 1]) & (rows < self.dates[-1])
        return rows + late, self.design.used.sum() * gains.max(axis=1)
