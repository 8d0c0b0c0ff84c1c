"""What the text and the plots of the command line tell someone who has curves."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sm_vrtrends.cli import main, output

RNG = np.random.default_rng(0)
YEARS = pd.Index(range(1941, 2021), name="year")
VALUES = 50 + RNG.normal(size=(80, 1)).cumsum(axis=0) + RNG.normal(size=(80, 8))
WIDE = pd.DataFrame(VALUES, YEARS, range(10, 18))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def call(data, flags=""):
        name = "f.nc" if isinstance(data, xr.DataArray) else "f.csv"
        (data.to_netcdf if name == "f.nc" else data.to_csv)(name)
        assert main([name, "--no-second-opinion", *flags.split()]) == 0
        return " ".join(capsys.readouterr().out.split())

    return call


@pytest.fixture
def figures(monkeypatch):
    pytest.importorskip("matplotlib")
    drawn, save = [], output.save_figure
    monkeypatch.setattr(output, "save_figure", lambda *a: (drawn.append(a[0]), save(*a)))
    return drawn


def test_names_that_could_be_a_grid_bring_one_suggestion(run):
    assert run(WIDE, "--forecast 2").count("add --curve") == 1
    assert "add --curve" not in run(WIDE, "--json") + run(WIDE, "--latex") + run(WIDE, "--curve")
    assert "add --curve" not in run(WIDE.add_prefix("x")) + run(WIDE.iloc[:, ::-1])


def test_the_whole_forecast_is_where_the_text_says(run):
    text = run(WIDE, "--curve --forecast 5 -o FILE.csv")
    assert "18 of the 40 that -o FILE.csv writes" in text
    assert "use --det-order 1" in text
    assert len(pd.read_csv("FILE.csv")) == 40


@pytest.mark.parametrize(
    ("flags", "label"),
    [("", "price"), ("--log", "log of price"), ("--log --diff", "change in log of price")],
)
def test_a_long_table_lends_its_names_to_the_plot(run, figures, flags, label, monkeypatch):
    # The labels are read from the figure, so the file need not be rendered.
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda _, path, dpi: path.touch())
    long = WIDE.rename_axis(columns="age").stack().rename("price").reset_index("age")
    run(long, f"--pivot age --values price --to-grid --forecast 2 --plot p.svg {flags}")
    first, _, fan, *_ = figures[0].axes
    assert (first.get_xlabel(), first.get_ylabel(), fan.get_title()) == ("age", label, "age 10.0")


def test_logs_of_a_field_lose_its_unit(run, figures):
    time = pd.date_range("2000-01-01", periods=80, freq="MS")
    field = xr.DataArray(VALUES.reshape(80, 2, 4), {"time": time}, ("time", "lat", "lon"))
    field = field.rename("depth").assign_attrs(units="m")
    for flags in ("", "--log"):
        run(field, f"--plot p.svg {flags}")
    assert [figure.axes[1].get_ylabel() for figure in figures] == ["depth (m)", "log of depth"]
