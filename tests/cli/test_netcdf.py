"""netCDF files on the command line."""

import json
import signal
import sys

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli import main, netcdf
from sm_vrtrends.cli.flags import analysis_parser
from sm_vrtrends.cli.selection import load

pytest.importorskip("netCDF4")

RNG = np.random.default_rng(0)
FIELD = xr.DataArray(
    50 + RNG.normal(size=(80, 1, 1)).cumsum(0) + RNG.normal(size=(80, 3, 4)),
    {
        "time": pd.date_range("1990", periods=80, freq="MS"),
        "lat": np.float32([10.1, 0, -10.1]),
        "lon": [0, 90, 180, 270],
    },
).where(lambda field: (field.lat != 0) | (field.lon != 0))
DATASET = xr.Dataset({"sst": FIELD, "wind": FIELD**2, "area": FIELD[0].drop_vars("time")})


@pytest.fixture
def write(tmp_path):
    def to_file(data, **options):
        data.to_netcdf(tmp_path / "data.nc", **options)
        return str(tmp_path / "data.nc")

    return to_file


def loaded(path, words=""):
    return load(analysis_parser().parse_args([path, *words.split()]))


def test_a_field_is_selected_and_transformed_lazily(write, capsys):
    pytest.importorskip("dask")
    path = write(DATASET.transpose("lon", "time", "lat"))
    words = "--variable sst --select lat=0:10.1 --start 1991 --end 1996-06 --log --diff"
    expected = np.log(FIELD.sel(time=slice("1991", "1996-06"))[:, :2]).diff("time")
    data, _ = loaded(path, words)
    assert data.chunks is not None
    assert_allclose(data.transpose(*expected.dims), expected)
    assert main([path, *words.split(), "--json"]) == 0
    out = json.loads(capsys.readouterr().out)
    assert_allclose(out["test_stats"], vrt.CommonTrends(expected).fit().test_stats, rtol=1e-6)


def test_without_dask(write, monkeypatch):
    monkeypatch.setattr(netcdf, "find_spec", lambda name: None)
    data, _ = loaded(write(DATASET[["sst", "area"]]))
    assert data.chunks is None
    assert_allclose(data, FIELD)


def test_series_have_names(write):
    data, _ = loaded(write(DATASET), "--variable sst --select lat=10.1 --columns 90:270")
    assert_allclose(data, FIELD[:, 0, 1:])
    table = FIELD[:, 0].to_pandas().set_axis(list("abcd"), axis=1)
    data, exog = loaded(write(table.to_xarray(), engine="scipy"), "--exclude b --exog d")
    assert_allclose(data, table[["a", "c"]])
    assert_allclose(exog, table[["d"]])


def test_dates_are_put_in_order_before_differences(write):
    path = write(FIELD.isel(time=[2, 1, 1, 0]).rename("sst"))
    with pytest.warns(vrt.exceptions.TimeOrderWarning):
        data, _ = loaded(path, "--duplicates last --diff")
    assert_allclose(data, FIELD[:3].diff("time"))


def test_the_named_dimension_is_time_even_beside_dates(write, capsys):
    assert main([write(FIELD.rename("x")[:2].fillna(1)), "--time-dim", "lon"]) == 1
    assert "observations: 4" in capsys.readouterr().err


def test_time_in_months_stays_numbers(write):
    months = ("time", np.arange(80), {"units": "months since 1960-01-01"})
    data, _ = loaded(write(FIELD.rename("sst").assign_coords(time=months)), "--start 10")
    assert data.time[0] == 10


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "'sst' (time, lat, lon), 'wind' (time, lat, lon). Choose"),
        ("--variable sst area", "share their dimensions"),
        ("--variable ss", "Did you mean 'sst'"),
        ("--variable sst --columns a", "cells of a field have no names"),
        ("--variable sst --select lat=50:60", "run from -10.1 to 10.1"),
        ("--variable sst --select depth=5", "one of lat, lon"),
        ("--variable sst --sep ;", "does not apply"),
    ],
)
def test_errors(write, capsys, words, message):
    assert main([write(DATASET), *words.split()]) > 0
    assert message in capsys.readouterr().err


def test_a_missing_reader_says_what_to_install(write, capsys, monkeypatch):
    path = write(DATASET)
    monkeypatch.setattr(netcdf, "find_spec", lambda name: None)
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    assert main([path]) == 1
    assert "pip install netCDF4" in capsys.readouterr().err


EAST, CENTRED = np.arange(0, 360, 30), np.arange(-180, 180, 30)


