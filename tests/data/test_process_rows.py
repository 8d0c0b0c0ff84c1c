"""A DeterministicProcess gives what the right rows of its table give."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.deterministic import DeterministicProcess, Fourier

import sm_vrtrends as vrt

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")

MONTHS = pd.date_range("2000-01-01", periods=90, freq="MS")
ROWS = pd.RangeIndex(90)
DAYS = pd.date_range("2023-02-06", periods=90)


def process(index, order=0):
    return DeterministicProcess(index, order=order, additional_terms=[Fourier(12, 1)])


def data(index):
    noise = np.random.default_rng(0).standard_normal((len(index), 2))
    wave = 40 * np.sin(2 * np.pi * np.arange(len(index)) / 12)
    return pd.DataFrame(noise.cumsum(axis=0) + wave[:, None], index)


def fit(y, exog, **options):
    return vrt.CommonTrends(y, exog=exog, **options).fit("ipc")


def assert_continues(res, own, rows):
    expected = res.get_forecast(len(rows), exog=rows.to_numpy()).predicted_mean
    np.testing.assert_allclose(res.get_forecast(len(rows), exog=own).predicted_mean, expected)


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize(
    ("index", "own"),
    [
        (MONTHS, MONTHS),
        (MONTHS, MONTHS.to_period()),
        (MONTHS.to_period(), MONTHS),
        (MONTHS, ROWS),
        (ROWS, ROWS),
        (ROWS + 1930, ROWS + 1930),
    ],
)
def test_it_goes_on_from_the_last_row_that_was_fitted(index, own, order):
    whole, table = data(index), process(own, order).in_sample()
    y, terms = whole[:80].copy(), process(own[:80], order)
    y.iloc[:2, 0] = y.iloc[75:, 1] = np.nan
    res = fit(y, terms, missing="trim")
    assert_continues(res, terms, table.iloc[75:85])
    expected = res.transform(whole[70:], exog=table.to_numpy()[70:])
    np.testing.assert_allclose(res.transform(whole[70:], exog=terms), expected)


def test_a_longer_index_changes_nothing():
    y, long, short = data(MONTHS)[:75], process(MONTHS), process(MONTHS[:75])
    assert_continues(fit(y, long), long, short.out_of_sample(20))
    ours, theirs = (fit(y, own).backtest(2, n_origins=2).to_frame() for own in (long, short))
    pd.testing.assert_frame_equal(ours, theirs)


def test_a_daily_process_skips_the_weekends_of_the_data():
    y, own = data(DAYS)[DAYS.day_of_week < 5], process(DAYS[:68])
    assert_continues(fit(y[:50], own), own, process(DAYS).in_sample().loc[y.index[50:60]])


def test_it_passes_a_midnight_that_does_not_exist():
    days = pd.date_range(DAYS[0], periods=80, tz="Africa/Cairo")
    own = process(days)
    assert_continues(fit(data(days), own), own, process(DAYS).in_sample()[80:])


def test_a_process_whose_trend_starts_elsewhere_is_refused():
    res = fit(data(MONTHS), process(MONTHS, 1))
    with pytest.raises(ValueError, match="which row of the DeterministicProcess"):
        res.get_forecast(3, exog=process(MONTHS[12:], 1))
