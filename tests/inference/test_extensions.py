"""The options that go beyond the paper. tests/benchmarks/studies.py has their full evidence."""

import literal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from samples import factors, monthly
from statsmodels.tsa.deterministic import DeterministicProcess

import sm_vrtrends as vrt
from sm_vrtrends.distributions.bootstraps import top_down
from sm_vrtrends.exceptions import TimeOrderWarning, collected
from sm_vrtrends.inference.common.settings import TestSettings as Settings
from sm_vrtrends.simulation import persistent_errors
from sm_vrtrends.simulation.experiments import legendre_ar1


@pytest.mark.slow
def test_bootstrap_mends_the_size_of_vr10():
    pvalues = []
    for seed in range(500):
        with collected():
            model = vrt.CommonTrends(legendre_ar1(250, 5, np.random.default_rng(seed)).data)
        options = {"orders": (1, 0), "bw_left": 0}
        specs = [
            Settings(**options | more).spec(False, 250)
            for more in ({}, {"n_boot": 99, "rng": seed})
        ]
        pvalues.append([model._analysis.row(spec, 5).pvalue(0) for spec in specs])
    asymptotic, boot = (np.array(pvalues) <= 0.05).mean(axis=0)
    assert asymptotic < 0.01
    assert 0.025 < boot < 0.08


def test_bootstrap_draws_are_the_statistic_of_each_sample():
    samples = np.random.default_rng(0).standard_normal((30, 120, 9))
    samples[:15] = samples[:15].cumsum(axis=1)
    tuning = Settings((1, 0), bw_right=14).spec(False, 120).tuning
    expected, kernels = [], []
    for sample in samples:
        definite = np.linalg.eigvalsh(literal.lrv(np.diff(sample, axis=0), 14))[0] > 0
        kernels.append("tukey-hanning" if definite else "parzen")
        expected.append(
            literal.statistics(sample, 2, slack=7, orders=(1, 0), bw_right=14, kernel=kernels[-1])
        )
    assert len(set(kernels)) == 2
    assert_allclose(top_down.batch_statistics(samples, 2, (1, 0), tuning).T, expected, rtol=1e-8)


def test_bootstrap_is_reproducible_and_consistent():
    y = factors(neqs=4)
    table = vrt.coint_vr(y, orders=(1, 0), n_boot=199)
    assert f"rng={table.seed}" in table.summary().as_csv()
    again = vrt.coint_vr(y[:, ::-1], orders=(1, 0), n_boot=199, rng=table.seed, max_trends=2)
    assert_allclose(again.cvt, table.cvt[2:])
    assert_allclose(table.lr1, vrt.coint_vr(y, orders=(1, 0)).lr1)
    assert_allclose(table.trace_stat_pvalues * 200, np.round(table.trace_stat_pvalues * 200))
    for column, level in enumerate((0.10, 0.05, 0.01)):
        assert_array_equal(table.lr1 > table.cvt[:, column], table.trace_stat_pvalues <= level)
    with pytest.raises(ValueError, match="at least n_boot=999"):
        vrt.CommonTrends(y).fit(signif=0.001, n_boot=199)


@pytest.mark.parametrize(("nobs", "level"), [(50, 0.05), (100, 0.05), (250, 0.02), (5000, 0.001)])
def test_auto_level(nobs, level):
    model = vrt.CommonTrends(factors(nobs))
    assert model.fit(signif="auto").signif == level
    assert_allclose(model.fit(signif="auto").crit_vals, model.fit(signif=level).crit_vals)


@pytest.mark.slow
def test_fractional_order_finds_more_in_persistent_errors():
    right = []
    for seed in range(400):
        with collected():
            model = vrt.CommonTrends(persistent_errors(250, 1, rng=seed).data)
        fits = [model.fit(orders=(order, 1)) for order in (2, 1.3)]
        right.append([fit.n_trends == 1 for fit in fits])
    usual, fractional = np.mean(right, axis=0)
    assert fractional > usual + 0.3
    assert "Fractional summation extends the paper" in " ".join(fits[1].notes)
    assert_allclose(
        fits[1].top_down.cvt[-1], vrt.critical_values("vr", 1, orders=(1.3, 1), nobs=250)
    )


