"""Irregular curves on one grid."""

import pickle

import numpy as np
import pandas as pd
import pytest
from benchmarks.irregular import TENORS, anywhere, draw, rolling, tenors
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy.interpolate import pchip_interpolate

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import MissingDataWarning, VRTrendsWarning, collected

NAMES = {"time": "t", "position": "x", "value": "y"}


def sample(design, nobs=250):
    return draw(design, np.random.default_rng(0)).query(f"t < {nobs}")


def said(curves):
    return " ".join(curves.attrs["notes"])


def test_each_curve_comes_from_its_own_dates_points_and_none_is_extrapolated():
    points = sample(anywhere, 60)
    with pytest.warns(MissingDataWarning, match="too few points to span"):
        curves = vrt.to_grid(points, **NAMES, grid=[0.15, 0.5, 0.85])
    for t, date in points.sort_values("x").groupby("t"):
        assert (t in curves.index) == (date.x.min() <= 0.15 and date.x.max() >= 0.85)
        if t in curves.index:
            assert_allclose(curves.loc[t], pchip_interpolate(date.x, date.y, [0.15, 0.5, 0.85]))
    assert f"Dropped {60 - len(curves)} dates" in said(curves)
    lost = ", ".join(map(str, sorted(set(range(60)) - set(curves.index))))
    assert curves.attrs["notes"][-1] == f"All the dates dropped: {lost}."


@pytest.mark.parametrize("design", [rolling, anywhere, tenors])
def test_later_values_change_neither_the_grid_nor_earlier_curves(design):
    points = sample(design, 120)
    with collected():
        curves = vrt.to_grid(points, **NAMES)
        other = vrt.to_grid(points.assign(y=points.y.where(points.t < 50, points.y**2)), **NAMES)
    assert_frame_equal(curves.loc[:49], other.loc[:49])
    assert np.linalg.matrix_rank(curves, tol=0.02) == curves.shape[1] > 3


def test_tenors_that_come_and_go_are_left_out_and_the_rest_kept_exactly():
    points = sample(tenors)
    wide = points.pivot(index="t", columns="x", values="y")
    for curves in (vrt.to_grid(points, **NAMES), vrt.to_grid(wide)):
        assert_array_equal(curves, wide.dropna(axis=1))
        assert "Left out the positions 0.1, 0.5." in said(curves)
    with pytest.warns(VRTrendsWarning, match="8 points where the data carry 7"):
        assert "near 0.1, 0.5 change for long" in said(vrt.to_grid(wide, grid=TENORS))


def test_a_given_grid_is_a_fixed_map_of_the_steady_tenors():
    wide = sample(tenors).pivot(index="t", columns="x", values="y")
    steady, grid = wide.dropna(axis=1), np.linspace(0.03, 0.9, 9)
    with pytest.warns(VRTrendsWarning, match="9 points where the data carry 6"):
        curves = vrt.to_grid(wide, grid=grid)
    assert_allclose(curves, [np.interp(grid, steady.columns, row) for row in steady.to_numpy()])
    assert "The lines fit" in said(curves)


def test_the_reported_error_is_of_points_left_out():
    wide = pd.DataFrame([[0.0, 4.0, 2.0], [1.0, 5.0, 3.0]], columns=[0, 1, 2])
    text = said(vrt.to_grid(wide, grid=[0.5, 1.5]))
    assert "RMS error of 3." in text
    points = pd.DataFrame({"t": [0, 0, 0, 1, 1, 1], "x": [0, 1, 2, 0.5, 1.5, 2.5]})
    points["y"] = wide.to_numpy().ravel()
    assert "RMS error of 3;" in said(vrt.to_grid(points, **NAMES))


def test_order_index_and_text_dates_do_not_matter_and_the_input_stays():
    points = sample(rolling, 40)
    points["t"] = pd.Timestamp("2020-01-01") + pd.to_timedelta(points.t, "D")
    expected, before = vrt.to_grid(points, **NAMES), points.copy()
    for other, time in [
        (points.sample(frac=1, random_state=0), "t"),
        (points.set_index("t"), "t"),
        (points.set_index("t"), None),
        (points.set_index(["t", "x"]), None),
        (points.assign(t=points.t.dt.strftime("%d/%m/%Y")), "t"),
        (points.astype({"t": "category", "y": "Float64"}), "t"),
    ]:
        curves = vrt.to_grid(other, time=time, position="x", value="y")
        assert_array_equal(curves, expected)
        assert list(curves.index) == list(expected.index)
    assert_frame_equal(points, before)


def test_labels_are_read_as_years_and_a_short_hole_is_filled():
    wide = pd.DataFrame(np.arange(8)[:, None] + [0.25, 0.5, 1, 2], range(2000, 2008))
    expected = wide.to_numpy().copy()
    wide.columns = ["3 Mo", "6 Mo", "1 Yr", "2 Yr"]
    wide.iloc[3, 2] = np.nan
    long = wide.rename_axis("t").reset_index().melt("t", var_name="x", value_name="y")
    for curves in (vrt.to_grid(wide[::-1]), vrt.to_grid(long, **NAMES)):
        assert list(curves.columns) == [0.25, 0.5, 1, 2]
        assert_allclose(curves, expected)
        assert "Interpolated 1 of 32" in said(curves)


