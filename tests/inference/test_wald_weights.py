"""A Wald test's weights reach the entries that the user meant, or it says otherwise."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

import sm_vrtrends as vrt

RNG = np.random.default_rng(0)
WALKS = RNG.standard_normal((400, 2)).cumsum(axis=0)
Y = np.column_stack([WALKS.sum(axis=1) + RNG.standard_normal(400), WALKS])


def relations(columns):
    return vrt.CommonTrends(pd.DataFrame(Y, columns=columns)).fit().relations([columns[0]])


@pytest.mark.parametrize(
    "wrap", [lambda s: s, pd.Series.to_frame, lambda s: s.to_frame().T, xr.DataArray]
)
def test_labelled_weights_go_by_name(wrap):
    rel = relations(["c", "a", "b"])
    weights = pd.Series({"c": 0, "b": 1, "a": 0}).rename_axis("series")
    expected = ((rel.params.values[2, 0] + 1) / rel.bse.values[2, 0]) ** 2
    assert_allclose(rel.wald_test((wrap(weights), -1)).statistic, expected)


@pytest.mark.parametrize("shape", [(12,), (1, 2, 3)])
def test_weights_of_another_shape_are_refused(shape):
    data = WALKS[:, :1] + np.random.default_rng(1).standard_normal((400, 3))
    rel = vrt.CommonTrends(data).fit().relations()
    with pytest.raises(ValueError, match="6 columns in R"):
        rel.wald_test(np.arange(np.prod(shape)).reshape(shape))


@pytest.mark.parametrize("text", ["-2 = c:5 + 10", "c:5 + 10 = -2"])
def test_a_number_beside_an_entry_is_not_read_in_silence(text):
    # Warnings are errors here, so either way of speaking up passes.
    with pytest.raises((ValueError, UserWarning), match="more than one way"):
        relations(["c", "5", "10"]).wald_test(text)


@pytest.mark.parametrize("hole", [False, True])
@pytest.mark.parametrize(
    "move",
    [
        lambda w: w,
        lambda w: w.sortby("lat"),
        lambda w: w.transpose("lon", "lat", "vector"),
        lambda w: w.transpose("vector", ...),
        lambda w: w.sortby("vector", ascending=False),
        lambda w: w.sel(lat=[0]),
        lambda w: w.expand_dims("row", -1),
        lambda w: w.stack(cell=["lat", "lon"]).T[::-1],
        lambda w: w.stack(cell=["lat", "lon"]).T[::-1].to_pandas(),
        lambda w: w.stack(cell=["lon", "lat"]).T,
        lambda w: w.stack(cell=["lon", "lat"]).T.to_pandas().iloc[:, ::-1],
        lambda w: w.to_series().sort_index(),
        lambda w: w.T.to_series().to_frame().T,
    ],
)
def test_weights_on_a_field_go_by_label(move, hole):
    values = WALKS[:, :1, None] + np.random.default_rng(1).standard_normal((400, 2, 2))
    values[:, 0, 1] *= np.nan if hole else 1
    data = xr.DataArray(values, {"lat": [1, 0], "lon": [5.0, 6.0]}, ("time", "lat", "lon"))
    fit = vrt.CommonTrends(data, missing="drop-columns").fit()
    rel = fit.relations([(1, 5.0), (0, 5.0)] + [(1, 6.0)] * (not hole))
    entry = {"lat": 0, "lon": 6.0, "vector": 1}
    weights = xr.zeros_like(rel.params).copy()
    weights.loc[entry] = 1
    expected = ((rel.params.sel(entry) + 1) / rel.bse.sel(entry)) ** 2
    assert_allclose(rel.wald_test((move(weights), -1), n_boot=None).statistic, expected)


def test_weights_along_a_dimension_of_any_name():
    data = xr.DataArray(Y, {"city": ["c", "a", "b"]}, ("time", "city"))
    rel = vrt.CommonTrends(data).fit().relations(["c"])
    weights = xr.DataArray([0, 1, 0], {"city": ["a", "b", "c"]})
    assert_allclose(rel.wald_test((weights, -1)).statistic, rel.wald_test("b = -1").statistic)
    with pytest.raises(ValueError, match="r_matrix has labels that the data do not have: 'z'"):
        rel.wald_test(weights.assign_coords(city=["a", "b", "z"]))


@pytest.mark.parametrize(
    "move", [lambda w: w.to_series().sort_index(), lambda w: w.to_pandas().iloc[:, ::-1]]
)
def test_weights_taken_from_params_to_pandas(move):
    values = WALKS[:, :1] + np.random.default_rng(1).standard_normal((400, 3))
    rel = vrt.CommonTrends(pd.DataFrame(values, columns=list("cab"))).fit().relations(["c", "b"])
    weights = xr.zeros_like(rel.params).copy()
    weights.loc["a", 1] = 1
    expected = ((rel.params.loc["a", 1] + 1) / rel.bse.loc["a", 1]) ** 2
    assert_allclose(rel.wald_test((move(weights), -1), n_boot=None).statistic, expected)
