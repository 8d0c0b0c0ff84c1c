"""Structural shocks of an error-correction model."""

import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from statsmodels.datasets import danish_data

import sm_vrtrends as vrt

_ = np.nan
MONEY = danish_data.load_pandas().data[["lrm", "lry", "ibo", "ide"]]


def zeros(*cells, size=4):
    pattern = np.full((size, size), np.nan)
    for cell in cells:
        pattern[cell] = 0
    return pattern


def denmark(rank=1, data=MONEY, n_boot=None, **rules):
    return vrt.johansen(data, "ci", 1, seasons=4, n_boot=None).ecm(rank, n_boot=n_boot, **rules)


def words(result):
    return " ".join(str(result.summary()).split())


LABOUR = zeros((3, 1)), zeros(np.s_[0, 1:], np.s_[:, 3])
UPPER = zeros(np.triu_indices(4, 1))


@pytest.fixture
def canada(shared):
    data = vrt.io.read_table(shared / "data" / "textbook" / "canada_labour.csv")
    return vrt.johansen(data, "coli", 2, n_boot=None).ecm(1, n_boot=99, rng=0)


def test_labour_market_of_the_r_package_vars(canada):
    svec = canada.structural(*LABOUR)
    impact = [
        [0.58402, 0.07434, -0.15258, 0.06900],
        [-0.12029, 0.26144, -0.15510, 0.08978],
        [0.02526, -0.26720, 0.00549, 0.04982],
        [0.11170, 0, 0.48377, 0.48791],
    ]
    lasting = [
        [0.79102, 0, 0, 0],
        [0.20241, 0.57686, -0.49229, 0],
        [-0.15923, -0.34090, 0.14081, 0],
        [-0.15346, 0.59608, -0.24951, 0],
    ]
    assert_allclose(svec.impact, impact, atol=1e-5)
    assert_allclose(svec.long_run, lasting, atol=1e-5)
    assert svec.lr_test is None
    shares = [[0.0086, 0.9577, 0.0004, 0.0333], [0.1200, 0.6979, 0.1772, 0.0049]]
    assert_allclose(svec.irf(48).fevd.sel(response="U", step=[1, 48]), shares, atol=1e-4)


def test_overidentification_of_the_r_package_vars(canada):
    svec = canada.structural(LABOUR[0], zeros(np.s_[0, 1:], np.s_[:, 3], (2, 2)))
    test = svec.lr_test
    assert (test.statistic, test.df) == (pytest.approx(6.07452, abs=1e-5), 1)
    assert test.pvalue_asymptotic < 0.02
    assert test.pvalue > 0.15
    assert "are not rejected at 5%" in words(svec)


def test_default_of_the_r_package_vars(canada):
    for ecm, diagonal in (
        (denmark(), [0.048072, 0.020704, 0.005857, 0]),
        (canada, [0.791015, 0.758368, 0.114188, 0]),
    ):
        assert_allclose(np.diag(ecm.structural().long_run), diagonal, atol=1e-6)


@pytest.mark.parametrize("rank", range(5))
def test_default_is_the_closed_form(rank):
    ecm, trends = denmark(rank), 4 - rank
    omega, first = ecm.sigma_u, ecm.long_run_impact.values[:trends]
    impact = ecm.structural().impact.values
    factor = np.linalg.cholesky(first @ omega @ first.T)
    assert_allclose(impact[:, :trends], omega @ first.T @ np.linalg.inv(factor.T), atol=1e-11)
    assert_allclose(impact @ impact.T, omega, atol=1e-13)
    assert not np.triu(impact[trends:, trends:], 1).any()
    assert (np.diag(impact)[trends:] > 0).all()


def test_default_passes_over_series_that_tell_nothing():
    svec = denmark(beta="lry = 0, ibo = 0, ide = 0").structural()
    assert not svec.long_run.values[0].any()
    assert (np.diag(svec.long_run.values[1:]) > 0).all()
    assert "'permanent 1' raises lry in the long run" in words(svec)
    svec = denmark(2, alpha="ide = 0").structural()
    assert svec.impact.values[1, 3] == 0 < svec.impact.values[2, 3]


@pytest.mark.parametrize(
    "impact",
    [
        zeros(np.triu_indices(4, 1), (3, 0), (2, 1)),
        zeros(([0, 0, 1, 1, 2, 3, 3], [1, 2, 2, 3, 0, 0, 1])),
    ],
)
def test_no_general_optimiser_finds_a_better_fit(impact):
    ecm, free = denmark(), np.isnan(impact)
    sd = np.sqrt(np.diag(ecm.sigma_u))
    omega = ecm.sigma_u / np.outer(sd, sd)

    def ratio(values):
        matrix = np.zeros((4, 4))
        matrix[free] = values
        gap = np.linalg.solve(matrix @ matrix.T, omega)
        return 53 * (np.trace(gap) - np.linalg.slogdet(gap)[1] - 4)

    starts = np.random.default_rng(0).standard_normal((3, free.sum())) / 3 + np.eye(4)[free]
    svec = ecm.structural(impact)
    assert svec.lr_test.statistic == pytest.approx(ratio((svec.impact.values / sd[:, None])[free]))
    assert svec.lr_test.statistic <= min(minimize(ratio, x).fun for x in starts) + 1e-6
    assert svec.lr_test.df == 10 - free.sum()


def test_units_do_not_matter():
    units, patterns = np.array([1e6, 1, 1e-6, 1e3]), (zeros((3, 1), (1, 0)), LABOUR[1])
    plain, scaled = (denmark(data=x).structural(*patterns) for x in (MONEY, MONEY * units))
    assert_allclose(scaled.impact / units[:, None], plain.impact, rtol=1e-6)
    assert scaled.lr_test.statistic == pytest.approx(plain.lr_test.statistic)


