import literal
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import factors, field, monthly

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import collected

NULLS = ["in-nonstationary", "contains-nonstationary", "stationary"]


@pytest.mark.parametrize("null", NULLS)
@pytest.mark.parametrize("shape", [(300, 7), (80, 120)])
def test_against_the_theorem(null, shape):
    y = factors(*shape, n_trends=3)
    size = {"in-nonstationary": 2, "contains-nonstationary": 4, "stationary": 3}[null]
    vectors = np.random.default_rng(1).standard_normal((shape[1], size))
    basis = np.linalg.qr(vectors, mode="complete")[0]
    u = literal.detrend(y, 0) @ (basis[:, :size] if null == "stationary" else basis[:, size:])
    expected = literal.statistics(
        u, int(null == NULLS[0]), 3 if null == "stationary" else 2, inverse=True
    )
    for functional, value in zip(("trace", "maxeig"), expected, strict=True):
        with collected():
            result = vrt.subspace_test(y, vectors, null, n_trends=3, functional=functional)
        assert result.statistic == pytest.approx(value, rel=1e-8)
        assert result.reject == (result.statistic > result.crit_vals[1]) == (result.pvalue < 0.05)


@pytest.mark.slow
def test_size_and_power():
    unit = np.eye(6)
    half = (unit[0] + unit[5]) / 2  # the paper's example: half in each subspace
    true = {NULLS[0]: unit[:, :1], NULLS[1]: unit[:, :3], NULLS[2]: unit[:, 3:5]}
    false = [
        (NULLS[0], unit[:, 4]),
        (NULLS[0], half),
        (NULLS[1], unit[:, [0, 3, 4]]),
        (NULLS[1], np.c_[half, unit[1]]),
        (NULLS[2], unit[:, [0, 4]]),
        (NULLS[2], half),
    ]
    outcomes = []
    for seed in range(600):
        draw = np.random.default_rng(seed).standard_normal((500, 6))
        draw[:, :2] = draw[:, :2].cumsum(axis=0)
        with collected():
            model = vrt.CommonTrends(draw)
            cases = [*true.items(), *false]
            outcomes.append([model.subspace_test(v, null, n_trends=2).reject for null, v in cases])
    rates = np.mean(outcomes, axis=0)
    assert ((rates[:3] >= 0.03) & (rates[:3] <= 0.10)).all(), rates
    assert (rates[3:] > 0.9).all(), rates


def test_forms_of_a_subspace_are_matched_by_label():
    y = monthly()
    expected = vrt.subspace_test(
        y, np.array([[1, 0], [-1, 0], [0, 0], [0, 1]]), "stationary"
    ).statistic
    frame = pd.DataFrame({"v": [0, -1, 0, 1], "w": [1, 0, 0, 0]}, list("dbca"))
    for form in (
        frame,
        frame.drop("c"),
        xr.DataArray(frame, dims=("name", "vector")),
        xr.DataArray(frame, dims=("name", "vector")).T,
        [{"b": -1, "a": 1}, "d"],
        [frame["v"], frame["w"]],
        [np.array([1, -1, 0, 0]), np.array([0, 0, 0, 1])],
        [[1, 0], [-1, 0], [0, 0], [0, 1]],
    ):
        assert vrt.subspace_test(y, form, "stationary").statistic == pytest.approx(expected)
    by_name = vrt.subspace_test(y, y.columns[[3, 0]], "stationary").statistic
    assert by_name == pytest.approx(vrt.coint_inverse_vr(y[["a", "d"]]).lr1[0])


def test_curves_take_functions_and_labelled_factors():
    labels, years = (
        ["3 Mo", "1 Yr", "2 Yr", "5 Yr", "10 Yr", "30 Yr"],
        np.array([0.25, 1, 2, 5, 10, 30]),
    )
    model = vrt.CommonTrends(monthly(neqs=6).set_axis(labels, axis=1), grid="labels")
    slope = (1 - np.exp(-years / 1.37)) / (years / 1.37)
    expected = model.subspace_test(np.c_[np.ones(6), slope], NULLS[1]).statistic
    for form in (
        [lambda x: 1, lambda x: -np.expm1(-x / 1.37) / x],
        vrt.nelson_siegel(years[::-1])[:, :2],
        vrt.nelson_siegel(labels).sel(factor=["slope", "level"]),
    ):
        assert model.subspace_test(form, NULLS[1]).statistic == pytest.approx(expected)
    with pytest.raises(ValueError, match="no finite value for column '30 Yr'"):
        model.subspace_test(vrt.nelson_siegel(years[:5]), NULLS[1])


