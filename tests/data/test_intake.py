"""An ordinary input gives the same result as its clean form."""

import datetime as dt
import warnings
from decimal import Decimal

import literal
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import factors, field, monthly

import sm_vrtrends as vrt
from sm_vrtrends import exceptions
from sm_vrtrends.data.intake.grid import positions_from_labels

CLEAN = (monthly() * 64).round()  # whole numbers, which every type holds exactly
DATED = CLEAN.reset_index()
ARRAY = xr.DataArray(CLEAN, dims=("date", "name"))


def stats(data, *args, **options):
    return vrt.coint_vr(data, *args, **options).lr1


def notes(data, **options):
    return vrt.coint_vr(data, **options).summary().extra_txt


FORMS = {
    "nullable": CLEAN.astype("Float64"),
    "nullable integers": CLEAN.astype("Int64"),
    "arrow": CLEAN.astype("double[pyarrow]"),
    "arrow dates": DATED.astype({"date": pd.ArrowDtype(pa.timestamp("us"))}),
    "arrow date index": CLEAN.set_axis(
        pd.Index(CLEAN.index.date, dtype=pd.ArrowDtype(pa.date32()))
    ),
    "integers": CLEAN.astype("int16"),
    "mixed types": CLEAN.astype({"a": int, "b": "float32", "c": object}),
    "decimals": CLEAN.apply(lambda column: column.map(Decimal)),
    "float32": CLEAN.to_numpy("float32"),
    "fortran order": np.asfortranarray(CLEAN),
    "records": CLEAN.to_records(index=False),
    "periods": CLEAN.to_period("M"),
    "time zone": CLEAN.tz_localize("America/New_York"),
    "price download": pd.concat({"Close": CLEAN}, axis=1, names=["Price", "Ticker"]),
    "date column": DATED,
    "date column last": DATED[[*"abcd", "date"]],
    "date objects": DATED.assign(date=CLEAN.index.date),
    "date text": DATED.assign(date=CLEAN.index.strftime("%Y-%m-%d")),
    "date text index": CLEAN.set_axis(CLEAN.index.strftime("%YM%m")),
    "date numbers": DATED.assign(date=CLEAN.index.strftime("%Y%m").astype(int)),
    "year and month": CLEAN.assign(
        month=CLEAN.index.month, year=CLEAN.index.year * 1.0
    ).reset_index(drop=True),
    "year and month index": CLEAN.set_axis(
        pd.MultiIndex.from_arrays([CLEAN.index.year, CLEAN.index.month], names=["year", "month"])
    ),
    "old row numbers": CLEAN.set_axis(range(239, -1, -1)),
    "lists": CLEAN.to_numpy().tolist(),
    "dict": CLEAN.to_dict("list"),
    "masked": np.ma.masked_invalid(CLEAN.to_numpy()),
    "polars": pl.from_pandas(DATED),
    "polars dates": pl.from_pandas(DATED).with_columns(pl.col("date").cast(pl.Date)),
    "pyarrow": pa.Table.from_pandas(DATED),
    "dataarray": ARRAY,
    "time last": ARRAY.T,
    "dataset": ARRAY.to_dataset("name"),
    "cftime": ARRAY.convert_calendar("360_day", dim="date", align_on="date"),
}


@pytest.mark.parametrize("name", FORMS)
def test_form(name):
    result = vrt.CommonTrends(FORMS[name], 1).fit()
    assert_allclose(result.top_down.lr1, stats(CLEAN.to_numpy(), 1))
    assert result.loadings.shape == (4, 2)
    assert_allclose(result.transform(FORMS[name]), result.trends, atol=1e-8)
    assert "Conclusion" in str(result.summary())


@pytest.mark.parametrize(
    "one", [CLEAN["a"], CLEAN["a"].tolist(), ARRAY[:, 0], pl.from_pandas(CLEAN["a"])]
)
def test_one_series(one):
    assert_allclose(stats(one), stats(CLEAN[["a"]].to_numpy()))


