import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from samples import factors, field, monthly
from scipy.linalg import subspace_angles

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import DeterministicTermsWarning, collected


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (monthly(), {}),
        (monthly(), {"det_order": -1}),
        (monthly(n_trends=0), {}),
        (monthly() * [1, 1e5, 1e-5, 1], {"det_order": 1, "seasons": 12, "standardize": True}),
        (monthly(neqs=12), {"grid": np.arange(12) ** 2, "basis": "legendre", "n_basis": 6}),
        (factors(60, 200), {"weights": np.linspace(1, 9, 200)}),
        (field(), {"weights": np.cos(np.radians(field().lat))}),
    ],
)
def test_the_parts_add_up(data, options):
    result = vrt.CommonTrends(data, **options).fit()
    assert_allclose(
        result.deterministic + result.nonstationary + result.stationary, data, atol=1e-8
    )
    if result.n_trends:
        product = (result.trends * result.loadings).sum("trend", skipna=False)
        assert_allclose(result.nonstationary, product, atol=1e-8)
        assert_allclose(result.transform(data), result.trends, atol=1e-8)
        # What lies outside a basis is not tested, and goes into the stationary part as it is.
        assert vrt.CommonTrends(result.stationary, **options).fit().n_trends == 0


def test_loadings_are_labelled_principal_components():
    y = monthly(neqs=13)
    result = vrt.CommonTrends(y).fit(
        loadings="pca",
    )
    u = (y - y.mean()).to_numpy()
    components = np.linalg.svd(u)[2][:2].T
    components *= np.sign(components[abs(components).argmax(axis=0), [0, 1]])
    assert_allclose(result.loadings, components)
    assert_allclose(result.trends, u @ components)
    assert list(result.loadings["series"].values) == list(y)
    assert result.trends.indexes["time"].equals(y.index)
    assert result.loadings.attrs["estimator"] == "principal components"


def test_a_noisy_series_does_not_bias_a_small_systems_vector():
    slopes = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        y = rng.standard_normal((150, 1)).cumsum(axis=0) + rng.standard_normal((150, 2)) * [4, 0.5]
        with collected():
            result = vrt.CommonTrends(y).fit()
        if result.n_trends == 1:
            slopes.append(result.coint_vectors(0).values[1, 0])
            assert slopes[-1] == pytest.approx(
                result.top_down.evec[1, 0] / result.top_down.evec[0, 0]
            )
    assert np.median(slopes) == pytest.approx(-1, abs=0.05)


def test_loud_stationary_noise_is_not_taken_for_the_trend():
    y = np.random.default_rng(0).standard_normal((500, 14))
    y[:, 0], y[:, 1] = y[:, 0].cumsum(), 100 * y[:, 1]
    result = vrt.CommonTrends(y).fit(signif=0.001)
    assert result.n_trends == 1
    assert result.loadings.attrs["estimator"] == "VR(2,1) eigenvectors"
    combination = y @ result.coint_vectors(range(1, 14)).values[:, 0]
    assert np.corrcoef(combination, y[:, 1])[0, 1] > 0.99


def test_angle_shrinks_as_one_over_t():
    def median_angle(nobs):
        angles = []
        for seed in range(60):
            draw = vrt.simulation.cointegrated_var(nobs, 3, rng=seed)
            with collected():
                result = vrt.CommonTrends(draw.data).fit()
            if result.n_trends == 3:
                angles.append(subspace_angles(result.coint_vectors().values, draw.stationary).max())
        return np.median(angles)

    sizes = [500, 2000, 8000]
    slope = np.polyfit(np.log(sizes), np.log([median_angle(nobs) for nobs in sizes]), 1)[0]
    assert -1.15 < slope < -0.85


