"""Forecasts of the error-correction model."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt

DATES = pd.period_range("1974Q1", periods=63, freq="Q")
MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]].set_axis(DATES[:55])
EXTRA = pd.DataFrame(np.random.default_rng(0).standard_normal((63, 3)), DATES, list("abc"))


def ecm(data=MONEY, case="ci", lags=1, rank=1, **options):
    return vrt.johansen(data, case, lags, seasons=4, **options).ecm(rank, n_boot=None)


def test_values_of_vars_statsmodels_and_gretl(shared):
    canada = vrt.io.read_table(shared / "data" / "textbook" / "canada_labour.csv")
    for model, mean, se in (
        (ecm(), [12.03844, 12.02441, 12.02901], [0.019646, 0.057826, 0.104766]),
        (
            vrt.johansen(canada, "coli", 2).ecm(1),
            [417.2944, 418.0424, 418.641],
            [0.61208, 1.59884, 2.3994],
        ),
    ):
        fc = model.get_forecast(8)
        assert_allclose(fc.predicted_mean[[0, 3, 7], 0], mean, rtol=5e-7)
        assert_allclose(fc.se_mean[[0, 3, 7], 0], se, rtol=3e-5)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.DeterministicTermsWarning")
@pytest.mark.parametrize("case", ["n", "ci", "co", "coli", "colo"])
@pytest.mark.parametrize(("lags", "rank"), [(0, 1), (2, 2), (1, 4)])
def test_agrees_with_statsmodels(case, lags, rank):
    fc = ecm(MONEY, case, lags, rank).get_forecast(8)
    fit = VECM(MONEY.values, k_ar_diff=lags, coint_rank=rank, deterministic=case, seasons=4).fit()
    mean, *bounds = fit.predict(8, alpha=0.05)
    assert_allclose(fc.predicted_mean, mean, atol=1e-7)
    assert_allclose(fc.conf_int(), np.stack(bounds, -1), atol=1e-7)


def test_regressors_are_matched_by_name_and_date():
    past, later = EXTRA[:55], EXTRA[55:]
    model = ecm(exog=past[["a", "b"]], exog_coint=past["c"])
    fc = model.get_forecast(8, EXTRA[["b", "a"]], exog_coint=later["c"])
    given = {"exog": past.values[:, :2], "exog_coint": past.values[:, 2:]}
    fit = VECM(MONEY.values, **given, deterministic="ci", seasons=4).fit()
    mean = fit.predict(8, exog_fc=later.values[:, :2], exog_coint_fc=later.values[:, 2:])
    assert_allclose(fc.predicted_mean, mean, atol=1e-7)
    with pytest.raises(ValueError, match="pass exog_coint= with its values in the 8 periods"):
        model.get_forecast(8, later[["a", "b"]])
    with pytest.raises(ValueError, match="must have the model's columns"):
        model.get_forecast(8, later[["a", "c"]], exog_coint=later["c"])
    with pytest.raises(ValueError, match="exog does not apply"):
        ecm().get_forecast(8, later)


@pytest.mark.parametrize("form", [pd.DataFrame, np.asarray])
def test_a_regressor_that_the_model_left_out_stays_out(form):
    both = EXTRA[["a", "b"]].assign(a=0.0)
    fc = ecm(exog=form(both[:55])).get_forecast(8, form(both[55:]))
    alone = ecm(exog=both["b"]).get_forecast(8, both["b"])
    assert_allclose(fc.predicted_mean, alone.predicted_mean)
    assert "leaves them out" in fc.notes[0]


def test_rank_zero_without_lags_is_a_walk_with_drift():
    fc = vrt.johansen(MONEY, "co", 0).ecm(0).get_forecast(3)
    ahead, changes = np.arange(1, 4)[:, None], np.diff(MONEY, axis=0)
    assert_allclose(fc.predicted_mean, MONEY.values[-1] + ahead * changes.mean(axis=0))
    assert_allclose(fc.se_mean, np.sqrt(ahead) * changes.std(axis=0))


def test_restrictions_are_kept():
    model = vrt.johansen(MONEY, "ci", 0).ecm(1, alpha="lry = 0", n_boot=None)
    assert_allclose(model.get_forecast(5).predicted_mean[:, 1], MONEY["lry"].iloc[-1])


def test_after_final_outliers_the_forecast_is_that_of_the_rows_before():
    struck = MONEY.copy()
    struck.iloc[-2:] += 0.3
    fc = ecm(struck, outliers=[(DATES[53], DATES[54])]).get_forecast(4)
    assert_allclose(fc.conf_int(), ecm(MONEY[:-2]).get_forecast(6).conf_int()[2:], atol=1e-8)


def test_a_row_after_an_outlier_conditions_the_forecast():
    struck = MONEY.copy()
    struck.iloc[-2] += 0.3
    fc = ecm(struck, outliers=[DATES[53]]).get_forecast(1)
    earlier = VECM(MONEY.values[:-2], deterministic="ci", seasons=4).fit()
    mean, phi, zero = earlier.predict(3), earlier.ma_rep(2), np.zeros((4, 4))
    effects = np.block([[phi[1], phi[0], zero], [phi[2], phi[1], phi[0]]])
    joint = effects @ np.kron(np.eye(3), earlier.sigma_u) @ effects.T
    gain = joint[4:, :4] @ np.linalg.inv(joint[:4, :4])
    assert_allclose(fc.predicted_mean[0], mean[2] + gain @ (MONEY.values[-1] - mean[1]), atol=1e-7)
    assert_allclose(fc.se_mean[0] ** 2, np.diag(joint[4:, 4:] - gain @ joint[:4, 4:]), rtol=1e-6)
    assert_allclose(fc.simulate(20_000).std("path"), fc.se_mean, rtol=0.02)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize("absent", [[], [20, 53]])
@pytest.mark.parametrize("kind", ["level", "trend", "both"])
def test_terms_that_move_the_levels_move_the_forecast_alike(kind, absent):
    time = np.arange(63.0)
    moved = 0.01 * time + np.resize([0.1, 0, -0.2, 0.1], 63) + 0.05 * EXTRA["a"].values
    moved += (time >= 30) * (0.5 * (kind != "trend") + 0.02 * (time - 29) * (kind != "level"))

    def mean(data):
        options = {"seasons": 4, "breaks": {DATES[30]: kind}, "exog": EXTRA[["a"]]}
        fit = vrt.CommonTrends(data.drop(DATES[absent]), 1, **options).fit("ratio")
        return fit.ecm(4, n_boot=None).get_forecast(8, EXTRA[["a"]]).predicted_mean.values

    change = mean(MONEY.add(moved[:55], axis=0)) - mean(MONEY)
    assert_allclose(change, np.tile(moved[55:, None], 4), atol=1e-7)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize(("case", "slope"), [("ci", 0), ("coli", 0.01)])
def test_weekdays_keep_their_effects_after_a_recent_holiday(case, slope):
    days = pd.bdate_range("2020-01-06", periods=65).delete([20, 54])
    moved = np.array([0.1, 0, -0.2, 0.3, 0.1])[days.day_of_week] + slope * np.arange(63)
    data = MONEY.set_axis(days[:55])
    options = {"seasons": 5, "breaks": {days[30]: "both" if slope else "level"}}
    before, after = (
        vrt.johansen(y, case, 2, **options).ecm(1, n_boot=None).get_forecast(8).predicted_mean
        for y in (data, data.add(moved[:55], axis=0))
    )
    assert_allclose(after - before, np.tile(moved[55:, None], 4), atol=1e-7)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
@pytest.mark.parametrize(("nobs", "steps"), [(55, 8), (54, 8), (54, 1)])
def test_a_season_that_never_occurs_is_no_period(nobs, steps):
    dates = pd.period_range("1974Q1", periods=80, freq="Q")
    data = MONEY[:nobs].set_axis(dates[dates.quarter != 4][:nobs])
    fc = ecm(data).get_forecast(steps)
    mean = VECM(data.values, deterministic="ci", seasons=3).fit().predict(8)
    periods = np.cumsum([(data.index[-1] + step + 1).quarter != 4 for step in range(steps)])
    assert_allclose(fc.predicted_mean, np.vstack([data[-1:], mean])[periods], atol=1e-7)
    assert_allclose(fc.simulate(20_000).std("path"), fc.se_mean, rtol=0.02, atol=1e-9)
    assert "repeats the period before" in str(fc.summary())


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")
def test_an_effect_that_the_sample_does_not_tell_is_refused():
    with pytest.raises(ValueError, match="does not tell what the terms do"):
        ecm(lags=4, breaks=[DATES[50]]).get_forecast(2)


def test_it_has_the_interface_of_a_fits_forecast():
    fc = pickle.loads(pickle.dumps(ecm().get_forecast(8)))
    assert repr(fc) == "<ForecastResults: 8 steps of 4 series, 1987Q4 to 1989Q3>"
    assert "error-correction model of rank 1" in fc.dataset.attrs["model"]
    assert max(map(len, str(fc.summary()).splitlines())) <= 78
    paths = fc.simulate(4000, rng=1)
    for simultaneous, dims in ((True, "series"), ("path", ["series", "time"])):
        band = fc.conf_int(0.2, simultaneous=simultaneous)
        inside = (paths > band.sel(bound="lower")) & (paths < band.sel(bound="upper"))
        assert_allclose(inside.all(dims).mean(), 0.8, atol=0.03)
