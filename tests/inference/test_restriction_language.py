"""``ecm`` and ``wald_test`` read the same text and the same labelled patterns."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt

RNG = np.random.default_rng(0)
Y = RNG.standard_normal((500, 1)).cumsum(axis=0) + RNG.standard_normal((500, 3))
FIRST = pd.Series({"gdp": -1, "inv": np.nan}).rename_axis("series")


@pytest.fixture(scope="module")
def fit():
    return vrt.CommonTrends(pd.DataFrame(Y, columns=["gdp", "inv", "cons"])).fit()


@pytest.mark.parametrize(
    ("given", "vectors"),
    [
        ("1:gdp = -1", [1]),
        ("inv:gdp = -1", [2]),
        ("2:gdp = -2:inv", [2]),
        ("1:cons = 1, 1:inv = 0, 1:gdp = -1", [1]),
        (["cons:gdp = -1", "2:gdp = -1"], [1, 2]),
        ("gdp = -1", [1, 2]),
        ("gdp + cons + inv = 0", [1, 2]),
        ({"cons": 1, "gdp": -1}, [1]),
        ({"inv": {"gdp": -1}}, [2]),
        ([{"gdp": -1}, {"gdp": -1}], [1, 2]),
        (FIRST, [1]),
        (FIRST.to_frame(2), [2]),
        (FIRST.rename("inv").to_frame(), [2]),
        (xr.DataArray(FIRST), [1]),
    ],
)
def test_both_read_the_same_entries(fit, given, vectors):
    rel = fit.relations(["cons", "inv"])
    rows = np.eye(6)[np.array(vectors) - 1]  # gdp is the first row of params
    found, expected = (rel.wald_test(null, n_boot=None) for null in (given, (rows, -1)))
    assert found.df_denom == len(vectors)
    assert_allclose(found.statistic, expected.statistic)
    ecm = fit.ecm(k_ar_diff=0, normalize=["cons", "inv"], beta=given, n_boot=None)
    assert_allclose(ecm.beta.sel(vector=vectors).values[0], -1)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("1:cons = 1", "no entry that is estimated"),
        ("1:cons = 2, 1:gdp = -2", "normalisation fixes"),
        ("cons - gdp", "needs '='"),
        ("1:gdp = gdp", "gives the vector of some entries"),
        (FIRST.rename("inv"), "a Series restricts the first relation"),
        ({"gnp": -1}, "labels that the data do not have"),
        ({"Inv": {"gdp": -1}}, r"'Inv' of r_matrix names no relation.*cons.*inv"),
        ([-1, np.nan, 1, 0, 0, 0], "finite numbers"),
    ],
)
def test_what_a_wald_test_refuses(fit, given, message):
    with pytest.raises(ValueError, match=message):
        fit.relations(["cons", "inv"]).wald_test(given)


def test_in_a_wald_test_a_series_called_1_comes_before_vector_1():
    rel = vrt.CommonTrends(pd.DataFrame(Y, columns=["x", "1", "2"])).fit().relations(["2", "1"])
    assert_allclose(rel.wald_test("1:x = 0").statistic, rel.tvalues.values[0, 1] ** 2)
