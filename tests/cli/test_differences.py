"""``--diff`` gives the changes over one period, and no others."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_vrtrends.cli import main
from sm_vrtrends.cli.flags import analysis_parser
from sm_vrtrends.cli.selection import load
from sm_vrtrends.exceptions import MissingDataWarning

CALENDARS = {
    "months": pd.period_range("2000-01", periods=80, freq="M"),
    "years": pd.Index(range(1930, 2010)),
    "weeks": pd.date_range("2020-01-03", periods=80, freq="7D"),
    "trading days": pd.bdate_range("2020-01-06", periods=80),
}


def levels(calendar):
    steps = 10 + np.random.default_rng(0).normal(size=(80, 3)) / 10
    return pd.DataFrame(steps.cumsum(0), CALENDARS[calendar].rename("date"), ["1", "2", "3"])


@pytest.fixture
def loaded(tmp_path):
    def call(frame, words=""):
        frame.to_csv(path := tmp_path / "f.csv")
        return load(analysis_parser().parse_args([str(path), "--diff", *words.split()]))

    return call


@pytest.mark.parametrize("calendar", CALENDARS)
def test_a_change_across_absent_dates_is_left_out(loaded, calendar):
    frame = levels(calendar)
    with pytest.warns(MissingDataWarning, match="Left out 1 change across absent dates"):
        data, exog = loaded(frame.drop(frame.index[30:45]), "--exog 3")
    kept = np.r_[1:30, 46:80]
    assert_allclose(data, frame.diff().iloc[kept, :2])
    assert_allclose(exog, frame.iloc[kept, 2:])


@pytest.mark.parametrize("calendar", CALENDARS)
def test_so_is_one_across_a_date_that_does_not_span_the_grid(loaded, calendar):
    frame = levels(calendar)
    expected = frame.diff().iloc[np.r_[1:32, 34:80]]
    frame.iloc[32, 2] = np.nan
    with pytest.warns(MissingDataWarning) as log:
        data, _ = loaded(frame, "--to-grid 1,2,3")
    assert "Left out 1 change" in str(log[-1].message)
    assert_allclose(data, expected)


def test_a_holiday_is_no_absent_date(loaded):
    frame = levels("trading days")
    frame = frame.drop(frame.index[32])
    assert_allclose(loaded(frame)[0], frame.diff()[1:])


@pytest.mark.parametrize("missing", [None, "drop", "auto", "interpolate"])
def test_the_forecast_is_of_one_periods_change(tmp_path, capsys, missing):
    frame = levels("months")
    frame.iloc[70:75] = np.nan
    (frame if missing else frame.dropna()).to_csv(path := tmp_path / "f.csv")
    words = f"--diff --forecast 1 --json --missing {missing or 'raise'}"
    assert main([str(path), *words.split()]) == 0
    table = pd.DataFrame(json.loads(capsys.readouterr().out)["forecast"]["table"])
    assert_allclose(table["mean"], 10, atol=0.2)
