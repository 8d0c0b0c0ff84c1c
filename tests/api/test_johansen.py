import pickle
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from benchmarks.johansen import bootstrap_size, draw, integrate, limit_size
from numpy.testing import assert_allclose, assert_array_equal
from samples import factors, monthly
from scipy.linalg import subspace_angles
from statsmodels.tsa.vector_ar.vecm import VECM, coint_johansen, select_order

import sm_vrtrends as vrt
from sm_vrtrends import exceptions
from sm_vrtrends.exceptions import collected

CASES = ["n", "ci", "co", "coli", "colo"]
TIME = np.arange(240)
STEP, IMPULSE = 1.0 * (TIME >= 100), 1.0 * (TIME == 100)
NOISE = np.random.default_rng(1).standard_normal(240)


def words(result):
    return " ".join(result.summary().as_text().split())


def quiet(*args, **options):
    with collected():
        return vrt.johansen(*args, **options)


@pytest.fixture
def textbook(shared):
    return lambda name: vrt.io.read_table(shared / "data" / "textbook" / f"{name}.csv")


# The trace statistics of R's urca::ca.jo.
@pytest.mark.parametrize(
    ("name", "case", "seasons", "lags", "trace"),
    [
        ("denmark", "ci", 4, 1, [49.14, 19.06, 8.69, 2.35]),
        ("finland", "co", 4, 1, [76.13, 37.65, 11.00, 3.11]),
        ("uk_ppp_uip", "co", 4, 1, [80.75, 49.42, 29.26, 11.67, 5.19]),
        ("uk_consumption", "co", 0, 1, [29.63, 5.15, 0.40]),
        ("canada_labour", "coli", 0, 2, [84.92, 36.42, 18.72, 3.85]),
        ("hamilton_ppp", "co", 0, 11, [37.81, 15.81, 6.19]),
        ("euro_m3", "co", 0, 1, [95.71, 59.26, 29.79, 13.59, 0.02]),
        ("canada_rates", "co", 0, 1, [35.34, 15.56, 2.98]),
        ("us_zero_yields", "ci", 0, 1, [40.29, 3.25]),
    ],
)
def test_textbook_statistics(textbook, name, case, seasons, lags, trace):
    exog = textbook("uk_ppp_uip_oil") if name == "uk_ppp_uip" else None
    result = vrt.johansen(textbook(name), case, lags, seasons=seasons, exog=exog)
    assert_allclose(result.lr1, trace, atol=0.005)


def test_pvalues_of_gretl(textbook):
    denmark = vrt.johansen(textbook("denmark"), "ci", 1, seasons=4)
    canada = vrt.johansen(textbook("canada_labour"), "coli", 2)
    found = [p[0] for p in (denmark.trace_stat_pvalues, denmark.max_eig_stat_pvalues)]
    assert_allclose([*found, canada.trace_stat_pvalues[0]], [0.128, 0.029, 0.0002], atol=0.005)
    assert (denmark.rank, canada.rank) == (0, 1)
    assert "no relation was found" in words(denmark)
    assert "at most 3 common stochastic trends" in words(canada)


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("further", [False, True])
def test_statistics_are_likelihood_ratios_of_vecm(case, lags, further):
    y = monthly(neqs=3)
    terms = (
        {"seasons": 12, "exog": np.c_[IMPULSE, NOISE], "exog_coint": STEP[:, None]}
        if further
        else {}
    )
    result = quiet(y, case, lags, n_boot=99 if further else None, **terms)
    fits = [
        VECM(y, k_ar_diff=lags, coint_rank=r, deterministic=case, **terms).fit() for r in (1, 2, 3)
    ]
    logdets = np.array([np.linalg.slogdet(fit.sigma_u)[1] for fit in fits])
    assert_allclose(result.lr1[1:], (239 - lags) * (logdets[:2] - logdets[2]), atol=1e-6)
    own, vectors = result.to_vecm(2).fit(), np.vstack([result.evec, result.det_coef_coint])[:, :2]
    assert_allclose(own.resid, fits[1].resid, atol=1e-9)
    assert_allclose(
        vectors @ np.linalg.inv(vectors[:2]), np.vstack([own.beta, own.det_coef_coint]), atol=1e-7
    )
    assert own.names == list(y)
    assert result.to_vecm().coint_rank == result.rank


