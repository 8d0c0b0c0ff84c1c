import literal
import numpy as np
import pandas as pd
import pytest
from benchmarks import large_laws
from numpy.testing import assert_allclose
from scipy import stats

import sm_vrtrends as vrt
from sm_vrtrends.data.detrending.terms import make_terms
from sm_vrtrends.distributions import asymptotics, build, tables
from sm_vrtrends.distributions.laws import Law, sampler
from sm_vrtrends.distributions.operators import Design
from sm_vrtrends.distributions.quantiles import SCORES

ACCURACY = np.array([0.005, 0.005, 0.01])
FAMILIES = [Law(test, 0, *rest, slack) for (test, *rest), slack in tables.FAMILIES.items()]


def test_exact_quantiles(shared):
    exact = pd.read_csv(shared / "reference" / "exact_quantiles.csv")
    assert len(exact) == 9
    for det_order, slack, *expected in exact.itertuples(index=False):
        ours = vrt.critical_values("inverse", 0, det_order, slack=slack)
        assert (abs(ours / expected - 1) < ACCURACY).all()


def test_cramer_von_mises():
    # The integral of a squared Brownian bridge; scipy has its limit law.
    sample_size = 10**6
    for level in (0.5, 0.1, 0.05, 0.01, 0.001):
        value = vrt.critical_values("inverse", 0, slack=1, signif=level)
        shift = np.sqrt((value - 1 / (12 * sample_size)) / sample_size)
        sample = (np.arange(sample_size) + 0.5) / sample_size + shift
        exact = stats.cramervonmises(sample, lambda x: x).pvalue
        assert exact == pytest.approx(level, rel=0.03)


def test_authors_tables_loosely(shared):
    theirs = pd.read_csv(shared / "reference" / "authors_critical_values.csv")
    theirs = theirs[theirs.d_left <= 2]
    assert len(theirs) > 400
    for row in theirs.itertuples():
        ours = vrt.critical_values(
            row.test,
            row.n_trends,
            row.det_order,
            signif=0.05,
            functional="trace" if row.functional == "trace" else "maxeig",
            orders=(row.d_left, row.d_right),
            slack=2 if np.isnan(row.slack) else int(row.slack),
        )
        # Theirs come from finite random walks, and run low as the dimension grows.
        assert row.q95 / ours == pytest.approx(1, abs=0.05 if row.n_trends <= 8 else 0.10), row


@pytest.mark.slow
@pytest.mark.parametrize(
    ("test", "n_trends", "det_order", "orders", "slack"),
    [
        ("vr", 1, -1, (2, 1), 2),
        ("vr", 5, 0, (2, 1), 2),
        ("vr", 2, 1, (2, 0), 2),
        ("vr", 7, 0, (1, 0), 2),
        ("inverse", 5, 1, (2, 1), 2),
        ("inverse", 1, -1, (2, 1), 7),
        ("johansen", 2, -1, (2, 1), 2),
        ("johansen", 5, 1, (2, 1), 2),
        ("vr", 2, 2, (2, 1), 2),
        # These are simulated on demand.
        ("vr", 2, 0, (3, 1), 2),
        ("vr", 1, 0, (4, 0), 2),
        ("inverse", 1, 0, (3, 1), 2),
        ("inverse", 0, 0, (2, 1), 11),
        ("johansen", 2, 2, (2, 1), 2),
    ],
)
def test_against_random_walks(test, n_trends, det_order, orders, slack):
    rng, count = np.random.default_rng(0), 20_000
    draws = np.hstack(
        [
            literal.limit_draws(rng, 1000, 300, test, n_trends, det_order, orders, slack)
            for _ in range(20)
        ]
    )
    levels = np.array([0.5, 0.1, 0.05, 0.01])
    for values, functional in zip(draws, ("trace", "maxeig"), strict=True):
        critical = vrt.critical_values(
            test,
            n_trends,
            det_order,
            signif=levels,
            functional=functional,
            orders=orders,
            slack=slack,
        )
        rejected = (values[:, None] > critical).mean(axis=0)
        assert (abs(rejected - levels) < 4.5 * np.sqrt(levels * (1 - levels) / count)).all()


