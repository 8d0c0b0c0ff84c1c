"""``--ecm`` and its flags."""

import json
import re
import shlex

import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from sm_vrtrends.cli import main

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
D2 = "--seasons 4 --ecm --rank 1 --beta 'lrm = -lry' --beta 'ibo = -ide'"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MONEY.to_csv("money.csv")

    def run(flags, code=0):
        assert main(["money.csv", "--no-second-opinion", *shlex.split(flags)]) == code
        printed = capsys.readouterr()
        return " ".join((printed.err if code else printed.out).split())

    return run


def test_johansen_and_juselius_money_demand_in_every_format(run, tmp_path):
    files = "-o a.json -o a.nc -o a.csv -o a.tex --plot a.png --plot-kind ecm"
    text = run(f"{D2} --n-boot 99 --seed 3 {files}")
    for written in (text, *((tmp_path / name).read_text() for name in ("a.csv", "a.tex"))):
        assert re.search(r"\b0\.929[ ,&]+2\b", written)  # the statistic and its df
    assert "trace test found 0" in text
    assert (tmp_path / "a.png").stat().st_size

    ecm = vrt.johansen(MONEY, seasons=4).ecm(1, beta="lrm = -lry, ibo = -ide", n_boot=99, rng=3)
    fields, stored = json.loads((tmp_path / "a.json").read_text())["ecm"], xr.load_dataset("a.nc")
    assert (fields["n_boot"], fields["seed"], fields["lr_test"]["df"]) == (99, 3, 2)
    assert fields["lr_test"]["statistic"] == pytest.approx(0.928791, abs=1e-6)  # urca and gretl
    assert fields["lr_test"]["pvalue"] == ecm.lr_test.pvalue == stored.attrs["ecm_lr_pvalue"]
    assert_allclose([row["beta"] for row in fields["coefficients"]], ecm.to_frame()["beta"])
    assert_allclose(
        pd.DataFrame(fields["series_tests"]).exclusion_pvalue, ecm.exclusion().pvalue[:4]
    )
    assert_allclose(fields["long_run_impact"], ecm.long_run_impact)
    assert fields["price_discovery"] is None
    assert_allclose(stored["ecm_permanent"] + stored["ecm_transitory"], MONEY)


def test_the_models_options_reach_it(run):
    flags = (
        "--deterministic coli --k-ar-diff 2 --rank 2 --normalize ibo lrm --alpha lry=0 --exog ide"
    )
    fields = json.loads(run(f"--ecm {flags} --n-boot 0 --method ratio --json"))["ecm"]
    res = vrt.johansen(MONEY.drop(columns="ide"), "coli", 2, exog=MONEY["ide"], rng=0)
    ecm = res.ecm(2, normalize=["ibo", "lrm"], alpha="lry = 0", n_boot=None)
    assert_allclose([row["beta"] for row in fields["coefficients"]], ecm.to_frame()["beta"])
    assert fields["lr_test"]["pvalue"] == pytest.approx(ecm.lr_test.pvalue_asymptotic)
    assert [row["component_share"] for row in fields["price_discovery"]] == pytest.approx([0, 1, 0])


def test_the_default_rank_is_johansens_and_says_so(run):
    text = run("--seasons 4 --functional maxeig --ecm --n-boot 0")
    assert "Rank: 1 (Johansen's max-eigenvalue test found 1)" in text
    assert "not from the count of trends, which gives rank" in text
    assert json.loads(run("--seasons 4 --ecm --seed 1 --json"))["ecm"]["coefficients"] == []


@pytest.mark.parametrize(
    ("flags", "code", "message"),
    [
        ("--beta lrm=0", 2, "--beta applies only with --ecm"),
        ("--rank 0", 2, "--rank applies only with --ecm"),
        ("--k-ar-diff 2", 2, "only with --johansen or --ecm"),
        ("--plot a.png --plot-kind ecm", 2, "applies only with --ecm"),
        ("--ecm --rank 5", 1, "--rank must be"),
        ("--ecm --seasons 4 --beta lrm=0", 1, "such as --rank 1"),
        ("--ecm --rank 1 --beta gdp=0", 1, "Cannot read --beta"),
        ("--relations lrm lry ibo ide", 1, "--relations must name"),
    ],
)
def test_errors_name_the_flags(run, flags, code, message):
    assert message in run(flags, code)


def test_johansens_test_takes_exog_outside_the_relations(run, tmp_path):
    pulse = pd.Series(MONEY.index == MONEY.index[-1], MONEY.index, float)
    MONEY.assign(pulse=pulse).to_csv("money.csv")
    text = run("--exog pulse --johansen -o a.json -o a.nc")
    assert "outside the relations, as VECM's exog does" in text
    # A dummy for the last row takes that row out of the regression, but not out of the count.
    short = vrt.johansen(MONEY[:-1])
    trace = short.lr1 * (len(MONEY) - 2) / (len(MONEY) - 3)
    fields = json.loads((tmp_path / "a.json").read_text())["johansen"]
    whole = vrt.johansen(MONEY, exog=pulse)
    assert_allclose(whole.lr1, trace)
    assert all(f"{value:.4g}" in text for value in trace[:2])
    assert fields["estimates"][0]["rank"] == whole.rank
    table = pd.DataFrame(fields["tables"]["johansen-vecm"])
    assert_allclose(table["trace_stat"], trace)
