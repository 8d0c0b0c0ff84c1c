"""netCDF's marks in arrays, and labels that are no positions."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.validity import mask_values
from sm_vrtrends.exceptions import FileReadWarning

FILL = 9.969209968386869e36
WALKS = np.random.default_rng(0).normal(size=(60, 3)).cumsum(0)


def as_read(values, **attrs):
    array = xr.DataArray(values, attrs=attrs)
    array.encoding["dtype"] = array.dtype
    return array


@pytest.mark.parametrize("attrs", [{}, {"valid_range": [0, 2]}, {"missing_value": -99}])
def test_a_clean_field_takes_no_memory(attrs):
    field = as_read(np.ones((100, 100, 100), "f4"), **attrs)
    field[0, 0, 0] = np.nan
    tracemalloc.start()
    try:
        masked = mask_values(field, [])
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert masked is field
    assert peak < field.size / 4


@pytest.mark.parametrize("code", [-5, 0, 7])
def test_a_code_anywhere_among_the_values(code):
    values = np.array([np.nan, -5, 0, 7])
    with pytest.warns(FileReadWarning, match="Took 1 value"):
        masked = mask_values(as_read(values, missing_value=code), [])
    np.testing.assert_array_equal(masked, np.where(values == code, np.nan, values))


def test_exog_is_masked():
    exog = xr.DataArray(np.append(WALKS[1:, 0], FILL), dims="time")
    with pytest.warns(FileReadWarning), pytest.raises(ValueError, match="exog is missing"):
        vrt.CommonTrends(WALKS, exog=exog)


@pytest.mark.parametrize("label", [np.nan, np.inf, "1e999"])
def test_a_label_that_is_no_position(label):
    labels = ["1", label, "3"] if isinstance(label, str) else [1, label, 3]
    with pytest.raises(ValueError, match=r"must be finite; .* for column 2 of 3"):
        vrt.CommonTrends(xr.DataArray(WALKS, {"x": labels}, ("time", "x")), grid="labels")


@pytest.mark.parametrize("use", ["weights", "grid", "subspace", "curve"])
def test_values_for_each_column_are_masked(use):
    data = xr.DataArray(WALKS, {"x": [1, 2, 4]}, ("time", "x"))
    given = xr.DataArray([1, FILL, 3], {"x": data["x"]}, "x")

    def run():
        if use in ("weights", "grid"):
            return vrt.CommonTrends(data, **{use: given})
        grid = "labels" if use == "curve" else None
        return vrt.subspace_test(data, given, "stationary", grid=grid)

    with pytest.warns(FileReadWarning), pytest.raises(ValueError, match="no finite value"):
        run()
