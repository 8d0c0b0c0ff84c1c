"""Outliers and breaks that are given by date."""

import datetime
import pickle
import re

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.data.resample import resample

MONTHS = pd.date_range("2005", periods=200, freq="MS")
EVENTS = {"outliers": [(60, 69)], "breaks": [130]}

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ShortSampleWarning")


def pair(nobs=200):
    rng = np.random.default_rng(0)
    return rng.standard_normal((nobs, 1)).cumsum(axis=0) + rng.standard_normal((nobs, 2))


def struck(y):
    y = y.copy()
    y[60:70] += np.random.default_rng(1).normal(300, 100, (10, 2))
    y[130:] += [40.0, -25.0]
    return y


def sample(data, det_order=0, **options):
    return vrt.CommonTrends(data, det_order, **options)._analysis.sample


@pytest.mark.parametrize(
    "index", [MONTHS, MONTHS + pd.offsets.MonthEnd(), MONTHS.to_period(), MONTHS.tz_localize("CET")]
)
@pytest.mark.parametrize(
    ("outliers", "rows"),
    [
        ([2020], range(180, 192)),
        ("2020", range(180, 192)),
        (["2020Q2", "2020-05"], range(183, 186)),
        (["2020:Q2", "2020m3"], range(182, 186)),
        (["March 2020", datetime.date(2005, 2, 15)], [1, 182]),
        ([("2020-03", pd.Timestamp("2020-06-01"))], range(182, 186)),
        (np.array(["2020-03-01"], dtype="datetime64[ns]"), [182]),
        ([pd.Period("2021")], range(192, 200)),
    ],
)
def test_dates(index, outliers, rows):
    assert list(sample(pd.DataFrame(pair(), index), outliers=outliers).outlier_rows) == list(rows)


def test_years_model_calendars_and_row_numbers():
    years = pd.DataFrame(pair(), pd.Index(range(1824, 2024), name="year"))
    assert list(sample(years, outliers=[2020, "2021-06"]).outlier_rows) == [196, 197]
    time = xr.date_range("0850", periods=200, freq="D", calendar="360_day", use_cftime=True)
    field = xr.DataArray(pair(), {"time": time}, ("time", "x"))
    assert list(sample(field, outliers=["0850-02-30", time[3]]).outlier_rows) == [3, 59]
    y = pair()
    y[:5] = np.nan
    assert list(sample(y, outliers=[20], missing="trim").outlier_rows) == [15]


@pytest.mark.parametrize(
    ("index", "when", "rows"),
    [
        (pd.period_range("2000Q1", periods=200, freq="Q-MAR"), "2001Q1", [4]),
        (pd.period_range("1900", periods=200, freq="Y-JUN"), 1910, [10]),
        (pd.Index(2000 + np.arange(200) / 4, name="year"), 2001, [4, 5, 6, 7]),
        (pd.Index(2000 + np.arange(200) / 4, name="year"), 2001.25, [5]),
    ],
)
def test_fiscal_and_fractional_years(index, when, rows):
    assert list(sample(pd.DataFrame(pair(), index), outliers=[when]).outlier_rows) == rows


@pytest.mark.filterwarnings("ignore:Filled")
def test_interpolation_does_not_spread_an_event():
    statistics = []
    for y in (pair(), struck(pair())):
        y[[20, 58, 59, 129], 0] = y[[21, 69, 70, 131], 1] = np.nan
        own = sample(y, missing="interpolate", **EVENTS)
        assert list(own.outlier_rows) == [*range(58, 71), 129]
        assert any("Also set aside 4 rows, from row 58" in note for note in own.notes)
        statistics.append(vrt.coint_vr(y, missing="interpolate", **EVENTS).to_frame())
    pd.testing.assert_frame_equal(*statistics)


@pytest.mark.filterwarnings("ignore:The (dates|calendar)")
def test_rows_sorted_and_absent():
    data = pd.DataFrame(pair(), MONTHS).drop(MONTHS[[10, 182]])[::-1]
    events = vrt.coint_vr(data, outliers=[2020], breaks=["2005-11"]).events
    assert events[["first", "last", "kind", "source"]].to_numpy().tolist() == [
        [MONTHS[11], MONTHS[11], "level", "given"],
        [MONTHS[180], MONTHS[191], "outlier", "given"],
    ]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"outliers": [1999]}, "1999 lies outside the sample"),
        ({"outliers": [("2020-06", "2020-01")]}, "earlier date first"),
        ({"outliers": ["soon"]}, "cannot be read"),
        ({"outliers": True}, "cannot be read"),
        ({"outliers": (2008, 2020)}, "two dates or a span"),
        ({"outliers": [(2005, 2021)]}, "Too few observations"),
        ({"breaks": ["2021-06"]}, "3 usable rows from there to the end"),
        ({"breaks": ["2010-01", "2010-03"]}, "before the next, at 2010-03-01"),
        ({"breaks": {"2010": "trend"}}, "det_order=1"),
        ({"breaks": {"2010": "slope"}}, "must be of kind"),
        ({"breaks": "auto"}, "combined.*johansen"),
    ],
)
def test_refusals(options, message):
    data = pd.DataFrame(pair(), MONTHS)
    for call in (vrt.coint_vr, lambda y, **given: vrt.CommonTrends(y, **given).fit()):
        with pytest.raises(ValueError, match=message):
            call(data, **options)


