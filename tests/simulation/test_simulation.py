import joblib
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import MaxTrendsWarning, collected
from sm_vrtrends.simulation import (
    cointegrated_var,
    experiments,
    functional_ar1,
    monte_carlo,
    persistent_errors,
    replicate,
)


@pytest.mark.parametrize("process", [functional_ar1, cointegrated_var, persistent_errors])
@pytest.mark.parametrize("n_trends", [0, 1, 3])
def test_true_subspaces(process, n_trends):
    draw = process(6000, n_trends, rng=0)
    y = np.asarray(draw.data)
    y = (y - y.mean(axis=0)) * (1 if draw.grid is None else np.r_[0.5, np.ones(198), 0.5] / 199)
    assert draw.stationary.shape == (y.shape[1], y.shape[1] - n_trends)

    def persistence(vectors):
        series = y @ vectors
        return series.var(axis=0) / np.maximum(np.diff(series, axis=0).var(axis=0), 1e-20)

    assert (persistence(draw.stationary) < 5).all()
    assert (persistence(draw.nonstationary) > 10).all()
    assert_allclose(process(6000, n_trends, rng=0).data, draw.data)


def test_var_follows_its_equations():
    draw = cointegrated_var(60_000, 3, rng=0)
    mixing = np.c_[draw.nonstationary, np.eye(10)[:, 3:]]
    x = np.linalg.solve(mixing, draw.data.T).T
    lagged = np.c_[x[1:-1, 3:], x[:-2, 3:]]
    slopes = np.linalg.lstsq(lagged, x[2:, 3:], rcond=None)[0].T
    assert_allclose(slopes[:, :7], 0, atol=0.02)
    assert_allclose(np.sort(slopes[:, 7:]), [[-0.3, -0.3, 0, 0, 0, 0, 0.3]] * 7, atol=0.02)
    changes = np.diff(x[1:, :3], axis=0)
    assert_allclose(np.linalg.lstsq(lagged, changes, rcond=None)[1] / 60_000, 0.8, rtol=0.03)


def test_the_experiment_is_the_public_api_on_the_curves():
    for seed in range(12):
        outcome = experiments.functional_experiment(
            experiments.legendre_ar1(250, 3, np.random.default_rng(seed))
        )
        with collected():
            model = vrt.CommonTrends(functional_ar1(250, 3, rng=seed).data, basis="legendre")
            fits = {
                "ratio": model.fit("ratio", max_trends=8),
                "lrs": model.fit("lrs", max_trends=8),
                "top-down VR(1,0), h_L=T^(1/3)": model.fit("top-down", max_trends=8, orders=(1, 0)),
                "up-down VR(2,0), h_L=0": model.fit(orders=(2, 0), bw_left=0),
                "bottom-up Inverse VR, h_L=0": model.fit("bottom-up"),
            }
        assert {name: fit.n_trends == 3 for name, fit in fits.items()} == {
            name: outcome[name] for name in fits
        }


@pytest.mark.slow
def test_the_papers_tables_in_small():
    for name in ("size-power", "estimates"):
        table = replicate(name, reps=200, progress=False)
        error = np.sqrt(table["paper"] * (1 - table["paper"]) / 200)
        # The full tables lie within 0.02 of the paper's.
        assert (abs(table["ours"] - table["paper"]) < 0.02 + 4 * error).all()
        assert abs((table["ours"] - table["paper"]).mean()) < 0.015


@pytest.mark.slow
def test_the_johansen_tables_pattern():
    table = replicate("johansen", reps=40, designs=1, progress=False)["ours"].droplevel("design")
    long = table.drop(500, level="nobs").groupby("row").mean()
    assert (long[["johansen", "top-down", "up-down"]] > 0.88).all()
    assert long["johansen-projected"] < 0.7


def normal(rng, centre):
    return rng.normal(centre, 2)


def moments(x):
    return {"x": x, "positive": x > 0}


def test_means_and_standard_errors():
    out = monte_carlo(normal, moments, 2000, params={"centre": [0, 10]}, rng=0)
    assert_allclose(out["std_error"].sel(statistic="x"), 2 / np.sqrt(2000), rtol=0.06)
    assert (abs(out["mean"].sel(statistic="x") - [0, 10]) < 0.2).all()
    assert out["mean"].sel(statistic="positive").values[1] == 1


@pytest.mark.parametrize("backend", ["loky", "threading", "dask"])
def test_any_back_end_gives_the_same_results(backend):
    def run(n_jobs):
        return monte_carlo(lambda rng: rng.normal(), lambda x: {"x": x}, 70, rng=3, n_jobs=n_jobs)

    expected = run(1)
    if backend == "dask":
        from distributed import Client

        with (
            Client(
                processes=False,
                n_workers=1,
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                host="127.0.0.1",
                protocol="tcp",
            ),
            joblib.parallel_config("dask"),
        ):
            actual = run(2)
    else:
        with joblib.parallel_config(backend):
            actual = run(2)
    xr.testing.assert_identical(actual, expected)


def test_progress_bar_and_gathered_warnings(capsys):
    def capped(draw):
        return vrt.CommonTrends(draw.data).fit(max_trends=1).n_trends

    with pytest.warns(MaxTrendsWarning, match="In 5 of 5 replications") as caught:
        monte_carlo(
            cointegrated_var, capped, 5, params={"nobs": 500, "n_trends": 5}, rng=0, progress=True
        )
    assert len(caught) == 1
    assert "Replications" in capsys.readouterr().err


def test_an_empirical_table_says_where_to_get_its_data(monkeypatch):
    monkeypatch.delenv("VRTRENDS_DATA", raising=False)
    with pytest.raises(FileNotFoundError, match="US Treasury"):
        replicate("hqm")
