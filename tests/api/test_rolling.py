import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import factors, field, monthly

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import DeterministicTermsWarning


@pytest.mark.parametrize("expanding", [False, True])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"det_order": 1, "seasons": 12, "standardize": True},
        {"basis": "legendre", "n_basis": 5, "grid": range(6)},
    ],
)
def test_each_window_is_a_separate_fit(expanding, options):
    y = monthly(neqs=6)
    out = vrt.rolling_trends(y, 120, step=17, expanding=expanding, signif="auto", **options)
    assert out.indexes["time"].equals(y.index[119::17].rename("time"))
    for stop, window in zip(range(120, 241, 17), (out.isel(time=i) for i in range(8)), strict=True):
        fit = vrt.CommonTrends(y[0 if expanding else stop - 120 : stop], **options).fit(
            signif="auto"
        )
        assert (window["n_trends"], window["rank"], window["signif"]) == (
            fit.n_trends,
            fit.rank,
            fit.signif,
        )
        tested = window.sel(null_trends=fit.top_down.null_trends)
        assert_allclose(tested["statistic"], fit.top_down.lr1)
        assert_allclose(tested["pvalue"], fit.top_down.trace_stat_pvalues)
        assert_allclose(abs(window["loadings"][:, : fit.n_trends]), abs(fit.loadings[:, :3]))


def test_signs_do_not_flip():
    rng = np.random.default_rng(0)
    # The two largest entries are tied, so that the sign rule of a single fit would flip.
    y = rng.standard_normal((400, 1)).cumsum(axis=0) * [1, -1, 0.2] + rng.standard_normal((400, 3))
    loadings = vrt.rolling_trends(y, 100, step=5)["loadings"].values
    assert (np.einsum("wpk,wpk->wk", loadings[1:], loadings[:-1]) > 0).all()


def test_jobs_change_nothing_and_a_field_can_be_stored(tmp_path, capsys):
    serial = vrt.rolling_trends(field(), 100, step=4, progress=True)
    assert "Windows" in capsys.readouterr().err
    xr.testing.assert_allclose(vrt.rolling_trends(field(), 100, step=4, n_jobs=2), serial)
    assert serial["loadings"].dims == ("time", "lat", "lon", "trend")
    serial.to_netcdf(tmp_path / "rolling.nc", engine="scipy")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "rolling.nc"), serial)


def test_warnings_are_gathered():
    y = factors(neqs=3) + 5 * np.arange(300)[:, None]
    with pytest.warns(DeterministicTermsWarning, match="In 21 of 21 windows") as caught:
        out = vrt.rolling_trends(y, 100, step=10)
    assert len(caught) == 1
    assert "evident drift" in out.attrs["notes"]


def test_errors():
    with pytest.raises(ValueError, match="at most 300"):
        vrt.rolling_trends(factors(), 301)
    y = monthly()
    y.iloc[100:160] = 1.0
    with pytest.raises(
        ValueError, match="window that ends at 2002-06-01: Every column is constant"
    ):
        vrt.rolling_trends(y, 50, step=10)


def test_a_method_without_tests_has_counts_and_a_plot():
    out = vrt.rolling_trends(factors(200, 30, 1), 120, step=40, method="ipc")
    assert out["n_trends"].values.tolist() == [1, 1, 1]
    assert len(vrt.plot_rolling(out).axes) == 1
