"""The placebos' statistics, pooled in bounded memory, and a statistic's rank among them.

A true relation keeps part of its reversal in the placebos, and so would hide itself and slower
ones. So the subsets that are clear of their own placebos leave the pool, and the rest stand in.
"""

from collections.abc import Callable

import numpy as np

from ..._typing import Array, Mask
from .histogram import Histogram

# Ranks make m p / j equal to a level such as 0.05 exactly. Rounding must not lift it above.
_TIES = 1 - 2.0**-50


class Pool:
    """The statistics of ``total`` subsets in each placebo. Those in one bin count as equal."""

    def __init__(self, total: int, span: tuple[float, float]) -> None:
        self._total, self._histogram = total, Histogram(*span)
        self._theirs: list[Array] = []

    def _count(self, statistics: Array, sign: int) -> None:
        places = self._histogram.places(statistics[np.isfinite(statistics)])
        np.add.at(self._histogram.counts, places, sign)

    def add(self, statistics: Array) -> None:
        """Count a block of one placebo's statistics. Exact relations do not count."""
        self._count(statistics, 1)

    def end_placebo(self, of_leaders: Array) -> None:
        """Note the statistics, among those just added, of the leaders: subsets that may leave."""
        self._theirs.append(of_leaders)

    def close(self, clear: Mask) -> Callable[[Array], Array]:
        """The p-value as a function of the statistic, once these leaders have left."""
        histogram, total = self._histogram, self._total
        for statistics in self._theirs:
            self._count(statistics[clear], -1)
        n_clear = int(clear.sum())
        above = np.floor(histogram.counts[::-1].cumsum()[::-1] * (total / max(total - n_clear, 1)))
        table = (1 + above) * _TIES / ((len(self._theirs) + 1) * total)

        def pvalues(statistics: Array) -> Array:
            return np.where(np.isinf(statistics), 0.0, table[histogram.places(statistics)])

        return pvalues
