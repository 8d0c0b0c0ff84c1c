"""What is in doubt about a table is said, and what is done to it is listed."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from samples import factors, monthly

import sm_vrtrends as vrt
from sm_vrtrends import exceptions
from sm_vrtrends.core import blocks
from sm_vrtrends.data.intake.missing import MissingValuesError
from sm_vrtrends.data.sample import clean_panel
from sm_vrtrends.data.settings import DataSettings

CLEAN = monthly()
DAILY = pd.DataFrame(factors(500, 5), pd.bdate_range("2020", periods=500), list("abcde"))


def cleaned(data, **options):
    panel, exog = clean_panel(data, DataSettings(**options))
    table = pd.DataFrame(blocks.load(panel.values), panel.labels.time, panel.labels.columns)
    return table, " ".join(panel.notes), exog


@pytest.mark.parametrize("label", [int, str, "{0} [YR{0}]".format, "X{}".format, "{}-06".format])
def test_time_across_the_columns_warns(label):
    data = pd.DataFrame(factors(60, 20).T, columns=[label(year) for year in range(1950, 2010)])
    with pytest.warns(exceptions.TransposedWarning, match=r"pass data\.T"):
        cleaned(data)
    cleaned(data.T)
    cleaned(data.set_axis(CLEAN.index[:20]))  # cohorts, say, observed on dates


@pytest.mark.parametrize("name", ["Unnamed: 0", "", "Mois", None])
@pytest.mark.parametrize("form", ["%Y%m", "%Y%m%d"])
def test_integer_dates_are_no_series(name, form):
    numbers = CLEAN.index.strftime(form).astype(int).rename(name)
    data = CLEAN.set_axis(numbers)
    table, notes, _ = cleaned(data if name is None else data.reset_index())
    assert_array_equal(table, CLEAN)
    assert_array_equal(table.index, numbers if name is None else CLEAN.index)
    assert "dates" in notes


def test_saved_row_numbers_are_no_series_but_a_rising_count_is():
    data = CLEAN.reset_index(drop=True)
    table, notes, _ = cleaned(data.rename_axis("Unnamed: 0").reset_index())
    assert list(table) == list(CLEAN)
    assert "only numbers the rows" in notes
    people = 200_001 + np.random.default_rng(0).integers(1, 9, 240).cumsum()
    assert cleaned(data.assign(a=people))[0].shape == (240, 4)
    data = data.assign(a=np.arange(1780, 2020))
    assert cleaned(data)[0].shape == (240, 3)
    data.attrs["series"] = ["a"]
    assert cleaned(data)[0].shape == (240, 4)


@pytest.mark.parametrize("missing", ["drop", "interpolate"])
def test_the_longest_hole_is_named(missing):
    data = DAILY.copy()
    data.iloc[10] = data.iloc[200:260, 2] = np.nan
    with pytest.warns(
        exceptions.MissingDataWarning, match="60 rows, from 2020-10-07 to 2020-12-29"
    ):
        cleaned(data, missing=missing)


def test_interpolation_follows_the_calendar():
    data = pd.DataFrame({"a": np.arange(240.0)}, CLEAN.index).drop(CLEAN.index[51:54])
    with pytest.warns(exceptions.CalendarGapWarning):
        assert_allclose(cleaned(data.mask(data == 50), missing="interpolate")[0], data)


def test_auto_on_the_usual_daily_file(monkeypatch):
    data = DAILY.assign(empty=np.nan)
    data.iloc[[30, 31, 200]] = np.nan
    data.iloc[:400, 0] = data.iloc[:20, 1] = data.iloc[-2:, 2] = data.iloc[99, 3] = np.nan
    expected = data[list("bcde")].dropna()
    lazy = xr.DataArray(data, dims=("time", "name")).chunk({"time": 99, "name": 2})
    monkeypatch.setattr(blocks, "SMALL", 100)
    for form in (data, lazy):
        table, notes, _ = cleaned(form, missing="auto")
        assert_array_equal(table, expected)
        for words in ("1 empty column: 'empty'", "80% of the median", "aside 1: 'a'", "Dropped 4"):
            assert words in notes
    # Where most columns are short, the rows give way instead.
    data.iloc[:400, :3] = np.nan
    with pytest.warns(vrt.exceptions.MissingDataWarning, match="dropped most of the data"):
        assert cleaned(data, missing="auto")[0].shape == (98, 5)


def test_auto_warns_of_holes_that_are_no_holidays():
    for data in (CLEAN.copy(), DAILY.copy()):
        data.iloc[50:70] = np.nan
        with pytest.warns(exceptions.MissingDataWarning, match="20 rows"):
            cleaned(data, missing="auto")


@pytest.mark.parametrize("rule", ["first", "last", "mean"])
def test_repeated_dates(rule):
    data = pd.concat([CLEAN, CLEAN.iloc[[7, 7, 90]] * np.array([[2], [5], [3]])]).sort_index(
        kind="stable"
    )
    data.iloc[8, 1] = np.nan
    expected = getattr(data.groupby(level=0), rule)()
    exog = (data.index.year > 2000) * 1.0
    lazy = xr.DataArray(data, dims=("time", "name")).chunk({"time": 99})
    for form, own in ((data, exog), (lazy, pd.Series(exog, data.index))):
        table, notes, regressors = cleaned(form, duplicates=rule, exog=own)
        assert_allclose(table, expected)
        assert_array_equal(regressors[:, 0], CLEAN.index.year > 2000)
        assert "2 repeated dates, the earliest 1990-08-01" in notes
    result = vrt.CommonTrends(data, 1, duplicates=rule).fit()
    assert_allclose(result.transform(data), result.trends, atol=1e-8)


def test_exog_is_read_as_endog_is():
    exog = pd.DataFrame({"step": CLEAN.index.year > 1999, "wave": np.sin(range(240))}, CLEAN.index)
    table = exog[::-1].reset_index()
    for form in (
        table,
        pl.from_pandas(table),
        table.assign(date=table["date"].dt.strftime("%Y-%m-%d")),
        table.assign(year=table["date"].dt.year, month=table["date"].dt.month).drop(columns="date"),
        xr.DataArray(exog.astype(float), dims=("date", "name")).T[:, ::-1],
        exog.to_xarray(),
        exog.to_dict("list"),
    ):
        assert_allclose(cleaned(CLEAN, exog=form)[2], exog.astype(float))
    with pytest.raises(ValueError, match="In exog: Column 'step' is not numeric"):
        cleaned(CLEAN, exog=exog.astype({"step": str}))


def test_a_regressor_may_be_named_like_a_time():
    exog = pd.DataFrame({"time": np.arange(240.0), "year": CLEAN.index.year})
    for data, own in ((CLEAN, exog), (CLEAN, exog.set_axis(CLEAN.index)), (CLEAN.values, exog)):
        assert_array_equal(cleaned(data, exog=own)[2], exog)


def test_maturities_that_cannot_be_years_warn():
    with pytest.warns(exceptions.MaturityWarning, match="shape=16.44"):
        vrt.nelson_siegel([3, 12, 360])
    assert_allclose(vrt.nelson_siegel([3, 12, 360], shape=16.44), vrt.nelson_siegel([0.25, 1, 30]))


def test_notes_of_a_dataarray_reach_the_summary():
    data = xr.DataArray(CLEAN, dims=("time", "name"), attrs={"notes": ["Took logs."]})
    assert cleaned(data)[1] == "Took logs."
    assert cleaned(data.assign_attrs(notes="an archive's own remark"))[1] == ""


@pytest.mark.parametrize("column", ["exog1", "endog", "data.x"])
def test_an_error_about_a_regressor_keeps_the_name_of_its_column(column):
    regressor = pd.DataFrame({column: "text", "x": 1.0}, CLEAN.index)
    with pytest.raises(ValueError, match=f"In exog_coint: Column '{column}' is not") as caught:
        vrt.johansen(CLEAN, exog_coint=regressor)
    assert f"exog_coint.drop(columns=['{column}'])" in str(caught.value)


def test_an_error_about_missing_values_holds_its_parts():
    contracts = pd.DataFrame(np.where(np.eye(6).repeat(10, axis=0), 1.0, np.nan))
    with pytest.raises(MissingValuesError) as caught:
        cleaned(contracts)
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.problem.startswith("Missing values in column")
    assert "vrt.to_grid" in error.as_curves
    assert str(error) == f"{error.problem} {error.as_curves} {error.remedy}"
