"""The largest of very many statistics, with Benjamini and Hochberg's adjustment over them all.

The adjusted p-value of rank ``i`` of ``m`` is the least ``m p_j / j`` over ``j >= i``, so it
depends on ranks that are not kept. A histogram bounds their share in it, and further passes
read the few bins that could decide. The result is that of sorting everything.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from ..._typing import Array, Indices
from .histogram import Histogram

#: One pass over the tests: blocks of positive statistics, and of labels by test.
Scan = Callable[[], Iterable[tuple[Array, Indices]]]

#: The most statistics beyond those kept that are held at once.
HELD = 2_000_000


class Ranking(NamedTuple):
    """The tests that are kept, from the largest statistic down. Ties keep the scan's order."""

    labels: Indices
    statistics: Array
    pvalues: Array
    adjusted: Array
    n_discoveries: int  # among all tests


def step_ratios(pvalues: Array, total: int) -> Array:
    """``m p_j / j`` for the smallest p-values, ascending, of ``total`` tests."""
    return pvalues * total / np.arange(1, len(pvalues) + 1)


def adjust(ratios: Array) -> Array:
    """The least of each ratio and all after it."""
    return np.minimum.accumulate(ratios[::-1])[::-1]


def _largest(parts: list[tuple[Array, Indices]], count: int) -> tuple[Array, Indices]:
    statistics, labels = (np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))
    order = np.argsort(-statistics)
    ranked = statistics[order]
    if (ranked[1:] == ranked[:-1]).any():  # a stable sort is several times slower
        order = np.argsort(-statistics, kind="stable")
    return ranked[:count].copy(), labels.take(order[:count], axis=-1)


def _stream(scan: Scan, top: int, histogram: Histogram) -> tuple[Array, Indices]:
    """The ``top`` largest, while counting all."""
    parts: list[tuple[Array, Indices]] = []
    held, least = 0, 0.0
    for statistics, labels in scan():
        np.add.at(histogram.counts, histogram.places(statistics), 1)
        larger = np.flatnonzero(statistics > least)
        if len(larger):
            parts.append((statistics[larger], labels[:, larger]))
            held += len(larger)
        if held > 2 * top + 1_000:
            parts = [_largest(parts, top)]
            held, least = top, parts[0][0][-1]
    return _largest(parts, top)


def _beyond(
    scan: Scan,
    pvalues: Callable[[Array], Array],
    histogram: Histogram,
    top: int,
    least: float,
    signif: float,
) -> tuple[float, int]:
    """The least ``m p_j / j`` from rank ``top`` on, and the last rank where that is significant.

    ``least`` is its value at rank ``top``. A rank below ``top`` may be reported as 0.
    """
    bins = np.flatnonzero(histogram.counts)[::-1]
    counts = histogram.counts[bins]
    ranks = counts.cumsum()  # of each bin's smallest statistic
    total = ranks[-1]
    bins, counts, ranks = (values[ranks > top] for values in (bins, counts, ranks))
    # In a bin, m p_j / j is never below `lower`, and at its last rank is not above `upper`.
    lower, upper = (pvalues(histogram.edges(bins + i)) * total / ranks for i in (1, 0))
    least, last = min(least, upper.min()), ranks[upper <= signif].max(initial=0)
    unread = np.ones(len(bins), dtype=bool)
    while (open_ := unread & ((lower < least) | ((lower <= signif) & (ranks > last)))).any():
        chosen = np.flatnonzero(open_)
        chosen = chosen[: max(np.searchsorted(counts[chosen].cumsum(), HELD), 1)]
        wanted = np.zeros(len(histogram.counts), dtype=bool)
        wanted[bins[chosen]], unread[chosen] = True, False
        found = np.concatenate([block[wanted[histogram.places(block)]] for block, _ in scan()])
        skipped = np.repeat(ranks[chosen] - counts[chosen].cumsum(), counts[chosen])
        rank = skipped + np.arange(1, len(found) + 1)
        ratios = pvalues(np.sort(found)[::-1]) * total / rank
        least = ratios[rank > top].min(initial=least)
        last = rank[ratios <= signif].max(initial=last)
    return float(least), int(last)


def largest_tests(
    scan: Scan,
    pvalues: Callable[[Array], Array],
    total: int,
    top: int,
    signif: float,
    span: tuple[float, float],
) -> Ranking:
    """The ``top`` largest of the ``total`` statistics that ``scan`` gives.

    ``pvalues`` is a falling function of the statistic. ``span`` should hold the finite
    statistics; those outside it cost memory, not accuracy.
    """
    histogram = Histogram(*span) if total > top + HELD else None
    if histogram is None:
        statistics, labels = _largest(list(scan()), total)
    else:
        statistics, labels = _stream(scan, top, histogram)
    raw = pvalues(statistics)
    ratios, last = step_ratios(raw, total), 0
    if histogram is not None:
        ratios[-1], last = _beyond(scan, pvalues, histogram, top, ratios[-1], signif)
    adjusted = adjust(ratios)
    n_discoveries = max(last, int((adjusted <= signif).sum()))
    if top < len(raw):  # copies, so that the rest can be freed
        labels = labels[:, :top].copy()
        statistics, raw, adjusted = (values[:top].copy() for values in (statistics, raw, adjusted))
    return Ranking(labels, statistics, raw, adjusted, n_discoveries)