@pytest.mark.parametrize(("case", "det_order"), [("n", -1), ("co", 0)])
def test_attributes_of_coint_johansen(case, det_order):
    y = factors(neqs=4)
    ours, theirs = quiet(y, case, 2), coint_johansen(y, det_order, 2)
    for name in ("lr1", "lr2", "trace_stat", "max_eig_stat", "eig", "ind", "r0t", "rkt"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), atol=1e-9, err_msg=name)
    assert_allclose(abs(ours.evec), abs(theirs.evec), atol=1e-9)
    for name in ("cvt", "cvm", "trace_stat_crit_vals", "max_eig_stat_crit_vals"):
        assert_allclose(getattr(ours, name), getattr(theirs, name), rtol=0.01, err_msg=name)
    assert ours.meth == theirs.meth


def test_restricted_terms_are_in_rkt():
    result = vrt.johansen(monthly(), "coli", seasons=12)
    cosines = np.cos(subspace_angles(result.r0t, result.rkt))[::-1]
    assert_allclose(cosines**2, result.eig)
    relations = result.rkt @ np.vstack([result.evec, result.det_coef_coint])
    assert_allclose(relations.T @ relations / len(relations), np.eye(4), atol=1e-9)


@pytest.mark.parametrize("case", CASES)
def test_size_under_the_cases_own_model(case):
    samples = draw(case, (3000, 400, 3), 1, np.random.default_rng(0))
    assert_allclose(limit_size(samples, 1, case), 0.0525, atol=0.0175)


@pytest.mark.slow
def test_the_bootstrap_holds_the_size_where_the_table_does_not():
    samples = draw("ci", (600, 100, 4), 0, np.random.default_rng(0))
    assert limit_size(samples, 0, "ci", 2)[0] > 0.08
    assert_allclose(bootstrap_size(samples, 0, "ci", 2), 0.055, atol=0.025)


@pytest.mark.parametrize("shape", [(1000, 50, 4), (300, 200, 10)])
def test_a_short_sample_is_told_its_size(shape):
    walks = np.random.default_rng(0).standard_normal(shape).cumsum(axis=1)
    stated = re.search(r"a relation in about (\d+)% of samples", words(vrt.johansen(walks[0])))
    assert_allclose(int(stated[1]) / 100, limit_size(walks, 0)[0], atol=0.05)
    assert "sample is short" not in words(vrt.johansen(walks[0], n_boot=99))


def test_relations_that_only_the_limit_law_finds_are_no_conclusion():
    walks = np.random.default_rng(0).standard_normal((300, 40)).cumsum(axis=0)
    with pytest.warns(vrt.exceptions.ShortSampleWarning):
        result = vrt.johansen(walks)
    assert result.rank > 0
    assert "Conclusion: cannot tell" in words(result)
    assert "the statistics give rank 0" in words(result)
    assert "counts are not reliable" in words(vrt.compare_johansen(walks))
    assert "sample is short" not in words(vrt.johansen(walks[:, :3]))


def test_the_bootstrap_is_seeded_and_says_so():
    y = monthly(neqs=3)
    first = vrt.johansen(y, n_boot=99)
    again = vrt.johansen(1e3 + y @ np.triu(np.ones((3, 3))), n_boot=99, rng=first.seed)
    assert_allclose(again.cvt, first.cvt, rtol=1e-6)
    assert first.trace_stat_pvalues[0] == 0.01
    assert f"99 bootstrap draws, rng={first.seed}" in words(first)


def test_an_explosive_fit_is_pointed_out():
    y = factors(100, 2) + 1.06 ** np.arange(100)[:, None]
    assert "explosive root" in words(quiet(y, n_boot=99, rng=0))


def test_a_break_in_the_relations_gets_its_own_law():
    samples = draw("ci", (3000, 240, 1), 0, np.random.default_rng(0))
    assert_allclose(limit_size(samples, 0, exog_coint=STEP), 0.0525, atol=0.0175)
    result = vrt.johansen(samples[0], exog_coint=STEP)
    assert result.cvt[0, 1] > 1.2 * vrt.johansen(samples[0]).cvt[0, 1]
    assert "were simulated for its further terms" in words(result)


