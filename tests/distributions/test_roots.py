"""The law of an autoregressive root's t-statistic."""

import numpy as np
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.adfvalues import mackinnoncrit

from sm_vrtrends.distributions.roots import root_law


def polynomial(nobs, degree):
    return np.linalg.qr(np.vander(np.linspace(-1, 1, nobs), degree + 1))[0]


@pytest.mark.parametrize(("nobs", "degree", "code"), [(150, 0, "c"), (1234, 1, "ct")])
def test_at_a_unit_root_it_is_dickey_and_fullers(nobs, degree, code):
    law = root_law(polynomial(nobs, degree))
    critical = law.mean[-1] - 1.645 * law.sd[-1]
    assert critical == pytest.approx(mackinnoncrit(1, code, nobs)[1], abs=0.12)


@pytest.mark.parametrize(("nobs", "root"), [(60, 0.8), (700, 0.5), (700, 0.98)])
def test_the_estimate_is_median_unbiased_and_the_bounds_cover(nobs, root):
    rng = np.random.default_rng(1)
    walks = rng.standard_normal((nobs, 2)).cumsum(axis=0)
    basis = np.linalg.qr(np.hstack([polynomial(nobs, 1), walks]))[0]
    errors = lfilter([1], [1, -root], rng.standard_normal((nobs + 200, 2000)), axis=0)[200:]
    errors -= basis @ (basis.T @ errors)
    past = (errors[:-1] ** 2).sum(axis=0)
    estimate = (errors[1:] * errors[:-1]).sum(axis=0) / past
    se = ((errors[1:] - estimate * errors[:-1]) ** 2).mean(axis=0) ** 0.5 / past**0.5
    law = root_law(basis)
    low, middle, high = (law.bound(estimate, se, 0 * se, z) for z in (1.96, 0, -1.96))
    assert (estimate < root).mean() > 0.57
    assert (middle < root).mean() == pytest.approx(0.5, abs=0.05)
    assert ((low <= root) & (root <= high)).mean() == pytest.approx(0.95, abs=0.02)