def test_normalised_vectors():
    rng = np.random.default_rng(0)
    y = rng.standard_normal((5000, 1)).cumsum(axis=0) * [1, 2, -3] + rng.standard_normal((5000, 3))
    result = vrt.CommonTrends(pd.DataFrame(y, columns=list("xyz"))).fit(signif=0.001)
    assert_allclose(result.coint_vectors(["z", "y"]), [[3, -2], [0, 1], [1, 0]], atol=0.02)
    vectors = result.coint_vectors().values
    assert_allclose(vectors.T @ np.c_[vectors, result.loadings], np.eye(2, 3), atol=1e-12)
    for names, message in [
        ("x", "must name 2 series"),
        (["x", "w"], "do not have: 'w'"),
        (["x", "x"], "twice"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.coint_vectors(names)


def test_vectors_and_loadings_rescale_in_opposite_directions():
    y, units = monthly(), np.array([1e3, 1, 1e-4, 7])
    first, second = (vrt.CommonTrends(x, standardize=True).fit() for x in (y, y * units))
    assert_allclose(abs(second.loadings), abs(first.loadings) * units[:, None])
    assert_allclose(abs(second.coint_vectors()), abs(first.coint_vectors()) / units[:, None])
    expected = first.coint_vectors(["a", "b"]).values / units[:, None] * units[:2]
    assert_allclose(second.coint_vectors(["a", "b"]), expected)
    assert_allclose(abs(second.top_down.evec), abs(first.top_down.evec) / units[:, None])


def test_weighted_vectors_are_elements_of_the_space():
    y, weights = factors(neqs=4), np.array([1, 4, 0.5, 2])
    result = vrt.CommonTrends(y, weights=weights).fit()
    loadings = result.loadings.values
    assert_allclose(loadings.T * weights @ loadings, np.eye(2), atol=1e-12)
    for normalize in (None, [0, 1]):
        assert_allclose(
            result.nonstationary.values * weights @ result.coint_vectors(normalize).values,
            0,
            atol=1e-9,
        )


@pytest.mark.parametrize("index", ["MS", "B", "period"])
def test_transform_extends_the_deterministic_terms(index):
    y = monthly(300) + np.arange(300)[:, None] * [1, 2, 0, -1]
    y.index = (
        pd.period_range("1990Q1", periods=300, freq="Q")
        if index == "period"
        else pd.date_range("1990", periods=300, freq=index)
    )
    result = vrt.CommonTrends(y[:200], 1, seasons=4).fit()
    design = np.c_[np.arange(300), np.eye(4)[np.arange(300) % 4]]
    fitted = design @ np.linalg.lstsq(design[:200], y[:200], rcond=None)[0]
    expected = (y.to_numpy() - fitted) @ result.loadings.values

    for rows in (slice(200, None), slice(205, None), slice(250, None), slice(150, None, 7)):
        later = result.transform(y[rows].iloc[:, ::-1])
        assert_allclose(later, expected[rows], atol=1e-8)
        assert later.indexes["time"].equals(y.index[rows])
    assert_allclose(result.transform(y[150:]), expected[150:], atol=1e-8)
    assert_allclose(result.transform(y.iloc[200]), expected[200:201], atol=1e-8)
    assert_allclose(result.transform(y.to_numpy()[150:]), expected[150:], atol=1e-8)
    assert_allclose(result.transform(y.to_numpy()[270:], start=270), expected[270:], atol=1e-8)
    with pytest.warns(DeterministicTermsWarning, match="start="):
        assert_allclose(result.transform(y.to_numpy()[200:]), expected[200:], atol=1e-8)


@pytest.mark.parametrize("options", [{}, {"grid": [2, 1, 0]}])
def test_transform_matches_numbered_columns_by_label(options):
    y = pd.DataFrame(factors(neqs=3))
    for fitted in (y, y[[2, 1, 0]], y[[1, 2, 0]], y.to_numpy()):
        result = vrt.CommonTrends(fitted, **options).fit()
        for new in (y, y[[2, 1, 0]], y[[1, 0, 2]], np.asarray(fitted)):
            assert_allclose(result.transform(new), result.trends, atol=1e-8)


@pytest.mark.parametrize("bare", [[], ["lat"], ["lat", "lon"], ["time", "lat", "lon"]])
def test_transform_matches_a_fields_dimensions_by_name(bare):
    data = field(lat=6, lon=6)
    for fitted in (data, data.drop_vars(bare)):
        result = vrt.CommonTrends(fitted).fit()
        for new in (data.drop_vars(bare).T, data.T, data.values.reshape(120, -1)):
            assert_allclose(result.transform(new), result.trends, atol=1e-8)
        assert_allclose(result.transform(data.isel(time=7)), result.trends[7:8], atol=1e-8)


def test_a_basis_keeps_its_span_under_standardize():
    rng = np.random.default_rng(0)
    basis = np.vander(np.linspace(0, 3, 9), 3, increasing=True)
    scores = rng.standard_normal((1000, 3))
    scores[:, 0] = 3 * scores[:, 0].cumsum()
    result = vrt.CommonTrends(scores @ basis.T, basis=basis, standardize=True).fit()
    assert_allclose(result.loadings / result.loadings[0], 1, atol=0.02)
    assert vrt.CommonTrends(result.stationary, standardize=True).fit().n_trends == 0


@pytest.mark.parametrize("dtype", ["uint16", "int8", "bool", "float32"])
def test_i2_check_of_small_types_on_dask(dtype):
    values = (factors(200, 3, 1) * 4 + 60).clip(0, 127).round()
    values = (values > 60 if dtype == "bool" else values).astype(dtype)
    lazy = xr.DataArray(values, dims=("time", "name")).chunk({"time": 70})
    checks = [vrt.CommonTrends(x).fit().i2_check() for x in (lazy, values.astype(float))]
    assert_allclose(*(check.top_down.lr1 for check in checks))


def test_transform_errors():
    y = monthly()
    result = vrt.CommonTrends(y).fit()
    for new, message in [
        (y.drop(columns="b"), "'b'"),
        (y.to_numpy()[:, :3], "3 columns"),
        (y.shift(), "Missing values"),
    ]:
        with pytest.raises(ValueError, match=message):
            result.transform(new)


def test_i2_check():
    y = factors(500, 4, 1)
    assert vrt.CommonTrends(y).fit().i2_check().n_trends == 0
    check = vrt.CommonTrends(y.cumsum(axis=0), 1).fit().i2_check()
    assert check.n_trends == 1
    assert_allclose(check.top_down.lr1, vrt.coint_vr(y[1:]).lr1)
    assert "may be I(2)" in check.summary().as_csv()


def test_eigenvalue_gaps_tell_a_tie_from_a_gap():
    y = np.random.default_rng(0).standard_normal((20_000, 6)) * [1, 4, 4, 2, 1, 1]
    y[:, 0] = y[:, 0].cumsum()
    gaps = vrt.CommonTrends(y).fit(signif=0.001).eigenvalue_gaps()
    assert_allclose(gaps["eigenvalue"], np.linalg.eigvalsh(np.cov(y.T, ddof=0))[::-1])
    assert list(gaps.index[gaps["close"]]) == [2, 5]


def test_land_comes_back_as_nan():
    data = field()
    result = vrt.CommonTrends(data.transpose("lat", "time", "lon")).fit()
    assert result.loadings.dims == ("lat", "lon", "trend")
    xr.testing.assert_equal(result.loadings.isnull().all("trend"), data.isnull().all("time"))
    assert result.neqs == 42
    assert "Set aside 6 cells" in result.summary().as_csv()


def test_curves_whose_first_component_may_be_noise_get_a_note():
    rng = np.random.default_rng(0)
    walk, noise = rng.standard_normal((500, 1)).cumsum(axis=0), rng.standard_normal((500, 8))
    model = vrt.CommonTrends(walk + noise * [1, 1, 1, 100, 1, 1, 1, 1], grid=np.arange(8))
    doubtful, advised = model.fit(), model.fit(loadings="vr")
    assert doubtful.loadings.attrs["estimator"] == "principal components"
    assert "one of those may be noise" in doubtful.summary().extra_txt
    assert np.ptp(np.delete(advised.loadings.values, 3)) < 0.01
    for res in (advised, vrt.CommonTrends(walk + noise, grid=np.arange(8)).fit()):
        assert "The loadings" not in res.summary().extra_txt
