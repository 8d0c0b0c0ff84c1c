"""Counts of more statistics than can be held."""

import numpy as np

from ..._typing import Array, Indices

_BINS = 1 << 19


class Histogram:
    """Counts in bins of about equal width in logs, read off the bits of each statistic."""

    def __init__(self, low: float, high: float) -> None:
        first, last = np.array([low, high], dtype=float).view(np.int64).tolist()
        self._shift = ((last - first) // _BINS).bit_length()
        self._first = first >> self._shift
        self.counts = np.zeros(_BINS + 2, dtype=np.int64)

    def places(self, statistics: Array) -> Indices:
        """The bin of each; the first and the last are open."""
        return ((statistics.view(np.int64) >> self._shift) - self._first).clip(0, _BINS + 1)

    def edges(self, bins: Indices) -> Array:
        """The lower edges."""
        edges = ((bins.astype(np.int64) + self._first) << self._shift).view(float)
        return np.where(bins == 0, np.finfo(float).tiny, np.where(bins > _BINS + 1, np.inf, edges))