@pytest.mark.parametrize("function", [vrt.screen, vrt.coint_large])
def test_functions_that_cannot_allow_for_events_refuse_them(function):
    with pytest.raises(TypeError, match="cannot allow for events"):
        function(pair(), outliers=[3])


def test_terms_are_the_dummies_and_continue():
    own, t = sample(pair(), 1, outliers=[7], breaks={50: "both"}), np.arange(203.0)
    dummies = np.column_stack([t**0, t, t == 7, t >= 50, (t - 50).clip(0)])
    fit = dummies @ np.linalg.lstsq(dummies[:200], pair(), rcond=None)[0]
    regressors = np.vstack([own.terms.regressors, own.regressors_ahead(3)])
    assert_allclose(regressors @ own.terms.regressors.T @ pair(), fit, atol=1e-9)


@pytest.mark.parametrize("wrap", [np.asarray, lambda y: da.from_array(y, (45, 2))])
def test_scales_leave_out_the_steps_at_events(wrap):
    steps = np.delete(np.diff(pair(), axis=0), [*range(59, 70), 129], axis=0)
    own = sample(wrap(struck(pair())), standardize=True, **EVENTS)
    assert_allclose(own.space.scale, steps.std(axis=0, ddof=1))


def test_drift_is_seen_beside_events():
    with pytest.warns(vrt.exceptions.DeterministicTermsWarning, match="evident drift"):
        sample(struck(pair()) + np.arange(200)[:, None], **EVENTS)


@pytest.mark.slow
def test_the_events_themselves_change_nothing():
    clean, hit = (vrt.CommonTrends(y, **EVENTS).fit() for y in (pair(), struck(pair())))
    assert (hit.n_trends, hit.i2_check().n_trends) == (1, 0)
    assert_allclose(hit.loadings, clean.loadings)
    assert_allclose(hit.loadings_conf_int(), clean.loadings_conf_int())
    assert_allclose(hit.transform(struck(pair())), clean.trends, atol=1e-8)
    assert_allclose(hit.trends[59:71, 0], np.linspace(*hit.trends.values[[59, 70], 0], 12))
    assert_allclose(hit.stationary[60:70], 0, atol=1e-8)
    assert "outlier row 60 to row 69 (given)" in hit.dataset.attrs["events"]
    assert "level break row 130" in str(pickle.loads(pickle.dumps(hit)).summary())


@pytest.mark.slow
def test_relations_match_a_regression_on_the_other_rows():
    y = struck(pair())
    found = vrt.CommonTrends(y, **EVENTS).fit().relations(normalize=[0], leads=1, lags=2)
    rows = np.setdiff1d(np.arange(3, 199), [*range(59, 73), *range(129, 133)])
    shifts = [y[rows + s, 1] - y[rows + s - 1, 1] for s in range(-2, 2)]
    design = np.column_stack([y[rows, 1], rows >= 130, rows**0, *shifts])
    slope, shift = np.linalg.lstsq(design, y[rows, 0], rcond=None)[0][:2]
    table = found.to_frame().loc[0]
    assert found.nobs == len(rows)
    assert_allclose(table.loc[1, "params"], -slope)
    assert abs(table.loc["level row 130", "params"] + shift) < table.loc["level row 130", "bse"] < 2
    shown = re.search(r"shifts in the relations.*?level row 130 +(\S+)", str(found.summary()), re.S)
    assert float(shown[1]) == pytest.approx(shift, rel=0.05)
    assert found.wald_test(([0, 1], -2), n_boot=99).pvalue == 0.01


def test_windows_keep_their_own_events():
    later = resample(sample(pair(), **EVENTS), np.arange(65, 120))
    assert list(later.outlier_rows) == list(range(5))
    assert later.notes == ("Left out 1 given event outside these rows.",)


@pytest.mark.slow
def test_rolling_fits():
    y = struck(pair())
    rolled = vrt.rolling_trends(y, 150, step=50, **EVENTS)
    alone = vrt.CommonTrends(y[50:], outliers=[(10, 19)], breaks=[80]).fit()
    assert_allclose(abs(rolled.loadings[1, :, 0]), abs(alone.loadings[:, 0]))
