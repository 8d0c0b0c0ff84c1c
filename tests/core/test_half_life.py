"""Half-lives."""

import numpy as np

from sm_vrtrends.core.half_life import half_life


def test_a_deviation_halves_in_its_half_life():
    roots = np.array([[0.1, 0.5], [0.9, 0.9999]])
    np.testing.assert_allclose(roots ** half_life(roots), 0.5)


def test_roots_outside_the_unit_interval():
    lives = half_life([-2, -0.5, 0, 1, 1.5, np.nan])
    np.testing.assert_array_equal(lives, [0, 0, 0, np.inf, np.inf, np.nan])
