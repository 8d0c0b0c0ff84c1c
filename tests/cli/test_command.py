import json
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import monthly

import sm_vrtrends as vrt
from sm_vrtrends.cli import main

DATA = np.exp(monthly() / 50).round(8)


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    DATA.to_csv("data.csv")
    return "data.csv"


@pytest.fixture
def run(capsys):
    def call(*words, status=0):
        assert main([str(word) for word in words]) == status
        out, err = capsys.readouterr()
        if status:
            assert out == ""
            assert err.count("\n") == 1
        return err if status else json.loads(out) if "--json" in words else out

    return call


def test_without_arguments_in_a_new_process():
    done = subprocess.run(
        [sys.executable, "-m", "sm_vrtrends"], capture_output=True, text=True, check=True
    )
    assert "Conclusion:" in done.stdout
    assert done.stderr == ""


def test_json_is_the_fit(run, file):
    out, fit = run(file, "--json"), vrt.CommonTrends(DATA).fit()
    assert (out["n_trends"], out["rank"], out["nobs"], out["neqs"]) == (
        fit.n_trends,
        fit.rank,
        240,
        4,
    )
    assert_allclose(out["test_stats"], fit.test_stats)


@pytest.mark.parametrize(
    ("words", "data", "model", "fit"),
    [
        ("--columns c,a --log", np.log(DATA[["c", "a"]]), {}, {}),
        (
            "--columns c a b --log-columns b",
            DATA[["c", "a", "b"]].assign(b=np.log(DATA["b"])),
            {},
            {},
        ),
        (
            "--exclude b --start 1992 --end 2005Q2",
            DATA.loc["1992":"2005-06", ["a", "c", "d"]],
            {},
            {},
        ),
        ("--diff --det-order -1", DATA.diff()[1:], {"det_order": -1}, {}),
        (
            "--det-order ct --seasons 12 --standardize",
            DATA,
            {"det_order": 1, "seasons": 12, "standardize": True},
            {},
        ),
        (
            "--grid 1,2,5,10 --basis legendre --n-basis 3",
            DATA,
            {"grid": [1, 2, 5, 10], "basis": "legendre", "n_basis": 3},
            {},
        ),
        (
            "--orders 1,0 --bw-right 2 --kernel parzen",
            DATA,
            {},
            {"orders": (1, 0), "bw_right": 2, "kernel": "parzen"},
        ),
        ("--orders 2 0 --n-boot 99 --seed 1", DATA, {}, {"orders": (2, 0), "n_boot": 99, "rng": 1}),
        (
            "--method bottom-up --slack all --signif auto",
            DATA,
            {},
            {"method": "bottom-up", "slack": "all", "signif": "auto"},
        ),
    ],
)
def test_flags(run, file, words, data, model, fit):
    out, expected = run(file, *words.split(), "--json"), vrt.CommonTrends(data, **model).fit(**fit)
    assert_allclose(out["test_stats"], expected.test_stats)
    assert_allclose(out["pvalues"], expected.pvalues, atol=1e-12)


def test_long_table_as_a_curve(run, file):
    curves = DATA.set_axis(["3M", "1Y", "5Y", "10Y"], axis=1)
    curves.reset_index().melt("date", var_name="term").to_csv(file, index=False)
    assert "--pivot" in run(file, status=1)
    out = run(
        file,
        "--pivot",
        "term",
        "--curve",
        "--subspace",
        "nelson-siegel",
        "--null",
        "contains-nonstationary",
        "--json",
    )
    fit = vrt.CommonTrends(curves, grid="labels").fit()
    assert_allclose(out["test_stats"], fit.test_stats)
    expected = fit.subspace_test(vrt.nelson_siegel(curves.columns), "contains-nonstationary")
    assert out["subspace"]["statistic"] == pytest.approx(expected.statistic)