def test_tables_are_matched_by_label():
    ecm, names = denmark(), ["supply", "demand", "money", "noise"]
    impact, lasting = (pd.DataFrame(x, MONEY.columns, names) for x in LABOUR)
    expected = ecm.structural(*LABOUR).impact
    for other in (lasting.iloc[[2, 0, 3, 1], ::-1], xr.DataArray(lasting, dims=["x", "shock"]).T):
        found = ecm.structural(impact.iloc[[1, 2, 3, 0]], other).impact
        assert_allclose(found, expected)
        assert list(found.shock.values) == names
    own = pd.DataFrame(UPPER, MONEY.columns, MONEY.columns).iloc[:, ::-1]
    assert_allclose(ecm.structural(own).impact[:, ::-1], np.linalg.cholesky(ecm.sigma_u))


def test_numbered_columns_are_matched_by_label_too():
    ecm = denmark()
    impact, lasting = (pd.DataFrame(x, MONEY.columns) for x in LABOUR)
    expected = ecm.structural(*LABOUR).impact
    xr.testing.assert_allclose(ecm.structural(impact, lasting.iloc[:, ::-1]).impact, expected)
    found = ecm.structural(impact.iloc[:, ::-1], lasting).impact.sortby("shock")
    assert_allclose(abs(found), abs(expected))


def test_long_names_of_shocks_fit_the_page():
    names = ["labour productivity", "labour demand", "labour supply and migration", "wage setting"]
    text = str(denmark().structural(pd.DataFrame(UPPER, columns=names)).summary())
    assert max(map(len, text.splitlines())) <= 78


@pytest.mark.parametrize(
    ("rank", "impact", "lasting", "message"),
    [
        (1, None, LABOUR[1], "shocks 2, 3 can be mixed.*at least 1 more zero.*5 of the 6"),
        (2, None, zeros(np.s_[:, 2:], (0, 1)), "shocks 3, 4 .* of impact, as they are transitory"),
        (1, zeros(np.s_[:2, 2:], (0, 1), (2, 0)), None, "shocks 3, 4 can be mixed"),
        (1, None, zeros(np.s_[:, 2:]), "rank 1 allows 1 transitory shock at most"),
        (1, zeros(np.s_[:, 1]), None, "shock 2 no effect on any series"),
        (1, zeros(np.s_[1]), None, "no shock could move 'lry'"),
        (1, zeros(np.s_[1:, :2]), None, "shocks 1, 2 linearly dependent"),
        (1, np.eye(4), None, "impact has 1 for 'lrm' in column 1"),
        (1, None, np.zeros((4, 3)), r"long_run needs .* shape \(4, 3\)"),
        (1, "cholesky", None, "must be a table"),
        (1, pd.DataFrame(UPPER, list("abcd")), None, "labels that the data do not have"),
        (1, *(pd.DataFrame(UPPER, columns=list(x)) for x in ("abcd", "abce")), "the shock 'd'"),
    ],
)
def test_errors_say_what_is_lacking(rank, impact, lasting, message):
    with pytest.raises(ValueError, match=message):
        denmark(rank).structural(impact, lasting)


def test_several_solutions_are_reported():
    ecm = vrt.johansen(MONEY.iloc[:, :3], "ci", 1, n_boot=None).ecm(1, n_boot=None)
    svec = ecm.structural(zeros(([0, 1, 2], [1, 2, 0]), size=3))
    assert "only locally" in words(svec)
    assert "only locally" not in words(denmark().structural(UPPER))


def test_storage_and_summary(tmp_path):
    svec = denmark(n_boot=99, beta="lrm = -lry").structural(zeros((3, 1), (1, 0)), LABOUR[1])
    assert words(pickle.loads(pickle.dumps(svec))) == words(svec)
    svec.dataset.to_netcdf(tmp_path / "svec.nc")
    stored = xr.load_dataset(tmp_path / "svec.nc")
    assert_allclose(stored["impact"], svec.impact)
    assert stored.attrs["lr_pvalue"] == svec.lr_test.pvalue
    assert svec.to_frame().loc[(2, "lrm"), "impact"] == svec.impact.values[0, 1]
    for result in (svec, denmark().structural()):
        assert max(map(len, str(result.summary()).splitlines())) <= 78


def test_bands_keep_the_shocks_signs(canada):
    """The third shock's own effect, which sets its sign, is 0.005: a draw's is often negative."""
    bands = canada.structural(*LABOUR).irf(4).conf_int(0.2).sel(step=0)
    assert bands.sel(response="rw", shock=3, bound="lower") > 0
    assert bands.sel(response="U", shock=3, bound="lower") < 0
    assert not bands.sel(response="rw", shock=2).any()


def test_triangular_zeros_give_the_cholesky_bands():
    ecm = denmark(n_boot=99, rng=0)
    assert_allclose(ecm.structural(UPPER).irf(4).conf_int(), ecm.irf(4).conf_int(), atol=1e-10)


def test_false_zeros_are_rejected_around_an_outlier():
    impact = np.array([[1, 0], [0.8, 1]])
    data = (np.random.default_rng(0).standard_normal((200, 2)) @ impact.T).cumsum(axis=0)
    data[50] += [1000, -1000]
    ecm = vrt.johansen(data, "n", 0, outliers=[50], n_boot=None).ecm(0, n_boot=99, rng=0)
    test = ecm.structural(zeros((0, 1), (1, 0), size=2)).lr_test
    correlation = ecm.sigma_u[0, 1] / np.sqrt(np.diag(ecm.sigma_u).prod())
    assert test.statistic == pytest.approx(-len(ecm.resid) * np.log(1 - correlation**2))
    assert test.pvalue == 0.01
