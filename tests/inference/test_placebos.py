import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import toeplitz
from scipy.signal import lfilter
from scipy.special import binom
from statsmodels.stats.multitest import multipletests

import sm_vrtrends as vrt
from sm_vrtrends.core.screen import false_discovery, histogram, sign_flips
from sm_vrtrends.distributions import far_tail, tilting
from sm_vrtrends.exceptions import VRTrendsWarning, collected
from sm_vrtrends.inference.screen import placebos


def panel(nobs=200, neqs=8, seed=0):
    """Walks, of which the first two are cointegrated."""
    rng = np.random.default_rng(seed)
    y = rng.standard_normal((nobs, neqs)).cumsum(axis=0)
    y[:, 1] = y[:, 0] + rng.standard_normal(nobs)
    return y


def reversing(nobs, neqs, seed):
    shocks = np.random.default_rng(seed).standard_normal((nobs, neqs))
    return lfilter([1, -0.5], [1, -1], shocks, axis=0)


def literal_pvalues(y, terms, subsets, gaussian, n_placebo=39):
    nobs = len(y)
    summing = np.tril(toeplitz(binom(np.arange(nobs) - 0.9, np.arange(nobs)))) / nobs**0.1

    def detrended(x):
        return x - terms @ np.linalg.pinv(terms) @ x

    def statistics(x):
        sides = [((summing @ x[:, s]), x[:, s]) for s in subsets]
        roots = np.linalg.eigvals([np.linalg.solve(a.T @ a, b.T @ b) for a, b in sides]).real
        return roots.sum(axis=1), roots.max(axis=1)

    rng, z, fakes = np.random.default_rng([0, 1]), detrended(y), []
    for _ in range(n_placebo):
        fake = [z[0]]
        for t, weight in enumerate(sign_flips.weights(nobs, rng), 1):
            fake.append(fake[-1] + weight * (z[t] - z[t - 1]))
        fakes.append(statistics(detrended(np.array(fake))))
    (real, own), (fakes, rivals), total = statistics(z), np.swapaxes(fakes, 0, 1), len(subsets)
    stay = ~(multipletests(gaussian, method="fdr_bh")[0] & (own > rivals.max(axis=0)))
    # Statistics that agree to five digits may count as equal.
    for least in (real, real * (1 - 2e-5)):
        above = np.array([(fakes[:, stay] >= value).sum() for value in least]) * total // stay.sum()
        yield np.maximum(gaussian, (1 + above) / ((n_placebo + 1) * total))


@pytest.mark.parametrize(
    ("size", "det_order", "options"),
    [
        (2, -1, {}),
        (2, 1, {"groups": [0, 0, 0, 1, 1, 1, 1]}),
        (3, 0, {}),
        (3, 1, {"against": 1}),
    ],
)
def test_pvalues_are_those_of_the_literal_recipe(size, det_order, options):
    y = reversing(90, 7, 1)
    y[:, 1] = y[:, 0] + np.random.default_rng(2).standard_normal(90)
    res = vrt.screen(y, size, det_order, **options)
    before = vrt.screen(y, size, det_order, n_placebo=0, **options)
    subsets = [res.subset(row) for row in range(res.n_subsets)]
    terms = np.vander(np.linspace(0, 1, 90), det_order + 1)
    low, high = literal_pvalues(y, terms, subsets, before.pvalues)
    assert (res.pvalues >= low * (1 - 1e-12)).all()
    assert (res.pvalues <= high).all()
    assert (res.pvalues > before.pvalues).any()
    assert_allclose(res.pvalues_adjusted, multipletests(res.pvalues, method="fdr_bh")[1])
    assert_array_equal(res._record.placebos.gaussian, before.pvalues)
    assert res._record.placebos.n_gaussian == before.n_discoveries


def test_signs_alternate_in_blocks_and_turn_in_three_steps():
    weights = sign_flips.weights(8_000, np.random.default_rng(0))
    lengths = np.diff(np.flatnonzero(np.diff(np.sign(weights))))
    assert len(weights) == 7_999
    assert 50 <= lengths.min() < 60 < 140 < lengths.max() <= 150
    assert set(abs(np.diff(weights) * 3).round(9)) == {0, 2}


@pytest.mark.slow
def test_reversal_seldom_gives_a_discovery():
    results = [vrt.screen(reversing(120, 12, seed)) for seed in range(40)]
    found = np.array([[res.n_discoveries_gaussian, res.n_discoveries] for res in results])
    before, after = (found > 0).mean(axis=0)
    assert before > 0.5
    assert after <= 0.15


