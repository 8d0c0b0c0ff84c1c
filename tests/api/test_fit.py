"""The sequential rules, their warnings, and errors for bad input."""

import warnings

import literal
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import factors, monthly
from statsmodels.tsa.vector_ar.vecm import coint_johansen

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import (
    DeterministicTermsWarning,
    ExtractorWarning,
    MaxTrendsWarning,
    collected,
)

METHODS = ["up-down", "top-down", "bottom-up", "ratio", "lrs"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("neqs", [8, 30])
def test_every_method_finds_strong_trends(method, neqs):
    # With more noise, its eigenvalues would straddle the LRS threshold.
    model = vrt.CommonTrends(factors(2000, neqs, 2, noise=0.3))
    result = model.fit(method, signif=0.001)
    assert (result.n_trends, result.rank, result.neqs, result.nobs) == (2, neqs - 2, neqs, 2000)
    assert (result.method, result.signif) == (method, 0.001)
    assert_array_equal(result.test_stats > result.crit_vals, result.pvalues < 0.001)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inverse", "orders", "low", "high"),
    [
        (False, (2, 1), 0.035, 0.065),
        (False, (1, 0), 0.03, 0.07),
        (True, (2, 1), 0.03, 0.08),
        (True, (3, 1), 0.03, 0.08),
    ],
)
def test_size(inverse, orders, low, high):
    test, rejected = vrt.coint_inverse_vr if inverse else vrt.coint_vr, []
    for seed in range(1500):
        # VR(1,0) has its nominal size only on pure walks, and without smoothing on the left.
        y = np.random.default_rng(seed).standard_normal((500, 4 if orders[1] else 2))
        y[:, :2] = y[:, :2].cumsum(axis=0)
        with collected():
            table = test(y, max_trends=2, orders=orders, bw_left=0)
        rejected.append(table.trace_stat_pvalues[table.null_trends == 2] < 0.05)
    assert low < np.mean(rejected) < high


def test_a_loop_written_for_johansen_runs_unchanged():
    def select_rank(result, neqs):
        for rank in range(neqs):
            if result.lr1[rank] < result.cvt[rank, 1]:
                return rank, result.evec[:, result.ind[:rank]]
        return neqs, result.evec

    y = factors(1000, 4, 1)
    ours, theirs = vrt.coint_vr(y, -1), coint_johansen(y, -1, 3)
    for result in (ours, theirs):
        rank, vectors = select_rank(result, 4)
        assert rank == 3
        assert np.linalg.norm(np.diff(y @ vectors, axis=0)) > np.linalg.norm(y @ vectors)
    for name in (
        "lr1",
        "lr2",
        "cvt",
        "cvm",
        "eig",
        "evec",
        "ind",
        "trace_stat",
        "max_eig_stat",
        "trace_stat_crit_vals",
        "max_eig_stat_crit_vals",
    ):
        assert type(getattr(ours, name)) is np.ndarray
        assert getattr(ours, name).shape == getattr(theirs, name).shape
    assert_array_equal(ours.null_rank, range(4))


@pytest.mark.parametrize("test", [vrt.coint_vr, vrt.coint_inverse_vr])
def test_both_functionals_use_their_own_law(test):
    table = test(factors(), 1, max_trends=3)
    for row, null in enumerate(table.null_trends):
        for functional, stats, pvalues, critical in (
            ("trace", table.lr1, table.trace_stat_pvalues, table.cvt),
            ("maxeig", table.lr2, table.max_eig_stat_pvalues, table.cvm),
        ):
            law = {"test": table.meth, "n_trends": null, "det_order": 1, "functional": functional}
            assert pvalues[row] == vrt.pvalue(stats[row], **law)
            assert_array_equal(critical[row], vrt.critical_values(**law))


def test_default_rows():
    assert_array_equal(vrt.coint_vr(factors(neqs=12)).null_trends, range(12, 0, -1))
    assert_array_equal(vrt.coint_inverse_vr(factors(neqs=4)).null_trends, range(4))
    y = factors(neqs=13)
    upward = vrt.CommonTrends(y).fit("bottom-up").n_trends
    assert vrt.coint_vr(y).null_trends[0] == vrt.coint_inverse_vr(y).null_trends[-1] == upward + 5
    assert vrt.CommonTrends(y).fit(buffer=2).max_trends == upward + 2


def test_inverse_test_uses_the_slack_that_is_available():
    table = vrt.coint_inverse_vr(factors(neqs=3))
    assert_allclose(table.cvt[2], vrt.critical_values("inverse", 2, slack=1))
    assert_allclose(table.cvt[1], vrt.critical_values("inverse", 1, slack=2))


def test_up_down_gives_its_bandwidths_to_the_top_down_stage():
    y = factors()
    result = vrt.CommonTrends(y).fit(orders=(1, 0), bw_right=2, kernel="parzen", slack=1)
    shared = {"kernel": "parzen", "slack": 1}
    assert_allclose(result.top_down.lr1, vrt.coint_vr(y, orders=(1, 0), bw_right=2, **shared).lr1)
    rows = len(result.bottom_up.lr1)
    assert_allclose(result.bottom_up.lr1, vrt.coint_inverse_vr(y, **shared).lr1[:rows])


