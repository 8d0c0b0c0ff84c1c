"""An event in one series stays in that series' permanent or transitory part."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import sm_vrtrends as vrt

T = np.arange(120)
SHOCKS = np.random.default_rng(0).standard_normal((120, 4))
DATA = SHOCKS[:, :1].cumsum(axis=0) + SHOCKS[:, 1:]


def parts(data, case, **options):
    ecm = vrt.johansen(data, case, n_boot=99, rng=0, **options).ecm(2, n_boot=None)
    return np.array([ecm.permanent, ecm.transitory])


@pytest.mark.parametrize(("case", "kind"), [("ci", "level"), ("co", "level"), ("coli", "both")])
def test_outliers_are_transitory_and_breaks_and_seasons_permanent(case, kind):
    spikes = np.outer(np.isin(T, [0, 30, 31, 32, 119]), [40.0, 0, 0])
    lasting = np.outer((T >= 70) * (9 + (kind == "both") * (T - 69)), [0, 1, 0])
    lasting = lasting + np.outer(np.array([5, -5, 2, -2])[T % 4], [0, 0, 1])
    options = {"outliers": [0, (30, 32), 119], "breaks": {70: kind}, "seasons": 4}
    moved = parts(DATA + spikes + lasting, case, **options) - parts(DATA, case, **options)
    assert_allclose(moved, [lasting, spikes], atol=1e-7)


def test_the_permanent_part_is_a_line_across_an_outlier():
    permanent = parts(DATA, "ci", outliers=[(30, 32)])[0]
    assert_allclose(permanent[29:34], np.linspace(permanent[29], permanent[33], 5))