@pytest.mark.parametrize("orders", [(3, 1), (3, 0), (4, 1), (1.3, 1), (1.5, 0)])
def test_unshipped_orders_have_the_law_of_their_statistic(orders):
    rng, nobs = np.random.default_rng(0), 150
    design = Design.of(np.full((nobs, 1), nobs**-0.5)) if orders[0] % 1 else None
    ours = sampler(Law("vr", 2, 0, orders, design=design)).draw(rng, 2000)[0, 0]
    walks = rng.standard_normal((200, nobs, 2)).cumsum(axis=1)
    plain = {"orders": orders, "bw_extractor": 0, "bw_left": 0, "bw_right": 0}
    theirs = [literal.statistics(literal.detrend(y, 0), 2, **plain)[0] for y in walks]
    assert stats.ks_2samp(ours, theirs).pvalue > 0.001


def test_published_values():
    # Osterwald-Lenum's 5% trace values without drift, as R's urca prints them. They come from
    # walks of 400 steps.
    ours = [vrt.critical_values("johansen", count, signif=0.05) for count in (4, 3, 2, 1)]
    assert_allclose(ours, [48.28, 31.52, 17.95, 8.18], rtol=0.03)
    # Without deterministic terms, statsmodels' table has the same law as ours.
    from statsmodels.tsa.coint_tables import c_sja, c_sjt

    for count in range(1, 13):
        assert_allclose(vrt.critical_values("johansen", count, -1), c_sjt(count, -1), rtol=0.01)
        ours = vrt.critical_values("johansen", count, -1, functional="maxeig")
        assert_allclose(ours, c_sja(count, -1), rtol=0.01)


@pytest.mark.parametrize("test", ["vr", "inverse", "johansen"])
@pytest.mark.parametrize("functional", ["trace", "maxeig"])
def test_pvalues_invert_critical_values(test, functional):
    levels = np.array([0.9999999, 0.9, 0.5, 0.123, 0.05, 1e-3, 1e-6, 1e-30])
    for n_trends in (1, 7, 40, 1000):
        critical = vrt.critical_values(test, n_trends, signif=levels, functional=functional)
        assert (np.diff(critical) > 0).all()
        assert_allclose(
            vrt.pvalue(critical, test, n_trends, functional=functional), levels, rtol=1e-9
        )
    assert vrt.pvalue(0, test, 1) == 1
    assert vrt.pvalue(np.inf, test, 1) == 0


def test_tables_are_small_complete_and_increasing():
    assert tables.PATH.stat().st_size < 3_000_000
    with np.load(tables.PATH) as stored:
        assert len(stored) == 2 * len(FAMILIES)
        for family in FAMILIES:
            table, inverse = stored[tables.table_name(family)], family.test == "inverse"
            assert table.shape[:3] == (40 + inverse, max(family.slack, 1), 2)
            assert (np.diff(table) > 0).all()


@pytest.mark.parametrize("family", FAMILIES, ids=tables.table_name)
def test_many_trends_continue_the_listed_ones(family, monkeypatch):
    monkeypatch.setattr(tables, "_simulate", None)
    for slack in {min(family.slack, 1), family.slack}:
        laws = [family._replace(n_trends=count, slack=slack) for count in range(39, 1001)]
        tables.check_size(laws[-1])
        assert tables.distributions(laws[-1])[0].critical_value(0.05) > 0
        logs = np.array([tables.shipped_quantiles(law) for law in laws])
        assert (np.diff(logs) > 0).all()
        steps = np.diff(logs[..., 15:59], axis=0)
        assert (steps * (-1 if family.test == "inverse" else 1) > 0).all()
        # Where the list gives way to the series, the step changes by little of the laws' spread.
        spread = (logs[1, :, 45] - logs[1, :, 25])[:, None] / 2
        assert (abs(steps[1] - (steps[0] + steps[2]) / 2) < 0.06 * spread).all()


@pytest.mark.slow
def test_many_trends_against_direct_simulation():
    table = large_laws.compare(60, large_laws.simulate(60, 200))
    # Four standard errors, in standard deviations of the law; these are 1.5% to 15% of its mean.
    assert table["mean"].abs().max() < 4 / 200**0.5
    assert (table["sd"] - 1).abs().max() < 4 / 400**0.5


