"""Lag criteria, short-run coefficients, fitted values and roots of the error-correction model."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
EXOG = pd.DataFrame(np.random.default_rng(0).normal(size=(55, 2)), MONEY.index, ["oil", "tax"])
# The criteria at one lag and their choices by vars 1.6-1; the first equation by statsmodels 0.15;
# the largest moduli below 1 by gretl 2022c.
PEERS = {
    "denmark": (
        {"seasons": 4},
        [-35.1842, -33.3487, -34.4853, 5.44836e-16],
        [1, 0, 0, 1],
        [0.262771, -0.144254, -0.040115, -0.670698, -0.057653],
        [0.146270, 0.131686, 0.377610, 0.499446, 0.009462],
        [0.664425, 0.552753],
    ),
    "canada_labour": (
        {"deterministic": "coli", "k_ar_diff": 2},
        [-6.39707, -5.19734, -5.91642, 0.00167557],
        [2, 0, 1, 2],
        [0.234441, -0.246544, -0.979868, 0.004707, 8.27481],
        [0.106690, 0.266520, 0.327840, 0.088126, 8.45892],
        [0.890331, 0.662593],
    ),
}


@pytest.mark.parametrize("name", PEERS)
def test_published_values(shared, name):
    options, criteria, choices, values, errors, moduli = PEERS[name]
    data = pd.read_csv(shared / "data" / "textbook" / f"{name}.csv", index_col=0)
    joh = vrt.johansen(data, **options)
    table, ecm = joh.lag_table(4), joh.ecm(1)
    assert_allclose(table.loc[1], criteria, rtol=5e-6)
    assert table.idxmin().tolist() == choices
    assert_allclose([*ecm.gamma[0, :4], ecm.det_coef[0, 0]], values, atol=6e-6)
    assert_allclose([*ecm.stderr_gamma[0, :4], ecm.stderr_det_coef[0, 0]], errors, atol=6e-6)
    distinct = np.unique(abs(ecm.roots).round(8))[::-1]
    assert_allclose(distinct[:3], [1, *moduli], atol=1e-6)


@pytest.mark.parametrize("case", ["n", "ci", "co", "coli", "colo"])
@pytest.mark.parametrize(("rank", "lags"), [(0, 1), (1, 0), (2, 2), (4, 1)])
def test_against_statsmodels(case, rank, lags):
    with collected():
        joh = vrt.johansen(MONEY[1:], deterministic=case, k_ar_diff=lags, seasons=4, exog=EXOG[1:])
        ecm, theirs = joh.ecm(rank), joh.to_vecm(rank).fit()
    names = ["const"] * ("co" in case) + ["season1", "season2", "season3"]
    names += ["lin_trend"] * ("lo" in case) + ["oil", "tax"]
    assert_allclose(ecm.det_coef.sel(free_term=names), theirs.det_coef, rtol=1e-5, atol=1e-8)
    assert_allclose(ecm.stderr_det_coef.sel(free_term=names), theirs.stderr_det_coef, rtol=1e-5)
    assert_allclose(ecm.stderr_gamma, theirs.stderr_gamma, rtol=1e-5)
    assert_allclose(ecm.fittedvalues, theirs.fittedvalues, atol=1e-7)
    assert np.isclose(ecm.roots, 1).sum() == 4 - rank


@pytest.mark.parametrize(
    ("rank", "alpha", "beta", "moving"),
    [
        (1, "lry = 0, ibo = 0, ide = 0", None, [0]),
        (1, [-0.2, 0, 0, 0], "lrm = 1", []),
        (1, [-0.2, 0, 0, 0], None, [0]),  # the scale of beta takes alpha's place
        (2, "ide = 0", None, [0, 1, 2, 4, 5, 6]),
        (2, "1:ibo = 0", None, range(8)),  # a change of basis undoes this
        (2, "1:ibo = 0", "1:lrm = 1, 1:lry = 0, 2:lrm = 0, 2:lry = 1", [0, 1, 3, 4, 5, 6, 7]),
    ],
)
def test_restricted_alpha_against_the_information_matrix(rank, alpha, beta, moving):
    ecm = vrt.johansen(MONEY, deterministic="co").ecm(rank, alpha=alpha, beta=beta)
    x = MONEY.to_numpy()
    design = np.column_stack([x[1:-1] @ ecm.beta.values, np.diff(x, axis=0)[:-1], np.ones(53)])
    free = [*moving, *range(4 * rank, 4 * rank + 20)]
    information = np.kron(design.T @ design, np.linalg.inv(ecm.sigma_u))[np.ix_(free, free)]
    errors = np.sqrt(np.linalg.inv(information).diagonal()[-20:]).reshape(5, 4).T
    assert_allclose(np.hstack([ecm.stderr_gamma, ecm.stderr_det_coef]), errors, rtol=1e-6)


@pytest.mark.parametrize("case", ["ci", "coli", "colo"])
def test_events_and_gaps_rebuild_the_fit_and_are_stored(case, tmp_path):
    data = MONEY.drop(MONEY.index[[9]])
    kind = "level" if case == "ci" else "both"
    options = {"outliers": ["1979Q1"], "breaks": {"1983Q1": kind}, "n_boot": 99}
    with collected():
        joh = vrt.johansen(data[["lrm", "ibo"]], deterministic=case, seasons=4, **options)
    ecm = pickle.loads(pickle.dumps(joh.ecm(1, n_boot=None)))
    model, x = ecm._record.model, data[["lrm", "ibo"]].to_numpy()
    t = model.equations.rows
    inside = np.hstack([x[t - 1], model.restricted[t]]) @ np.vstack([ecm.beta, ecm.det_coef_coint])
    fitted = x[t - 1] + inside @ ecm.alpha.values.T + (x[t - 1] - x[t - 2]) @ ecm.gamma.T
    assert_allclose(ecm.fittedvalues, fitted + model.free[t] @ ecm.det_coef.values.T, atol=1e-9)
    assert ecm.det_coef.indexes["free_term"].is_unique
    assert np.isfinite(joh.lag_table()).all(axis=None)
    ecm.dataset.to_netcdf(tmp_path / "ecm.nc")
    stored = xr.load_dataset(tmp_path / "ecm.nc").dropna(ecm.resid.dims[0], subset=["resid"])
    for name in ("gamma", "stderr_gamma", "det_coef", "stderr_det_coef", "fittedvalues"):
        assert_allclose(stored[name], getattr(ecm, name))
    assert_allclose(stored["roots_real"] + 1j * stored["roots_imag"], ecm.roots)


def test_regressors_keep_their_names_when_one_is_left_out():
    exog = EXOG.assign(twice=2 * EXOG["oil"])[["oil", "twice", "tax"]]
    with collected():
        found, plain = (vrt.johansen(MONEY, exog=x).ecm(1).det_coef for x in (exog, EXOG))
    xr.testing.assert_allclose(found, plain)


def test_the_lag_table_is_what_a_criterion_reads():
    for name in ("aic", "bic", "hqic", "fpe"):
        joh = vrt.johansen(MONEY, k_ar_diff=name)
        table = joh.lag_table()
        assert (table[name].idxmin(), table.index[-1]) == (joh.k_ar_diff, joh.max_lags)
    assert vrt.johansen(MONEY * 1e-50).lag_table(1)["fpe"].isna().all()
    with pytest.raises(ValueError, match=r"no lag table.*Use max_lags=8"):
        joh.lag_table(20)
    with pytest.raises(ValueError, match="max_lags"):
        joh.lag_table(-1)


def test_the_two_models_stay_apart_in_the_summary():
    ecm = vrt.johansen(MONEY, seasons=4).ecm(1, beta="lrm = -lry", n_boot=None)
    before, after = ecm.summary().as_text().split("WITHOUT the restrictions above")
    assert before.count("Restricted model:") == 3
    assert "Restricted model:" not in after


def test_full_rank_by_one_test_alone_is_no_finding():
    rng, seen = np.random.default_rng(0), set()
    for _ in range(12):
        x = rng.normal(size=(200, 3))
        for t in range(1, 200):
            x[t] += 0.9 * x[t - 1]
        joh = vrt.johansen(x, k_ar_diff=0)
        if joh.rank == 3:
            agree = vrt.johansen(x, k_ar_diff=0, functional="maxeig").rank == 3
            text = " ".join(joh.summary().as_text().split())
            assert ("every series is stationary" in text) == agree
            assert ("the tests disagree" in text) != agree
            seen.add(agree)
    assert seen == {True, False}