@pytest.mark.parametrize(
    ("exog", "effect", "bootstrapped", "sentence"),
    [
        (IMPULSE, 20, False, "are impulses"),
        (NOISE, 0, False, "The limit law ignores them"),
        (NOISE, 3, True, "the limit law is too far off"),
        (STEP, 0, True, "whose sum can act as a drift"),
        (5 + NOISE, 0, True, "whose sum can act as a drift"),
    ],
)
def test_exog_never_gets_a_wrong_law_in_silence(exog, effect, bootstrapped, sentence):
    shocks = np.random.default_rng(0).standard_normal((240, 2))
    y = integrate(shocks + np.outer(exog, [0, effect]), 1)
    result = vrt.johansen(y, exog=exog)
    assert sentence in " ".join(result.notes)
    assert result.n_boot == 999 * bootstrapped
    assert np.array_equal(result.cvt, quiet(y).cvt) != bootstrapped
    assert_array_equal(result.cvt, vrt.johansen(y, exog=exog).cvt)


def test_a_trend_of_ones_own_is_not_taken_for_a_drift_across_a_gap():
    kept = np.r_[:80, 160:240]
    y = monthly(neqs=2, n_trends=1).iloc[kept]
    own, standard = quiet(y, "co", exog_coint=kept), quiet(y, "coli")
    assert_allclose(own.lr1, standard.lr1)
    assert_allclose(own.cvt[:, 1], standard.cvt[:, 1], rtol=0.2)
    assert "assumes that the trends drift" not in words(own)


def test_exog_that_adds_nothing_is_left_out():
    y = monthly()
    result = vrt.johansen(y, "co", exog=np.c_[np.ones(240), IMPULSE, TIME == 0])
    assert_allclose(result.lr1, vrt.johansen(y, "co", exog=IMPULSE).lr1)
    assert "Left out column 0, 2 of exog" in words(result)
    assert result.to_vecm().exog.shape == (240, 1)


@pytest.mark.parametrize("criterion", ["aic", "bic", "hqic", "fpe"])
@pytest.mark.parametrize("case", ["ci", "coli"])
def test_lags_by_criterion(case, criterion):
    y = monthly(seed=3)
    result = vrt.johansen(y, case, criterion, seasons=4, max_lags=6)
    assert result.k_ar_diff == getattr(select_order(y, 6, case, seasons=4), criterion)
    assert_allclose(result.lr1, vrt.johansen(y, case, result.k_ar_diff, seasons=4).lr1)


def test_the_cap_on_the_lags_is_stated():
    y = draw("ci", (1, 100, 8), 0, np.random.default_rng(0))[0]
    assert "by bic, max_lags=3" in words(vrt.johansen(y, "ci", "bic"))
    assert "the cap may have decided" not in words(vrt.johansen(y, "ci", "bic"))
    assert "the cap may have decided" in words(vrt.johansen(y, "ci", "bic", max_lags=0))
    assert vrt.johansen(y, "ci", "bic", seasons=70).max_lags == 1


@pytest.mark.parametrize("case", CASES[1:])
@pytest.mark.parametrize("absent", [[], [50, 120, 121, 122]])
def test_the_cases_own_terms_change_nothing_even_across_gaps(case, absent):
    y = monthly()
    powers = {"ci": 1, "co": 1, "coli": 2, "colo": 2}[case]
    terms = np.c_[1e6 * np.ones(240), TIME][:, :powers].sum(axis=1) + 10 * np.cos(TIME * np.pi / 6)
    pair = (frame.drop(y.index[absent]) for frame in (y, y + np.outer(terms, [1, -2, 3, 0])))
    plain, shifted = (quiet(frame, case, 2, seasons=12) for frame in pair)
    assert_allclose(shifted.lr1, plain.lr1, rtol=1e-6)
    assert subspace_angles(plain.evec[:, :2], plain.to_vecm(2).fit().beta).max() < 1e-7


