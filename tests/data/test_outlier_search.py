"""The search of outliers="auto", and the warning that an event changes the count."""

import pickle

import dask.array as da
import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends.data.settings import DataSettings
from sm_vrtrends.exceptions import CalendarGapWarning, EventWarning
from sm_vrtrends.inference.common.analysis import analyse


def walks(nobs=200, neqs=2):
    return np.random.default_rng(0).standard_normal((nobs, neqs)).cumsum(axis=0)


def struck(rows, size):
    y = walks()
    y[rows, 1] += size
    return y


def searched(y, **options):
    return analyse(y, DataSettings(outliers="auto", **options)).sample


def found(y, **options):
    return [event[:3] for event in searched(y, **options).terms.events if event.found]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (slice(0), []),
        (slice(80, 81), [("outlier", 80, 80)]),
        (slice(80, 84), [("outlier", 80, 83)]),
        (slice(80, None), [("level", 80, 80)]),
        (slice(0, 1), [("outlier", 0, 0)]),
        (slice(198, None), [("outlier", 198, 199)]),
    ],
)
def test_dates_and_kinds(rows, expected):
    assert found(struck(rows, 40)) == expected


def test_two_events_with_their_sizes_and_series():
    y = struck(50, -40)
    y[150:, 0] += 20
    spike, step = searched(y * [1e3, 1]).terms.events
    assert (spike.first, spike.series, step.first, step.series) == (50, 1, 150, 0)
    assert [spike.size, step.size] == pytest.approx([-40, 20], rel=0.2)


def test_terms_and_given_breaks_are_no_events():
    y, pulse = struck(50, 30), (np.arange(200) % 67 == 30) * 1.0
    y += (50 * (np.arange(200) % 12 == 3) + 60 * pulse + 40 * (np.arange(200) >= 120))[:, None]
    assert found(y, seasons=12, exog=pulse, breaks=[120]) == [("outlier", 50, 50)]


def test_a_long_gap_is_no_step():
    y = pd.DataFrame(walks(600) + np.arange(600)[:, None], pd.date_range("2000", periods=600))
    with pytest.warns(CalendarGapWarning):
        assert found(y.drop(y.index[200:300]), det_order=1) == []


def test_curves_in_memory_and_with_dask():
    rng, grid = np.random.default_rng(1), np.linspace(0, 1, 60)
    y = walks(120) @ [grid, grid**2] + 0.1 * rng.standard_normal((120, 60))
    y[70] += 5 * np.sin(6 * grid)
    assert found(y) == found(da.from_array(y, chunks=(50, 25))) == [("outlier", 70, 70)]


def test_the_cap_is_kept_and_told():
    sample = searched(walks(1000) + 50 * (np.arange(1000) % 40 == 20)[:, None])
    assert len(sample.terms.events) == 20
    assert any("cap of 20% of the rows or 20 events" in note for note in sample.notes)


def test_a_bare_fit_is_silent_and_its_summary_warns_once():
    y = struck(80, 400)
    result = vrt.CommonTrends(y).fit()
    with pytest.warns(EventWarning, match="row 80: it is 1 trend as fitted, and 2 .*='auto'"):
        result.summary()
    assert "row 80" in result.notes[0]
    assert result.sensitivity().n_trends["events set aside"] == 2
    cleaned = vrt.CommonTrends(y, outliers="auto").fit()
    assert (cleaned.n_trends, cleaned.sensitivity().n_trends["events ignored"]) == (2, 1)


def test_a_combined_fit_warns_at_once_and_keeps_the_note():
    with pytest.warns(EventWarning):
        result = vrt.CommonTrends(struck(80, 400)).fit("combined", n_boot=99)
    assert "row 80" in pickle.loads(pickle.dumps(result)).notes[0]