@pytest.mark.parametrize("other", ["duplicate", "rounded", "constant", "stationary"])
def test_a_true_pair_is_found_beside_what_keeps_its_statistic_in_placebos(other):
    y, rng = panel(400, 10), np.random.default_rng(1)
    y[:, 1] = y[:, 0] + lfilter([1], [1, -0.7], rng.standard_normal(400))
    if other == "stationary":
        y[:, 7:] = rng.standard_normal((400, 3))
    else:
        y[:, 9] = {"duplicate": 2 * y[:, 8], "rounded": y[:, 8].round(2), "constant": 1.0}[other]
    with collected():
        res = vrt.screen(y)
    found = res.to_frame().query("reject and mark == ''")
    assert found[["member_1", "member_2"]].to_numpy().tolist()[0] == [0, 1]
    assert res._record.n_unaided >= 1
    assert "pool leaves out" in res.summary().extra_txt
    assert_array_equal(res.pvalues == 0, np.isinf(res.statistics))


@pytest.mark.parametrize("size", [2, 4])
def test_removed_terms_units_and_order_change_no_pvalue(size, monkeypatch):
    monkeypatch.setattr(far_tail, "_DRAWS", 1_000)
    monkeypatch.setattr(tilting, "_PILOT", 10)
    y, rng, time = panel(150, 6), np.random.default_rng(3), np.arange(150)
    terms = np.column_stack([time > 30, time, *(time % 4 == season for season in range(4))])
    other = ((y + terms @ rng.normal(0, 9, (6, 6))) * np.geomspace(1e-9, 1e9, 6))[:, ::-1]
    one, two = (vrt.screen(x, size, 1, seasons=4, exog=1.0 * terms[:, 0]) for x in (y, other))
    far_tail._simulated.cache_clear()
    assert (one.pvalues > one._record.placebos.gaussian).any()
    assert_allclose(one.pvalues, two.pvalues, rtol=1e-7)


def test_top_changes_nothing_but_the_length(monkeypatch):
    y = reversing(250, 14, 4)
    y[:, 1:3] = y[:, :1] + np.random.default_rng(5).standard_normal((250, 2)) / 2
    whole = vrt.screen(y, 3)
    monkeypatch.setattr(false_discovery, "HELD", 30)
    for top in (1, 100):
        res = vrt.screen(y, 3, top=top)
        pd.testing.assert_frame_equal(res.to_frame(), whole.to_frame()[:top], rtol=1e-12)
        assert 1 < res.n_discoveries == whole.n_discoveries < whole._record.placebos.n_gaussian


def test_the_pool_is_not_held(monkeypatch):
    monkeypatch.setattr(histogram, "_BINS", 1 << 10)
    y = panel(250, 45)
    tracemalloc.start()
    res = vrt.screen(y, 3, top=10, n_placebo=79)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert res._record.placebos is not None
    assert peak < 8 * 79 * res.n_subsets


@pytest.mark.parametrize("neqs", [2, 8])
def test_too_few_placebos_for_the_level_give_a_warning(neqs):
    y = panel(neqs=neqs)
    with pytest.warns(VRTrendsWarning, match=r"below 0\.025.*at least n_placebo=99;"):
        assert vrt.screen(y, signif=0.01).n_discoveries == 0
    assert vrt.screen(y, signif=0.01, n_placebo=99).n_discoveries == 1
    assert vrt.screen(y, n_placebo=19).n_discoveries == 1


@pytest.mark.parametrize("nobs", [60, 120])
def test_a_short_sample_that_loses_a_discovery_gets_a_note(nobs):
    results = [vrt.screen(reversing(nobs, 8, seed)) for seed in range(8)]
    lost = [res.n_discoveries < res.n_discoveries_gaussian for res in results]
    assert any(lost)
    for res, removed in zip(results, lost, strict=True):
        assert ("fewer than 120 observations" in " ".join(res.notes)) == (removed and nobs < 120)


def test_a_tie_with_the_level_is_a_discovery():
    for neqs in range(2, 16):
        assert vrt.screen(panel(neqs=neqs), n_placebo=9, signif=0.1).n_discoveries >= 1


def test_the_cap_on_leaving_the_pool_gets_a_note(monkeypatch):
    monkeypatch.setattr(placebos, "_HELD", 2 * 39)
    assert "Only the best 2 triples could leave" in " ".join(vrt.screen(panel(), 3).notes)


def test_the_seed_decides_and_no_discovery_needs_no_placebo(capsys):
    y = panel()
    assert_array_equal(vrt.screen(y).pvalues, vrt.screen(y, rng=0, progress=True).pvalues)
    assert "Screening placebos" in capsys.readouterr().err
    drawn = vrt.screen(y, rng=np.random.default_rng(1))
    assert (drawn.pvalues != vrt.screen(y).pvalues).any()
    assert_array_equal(drawn.pvalues, vrt.screen(y, rng=drawn._record.placebos.seed).pvalues)
    assert vrt.screen(y[:, 1:])._record.placebos is None


@pytest.mark.parametrize("options", [{"n_placebo": -1}, {"n_placebo": True}, {"rng": "a"}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))} must be an integer"):
        vrt.screen(panel(), **options)
