"""Each observation has one place in time, which every part of the package reads."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from benchmarks.calendars import sizes
from numpy.testing import assert_allclose, assert_array_equal
from samples import factors

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.calendar import period_name
from sm_vrtrends.data.sample import clean_panel, differenced, make_sample
from sm_vrtrends.data.settings import DataSettings
from sm_vrtrends.exceptions import collected

HOUR = pd.Timedelta(hours=1)
WEEKDAYS = pd.bdate_range("2018", periods=1010)
TRADING = WEEKDAYS[np.delete(np.arange(1010), np.arange(10) * 97 + 31)]


@pytest.fixture(autouse=True)
def _quiet():
    with collected():
        yield


def sample_of(data, det_order=0, **options):
    settings = DataSettings(det_order, **options)
    return make_sample(*clean_panel(data, settings), settings)


def on(dates):
    return pd.DataFrame(factors(len(dates), 2, 1), dates)


REGULAR = {
    "year": pd.Index(range(1900, 2020)),
    "half-year": pd.date_range("1950", periods=120, freq="6MS"),
    "quarter": pd.period_range("1960Q1", periods=120, freq="Q"),
    "month": pd.date_range("1990", periods=120, freq="MS") + pd.offsets.BMonthEnd(),
    "week": pd.date_range("2000", periods=120, freq="W"),
    "day": pd.date_range("2020-02", periods=120, tz="Europe/London"),
    "hour": pd.date_range("2020-03-27", periods=120, freq=HOUR, tz="Europe/London"),
    "minute": pd.date_range("2020-03-27 10:00", periods=120, freq=HOUR / 60),
    "observation": pd.Index(np.arange(120) / 4, name="time"),
}


@pytest.mark.parametrize("name", REGULAR)
@pytest.mark.parametrize("absent", [[], [5, 50, 51, 52], range(1, 100, 2)])
def test_absent_and_dropped_periods_count(name, absent):
    data, times = on(REGULAR[name]), np.delete(np.arange(120), list(absent))
    blanked = data.copy()
    blanked.iloc[list(absent)] = np.nan
    for form in (data.iloc[times], blanked, blanked.to_numpy()):
        sample = sample_of(form, missing="drop", seasons=4)
        assert_array_equal(sample.times, times)
        assert_array_equal(sample.season, times % 4)
    assert period_name(sample_of(data.iloc[times]).labels) == name


@pytest.mark.parametrize(
    "codes",
    [
        [100 * year + month for year in range(2020, 2030) for month in range(1, 13)],
        [year + quarter / 10 for year in range(1990, 2020) for quarter in range(1, 5)],
        TRADING[:120].strftime("%Y%m%d").astype(int),
    ],
)
def test_numbers_that_spell_dates_do_not_jump(codes):
    values = factors(120, 2, 1) + np.arange(120)[:, None]
    data = xr.DataArray(values, {"time": codes}, ("time", "x"))
    result, plain = (vrt.CommonTrends(x[:100], 1).fit("ratio") for x in (data, values))
    assert_array_equal(result.trends["time"], codes[:100])
    assert_allclose(result.trends, plain.trends)
    later = plain.transform(values[110:111], start=110)
    assert_allclose(result.transform(data[110:111]), later, atol=0.2)  # for unknown holidays


def test_fixed_periods_and_week_numbers_have_no_gaps():
    weeks = [100 * year + week for year in range(2000, 2003) for week in range(1, 53)]
    days = pd.DatetimeIndex(pd.date_range("2000", periods=156, freq="35D").values)
    for time in (pd.Index(weeks, name="week"), days):
        assert_array_equal(sample_of(on(time)).times, np.arange(156))


def test_a_model_calendar_counts_its_own_months():
    dates = xr.date_range("2000", periods=60, freq="MS", calendar="360_day", use_cftime=True)
    data = xr.DataArray(factors(60, 2, 1) + np.arange(60)[:, None], {"time": dates}, ("time", "x"))
    times = np.delete(np.arange(50), [7, 8])
    assert_array_equal(sample_of(data[times]).times, times)
    result = vrt.CommonTrends(data[times], 1).fit("ratio")
    assert_allclose(result.transform(data[55:]), result.transform(data.values[55:], start=55))


def test_trading_days_stay_adjacent_however_holidays_are_written():
    data = on(TRADING)
    days = pd.date_range(TRADING[0], TRADING[-1])
    for form in (data, data.to_period("D"), data.reindex(WEEKDAYS), data.reindex(days)):
        sample = sample_of(form, missing="auto", seasons=5)
        assert_array_equal(sample.times, np.arange(1000))
        assert_array_equal(sample.season, TRADING.day_of_week)
        assert period_name(sample.labels) == "trading day"
    assert_array_equal(sample_of(data, seasons=21).season, np.arange(1000) % 21)
    # A long closure counts, to within the holidays that it hides.
    assert sample_of(data.drop(data.index[300:600])).times[-1] == pytest.approx(999, abs=1)


def test_a_week_from_sunday_to_thursday():
    days = pd.bdate_range("2021-01-03", periods=101, freq="C", weekmask="Sun Mon Tue Wed Thu")
    rows = np.delete(np.arange(101), 40)
    assert_array_equal(sample_of(on(days[rows]), seasons=5).season, rows % 5)


def test_irregular_dates_count_rows_and_say_so():
    steps = np.random.default_rng(0).integers(5, 90, 80)
    sample = sample_of(on(pd.Timestamp("2000") + pd.to_timedelta(steps.cumsum(), unit="D")), 1)
    assert_array_equal(sample.times, np.arange(80))
    assert "count rows" in sample.notes[-1]


def test_a_trend_across_dropped_months_is_removed():
    rng = np.random.default_rng(0)
    data = pd.DataFrame(
        rng.standard_normal((240, 3)), pd.date_range("2000", periods=240, freq="MS")
    )
    data += np.arange(240)[:, None]
    data.iloc[100:112] = np.nan
    result = vrt.CommonTrends(data, 1, missing="drop").fit()
    assert result.n_trends == 0
    assert_allclose(result.stationary.std("time"), 1, atol=0.15)
    check = differenced(sample_of(data, 1, missing="drop"))
    assert_allclose(check.values, data.diff().dropna())
    assert "Left out 1 difference" in check.notes[-1]


def test_sizes_on_a_calendar_with_holes():
    assert sizes("12 months in a row", 100).max() < 0.05 + 3 * np.sqrt(0.05 * 0.95 / 100)


def test_a_monday_effect_survives_holidays():
    monday = TRADING.day_of_week == 0
    data = on(TRADING) + 10.0 * monday[:, None]
    fitted = vrt.CommonTrends(data, seasons=5).fit().deterministic.values
    assert_allclose(fitted[monday].mean(axis=0) - fitted[~monday].mean(axis=0), 10, atol=0.5)


def test_later_trading_days_allow_for_holidays():
    data = on(TRADING) + np.arange(1000)[:, None]
    result = pickle.loads(pickle.dumps(vrt.CommonTrends(data[:500], 1, seasons=5).fit()))
    exact = result.transform(data[500:], start=500)
    design = np.c_[np.arange(1000), np.eye(5)[TRADING.day_of_week]]
    rest = data - design @ np.linalg.lstsq(design[:500], data[:500], rcond=None)[0]
    assert_allclose(exact, rest[500:] @ result.loadings.values, atol=1e-8)
    assert abs(result.transform(data[500:]) - exact).max() < np.sqrt(2) * 1.1  # one day's drift


def test_dates_of_another_kind_are_placed_alike():
    data = on(REGULAR["month"]) + np.arange(120)[:, None]
    periods = data.to_period("M")
    for fitted in (data, periods, data.tz_localize("Asia/Tokyo")):
        result = vrt.CommonTrends(fitted[:100], 1).fit("ratio")
        expected = result.transform(data.to_numpy()[90:], start=90)
        for new in (data, periods, periods.to_timestamp(), data.tz_localize("Asia/Tokyo")):
            assert_allclose(result.transform(new[90:]), expected)


@pytest.mark.parametrize("det_order", [0, 1])
def test_to_vecm_leaves_out_the_equations_across_a_gap(det_order):
    times = np.arange(200)
    data = on(pd.period_range("1970Q1", periods=200, freq="Q"))
    data += (10 * (times % 4 == 1) + det_order * times)[:, None]
    data.iloc[90] = np.nan
    model = vrt.CommonTrends(data, det_order, missing="drop", seasons=4).fit().to_vecm(1)
    model.coint_rank = 2  # which makes it least squares
    lagged = [data.shift(), data.diff().shift()]
    design = np.hstack([*lagged, np.eye(4)[times % 4], times[:, None] * det_order])
    rows = ~np.isnan(design).any(axis=1) & data.notna().all(axis=1)
    slopes = np.linalg.lstsq(design[rows], data.diff()[rows], rcond=None)[0]
    fit = model.fit()
    assert_allclose(np.hstack([fit.alpha @ fit.beta.T, fit.gamma]), slopes[:4].T, atol=1e-6)
    last, step = data.iloc[-1].to_numpy(), data.diff().iloc[-1].to_numpy()
    for time, forecast in enumerate(pickle.loads(pickle.dumps(fit)).predict(3), 200):
        step = np.r_[last, step, np.eye(4)[time % 4], time * det_order] @ slopes
        last = last + step
        assert_allclose(forecast, last, atol=1e-5)
