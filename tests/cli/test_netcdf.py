"""netCDF files on the command line."""

import json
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
