"""Relations in short samples: the bootstrap of the Wald test, and the warnings."""

import numpy as np
import pytest
from benchmarks.relations import adjusting, fit, rates, short, system
from scipy import stats

from sm_vrtrends.distributions.bootstraps.sieve import sieve
from sm_vrtrends.exceptions import ShortSampleWarning, collected
from sm_vrtrends.inference.relations import wald_bootstrap
from sm_vrtrends.inference.relations.short_samples import bootstrap_notes
from sm_vrtrends.inference.relations.wald import hypothesis, read_restrictions

close = np.testing.assert_allclose
JOINT = "y0:y3 = -1, y1:y4 = -1, y0:y4 - y2:y4 = 0"


def three_relations(nobs=100):
    return system(np.random.default_rng(0), nobs, root=0.7, n_trends=2, rank=3)


@pytest.fixture(scope="module")
def rel():
    return fit(adjusting(np.random.default_rng(0), 100, -0.2), 3).relations([0])


def test_the_bootstrap_mends_the_size():
    found = rates(short, 60, nobs=50, adjustment=-0.1)
    assert found["chi-square 3"] > 0.2
    assert max(found["default 1"], found["default 3"]) <= stats.binom.ppf(0.995, 60, 0.05) / 60


@pytest.mark.parametrize("options", [{}, {"bandwidth": 4}, {"leads": 0, "lags": 2, "ar_order": 2}])
@pytest.mark.parametrize("det_order", [-1, 1])
def test_a_draw_gets_the_statistic_that_the_data_get(det_order, options):
    record = fit(three_relations(), 2, det_order).relations([0, 1, 2], **options)._record
    null = hypothesis(record, read_restrictions(JOINT, record))
    spreads, levels = wald_bootstrap.under_null(null)
    close(wald_bootstrap.statistics(null, spreads[None], levels[None]), null.statistic, rtol=1e-6)


def test_the_sieve_recovers_a_vecm():
    rng = np.random.default_rng(0)
    y = adjusting(rng, 5000, -0.2, neqs=2)
    spreads, levels = sieve(y[:, :1] - y[:, 1:], y[:, 1:]).draw(1, rng)
    drawn = np.hstack([spreads[0] + levels[0], levels[0]])
    steps = np.diff(drawn, axis=0)
    found = np.linalg.lstsq(np.hstack([spreads[0, 1:-1], steps[:-1]]), steps[1:], rcond=None)[0]
    close(found, [[-0.2, 0], [0.3, 0], [0, 0.3]], atol=0.07)


def test_units_and_terms_change_no_pvalue():
    y = three_relations()
    other = y * [1e6, 1e-5, 1, 1e-4, 1e5] + np.arange(100)[:, None] * [1e5, 0, 1, 1e-3, 0]
    first = fit(y, 2, 1).relations([0, 1, 2]).wald_test("y0:y3 = -1, y1:y4 = -1")
    second = fit(other, 2, 1).relations([0, 1, 2]).wald_test("y0:y3 = -1e10, y1:y4 = -1e-10")
    assert 0.01 < first.pvalue == second.pvalue < 1


def test_a_false_null_is_rejected():
    rel = fit(system(np.random.default_rng(0), 100, root=0.5), 1).relations([0])
    assert rel.wald_test("y1 = -0.5").pvalue < 0.05


def test_a_rejection_in_a_very_short_sample_says_so():
    rel = fit(system(np.random.default_rng(0), 30), 1).relations([0])
    assert not rel.wald_test(f"y1 = {rel.params.values[1, 0]:.6f}").notes
    with pytest.warns(ShortSampleWarning, match="Even the bootstrap"):
        assert "fewer than 30" in rel.wald_test("y1 = 50").notes[0]


def test_a_spread_that_may_not_revert_supports_no_rejection():
    rel = fit(system(np.random.default_rng(0), 100, 0.99), 1).relations([0])
    test = rel.wald_test("y1 = 50")
    assert test.pvalue_asymptotic < 0.001 < 0.1 < test.pvalue
    assert "a unit root" in bootstrap_notes(rel._record, np.array([0]), 0.04)[0]


def test_the_result_says_how_it_was_found(rel):
    test = rel.wald_test("y1 = -1")
    assert (test.distribution, test.n_boot, test.df_denom) == ("bootstrap", 499, 1)
    assert "chi2" not in str(test)
    close(test.pvalue_asymptotic, stats.chi2.sf(test.statistic, 1))
    assert test.pvalue == rel.wald_test("y1 = -1").pvalue != rel.wald_test("y1 = -1", rng=1).pvalue
    with pytest.warns(ShortSampleWarning, match="fewer than 150.*n_boot=499"):
        assert rel.wald_test("y1 = -1", n_boot=None).pvalue == test.pvalue_asymptotic
    with pytest.raises(ValueError, match="n_boot must be"):
        rel.wald_test("y1 = -1", n_boot="many")


def test_pvalues_and_intervals_are_flagged(rel):
    for read in (lambda: rel.pvalues, rel.conf_int, rel.to_frame):
        with pytest.warns(ShortSampleWarning, match="short for 0"):
            read()
    assert "The sample is short" in str(rel.summary())
    assert "The sample is short" in rel.dataset.notes


@pytest.mark.parametrize(
    ("nobs", "root", "cause"), [(100, 0.5, "fewer than 150"), (400, 0.99, "under 20")]
)
def test_the_loadings_intervals_are_flagged(nobs, root, cause):
    res = fit(system(np.random.default_rng(0), nobs, root), 1)
    with pytest.warns(ShortSampleWarning, match=f"loadings of 2 of 2 series.*{cause}"):
        assert cause in res.loadings_conf_int().notes


def test_loadings_in_a_long_sample_or_without_error_are_not_flagged():
    y = system(np.random.default_rng(0), 400, 0.5)
    for data in y, y[:60, :1] * [1, 2]:
        assert "is short" not in fit(data, 1).loadings_conf_int().attrs.get("notes", "")


def test_only_slow_spreads_make_a_long_sample_short(monkeypatch):
    fast, slow = (
        fit(system(np.random.default_rng(0), 400, root), 1).relations([0]) for root in (0.5, 0.99)
    )
    assert fast.wald_test("y1 = -1").n_boot is None
    assert "is short" not in str(fast.summary())
    with collected():
        assert slow.wald_test("y1 = -1").n_boot == 499
    monkeypatch.setattr(wald_bootstrap, "_LARGEST", 1000)
    with pytest.warns(ShortSampleWarning, match="root come to under 20.*takes a while"):
        assert slow.wald_test("y1 = -1").n_boot is None
