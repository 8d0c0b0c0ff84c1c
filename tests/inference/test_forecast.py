"""Forecasts on every kind of fit: from the scores to the user's columns, and their labels."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import sm_vrtrends as vrt
from sm_vrtrends.core import blocks
from sm_vrtrends.core.forecast.model import fit_scores
from sm_vrtrends.inference.forecast import components, intervals, record

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")

MONTHS = pd.period_range("2000-01", periods=200, freq="M")


def draw(nobs=80, neqs=4):
    rng = np.random.default_rng(0)
    walk = rng.standard_normal((nobs, 1)).cumsum(axis=0)
    values = 10 + walk * rng.uniform(1, 2, neqs) + 0.3 * rng.standard_normal((nobs, neqs))
    return pd.DataFrame(values, MONTHS[:nobs], np.arange(1.0, neqs + 1))


def field():
    values = draw(40, 60).to_numpy().reshape(40, 6, 10).copy()
    values[:, :2, :3] = np.nan
    coords = {"time": MONTHS[:40].to_timestamp(), "lat": np.arange(6.0), "lon": np.arange(10.0)}
    return xr.DataArray(values, coords, tuple(coords))


def fit(data, **options):
    return vrt.CommonTrends(data, **options).fit("ratio")


def assert_same(one, other, factor=1.0):
    for name in ("predicted_mean", "se_mean"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name) * factor, rtol=1e-6)


@pytest.mark.parametrize("shape", [(80, 4), (30, 50)])
def test_against_the_whole_covariance_matrix(shape):
    data, (nobs, neqs) = draw(*shape), shape
    weights = np.linspace(1, 3, neqs)
    res = fit(data, det_order=1, weights=weights)
    terms, upper = np.linalg.qr(np.vander(np.arange(nobs), 2))
    later = np.vander(nobs + np.arange(3), 2) @ np.linalg.inv(upper)
    coefficients = terms.T @ data.to_numpy()
    rest = (data.to_numpy() - terms @ coefficients) * np.sqrt(weights)
    axes = np.linalg.svd(rest)[2][: min(nobs - 2, neqs)].T
    model = fit_scores(rest @ axes, res.n_trends, terms=terms, drift=True, times=np.arange(nobs))
    law, back = model.predict(later), axes / np.sqrt(weights)[:, None]
    mean = later @ coefficients + law.mean @ back.T
    scale = np.sqrt(
        [
            np.diag(back @ (np.diag(own) + common @ common.T) @ back.T)
            for own, common in zip(law.diagonal, law.factors, strict=True)
        ]
    )
    fc, errors = res.get_forecast(3), stats.t(law.df, mean, scale)
    np.testing.assert_allclose(fc.predicted_mean, mean, rtol=1e-7)
    np.testing.assert_allclose(fc.se_mean, errors.std(), rtol=1e-6)
    np.testing.assert_allclose(fc.conf_int(0.2).sel(bound="upper"), errors.ppf(0.9), rtol=1e-6)


@pytest.mark.parametrize("shape", [(80, 4), (30, 50)])
def test_units_and_order_of_plain_series_do_not_matter(shape):
    data, units = draw(*shape), np.geomspace(1e-3, 1e3, shape[1])
    one, other = (vrt.CommonTrends(x).fit(max_trends=1) for x in (data * units, data))
    assert one.n_trends == other.n_trends
    assert_same(one.get_forecast(3), other.get_forecast(3), units)
    turned = vrt.CommonTrends(data.iloc[:, ::-1]).fit(max_trends=1).forecast(3)
    np.testing.assert_allclose(turned[:, ::-1], other.forecast(3), rtol=1e-6)


def test_the_part_outside_a_basis_is_forecast_too():
    data = draw(80, 12) + 5 * (-1) ** np.arange(12)
    smooth, whole = fit(data, basis="legendre", n_basis=4), fit(data, grid="labels")
    assert smooth.n_trends == whole.n_trends
    assert_same(fc := smooth.get_forecast(3), whole.get_forecast(3))
    assert any("outside it" in note for note in fc.notes)


def test_exact_relations_and_constants_hold_in_every_path():
    data = draw().set_axis(list("abcd"), axis=1).assign(total=lambda x: x.a + x.b, flat=7.0)
    fc = fit(data).get_forecast(3)
    paths = fc.simulate(20).to_dataset("series")
    np.testing.assert_allclose(paths["total"], paths["a"] + paths["b"], rtol=1e-9)
    assert (paths["flat"] == 7).all()
    assert (fc.conf_int(simultaneous=True).sel(series="flat") == 7).all()


@pytest.mark.parametrize("shape", [(80, 4), (30, 50)])
def test_blocks_and_dask_change_nothing(shape, monkeypatch):
    da = pytest.importorskip("dask.array")
    values = draw(*shape).to_numpy()
    whole = fit(values, det_order=1).get_forecast(3)
    paths = whole.simulate(2)
    lazy = fit(da.from_array(values, (16, 3 + shape[1] // 3)), det_order=1).get_forecast(3)
    monkeypatch.setattr(blocks, "SMALL", 10)
    monkeypatch.setattr(blocks, "_BLOCK", 100)
    monkeypatch.setattr(record, "_BATCH", 1)
    for other in (lazy, fit(values, det_order=1).get_forecast(3)):
        assert_same(other, whole)
        np.testing.assert_allclose(other.simulate(2), paths, rtol=1e-6)


@pytest.mark.parametrize(
    ("simultaneous", "dims"), [(False, []), (True, ["series"]), ("path", ["series", "time"])]
)
def test_intervals_hold_their_share_of_other_paths(simultaneous, dims):
    fc = fit(draw(150, 8)).get_forecast(4)
    paths, band = fc.simulate(20_000, rng=1), fc.conf_int(0.1, simultaneous=simultaneous)
    inside = (band.sel(bound="lower") <= paths) & (paths <= band.sel(bound="upper"))
    # Four standard errors of a share, from the band's 4,000 draws and these 20,000.
    assert abs(inside.all(dims).mean("path") - 0.9).max() < 0.021


def test_rules_for_large_data_are_stated(monkeypatch):
    res = fit(draw(80, 8))
    simulated = res.get_forecast(2).conf_int(simultaneous=True)
    monkeypatch.setattr(intervals, "MOST_SIMULATED", 10)
    bound = res.get_forecast(2).conf_int(simultaneous=True)
    assert (bound.diff("bound") > simulated.diff("bound")).all()
    np.testing.assert_allclose(bound, res.get_forecast(2).conf_int(1 - 0.95 ** (1 / 8)))
    monkeypatch.setattr(components, "MOST_RESCALED", 5)
    text = " ".join(res.get_forecast(2).summary().as_text().split())
    assert "Sidak" in text
    assert "in their own units" in text


def test_single_precision_keeps_five_digits_in_any_units(monkeypatch):
    values = (1e4 + draw(30, 50).to_numpy()) * np.geomspace(1e-30, 1e30, 50)
    res = fit(values + np.outer(np.arange(30), values[0]), det_order=1, standardize=True)
    exact = res.get_forecast(3)
    monkeypatch.setattr(blocks, "SMALL", 10)
    np.testing.assert_allclose(res.get_forecast(3).se_mean, exact.se_mean, rtol=1e-5)


def test_a_cap_is_called_one():
    walks = np.random.default_rng(0).standard_normal((200, 6)).cumsum(axis=0)
    res = vrt.CommonTrends(walks).fit(max_trends=2)
    assert "count of 2 is only a cap" in res.get_forecast(2).notes[0]


@pytest.fixture(scope="module")
def regressors():
    return pd.DataFrame(
        {"u": np.arange(200) % 7 == 0, "v": np.arange(200) > 50}, MONTHS, None, float
    )


@pytest.mark.usefixtures("shipped_laws")
def test_exog_is_matched_by_date_and_name(regressors):
    res = fit(draw(), exog=regressors)
    expected = res.forecast(6, regressors.to_numpy()[80:86])
    xr.testing.assert_allclose(res.forecast(6, regressors[["v", "u"]]), expected)
    with_dates = regressors[["v", "u"]].to_timestamp().rename_axis("date").reset_index()
    xr.testing.assert_allclose(res.forecast(6, with_dates), expected)
    for exog, message in [
        (None, "pass exog= with its values in the 6 periods from 2006-09"),
        (regressors[:83], "no row for 2006-12"),
        (np.ones((5, 2)), "5 rows but the forecast has 6"),
        (np.ones((6, 3)), "same columns"),
        (regressors.rename(columns={"u": "w"}), "same columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            res.forecast(6, exog)
    with pytest.raises(ValueError, match="exog does not apply"):
        fit(draw()).forecast(6, regressors)


@pytest.mark.usefixtures("shipped_laws")
def test_all_terms_together_are_continued_across_gaps(regressors):
    rows = np.delete(np.arange(80), [9, 50, 77])
    terms = np.column_stack([np.arange(200), np.eye(12)[MONTHS.month - 1], regressors])
    effect = terms @ np.random.default_rng(1).standard_normal((15, 9))
    options = {"det_order": 1, "seasons": 12, "exog": regressors, "standardize": True}
    options |= {"basis": "legendre", "n_basis": 4, "weights": np.arange(1.0, 10)}
    plain, moved = (
        fit((draw(80, 9) + size * effect[:80]).iloc[rows], **options).get_forecast(6, regressors)
        for size in (0, 1)
    )
    np.testing.assert_allclose(moved.predicted_mean - plain.predicted_mean, effect[80:86])
    np.testing.assert_allclose(moved.se_mean, plain.se_mean)


@pytest.mark.usefixtures("shipped_laws")
def test_differences_take_the_exog_of_the_levels(regressors):
    effect = regressors.to_numpy() @ [[30.0, 5.0], [-20.0, 8.0]]
    plain, moved = (
        fit(draw(80, 2) + size * effect[:80], exog=regressors).i2_check().forecast(6, regressors)
        for size in (0, 1)
    )
    np.testing.assert_allclose(moved - plain, np.diff(effect[79:86], axis=0), atol=1e-6)


def test_weekdays_keep_their_effects_across_a_known_holiday():
    days = pd.bdate_range("2001-01-01", periods=86, freq="C", holidays=["2001-04-25"])
    plain, moved = (
        fit(
            draw().set_axis(days[:80]).add(size * days.day_of_week[:80], axis=0), seasons=5
        ).forecast(6)
        for size in (0, 1)
    )
    np.testing.assert_allclose((moved - plain)[:, 0], days.day_of_week[80:], atol=1e-8)


def test_bad_requests():
    res = fit(draw())
    fc = res.get_forecast(100)
    for call, message in [
        (lambda: res.forecast(0), "steps must be an integer from 1"),
        (lambda: res.forecast(10**6), "steps must be an integer from 1"),
        (lambda: fc.simulate(10**7), "at most 250,000 paths at a time"),
        (lambda: fc.simulate(0), "n must be an integer"),
        (lambda: fc.conf_int(95), "alpha must be"),
        (lambda: fc.conf_int(simultaneous="yes"), "simultaneous must be"),
        (lambda: fc.plot(columns="x"), "columns must be labels"),
        (lambda: fit(draw(11, 2), det_order=1).forecast(1), "needs at least 12"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    assert "further than half the sample" in fc.notes[0]


@pytest.mark.parametrize(
    ("data", "options", "panels"),
    [
        (draw(80, 2), {}, 2),
        (draw(80, 2).set_axis(["time", "$x^"], axis=1).reset_index(drop=True), {}, 2),
        (draw(80, 9), {"grid": "labels"}, 6),
        (field(), {}, 6),
    ],
    ids=["series", "undated", "curves", "field"],
)
def test_views(data, options, panels, tmp_path):
    fc = fit(data, **options).get_forecast(3)
    mean, paths = fc.predicted_mean, fc.simulate(2)
    assert mean.shape == (3, *data.shape[1:]) == paths.shape[:-1]
    assert (np.isnan(mean.values) == np.isnan(np.asarray(data)[:3])).all()
    frame = fc.to_frame()
    assert frame["mean"].iloc[-1] == mean.loc[frame.index[-1]] == mean.values.flat[-1]
    copy = pickle.loads(pickle.dumps(fc))
    assert copy.summary().as_text() == fc.summary().as_text()
    xr.testing.assert_allclose(copy.simulate(2), paths)
    fc.dataset.to_netcdf(tmp_path / "forecast.nc", engine="scipy")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "forecast.nc"), fc.dataset)
    assert len(fc.plot().axes) == panels


def test_a_fan_ends_at_the_forecast():
    fc = fit(draw()).get_forecast(3)
    (axis,) = fc.plot(columns=3.0).axes
    np.testing.assert_allclose(axis.lines[1].get_ydata()[1:], fc.predicted_mean.sel(series=3.0))
    assert axis.lines[1].get_xdata()[-1] == np.datetime64("2006-11-01")


def test_date_ticks_suit_a_span_just_short_of_three_years():
    (axis,) = fit(draw()).get_forecast(3).plot(columns=3.0).axes
    assert 3 <= len(axis.get_xticks()) <= 8  # matplotlib warns if it finds no interval


def test_a_fan_over_row_numbers_is_not_captioned_as_dates():
    days = pd.to_timedelta(np.random.default_rng(0).integers(5, 90, 80).cumsum(), unit="D")
    data = draw().set_axis((pd.Timestamp("2000") + days).rename("date"))
    assert fit(data).get_forecast(3).plot(columns=3.0).axes[0].get_xlabel() == "observation"


def test_a_pickle_names_no_module_that_could_move():
    assert b"forecast." not in pickle.dumps(fit(draw()).get_forecast(2))
