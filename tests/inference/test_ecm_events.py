"""Outliers, breaks and a fit's exog in the error-correction model, against dummies by hand."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import eigh

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import VRTrendsWarning

T = np.arange(120)
STEP, KINK = 1.0 * (T >= 70), np.maximum(T - 69.0, 0)
SPIKES = np.eye(120)[:, [30, 31, 119]]
NONE = np.empty((120, 0))
OUTLIERS = [(30, 31), 119]
DRAWS = {"n_boot": 99, "rng": 0}


def data(seed=0):
    shocks = np.random.default_rng(seed).standard_normal((120, 3))
    return shocks[:, :2].cumsum(axis=0) @ [[1, 1, 0], [0, 0, 1.0]] + shocks[:, 2:] * [1, 0, 0]


def literal(y, case, lags, inside, moved, spikes=NONE, seasons=0):
    """Eigenvalues, vectors and moments, with free dummies for the differences of ``moved``."""
    t = np.arange(lags + 1, len(y))
    one, changes = np.ones(len(t)), [moved[t - j] - moved[t - j - 1] for j in range(lags + 1)]
    free = [y[t - j] - y[t - j - 1] for j in range(1, lags + 1)] + changes
    free += [spikes[t - j] for j in range(lags + 2)]
    free += [one] * ("co" in case) + [t] * ("lo" in case)
    free += [(t % seasons == j) - 1 / seasons for j in range(seasons - 1)]
    z = np.column_stack(free)
    x = np.column_stack([y[t - 1], *[one] * (case == "ci"), *[t] * ("li" in case), inside[t - 1]])
    r0, r1 = (v - z @ np.linalg.lstsq(z, v, rcond=1e-11)[0] for v in (y[t] - y[t - 1], x))
    n = int((abs(r0).max(axis=1) > 1e-8).sum())
    values, vectors = eigh(r1.T @ r0 @ np.linalg.solve(r0.T @ r0, r0.T @ r1), r1.T @ r1)
    return values[::-1][:3], vectors[:, -1] / vectors[0, -1], r0, r1, n


@pytest.mark.parametrize("case", ["ci", "co", "coli", "colo"])
@pytest.mark.parametrize(("lags", "seasons"), [(0, 0), (2, 4)])
def test_each_case_is_the_regression_with_dummies(case, lags, seasons):
    y = data() + np.outer(STEP, [20, 0, 3]) + SPIKES @ np.diag([40, -9, 30])
    res = vrt.johansen(y, case, lags, seasons=seasons, outliers=OUTLIERS, breaks=[70], **DRAWS)
    eig, beta, r0, r1, n = literal(y, case, lags, STEP, STEP, SPIKES, seasons)
    assert n == 119 - lags - (lags + 3) - (lags + 1) - 1 == len(res.r0t)
    assert_allclose(res.max_eig_stat, -n * np.log(1 - eig))
    ecm = res.ecm(1, n_boot=None)
    alpha = np.linalg.lstsq(r1 @ beta[:, None], r0, rcond=None)[0][0]
    errors = r0 - np.outer(r1 @ beta, alpha)
    omega = errors.T @ errors / n
    variances = np.linalg.inv(r1[:, 1:].T @ r1[:, 1:]) / (alpha @ np.linalg.solve(omega, alpha))
    assert_allclose(ecm.sigma_u, omega)
    assert len(ecm.resid) == n
    row = ecm.to_frame().loc[1].iloc[-1]
    assert row.name == "level row 70"
    assert_allclose([row.beta, row.stderr_beta], [beta[-1], variances[-1, -1] ** 0.5])
    assert ecm.dataset["det_coef_coint"].sel(term=row.name).item() == row.beta


@pytest.mark.parametrize("kind", ["trend", "both"])
def test_a_trend_break_brings_a_free_step(kind):
    moved = np.c_[KINK, STEP][:, : 1 + (kind == "both")]
    y = data() + moved @ np.full((moved.shape[1], 3), [2, 0, 1])
    res = vrt.johansen(y, "coli", breaks={70: kind}, **DRAWS)
    eig, beta, *_, n = literal(y, "coli", 1, KINK, moved)
    assert_allclose(res.max_eig_stat, -n * np.log(1 - eig))
    assert_allclose(res.ecm(1, n_boot=None).det_coef_coint[-1], beta[-1])


def test_nothing_depends_on_the_size_of_the_events_with_gaps_and_seasons():
    dates = pd.period_range("1990Q1", periods=120, freq="Q")
    events = {"outliers": [(dates[30], dates[31]), dates[119]], "breaks": {dates[70]: "both"}}
    found = []
    for size in 0, 50:
        moved = size * np.c_[SPIKES, STEP, KINK / 50] @ data(1)[:5]
        y = pd.DataFrame(data() + moved, dates, list("abc")).drop(dates[[50, 90, 91]])
        with pytest.warns(VRTrendsWarning):  # of the gaps
            res = vrt.johansen(y, "coli", "bic", seasons=4, **events, **DRAWS)
        ecm = pickle.loads(pickle.dumps(res.ecm(1, beta="a = -b, c = 0", n_boot=99)))
        test = ecm.lr_test
        found.append([*res.trace_stat, *res.trace_stat_crit_vals[:, 1], *test[:3], ecm.llf])
    assert_allclose(*found, rtol=1e-6)


def test_a_criterion_counts_only_the_equations_used():
    y = data() + SPIKES @ np.diag([40, -9, 30])
    model = vrt.johansen(y, k_ar_diff=3, outliers=OUTLIERS)._record.model
    *_, r0, r1, n = literal(y, "ci", 3, NONE, NONE, SPIKES)
    errors = r0 - r1 @ np.linalg.lstsq(r1, r0, rcond=None)[0]
    expected = np.linalg.slogdet(errors.T @ errors / n)[1] + np.log(n) * 3 * 13 / n
    assert model.regress().criterion("bic")[-1] == pytest.approx(expected)


def test_a_fits_exog_moves_the_levels():
    exog = pd.DataFrame({"one": 1.0, "wave": np.sin(T**1.5), "strike": SPIKES[:, 0]})
    y = data() + np.outer(exog.wave, [5, 1, 0]) + np.outer(exog.strike, [50, 0, 0])
    res = vrt.CommonTrends(y, exog=exog).fit(**DRAWS)
    ecm = res.ecm(1, n_boot=None)
    _, beta, *_, n = literal(y, "ci", 1, exog.wave.values, exog.wave.values, SPIKES[:, 0])
    assert_allclose(ecm.to_frame().beta, beta)
    assert list(ecm.det_coef_coint.term) == ["const", "wave"]
    assert len(ecm.resid) == n == 115
    with pytest.raises(ValueError, match=r"cannot carry exog.*ecm\("):
        res.to_vecm()


def test_a_trend_in_a_fits_exog_is_the_restricted_trend():
    y = data() + np.outer(T, [1, 2, 0])
    ecm = vrt.CommonTrends(y, exog=1.0 * T).fit(**DRAWS).ecm(1, n_boot=None)
    assert_allclose(ecm.to_frame().beta, vrt.johansen(y, "coli").ecm(1).to_frame().beta)


def test_outliers_that_leave_too_few_equations_are_named_as_the_cause():
    with pytest.raises(ValueError, match="set aside 116 of 116 equations"):
        vrt.johansen(data(), k_ar_diff=3, outliers=list(range(3, 120, 4)))


def test_a_break_is_shown_and_restricted_by_name():
    y = pd.DataFrame(data() + np.outer(STEP, [20, 0, 0]))
    y.index = pd.period_range("2000-01", periods=120, freq="M")
    res = vrt.johansen(y, breaks=["2005-11"], **DRAWS)
    text = str(res.ecm(1, n_boot=None).summary()).partition("Breaks' shifts")[2]
    assert float(text.partition("level 2005-11")[2].split()[0]) == pytest.approx(20, abs=1)
    assert res.ecm(1, beta={"level 2005-11": 0}, n_boot=None).lr_test.pvalue < 1e-6
    with pytest.raises(ValueError, match=r"cannot carry outliers or breaks.*ecm\(1\)"):
        res.to_vecm()


def test_the_comparison_leaves_outliers_out_of_both_rows():
    y = data() + SPIKES @ np.diag([40, -9, 30])
    res = vrt.compare_johansen(y, deterministic="n", outliers=OUTLIERS, **DRAWS)
    for case, tests in ("n", res.johansen_vecm), ("co", res.johansen):
        eig, *_, n = literal(y, case, 1, NONE, NONE, SPIKES)
        assert_allclose(tests.max_eig_stat, -n * np.log(1 - eig))


def test_a_relation_is_called_by_its_series_or_a_warning_says_how_it_was_read():
    res = vrt.johansen(pd.DataFrame(data(), columns=["cons", "inv", "gdp"]))
    options = {"normalize": ["cons", "inv"], "n_boot": None}
    column = pd.Series({"cons": np.nan, "inv": np.nan, "gdp": -1}, name="inv")
    assert res.ecm(2, beta=column, **options).beta.sel(vector=2).values.tolist() == [0, 1, -1]
    for beta in {"Inv": {"gdp": -1}}, column.rename("Inv"), {"Inv": column, "Cons": {"gdp": 2}}:
        with pytest.warns(VRTrendsWarning, match="'Inv' in beta names no relation.*vector 1"):
            res.ecm(2, beta=beta, **options)
