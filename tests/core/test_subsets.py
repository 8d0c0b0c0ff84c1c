from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.stats.multitest import multipletests

from sm_vrtrends.core.screen import false_discovery, histogram, subsets
from sm_vrtrends.core.screen.subsets import Plan

GROUPS = (np.array([9, 1, 4, 6, 12, 0, 3]), np.array([2, 5]), np.array([7, 8, 10, 11]))


@pytest.mark.parametrize("benchmark", [None, 13])
@pytest.mark.parametrize("size", [2, 3, 4])
def test_blocks_are_the_combinations_in_order(size, benchmark, monkeypatch):
    monkeypatch.setattr(subsets, "BLOCK", 4)
    plan, last = Plan(GROUPS, size, benchmark), () if benchmark is None else (benchmark,)
    expected = [(*c, *last) for group in GROUPS for c in combinations(group, size - len(last))]
    assert [tuple(row) for block in plan.blocks() for row in block.T] == expected
    assert plan.n_subsets == len(expected)
    assert all(any(set(row) <= set(cell) for cell in plan.cells()) for row in expected)
    wide = plan._replace(groups=GROUPS[::2])
    for part in range(1, size):
        parts = {c for block in wide.blocks() for row in block.T for c in combinations(row, part)}
        assert wide.n_parts(part) == len(parts)


def reciprocal(statistics):
    return 1 / np.maximum(statistics, 1)


def pvalues_of(kind, rng, total=6_000):
    p = rng.uniform(size=total)
    if kind == "some":
        p[:400] *= 3e-3
    elif kind == "all":
        p *= 0.06
    elif kind == "flat":  # m p / j is nearly the same at every rank, so every bin could decide
        p = np.arange(1, total + 1) / total * 0.05 * rng.uniform(0.9999, 1.001, total)
    elif kind == "ties":
        p = np.ceil(p**3 * 40) / 40
        p[:30] = 0
    return rng.permutation(p)


@pytest.mark.parametrize("top", [1, 50, 3_000, 6_000])
@pytest.mark.parametrize("kind", ["none", "some", "all", "flat", "ties"])
def test_streaming_equals_statsmodels_on_everything(kind, top, monkeypatch):
    monkeypatch.setattr(false_discovery, "HELD", 700)
    monkeypatch.setattr(histogram, "_BINS", 512)
    with np.errstate(divide="ignore"):
        statistics = 1 / pvalues_of(kind, np.random.default_rng(top))
    blocks = [(statistics[rows], rows[None]) for rows in np.array_split(np.arange(6_000), 11)]
    found = false_discovery.largest_tests(lambda: blocks, reciprocal, 6_000, top, 0.05, (2, 1e3))
    order = np.argsort(-statistics, kind="stable")[:top]
    adjusted = multipletests(reciprocal(statistics), method="fdr_bh")[1]
    assert_array_equal(found.labels[0], order)
    assert_allclose(found.adjusted, adjusted[order], rtol=1e-12)
    assert found.n_discoveries == (adjusted <= 0.05).sum()
