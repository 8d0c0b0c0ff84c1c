"""Recursive estimates and tests of constancy."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.figure import Figure
from scipy.linalg import eigh
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from tests.benchmarks.stability import sample


@pytest.fixture(scope="module")
def money():
    return danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]


def test_denmark_has_the_literal_formulas_values(money):
    found = vrt.johansen(money, seasons=4).ecm(1, n_boot=None).stability()
    assert found.tests["statistic"].tolist() == pytest.approx([0.783165, 0.716145, 0.359764], 2e-6)
    assert np.isnan(found.pvalue)
    assert "need a bootstrap" in str(found.summary())


def test_canada_has_the_literal_formulas_values(shared):
    data = pd.read_csv(shared / "data" / "textbook" / "canada_labour.csv", index_col=0)
    found = vrt.johansen(data.to_numpy(), "coli", 2).ecm(1, n_boot=None).stability()
    assert found.tests["statistic"].tolist() == pytest.approx([0.987376, 1.09497, 0.431783], 5e-6)


def test_without_a_short_run_the_estimates_are_those_of_shorter_samples(money):
    options = {"beta": "lrm = -lry", "normalize": "ibo", "n_boot": None}
    found = vrt.johansen(money, "ci", 0).ecm(1, **options).stability()
    early = vrt.johansen(money[:40], "ci", 0).ecm(1, **options).to_frame()
    for name in ("beta", "stderr_beta"):
        own = getattr(found, name).sel(end=money.index[39], vector=1)
        np.testing.assert_allclose(own, early[name], rtol=1e-6)


@pytest.mark.parametrize(
    "case", ["n", "ci", "co", "colo", pytest.param("coli", marks=pytest.mark.slow)]
)
def test_the_estimates_solve_the_early_rows_eigenproblem(case):
    dates = pd.period_range("1990Q1", periods=90, freq="Q")
    data = pd.DataFrame(sample(np.random.default_rng(1), 90), dates).drop(dates[20])
    exog = np.random.default_rng(0).standard_normal((len(data), 1))
    events = {"outliers": [data.index[10]], "breaks": [data.index[30]]} if case == "coli" else {}
    with pytest.warns(UserWarning, match="gap|absent|missing"):
        model = vrt.johansen(data, case, seasons=4, exog=exog, **events)
    ecm = model.ecm(2, n_boot=99 if events else None)
    found = ecm.stability()
    r0, r1 = (part[:-5] for part in ecm._record.model.residuals())
    vectors = eigh(r1.T @ r0 @ np.linalg.lstsq(r0, r1, rcond=None)[0], r1.T @ r1)[1][:, -2:]
    expected = vectors @ np.linalg.inv(vectors[:2])
    np.testing.assert_allclose(found.beta[-6, :3], expected[:3], rtol=1e-4, atol=1e-7)
    assert np.isfinite(found._record.draws).all()


@pytest.mark.slow
@pytest.mark.parametrize("lags", [0, 1])
def test_a_late_break_has_no_estimate_before_it(money, lags):
    ecm = vrt.johansen(money, "ci", lags, breaks=[money.index[42]]).ecm(1, n_boot=99)
    found = ecm.stability()
    assert np.isfinite(found.stderr_beta[:, :-1]).all()
    np.testing.assert_array_equal(np.isnan(found.beta[:, -1, 0]), found.beta.end < money.index[42])
    assert np.isfinite(found.tests).all(axis=None)
    assert len(found.plot(fig=Figure()).axes) == 7


@pytest.mark.slow
def test_a_change_is_found_and_a_known_break_explains_it():
    data = sample(np.random.default_rng(0), 200, shift=8.0)
    assert "Constancy is rejected" in str(
        vrt.johansen(data).ecm(1, n_boot=99).stability().summary()
    )
    assert vrt.johansen(data, breaks=[99]).ecm(1, n_boot=99).stability().pvalue > 0.05


def test_the_joint_pvalue_allows_for_as_many_tests_as_differ(money):
    record = vrt.johansen(money).ecm(1, n_boot=None).stability()._record
    ranks = np.arange(99.0)
    same = replace(record, statistics=np.full(3, 96.5), draws=np.column_stack([ranks] * 3))
    apart = replace(same, draws=np.column_stack([np.roll(ranks, 30 * i) for i in range(3)]))
    assert apart.pvalues.tolist() == [0.03] * 3
    assert (same.pvalue, apart.pvalue) == (0.03, 0.07)
    assert same.critical_values(0.03)[0] < 96.5 < same.critical_values(0.02)[0]


def test_the_ends_of_the_ranks(money):
    none = vrt.johansen(money).ecm(0).stability()
    assert none.tests.isna().all(axis=None)
    assert "no relation" in none.dataset.attrs["notes"]
    assert "no relation" in str(none.summary())
    with pytest.raises(ValueError, match="no relation"):
        none.plot()
    for case, tested in (("co", [True, False, False]), ("ci", [True] * 3)):
        full = vrt.johansen(money, case).ecm(4, n_boot=99).stability()
        assert full.tests["pvalue"].notna().tolist() == tested
        assert "At full rank" in str(full.summary())
        assert len(full.plot(fig=Figure()).axes) == (6 if case == "ci" else 1)


def test_too_short_a_sample_is_refused(money):
    with pytest.raises(ValueError, match="too few for 4 series"):
        vrt.johansen(money[:18], k_ar_diff=0).ecm(1).stability()


def test_it_is_stored(money, tmp_path):
    found = vrt.johansen(money.to_period("Q")).ecm(1, n_boot=99).stability()
    assert str(pickle.loads(pickle.dumps(found)).summary()) == str(found.summary())
    assert max(map(len, str(found.summary()).splitlines())) <= 78
    found.dataset.to_netcdf(tmp_path / "stability.nc")
    np.testing.assert_array_equal(xr.load_dataset(tmp_path / "stability.nc").beta, found.beta)
    width = found.conf_int().diff("bound").squeeze("bound")
    np.testing.assert_allclose(width, 2 * 1.959964 * found.stderr_beta, rtol=1e-6)
