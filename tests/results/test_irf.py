"""Impulse responses, their bands, and what is made of them."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data
from statsmodels.tsa.vector_ar.vecm import VECM

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected
from sm_vrtrends.inference.ecm import irf as bands

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
# From vars 1.6-1, and under the restrictions from gretl 2022c, whose search stops short.
PUBLISHED = {
    "denmark": {
        "model": ("ci", 1, 4),
        "rules": {"beta": "LRM = -LRY, IBO = -IDE", "alpha": "LRY = 0, IBO = 0, IDE = 0"},
        "unit": [-1.14895, -4.90890, -6.17133],
        "cholesky": [-0.007677, -0.031384, -0.038928],
        "generalized": [-0.017522, -0.037922, -0.043261],
        "restricted": [-0.007319, -0.028829, -0.035366],
        "fevd": [0.33127, 0.02252, 0.55364, 0.09257],
        "persistence": [0.658421, 0.141282, 0.003502],
    },
    "canada_labour": {
        "model": ("coli", 2, 0),
        "rules": {"beta": "e = 0, rw = 1", "alpha": "prod = 0"},
        "unit": [-1.00058, -0.902316, -0.826303],
        "cholesky": [-0.179619, -0.166380, -0.150355],
        "generalized": [-0.222763, -0.173380, -0.056405],
        "restricted": [-0.162914, -0.138624, -0.111918],
        "fevd": [0.93302, 0.00827, 0.03914, 0.01957],
        "persistence": [1.40024, 2.33444, 0.909898],
    },
}


def danish(rank=1, data=MONEY, n_boot=99, **rules):
    return vrt.johansen(data, seasons=4).ecm(rank, n_boot=n_boot, **rules)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_values(shared, name):
    known, steps = PUBLISHED[name], [1, 4, 8]
    data = pd.read_csv(shared / "data" / "textbook" / f"{name}.csv", index_col=0)
    case, lags, seasons = known["model"]
    res = vrt.johansen(data, case, lags, seasons=seasons)
    for kind in ("unit", "generalized", "cholesky"):
        irf = res.ecm(1).irf(8, shocks=kind)
        assert_allclose(irf.responses[steps, 0, 2], known[kind], rtol=5e-6, atol=1e-6)
        assert_allclose(irf.persistence[steps, 0], known["persistence"], rtol=5e-6, atol=1e-6)
    assert_allclose(irf.fevd.sel(step=8)[0], known["fevd"], atol=1e-5)
    restricted = res.ecm(1, **known["rules"]).irf(8).responses
    assert_allclose(restricted[steps, 0, 2], known["restricted"], atol=1e-4)


@pytest.mark.parametrize("case", ["n", "ci", "co", "coli", "colo"])
@pytest.mark.parametrize(("rank", "lags"), [(0, 0), (0, 1), (1, 0), (2, 2), (4, 1)])
def test_every_model(case, rank, lags):
    with collected():  # the case "n" does not suit these data
        irf = vrt.johansen(MONEY, case, lags).ecm(rank, n_boot=99).irf(5)
    if rank and lags:
        theirs = VECM(MONEY.values, k_ar_diff=lags, coint_rank=rank, deterministic=case).fit()
        assert_allclose(irf.responses, theirs.orth_ma_rep(5), atol=1e-7)
    assert_allclose(irf.fevd.sum("shock"), 1)
    assert (irf.conf_int().diff("bound")[1:] > 0).sum() >= 50
    assert irf.persistence.shape == (6, rank)
    assert max(map(len, irf.summary().as_text().splitlines())) <= 78


def test_a_generalised_shock_is_choleskys_with_its_series_first():
    own, first = danish().irf(shocks="generalized"), danish(data=MONEY.iloc[:, ::-1]).irf()
    for name in ("responses", "fevd"):
        one, other = (getattr(irf, name).sel(shock="ide") for irf in (own, first))
        assert_allclose(one, other[:, ::-1], atol=1e-9)


def test_the_draws_keep_the_restrictions_and_the_rank():
    ecm = danish(2, beta="lrm = -lry", alpha="1:lry = 0, 2:lry = 0, 1:ibo = 0, 1:ide = 0")
    matrices = ecm.irf()._record.draws.autoregression
    pi = matrices[..., :4] + matrices[..., 4:] - np.eye(4)
    assert len(pi) > 90
    assert_allclose(pi[:, 1], 0, atol=1e-10)
    assert_allclose(pi[..., 0], -pi[..., 1], atol=1e-10)
    assert (np.linalg.matrix_rank(pi, tol=1e-9) == 2).all()


def test_the_bands_of_an_autoregression_have_the_known_bias_and_widths():
    rows, x = 100, np.random.default_rng(0).standard_normal((100, 2))
    for t in range(1, rows):
        x[t] += 0.6 * x[t - 1]
    ecm = vrt.johansen(x, "co", 0).ecm(2, n_boot=1999)
    irf = ecm.irf(1)
    draws, fitted = irf._record.draws, ecm.irf(1, shocks="unit").responses[1].values
    # Nicholls and Pope's bias of each root of two independent series is -(1 + 4 rho) / T.
    gain = np.trace(draws.autoregression.mean(axis=0) - fitted) / 2
    assert gain == pytest.approx((1 + 2 * np.trace(fitted)) / rows, rel=0.4)
    squares = ecm.resid[:, 0].values ** 2
    error = squares.std() / (2 * (rows * squares.mean()) ** 0.5)  # by the delta method
    assert irf.conf_int(0.1)[0, 0, 0].diff("bound").item() == pytest.approx(3.29 * error, rel=0.12)


def test_the_corrected_model_reproduces_the_sample():
    res = vrt.johansen(MONEY, "co", 2, seasons=4, outliers=["1980-01-01"])
    null = res.ecm(1)._record.null_model
    fit, x = bands._fit_with(null, 0.5 * null.fit.alpha, 0.5 * null.fit.gamma), null.model.levels
    past = np.hstack([x[2:-1], x[1:-2], x[:-3]])
    assert_allclose(past @ fit.autoregression.T + fit.drift + fit.residuals, x[3:], atol=1e-12)
    assert_allclose(fit.residuals[~null.model.used], 0, atol=1e-12)
    assert_allclose(fit.residuals.T @ null.model.free[3:], 0, atol=1e-12)


@pytest.mark.slow
def test_outliers_breaks_and_units_do_not_move_the_bands():
    def found(data):
        res = vrt.johansen(data, seasons=4, outliers=["1980-01-01"], breaks=["1983-01-01"])
        return res.ecm(1, alpha="lry = 0", n_boot=99).irf(6).conf_int(0.2).values

    moved, units = MONEY.copy(), np.array([1e4, 1, 1e-3, 10])
    moved.loc["1980-01-01"] += 5
    moved.loc["1983-01-01":] += [1, -2, 3, 0]
    assert_allclose(found(moved * units) / units[:, None, None], found(MONEY), atol=1e-7)


def test_draws_without_an_impact_matrix_are_counted():
    def rule(fits, omega):
        impact = np.linalg.cholesky(omega)
        impact[:3] = np.nan
        return impact

    record = replace(danish().irf()._record, rule=rule)
    assert np.isfinite(record.conf_int(0.1)).all()
    assert any("3 of 99 bootstrap samples" in note for note in record.all_notes())


@pytest.mark.parametrize(
    "columns", [range(4), pd.MultiIndex.from_product([["a", "b"], ["y", "x"]])]
)
def test_labels_and_storage(columns, tmp_path):
    irf = danish(data=MONEY.set_axis(columns, axis=1)).irf(3)
    assert irf.responses.dims == ("step", "response", "shock")
    assert "draws" not in vars(irf._record)
    xr.testing.assert_identical(pickle.loads(pickle.dumps(irf)).conf_int(), irf.conf_int())
    irf.dataset.to_netcdf(tmp_path / "irf.nc")
    assert_allclose(xr.load_dataset(tmp_path / "irf.nc")["conf_int"], irf.conf_int())
    assert_allclose(irf.to_frame()["upper"], irf.conf_int()[..., 1].values.ravel())
    assert len(irf.plot(response=columns[1], shock=[columns[0]]).axes) == 1


def test_the_plot_shows_all_of_each_band():
    irf = danish().irf(8)
    axes = irf.plot(response="lrm").axes
    for axis, line in zip(axes, irf.responses[:, 0].T, strict=True):
        assert_allclose(axis.lines[0].get_ydata(), line)
        low, high = axis.get_ylim()
        assert low < irf.conf_int()[:, 0].min() < irf.conf_int()[:, 0].max() < high


def test_long_labels_stay_by_their_panels():
    irf = danish(data=MONEY.add_suffix(", in logarithms, at the prices of 2015"), n_boot=None).irf()
    pair = list(irf.responses.shock.values[:2])
    fig = irf.plot(response=pair, shock=pair)
    fig.draw_without_rendering()
    first, right, below, _ = fig.axes
    assert not first.title.get_window_extent().overlaps(right.title.get_window_extent())
    assert not first.yaxis.label.get_window_extent().overlaps(below.yaxis.label.get_window_extent())


def test_bands_need_draws_enough_for_their_level():
    irf = danish().irf(1)
    assert (irf.conf_int(0.02)[1].diff("bound") > irf.conf_int(0.04)[1].diff("bound")).all()
    with pytest.raises(ValueError, match="n_boot=199 or more"):
        irf.conf_int(0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda ecm: ecm.irf(0), "periods must be an integer"),
        (lambda ecm: ecm.irf(shocks="generalised"), "Did you mean 'generalized'"),
        (lambda ecm: ecm.irf(shocks="unit").fevd, "no variance shares"),
        (lambda ecm: ecm.irf().conf_int(95), "alpha must be a number"),
        (lambda ecm: ecm.irf().conf_int(), "need a bootstrap"),
        (lambda ecm: ecm.irf().plot(shock="ib0"), "Did you mean 'ibo'"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call(danish(n_boot=None))
