"""Bai's criteria."""

import dask.array as da
import numpy as np
import pandas as pd
import pytest
from samples import factors

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import DeterministicTermsWarning, MaxTrendsWarning


@pytest.mark.parametrize(("det_order", "expected"), [(-1, [7, 7, 5]), (0, [6, 6, 4])])
def test_pvars_and_bttest_on_merm(shared, det_order, expected):
    data = pd.read_csv(shared / "data/textbook/merm.csv", index_col=0, parse_dates=True)
    with pytest.warns(DeterministicTermsWarning):
        res = vrt.CommonTrends(data, det_order).fit("ipc", max_trends=20)
    assert res.to_frame().idxmin().tolist() == expected
    assert res.n_trends == expected[0]


@pytest.mark.parametrize("shape", [(80, 30), (40, 200)])
def test_against_the_literal_formula(shape):
    (nobs, p), y, k = shape, factors(*shape), np.arange(7)
    left, values, right = np.linalg.svd(z := y - y.mean(axis=0), full_matrices=False)
    v = np.array([((z - left[:, :j] * values[:j] @ right[:j]) ** 2).mean() for j in k])
    share = (p + nobs) / (p * nobs)
    rates = share * np.log(1 / share), share * np.log(min(shape))
    rates += ((p + nobs - k) * np.log(p * nobs) / (p * nobs),)
    expected = [v + k * v[-1] * g * nobs / (4 * np.log(np.log(nobs))) for g in rates]
    for data in (y, da.from_array(y, chunks=(25, 20))):
        table = vrt.CommonTrends(data).fit("ipc", max_trends=6).to_frame()
        np.testing.assert_allclose(table.to_numpy().T * v[-1], expected, rtol=1e-9)


@pytest.mark.parametrize("n_trends", [0, 1, 4])
def test_counts_whatever_the_common_unit(n_trends):
    for unit in (1e-6, 1e6):
        res = vrt.CommonTrends(unit * factors(200, 300, n_trends)).fit("ipc")
        assert res.n_trends == res.loadings.shape[1] == n_trends


def test_the_summary_says_what_decided():
    text = " ".join(str(vrt.CommonTrends(factors(200, 50)).fit("ipc").summary()).split())
    assert "IPC1 decides, and gives 2; IPC2 gives 2 and IPC3 2" in text
    assert "max_trends=10 by default" in text
    assert "not reliable" not in text
    assert "not reliable" in vrt.CommonTrends(factors(200, 8, 1)).fit("ipc").notes[-1]


def test_a_count_at_kmax_warns():
    with pytest.warns(MaxTrendsWarning):
        assert vrt.CommonTrends(factors(200, 50, 2)).fit("ipc", max_trends=2).n_trends == 2


def test_bad_input():
    with pytest.raises(ValueError, match="max_trends must be an integer from 1 to 5"):
        vrt.CommonTrends(factors()).fit("ipc", max_trends=6)
    with pytest.raises(ValueError, match="orders does not apply"):
        vrt.CommonTrends(factors()).fit("ipc", orders=(1, 0))
    with pytest.raises(ValueError, match="for many series"):
        vrt.CommonTrends(factors(neqs=1)).fit("ipc")