def test_units_change_nothing():
    y = monthly()
    units = np.array([1e-9, 1, 1e12, 5])
    plain, scaled = (
        vrt.johansen(x, "coli", exog=NOISE * u) for x, u in ((y, 1), (y * units, 1e-9))
    )
    assert_allclose(scaled.lr1, plain.lr1)
    assert_allclose(abs(scaled.evec * units[:, None]), abs(plain.evec), rtol=1e-6)
    assert scaled.notes == plain.notes


def test_regressors_follow_the_dates():
    y = monthly()
    terms = {"exog": pd.Series(NOISE, y.index), "exog_coint": pd.Series(STEP, y.index)}
    holes = y.mask(np.outer(TIME < 3, [True, False, False, False]))
    with pytest.warns(exceptions.TimeOrderWarning):
        result = vrt.johansen(holes[::-1], missing="trim", n_boot=99, **terms)
    expected = vrt.johansen(y[3:].to_numpy(), exog=NOISE[3:], exog_coint=STEP[3:], n_boot=99)
    assert_allclose(result.lr1, expected.lr1)
    assert "237, 1990-04-01 to 2009-12-01" in words(result)


def test_labels_are_stored(tmp_path):
    y = monthly().rename_axis(columns="term")
    result = vrt.johansen(xr.DataArray(y), "coli", "bic")
    for same in (pickle.loads(pickle.dumps(result)), result):
        same.dataset.to_netcdf(tmp_path / "result.nc")
        stored = xr.load_dataset(tmp_path / "result.nc")
        assert_array_equal(stored["evec"].sel(term="b"), result.evec[1])
        assert_array_equal(
            stored["det_coef_coint"].sel(term_="lin_trend"), result.det_coef_coint[0]
        )
        assert (stored.deterministic, stored.k_ar_diff) == ("coli", result.k_ar_diff)
        assert_array_equal(same.rkt, result.rkt)
    assert_array_equal(result.to_frame()["trace_stat"], result.lr1)


def test_a_missing_drift_is_named_in_the_cases_vocabulary():
    y = monthly().add(TIME, axis=0)
    with pytest.warns(exceptions.DeterministicTermsWarning, match="Use deterministic='co'"):
        result = vrt.johansen(y)
    assert "that deterministic='ci' does not remove" in words(result)
    assert "det_order" not in words(result)
    assert "assumes that the trends drift" in words(vrt.johansen(y, "co"))


Y = monthly()


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (Y.assign(e=Y.a - 2 * Y.c), {}, r"collinear.*'e' = 'a' - 2 'c'.*Leave out one"),
        (Y.assign(e=Y.a.shift())[1:], {}, "collinear with their own lags"),
        (Y, {"exog": Y.a.diff().fillna(0)}, "that is in exog"),
        (Y[:30], {"k_ar_diff": 4}, "need at least 32 observations.*Use k_ar_diff=3"),
        (Y[:30], {"k_ar_diff": 50}, "Use k_ar_diff=3"),
        (Y[:30], {"k_ar_diff": "aic", "max_lags": 9}, "Use max_lags=3"),
        (factors(30, 40), {}, "Use fewer series"),
        (Y.mask(Y.max() == Y), {}, "missing="),
        (Y.assign(e=1.0), {"deterministic": "n"}, "or use deterministic='ci'"),
        (Y, {"deterministic": "co", "exog_coint": np.ones(240)}, "exog_coint1, inside the"),
        (Y, {"exog": np.ones(240)}, "const, inside the"),
        (Y, {"exog_coint": STEP[1:]}, "exog_coint has 239 rows"),
        (Y, {"deterministic": 0}, "deterministic must be one of 'n', 'ci'"),
        (Y, {"k_ar_diff": "sic"}, "k_ar_diff must be"),
        (Y, {"max_lags": 3}, "max_lags bounds a criterion"),
        (Y, {"n_boot": 10}, "n_boot must be"),
        (Y, {"rng": 1}, "rng does not apply"),
    ],
)
def test_errors(y, options, message):
    with pytest.raises(ValueError, match=message):
        quiet(y, **options)


def test_the_shortest_sample_gives_a_result():
    assert np.isfinite(quiet(Y[:27], k_ar_diff=3).trace_stat_pvalues).all()
