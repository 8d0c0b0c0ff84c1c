"""Row selection, gaps and irregular curves on the command line."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_vrtrends.cli import main
from sm_vrtrends.cli.flags import analysis_parser
from sm_vrtrends.cli.selection import load
from sm_vrtrends.exceptions import collected

RNG = np.random.default_rng(0)
N = 120
MONTHS = pd.period_range("2001-01", periods=N, freq="M", name="date").astype(str)
WALKS = pd.DataFrame(50 + RNG.normal(size=(N, 4)).cumsum(0), MONTHS, list("abcd"))
TENORS = [1, 2, 3, 5, 7, 10]


def lines(grid):
    """Curves that any interpolation recovers."""
    return WALKS[["a"]].to_numpy() + np.outer(WALKS.b, grid) / 10


def rolling(noise=0.0):
    positions = np.arange(8) + 1 - (np.arange(N)[:, None] % 10) / 10
    values = lines([0]) + WALKS[["b"]].to_numpy() * positions / 10
    values += noise * np.random.default_rng(1).normal(size=values.shape)
    table = {"date": MONTHS.repeat(8), "years": positions.ravel(), "price": values.ravel()}
    return pd.DataFrame(table).set_index("date")


def tenors(noise=0.0):
    values = lines(TENORS) + noise * np.random.default_rng(1).normal(size=(N, 6))
    values[:50, 2] = values[90:, 4] = np.nan
    return pd.DataFrame(values, MONTHS, [f"{tenor} Yr" for tenor in TENORS])


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(frame, flags, status=0):
        frame.to_csv("f.csv")
        assert main(shlex.split(flags)) == status
        out, err = capsys.readouterr()
        return json.loads(out) if "--json" in flags else out, err

    return call


@pytest.fixture
def loaded(tmp_path):
    def call(frame, flags):
        frame.to_csv(path := tmp_path / "f.csv")
        return load(analysis_parser().parse_args([str(path), *shlex.split(flags)]))[0]

    return call


@pytest.mark.parametrize(
    ("flags", "names"),
    [
        ("--select FREQ=M", "abcd"),
        ("--frequency M", "abcd"),
        ("--select FREQ=M --select variable=a --select variable=c", "ac"),
    ],
)
def test_rows_are_selected(loaded, flags, names):
    years = WALKS.groupby(MONTHS.str[:4]).sum()
    both = pd.concat([WALKS.assign(FREQ="M"), years.assign(FREQ="A")])
    data = loaded(both.melt("FREQ", ignore_index=False), f"--pivot variable {flags}")
    assert_allclose(data, WALKS[list(names)])


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("f.csv --select a", 2, "--select takes NAME=VALUE"),
        ("--select a=1", 2, "--select takes a table or a netCDF file"),
        ("f.csv --frequency monthly", 1, "--frequency must be"),
        ("--to-grid f.csv", 2, "numbers between commas"),
        ("f.csv --grid 1,2,3,4 --to-grid 3,2", 1, "--to-grid must be"),
        ("f.csv --grid 1,2 --to-grid", 2, "2 positions for 4 columns"),
    ],
)
def test_wrong_flags(run, flags, status, message):
    assert message in run(WALKS, flags, status)[1]


def test_logs_and_levels_are_not_interpolated_together(run, loaded):
    curves = pd.DataFrame(lines([1, 2, 4]), MONTHS, ["1Y", "2Y", "4Y"])
    error = run(curves, "f.csv --log-columns 1Y 2Y --to-grid 1,3", 2)[1]
    assert "leaves out '4Y'" in error
    every = loaded(curves, "--log-columns 1Y 2Y 4Y --to-grid 1,4")
    assert_allclose(every, np.log(lines([1, 4])))


def test_the_grid_is_the_one_given_and_differences_come_after_it(loaded):
    data = loaded(rolling(), "--pivot years --to-grid 1,3,...,7 --diff")
    assert list(data) == [1, 3, 5, 7]
    assert_allclose(data, np.diff(lines([1, 3, 5, 7]), axis=0), atol=1e-8)
    assert_allclose(loaded(tenors(), "--to-grid 3,7"), lines([3, 7]))
    months = "--grid 12,24,36,60,84,120 --to-grid 36,84"
    assert_allclose(loaded(tenors(), months), lines([3, 7]))


def test_only_an_irregular_long_table_goes_to_a_grid_unasked(loaded):
    data = loaded(rolling(), "--pivot years --curve")
    assert_allclose(data, lines(data.columns))
    assert loaded(rolling(), "--pivot years --curve --missing auto").shape == (N, 80)
    regular = tenors().melt(ignore_index=False).dropna()
    assert_allclose(loaded(regular, "--pivot variable --curve"), tenors())


def test_irregular_curves_run_to_a_count_and_a_forecast(run):
    assert "--to-grid" in run(tenors(0.1), "f.csv --curve", 1)[1]
    for frame, flags in ((tenors(0.1), "--to-grid"), (rolling(0.1), "--pivot years --curve")):
        out, _ = run(frame, f"f.csv {flags} --forecast 3 --json")
        assert (out["n_trends"], out["nobs"]) == (2, N)
        assert len(out["forecast"]["table"]) == 3 * out["neqs"]
        assert any("grid" in note for note in out["notes"])


@pytest.mark.parametrize(("columns", "warns"), [("a b c d", True), ("a,b,d", True), ("'?'", False)])
def test_dropping_a_named_series_warns(run, columns, warns):
    frame = WALKS.assign(d=WALKS.d[80:])
    out, err = run(frame, f"f.csv --columns {columns} --log --diff --missing auto --json")
    assert "d" not in out["series"]
    assert ("which you named" in err) == warns


def test_patch_keeps_the_dates(run):
    frame = WALKS.assign(c=WALKS.c.drop(MONTHS[[9, 40]]), d=WALKS.d.drop(MONTHS[30:70]))
    out, _ = run(frame, "screen f.csv --missing patch --json")
    assert (out["nobs"], out["neqs"]) == (N, 3)


@pytest.mark.parametrize(
    ("names", "pattern"),
    [
        (["Close A", "Close B", "Volume A", "Volume B"], "Close*"),
        (["A.Close", "A.Adj Close", "B.Close", "B.Adj Close"], "*Adj Close"),
        (["High yield", "Low yield", "Trade volume", "Closed funds"], None),
    ],
)
def test_a_screen_of_mixed_quotes_warns(run, names, pattern):
    frame = WALKS.set_axis(names, axis=1)
    out, err = run(frame, "screen f.csv --json")
    assert any("The screen pairs" in note for note in out["notes"]) == bool(pattern)
    if pattern:
        assert f'--columns "{pattern}"' in err
        out, err = run(frame, f'screen f.csv --columns "{pattern}" --json')
        assert out["neqs"] == 2
    assert "The screen pairs" not in err


def test_regressors_keep_their_dates_when_the_grid_drops_one(tmp_path):
    frame = tenors().assign(x=WALKS.c)
    frame.iloc[60, 1:-1] = np.nan
    frame[::-1].to_csv(path := tmp_path / "f.csv")
    with collected():
        data, exog = load(analysis_parser().parse_args([str(path), "--exog", "x", "--to-grid"]))
    assert_allclose(data, np.delete(lines(data.columns), 60, axis=0))
    assert_allclose(exog.x, WALKS.c.drop(MONTHS[60]))


def test_a_long_sample_has_its_degrees_of_freedom_written_out(run):
    frame = pd.DataFrame(np.random.default_rng(2).normal(size=(1200, 2)).cumsum(0))
    frame = frame.set_axis(["a", "b"], axis=1).set_axis(pd.date_range("2001", periods=1200))
    out, _ = run(frame, "f.csv --forecast 1 --no-second-opinion")
    assert re.search(r"Student's t, 1,1\d\d degrees", out)


def test_a_point_of_the_grid_can_be_named_as_the_summary_prints_it(run):
    flags = "f.csv --to-grid 1,2.3456789,10 --json --subspace"
    printed, _ = run(tenors(0.1), f"{flags} 1.0=1,2.3456789=-1")
    short, _ = run(tenors(0.1), f"{flags} 1=1,2.34568=-1")
    assert printed["subspace"] == short["subspace"]