def rejection_rate(test, null, make, **options):
    rejected = []
    for seed in range(1500):
        with collected():
            table = test(make(np.random.default_rng(seed)), max_trends=null, **options)
        rejected.append(table.trace_stat_pvalues[table.null_trends == null] < 0.05)
    return np.mean(rejected)


@pytest.mark.slow
def test_fractional_size():
    rate = rejection_rate(
        vrt.coint_vr, 3, lambda rng: rng.standard_normal((250, 3)).cumsum(0), orders=(1.3, 1)
    )
    assert 0.03 < rate < 0.08


TIME = np.arange(300) - 120
BREAK = np.c_[TIME >= 0, np.maximum(TIME, 0)]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "orders"),
    [(vrt.coint_vr, (2, 1)), (vrt.coint_vr, (2, 0)), (vrt.coint_inverse_vr, (2, 1))],
)
def test_size_with_a_break(test, orders):
    def make(rng):
        # Pure walks for VR(2,0), whose size is too small beside stationary series.
        y = rng.standard_normal((300, 4 if orders[1] else 2))
        y[:, :2] = y[:, :2].cumsum(axis=0)
        return y + BREAK @ rng.standard_normal((2, y.shape[1]))

    assert 0.03 < rejection_rate(test, 2, make, det_order=1, exog=BREAK, orders=orders) < 0.08


def test_exog_is_regressed_out_and_changes_the_law():
    y = factors(neqs=2, n_trends=1)
    table = vrt.coint_vr(y + BREAK @ [[50, -9], [1, 2]], 1, exog=BREAK)
    assert table.lr1[0] == pytest.approx(literal.statistics(literal.detrend(y, 1, BREAK), 2)[0])
    assert (table.cvt > 1.2 * vrt.coint_vr(y, 1).cvt).all()
    assert "must be deterministic" in table.summary().as_csv()


def test_exog_follows_the_dates():
    y = monthly(300, 2, 1)
    exog = pd.DataFrame(BREAK, y.index)
    expected = vrt.coint_vr(y, 1, exog=BREAK).lr1
    assert_allclose(vrt.coint_vr(y, 1, exog=exog[::-1]).lr1, expected)
    assert_allclose(vrt.coint_vr(y, 1, exog=exog.to_period("M")).lr1, expected)
    with pytest.warns(TimeOrderWarning):
        assert_allclose(vrt.coint_vr(y[::-1], 1, exog=BREAK[::-1]).lr1, expected)
    for bad, message in [
        (exog[1:], "no row for 1990-01-01"),
        (BREAK[1:], "299 rows"),
        (exog.where(exog > 0), "missing"),
    ]:
        with pytest.raises(ValueError, match=message):
            vrt.coint_vr(y, 1, exog=bad)


def test_a_deterministic_process():
    y = monthly(300, 2, 1)
    redundant = DeterministicProcess(y.index, constant=True, order=1)
    assert_array_equal(vrt.coint_vr(y, 1, exog=redundant).cvt, vrt.coint_vr(y, 1).cvt)
    own, usual = vrt.coint_vr(y, -1, exog=redundant), vrt.coint_vr(y, 1)
    assert_allclose(own.lr1, usual.lr1)
    assert_allclose(own.cvt, usual.cvt, rtol=0.03)


@pytest.mark.usefixtures("shipped_laws")
def test_transform_takes_exog_beyond_the_sample():
    y = monthly(300, 2, 1)
    result = vrt.CommonTrends(y[:250], 0, exog=BREAK[:250]).fit(signif=0.001)
    design = np.c_[np.ones(300), BREAK]
    rest = y.to_numpy() - design @ np.linalg.lstsq(design[:250], y[:250], rcond=None)[0]
    assert_allclose(
        result.transform(y[250:], exog=BREAK[250:]), rest[250:] @ result.loadings.values
    )
    with pytest.raises(ValueError, match="pass exog="):
        result.transform(y[250:])
