"""From a fit to its error-correction model: the lags, rank 0, the advice and the names."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.datasets import macrodata
from statsmodels.tsa.api import VAR
from statsmodels.tsa.vector_ar.vecm import VECM, select_order

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import CalendarGapWarning, OverfitWarning, ShortSampleWarning

US = macrodata.load_pandas().data[["infl", "tbilrate", "unemp"]][1:]


def pair(nobs=120):
    shocks = np.random.default_rng(0).standard_normal((nobs, 3))
    values = shocks[:, :1].cumsum(axis=0) + shocks[:, 1:]
    return pd.DataFrame(values, pd.period_range("1990Q1", periods=nobs, freq="Q"), ["a", "b"])


def lag_notes(result):
    return [note for note in result.notes if "combined fit chose" in note]


@pytest.mark.parametrize("criterion", ["aic", "bic", "hqic", "fpe"])
def test_a_criterion_chooses_the_lags_that_statsmodels_does(criterion):
    res, expected = vrt.CommonTrends(US).fit(), getattr(select_order(US.values, 8, "ci"), criterion)
    ecm = res.ecm(1, k_ar_diff=criterion, max_lags=8, n_boot=None)
    assert ecm.k_ar_diff == res.to_vecm(criterion, max_lags=8).k_ar_diff == expected
    assert_allclose(ecm.beta, VECM(US.values, k_ar_diff=expected, deterministic="ci").fit().beta)
    assert f"k_ar_diff={expected} by {criterion}, max_lags=8" in str(ecm.summary())


def test_the_lags_are_checked_and_a_cap_that_binds_is_told():
    res = vrt.CommonTrends(US).fit()
    assert "Raise max_lags" in " ".join(res.ecm(1, k_ar_diff="aic", max_lags=1, n_boot=None).notes)
    for options, message in (
        ({"k_ar_diff": "AIC"}, "one of 'aic'"),
        ({"k_ar_diff": 1.5}, "one of 'aic'"),
        ({"max_lags": 4}, "does not apply"),
        ({"k_ar_diff": "aic", "max_lags": 90}, "Use max_lags="),
    ):
        for method in res.ecm, res.to_vecm:
            with pytest.raises(ValueError, match=message):
                method(**options)


@pytest.mark.slow
def test_the_default_lag_has_a_note_whose_remedy_gives_the_combined_fits_model():
    res, options = vrt.CommonTrends(US).fit("combined"), {"alpha": "infl = 0"}
    default = res.ecm(**options)
    (note,) = lag_notes(default)
    lags = int(re.search(r"Pass k_ar_diff=(\d+)", note)[1])
    advised = res.ecm(k_ar_diff=lags, **options)
    assert (default.k_ar_diff, lags) == (1, 3)
    assert default.lr_test.pvalue < 0.05 < advised.lr_test.pvalue
    assert advised.llf == pytest.approx(vrt.johansen(US, "ci", 3).ecm(2, **options).llf)
    assert not lag_notes(advised)
    assert not lag_notes(vrt.CommonTrends(US).fit().ecm(2, n_boot=None))


def test_johansens_advice_on_forecasts_keeps_the_terms():
    data, exog = pair(32), np.random.default_rng(1).standard_normal((32, 1))
    with pytest.warns(OverfitWarning) as log:
        vrt.johansen(data, "coli", 2, seasons=4, exog=exog).to_vecm(1)
    advice = re.search(r"CommonTrends.*forecast\(.*?\)", str(log[0].message))[0]
    names = {"vrt": vrt, "endog": data, "exog": exog, "steps": 2, "future_exog": [[1], [2]]}
    expected = vrt.CommonTrends(data, 1, seasons=4, exog=exog).fit().forecast(2, [[1], [2]])
    assert_allclose(eval(f"vrt.{advice}", names), expected)


@pytest.mark.parametrize(("case", "trend"), [("n", "n"), ("ci", "n"), ("co", "c"), ("coli", "c")])
def test_at_rank_0_the_vecm_is_a_var_in_the_differences(case, trend):
    fit = pickle.loads(pickle.dumps(vrt.johansen(pair(), case, 2).to_vecm(0).fit()))
    var = VAR(np.diff(pair(), axis=0)).fit(2, trend=trend)
    errors = var.stderr * np.sqrt(var.df_resid / var.nobs)
    assert_allclose(fit.resid, var.resid, atol=1e-10)
    assert_allclose(fit.irf(5).irfs, var.irf(5).cum_effects, atol=1e-10)
    assert_allclose(fit.irf(5).stderr()[1], errors[-4:-2].T)
    assert fit.test_whiteness().pvalue == pytest.approx(var.test_whiteness().pvalue, abs=0.01)
    rows = fit.summary().tables[2].data[1:]
    assert [row[0] for row in rows[-4:]] == ["L1.a", "L1.b", "L2.a", "L2.b"]
    printed = np.array([row[1:3] for row in rows], dtype=float)
    assert_allclose(printed, np.c_[var.params[:, 1], errors[:, 1]], atol=5e-4)


def test_rank_0_without_any_coefficient_or_across_a_gap():
    bare = vrt.johansen(pair(), "ci", 0).to_vecm(0).fit()
    assert "Rank 0" in str(bare.summary())
    assert_allclose(bare.predict(2), pair().iloc[[-1, -1]])
    with pytest.warns(CalendarGapWarning):
        res = vrt.johansen(pair().drop(pair().index[50]), "coli", seasons=4)
    fit = res.to_vecm(0).fit()
    assert_allclose(fit.resid.T @ fit.resid / fit.nobs, fit.sigma_u)
    assert "L1.b" in str(fit.summary())


def test_regressors_keep_their_names_and_restrictions_take_the_numbered_ones_too():
    shale = pd.Series(np.arange(120) > 60, pair().index, float, "shale")
    res = vrt.johansen(pair(), exog_coint=shale, n_boot=99, rng=0)
    assert list(res.dataset["term"]) == ["const", "exog_coint1"]
    # Without its term, the relation is that of the model that never had it.
    expected = VECM(pair().values, deterministic="ci").fit().llf
    for beta in "shale = 0", "exog_coint1 = 0", {"shale": 0}, {"exog_coint1": 0}:
        ecm = res.ecm(1, beta=beta, n_boot=None)
        assert ecm.llf == pytest.approx(expected)
    assert ecm.det_coef_coint.sel(term="exog_coint1").item() == 0
    assert ecm.to_frame().loc[(1, "exog_coint1"), "beta"] == 0
    assert "shale = 0" in str(ecm.summary())
    assert "exog_coint1" not in str(ecm.summary())
    relations = vrt.CommonTrends(pair(), exog=shale).fit().relations()
    assert list(relations.det_coef_coint.term) == ["const", "exog1"]
    assert list(relations.dataset["term"]) == ["const", "exog1"]
    with pytest.warns(ShortSampleWarning):
        assert relations.to_frame().index[-1][1] == "exog1"
    text = str(relations.summary())
    assert "shale = spread" in text
    assert "exog1" not in text


def test_a_regressors_name_never_takes_over_another():
    steps = (np.arange(120)[:, None] > [20, 40, 60, 80, 100]) * 1.0
    given = pd.DataFrame(steps, pair().index, ["exog_coint2", "a", "const", "0", "exog_coint5"])
    res = vrt.johansen(pair(), exog_coint=given, n_boot=99, rng=0)
    ecm = res.ecm(1, beta="exog_coint2 = 0", n_boot=None)
    terms, text = ecm.det_coef_coint.to_pandas()[1], str(ecm.summary())
    expected = ["const", "exog_coint2_", "a_", "const_", "exog_coint4", "exog_coint5"]
    assert set(expected) <= set(text.split())
    assert "a_ = 0" in text
    assert list(terms.index[terms == 0]) == ["exog_coint2"]
