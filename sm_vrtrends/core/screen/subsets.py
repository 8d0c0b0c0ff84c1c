"""The subsets of columns that a screen tries, a block at a time."""

from collections.abc import Iterator
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from ..._typing import Indices

#: Subsets in a block: few enough for their arithmetic to stay in the processor's cache.
BLOCK = 8_192


class Plan(NamedTuple):
    """All subsets of ``size`` columns: the benchmark, if any, and the rest from one group."""

    groups: tuple[Indices, ...]  # disjoint, and without the benchmark
    size: int
    benchmark: int | None = None

    @property
    def chosen(self) -> int:
        """How many members of a subset come from its group."""
        return self.size - (self.benchmark is not None)

    def _combinations(self, chosen: int) -> int:
        return sum(comb(len(group), chosen) for group in self.groups)

    @property
    def n_subsets(self) -> int:
        """The number of subsets."""
        return self._combinations(self.chosen)

    def n_parts(self, size: int) -> int:
        """The number of different smaller subsets, of this size, that lie within them."""
        if self.benchmark is None:
            return self._combinations(size)
        return self._combinations(size) + (self._combinations(size - 1) if size > 1 else 1)

    def cells(self) -> list[Indices]:
        """Sets of columns such that each subset lies within one."""
        cells = list(self.groups)
        if self.benchmark is None:
            return cells
        if self.chosen == 1:
            cells = [cell[i : i + 64] for cell in cells for i in range(0, len(cell), 64)]
        return [np.append(cell, self.benchmark) for cell in cells]

    def blocks(self) -> Iterator[Indices]:
        """Arrays of member by subset. Members keep their group's order; the benchmark is last."""
        columns = np.concatenate(self.groups)
        lengths = [len(group) for group in self.groups]
        ends = np.repeat(np.cumsum(lengths), lengths)
        for places in _extend(np.arange(len(columns))[None], ends, self.chosen - 1):
            members = columns[places]
            if self.benchmark is not None:
                members = np.vstack([members, np.full(members.shape[1], self.benchmark)])
            yield members


def _extend(heads: Indices, ends: Indices, more: int) -> Iterator[Indices]:
    """Follow each of ``heads`` in every way by ``more`` later places before its group's end."""
    if not more:
        yield heads
        return
    counts = ends[heads[-1]] - heads[-1] - 1
    before = np.append(0, counts.cumsum())
    cuts = np.unique(np.searchsorted(before, [*range(0, before[-1], BLOCK), before[-1]]))
    for start, stop in pairwise(cuts):
        span = slice(start, stop)
        last = np.arange(before[start], before[stop])
        last += np.repeat(heads[-1, span] + 1 - before[span], counts[span])
        longer = np.vstack([np.repeat(heads[:, span], counts[span], axis=1), last])
        yield from _extend(longer, ends, more - 1)
