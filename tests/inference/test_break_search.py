"""``breaks="auto"``: the search against one regression for each date, and its two callers."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.core.four_statistics import four_statistics
from sm_vrtrends.core.regressions.break_search import BreakSearch, Design
from sm_vrtrends.core.regressions.design import vecm_terms
from sm_vrtrends.core.regressions.reduced_rank import span
from sm_vrtrends.core.regressions.short_run import filtered
from sm_vrtrends.distributions.bootstraps.breaks import Searched

TIMES = np.arange(120)


def pair(step=12.0, slope=0.0):
    shocks = np.random.default_rng(0).standard_normal((len(TIMES), 2))
    walk, since = shocks[:, 0].cumsum(), (TIMES - 69).clip(0)
    gap = lfilter([1], [1, -0.3], shocks[:, 1]) + step * (since > 0) + slope * since
    return np.column_stack([walk + gap, walk])


@pytest.mark.parametrize(("kink", "gap"), [(False, 0), (True, 0), (True, 4)])
def test_the_search_finds_the_best_of_the_regressions(kink, gap):
    times = TIMES + gap * (TIMES // 23)
    data, used = pair(2.0), ~np.isin(TIMES[1:], [30, 31])
    one, trend = np.ones((120, 1)), np.roll(times, 1)[:, None][:, : int(kink)] * 1.0

    def log_det(*terms):
        right = np.column_stack([data[:-1], one[1:], trend[1:], *terms])[used]
        left = np.diff(data, axis=0)[used]
        residuals = left - right @ np.linalg.lstsq(right, left, rcond=None)[0]
        return np.linalg.slogdet(residuals.T @ residuals)[1]

    now, dates = TIMES[1:], range(12, 109)
    kinks = {d: kink * (times - times[d] + 1).clip(0) for d in dates}
    ratios = [
        used.sum() * (log_det() - log_det(now == d, now > d, bent[:-1], np.diff(bent)))
        for d, bent in kinks.items()
    ]
    rows, gains = BreakSearch(Design(0, trend, one, used), kink, times).run(data[None])
    if not kink:  # the larger jump decides between two dates
        assert rows[0] - dates[np.argmax(ratios)] in (0, 1)
    assert gains[0] == pytest.approx(max(ratios), rel=1e-6)


@pytest.mark.parametrize(("kink", "theta"), [(False, 0.0), (True, 0.0), (True, -0.4)])
def test_a_draw_has_the_statistics_of_its_break_given(kink, theta):
    plain = span(np.column_stack([np.vander(TIMES, 1 + kink), TIMES == 20]) * 1.0)
    known = span(np.column_stack([plain, TIMES >= 70, kink * (TIMES - 69).clip(0)]))
    data = pair() - pair()[0]
    series, others = filtered(data, plain, theta, 0.0)
    search = BreakSearch(Design(0, *vecm_terms(plain, 0)), kink)
    searched = Searched(search, 70, Design(2, *vecm_terms(others, 2)), theta)
    expected = four_statistics(series[None], 2, 2, filtered(data, known, theta, 0.0)[1])
    np.testing.assert_allclose(searched.four_statistics(series[None], 2, others), expected, 1e-7)


@pytest.mark.parametrize(
    "options",
    [{}, {"outliers": [(20, 23)], "seasons": 4}, {"outliers": "auto", "exog": np.cos(TIMES)}],
)
def test_both_tests_find_the_break_and_the_relation(options):
    data = pair(7.0)
    fit = vrt.CommonTrends(data, breaks="auto", **options).fit("combined", n_boot=99)
    for result in fit, vrt.johansen(data, breaks="auto", n_boot=99, rng=0, **options):
        result = pickle.loads(pickle.dumps(result))
        assert result.n_trends == 1
        assert "break in level at row 70" in " ".join(result.notes)
        assert "The data show a break" in " ".join(result.notes)
    given = vrt.CommonTrends(data, breaks=[70], **options).fit("combined", n_boot=99)
    forecasts = (result.get_forecast(2, **future(options)) for result in (fit, given))
    np.testing.assert_allclose(*(forecast.predicted_mean for forecast in forecasts))


def future(options):
    return {"exog": np.cos([120, 121])} if "exog" in options else {}


@pytest.mark.parametrize(("case", "kind"), [("ci", "level"), ("coli", "both")])
def test_johansen_has_the_statistics_of_the_date_given_and_higher_critical_values(case, kind):
    data = pair(slope=0.5 * (kind == "both"))
    found = vrt.johansen(data, case, breaks="auto", n_boot=199, rng=0)
    given = vrt.johansen(data, case, breaks={70: kind}, n_boot=199, rng=0)
    np.testing.assert_allclose(found.lr1, given.lr1)
    assert found.cvt[0, 0] > given.cvt[0, 0]
    assert "Prefer the count of" in " ".join(found.notes)


def test_a_break_that_the_data_do_not_show_is_doubted():
    fit = vrt.CommonTrends(pair(0.0), breaks="auto").fit("combined", n_boot=99)
    assert "no clear break" in " ".join(fit.notes)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.CalendarGapWarning")
def test_a_new_slope_is_not_dated_at_a_gap():
    frame = pd.DataFrame(pair(0.0, 2.0), pd.period_range("2000-01", periods=120, freq="M"))
    frame = frame.drop(frame.index[np.r_[20:30, 90:100]])
    fit = vrt.CommonTrends(frame, 1, breaks="auto").fit("combined", n_boot=99)
    for result in fit, vrt.johansen(frame, "coli", breaks="auto", n_boot=99, rng=0):
        assert "2005-08" <= str(result.events["first"][0]) <= "2006-02"
        assert result.rank == 1


def test_a_steep_kink_in_walks_is_dated_closely():
    walks = np.random.default_rng(0).standard_normal((100, 120, 2)).cumsum(axis=1)
    walks[..., 0] += 2 * (TIMES - 69).clip(0)
    search = BreakSearch(Design(0, TIMES[:, None] * 1.0, np.ones((120, 1))), True)
    assert np.mean(abs(search.run(walks)[0] - 70) <= 3) > 0.85


def test_dask_data_have_the_same_break_and_pvalues():
    da = pytest.importorskip("dask.array")
    arrays = pair(), da.from_array(pair(), chunks=(50, 1))
    plain, lazy = (vrt.CommonTrends(x, breaks="auto").fit("combined", n_boot=99) for x in arrays)
    assert lazy.events["first"].tolist() == [70]
    np.testing.assert_allclose(lazy.pvalues, plain.pvalues)


def test_curves():
    grid = np.linspace(0, 1, 20)
    noise = 0.3 * np.random.default_rng(1).standard_normal((120, 20))
    curves = pair() @ np.array([np.sin(3 * grid), np.cos(3 * grid)]) + noise
    fit = vrt.CommonTrends(curves, grid=grid, breaks="auto").fit("combined", n_boot=99)
    assert fit.n_trends == 1
    assert "at row 70" in " ".join(fit.notes)


def test_a_search_needs_a_constant_and_rows():
    with pytest.raises(ValueError, match="needs 30 usable rows"):
        vrt.johansen(pair()[:25], breaks="auto")
    with pytest.raises(ValueError, match="change in the constant"):
        vrt.johansen(pair() - pair()[0], "n", breaks="auto")
