"""The flags for the error-correction model's dynamics."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt
from sm_vrtrends.cli import main

MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]
ECM = "--seasons 4 --ecm --rank 1 --method ratio"
RECURSIVE = "'* 0 0 0; * * 0 0; * * * 0; * * * *'"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    MONEY.to_csv("money.csv")

    def run(flags, code=0):
        found = main(["money.csv", "--no-second-opinion", *shlex.split(flags)])
        printed = capsys.readouterr()
        assert found == code, printed.err
        return printed.err if code else printed.out

    return run


@pytest.mark.slow
def test_every_analysis_in_every_format(run):
    flags = "--lag-table --max-lags 4 --diagnostics --stability --granger lrm --causing ibo"
    flags += f" --structural --impact {RECURSIVE} --irf 8 --ecm-forecast 8 --n-boot 99"
    text = run(f"{ECM} {flags} -o a.json -o a.nc -o a.csv -o a.tex -o a.html --plot a.png")
    assert max(map(len, text.splitlines())) <= 78
    assert "-35.1842*" in text
    assert " 64, 88 " in text  # both df of the F test
    fields, stored = json.loads(Path("a.json").read_text()), xr.load_dataset("a.nc")
    names = "lag_table", "diagnostics", "granger", "irf", "ecm_forecast"
    tables = {name: pd.DataFrame(fields[name]["table"]) for name in names}
    # The values of R's vars and of gretl.
    assert tables["lag_table"].aic[1] == pytest.approx(-35.1842, abs=1e-4)
    assert np.isclose(tables["diagnostics"].statistic, 26.906, atol=1e-3).any()
    assert tables["granger"].statistic[0] == pytest.approx(6.89134, abs=1e-5)
    responses = tables["irf"].query("response == 'lrm' and shock == 3").estimate
    assert_allclose(responses.iloc[[1, 4, 8]], [-0.007677, -0.031384, -0.038928], atol=1e-6)
    assert pd.read_csv("a.csv")["mean"][0] == pytest.approx(12.03844, abs=1e-5)
    assert stored["ecm_forecast_predicted_mean"][0, 0] == tables["ecm_forecast"]["mean"][0]
    assert_allclose(stored["lag_table_aic"], tables["lag_table"].aic)
    ecm = vrt.johansen(MONEY, seasons=4).ecm(1, n_boot=99)
    assert fields["stability"]["pvalue"] == ecm.stability().pvalue
    assert_allclose([row["gamma"] for row in fields["ecm"]["gamma"]], ecm.gamma.ravel())


@pytest.mark.slow
@pytest.mark.parametrize("flag", ["--irf 4 --shocks generalized", "--stability"])
@pytest.mark.parametrize("model", ["--rank 1 --n-boot 99", "--rank 1 --n-boot 0"])
def test_plots(run, flag, model):
    run(
        f"--ecm --method ratio {model} {flag} --json --plot a.png --plot-kind {flag.split()[0][2:]}"
    )
    assert Path("a.png").stat().st_size


def test_the_two_forecasts_stay_apart(run):
    fields = json.loads(run(f"{ECM} --n-boot 0 --forecast 2 --ecm-forecast 2 --json"))
    alone = json.loads(run("--seasons 4 --method ratio --forecast 2 --json"))
    assert fields["forecast"] == alone["forecast"] != fields["ecm_forecast"]


def test_the_models_forecast_takes_future_exog(run):
    future = pd.DataFrame({"ide": [0.07, 0.08]}, pd.date_range("1987-10", periods=2, freq="QS"))
    future.to_csv("future.csv")
    flags = f"{ECM} --n-boot 0 --exog ide --ecm-forecast 2 --json"
    assert "--future-exog PATH" in run(flags, 2)
    table = json.loads(run(f"{flags} --future-exog future.csv"))["ecm_forecast"]["table"]
    model = vrt.johansen(MONEY.iloc[:, :3], seasons=4, exog=MONEY[["ide"]]).ecm(1)
    assert_allclose(
        [row["mean"] for row in table], model.get_forecast(2, future).to_frame()["mean"]
    )


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--irf", "--irf applies only with --ecm."),
        ("--ecm --shocks unit", "--shocks applies only with --irf."),
        ("--ecm --long-run '* 0; * 0'", "--long-run applies only with --structural."),
        ("--ecm --plot a.png --plot-kind ecm-forecast", "applies only with --ecm-forecast."),
        (f"{ECM} --structural --irf --shocks unit", "leave out --shocks."),
        (f"{ECM} --structural --impact '* 1; * *'", "--impact takes a row for each series"),
    ],
)
def test_wrong_usage(run, flags, message):
    assert message in run(flags, 2)
