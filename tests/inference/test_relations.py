"""Relations: their numbers against arch and statsmodels, their invariances, and their coverage."""

import numpy as np
import pandas as pd
import pytest
from benchmarks.relations import fit, system
from samples import factors, field, monthly
from scipy import stats
from scipy.signal import lfilter

import sm_vrtrends as vrt
from sm_vrtrends.core import blocks
from sm_vrtrends.exceptions import NormalizationWarning, collected

close = np.testing.assert_allclose
NUMBERS = "params", "bse", "det_coef_coint", "resid", "half_life"


def same(first, second, rtol=1e-7):
    for name in NUMBERS:
        close(getattr(first, name), getattr(second, name), rtol=rtol, atol=1e-9, err_msg=name)


@pytest.mark.parametrize(("code", "leads", "lags"), [("n", 0, 0), ("c", 2, 2), ("ct", 1, 4)])
def test_equals_archs_dynamic_ols(code, leads, lags):
    from arch.unitroot.cointegration import DynamicOLS

    y = system(np.random.default_rng(0), root=0.5, n_trends=2, rank=2)
    y += (code != "n") * (5 + 0.1 * np.arange(250)[:, None] * [1, 2, 3, 4])
    rel = fit(y, 2, code).relations([1, 0], leads=leads, lags=lags, bandwidth=6)
    for vector, column in enumerate([1, 0]):
        model = DynamicOLS(y[:, column], y[:, 2:], code, lags=lags, leads=leads)
        theirs = model.fit(kernel="bartlett", bandwidth=5, df_adjust=True)
        close(-rel.params[2:, vector], theirs.params.iloc[:2], rtol=1e-8)
        close(rel.bse[2:, vector], theirs.std_errors.iloc[:2], rtol=1e-6)
    close(rel.params[:2], [[0, 1], [1, 0]])
    assert (rel.leads, rel.lags, rel.nobs) == (leads, lags, 249 - leads - lags)


def test_statistics_follow_from_params_and_bse():
    res = vrt.CommonTrends(monthly()).fit()
    rel = res.relations(["a", "c"])
    assert rel.params.coords.equals(res.coint_vectors(["a", "c"]).coords)
    params, bse = rel.params.values[[1, 3]], rel.bse.values[[1, 3]]
    close(rel.tvalues[[1, 3]], params / bse)
    close(rel.pvalues[[1, 3]], 2 * stats.norm.sf(abs(params / bse)))
    close(rel.conf_int(0.1)[[1, 3]], np.dstack(stats.norm.interval(0.9, params, bse)))
    assert rel.tvalues[[0, 2]].isnull().all()
    close(rel.to_frame().loc[("c", "d"), ["params", "bse"]], [params[1, 1], bse[1, 1]])


@pytest.mark.usefixtures("shipped_laws")
def test_the_equation_gives_the_spread_across_holes():
    y, step = monthly(), (np.arange(240) > 100) * 1.0
    y += np.outer(np.arange(240), [1, 0.5, 0, -1]) + np.outer(step, [5, 0, 0, 1]) + 100
    y.iloc[[7, 50, 51, 52]] = np.nan
    rel = fit(y, 2, 2, exog=step, missing="drop").relations(["a", "b"])
    time = np.arange(1.0, 241)
    terms = np.column_stack([time**0, time, time**2, step])
    spreads = (y @ rel.params.values + terms @ rel.det_coef_coint.values).dropna()
    close(rel.resid, spreads, atol=1e-8)
    assert rel.resid.to_pandas().index.equals(spreads.index)
    close(rel.zscore, stats.zscore(spreads), atol=1e-8)
    assert list(rel.det_coef_coint.term) == ["const", "trend", "trend^2", "exog1"]


def test_seasons_and_trends_in_the_data_change_nothing():
    y = monthly()
    effects = np.random.default_rng(1).standard_normal((12, 4)) * 30
    shifted = y + np.tile(effects - effects.mean(axis=0), (20, 1))
    same(*(fit(x, 2, 1, seasons=12).relations() for x in (y, shifted)))


def test_new_rows_use_the_fitted_numbers_only():
    y = monthly(300) + np.arange(300)[:, None] * [1, 2, 3, 4]
    rel = fit(y[:240], 2, 1).relations()
    own, later = rel.transform(y[100:240]), rel.transform(y[250:][["d", "c", "b", "a"]])
    close(own.zscore, rel.zscore[100:], atol=1e-9)
    terms = np.vander(np.arange(251, 301), 2, increasing=True) @ rel.det_coef_coint.values
    close(later.resid, y[250:] @ rel.params.values + terms, atol=1e-8)
    close(later.zscore, later.resid / rel.resid.std("time"))
    assert later.indexes["time"].equals(y.index[250:])


