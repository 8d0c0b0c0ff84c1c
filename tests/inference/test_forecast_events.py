"""Outliers and breaks in forecasts and backtests, and the forecast's warning."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import EventWarning, collected
from sm_vrtrends.inference.forecast.backtest import random_walk
from sm_vrtrends.inference.forecast.backtest_windows import first_rows


def walks(nobs=120, width=2):
    values = np.random.default_rng(0).standard_normal((nobs, width)).cumsum(axis=0)
    return pd.DataFrame(values, pd.period_range("1990Q1", periods=nobs, freq="Q"))


def fit(data, det_order=0, **options):
    return vrt.CommonTrends(data, det_order, **options).fit("ratio")


def struck(data, rows, size):
    data = data.copy()
    data.iloc[rows, 0] += size
    return data


@pytest.mark.parametrize("options", [{}, {"det_order": 1, "seasons": 4}])
def test_after_outliers_a_forecast_goes_on_from_the_row_before(options):
    data = walks()
    res = fit(struck(data, [-2, -1], 30), outliers=[("2019Q3", "2019Q4")], **options)
    ours, earlier = res.get_forecast(3), fit(data[:-2], **options).get_forecast(5)
    assert_allclose(ours.to_frame(), earlier.to_frame().iloc[4:], rtol=1e-6)
    assert_allclose(ours.simulate(4000).std("path"), ours.se_mean, rtol=0.06)
    assert any("starts from 2019Q2" in note for note in ours.notes)


def test_inner_outliers_are_absent_rows():
    data, weights = walks(), [1.0, 2.0]  # default scales would count the change across a gap
    with collected():
        absent = fit(data.drop(data.index[60:63]), 1, weights=weights).get_forecast(4)
    data = struck(data, slice(60, 63), 30)
    ours = fit(data, 1, weights=weights, outliers=[("2005Q1", "2005Q3")]).get_forecast(4)
    assert_allclose(ours.to_frame(), absent.to_frame(), rtol=1e-6)


def test_a_break_stays_and_leaves_the_intervals_alone():
    data = walks()[[0]]  # with more series a break also turns the principal axes
    broken = vrt.CommonTrends(struck(data, slice(80, None), 30), breaks=["2010Q1"])
    fits = [model.fit("combined", n_boot=99, rng=0) for model in (vrt.CommonTrends(data), broken)]
    assert [res.n_trends for res in fits] == [1, 1]
    plain, ours = (res.get_forecast(4) for res in fits)
    assert (abs(ours.predicted_mean - plain.predicted_mean - 30) < plain.se_mean / 2).all()
    assert_allclose(ours.se_mean, plain.se_mean, rtol=0.1)


def test_the_warning_of_a_last_row_gives_both_answers_and_the_option():
    data = struck(walks(), -1, 7)
    with pytest.warns(EventWarning, match=r"cannot tell.*outliers=\['2019Q4'\]") as caught:
        ours = fit(data).get_forecast(1)
    for each in (ours, fit(data, outliers=["2019Q4"]).get_forecast(1)):
        assert f"{each.predicted_mean[0, 0]:.1f} (std err" in str(caught[0].message)
    assert str(caught[0].message) in ours.notes


def test_a_gross_event_warns_in_a_forecast_but_in_no_window_of_a_backtest():
    res = fit(struck(walks(), 70, 40))
    with pytest.warns(EventWarning, match="outlier at 2007Q3.*outliers='auto'"):
        res.get_forecast(2)
    assert len(res.backtest(1, n_origins=3).window_nobs) == 3


def test_a_backtest_does_not_see_or_score_outliers():
    options = {"outliers": [("2014Q4", "2015Q1")], "breaks": ["2016Q1"]}
    tests = [
        fit(struck(walks(), [99, 100], size), **options).backtest(2, n_origins=12, min_nobs=98)
        for size in (0, 50)
    ]
    assert_allclose(tests[0].to_frame(), tests[1].to_frame(), rtol=1e-6)
    assert not set(tests[0].window_nobs) & {105, 106, 107, 108}


def test_a_window_searches_its_own_rows():
    sample = fit(struck(walks(), slice(70, None), 30), outliers="auto")._count.analysis.sample
    kinds = [[e.kind for e in first_rows(sample, n, None).terms.events] for n in (70, 71, 110)]
    assert kinds == [[], ["outlier"], ["level"]]


def test_the_walk_passes_over_events():
    data = walks()
    sample = fit(data, 1, outliers=["2019Q4"], breaks=["2010Q1"])._count.analysis.sample
    changes = np.delete(np.diff(data[:-1], axis=0), 79, axis=0)
    walk = random_walk(sample, 1, 0.05)
    assert_allclose(walk.mean[0], data.iloc[-2] + 2 * changes.mean(axis=0))
    sd = changes.std(axis=0, ddof=1) * np.sqrt(2 * (1 + 2 / len(changes)))
    assert_allclose(walk.upper[0] - walk.mean[0], 1.959964 * sd, rtol=1e-6)


def test_no_origin_is_spent_on_outliers_alone():
    res = fit(walks(), outliers=[("2015Q1", "2016Q4"), "2019Q4"])
    test = res.backtest(1, n_origins=4, min_nobs=100)
    assert test.window_nobs[-1] == 118
    assert list(test.to_frame()["n_origins"]) == [4]


def test_beside_given_outliers_the_advice_names_every_date():
    data = struck(struck(walks(), 70, 40), slice(90, None), 30)
    with pytest.warns(EventWarning) as caught:
        fit(data, outliers=["1995Q1"]).get_forecast(1)
    message = str(caught[0].message)
    assert message.endswith("outliers=['1995Q1', '2007Q3'] and breaks={'2012Q3': 'level'}.")
    ours = fit(data, outliers=["1995Q1", "2007Q3"], breaks={"2012Q3": "level"}).get_forecast(1)
    assert f"(std err {ours.se_mean[0, 0]:.1f}) with that" in message


def test_a_break_of_unknown_date_does_not_hide_an_outlier():
    model = vrt.CommonTrends(struck(walks(), 30, 200), breaks="auto")
    with collected() as log:
        res = model.fit("combined", n_boot=99, rng=0).get_forecast(1)
    assert res.notes[0].startswith("The forecast depends on an outlier at 1997Q3:")
    assert (res.notes[0], EventWarning) in log


def test_the_advice_writes_a_duration_as_text():
    data = struck(walks(), -1, 7).set_axis(pd.to_timedelta(range(120), "D"))
    with pytest.warns(EventWarning, match=r"outliers=\['119 days 00:00:00'\]"):
        fit(data).get_forecast(1)
    assert len(fit(data, outliers=["119 days 00:00:00"]).events) == 1