def test_tracy_widom():
    # The 10, 5 and 1% values of Bykhovskaya and Gorin's test with one eigenvalue.
    ours = np.interp(stats.norm.isf([0.1, 0.05, 0.01]), SCORES, asymptotics.tracy_widom())
    assert_allclose(ours, [0.45, 0.98, 2.02], atol=0.005)


@pytest.mark.slow
def test_the_builder_makes_the_shipped_tables():
    law = Law("vr", 6, 1, (1, 0))
    # Not exactly: the linear algebra library may choose other signs for the expansion's basis.
    shipped = tables.distributions(law)[0].logs[1:-1]
    assert_allclose(build.simulate(law)[0, 0, 25:59], shipped[25:59], atol=0.01)


@pytest.mark.parametrize("law", [Law("vr", 0, 0), Law("inverse", 0, 1, slack=1)])
def test_the_builder_makes_the_shipped_series(law):
    with np.load(tables.PATH) as stored:
        table = stored[tables.table_name(law)][:, :2]
        series = stored[tables.table_name(law) + "_far"][:2]
    assert_allclose(build.extend(law, table), series, atol=1e-5)


@pytest.mark.slow
def test_laws_beyond_the_tables_continue_them_and_repeat():
    def value(slack):
        return vrt.critical_values("inverse", 12, signif=0.05, slack=slack)

    values = [value(slack) for slack in (9, 10, 11)]
    assert values[2] == pytest.approx(2 * values[1] - values[0], rel=0.01)
    tables.distributions.cache_clear()
    assert value(11) == values[2]


@pytest.mark.parametrize("nobs", [400, pytest.param(6000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "law", [Law("vr", 3, 1), Law("vr", 3, 1, (1, 0)), Law("inverse", 2, 1, slack=2)]
)
def test_law_for_a_sample_is_near_the_limit(law, nobs):
    design = Design.of(make_terms(1, nobs, 0, None, None).regressors)
    own, limit = (tables.distributions(item)[0] for item in (law._replace(design=design), law))
    assert own.critical_value(0.05) == pytest.approx(limit.critical_value(0.05), rel=0.02)


@pytest.mark.parametrize(("nobs", "period"), [(156, 52), (120, 12)])
def test_law_for_a_sample_with_many_dummies(nobs, period):
    regressors = np.linalg.qr(np.eye(period)[np.arange(nobs) % period])[0]
    law = Law("vr", 2, 0, (1, 0), design=Design.of(regressors))
    rng = np.random.default_rng(0)
    ours = sampler(law).draw(rng, 10_000)[0, 0]
    walks = rng.standard_normal((2000, 2, nobs)).cumsum(axis=-1)
    cycles = walks.reshape(-1, 2, nobs // period, period)
    u = (cycles - cycles.mean(axis=2, keepdims=True)).reshape(walks.shape)
    left, right = (x @ x.swapaxes(1, 2) for x in (u[..., 1:], np.diff(u)))
    statistics = (nobs - 1) * np.linalg.solve(left, right).trace(0, 1, 2)
    assert 0.03 < np.mean(statistics > np.quantile(ours, 0.95)) < 0.07
    assert 0.45 < np.mean(statistics > np.median(ours)) < 0.55


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vrt.critical_values("vr", 1, deterministic="ci"), "only to Johansen"),
        (lambda: vrt.critical_values("johansen", 1, 1, deterministic="ci"), "leave det_order out"),
        (lambda: vrt.pvalue(1, "johansen", 1, deterministic="cili"), "deterministic must be"),
        (lambda: vrt.critical_values("vr", 0), "n_trends must be an integer of at least 1"),
        (lambda: vrt.critical_values("var", 1), "Did you mean 'vr'"),
        (lambda: vrt.critical_values("vr", 1001), "at most 1,000 trends"),
        (lambda: vrt.critical_values("vr", 201, orders=(3, 1)), "at most 200 dimensions"),
        (lambda: vrt.critical_values("inverse", 1, slack=0), "slack must be"),
        (lambda: vrt.critical_values("vr", 1, signif=5), "between 0 and 1"),
        (lambda: vrt.critical_values("vr", 1, nobs=100), "only to a fractional"),
        (lambda: vrt.critical_values("johansen", 1, orders=(1, 0)), "does not apply"),
        (lambda: vrt.pvalue(np.nan, "vr", 1), "not NaN"),
    ],
)
def test_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()
