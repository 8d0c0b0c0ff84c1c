"""The dates after a sample are those that were cut from the end of a longer index."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.future import future_labels
from sm_vrtrends.data.sample import clean_panel, make_sample
from sm_vrtrends.data.settings import DataSettings

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")

COUNT, STEPS = 130, 30


def dates(start, freq, **options):
    """Without the `freq` attribute, as when they are read from a file."""
    return pd.DatetimeIndex(pd.date_range(start, periods=COUNT, freq=freq, **options), freq=None)


def trading_hours():
    hours = pd.date_range("2021-02-22", periods=900, freq="h", tz="America/New_York")
    return hours[(hours.day_of_week < 5) & (hours.hour >= 10) & (hours.hour <= 16)][:COUNT]


INDEXES = {
    **{
        freq: dates("2001-01-01", freq) for freq in ("MS", "BMS", "QS", "YS", "D", "B", "2B", "10D")
    },
    **{freq: dates("2001-01-01", freq) for freq in ("W-FRI", "2W", "WOM-3FRI", "15min", "100ms")},
    **{f"period {f}": pd.period_range("1890", periods=COUNT, freq=f) for f in "YQMWDh"},
    "month ends": dates("2001-01-31", pd.offsets.MonthEnd()),
    "business month ends": dates("2001-01-31", pd.offsets.BMonthEnd()),
    "quarter ends": dates("2001-03-31", pd.offsets.QuarterEnd()),
    "mid-month": dates("2001-01-01", "MS") + pd.Timedelta(days=14, hours=12),
    **{freq: dates("2001-01-01", freq) for freq in ("SMS", "3B", "13W", "52W", "365D")},
    "the 15th and the last": dates("2001-01-15", pd.offsets.SemiMonthEnd()),
    "thirds of months": dates("2001-01-01", "MS").repeat(3)[:COUNT]
    + pd.to_timedelta(np.arange(COUNT) % 3 * 10, unit="D"),
    "months as periods of a day": dates("2001-01-01", "MS").to_period("D"),
    "in seconds": dates("2001-01-01", "MS").as_unit("s"),
    "Sunday to Thursday": dates("2001-01-01", pd.offsets.CDay(weekmask="Sun Mon Tue Wed Thu")),
    "own holidays": pd.bdate_range("2001-01-01", periods=COUNT, freq="C", holidays=["2001-05-28"]),
    "hours into summer time": dates("2021-03-23 12:00", "h", tz="Europe/Berlin"),
    "hours into winter time": dates("2021-10-26 12:00", "h", tz="Europe/Berlin"),
    "days into summer time": dates("2020-12-10", "D", tz="Europe/Berlin"),
    "days of UTC": dates("2021-01-01", "D", tz="UTC").tz_convert("Europe/Berlin"),
    "trading hours": trading_hours(),
    "every third month": pd.period_range("1980-01", periods=3 * COUNT, freq="M")[::3],
    "years": pd.Index(np.arange(1900, 1900 + COUNT)),
    "every other year": pd.Index(np.arange(1800, 1800 + 2 * COUNT, 2)),
    "durations": pd.to_timedelta(np.arange(COUNT), unit="h"),
    "positions": pd.RangeIndex(COUNT),
    "row numbers": pd.RangeIndex(5, 5 + 3 * COUNT, 3),
}


def walks(count):
    return np.random.default_rng(0).standard_normal((count, 2)).cumsum(axis=0)


def future(data, steps=STEPS, **options):
    settings = DataSettings(**options)
    sample = make_sample(*clean_panel(data, settings), settings)
    return future_labels(sample.labels, sample.clock, steps)


@pytest.mark.parametrize("absent", [[], [7, 40, 98]], ids=["whole", "gaps"])
@pytest.mark.parametrize("name", INDEXES)
def test_the_index_is_continued(name, absent):
    index = INDEXES[name]
    if absent and name in ("own holidays", "durations", "positions", "row numbers"):
        index = index[3:]  # their gaps would say nothing of the future
    elif absent:
        index = index.delete(absent)
    found = future(pd.DataFrame(walks(len(index) - STEPS), index[:-STEPS])).time
    assert list(found) == list(index[-STEPS:])
    assert found.dtype == index.dtype


@pytest.mark.parametrize("calendar", ["360_day", "noleap"])
@pytest.mark.parametrize("freq", ["MS", "D", "6h", "YS"])
def test_calendars_of_climate_models(calendar, freq):
    pytest.importorskip("cftime")
    index = xr.date_range(
        "0001-01-01", periods=COUNT, freq=freq, calendar=calendar, use_cftime=True
    )
    data = xr.DataArray(walks(COUNT - STEPS), {"time": index[:-STEPS]}, ("time", "x"))
    assert list(future(data).time) == list(index[-STEPS:])


@pytest.mark.parametrize("name", ["MS", "month ends", "period M", "D", "years", "positions"])
def test_rows_coarser_than_their_table(name):
    index = INDEXES[name]
    data = pd.DataFrame(walks(100), index[:100])
    data[np.arange(100) % 3 > 0] = np.nan
    assert list(future(data, 10, missing="drop").time) == list(index[102::3])


def test_a_holiday_at_the_end_does_not_move_later_weeks():
    fridays = INDEXES["W-FRI"]
    index = fridays[:99].append(fridays[99:100] - pd.Timedelta(days=1))
    assert list(future(pd.DataFrame(walks(100), index)).time) == list(fridays[100:])


def test_numbers_that_spell_months_are_continued_as_months():
    months = pd.period_range("1990-01", periods=COUNT, freq="M")
    found = future(pd.DataFrame(walks(100), (100 * months.year + months.month)[:100])).time
    assert list(found.strftime("%Y-%m")) == list(months[100:].strftime("%Y-%m"))


def test_labels_without_a_rule_give_row_numbers_and_say_so():
    days = np.random.default_rng(0).integers(5, 90, 50).cumsum()
    irregular = pd.Timestamp("2000") + pd.to_timedelta(days, unit="D")
    for index in (irregular, [f"case {i}" for i in range(50)]):
        found = future(pd.DataFrame(walks(50), index), 2)
        assert list(found.time) == [50, 51]
        assert "numbered from 50" in found.notes[0]


def test_dates_beyond_the_index():
    data = pd.DataFrame(walks(COUNT), INDEXES["YS"].as_unit("ns"))
    with pytest.raises(ValueError, match="pass the last date"):
        vrt.CommonTrends(data).fit().forecast(500)


def without_leap_days(freq):
    index = pd.date_range("2003-06-01", "2016-03-05", freq=freq)
    return index[(index.month != 2) | (index.day != 29)]


@pytest.mark.parametrize("last", ["2008-03-01", "2012-02-20", "2012-02-28"])
@pytest.mark.parametrize("freq", ["D", "12h", "periods", "UTC", "Europe/Paris"])
def test_years_of_365_days_go_on(freq, last):
    index = without_leap_days("12h" if freq in ("12h", "UTC") else "D")
    if freq not in ("D", "12h"):
        index = index.to_period("D") if freq == "periods" else index.tz_localize(freq)
    data = pd.DataFrame(walks(len(index)), index)[:last]
    found = future(data, len(index) - len(data))
    assert list(found.time) == list(index[len(data) :])
    assert not found.notes


@pytest.mark.parametrize("seasons", [365, 7])
def test_seasons_stay_with_the_dates_without_leap_days(seasons):
    def effect(days):
        return (days.day if seasons == 365 else days.day_of_week).to_numpy()[:, None]

    index = without_leap_days("D")
    data = pd.DataFrame(effect(index) + walks(len(index)) / 1000, index)
    result = vrt.CommonTrends(data[:"2012-02-25"], seasons=seasons).fit()
    forecast = result.get_forecast(8)
    days = forecast.predicted_mean.indexes["time"]
    assert abs(forecast.predicted_mean.values - effect(days)).max() < 0.2
    assert (pd.Timestamp("2012-02-29") in days) == (seasons == 7)
    assert any("year: 29 February" in note for note in forecast.notes) == (seasons == 7)
    full = data.asfreq("D").bfill()["2012-02-26":"2012-03-05"]
    trends = result.transform(full).drop_sel(time="2012-02-29")
    xr.testing.assert_allclose(trends, result.transform(data["2012-02-26":"2012-03-05"]))


def test_leap_days_that_are_absent_among_other_days_still_count():
    index = without_leap_days("D")
    index = index[(index.month != 12) | (index.day != 25)]
    slopes = np.arange(1, walks(9).shape[1] + 1)
    data = pd.DataFrame(np.outer((index - index[0]).days, slopes) + walks(len(index)) / 1e4, index)
    result = vrt.CommonTrends(data[:"2016-02-20"], det_order=1).fit()
    assert abs(result.forecast(14).values[-5:] - data.values[-5:]).max() < 0.01
    assert not any("365 days" in note for note in result.notes)


@pytest.mark.parametrize("zone", [None, "Europe/Paris"])
@pytest.mark.parametrize(("months", "last"), [([6, 7, 8], "2013"), (range(1, 13), "2007")])
@pytest.mark.slow
def test_seasons_of_365_days_stay_with_the_dates_across_any_gaps(months, last, zone):
    index = without_leap_days("D").tz_localize(zone)
    index = index[index.month.isin(months)]
    data = pd.DataFrame(index.day.to_numpy()[:, None] + walks(len(index)) / 1000, index)
    result = vrt.CommonTrends(data[: f"{last}-07-25"], seasons=365).fit()
    assert abs(result.forecast(9).values - data[f"{last}-07-26" :].values[:9]).max() < 0.2
    assert any("365 days" in note for note in result.notes)


@pytest.mark.parametrize(
    ("freq", "seasons"), [("D", 365), pytest.param("12h", 730, marks=pytest.mark.slow)]
)
def test_blank_rows_on_leap_days_do_not_move_the_seasons(freq, seasons):
    index = without_leap_days(freq)
    data = pd.DataFrame(index.day.to_numpy()[:, None] + walks(len(index)) / 1000, index)
    result = vrt.CommonTrends(data[:"2012-02-25"].asfreq(freq), seasons=seasons, missing="drop")
    assert abs(result.fit().forecast(9).values - data["2012-02-26":].values[:9]).max() < 0.2


@pytest.mark.parametrize(
    ("freq", "months", "seasons", "slips"),
    [
        ("D", [6, 7, 8], 92, True),
        ("D", [12, 1, 2], 90, True),
        ("MS", [5, 6, 7, 8, 9], 5, True),
        ("MS", [6, 7, 8], 3, False),  # twelve months hold four such cycles
        ("MS", [5, 6, 7, 8, 9], 12, False),
        ("D", [4, 5, 6], 7, False),
        ("D", range(1, 13), 92, False),
    ],
)
@pytest.mark.parametrize("blank", [False, True])
def test_seasons_that_count_rows_across_gaps_warn(freq, months, seasons, slips, blank):
    index = pd.date_range("1990", "2005-12-31", freq=freq)
    data = pd.DataFrame(walks(len(index)), index)
    data = data[index.month.isin(months)].drop(
        index[[200, 600]] if freq == "D" else [], errors="ignore"
    )
    data = data.reindex(index) if blank else data
    notes = vrt.CommonTrends(data, seasons=seasons, missing="drop").fit().notes
    assert any("start in different seasons" in note for note in notes) == slips


@pytest.mark.parametrize("freq", ["MS", "D", "B"])
def test_steps_in_months_that_the_data_lack_are_pointed_out(freq):
    index = pd.date_range("1990", "2009-12-31", freq=freq)
    index = index[index.month.isin([6, 7, 8])]
    data = pd.DataFrame(walks(len(index)), index)
    assert "September" in future(data, 2).notes[0]
    assert "2 of the 2 forecasts" in future(data, 2).notes[0]
    assert not any("no row" in note for note in future(data[:-2], 2).notes)


def test_months_that_a_short_sample_never_reached_get_no_note():
    index = pd.date_range("2020-11-01", "2021-03-31").delete([9, 50, 70])
    assert not future(pd.DataFrame(walks(len(index)), index)).notes


@pytest.mark.parametrize(
    ("zone", "freq", "last"),
    [
        ("Africa/Cairo", "D", "2023-04-26"),  # 28 April had no midnight
        ("Africa/Cairo", "B", "2023-04-26"),
        ("Africa/Cairo", "D", "2023-04-28"),
        ("Africa/Cairo", "W-FRI", "2023-10-20"),
        ("America/Havana", "D", "2023-11-03"),  # 5 November had two
        ("America/Asuncion", "MS", "2023-10-01"),
    ],
)
def test_days_go_on_where_the_clocks_change_at_midnight(zone, freq, last):
    wall = pd.date_range(pd.date_range(end=last, periods=40, freq=freq)[0], periods=44, freq=freq)
    whole = wall.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    indexes = [whole[:40]]
    if not whole[:40].hour.any():  # else pandas has no index with that frequency
        indexes.append(pd.date_range(whole[0], periods=40, freq=freq))
    for index in indexes:
        y = pd.DataFrame(np.random.default_rng(0).standard_normal((40, 2)).cumsum(axis=0), index)
        mean = vrt.CommonTrends(y).fit().get_forecast(4).predicted_mean
        assert list(mean.indexes["time"]) == list(whole[40:])


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_other_tables_keep_their_time_zone(library):
    module = pytest.importorskip(library)
    months = pd.date_range("2015-01-01", periods=62, freq="MS", tz="Europe/Berlin")
    a, b = np.random.default_rng(0).standard_normal((2, 60)).cumsum(axis=1)
    shift = np.arange(62.0) // 31

    def table(when, **columns):
        if library == "pyarrow":
            return module.table({"date": when, **columns})
        utc = module.Series(when.tz_convert(None).to_numpy()).dt.replace_time_zone("UTC")
        return module.DataFrame({"date": utc.dt.convert_time_zone("Europe/Berlin"), **columns})

    exog = table(months, shift=shift)
    ours = vrt.johansen(table(months[:60], a=a, b=b), exog=exog, k_ar_diff=1)
    naive = pd.DataFrame({"a": a, "b": b}, months[:60].tz_localize(None))
    np.testing.assert_allclose(vrt.johansen(naive, exog=exog, k_ar_diff=1).eig, ours.eig)
    mean = vrt.CommonTrends(table(months[:60], a=a, b=b)).fit().get_forecast(2).predicted_mean
    assert list(mean.indexes["time"]) == list(months[60:])
