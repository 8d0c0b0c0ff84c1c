import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli import main
from sm_vrtrends.inference.screen import plan

NAMES = ["NA", "b", "=c", "d, Inc", "e", "copy"]


@pytest.fixture
def logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    y = rng.standard_normal((300, 6)).cumsum(axis=0) / 100
    y[:, 4], y[:, 5] = y[:, 1] + rng.standard_normal(300) / 100, y[:, 0]
    frame = pd.DataFrame(y, pd.bdate_range("2020", periods=300, name="date"), NAMES)
    np.exp(frame).to_csv("prices.csv")
    return frame


@pytest.fixture
def run(capsys, logs):
    def call(*words, status=0):
        assert main(["screen", "prices.csv", "--log", *words]) == status
        out, err = capsys.readouterr()
        return err if status else json.loads(out) if "--json" in words else out

    return call


def test_every_format_holds_the_screen(run, logs):
    res = vrt.screen(logs, det_order=1, orders=(2, 1), top=12, signif=0.1, n_placebo=0)
    files = [word for end in ("csv", "nc", "html", "tex", "txt") for word in ("-o", f"out.{end}")]
    flags = "--det-order ct --orders 2,1 --top 12 --signif 0.1 --rows 3 --plot out.png --json"
    out = run(*flags.split(), "--n-placebo", "0", *files)
    assert (out["n_subsets"], out["n_discoveries"]) == (15, res.n_discoveries)
    assert (out["subsets"][0]["statistic"], out["subsets"][0]["mark"]) == (None, "duplicate")
    table, dataset = pd.read_csv("out.csv"), xr.load_dataset("out.nc")
    for found in (pd.DataFrame(out["subsets"]), table, dataset):
        assert_allclose(found["pvalue_adjusted"], res.pvalues_adjusted, rtol=1e-6)
    assert "'=c" in set(table["member_1"])
    assert "Took logs" in Path("out.txt").read_text()
    assert Path("out.html").read_text().count("<td") == 2 * 7 + 3 * 9
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("separator", [",", ";"])
def test_groups_and_a_benchmark(run, logs, separator):
    groups = pd.Series(list("xxyyx"), NAMES[:5], name="sector")
    groups.to_csv("groups.csv", sep=separator)
    out = run("--size", "3", "--groups", "groups.csv", "--against", "copy", "--json")
    res = vrt.screen(logs, 3, groups=groups, against="copy")
    assert out["n_subsets"] == 4
    assert [row["group"] for row in out["subsets"]] == list(res.to_frame()["group"])
    assert_allclose([row["pvalue"] for row in out["subsets"]], res.pvalues, rtol=1e-6)


@pytest.mark.parametrize("holdout", ["0.3", "2020-10-21"])
def test_a_holdout_of_a_file_that_runs_backwards(run, logs, holdout):
    np.exp(logs)[::-1].to_csv("prices.csv")
    out = run("--holdout", holdout, "--n-placebo", "0", "--json")
    res = vrt.screen(logs, holdout=0.3, n_placebo=0)
    assert (out["nobs"], out["holdout_nobs"], out["holdout_start"]) == (210, 90, "2020-10-21")
    assert (out["n_placebo"], out["seed"]) == (0, None)
    # The copy's spread is nothing, and cannot be tested.
    assert (out["n_discoveries"], out["n_kept_discoveries_held"]) == (2, 1)
    # The copy makes ties, which rounding orders.
    tables = (pd.DataFrame(out["subsets"]), res.to_frame())
    found, expected = (table.sort_values(["member_1", "member_2"]) for table in tables)
    for name in ("zscore", "holdout_pvalue", "holdout_half_life"):
        assert_allclose(found[name], expected[name], rtol=1e-6)


def test_a_split_by_a_year_or_a_row_number(run, logs):
    np.exp(logs).set_axis(pd.RangeIndex(1701, 2001, name="year")).to_csv("prices.csv")
    for holdout in ("1911", "1911-06-30"):
        out = run("--holdout", holdout, "--n-placebo", "0", "--json")
        assert out["holdout_nobs"] == 90
        assert "not read as a count" not in str(out["notes"])
    np.exp(logs).to_csv("prices.csv", index=False)
    out = run("--holdout", "90", "--n-placebo", "0", "--json")
    assert out["holdout_nobs"] == 210
    assert "not read as a count" in str(out["notes"])


def test_the_placebos_number_and_seed(run, logs):
    out = run("--n-placebo", "19", "--rng", "7", "--json")
    res = vrt.screen(logs, n_placebo=19, rng=7)
    assert (out["n_placebo"], out["seed"], out["n_discoveries_gaussian"]) == (19, "7", 2)
    assert out["holdout_start"] is out["n_kept_discoveries_held"] is None
    assert_allclose([row["pvalue"] for row in out["subsets"]], res.pvalues, rtol=1e-6)


def test_series_without_a_group_are_left_out_as_advised(run):
    Path("g.csv").write_text("b,1\ne,1\n")
    advice = re.search(r"with (--ungrouped \w+)", run("--groups", "g.csv", status=1))[1]
    out = run("--groups", "g.csv", *advice.split(), "--n-placebo", "0", "--json")
    assert (out["neqs"], out["n_subsets"]) == (2, 1)
    assert "Left out 4 series without a group" in str(out["notes"])


def test_the_advice_works_as_printed(run, monkeypatch):
    monkeypatch.setattr(plan, "MAX_ROWS", 1_000)
    pd.DataFrame(np.exp(np.random.default_rng(0).random((40, 50)))).add_prefix("s").to_csv(
        "prices.csv", index=False
    )
    advice = re.search(r"Pass (--top \d+) ", run(status=1))[1]
    assert "the best 1,000 are kept" in run(*advice.split())


@pytest.mark.parametrize(
    ("words", "groups", "status", "message"),
    [
        ("--size 9", "", 1, "--size must be an integer from 2 to 4"),
        ("--holdout 30%", "", 1, "give the share of the rows"),
        ("--n-placebo 1.5", "", 1, "--n-placebo must be an integer"),
        ("--rng x", "", 1, "--rng must be an integer"),
        ("--ungrouped drop", "", 1, "applies only with --groups"),
        ("--rows 0", "", 1, "--rows must be"),
        ("--orders 1.1", "", 1, "--orders must be"),
        ("--against b,e", "", 2, "takes one series"),
        ("--basis fourier", "", 2, "See vrtrends screen --help"),
        ("--groups g.csv", "x,1\n", 1, "gives no group for any series"),
        ("--groups g.csv", "b,1\nb,2\n", 1, "two groups"),
        ("--groups g.csv", "b,1\ne,1\n", 1, "no group for column 'NA'"),
        ("--groups g.csv -o g.csv", "b,1\n", 2, "is the input file"),
    ],
)
def test_errors(run, words, groups, status, message):
    Path("g.csv").write_text(groups)
    assert message in run(*words.split(), status=status)


def test_help_imports_nothing_numerical():
    code = (
        "import sys; from sm_vrtrends.cli import screen; screen.parser().format_help(); "
        "sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
