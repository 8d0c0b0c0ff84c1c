"""A series' name means the same everywhere, and wide relations are stored without their zeros."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal

import sm_vrtrends as vrt
from sm_vrtrends.data.intake.labels import Labels
from sm_vrtrends.inference.common.equations import read_equations
from sm_vrtrends.results.common.stacking import BOUNDS, stacked
from sm_vrtrends.results.relations import result as module

RNG = np.random.default_rng(0)
WALKS = RNG.standard_normal((400, 2)).cumsum(axis=0)
Y = np.column_stack([WALKS.sum(axis=1) + RNG.standard_normal(400), WALKS])


def relations(columns):
    data = pd.DataFrame(Y, columns=pd.Index(columns, tupleize_cols=False))
    return vrt.CommonTrends(data).fit().relations([columns[0]])


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        (["10", "1", "2"], "10:1 = -1"),
        (["10", "1", "2"], "2*10:1 = -2"),
        (["10", "1", "2"], "y[1] = -1"),
        (["10", "1e3", "1"], "10:1e3 + 1"),
        (["1", "-1", "2"], "1:-1=-1"),
        (["c", "10", "b"], "10 = -1"),
        (["a b", "a", "b"], "a b:a = -1"),
        (["c", "a:b", "a"], "c:a:b = -1"),
        (["c", "x-1", "x"], "y[x-1] = -1"),
        (["c", "a,b", "_0_"], "a,b = -1"),
        ([0.5, 1.0, 1.5], "y[0.5]:y[1] = -1"),
        ([("a", 1), ("a", 2), ("b", 1)], "y[a, 2] = -1"),
    ],
)
def test_text_means_the_entry_that_it_names(columns, text):
    rel = relations(columns)
    expected = ((rel.params.values[1, 0] + 1) / rel.bse.values[1, 0]) ** 2
    assert_allclose(rel.wald_test(text).statistic, expected)


@pytest.mark.parametrize(
    ("columns", "text"),
    [
        (["10", "1", "2"], "1 = -1"),
        (["c", "a", "1"], "a = 1"),
        (["a", "b", "a:b"], "a:b = 1"),
        (["c", 1, "1"], "y[1] = 0"),
    ],
)
def test_two_readings_are_an_error(columns, text):
    with pytest.raises(ValueError, match="more than one way"):
        relations(columns).wald_test(text)


@pytest.mark.parametrize(
    ("columns", "text", "weights"),
    [
        (["c", "x-1", "x"], "c:x-1 = -1", [0, 1, 0]),
        (["c", "1-5", "5-10"], "1-5 + 5-10 = -1", [0, 1, 1]),
        (["c", "5", "10"], "5 - 2*10 = -1", [0, 1, -2]),
        (["c", "5", "10"], "c:5 + 10 = -1", [0, 1, 1]),
    ],
)
def test_the_longest_names_win_with_a_warning(columns, text, weights):
    rel = relations(columns)
    with pytest.warns(vrt.exceptions.VRTrendsWarning, match="as names, not as numbers"):
        found = rel.wald_test(text)
    assert_allclose(found.statistic, rel.wald_test(([weights], [-1])).statistic)


@pytest.mark.parametrize("name", ["y1", "y[1]"])
def test_subspaces_go_by_name(name):
    res = vrt.CommonTrends(Y).fit()
    given = {name: -1.0, "y0": 1.0, "y2": -0.5}
    expected = res.subspace_test([1.0, -1.0, -0.5], null="stationary").to_frame()
    for subspace in given, pd.Series(given), pd.DataFrame({"v": given}):
        found = res.subspace_test(subspace, null="stationary")
        pd.testing.assert_frame_equal(found.to_frame(), expected)
    alone, unit = (res.subspace_test(s, null="stationary") for s in ([name], [0.0, 1.0, 0.0]))
    pd.testing.assert_frame_equal(alone.to_frame(), unit.to_frame())


def test_stacking_makes_no_copy():
    labels, values = Labels((3,)), np.arange(12.0).reshape(3, 2, 2)
    found = stacked(lambda v: labels.over_columns(v, "vector", "x"), values, "b", BOUNDS, labels)
    assert np.shares_memory(found.values, values)
    assert_array_equal(found.sel(b="upper"), values[..., 1])


def test_equations_in_any_names():
    a, b = (0, 2), (0, 0)
    found = read_equations("2*(a - b)/4 = 1e-1, a = b = 3", {"a": [a], "b": [b]}, True)
    assert found == [({a: 0.5, b: -0.5}, 0.1), ({a: 1, b: -1}, 0), ({b: 1}, 3)]
    with pytest.raises(ValueError, match="not finite"):
        read_equations("a / 0 = 1", {"a": [(0, 0)]}, True)


def test_printed_equations_set_numerals_apart():
    assert "Relation 1: y[10] - " in str(relations(["10", "1", "2"]).summary())


@pytest.mark.parametrize("name", ["y1", "y[1]"])
def test_an_array_has_its_names_everywhere(name):
    res = vrt.CommonTrends(Y).fit()
    assert list(res.relations([name]).normalize) == [1]
    assert_array_equal(res.coint_vectors(name), res.coint_vectors([1]))
    weighted = (vrt.CommonTrends(Y, weights=w).fit() for w in ({name: 2, 0: 1, 2: 3}, [1, 2, 3]))
    assert_array_equal(*(fit.loadings for fit in weighted))
    for named, placed in (
        ({"against": name}, {"against": 1}),
        ({"groups": {"g": ["y0", name], "h": ["y2"]}}, {"groups": ["g", "g", "h"]}),
    ):
        pd.testing.assert_frame_equal(*(vrt.screen(Y, **o).to_frame() for o in (named, placed)))


@pytest.mark.parametrize("engine", ["scipy", None])
def test_wide_datasets_have_the_same_variables(monkeypatch, tmp_path, engine):
    whole = relations(["a", "b", "c"]).dataset
    monkeypatch.setattr(module, "_MOST_STORED", 2)
    monkeypatch.delattr(module.RelationsResults, "_whole")
    rel = relations(["a", "b", "c"])
    rel.dataset["params"].values[:] = 0  # a copy, as at any size
    xr.testing.assert_identical(rel.dataset, whole)
    rel.dataset.to_netcdf(tmp_path / "wide.nc", engine=engine)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "wide.nc", engine=engine), whole)