@pytest.mark.parametrize("seed", range(4))
def test_the_columns_order_and_units_change_nothing(seed):
    rng = np.random.default_rng(seed)
    y = monthly(200, 8, 1 + seed % 3, seed)
    y["copy"] = 3 * y[fit(y, 1 + seed % 3).relations().regressors[0]]
    units = pd.Series(10 ** rng.uniform(-4, 4, 9), y.columns)
    first = fit(y, 1 + seed % 3).relations()
    second = fit((y * units).iloc[:, rng.permutation(9)], 1 + seed % 3).relations()
    assert set(first.normalize) == set(second.normalize)
    for name in ("params", "bse"):
        theirs = getattr(second, name).to_pandas().set_axis(second.normalize, axis=1)
        back = theirs.loc[y.columns, first.normalize].mul(units, axis=0) / units[first.normalize]
        close(back, getattr(first, name), rtol=1e-6, atol=1e-9)


def test_stationary_and_cointegrated_series_are_not_the_regressors():
    rng = np.random.default_rng(0)
    first, second = rng.standard_normal((2, 400)).cumsum(axis=1)
    slow = 1000 * lfilter([1], [1, -0.8], rng.standard_normal(400))
    y = np.column_stack([slow, 50 * first, 60 * first, second]) + rng.standard_normal((400, 4))
    res = fit(y, 2)
    assert set(res.relations().regressors) in ({1, 3}, {2, 3})
    with pytest.warns(NormalizationWarning, match="do not seem to carry all the trends"):
        assert "Normalize on other" in " ".join(str(res.relations([0, 3]).summary()).split())


@pytest.mark.parametrize(
    "options",
    [
        {"standardize": True},
        {"weights": [1, 9, 0.01, 4]},
        {"grid": [0, 1, 5, 6], "standardize": True},
    ],
)
def test_results_are_in_the_users_units(options):
    y = monthly() * [1, 30, 0.1, 2]
    same(fit(y, 2, **options).relations(), fit(y, 2).relations())


@pytest.mark.parametrize("chunks", [(50, 3), (-1, 2), (40, -1), None])
@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ShortSampleWarning")
def test_dask_and_blocks_change_nothing(chunks, monkeypatch):
    import dask.array as da

    y = factors(120, 6)
    res = fit(y, 2, 1)
    expected, bands = res.relations(), res.loadings_conf_int()
    if chunks is None:
        monkeypatch.setattr(blocks, "SMALL", 10)
        monkeypatch.setattr(blocks, "_BLOCK", 250)
    res = fit(y if chunks is None else da.from_array(y, chunks), 2, 1)
    rel = res.relations()
    same(rel, expected)
    assert (rel.resid.chunks is None) == (chunks is None)
    close(res.loadings_conf_int(), bands, atol=1e-9)


def test_an_exact_relation_has_no_error_and_disturbs_no_other():
    y = monthly()
    alone = fit(y, 2, 1).relations(["c", "d"])
    res = fit(y.assign(e=3 - 2 * y.b, f=7.0), 2, 1)
    rel = res.relations(["c", "d", "e", "f"])
    close(rel.params[:, 2], [0, 2, 0, 0, 1, 0])
    close(rel.det_coef_coint[:, 2:], [[-3, -7], [0, 0]])
    assert not rel.bse[:, 2:].any()
    assert not rel.resid[:, 2:].any()
    assert rel.zscore[:, 2:].isnull().all()
    assert rel.half_life_conf_int()[2:].isnull().all()
    close(rel.bse[:4, :2], alone.bse)
    assert "e + 2 b - 3 = 0" in str(rel.summary())
    with pytest.raises(ValueError, match="'e' holds exactly"):
        rel.wald_test("e:b = 2")
    with pytest.raises(ValueError, match=r"other series \('b', 'e'\) do not carry"):
        res.relations(["a", "c", "d", "f"])


def test_without_a_trend_each_series_is_a_relation():
    y = lfilter([1], [1, -0.5], np.random.default_rng(0).standard_normal((3000, 2)), axis=0) + 4
    rel = fit(y, 0).relations()
    close(rel.params, np.eye(2))
    close(rel.resid, y - y.mean(axis=0))
    close(rel.half_life, 1, atol=0.1)
    close(rel.to_frame().bse, 2 / 3000**0.5, rtol=0.1)
    with pytest.raises(ValueError, match="there is no trend"):
        rel.wald_test("y0 = 1")


