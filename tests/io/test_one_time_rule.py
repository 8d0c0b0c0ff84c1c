"""A DataFrame and the file that it is saved to have the same dates."""

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.data.intake.dataframes import from_frame
from sm_vrtrends.io import read_table

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.FileReadWarning")

MONTHS = pd.date_range("2050", periods=30, freq="MS")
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


@pytest.mark.parametrize("first", [1550, 2020])
def test_years_in_a_first_column_are_no_series_but_row_numbers_are_no_years(first):
    frame = table({"x": first + np.arange(30)})
    assert from_frame(frame).values.shape == (30, 2)
    assert not from_frame(frame.set_index("x").set_axis(range(1550, 1580))).labels.dated


def test_a_file_asks_about_years_with_many_gaps(tmp_path):
    frame = table({"x": 1850 + np.cumsum([1, 2, 3] * 10)})
    frame.to_csv(tmp_path / "f.csv", index=False)
    assert from_frame(frame).labels.dated
    with pytest.raises(ValueError, match="could be a date or a value"):
        read_table(tmp_path / "f.csv")