def test_ratio_methods():
    y = factors(neqs=10)
    u = literal.detrend(y, 0)
    mu, kappa = literal.eigenvalues(u, 7), np.linalg.eigvalsh(u.T @ u)[::-1]
    model = vrt.CommonTrends(y)
    assert_allclose(model.fit("ratio", max_trends=5).ratios, mu[1:6] / mu[:5])
    assert_allclose(model.fit("lrs", max_trends=5).ratios, kappa[1:6] / kappa[:5])


@pytest.mark.parametrize("method", ["ratio", "lrs"])
def test_ratio_methods_report_the_test_of_zero_trends(method):
    doubts = []
    for seed in range(10):
        y = factors(n_trends=0, seed=seed)
        result = vrt.CommonTrends(y).fit(method)
        assert result.n_trends >= 1
        assert_allclose(result.pvalues, vrt.coint_inverse_vr(y).trace_stat_pvalues[:1])
        doubts.append("may have no trend at all" in result.summary().as_csv())
        assert doubts[-1] == (result.pvalues[0] > 0.05)
    assert sum(doubts) > 5


@pytest.mark.parametrize("method", METHODS)
def test_one_series(method):
    assert vrt.CommonTrends(factors(1000, 1, 1)[:, 0]).fit(method, signif=0.01).n_trends == 1


@pytest.mark.parametrize("method", METHODS)
def test_warning_at_max_trends(method):
    with pytest.warns(MaxTrendsWarning, match="Raise max_trends") as caught:
        result = vrt.CommonTrends(factors(1000, 8, 4)).fit(method, max_trends=1)
    assert result.n_trends == 1
    assert caught[0].filename == __file__
    assert "sits at max_trends" in result.summary().as_csv()


@pytest.mark.parametrize("shape", [(80, 200), (200, 3000)])
def test_up_down_does_not_run_away_in_wide_noise(shape):
    models = [vrt.CommonTrends(factors(*shape, seed=seed)) for seed in range(10)]
    fits = [model.fit() for model in models]
    # As good as top-down tests that are told where to start.
    assert [fit.n_trends for fit in fits] == [
        m.fit("top-down", max_trends=5).n_trends for m in models
    ]
    assert any("uses bw_extractor=0" in fit.summary().as_csv() for fit in fits)


def test_inverse_test_warns_where_wide_noise_misleads_it():
    warned = []
    for seed in range(10):
        model = vrt.CommonTrends(factors(500, 120, seed=seed))
        with collected() as log:
            default = model.coint_inverse_vr(max_trends=3).n_trends
        warned.append([category for _, category in log] == [ExtractorWarning])
        assert warned[-1] == (
            default > model.coint_inverse_vr(max_trends=3, bw_extractor=0).n_trends
        )
    assert 0 < sum(warned) < 10


def test_bottom_up_that_rejects_everything_gives_the_rank():
    y = np.random.default_rng(0).standard_normal((3000, 3)).cumsum(axis=0)
    assert vrt.CommonTrends(y).fit("bottom-up").n_trends == 3


@pytest.mark.parametrize(
    ("n_trends", "det_order", "added", "word"),
    [
        (1, 0, "drift", "drift"),
        (0, 0, "drift", "drift"),
        (1, -1, "drift", "drift"),
        (1, -1, 100, "mean"),
        (0, -1, 5, "mean"),
    ],
)
def test_warning_for_too_low_a_det_order(n_trends, det_order, added, word):
    y = monthly(400, 3, n_trends)
    y["b"] += 0.5 * np.arange(400) if added == "drift" else added
    with pytest.warns(DeterministicTermsWarning, match=f"'b' has an evident {word}"):
        vrt.CommonTrends(y, det_order)
    vrt.CommonTrends(y, 1)


@pytest.mark.parametrize("det_order", [-1, 0])
def test_that_warning_is_rarely_false(det_order):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for seed in range(1000):
            vrt.CommonTrends(factors(200, 5, seed % 4, seed), det_order)
    assert len(caught) <= 5


