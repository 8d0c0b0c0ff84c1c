"""``--forecast`` and ``--backtest``, and the kinds of plot."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli import main, output


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(60, 1)).cumsum(axis=0) + rng.normal(size=(60, 3))
    dates = pd.date_range("2000-01-01", periods=60, freq="MS", name="date")
    frame = pd.DataFrame(values, dates, ["a", "=1+1", "x"])
    frame.to_csv("data.csv")
    return frame


def test_every_format_holds_the_librarys_numbers(data, capsys):
    flags = ["--forecast", "3", "--backtest", "--n-origins", "2", "--min-nobs", "40", "--json"]
    assert main(["data.csv", *flags, "-o", "f.csv", "-o", "f.nc"]) == 0
    fit = vrt.CommonTrends(data).fit()
    mean, test = fit.forecast(3).values, fit.backtest(3, n_origins=2, min_nobs=40)
    fields, table = json.loads(capsys.readouterr().out), pd.read_csv("f.csv")
    for rows, name in ((table, "'=1+1"), (pd.DataFrame(fields["forecast"]["table"]), "=1+1")):
        assert rows.iloc[::3, 0].tolist() == ["2005-01-01", "2005-02-01", "2005-03-01"]
        assert rows.iloc[:3, 1].tolist() == ["a", name, "x"]
        assert_allclose(rows["mean"], mean.ravel())
    assert fields["backtest"]["window_nobs"] == [40, 57]
    assert_allclose(fields["backtest"]["rmse_ratio"], test.rmse_ratio)
    with xr.open_dataset("f.nc") as stored:
        assert_allclose(stored["forecast_predicted_mean"], mean)
        assert_allclose(stored["backtest_rmse"], test.to_frame()["rmse"])


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.MaxTrendsWarning")
def test_a_backtest_alone_scores_one_step_and_needs_no_future_exog(data, capsys):
    flags = ["--exog", "x", "--method", "ipc", "--backtest", "--n-origins", "2", "--json"]
    assert main(["data.csv", *flags]) == 0
    fields = json.loads(capsys.readouterr().out)
    fit = vrt.CommonTrends(data.drop(columns="x"), exog=data[["x"]]).fit("ipc")
    assert "forecast" not in fields
    assert_allclose(fields["backtest"]["rmse_ratio"], fit.backtest(1, n_origins=2).rmse_ratio)


@pytest.mark.parametrize("dated", [True, False])
def test_future_exog(data, dated):
    dates = pd.date_range("2005-01-01", periods=2, freq="MS", name="date")
    pd.DataFrame({"other": 0.5, "x": [1.5, -2.5]}, dates).to_csv("later.csv", index=dated)
    flags = ["--exog", "x", "--forecast", "2", "--future-exog", "later.csv", "-o", "f.csv"]
    assert main(["data.csv", "--method", "ipc", *flags]) == 0
    fit = vrt.CommonTrends(data.drop(columns="x"), exog=data[["x"]]).fit("ipc")
    expected = fit.get_forecast(2, exog=np.array([[1.5], [-2.5]])).predicted_mean
    assert_allclose(pd.read_csv("f.csv")["mean"], expected.values.ravel())


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--exog x --backtest --future-exog data.csv", 2, "add --forecast N"),
        ("--forecast 0", 1, "--forecast must be an integer"),
        ("--forecast 2 --n-origins 3", 2, "only with --backtest"),
        ("--forecast 2 --exog x", 2, "--future-exog PATH"),
        ("--forecast 2 --future-exog data.csv", 2, "only with --exog"),
        ("--plot p.png --plot-kind forecast", 2, "only with --forecast"),
        ("--forecast 9 --backtest --min-nobs 55", 1, "a lower --min-nobs"),
    ],
)
def test_errors(data, capsys, flags, status, message):
    assert main(["data.csv", *flags.split()]) == status
    assert message in capsys.readouterr().err


def test_future_exog_is_never_overwritten(data, capsys):
    data.to_csv("later.csv")
    flags = ["--exog", "x", "--forecast", "2", "--future-exog", "later.csv", "-o", "later.csv"]
    assert main(["data.csv", *flags]) == 2
    assert "is the input file" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "result", "method"),
    [
        ("", "CommonTrendsResults", "plot"),
        ("--plot-kind tests", "CommonTrendsResults", "plot_tests"),
        ("--plot-kind rainbow", "CommonTrendsResults", "plot_rainbow"),
        ("--forecast 2", "ForecastResults", "plot"),
        ("--forecast 2 --backtest --n-origins 1", "BacktestResults", "plot"),
        ("--forecast 2 --plot-kind overview", "CommonTrendsResults", "plot"),
    ],
)
def test_which_plot_is_drawn(data, monkeypatch, flags, result, method):
    pytest.importorskip("matplotlib")
    kind = getattr(vrt, result)
    assert callable(getattr(kind, method))
    monkeypatch.setattr(kind, method, lambda self: "chosen")
    monkeypatch.setattr(output, "save_figure", lambda figure, path: path.write_text(figure))
    assert main(["data.csv", "--json", "--plot", "p.png", *flags.split()]) == 0
    assert output.Path("p.png").read_text() == "chosen"