def test_further_analyses_in_every_format(run, file, tmp_path):
    outputs = [
        word
        for suffix in ("txt", "json", "tex", "html", "csv", "nc")
        for word in ("-o", f"out.{suffix}")
    ]
    more = [
        "--johansen",
        "--k-ar-diff",
        "bic",
        "--subspace",
        "a=1,b=-1",
        "--subspace",
        "d",
        "--report",
        "--i2-check",
    ]
    text = run(file, *more, *outputs, "--plot", "out.png")
    assert (tmp_path / "out.txt").read_text(encoding="utf-8") == text
    assert r"\begin{tabular}" in (tmp_path / "out.tex").read_text(encoding="utf-8")
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    stored, dataset = json.loads((tmp_path / "out.json").read_text()), xr.load_dataset("out.nc")
    test = vrt.subspace_test(DATA, [{"a": 1, "b": -1}, "d"], "stationary")
    assert_allclose(
        [stored["subspace"]["statistic"], dataset["subspace_statistic"]], test.statistic
    )
    counts = [row["n_trends"] for row in stored["johansen"]["estimates"]]
    assert (
        counts
        == list(dataset["johansen_n_trends"])
        == list(vrt.compare_johansen(DATA, 0, "bic").n_trends)
    )


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("--nonsense", 2, "unrecognized"),
        ("--max-trends 9", 1, "--max-trends must be at most 4"),
        ("--orders 99999,1", 1, "--orders must be"),
        ("--signif 5%", 1, "--signif must be"),
        ("--columns z", 1, "'z'"),
        ("--start 01/02/1995", 2, "year first"),
        ("--start 2050", 1, "run from 1990-01-01"),
        ("--diff --log --subspace a=x", 2, "cons=1,gdp=-1"),
        ("--null stationary", 2, "only with --subspace"),
        ("--curve", 1, "--grid"),
        ("-o out.xyz", 2, "format"),
        ("-o nowhere/out.txt", 2, "folder that exists"),
        ("-o data.csv", 2, "input file"),
    ],
)
def test_errors_are_one_line(run, file, words, status, message):
    assert message in run(file, *words.split(), status=status)


def test_other_errors(run, file):
    assert "no file" in run("absent.csv", status=1)
    (DATA - 1).to_csv(file)
    assert "Cannot take the log" in run(file, "--log", status=1)
    assert "TABLE must be one of" in run("replicate", "table-9", status=1)


def test_a_failed_run_writes_nothing(run, file, tmp_path, monkeypatch):
    (tmp_path / "out.txt").write_text("old")

    def full_disk(self, path):
        path.write_text("half")
        raise OSError("No space left on device")

    monkeypatch.setattr(xr.Dataset, "to_netcdf", full_disk)
    assert "No space" in run(file, "-o", "out.txt", "-o", "out.nc", status=1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data.csv", "out.txt"]
    assert (tmp_path / "out.txt").read_text() == "old"


def test_a_missing_extra_says_what_to_install(run, file, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "sm_vrtrends[plot]" in run(file, "--plot", "out.png", status=1)


@pytest.mark.parametrize(
    ("name", "missing", "nobs", "neqs"),
    [
        ("fredgraph_rates.csv", "trim", 488, 4),
        ("fredmd_labour_2022-06.csv", "trim", 760, 31),
        ("treasury_par_yields.csv", "drop", 865, 12),
        ("smard_load_de.csv", None, 2556, 3),
    ],
)
def test_real_files(run, shared, name, missing, nobs, neqs):
    path = shared / "data" / "files" / name
    if missing:
        error = run(path, status=1)
        assert "Missing values in column" in error
        assert "--missing trim" in error
    out = run(path, "--missing", missing or "raise", "--json")
    assert (out["nobs"], out["neqs"]) == (nobs, neqs)


def test_replicate(run, shared):
    assert "151.61 (151.61)" in run("replicate", "hqm", "--data", shared / "data" / "hqm")
    assert (
        run(shared / "data" / "hqm", "--hqm", "--basis", "legendre", "--det-order", 1, "--json")[
            "n_trends"
        ]
        == 2
    )


def test_replicate_a_simulation(run):
    assert "(0.916)" in run("replicate", "estimates", "--reps", 2, "--n-jobs", 1)
