import literal
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import sm_vrtrends as vrt
from sm_vrtrends.data.detrending.terms import make_terms
from sm_vrtrends.distributions import build, tables
from sm_vrtrends.distributions.laws import Law
from sm_vrtrends.distributions.operators import Design

ACCURACY = np.array([0.005, 0.005, 0.01])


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
        # These are simulated on demand.
        ("vr", 2, 2, (2, 1), 2),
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
    for n_trends in (1, 7, 40):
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
        assert len(stored) == 15
        for name, table in stored.items():
            assert table.shape[:3] == ((41, 10, 2) if name.startswith("inverse") else (40, 1, 2))
            assert (np.diff(table) > 0).all()


def test_the_builder_makes_the_shipped_tables():
    law = Law("vr", 6, 1, (1, 0))
    # Not exactly: the linear algebra library may choose other signs for the expansion's basis.
    shipped = tables.distributions(law)[0].logs[1:-1]
    assert_allclose(build.simulate(law)[0, 0, 25:59], shipped[25:59], atol=0.01)


def test_laws_beyond_the_tables_continue_them_and_repeat():
    values = np.log([vrt.critical_values("vr", count, signif=0.05) for count in (39, 40, 41)])
    assert values[2] - values[1] == pytest.approx(values[1] - values[0], abs=0.01)
    tables.distributions.cache_clear()
    assert np.log(vrt.critical_values("vr", 41, signif=0.05)) == values[2]


@pytest.mark.parametrize("nobs", [400, 6000])
@pytest.mark.parametrize(
    "law", [Law("vr", 3, 1), Law("vr", 3, 1, (1, 0)), Law("inverse", 2, 1, slack=2)]
)
def test_law_for_a_sample_is_near_the_limit(law, nobs):
    design = Design.of(make_terms(1, nobs, 0, None, None).regressors)
    own, limit = (tables.distributions(item)[0] for item in (law._replace(design=design), law))
    assert own.critical_value(0.05) == pytest.approx(limit.critical_value(0.05), rel=0.02)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: vrt.critical_values("vr", 0), "n_trends must be an integer of at least 1"),
        (lambda: vrt.critical_values("var", 1), "Did you mean 'vr'"),
        (lambda: vrt.critical_values("vr", 10**6), "at most 200 dimensions"),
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
