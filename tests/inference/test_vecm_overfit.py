"""Where a VECM is said to be overfitted, and where not."""

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import OverfitWarning, collected


def test_many_points_of_fitted_yield_curves_warn():
    rng = np.random.default_rng(0)
    factors = [6, -2, 0, 0] + 0.25 * rng.standard_normal((605, 4)).cumsum(axis=0)
    decay = 2 * np.exp(0.03 * rng.standard_normal((605, 2, 1)).cumsum(axis=0)) * [[1], [5]]
    x = np.arange(1, 121) / 4 / decay
    slope = -np.expm1(-x) / x
    shapes = np.hstack([np.ones((605, 1, 120)), slope[:, :1], slope - np.exp(-x)])  # Svensson's
    with collected():
        fit = vrt.CommonTrends(np.einsum("tf,tfm->tm", factors, shapes).round(4)).fit()
    with pytest.warns(OverfitWarning, match="fewer than 3 for each.*nearly singular.*forecast"):
        fit.to_vecm()


@pytest.mark.parametrize("name", ["denmark", "finland", "canada_labour", "uk_ppp_uip", "euro_m3"])
def test_textbook_models_are_not_overfitted(shared, name):
    data = pd.read_csv(shared / "data" / "textbook" / f"{name}.csv").iloc[:, 1:].dropna()
    with collected():
        fit = vrt.CommonTrends(data.select_dtypes("number").to_numpy()).fit()
    assert fit.to_vecm(2).k_ar_diff == 2  # a warning would be an error
