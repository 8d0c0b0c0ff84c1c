"""``--outliers`` and ``--breaks``, and the advice that names them."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli import events, main
from sm_vrtrends.cli.advice import as_flag
from sm_vrtrends.cli.flags import analysis_parser

FLAGS = "--outliers 2003-04:2003-06 2001-02 --breaks 2006-01"
OPTIONS = {"outliers": [("2003-04", "2003-06"), "2001-02"], "breaks": ["2006-01"]}


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(120, 1)).cumsum(axis=0) + rng.normal(size=(120, 2))
    values[39:42, 0] += 40
    dates = pd.date_range("2000-01-01", periods=120, freq="MS", name="date")
    frame = pd.DataFrame(values, dates, ["a", "b"])
    frame.to_csv("data.csv")
    return frame


def fields(flags, capsys):
    assert main(["data.csv", "--json", *shlex.split(flags)]) == 0, capsys.readouterr().err
    return json.loads(capsys.readouterr().out)


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("outliers", "auto"),
        ("outliers", [("2020-03", "2021-10"), "2008-10"]),
        ("outliers", [("2020-03-02 10:00", "2020-03-02 12:30"), "2020-03-03T09:15:00"]),
        ("outliers", [("100", "120"), "7", ("-20", "-10"), "1990.25"]),
        ("breaks", "auto"),
        ("breaks", {"1973Q4": "trend", "2020-03-02 10:00": "level"}),
        ("breaks", {"1990": "both"}),
    ],
)
def test_an_option_spelt_as_a_flag_reads_back(name, given):
    args = analysis_parser().parse_args(shlex.split(as_flag({name}, name, given)))
    assert events.options(args, None) == {name: given}


@pytest.mark.slow
def test_the_analyses_hold_the_librarys_numbers(data, capsys):
    found = fields(f"{FLAGS} --relations --forecast 2 --ecm --rank 1 --n-boot 0 -o x.nc", capsys)
    fit = vrt.CommonTrends(data, **OPTIONS).fit()
    assert_allclose(found["test_stats"], fit.test_stats)
    assert_allclose([row["mean"] for row in found["forecast"]["table"]], np.ravel(fit.forecast(2)))
    assert_allclose(found["ecm"]["llf"], vrt.johansen(data, **OPTIONS).ecm(1, n_boot=None).llf)
    assert sorted((row["first"][:7], row["last"][:7], row["kind"]) for row in found["events"]) == [
        ("2001-02", "2001-02", "outlier"),
        ("2003-04", "2003-06", "outlier"),
        ("2006-01", "2006-01", "level"),
    ]
    with xr.open_dataset("x.nc") as stored:
        assert "2003-04" in stored.attrs["events"]


@pytest.mark.slow
def test_under_diff_the_dates_are_those_of_the_differences(data, capsys):
    found = fields("--diff --outliers 2003-04 2003-07", capsys)
    fit = vrt.CommonTrends(data.diff()[1:], outliers=["2003-04", "2003-07"]).fit()
    assert_allclose(found["test_stats"], fit.test_stats)
    assert any("those of the differences" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--outliers 2003-04:", "date is missing"),
        ("--outliers auto 2003-04", "either auto or dates"),
        ("--breaks 2003-04 --breaks 2003-04=trend", "2003-04=both"),
        ("--breaks 2003-04=slope", "trend"),
        ("--outliers 2031-01", "2031-01"),
    ],
)
def test_bad_events_are_named(data, capsys, flags, message):
    assert main(["data.csv", *flags.split()]) > 0
    error = capsys.readouterr().err
    assert message in error
    assert "unexpected" not in error


@pytest.mark.slow
def test_the_warnings_advice_runs_as_printed(data, capsys):
    walks = np.random.default_rng(2).normal(size=(240, 2)).cumsum(axis=0)
    walks[194:206, 0] += 100 * 0.6 ** np.arange(12)
    pd.DataFrame(walks, pd.period_range("2004-01", periods=240, freq="M")).to_csv("data.csv")
    flags = "--method combined --n-boot 99"
    assert main(["data.csv", *flags.split()]) == 0
    advice = re.search(r"pass (--.*?)\.", capsys.readouterr().err)[1]
    found = fields(f"{flags} {advice}", capsys)
    assert (found["rank"], found["events"][0]["first"][:7]) == (0, "2020-03")