def test_too_short_a_sample_is_refused_with_the_length_that_works():
    y = factors(60, 5, 3)
    with pytest.raises(
        ValueError, match=r"Too few observations.*at least 18, and the data have 17"
    ):
        fit(y[:17], 3).relations()
    assert "room for only 0 leads" in " ".join(str(fit(y[:18], 3).relations().summary()).split())
    with pytest.raises(ValueError, match="Lower leads or lags"):
        fit(y, 3).relations(leads=8, lags=8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"normalize": "a"}, "must name 2 series"),
        ({"normalize": ["a", "x"]}, "do not have: 'x'"),
        ({"normalize": {"a", "b"}}, "a label or a list"),
        ({"leads": -1}, "leads must be an integer"),
        ({"kernel": "qs"}, "kernel must be one of"),
        ({"bandwidth": 500}, "bandwidth must be an integer from 0 to"),
        ({"bandwidth": 5, "ar_order": 2}, "ar_order does not apply"),
        ({"ar_order": 200}, "Lower .*ar_order"),
        ({"lag": 2}, "Did you mean 'lags'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fit(monthly(), 2).relations(**options)


def test_half_lives_count_periods_across_holes():
    rng = np.random.default_rng(0)
    y = pd.DataFrame(system(rng, 12_000, 0.5), pd.period_range("2000-01-01", periods=12_000))
    rel = fit(y[np.arange(12_000) % 40 % 5 > 0], 1).relations(0)
    lower, upper = rel.half_life_conf_int(0.01)[0]
    assert 0.9 < lower < 1 < upper < 1.1
    assert rel.half_life.period == "day"


def test_a_spread_with_a_unit_root_has_no_upper_bound():
    rel = fit(np.random.default_rng(0).standard_normal((300, 2)).cumsum(axis=0), 1).relations()
    assert rel.half_life_conf_int()[0, 1] == np.inf
    assert "no upper bound" in str(rel.summary())


class TestWald:
    @pytest.fixture
    def rel(self):
        y = system(np.random.default_rng(0), root=0.5, n_trends=2, rank=2)
        return fit(pd.DataFrame(y, columns=["a b", "a", "10y", "x-1"]), 2).relations(["a b", "a"])

    def test_one_coefficient_is_its_t_test(self, rel):
        test = rel.wald_test("a b:x-1 = 0")
        close([test.statistic, test.pvalue], [rel.tvalues[3, 0] ** 2, rel.pvalues[3, 0]])

    def test_all_forms_agree(self, rel):
        matrix = np.zeros((2, 8))
        matrix[0, [4, 5]], matrix[1, [7, 3]] = (1, -1), (2, 1)
        forms = (
            "a b:10y = a:10y, 2 * a:x-1 = -2",
            ["a:x-1 + 1", "a:10y - a b:10y + a:x-1 = -1"],
            (matrix, [0, -1]),
        )
        tests = [rel.wald_test(form) for form in forms]
        close([test.statistic for test in tests], tests[0].statistic)
        assert {test.df_denom for test in tests} == {2}

    def test_is_the_literal_formula(self):
        y = system(np.random.default_rng(0), n_trends=2, rank=2)
        rel = fit(y, 2).relations([0, 1], leads=0, lags=0, bandwidth=0)
        design = np.column_stack([y[1:, 2:], np.diff(y[:, 2:], axis=0), np.ones(249)])
        slopes = np.linalg.lstsq(design, y[1:, :2], rcond=None)[0]
        errors, misses = y[1:, :2] - design @ slopes, slopes[:2].ravel() - 1
        variance = np.kron(np.linalg.inv(design.T @ design)[:2, :2], errors.T @ errors / 244)
        with pytest.warns(NormalizationWarning, match="but 0.0025 for the same hypothesis"):
            test = rel.wald_test((np.eye(8)[4:], -1))
        close(test.statistic, misses @ np.linalg.solve(variance, misses))

    def test_cells_of_a_field(self):
        with collected():
            rel = fit(field(), 2, missing="drop-columns").relations()
        (lat, lon), (own_lat, own_lon) = rel.regressors[0], rel.normalize[3]
        chosen = (rel.params.lat == lat) * (rel.params.lon == lon) * (rel.params.vector == 4)
        expected = rel.tvalues.sel(lat=lat, lon=lon, vector=4) ** 2
        close(rel.wald_test(chosen.values.ravel()).statistic, expected)
        name = f"y[{own_lat:g}, {own_lon:g}]:y[{lat:g}, {lon:g}]"
        close(rel.wald_test(name).statistic, expected)

    @pytest.mark.parametrize(
        ("given", "message"),
        [
            ("11y = 1", "Cannot read.*10y.*'a b:"),
            ("a:10y * a:x-1 = 1", "Cannot read"),
            ("a:10y = 1, a:10y = 2", "not independent"),
            (np.eye(8)[0], "normalisation fixes"),
            (np.ones((2, 5)), "8 columns"),
        ],
    )
    def test_bad_restrictions(self, rel, given, message):
        with pytest.raises(ValueError, match=message):
            rel.wald_test(given)
