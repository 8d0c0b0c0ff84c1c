"""``coint_large``."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import quad

import sm_vrtrends as vrt
from sm_vrtrends.core.wachter import Wachter


def walks(nobs=121, neqs=10, seed=0):
    return np.random.default_rng(seed).standard_normal((nobs, neqs)).cumsum(axis=0)


def literal_eigenvalues(x, order):
    """The paper's steps, one by one."""
    steps = len(x) - 1
    dx, z = np.diff(x, axis=0), x[:-1] - np.arange(steps)[:, None] * (x[-1] - x[0]) / steps
    others = np.hstack([np.ones((steps, 1)), *(np.roll(dx, j, axis=0) for j in range(1, order))])
    r0, r1 = (y - others @ np.linalg.pinv(others) @ y for y in (dx, np.roll(z, order - 1, axis=0)))
    product = np.linalg.solve(r0.T @ r0, r0.T @ r1) @ np.linalg.solve(r1.T @ r1, r1.T @ r0)
    return np.sort(np.linalg.eigvals(product).real)[::-1]


def test_largevars_on_the_sp100(shared):
    prices = pd.read_csv(shared / "data/textbook/sp100.csv", index_col=0, parse_dates=True)
    results = [vrt.coint_large(prices, n_eigenvalues=count) for count in (1, 2, 3)]
    expected = [-0.2777314, -1.4995879, -5.4154889]  # from R's Largevars
    assert [res.statistic for res in results] == pytest.approx(expected, abs=1e-7)
    assert results[0].pvalue == pytest.approx(0.23, abs=0.01)
    assert not results[0].notes


@pytest.mark.parametrize("lags", [0, 1, 3])
def test_against_the_literal_steps(lags):
    expected = literal_eigenvalues(walks(), lags + 1)
    np.testing.assert_allclose(vrt.coint_large(walks(), lags).eigenvalues, expected, rtol=1e-8)


def test_levels_drifts_units_and_mixing_change_nothing():
    mixing = np.random.default_rng(1).standard_normal((10, 10)) * np.logspace(-4, 4, 10)
    changed = (walks() + 1e3 + np.outer(np.arange(121), np.arange(10))) @ mixing
    expected = vrt.coint_large(walks(), 1).statistic
    assert vrt.coint_large(changed, 1).statistic == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("lags", [0, 2])
def test_size(lags):
    rejected = [vrt.coint_large(walks(seed=seed), lags).reject for seed in range(500)]
    assert 0.03 <= np.mean(rejected) <= 0.09


def test_wachters_density_holds_the_eigenvalues():
    res, law = vrt.coint_large(walks(801, 100), 1), Wachter(100, 800, 1)
    assert quad(law.density, *res.edges)[0] == pytest.approx(1)
    assert quad(law.density, res.edges[0], np.median(res.eigenvalues))[0] == pytest.approx(
        0.5, abs=0.02
    )


def test_a_relation_is_found_and_shown():
    y = walks(301, 30)
    y[:, 0] = y[:, 1] + np.random.default_rng(1).standard_normal(301)
    res = vrt.coint_large(y, signif=0.01)
    assert "is rejected at 1%" in str(res.summary())
    assert res.eigenvalues[0] > res.edges[1]
    axis = res.plot().axes[0]
    assert sum(bar.get_height() * bar.get_width() for bar in axis.patches) == pytest.approx(1)
    assert axis.get_xlim()[1] > res.eigenvalues[0]


def test_notes_where_the_size_does_not_hold():
    assert not vrt.coint_large(walks(51)).notes
    assert "T/p is 4.90" in str(vrt.coint_large(walks(50)).summary())
    assert "T/p = 7" in vrt.coint_large(walks(61), 2).notes[0]
    assert "n_eigenvalues" in vrt.coint_large(walks(), n_eigenvalues=2).notes[0]


def test_forms_of_data():
    y, dates = walks(), pd.date_range("2000-01-01", periods=121, freq="MS")
    padded = np.vstack([np.full(10, np.nan), y])
    results = [
        vrt.coint_large(da.from_array(y, chunks=(50, 4))),
        vrt.coint_large(xr.DataArray(y.T, {"month": dates}, ("stock", "month")), time_dim="month"),
        vrt.coint_large(padded, missing="trim"),
        vrt.coint_large(np.column_stack([y, y[:, 0] - y[:, 1]])),
    ]
    assert [res.statistic for res in results] == pytest.approx([vrt.coint_large(y).statistic] * 4)
    assert "exact" in str(results[-1].summary())


def test_storage(tmp_path):
    res = vrt.coint_large(walks(), 1)
    assert str(pickle.loads(pickle.dumps(res)).summary()) == str(res.summary())
    res.dataset.to_netcdf(tmp_path / "test.nc")
    stored = xr.load_dataset(tmp_path / "test.nc")
    assert stored["pvalue"] == res.pvalue == res.to_frame().loc[1, "pvalue"]
    assert stored.attrs["k_ar_diff"] == 1


def test_the_remedies_for_a_short_sample_work():
    with pytest.raises(ValueError, match=r"least 52, .* at most 9 series or k_ar_diff=2"):
        vrt.coint_large(walks(51), 3)
    assert np.isfinite(vrt.coint_large(walks(51), 2).statistic)
    assert np.isfinite(vrt.coint_large(walks(51, 9), 3).statistic)


def test_bad_input():
    with pytest.raises(TypeError, match="no option 'seasons'"):
        vrt.coint_large(walks(), seasons=4)
    with pytest.raises(ValueError, match="n_eigenvalues must be at most 3"):
        vrt.coint_large(walks(neqs=3), n_eigenvalues=4)
    with pytest.raises(ValueError, match="k_ar_diff must be an integer"):
        vrt.coint_large(walks(), -1)
    with pytest.raises(ValueError, match="Use k_ar_diff=8"):
        vrt.coint_large(walks(12, 1), 50)
    with pytest.raises(ValueError, match="predicted exactly"):
        vrt.coint_large(np.column_stack([walks(), np.arange(121) % 2]))
