"""Values that a netCDF file marks as missing. The reference is netCDF4's own masking."""

import warnings

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli.flags import analysis_parser
from sm_vrtrends.cli.selection import load
from sm_vrtrends.data.intake.containers import to_panel
from sm_vrtrends.exceptions import FileReadWarning

netCDF4 = pytest.importorskip("netCDF4")

VALUES = np.random.default_rng(0).integers(10, 90, (40, 3))
VALUES[0, :2] = 0, 100  # the ends of a range are valid
PACKED = {"scale_factor": np.float32(0.01), "add_offset": np.float32(273.15)}
RANGE = {"valid_range": np.int16([0, 100])}


@pytest.fixture
def write(tmp_path):
    def to_file(dtype, bad, attrs, last_time=39):
        with netCDF4.Dataset(tmp_path / "data.nc", "w") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # netCDF4's, from NumPy
            file.createDimension("time", 40)
            file.createDimension("x", 3)
            time = file.createVariable("time", "i4", "time")
            time.units = "seconds since 2000-01-01"
            time[:] = [*range(39), last_time]
            variable = file.createVariable("v", dtype, ("time", "x"))
            values = VALUES.astype(dtype)
            values[-1, 1] = netCDF4.default_fillvals[dtype] if bad is None else bad
            variable[:] = values
            variable.setncatts(attrs)
        return str(tmp_path / "data.nc")

    return to_file


def loaded(path):
    return load(analysis_parser().parse_args([path]))[0]


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.FileReadWarning")
@pytest.mark.parametrize(
    "case",
    [
        *((dtype, None, {}) for dtype in ("f4", "f8", "i2", "u2", "i4", "i8")),
        ("i2", None, PACKED),
        ("i2", 101, PACKED | RANGE),
        ("i2", 101, {"scale_factor": -0.5, "valid_max": np.int16(100)}),
        ("f4", -1, {"valid_min": np.float32(0)}),
        ("i1", -5, {"_Unsigned": "true", "valid_range": np.int8([0, -6])}),
    ],
)
def test_marked_values_are_missing(write, case):
    pytest.importorskip("dask")
    path = write(*case)
    with netCDF4.Dataset(path) as file:
        expected = file["v"][:].astype(float).filled(np.nan)
    assert np.argwhere(np.isnan(expected)).tolist() == [[39, 1]]
    assert_allclose(loaded(path), expected, rtol=1e-6)
    with xr.open_dataset(path) as data:
        for given in (data, data["v"][:, :3], data["v"].chunk(time=7)):
            assert_allclose(np.asarray(to_panel(given).values), expected, rtol=1e-6)
        assert data["v"].notnull().all()


def test_the_fit_is_that_of_the_valid_rows(write):
    limits = {"valid_range": np.float32([273.15, 274.15])}  # in the data's units
    data = xr.load_dataarray(write("i2", 101, PACKED | limits))
    with pytest.warns(FileReadWarning, match="Took 1 value of 'v'"):
        model = vrt.CommonTrends(data, missing="trim")
    assert_allclose(model.fit().test_stats, vrt.CommonTrends(data.values[:-1]).fit().test_stats)


def test_a_range_is_not_applied_after_arithmetic(write):
    data = xr.load_dataarray(write("f8", None, RANGE))
    with pytest.warns(FileReadWarning) as caught:
        values = to_panel((data - 50).assign_attrs(data.attrs)).values
    assert "Kept" in str(caught[0].message)
    assert_allclose(values[:-1], VALUES[:-1] - 50)
    assert np.isnan(values[-1, 1])


def test_a_time_that_was_never_written(write):
    path = write("f8", 5, {}, last_time=netCDF4.default_fillvals["i4"])
    with pytest.warns(FileReadWarning) as caught:
        assert_allclose(loaded(path), VALUES[:-1])
    ours = [str(item.message) for item in caught if item.category is FileReadWarning]
    assert "Left out step 40" in ours[-1]
    with pytest.warns(FileReadWarning), pytest.raises(ValueError, match=r"date|time"):
        vrt.CommonTrends(xr.load_dataarray(path))


def test_a_position_that_was_never_written():
    data = xr.DataArray(VALUES, {"x": [1, 2, netCDF4.default_fillvals["f8"]]}, ("time", "x"))
    with pytest.warns(FileReadWarning, match="'x'"):
        assert_allclose(to_panel(data).labels.columns, [1, 2, np.nan])


@pytest.mark.parametrize(
    ("dtype", "bad", "attrs"),
    [
        ("f4", -99.9, {"missing_value": -99.9}),
        ("f4", -99.9, {"missing_value": "-99.9"}),
        ("f4", 1e20, {"missing_value": "1.e20"}),
        ("f4", 1e20, {"missing_value": "1.0D+20"}),
        ("f4", -99.9, {"missing_value": -99.9, **PACKED}),
        ("f8", -99.9, {"missing_value": np.float32(-99.9)}),
        ("f8", -99.9, {"missing_value": "-99.9"}),
        ("i2", -999, {"missing_value": "-999"}),
        ("i2", -999, {"missing_value": "-999", **PACKED}),
        ("i2", -999, {"missing_value": -99.9, "scale_factor": 0.1}),
    ],
)
@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.FileReadWarning")
@pytest.mark.filterwarnings("ignore:.*cannot be safely cast")  # netCDF4's, which ignores such codes
def test_a_missing_value_of_another_type(write, dtype, bad, attrs):
    pytest.importorskip("dask")
    path, raw = write(dtype, bad, attrs), VALUES.astype(float)
    raw[-1, 1] = np.nan
    expected = raw * attrs.get("scale_factor", 1) + attrs.get("add_offset", 0)
    assert_allclose(loaded(path), expected, rtol=1e-6)
    with xr.open_dataset(path) as data:
        for given in (data, data["v"], data["v"].chunk(time=7)):
            assert_allclose(np.asarray(to_panel(given).values), expected, rtol=1e-6)
    if "scale_factor" not in attrs:
        with xr.open_dataset(path, mask_and_scale=False) as data:
            assert_allclose(to_panel(data).values, raw)
