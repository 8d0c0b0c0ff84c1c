"""Each refit of ``sensitivity`` is the fit that a user would write out."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sm_vrtrends as vrt
from sm_vrtrends.cli import main
from sm_vrtrends.inference.count import methods, sensitivity
from sm_vrtrends.inference.count.sensitivity import Refit, Sensitivity

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.VRTrendsWarning")

GRID = np.array([3, 0, 1, 2, 5, 7, 10, 11, 15, 20, 30.0])
SECOND = [1, 3, 4, 6, 8, 10]
WEIGHTS = np.linspace(1, 4, 11)


def curves(nobs=100):
    rng = np.random.default_rng(0)
    walks = rng.standard_normal((nobs, 2)).cumsum(axis=0)
    values = walks @ [np.ones(11), GRID / 10] + rng.standard_normal((nobs, 11)) * WEIGHTS / 3
    dates = pd.period_range("1990Q1", periods=nobs + 3, freq="Q").delete([30, 31, 70])
    return pd.DataFrame(values, dates, GRID)


@pytest.fixture
def counts(monkeypatch):
    """Every count that is made, in order."""
    made, fit = [], methods.fit

    def spy(*args):
        made.append(fit(*args))
        return made[-1]

    monkeypatch.setattr(methods, "fit", spy)
    return made


@pytest.mark.parametrize(
    "options",
    [
        {"grid": "labels"},
        {"grid": "labels", "seasons": 4, "standardize": True, "weights": WEIGHTS},
        {"basis": "legendre", "n_basis": 5, "standardize": True, "weights": WEIGHTS},
        {"basis": "legendre"},
        pytest.param({"grid": "labels", "exog": True}, marks=pytest.mark.slow),
    ],
    ids=lambda options: "+".join(options),
)
def test_refits_are_those_written_out(options, counts):
    y = curves()
    # The first break falls in the first tenth, and the constant repeats a term.
    exog = 1.0 * (np.arange(100)[:, None] >= [5, 50, 0])

    first, second = ("combined", "up-down") if "exog" in options else ("up-down", "combined")

    def fit(rows=slice(None), columns=slice(None), det_order=0, method=first):
        cut = {"weights": WEIGHTS[columns], "exog": exog[rows]}
        own = {name: cut.get(name, value) for name, value in options.items()}
        model = vrt.CommonTrends(y.iloc[rows, columns], det_order, **own)
        return model.fit(method, 0.1, max_trends=3, n_boot=99, rng=7)

    found = pickle.loads(pickle.dumps(fit())).sensitivity(n_jobs=1)
    ours = [vrt.CommonTrendsResults(count) for count in counts]
    theirs = [fit(), fit(slice(10, None)), fit(slice(90)), fit(det_order=1), fit(columns=SECOND)]
    theirs.append(fit(method=second))
    for one, other in zip(ours, theirs, strict=True):
        pd.testing.assert_frame_equal(one.to_frame(), other.to_frame(), rtol=1e-6)
    expected = [np.nan if fit.at_bound else fit.n_trends for fit in theirs]
    np.testing.assert_array_equal(found.n_trends, expected)


def test_a_drawn_seed_serves_again_and_other_options_are_named(counts):
    res = vrt.CommonTrends(curves().iloc[:, :3]).fit("top-down", kernel="parzen", n_boot=99)
    frame = res.sensitivity(n_jobs=1).to_frame()
    assert [count.spec.seed for count in counts] == [res.top_down.seed] * 6
    assert list(frame.index[-2:]) == ["up-down method", "combined method"]
    assert "kernel does not carry over" in frame.remark["combined method"]


@pytest.mark.slow
def test_dask_and_processes_change_nothing(monkeypatch, capsys):
    y = curves().to_numpy()
    lazy = pytest.importorskip("dask.array").from_array(y, chunks=(40, 11))
    res, other = (vrt.CommonTrends(x, grid=GRID).fit("combined", n_boot=99) for x in (y, lazy))
    serial = res.sensitivity(n_jobs=1).to_frame()
    pd.testing.assert_frame_equal(other.sensitivity().to_frame(), serial)
    monkeypatch.setattr(sensitivity, "_WORTH_PROCESSES", 1e-9)
    pd.testing.assert_frame_equal(res.sensitivity(n_jobs=2, progress=True).to_frame(), serial)
    assert "Refits" in capsys.readouterr().err


def test_a_cap_is_no_estimate_and_a_failure_is_a_row(tmp_path):
    walks = np.random.default_rng(0).standard_normal((300, 8)).cumsum(axis=0)
    found = vrt.CommonTrends(walks, 2).fit(max_trends=1, n_boot=99).sensitivity()
    frame = found.to_frame()
    assert frame.n_trends.isna().all()
    assert list(frame.status) == ["at least"] * 3 + ["cannot run", "cannot tell"]
    assert "quadratic" in frame.remark["det_order=3"]
    assert "no fit gives an estimate; at least 1 in three" in repr(found)
    assert pickle.loads(pickle.dumps(found)).summary().as_text() == found.summary().as_text()
    found.dataset.to_netcdf(tmp_path / "x.nc")
    assert xr.load_dataset(tmp_path / "x.nc").status.values.tolist() == list(frame.status)


@pytest.mark.parametrize(
    ("rows", "verdict", "most"),
    [
        ("3 3 5 4 3 3", "3 to 5 trends; 3 in four of six fits", "c"),
        ("1 1 1", "1 trend in all three fits", ""),
        ("2 1 3 ?9", "1 to 3 trends; 2 in one of four fits; one cannot tell", "bc"),
        ("2 3 >6 >1", "2 to 3 trends; 2 in one of four fits; at least 6 in one; at least 1", "c"),
        ("?4 2 2", "2 trends in two of three fits; one cannot tell", ""),
    ],
)
def test_the_sentence(rows, verdict, most):
    status = {"": "estimate", "?": "cannot tell", ">": "at least"}
    fits = [
        Refit("abcdef"[i], status[row[:-1]], int(row[-1])) for i, row in enumerate(rows.split())
    ]
    found = vrt.SensitivityResults(Sensitivity(None, tuple(fits)))
    assert repr(found).startswith(f"<SensitivityResults: {verdict}")
    assert found.matters_most == tuple(most)


def test_the_command(tmp_path, capsys):
    paths = [tmp_path / name for name in ("x.json", "x.nc")]
    assert main(["--sensitivity", "--n-boot", "99", *(f"--output={path}" for path in paths)]) == 0
    assert "last tenth left out" in capsys.readouterr().out
    table = json.loads(paths[0].read_text())["sensitivity"]["table"]
    assert [row["nobs"] for row in table] == [107, 97, 97, 107, 107]
    stored = xr.load_dataset(paths[1]).sensitivity_n_trends
    assert stored.values.tolist() == [row["n_trends"] for row in table]
    assert main(["--n-jobs", "2"]) == 2
    assert main(["--sensitivity", "--n-jobs", "0"]) == 1