def test_an_array_of_curves_is_labelled_by_its_grid():
    y, grid = factors(neqs=4), [1, 2, 3, 0]  # the same numbers as the columns' positions
    result, curves = vrt.CommonTrends(y, grid=grid).fit(), vrt.nelson_siegel(grid)
    assert list(result.loadings["series"]) == grid
    expected = result.subspace_test(curves.values, NULLS[1]).statistic
    assert result.subspace_test(curves.sortby("maturity"), NULLS[1]).statistic == pytest.approx(
        expected
    )
    assert_allclose(result.transform(pd.DataFrame(y)), result.trends)


def test_a_fields_own_loadings_are_a_subspace():
    result = vrt.CommonTrends(field()).fit()
    shuffled = result.loadings.transpose("lon", "trend", "lat").isel(lat=slice(None, None, -1))
    flat = field().values.reshape(120, -1)
    sea = ~np.isnan(flat[0])
    expected = vrt.subspace_test(
        flat[:, sea], result.loadings.values.reshape(48, -1)[sea], NULLS[1]
    )
    assert result.subspace_test(shuffled, NULLS[1]).statistic == pytest.approx(expected.statistic)


def test_nelson_siegel_at_and_near_zero():
    assert_allclose(vrt.nelson_siegel([0, 1e-12]), [[1, 1, 0]] * 2, atol=1e-11)
    with pytest.raises(ValueError, match="not negative"):
        vrt.nelson_siegel([-1])
    with pytest.raises(ValueError, match="shape must be"):
        vrt.nelson_siegel([1], shape=0)


def test_hypotheses_stay_in_the_users_units():
    y, units = factors(neqs=5), np.array([1e4, 1, 1e-3, 20, 1])
    vectors = np.random.default_rng(1).standard_normal((5, 2))
    for null in NULLS:
        rescaled = vectors / units[:, None] if null == "stationary" else vectors * units[:, None]
        first = vrt.subspace_test(y, vectors, null, n_trends=2, standardize=True)
        second = vrt.subspace_test(y * units, rescaled, null, n_trends=2, standardize=True)
        assert second.statistic == pytest.approx(first.statistic)
    combination = vrt.coint_inverse_vr(y @ vectors).lr1[0]
    assert first.statistic == pytest.approx(combination)


def test_the_number_of_trends_is_estimated_and_said():
    result = vrt.subspace_test(monthly(), "a", "in-nonstationary")
    assert (result.n_trends, result.n_trends_estimated) == (2, True)
    assert "was estimated" in result.summary().as_csv()
    assert not vrt.subspace_test(monthly(), "a", "in-nonstationary", n_trends=2).n_trends_estimated


def test_residual_trends():
    y = np.random.default_rng(0).standard_normal((2000, 7))
    y[:, :3] = y[:, :3].cumsum(axis=0)
    result = vrt.CommonTrends(y).fit(signif=0.001)
    for columns, expected in [([0, 5], 2), ([4, 5], 3), ([0, 1, 2], 0), (range(7), 0)]:
        left = result.residual_trends(np.eye(7)[:, columns])
        assert (left.n_trends_top_down, left.n_trends_bottom_up) == (expected, expected)
        assert f"leaves {expected} unexplained" in left.summary().as_csv()


@pytest.mark.parametrize(
    ("subspace", "null", "message"),
    [
        (["a", "b", "c"], NULLS[0], "dimension 3 cannot lie in the span of 2 trends"),
        ("a", NULLS[1], "dimension 1 cannot contain 2 trends"),
        (["a", "b", "c"], NULLS[2], "leave a rank of 2"),
        (list("abcd"), NULLS[1], "nothing to test"),
        (["a", {"a": 2}], NULLS[2], "linearly dependent: number 2"),
        (np.zeros(4), NULLS[2], "zero"),
        ({"a": 1, "z": 1}, NULLS[2], "do not have: 'z'"),
        (pd.Series([1, 2, 3, 4]), NULLS[2], "do not have: 0"),
        ([1, 2, 3], NULLS[2], "one row for each of the data's 4"),
        ([1, np.nan, 0, 0], NULLS[2], "no finite value for column 'b'"),
        ([], NULLS[2], "empty"),
        (np.sin, NULLS[2], "only if the data are curves"),
        ("a", "nonstationary", "null must be one of"),
    ],
)
def test_errors(subspace, null, message):
    with pytest.raises(ValueError, match=message):
        vrt.subspace_test(monthly(), subspace, null, n_trends=2)
