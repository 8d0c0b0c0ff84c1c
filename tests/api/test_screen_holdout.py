"""A screen's holdout and z-scores, against literal formulas and screens of the earlier rows."""

import pickle
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.distributions import far_tail
from sm_vrtrends.distributions.far_tail import tail_curve
from sm_vrtrends.exceptions import MissingDataWarning, collected
from sm_vrtrends.inference.screen import holdout_spreads

NOBS, SPLIT = 400, 280
LATER = ["zscore", "holdout_pvalue", "holdout_half_life", "held"]


def prices(neqs=6, root=0.3, index=None):
    rng = np.random.default_rng(0)
    y = 50 + rng.standard_normal((NOBS, neqs)).cumsum(axis=0)
    y[:, 1] = 2 * y[:, 0] + lfilter([1], [1, -root], rng.standard_normal(NOBS))
    index = pd.bdate_range("2014-01-01", periods=NOBS) if index is None else index
    return pd.DataFrame(y, index, [f"s{j}" for j in range(neqs)])


def text(res):
    return " ".join(str(res.summary()).split())


def spread_of(res, y, row):
    return y[res.subset(row)].to_numpy() @ res.vectors[row]


def less_fit(spread, terms, rows=slice(None)):
    return spread - terms @ np.linalg.lstsq(terms[rows], spread[rows], rcond=None)[0]


@pytest.mark.parametrize(("size", "det_order"), [(2, -1), (2, 0), (3, 1)])
def test_the_later_test_is_coint_vr_of_the_fixed_spread(size, det_order):
    y, order = prices(), max(det_order, 0)
    with collected():
        res = vrt.screen(y, size, det_order, holdout=0.3, n_placebo=0)
        terms = np.vander(np.arange(NOBS - SPLIT), order + 1)
        law = tail_curve(np.linalg.qr(terms)[0], order, 1.1, 1)
        for row in (0, 7, 14):
            later = spread_of(res, y, row)[SPLIT:]
            statistic = vrt.coint_vr(later, order, orders=(1.1, 1)).lr1
            assert_allclose(res.holdout_pvalues[row], law.pvalues(statistic)[0], rtol=1e-6)
            z = less_fit(later, terms)
            root = z[1:] @ z[:-1] / (z[:-1] @ z[:-1])
            assert_allclose(res.holdout_half_life[row], np.log(0.5) / np.log(root))
    assert ("A constant was removed" in text(res)) == (det_order < 0)


