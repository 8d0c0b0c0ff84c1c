"""A DataFrame and the file that it is saved to have the same dates."""

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.dataframes import from_frame
from sm_vrtrends.exceptions import FileReadWarning
from sm_vrtrends.io import read_table

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.FileReadWarning")

MONTHS = pd.date_range("1950", periods=30, freq="MS")
DAYS = pd.date_range("1990-01-20", periods=30)
HOURS = pd.date_range("1990", periods=30, freq="h")


def spelt(dates, form):
    return dates.strftime(form).astype(int)


def table(columns):
    values = np.random.default_rng(0).normal(size=(2, 30))
    return pd.DataFrame({**columns, "a": values[0], "b": values[1]})


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        ({"x": spelt(MONTHS, "%Y%m")}, MONTHS),
        ({"year": MONTHS.year, "quarter": MONTHS.quarter, "month": MONTHS.month}, MONTHS),
        ({"date": spelt(DAYS, "%Y%m%d"), "year": DAYS.year, "month": DAYS.month}, DAYS),
        ({"date": spelt(HOURS, "%Y%m%d"), "hour": HOURS.hour}, HOURS),
    ],
)
def test_a_frame_and_its_file_agree(columns, expected, tmp_path):
    table(columns).to_csv(tmp_path / "f.csv", index=False)
    assert list(read_table(tmp_path / "f.csv").index) == list(expected)
    assert list(from_frame(table(columns)).labels.time) == list(expected)


@pytest.mark.parametrize("x", [range(1550, 1580), range(2020, 2200, 6), range(215001, 218001, 100)])
def test_unlikely_years_in_a_frame_are_a_series(x):
    assert from_frame(table({"x": x})).values.shape == (30, 3)


def test_a_file_keeps_a_slowly_rising_series_and_warns(tmp_path):
    table({"x": 1850 + np.cumsum([1, 2, 3] * 10)}).to_csv(tmp_path / "f.csv", index=False)
    with pytest.warns(FileReadWarning, match="moves like years"):
        assert read_table(tmp_path / "f.csv").shape == (30, 3)


def test_a_year_and_a_month_give_a_file_first_days(tmp_path):
    ends = MONTHS + pd.offsets.MonthEnd()
    frame = table({"date": spelt(ends, "%Y%m%d"), "year": ends.year, "month": ends.month})
    frame.to_csv(tmp_path / "f.csv", index=False)
    assert list(read_table(tmp_path / "f.csv").index) == list(MONTHS)
    assert list(from_frame(frame).labels.time) == list(ends)


def test_parts_that_make_no_date_are_named():
    with pytest.raises(ValueError, match="'year' and 'quarter' do not make a date"):
        from_frame(table({"quarter": MONTHS.quarter, "year": MONTHS.year - 1900}))


def test_a_transposed_exog_is_called_by_its_name():
    frame = table({}).set_axis(MONTHS)
    with pytest.raises(ValueError, match=r"pass exog\.T"):
        vrt.CommonTrends(frame, exog=frame.T)
