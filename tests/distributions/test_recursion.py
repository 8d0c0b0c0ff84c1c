"""The recursion that all bootstraps share, against a loop over dates."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sm_vrtrends.distributions.bootstraps.recursion import Recursion


@pytest.mark.parametrize(("neqs", "order", "count"), [(1, 1, 1), (3, 2, 5), (50, 3, 20)])
def test_it_is_the_loop_over_dates(neqs, order, count):
    rng = np.random.default_rng(0)
    coefficients = rng.standard_normal((neqs, order * neqs)) / (2 * order * neqs)
    paths = rng.standard_normal((count, 101, neqs)).transpose(1, 2, 0)
    expected = paths.copy()
    for t in range(order, len(paths)):
        expected[t] += coefficients @ expected[t - order : t].reshape(-1, count)
    assert_allclose(Recursion(coefficients, count).run(paths), expected, atol=1e-12)