def test_unrelated_walks_hold_at_the_nominal_rate():
    walks = np.random.default_rng(1).standard_normal((150, 4000)).cumsum(axis=0)
    res = vrt.screen(walks, groups=np.arange(4000) // 2, holdout=0.4, n_placebo=0)
    for level in (0.05, 0.5):  # 2,000 independent pairs
        error = (level * (1 - level) / 2000) ** 0.5
        assert abs((res.holdout_pvalues <= level).mean() - level) < 3.5 * error


@pytest.mark.parametrize("holdout", [None, 0.3])
def test_z_scores_follow_the_calendar_and_exog(holdout, monkeypatch):
    def shipped(design, d_left, size):  # z-scores depend on no law
        return tail_curve(np.full((NOBS, 1), NOBS**-0.5), 0, d_left, size)

    monkeypatch.setattr(far_tail, "_simulated", shipped)
    months = np.delete(np.arange(65), [20, 43, 44, 45, 60])  # one gap is at the split
    y = prices()[:60].set_axis(pd.period_range("1980-01", periods=65, freq="M")[months])
    wave, rows = np.sin(months / 9), 42 if holdout else 60
    with collected():
        res = vrt.screen(y, 2, 1, seasons=4, exog=wave, holdout=holdout, n_placebo=0)
    terms = np.column_stack([np.eye(4)[months % 4], months, wave])
    for row in (0, 9):
        z = less_fit(spread_of(res, y, row), terms, slice(rows))
        assert_allclose(res.zscores[row], z[-1] / z[:rows].std(ddof=6))


@pytest.mark.parametrize("missing", ["patch", "interpolate", "auto", "drop", "drop-columns"])
def test_the_screen_is_that_of_the_earlier_rows(missing):
    y, n_placebo = prices(), 39 * (missing == "patch")  # the placebos must not look ahead either
    y.iloc[SPLIT - 2 : SPLIT + 2, 2] = y.iloc[330:, 3] = y.iloc[:90, 4] = np.nan
    other = y.copy()
    other.iloc[SPLIT:] *= -3
    with collected():
        alone = vrt.screen(y[:SPLIT], missing=missing, n_placebo=n_placebo)
        both = [
            vrt.screen(x, missing=missing, holdout=0.3, n_placebo=n_placebo) for x in (y, other)
        ]
    for res in both:
        expected = alone.to_frame().drop(columns="zscore")
        pd.testing.assert_frame_equal(res.to_frame().drop(columns=LATER), expected)
        assert set(alone.notes) <= set(res.notes)
        assert res.held[0]


def test_a_series_that_ends_later_is_screened_but_not_tested():
    y = prices()
    y.iloc[330:, 1] = np.nan
    res = vrt.screen(y, missing="patch", holdout=0.3, n_placebo=0)
    assert (res.neqs, res.subset(0), res.held[0]) == (6, ["s0", "s1"], False)
    lost = (res.to_frame()[["member_1", "member_2"]] == "s1").any(axis=1)
    assert (np.isnan(res.holdout_pvalues) == lost).all()
    assert (np.isnan(res.zscores) == lost).all()
    assert "5 pairs (1 of the discoveries) with a member that was set aside" in text(res)
    with pytest.raises(ValueError, match="In the held-out rows: Missing values in column 's1'"):
        vrt.screen(y, holdout=0.3, n_placebo=0)
    y.iloc[340:, 1] = 1.0
    with pytest.warns(MissingDataWarning, match="In the held-out rows: Dropped 10"):
        assert vrt.screen(y, missing="drop", holdout=0.3, n_placebo=0).holdout_nobs == 110


def test_frozen_and_exact_spreads_do_not_hold():
    y = prices()
    y.iloc[SPLIT:, :2] = y.iloc[SPLIT, :2].to_numpy()
    y["s3"] = 3 * y["s2"] + 1
    res = vrt.screen(y, holdout=0.3, n_placebo=0)
    assert [res.subset(0), res.subset(1)] == [["s2", "s3"], ["s0", "s1"]]
    assert np.isnan([*res.holdout_pvalues[:2], res.zscores[0]]).all()
    assert not res.held[:2].any()
    assert "(2 of the discoveries) whose spread, or a member, does not move" in text(res)
    y = prices()
    y.iloc[300:, :2] = y.iloc[300, :2].to_numpy()
    assert "In the held-out rows: Standing still" in text(vrt.screen(y, holdout=0.3, n_placebo=0))


def test_gram_matrices_give_what_the_spreads_do(monkeypatch):
    y = prices()
    y["s3"] = y["s2"] + 1e-7 * np.random.default_rng(2).standard_normal(NOBS)
    quick = vrt.screen(y, holdout=0.3, n_placebo=0).to_frame()
    monkeypatch.setattr(holdout_spreads, "_ENTRIES", 0)
    monkeypatch.setattr(holdout_spreads, "_NUMBERS", 1000)
    pd.testing.assert_frame_equal(quick, vrt.screen(y, holdout=0.3, n_placebo=0).to_frame())
    assert quick["held"][:2].all()


DAYS = pd.date_range("2014-03-27", periods=NOBS)  # row 280 is 2015-01-01
MONTHS = pd.period_range("1991-09", periods=NOBS, freq="M")  # and 2015-01
YEARS = pd.Index(np.arange(1700, 2100), name="year")


@pytest.mark.parametrize(
    ("index", "holdouts"),
    [
        (DAYS, [0.3, "2015", "2015Q1", "2015-01", "20150101", date(2015, 1, 1), pd.Period("2015")]),
        (DAYS.tz_localize("Asia/Tokyo"), ["2015-01-01", pd.Timestamp("2014-12-31 15:00Z")]),
        (MONTHS, ["2015", "2015-01-20", np.datetime64("2015-01-31"), MONTHS[SPLIT]]),
        (pd.Index(MONTHS.year * 100 + MONTHS.month, name="date"), ["201501", "2015-01", 201501]),
        (MONTHS.to_timestamp(), ["2015-01-01", "2015-01-31", "2015M01", "2015m1", "2015q1"]),
        (MONTHS.to_timestamp("M"), ["2015-01-01", "2015-01-31"]),
        (pd.date_range("1945", periods=NOBS, freq="QS", tz="CET"), ["2015", "2015-03-31"]),
        (YEARS, [1980, "1980", "1980-01-01"]),
        (pd.RangeIndex(NOBS), ["280", np.float64(0.3)]),
        (pd.Index([f"run {i}" for i in range(NOBS)]), ["run 280"]),
    ],
)
def test_ways_to_name_the_split(index, holdouts):
    for holdout in holdouts:
        res = vrt.screen(prices(3, index=index), holdout=holdout, n_placebo=0)
        assert (res.nobs, res.holdout_nobs) == (SPLIT, NOBS - SPLIT), holdout


@pytest.mark.parametrize(
    ("index", "holdout", "message"),
    [
        (DAYS, 2015, "such as '2015-01-01'"),
        (DAYS, 100, "0.25 for the last 100 rows"),
        (pd.RangeIndex(NOBS), 100, "label as text, such as '100'"),
        (YEARS, 100, "could be a count"),
        (DAYS, 1.0, "between 0 and 1"),
        (DAYS, np.nan, "between 0 and 1"),
        (DAYS, True, "must be the share"),
        (DAYS, "01/02/2015", "year first"),
        (DAYS, "201501", "year first"),
        (DAYS, pd.Timestamp("2015", tz="UTC"), "has a time zone"),
        (pd.RangeIndex(NOBS), "2015-01-01", "label of no row"),
        (DAYS, "2030", "400 rows to screen and 0 to hold out"),
        (DAYS, 0.99, "4 rows to screen"),
    ],
)
def test_unclear_splits_are_refused(index, holdout, message):
    with pytest.raises(ValueError, match=message):
        vrt.screen(prices(3, index=index), holdout=holdout)


def test_rows_are_split_in_the_order_of_time():
    y = prices()
    with collected():
        backwards = vrt.screen(y[::-1], 2, 1, holdout=0.3, n_placebo=0)
    bare = vrt.screen(y.to_numpy(), 2, 1, holdout=0.3, n_placebo=0)
    pd.testing.assert_frame_equal(backwards.to_frame()[LATER], bare.to_frame()[LATER])


def test_a_change_of_frequency_is_told():
    index = pd.date_range("1990", periods=SPLIT, freq="MS")
    y = prices(index=index.append(pd.date_range("2013-05-01", periods=NOBS - SPLIT, freq="QS")))
    with collected():
        assert "not spaced as the earlier" in text(vrt.screen(y, holdout=0.3, n_placebo=0))
        with pytest.raises(ValueError, match="trend and the seasons cannot go on"):
            vrt.screen(y, 2, 1, holdout=0.3, n_placebo=0)


def test_the_summary_compares_with_chance_and_tells_of_low_power():
    res = vrt.screen(prices(10), holdout=0.3, n_placebo=0)
    others = res.held[1:][res.to_frame()["mark"][1:] == ""]
    assert "of the discoveries, 1 of 1 (100%) held (+) at 5%" in text(res)
    assert f"not discovered, {others.sum()} of {len(others)} " in text(res)
    assert "far more of unrelated series with noise" in text(res)
    assert max(map(len, str(res.summary()).splitlines())) <= 100
    assert "holdout is short" not in text(res)
    assert "holdout is short" in text(vrt.screen(prices(root=0.7), holdout=0.06, n_placebo=0))


def test_the_summary_tells_what_the_placebos_did():
    y = prices()
    assert "Placebos were turned off" in text(vrt.screen(y, n_placebo=0))
    assert "placebos left the one discovery" in text(vrt.screen(y))
    assert "No placebos were needed" in text(vrt.screen(y.iloc[:, 1:]))
    rng = np.random.default_rng(0)
    noisy = rng.standard_normal((120, 30)).cumsum(axis=0) + 2 * rng.standard_normal((120, 30))
    res, plain = vrt.screen(noisy), vrt.screen(noisy, n_placebo=0)
    before, after = plain.n_discoveries, res.n_discoveries
    assert res.n_discoveries_gaussian == before > after
    assert f"removed {before - after} of the {before} discoveries" in text(res)
    assert_allclose(res.pvalues_gaussian, plain.pvalues)


def test_it_is_stored_and_drawn(tmp_path):
    y = prices()
    res = vrt.screen(y, holdout=0.3)
    assert text(pickle.loads(pickle.dumps(res))) == text(res)
    res.dataset.to_netcdf(tmp_path / "screen.nc")
    stored = xr.load_dataset(tmp_path / "screen.nc")
    for name in LATER:
        assert_allclose(stored[name], res.to_frame()[name])
    figure = pytest.importorskip("matplotlib.figure").Figure()
    spread, _, split = res.plot(1, fig=figure).axes[1].lines
    whole = spread_of(res, y, 0)
    assert_allclose(spread.get_ydata(), whole - whole[:SPLIT].mean(), atol=1e-10)
    assert split.get_xdata()[0] == y.index[SPLIT]