def test_scikit_fda():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its own dependencies' deprecations
        skfda = pytest.importorskip("skfda")

    y, grid = factors(neqs=7), np.array([0, 1, 2, 4, 7, 8, 10.0])
    assert_allclose(stats(skfda.FDataGrid(y, grid)), stats(y, grid=grid))
    surface = skfda.FDataGrid(factors(neqs=6).reshape(300, 3, 2), [[0, 1, 3], [0, 1]])
    assert_allclose(stats(surface), stats(factors(neqs=6), weights=[1, 1, 3, 3, 2, 2]))

    weights = np.arange(1.0, 7).reshape(3, 2)
    expected = stats(factors(neqs=6), weights=weights.ravel() * [1, 1, 3, 3, 2, 2])
    assert_allclose(stats(surface, weights=weights), expected)

    curves = skfda.FDataBasis(skfda.representation.basis.BSplineBasis((0, 1), n_basis=7), y)
    fine = np.linspace(0, 1, 4001)
    values = curves(fine)[..., 0]
    assert_allclose(stats(curves), stats(values, grid=fine, max_trends=7), rtol=1e-4)
    result = vrt.CommonTrends(curves).fit()
    on_grid = vrt.CommonTrends(values, grid=fine).fit()
    assert_allclose(abs(result.trends), abs(on_grid.trends), atol=1e-3)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN[::-1],
        CLEAN.sample(frac=1, random_state=0),
        DATED[::-1].reset_index(drop=True),
        FORMS["date text index"][::-1],
        CLEAN.set_axis(range(1780, 2020))[::-1],
        FORMS["cftime"][::-1],
    ],
)
def test_dates_are_sorted_with_a_notice(data):
    with pytest.warns(exceptions.TimeOrderWarning):
        result = vrt.coint_vr(data, orders=(1, 0))
    assert_allclose(result.lr1, stats(CLEAN, orders=(1, 0)))
    assert "sorted" in str(result.summary())


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pd.concat([CLEAN, CLEAN[-1:]]), "2009-12-01 occurs more than once"),
        (DATED.melt("date"), r"data.pivot\(index='date', columns='variable', values='value'\)"),
        (CLEAN.stack(), "long table; pivot"),
        (CLEAN.T, "pass data.T"),
        (DATED.assign(date=DATED["date"].where(DATED.index != 5)), "Row 5 has no date"),
        (
            CLEAN[:12].set_axis([f"01/{i:02}/2020" for i in range(1, 13)]),
            "day first or the month first",
        ),
        (CLEAN.astype({"b": str}), "'b' is not numeric"),
        (CLEAN.astype({"b": "category"}), "'b' is not numeric"),
        (CLEAN.astype("Float64").mask(CLEAN.iloc[7, 1] == CLEAN), "Missing values in column"),
        (np.ma.masked_equal(CLEAN.to_numpy(), CLEAN.iloc[7, 1]), "Missing values in column"),
        (xr.DataArray(CLEAN.to_numpy()), "time_dim="),
        (xr.Dataset({"x": ARRAY, "y": ARRAY[0].drop_vars("date")}), "share their dimensions"),
        ([CLEAN["a"], CLEAN["b"]], "pandas.concat"),
    ],
)
def test_ambiguous_input(data, message):
    with pytest.raises(ValueError, match=message):
        vrt.coint_vr(data)


def trading_days():
    from pandas.tseries.holiday import USFederalHolidayCalendar

    return pd.DatetimeIndex(
        pd.bdate_range(
            "2020", periods=240, freq="C", holidays=USFederalHolidayCalendar().holidays()
        ).values
    )


CALENDARS = {
    "months": CLEAN.index,
    "month ends": pd.DatetimeIndex([day + pd.offsets.BMonthEnd() for day in CLEAN.index]),
    "quarters": pd.period_range("1960Q1", periods=240, freq="Q"),
    "years": pd.Index(range(1780, 2020)),
    "weeks": pd.date_range("2000", periods=240, freq="W"),
    "days": pd.date_range("2020", periods=240, tz="Europe/London"),
    "hours": pd.date_range(
        "2020-03-25", periods=240, freq=pd.Timedelta(hours=1), tz="Europe/London"
    ),
}


@pytest.mark.parametrize("name", CALENDARS)
def test_a_gap_in_a_regular_calendar_warns(name):
    data = CLEAN.set_axis(CALENDARS[name])
    vrt.CommonTrends(data.iloc[np.arange(240)])
    with pytest.warns(exceptions.CalendarGapWarning, match="1 gap"):
        vrt.CommonTrends(data.drop(data.index[100]))


def test_weekends_holidays_and_nights_do_not_warn():
    days = trading_days()
    hours = pd.DatetimeIndex(
        [day + dt.timedelta(hours=hour) for day in days[:30] for hour in range(9, 17)]
    )
    for index in (days, days.to_period("D"), hours):
        assert "gap" not in notes(CLEAN.set_axis(index))
    with pytest.warns(exceptions.CalendarGapWarning):
        vrt.CommonTrends(CLEAN.set_axis(days).drop(days[50:80]))


@pytest.fixture
def gappy():
    data = CLEAN.copy()
    data.iloc[:3, 0] = data.iloc[-1, 1] = np.nan
    return data


def test_trim(gappy):
    assert_allclose(stats(gappy, 1, missing="trim"), stats(CLEAN[3:-1], 1))
    assert_allclose(stats(gappy, 1, missing="drop"), stats(CLEAN[3:-1], 1))
    assert "Trimmed 3 incomplete rows at the start and 1 at the end" in notes(gappy, missing="trim")
    gappy.iloc[50, 2] = np.nan
    with pytest.raises(ValueError, match=r"gaps inside the sample.*'c'.*1994-03-01"):
        vrt.coint_vr(gappy, missing="trim")


