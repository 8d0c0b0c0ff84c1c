"""Tests of an error-correction model's residuals, and of Granger causality."""

import pickle

import numpy as np
import pandas as pd
import pytest
from benchmarks.diagnostics import sample
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data
from statsmodels.multivariate.manova import MANOVA

import sm_vrtrends as vrt

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
ROBUST = "autocorrelation, robust LM"


def fit(data, *model, rank=1, n_boot=None, **terms):
    return vrt.johansen(data, *model, **terms).ecm(rank, n_boot=n_boot)


def words(result):
    return " ".join(str(result.summary()).split())


@pytest.mark.parametrize(
    ("name", "model", "seasons", "expected", "df", "causality"),
    [  # from vars 1.6-1; Doornik-Hansen from gretl 2022c
        ("denmark", ("ci", 1), 4, [80.9389, 0.912822, 157.347, 179.863, 26.906, 12.2449, 203.267,
         175.28], [172, 88], [6.89134, 2, 36]),
        ("canada_labour", ("coli", 2), 0, [68.633, 0.847809, 127.536, 139.974, 13.7134, 18.9324,
         232.0, 6.27642], [156, 190], [2.34456, 3, 62]),
    ],
)  # fmt: skip
def test_published_values(shared, name, model, seasons, expected, df, causality):
    data = pd.read_csv(shared / f"data/textbook/{name}.csv").drop(columns="date")
    ecm = fit(data, *model, seasons=seasons)
    table, reverse = ecm.diagnostics(), fit(data.iloc[:, ::-1], *model, seasons=seasons)
    other = reverse.diagnostics()["statistic"]
    assert_allclose([*table["statistic"][1:], other["normality, Jarque-Bera"]], expected, rtol=1e-5)
    assert_allclose(other[:6], table["statistic"][:6])
    assert list(table["df"]) == [64, 64, 64, df[0], df[0], 8, 8, 200]
    assert table["df_denom"].max() == df[1]
    test = ecm.test_granger_causality(data.columns[0], data.columns[2])
    assert_allclose([test.statistic, *test.df], causality, rtol=1e-5)


@pytest.mark.parametrize(
    ("rank", "alpha", "beta", "free"),
    [
        (1, "lrm = -0.2", None, 4),  # only the scale of beta changes
        (1, "lrm = -0.2", "lrm = 1", 3),
        (2, "1:ibo = 0", None, 8),  # only its basis changes
        (2, "ide = 0", None, 6),
    ],
)
def test_only_restrictions_that_bind_alpha_raise_the_portmanteau_df(rank, alpha, beta, free):
    ecm = vrt.johansen(MONEY).ecm(rank, alpha=alpha, beta=beta, n_boot=None)
    assert ecm.diagnostics(5).loc["autocorrelation, portmanteau", "df"] == 16 * 4 - free


def test_an_outliers_size_enters_no_statistic():
    struck = MONEY.copy()
    struck.iloc[20] += 5
    fits = [fit(data, outliers=[MONEY.index[20]], n_boot=99) for data in (MONEY, struck)]
    pd.testing.assert_frame_equal(*(ecm.diagnostics() for ecm in fits), rtol=1e-6)
    assert_allclose(*(ecm.test_granger_causality("lrm").statistic for ecm in fits))


def test_the_robust_statistic_is_the_literal_one():
    levels = sample(np.random.default_rng(0), "break", 80, 2)
    ecm = fit(levels, "co", 0)
    u, x = np.asarray(ecm.resid), np.c_[np.ones(79), levels[:-1]]
    rest = np.eye(79) - x @ np.linalg.pinv(x)
    now, past = (a @ np.linalg.pinv(a) for a in (rest @ u, rest @ np.r_[[[0, 0]], u[:-1]]))
    expected = 4 * (now * past).sum() / (now * past / rest.clip(1e-9)).trace() * 79 / 76
    assert_allclose(ecm.diagnostics(1).loc[ROBUST, "statistic"], expected)


@pytest.mark.parametrize(
    ("case", "rank", "lags"),
    [("n", 0, 0), ("ci", 4, 0), ("co", 0, 1), ("coli", 1, 1), ("colo", 2, 0)],
)
def test_every_model_has_every_test(case, rank, lags):
    ecm = fit(MONEY, case, lags, rank=rank, n_boot=99, exog=np.arange(55.0) == 30)
    table = ecm.diagnostics()
    assert table["pvalue"].between(0, 1).all()
    assert table.loc[ROBUST, "n_boot"] == 99
    assert ecm.test_granger_causality("lrm").df[0] == 3 * (lags + 1)