def spoiled(value):
    y = monthly()
    y.loc["1995-03-01", "c"] = value
    return y


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (spoiled(np.nan), {}, "column 'c'.*1995-03-01.*missing='drop'"),
        (spoiled(np.inf), {"missing": "drop"}, "Infinite value in column 'c' at 1995-03-01"),
        (spoiled(np.nan).to_numpy(), {}, "column 2.*row 62"),
        (monthly().assign(name="x"), {}, "'name' is not numeric"),
        (np.ones((50, 3)), {}, "Every column is constant"),
        (np.arange(50.0)[:, None] * [1, 2], {"det_order": 1}, "Nothing is left"),
        (np.empty((0, 3)), {}, "empty"),
        (factors().T, {}, "transposed"),
        (factors(15, 10), {}, "Too few observations.*K=10"),
        (factors(40, 100), {"slack": "all"}, "Too few observations"),
        (factors(40, 100), {"max_trends": 30}, "Too few observations.*K=32"),
        (factors() + 0j, {}, "real numbers"),
        (factors() * 1e200, {}, "Rescale"),
        (np.zeros((20, 3, 3)), {}, "3 dimensions"),
        ([[1, 2], [3]], {}, "differ in length"),
        ("file.csv", {}, "read_table"),
        (factors(), {"det_order": 3}, "det_order must be an integer from -1 to 2.*got 3"),
        (factors(), {"det_order": True}, "det_order"),
        (factors(), {"max_trends": 7}, "at most 6"),
        (factors(), {"max_trends": 0}, "max_trends"),
        (factors(), {"orders": (1, 1)}, "orders must be"),
        (factors(), {"orders": (3, 2)}, "orders must be"),
        (factors(), {"orders": (10**9, 1)}, "from 1 to 6"),
        (factors(), {"orders": 2}, "orders must be"),
        (factors(), {"slack": -1}, "slack"),
        (factors(), {"kernel": "parsen"}, "Did you mean 'parzen'"),
        (factors(), {"bw_left": "andrews"}, "bw_left must be an integer"),
        (factors(), {"bw_right": 2.5}, "bw_right"),
        (factors(), {"bw_extractor": 300}, "from 0 to 299"),
        (factors(), {"signif": 5}, "between 0 and 1"),
        (factors(), {"rng": 1}, "rng does not apply"),
        (factors(), {"n_boot": 10**9}, "from 99 to 100,000"),
        (factors(), {"seasons": 299}, "Too few observations"),
        (factors(), {"n_basis": 3}, "only to a named basis"),
        (factors(), {"basis": "legendre", "n_basis": 7}, "at most n_basis=6"),
        (factors(), {"basis": "legendre", "n_basis": 10**9}, "from 1 to 1,000"),
        (factors(), {"basis": np.ones((6, 2))}, "linearly dependent"),
        (factors(), {"grid": [1, 2, 3]}, "grid needs one row for each"),
        (factors(), {"grid": [1, 2, 2, 3, 4, 5]}, "position 2 more than once"),
        (factors(), {"weights": [1, 1, -1, 1, 1, 1]}, "must be positive; got -1 for column 2"),
        (factors(), {"standardize": "no"}, "True or False"),
        (factors(), {"time_dim": "time"}, "only to xarray"),
        (factors(), {"missing": "fill"}, "missing must be one of"),
    ],
)
def test_errors(data, options, message):
    with pytest.raises(ValueError, match=message):
        vrt.coint_vr(data, **options)


def test_misspelt_and_inapplicable_options():
    y = factors()
    model = vrt.CommonTrends(y)
    for call, message in [
        (lambda: vrt.coint_vr(y, slak=1), "Did you mean 'slack'"),
        (lambda: vrt.CommonTrends(y, slack=1), r"pass it to fit\(\)"),
        (lambda: model.fit(seasons=4), r"pass it to CommonTrends\(\)"),
    ]:
        with pytest.raises(TypeError, match=message):
            call()
    for method, options in [
        ("bottom-up", {"n_boot": 199}),
        ("bottom-up", {"orders": (1, 0)}),
        ("bottom-up", {"slack": 0}),
        ("ratio", {"n_boot": 199}),
        ("lrs", {"bw_left": 3}),
    ]:
        with pytest.raises(ValueError, match=next(iter(options))):
            model.fit(method, **options)


@pytest.mark.parametrize("seed", range(60))
def test_awkward_data_give_numbers_or_a_clear_error(seed):
    rng = np.random.default_rng(seed)
    nobs, neqs = rng.integers(10, 60), rng.integers(1, 30)
    y = factors(nobs, neqs, rng.integers(3), seed) * 10.0 ** rng.integers(
        -12, 12, neqs * (seed % 2) or 1
    )
    y[:, rng.integers(neqs)] = [
        y[:, 0],
        0,
        np.arange(nobs),
        (-1) ** np.arange(nobs),
        np.arange(nobs) == 3,
    ][seed % 5]
    options = {
        "orders": [(2, 1), (2, 0), (1, 0)][seed % 3],
        "kernel": list(literal.KERNELS)[seed % 4],
    }
    try:
        with collected():
            result = vrt.CommonTrends(y, int(rng.integers(-1, 2))).fit(**options)
            numbers = [result.top_down.eig, result.test_stats, result.crit_vals]
            parts = result.deterministic + result.nonstationary + result.stationary
            result.summary()
    except ValueError as error:
        assert type(error) is ValueError  # noqa: PT017
        assert any(word in str(error) for word in ("constant", "Nothing is left"))  # noqa: PT017
    else:
        assert all((np.isfinite(values) & (values > 0)).all() for values in numbers)
        assert np.isfinite(parts).all()