def test_ties_are_averaged_and_said():
    points = pd.DataFrame({"t": [0, 0, 0, 1, 1], "x": [0.3, 0.1 + 0.2, 1, 0.3, 1], "y": range(5)})
    curves = vrt.to_grid(points, **NAMES)
    assert_array_equal(curves, [[0.5, 2], [3, 4]])
    assert "Averaged the values at 1 position" in said(curves)


def test_the_summary_repeats_the_notes():
    points = sample(rolling, 80)
    with pytest.warns(MissingDataWarning, match=r"1 date with too few .*79\. The last date"):
        curves = vrt.to_grid(points[(points.t < 79) | (points.x < 0.05)], **NAMES)
    with collected():
        fit = vrt.CommonTrends(pickle.loads(pickle.dumps(curves.copy()))).fit()
    summary = "".join(str(fit.summary()).split())
    assert len(curves.attrs["notes"]) == 3
    assert all("".join(note.split()) in summary for note in curves.attrs["notes"])


def test_scikit_fda():
    irregular = pytest.importorskip("skfda.representation.irregular")
    points = sample(rolling, 30)
    data = irregular.FDataIrregular(
        np.arange(30) * 12, points[["x"]].to_numpy(), points[["y"]].to_numpy()
    )
    assert_array_equal(vrt.to_grid(data), vrt.to_grid(points, **NAMES))
    with pytest.raises(ValueError, match=r"sm_vrtrends\.to_grid\(data\)"):
        vrt.CommonTrends(data)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda p: p, {"value": "yy"}, "Did you mean 'y'"),
        (lambda p: p, {"value": None}, "needs different columns"),
        (lambda p: p, {"time": None}, "Name a column with time="),
        (lambda p: p, dict.fromkeys(NAMES), "time=, position= and value="),
        (lambda p: p, {"grid": 8}, "increasing numbers"),
        (lambda p: p, {"grid": [0.5, 0.2]}, "increasing numbers"),
        (lambda p: p, {"grid": [0.5, 2]}, "does not extrapolate"),
        (lambda p: p[:0], {}, "empty"),
        (lambda p: p.to_numpy(), {}, "named columns"),
        (lambda p: p.assign(y=np.nan), {}, "Every date has too few"),
        (lambda p: p.assign(y=np.inf), {}, "must be finite"),
        (lambda p: p.assign(y="n/a"), {}, "'n/a' in row 0"),
        (lambda p: p.assign(x="front"), {}, "Replace the labels by numbers"),
        (lambda p: p.assign(x=pd.Timestamp("2020")), {}, "time to expiry"),
        (lambda p: p.assign(t=p.t.where(p.t > 0)), {}, "Row 0 has no date"),
        (lambda p: pd.concat([p, p.assign(y=0)]), {}, "several curves"),
    ],
)
def test_bad_input(change, options, message):
    with pytest.raises(ValueError, match=message):
        vrt.to_grid(change(sample(rolling, 5)), **NAMES | options)


def test_oil_futures_and_treasury_yields_run_to_a_forecast(shared):
    oil = pd.read_csv(shared / "data/curves/long_futures_wti.csv")
    oil = vrt.to_grid(oil, time="date", position="years_to_maturity", value="log_price")
    with pytest.warns(MissingDataWarning, match="1 date .* 2010-10-11"):
        yields = vrt.to_grid(pd.read_csv(shared / "data/files/treasury_par_yields.csv"))
    assert (len(oil), list(yields.columns)) == (268, [0.25, 0.5, 1, 2, 3, 5, 7, 10])
    for curves in (oil, yields):
        forecast = vrt.CommonTrends(curves).fit().get_forecast(1).predicted_mean
        assert (np.abs(np.asarray(forecast)[0] - curves.iloc[-1]) < curves.diff().std()).all()


@pytest.mark.parametrize("grid", [[0.1, 0.5, 0.7], [1 / 12, 0.5, 0.7]])
@pytest.mark.parametrize(("of_points", "of_grid"), [("f4", "f8"), ("f8", "f4"), ("f4", "f4")])
def test_single_precision_does_not_move_a_position_off_the_grid(grid, of_points, of_grid):
    values = np.random.default_rng(0).normal(size=(4, 3))
    positions, grid = np.array(grid, of_points), np.array(grid, of_grid)
    long = pd.DataFrame({"t": np.arange(12) // 3, "x": np.tile(positions, 4), "y": values.ravel()})
    for curves in (
        vrt.to_grid(long, time="t", position="x", value="y", grid=grid),
        vrt.to_grid(pd.DataFrame(values, columns=positions), grid=grid),
    ):
        np.testing.assert_array_equal(curves, values)
        np.testing.assert_allclose(curves.columns, grid, rtol=1e-11)