def test_the_summary_advises_more_lags_only_where_they_lack():
    levels = sample(np.random.default_rng(0), "break", 400, 2)
    short, right = (fit(levels, "ci", lags, n_boot=99) for lags in (0, 1))
    assert "Use more lags, such as k_ar_diff=1" in short.notes[0]
    pvalue = right.diagnostics().loc[ROBUST, "pvalue"]
    assert f"is found (robust LM test, 4 lags, bootstrap p-value {pvalue:.3f})" in words(right)
    assert "approximate p-value" in words(fit(levels))


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ShortSampleWarning")
@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.OverfitWarning")
def test_tests_without_enough_rows_say_so():
    ecm = fit(MONEY[:20], "co", 1)
    assert ecm.diagnostics()["note"]["ARCH, LM"].startswith("too few rows")
    assert ecm.diagnostics(3).loc[ROBUST, ["statistic", "pvalue"]].isna().all()
    assert "too short to test the residuals" in words(fit(MONEY[:18], "co", 1))
    with pytest.raises(ValueError, match="lags must be an integer from 1 to 17"):
        ecm.diagnostics(0)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ShortSampleWarning")
def test_many_series_get_no_verdict_without_a_bootstrap():
    walks = np.random.default_rng(0).standard_normal((500, 20)).cumsum(axis=0)
    line = fit(walks, "co", 1, rank=0, n_boot=499).notes
    assert any(note.endswith("a bootstrap; diagnostics() runs the bootstrap.") for note in line)


def test_the_causality_bootstrap_survives_a_break_in_variance():
    rng = np.random.default_rng(0)
    fits = [fit(sample(rng, "break", 150, 2), n_boot=99) for _ in range(100)]
    tests = [ecm.test_granger_causality(1, 0) for ecm in fits]
    pvalues = np.array([(test.bootstrap_pvalue, test.pvalue) for test in tests])
    wild, usual = (pvalues <= 0.05).mean(axis=0)
    assert wild < 0.11 < usual  # 2.75 standard errors above 0.05
    found = [ecm.test_granger_causality(0, 1).bootstrap_pvalue <= 0.05 for ecm in fits[:20]]
    assert np.mean(found) > 0.5  # the other way round there is a cause
    misled = next(test for test in tests if test.pvalue <= 0.05 < test.bootstrap_pvalue)
    assert "is not rejected" in words(misled)


@pytest.mark.parametrize(
    ("n_boot", "signif", "told"), [(99, 0.005, True), (99, 0.01, False), (None, 0.005, False)]
)
def test_causality_tells_of_a_level_that_its_draws_cannot_reach(n_boot, signif, told):
    test = fit(MONEY, n_boot=n_boot).test_granger_causality("lrm", "ibo", signif=signif)
    assert ("too few ever to reject" in words(test)) == told


def test_causality_among_several_series_is_wilks_test():
    x = MONEY.to_numpy()
    design = np.c_[x[2:-1], x[1:-2], x[:-3], np.ones(52)]
    manova = MANOVA(x[3:, :3], design).mv_test([("ide", np.eye(13)[[3, 7]])])
    wilks = manova["ide"]["stat"].loc["Wilks' lambda"].to_numpy(float)
    test = pickle.loads(pickle.dumps(fit(MONEY).test_granger_causality(["lrm", "lry", "ibo"])))
    assert_allclose([*test.df, test.statistic, test.pvalue], wilks[1:], rtol=1e-6)
    assert "from ide to lrm, lry, ibo" in words(test)
    assert max(map(len, str(test.summary()).splitlines())) <= 78
    assert test.dataset.attrs["pvalue"] == test.to_frame()["pvalue"].item() == test.pvalue


@pytest.mark.parametrize(
    ("series", "message"),
    [(["lrn"], "Did you mean"), (["lrm", "lrm"], "both have lrm"), ([list(MONEY)], "got 4 and 0")],
)
def test_causality_refuses_wrong_series(series, message):
    with pytest.raises(ValueError, match=message):
        fit(MONEY).test_granger_causality(*series)