def test_drop_warns_and_keeps_the_seasons_in_step(gappy):
    gappy.iloc[50:52, 2] = np.nan
    with pytest.warns(exceptions.MissingDataWarning, match="not adjacent") as caught:
        result = vrt.coint_vr(gappy, missing="drop", seasons=12)
    assert len(caught) == 1
    complete = gappy.dropna()
    u = literal.detrend(complete.to_numpy(), 0, np.eye(12)[complete.index.month - 1])
    assert result.lr1[0] == pytest.approx(literal.statistics(u, 4)[0])
    assert "Dropped 2 incomplete rows" in str(result.summary())
    with pytest.warns(exceptions.CalendarGapWarning):
        assert_allclose(stats(complete, seasons=12), result.lr1)


def test_drop_columns(gappy):
    options = {"missing": "drop-columns", "weights": [9, 9, 1, 2]}
    assert_allclose(stats(gappy, **options), stats(CLEAN[["c", "d"]], weights=[1, 2]))
    assert "Dropped 2 columns with missing values: 'a', 'b'" in notes(gappy, **options)
    assert list(vrt.CommonTrends(gappy, **options).fit().loadings["series"]) == ["c", "d"]


def test_interpolate(gappy):
    gappy.iloc[50:52, 2] = np.nan
    before = gappy.copy()
    expected = CLEAN.copy()
    expected.iloc[49:53, 2] = np.linspace(CLEAN.iloc[49, 2], CLEAN.iloc[52, 2], 4)
    assert_allclose(stats(gappy, missing="interpolate"), stats(expected[3:-1]))
    assert "Filled 2 missing values by linear interpolation in 'c'" in notes(
        gappy, missing="interpolate"
    )
    pd.testing.assert_frame_equal(gappy, before)


def test_a_field_with_weights_by_latitude():
    data = field()
    weights = np.cos(np.radians(data.lat)) * (data.lat < 50)
    flat = data.values.reshape(120, -1)
    cells = np.repeat(weights.values, 8)
    used = ~np.isnan(flat[0]) & (cells > 0)
    expected = stats(flat[:, used], weights=cells[used], max_trends=4)
    assert_allclose(
        stats(data.transpose("lon", "lat", "time"), weights=weights[::-1], max_trends=4), expected
    )
    data[9, 4, 5] = np.nan
    with pytest.raises(ValueError, match=r"\(lat=30.0, lon=100.0\).*2000-10-01"):
        vrt.coint_vr(data)


def test_a_constant_column_is_named():
    with pytest.warns(exceptions.ConstantColumnWarning, match="'k'"):
        result = vrt.CommonTrends(CLEAN.assign(k=1e9 / 3), 1, standardize=True).fit()
    assert_allclose(result.top_down.lr1, stats(CLEAN, 1, standardize=True))
    assert result.rank == 3


def test_scale_warning_only_where_the_extractor_chooses():
    data = CLEAN * [1, 1, 1, 1e4]
    with pytest.warns(exceptions.ScaleWarning, match="'d' moves.*standardize=True"):
        vrt.CommonTrends(data).fit()
    assert_allclose(stats(data, slack="all"), stats(CLEAN, slack="all"))
    assert_allclose(stats(data, standardize=True), stats(CLEAN, standardize=True))


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        (["1 Mo", "1.5 Month", "10 Yr"], [1 / 12, 1 / 8, 10]),
        (["3M", "1Y", "M120", "1W"], [0.25, 1, 10, 7 / 365]),
        (["0", "1", "110+"], [0, 1, 110]),
        (["00:00", "08:30", "1:15 pm", dt.time(23)], [0, 8.5, 13.25, 23]),
        (["00:00-06:00", "06:00 - 12:00", "18:00-00:00"], [0, 6, 18]),
        (["0", "1-4", "5 to 9", "85 and over"], [0, 1, 5, 85]),
        (["Y_LT5", "Y5-9", "Y_GE85"], [0, 5, 85]),
        (["Under 1 year", "1-4 years", "85+ years"], [0, 1, 85]),
        (pd.interval_range(0, 15, 3), [0, 5, 10]),
        (["Y001", "Y050", "Y100"], [1, 50, 100]),
        (["0,5", "2.5", -1], [0.5, 2.5, -1]),
        (["SVENY01", "SVENY10"], [1, 10]),
        (pd.MultiIndex.from_product([["Yield"], ["6M", "2Y"]]), [0.5, 2]),
    ],
)
def test_grid_from_labels(labels, expected):
    assert_allclose(
        positions_from_labels(labels if isinstance(labels, pd.Index) else pd.Index(labels)),
        expected,
    )


@pytest.mark.parametrize(
    "labels",
    [
        ["3M", "10"],
        ["DGS3MO", "DGS10"],
        ["gdp", "1"],
        ["1,000", "2,000"],
        ["2020-01", "2020-02"],
        ["ZC025YR", "ZC100YR"],
        ["05Y", "1Y", "10Y"],
        ["100Y", "3000Y"],
        ["22:00", "23:00", "00:00"],
    ],
)
def test_labels_that_are_no_grid(labels):
    with pytest.raises(ValueError, match="Pass the positions as numbers"):
        positions_from_labels(pd.Index(labels))
