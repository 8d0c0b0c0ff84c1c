"""No name of a user's dimension or coordinate corrupts a result."""

import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal
from samples import field

import sm_vrtrends as vrt

OURS = [
    *("level", "j", "functional", "null_trends", "null trends", "top_down_null_trends", "ratios"),
    *("loadings", "trends", "trend", "vector", "eig", "evec", "pvalue", "rank", "K"),
]


def datasets(data, time_dim):
    model = vrt.CommonTrends(data, time_dim=time_dim)
    results = model.fit(), model.fit("ratio"), model.coint_vr(max_trends=3)
    windows = vrt.rolling_trends(data, 100, step=20, time_dim=time_dim)
    return [*(result.dataset for result in results), windows]


@pytest.fixture(scope="module")
def plain():
    return datasets(field(lat=3, lon=4), "time")


@pytest.mark.parametrize("name", OURS)
@pytest.mark.parametrize("role", ["lat", "time", "coordinate"])
def test_a_name_of_ours_changes_no_number(plain, name, role, tmp_path):
    data = field(lat=3, lon=4)
    if role == "coordinate":
        data = data.assign_coords({name: ("lat", np.arange(3))})
    else:
        data = data.rename({role: name})
    for found, expected in zip(
        datasets(data, name if role == "time" else "time"), plain, strict=True
    ):
        for key, values in expected.data_vars.items():
            assert_array_equal(found[key if key in found.data_vars else f"{key}_"], values)
        if name == "level":
            found.to_netcdf(tmp_path / "result.nc", engine="scipy")
            xr.testing.assert_equal(xr.load_dataset(tmp_path / "result.nc"), found)