@pytest.mark.parametrize(
    ("stored", "wanted", "expected"),
    [
        (EAST, "-60:60", [-60, -30, 0, 30, 60]),
        (EAST, "300:60", [-60, -30, 0, 30, 60]),
        (EAST[::-1], "300:60", [-60, -30, 0, 30, 60]),
        (np.arange(0, 361, 30), "-30:30", [-30, 0, 30]),
        (EAST, "-120:-60", [240, 270, 300]),
        (EAST, "-60", [300]),
        (EAST, "-180:180", EAST),
        (EAST, "360:0", EAST),
        (CENTRED[::-1], "180:-180", CENTRED[::-1]),
        (CENTRED, "150:-150", [150, 180, 210]),
        (CENTRED, "300:60", [-60, -30, 0, 30, 60]),
        (EAST[:5], "90:30", [30, 60, 90]),
        (np.float32(EAST + 0.1), "-29.9:30.1", [-29.9, 0.1, 30.1]),
    ],
)
def test_longitudes_wrap(write, stored, wanted, expected):
    coords = {"time": FIELD.time[:3], "x": ("x", stored, {"units": "degrees_east"})}
    circle = xr.DataArray(np.tile(stored % 360, (3, 1)), coords, ("time", "x"), "v")
    data, _ = loaded(write(circle), f"--select x={wanted}")
    assert_allclose(data.columns, expected)
    assert_allclose(data.iloc[0], np.mod(expected, 360), rtol=1e-6)


@pytest.mark.parametrize(("units", "kept"), [("", 3), ("°E", 3), ("km", 2)])
def test_longitudes_wrap_unless_they_have_other_units(write, units, kept):
    field = FIELD.rename("v").assign_coords(lon=FIELD.lon.assign_attrs(units=units))
    assert loaded(write(field), "--select lon=-90:90")[0].sizes["lon"] == kept


def test_a_wrapped_field_is_analysed_and_other_dimensions_do_not_wrap(write, capsys):
    assert main([write(FIELD.rename("v")), "--select", "lon=270:90", "--json"]) == 0
    out = json.loads(capsys.readouterr().out)
    assert_allclose(out["test_stats"], vrt.CommonTrends(FIELD[..., [3, 0, 1]]).fit().test_stats)
    assert "eastward from 270 to 90" in " ".join(out["notes"])
    data, _ = loaded(write(FIELD.rename("v").rename(lon="depth")), "--select depth=270:90")
    assert data.depth.values.tolist() == [90, 180, 270]


def test_an_auxiliary_coordinate_of_model_dates(write):
    pytest.importorskip("dask")
    days = ("time", np.arange(80) * 30, {"units": "days since 1990-01-01", "calendar": "360_day"})
    data, _ = loaded(write(FIELD.rename("v").assign_coords(issued=days)))
    assert data.chunks is not None
    assert_allclose(data, FIELD)


def test_a_field_has_no_change_across_absent_dates(write):
    with pytest.warns(vrt.exceptions.MissingDataWarning, match="1 change across absent dates"):
        data, _ = loaded(write(FIELD.rename("v").drop_isel(time=[40, 41])), "--diff")
    assert_allclose(data, FIELD.diff("time").drop_isel(time=[39, 40, 41]))


def test_the_model_of_a_field_with_a_masked_cell_as_json(write, capsys):
    cells = FIELD[:, :2, :2].rename("v")
    words = "--ecm --rank 2 --n-boot 0 --k-ar-diff aic --json"
    assert main([write(cells), *words.split()]) == 0
    out = json.loads(capsys.readouterr().out)
    table = cells.values.reshape(80, 4)[:, [0, 1, 3]]
    ecm = vrt.johansen(table, k_ar_diff="aic").ecm(2, n_boot=None)
    assert len(out["series"]) == 3
    assert out["ecm"]["k_ar_diff"] == ecm.k_ar_diff != 1
    assert_allclose(out["ecm"]["long_run_impact"], ecm.long_run_impact, atol=1e-10)


@pytest.mark.parametrize("command", [[], ["screen"]])
def test_an_interrupt_waits_for_xarray_and_leaves_no_file(write, tmp_path, monkeypatch, command):
    path, finished, to_netcdf = write(FIELD[:, 0].rename("v")), [], xr.Dataset.to_netcdf

    def interrupted(dataset, draft):
        signal.raise_signal(signal.SIGINT)
        finished.append(to_netcdf(dataset, draft))

    monkeypatch.setattr(xr.Dataset, "to_netcdf", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    try:
        assert main([*command, path, "-o", str(tmp_path / "out.nc")]) == 130
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert finished
    assert [file.name for file in tmp_path.iterdir()] == ["data.nc"]
