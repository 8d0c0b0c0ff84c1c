"""The right values with absent seasons, rows coarser than their table, and gaps near an end."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.clock import Clock
from sm_vrtrends.data.sample import clean_panel, make_sample
from sm_vrtrends.data.settings import DataSettings
from sm_vrtrends.exceptions import DeterministicTermsWarning, OverfitWarning, collected

MONTHS = pd.date_range("2000", periods=240, freq="MS")
PATTERN = 10 * np.random.default_rng(1).standard_normal((12, 2))


@pytest.fixture(autouse=True)
def log():
    with collected() as found:
        yield found


def pair(dates=MONTHS):
    """``a = 100 + b + noise``, where b is a walk whose steps have momentum."""
    shocks = np.random.default_rng(0).standard_normal((len(dates) + 1, 2))
    walk = (shocks[1:, 0] + 0.6 * shocks[:-1, 0]).cumsum()
    return pd.DataFrame({"a": 100 + walk + 0.5 * shocks[1:, 1], "b": walk}, dates)


def no_august(data):
    return data[data.index.month != 8]


def sample_of(data, det_order=0, **options):
    settings = DataSettings(det_order, **options)
    return make_sample(*clean_panel(data, settings), settings)


@pytest.mark.parametrize("case", ["ci", "n"])
def test_an_absent_season_leaves_a_cycle_of_the_others(case):
    data = no_august(pair())
    own, plain = (
        vrt.johansen(data, case, 2, seasons=12),
        vrt.johansen(data.values, case, 2, seasons=11),
    )
    assert_allclose(own.lr1, plain.lr1)
    assert "12 seasons (1 absent)" in str(own.summary())


def test_the_constant_stays_restricted_where_a_season_always_follows_a_gap():
    times = np.arange(240)
    data = pair()[(times % 24 != 7) & (times % 24 != 18)]  # no August, then no July
    moved = data + PATTERN[data.index.month - 1]
    assert_allclose(*(vrt.johansen(x, "ci", 2, seasons=12).lr1 for x in (data, moved)))


def test_the_constant_of_a_relation_averages_the_present_seasons():
    data = no_august(pair())
    own, plain = (
        vrt.CommonTrends(x, seasons=seasons).fit().relations(normalize=["a"])._record
        for x, seasons in ((data, 12), (data.reset_index(drop=True), 11))
    )
    assert_allclose(own.term_params, [[-100]], atol=0.3)
    assert_allclose(own.term_params, plain.term_params)
    assert_allclose(own.term_bse, plain.term_bse)


def test_the_terms_ahead_continue_the_stride_and_average_an_absent_season(log):
    times = np.arange(252)
    truth = 3 + 0.5 * times + PATTERN[times % 12, 0]
    data = pair()
    data[times[:240] % 3 > 0] = np.nan
    sample = sample_of(data, 1, seasons=12, missing="drop")
    fitted = sample.terms.regressors.T @ truth[:240:3]
    assert_allclose(sample.regressors_ahead(4) @ fitted, truth[240::3])
    assert (sample.period, sample.terms.seasons) == ("quarter", 4)

    sample = sample_of(no_august(pair()), 1, seasons=12)
    fitted = sample.terms.regressors.T @ truth[:240][MONTHS.month != 8]
    truth[247] += np.delete(PATTERN[:, 0], 7).mean() - PATTERN[7, 0]
    assert_allclose(sample.regressors_ahead(12) @ fitted, truth[240:])
    assert log[-1][1] is DeterministicTermsWarning
    assert "1 of the 12" in log[-1][0]


@pytest.mark.parametrize(
    ("dates", "keep", "seasons", "own"),
    [
        (MONTHS, lambda dates: dates.month % 3 == 0, 4, 4),
        (MONTHS, lambda dates: dates.month % 3 == 0, 12, 4),
        (MONTHS, lambda dates: dates.month % 2 == 0, 6, 6),
        (pd.date_range("2000", "2005"), lambda dates: dates.is_month_end, 12, 12),
        (pd.bdate_range("2000", "2002"), lambda dates: dates.day_of_week == 4, 0, 0),
    ],
)
def test_rows_left_in_a_finer_table_are_as_those_rows_alone(dates, keep, seasons, own):
    rows = pair(dates[keep(dates)])
    rows["a"] += 0.3 * np.arange(len(rows))
    table = vrt.CommonTrends(rows.reindex(dates), 1, missing="drop", seasons=seasons).fit("ratio")
    alone = vrt.CommonTrends(rows, 1, seasons=own).fit("ratio")
    params = [x.relations(normalize=["a"])._record.term_params for x in (table, alone)]
    assert_allclose(*params)
    assert_allclose(params[0][0, 1], -0.3, atol=0.03)
    plain = VECM(rows.values, coint_rank=1, deterministic="coli", seasons=own)
    assert_allclose(table.to_vecm().fit().predict(5), plain.fit().predict(5))


def test_the_rows_between_a_stride_can_be_transformed():
    data = pair() + np.arange(240)[:, None]
    table = data.copy()
    table[np.arange(240) % 3 > 0] = np.nan
    result = vrt.CommonTrends(table, 1, missing="drop").fit("ratio")
    design = np.vander(np.arange(240), 2)
    rest = data - design @ np.linalg.lstsq(design[::3], data[::3], rcond=None)[0]
    assert_allclose(result.transform(data), rest @ result.loadings.values, atol=1e-8)
    assert_array_equal(sample_of(table.values, missing="drop").times, np.arange(80))


@pytest.mark.parametrize("absent", [[1], [2], [238], [237, 100], range(7, 240, 12)])
@pytest.mark.parametrize("det_order", [0, 1, 2])
def test_a_vecm_with_gaps_forecasts_and_tests_as_the_complete_one(absent, det_order):
    times = np.arange(252)
    terms = PATTERN[times % 12] + np.vander(times / 5, det_order + 1) @ np.ones((det_order + 1, 2))
    kept = np.delete(times[:240], list(absent))
    plain, moved, whole = (
        vrt.CommonTrends(x, det_order, seasons=12).fit("ratio").to_vecm(2).fit()
        for x in (pair().iloc[kept], (pair() + terms[:240]).iloc[kept], pair() + terms[:240])
    )
    known = np.isin(times[240:] % 12, kept % 12)
    assert_allclose(moved.predict(12)[known], (plain.predict(12) + terms[240:])[known], atol=1e-3)
    middle, _, upper = whole.predict(12, alpha=0.05)
    assert (abs(moved.predict(12, alpha=0.05)[0] - middle) < (upper - middle) / 2)[known].all()
    for name in ("test_granger_causality", "test_inst_causality"):
        assert_allclose(*(getattr(x, name)("a").test_statistic for x in (moved, plain)), rtol=1e-4)


def test_an_absent_second_period_costs_grangers_test_one_equation():
    data = pair()
    gap, late = (
        vrt.johansen(x, "coli", 1, seasons=12).to_vecm(1).fit().test_granger_causality("a")
        for x in (data.drop(MONTHS[1]), data[2:])
    )
    # The statistic is proportional to the number of equations, of which one is fitted exactly.
    assert_allclose(gap.test_statistic / 236, late.test_statistic / 235, rtol=1e-6)
    assert gap.df == late.df


def test_to_vecm_warns_of_too_many_coefficients_and_of_near_singularity(log):
    steps = np.random.default_rng(0).standard_normal((100, 20))
    walks = steps.cumsum(axis=0)
    twins = np.c_[walks[:, :2], walks[:, 0] + 1e-3 * steps[:, 2]]
    for data, cause in ((walks, "98 observations for the 41"), (twins, "nearly singular")):
        results = vrt.CommonTrends(data).fit(), vrt.johansen(data), vrt.compare_johansen(data)
        for result in results:
            log.clear()
            result.to_vecm()
            ((message, category),) = log
            assert category is OverfitWarning
            assert cause in message
            assert "forecast(steps)" in message
    result = vrt.johansen(walks[:, :4])
    log.clear()
    result.to_vecm()
    assert not log
    with pytest.raises(ValueError, match=r"forecast\(steps\)"):
        vrt.CommonTrends(walks).fit().to_vecm(4)


def test_rows_that_all_fall_in_one_season_get_no_dummies():
    table = pair(pd.date_range("1950", periods=600, freq="MS"))
    table[table.index.month != 12] = np.nan
    sample = sample_of(table, 1, seasons=12, missing="drop")
    assert_allclose(sample.terms.regressors, sample_of(table.dropna(), 1).terms.regressors)
    assert "no seasonal dummies" in sample.notes[-1]


def test_a_row_between_a_stride_has_one_value_whatever_comes_with_it():
    data = pair(pd.date_range("2000", periods=420)) + np.arange(420)[:, None]
    table = data[::7].reindex(data.index)
    result = vrt.CommonTrends(table, 1, missing="drop").fit("ratio")
    assert_allclose(result.transform(data[15:16]), result.transform(data)[15:16])


def test_undated_rows_between_a_stride_have_no_season():
    data = pair().reset_index(drop=True)
    table = data[:210:3].reindex(range(210))
    result = vrt.CommonTrends(table, 1, seasons=12, missing="drop").fit("ratio")
    assert_allclose(result.transform(data[213::3]), result.transform(data[213::3], start=71))
    with pytest.raises(ValueError, match="Row 214 of new_data falls between"):
        result.transform(data[213:])


def test_the_trend_of_every_second_trading_day_continues_at_that_pace():
    data = pair(pd.date_range("2000", periods=240, freq="2B")) + np.arange(240)[:, None]
    result = vrt.CommonTrends(data[:200], 1).fit("ratio")
    design = np.vander(np.arange(240), 2)
    rest = data - design @ np.linalg.lstsq(design[:200], data[:200], rcond=None)[0]
    assert_allclose(result.transform(data), rest @ result.loadings.values, atol=1e-8)
    assert sample_of(data).period == "observation"


@pytest.mark.parametrize(
    ("monthly_from", "unit"), [(60, "month"), (200, "observation"), (240, "quarter")]
)
def test_half_lives_in_rows_take_the_unit_of_most_rows(monthly_from, unit):
    table, times = pair(), np.arange(240)
    table[(times % 3 > 0) & (times < monthly_from)] = np.nan
    assert vrt.screen(table, missing="drop").dataset["half_life"].attrs["period"] == unit


def test_terms_as_older_pickles_hold_them_warn(log):
    gaps, coarse = sample_of(no_august(pair()), seasons=12), sample_of(pair()[::3], 1)
    for sample, fields, cause in (
        (gaps, {"terms": replace(gaps.terms, absent=())}, "seasons without rows"),
        (coarse, {"timing": Clock.of_rows(np.arange(0, 240, 3))}, "coarser than their table"),
    ):
        log.clear()
        sample.check_terms()
        assert not log
        replace(sample, **fields).check_terms()
        assert cause in log[0][0]
