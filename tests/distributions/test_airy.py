"""The law of the top Airy-1 points."""

import numpy as np
import pytest
from scipy.special import airy

from sm_vrtrends.distributions.airy import MAX_POINTS, airy_sum, draw_points

# Bykhovskaya and Gorin's 10, 5 and 1% values, for the sums of 1, 2 and 3 points.
PUBLISHED = [(0.45, 0.98, 2.02), (-1.87, -1.09, 0.42), (-5.90, -4.90, -2.99)]


def tracy_widom_tail(point):
    """One less the Fredholm determinant of the kernel Ai((x + y) / 2) / 2 beyond ``point``."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    nodes, roots = point + 12 * (nodes + 1), np.sqrt(12 * weights)
    kernel = airy(np.add.outer(nodes, nodes) / 2)[0] / 2 * np.outer(roots, roots)
    return 1 - np.linalg.det(np.eye(60) - kernel)


@pytest.mark.parametrize("point", [-4, -2, -1, 0, 1, 2, 3, 4])
def test_the_top_point_has_the_exact_law(point):
    exact = tracy_widom_tail(point)
    error = (exact * (1 - exact) / 200_000) ** 0.5
    assert airy_sum(1).pvalue(point) == pytest.approx(exact, abs=4 * error)


@pytest.mark.parametrize("count", [1, 2, 3])
def test_published_critical_values(count):
    values = [airy_sum(count).critical_value(level) for level in (0.10, 0.05, 0.01)]
    assert values == pytest.approx(PUBLISHED[count - 1], abs=0.04)


def test_the_table_is_what_its_builder_draws():
    sums = draw_points(400, np.random.default_rng(1)).cumsum(axis=1)
    for count in range(1, MAX_POINTS + 1):
        pvalues = [airy_sum(count).pvalue(value) for value in sums[:, count - 1]]
        assert np.mean(pvalues) == pytest.approx(0.5, abs=0.05)


def test_extreme_statistics():
    assert airy_sum(1).pvalue(1e6) < 1e-300
    assert airy_sum(10).pvalue(-1e6) == 1
