"""A summary says no more than the tests show."""

import math

import numpy as np
import pandas as pd
import pytest
from samples import factors, field

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import MaxTrendsWarning, collected


def walks(nobs, neqs, seed=0):
    return np.random.default_rng(seed).standard_normal((nobs, neqs)).cumsum(axis=0)


def said(result):
    return result.summary().extra_txt


def test_a_failure_to_reject_is_no_finding():
    y = pd.DataFrame(walks(120, 2), pd.period_range("1990Q1", periods=120, freq="Q"))
    result = vrt.CommonTrends(y).fit(signif=0.01)
    assert result.rank == 0
    assert not result.at_bound
    assert "no relation was found" in said(result)
    assert "differenc" not in said(result)
    assert 'fit("combined")' in said(result)
    stated = float(said(result).split("half-life above about ")[1].split(" quarter")[0])
    assert stated == pytest.approx(result.detectable_half_life, rel=0.15)
    assert result.dataset.attrs["detectable_half_life"] == result.detectable_half_life


def test_each_direction_of_testing_gives_its_own_bound():
    model = vrt.CommonTrends(factors(2000, 5, 2))
    down, up = (model.fit(method, 0.001) for method in ("top-down", "bottom-up"))
    assert "at most 2 common stochastic trends, so the cointegration rank is at least 3" in said(
        down
    )
    assert "at least 2 common stochastic trends, so the cointegration rank is at most 3" in said(up)
    assert math.isnan(up.detectable_half_life)
    assert not model.fit("bottom-up", 0.001, max_trends=2).at_bound


def test_white_noise_in_a_short_wide_sample_cannot_be_told():
    with collected() as log:
        fits = [vrt.CommonTrends(np.diff(walks(21, 60, seed), axis=0)).fit() for seed in range(5)]
    capped = [fit for fit in fits if fit.at_bound]
    assert capped
    for fit in capped:
        assert fit.detectable_half_life == 0
        assert "cannot tell" in said(fit)
        assert "cannot tell" in repr(fit)
        assert "too short" in said(fit)
        assert "disagree" not in said(fit)
    assert not any("Raise" in message or "max_trends=" in message for message, _ in log)


def test_a_count_at_the_samples_limit_is_a_lower_bound():
    with pytest.warns(MaxTrendsWarning):
        result = vrt.CommonTrends(walks(80, 40)).fit()
    assert result.at_bound
    assert result.dataset.attrs["at_bound"] == 1
    assert "at least 37 common stochastic trends, so the cointegration rank is at most 3" in said(
        result
    )
    assert "at least 37" in repr(result)
    assert "disagree" not in said(result)


@pytest.mark.parametrize("method", ["top-down", "combined", "ratio", "lrs"])
def test_a_null_that_stands_at_a_cap_is_no_lower_bound(method):
    with pytest.warns(MaxTrendsWarning, match="Raise max_trends"):
        result = vrt.CommonTrends(factors(500, 5, 2)).fit(method, 0.01, max_trends=2)
    assert result.at_bound
    for text in (said(result), repr(result), result.dataset.attrs["notes"]):
        assert "cannot tell" in text
        assert "at least" not in text


def test_at_least_names_the_tests_that_rejected_fewer():
    with pytest.warns(MaxTrendsWarning):
        result = vrt.CommonTrends(walks(500, 8)).fit(max_trends=2)
    assert (result.bottom_up.trace_stat_pvalues[:2] < 0.05).all()
    assert "at least 2 common" in said(result)
    assert "(bottom-up, 5% level)" in said(result)


def test_a_table_that_ends_at_its_count():
    model = vrt.CommonTrends(walks(500, 8))
    down, up = model.coint_vr(max_trends=2), model.coint_inverse_vr(max_trends=1)
    assert "cannot tell" in said(down)
    assert "at least" not in said(down)
    assert "at least 2" in said(up)
    for table in (down, up):
        assert "(a cap)" in repr(table)
        assert table.dataset.attrs["at_bound"] == 1
    assert "VR(2,1), VR(2,0), VR(1,0) the count is where the table ends" in said(model.report(2))
    assert model.coint_vr().dataset.attrs["at_bound"] == 0
    assert "table ends" not in said(model.report())


def test_further_tests_say_that_their_count_is_a_cap():
    with pytest.warns(MaxTrendsWarning):
        result = vrt.CommonTrends(walks(500, 8)).fit(max_trends=2)
    first = np.eye(8)[:, 0]
    for further in (
        lambda **count: result.residual_trends(first, **count),
        lambda **count: result.subspace_test(first, "in-nonstationary", **count),
    ):
        with pytest.warns(MaxTrendsWarning, match="takes it for the number of trends"):
            assert "sits at a cap" in said(further())
        assert "sits at a cap" not in said(further(n_trends=2))


def test_a_basis_is_a_cap_too():
    with pytest.warns(MaxTrendsWarning, match="larger basis"):
        assert (
            vrt.CommonTrends(walks(300, 9), basis="legendre", n_basis=2).fit(signif=1e-3).at_bound
        )


def test_curves_and_fields_have_no_rank():
    curves = vrt.CommonTrends(factors(200, 30), grid=np.arange(30))
    for result in (curves.fit(), vrt.CommonTrends(field()).fit()):
        text = str(result.summary()).replace("numerical rank", "")
        assert "rank" not in text + repr(result)


@pytest.mark.parametrize(("neqs", "n_trends"), [(100, 100), (120, 110), (300, 60), (250, 250)])
def test_up_down_goes_on_past_the_bottom_up_stage(neqs, n_trends):
    y = walks(2500, neqs)
    y[:, n_trends:] = np.diff(y[:, n_trends:], axis=0, prepend=0)
    y = y @ np.linalg.qr(np.random.default_rng(1).standard_normal((neqs, neqs)))[0]
    result = vrt.CommonTrends(y).fit(signif=0.01)
    assert (result.n_trends, result.at_bound) == (n_trends, False)
    assert "disagree" not in said(result)
    assert len(str(result.summary()).splitlines()) < 70
    assert ("conservative" in " ".join(result.notes)) == (n_trends >= 100)
    assert ("conservative" in said(result) or "too short" in said(result)) == (n_trends >= 100)


def test_a_decision_near_the_level_is_flagged():
    flagged = []
    for seed in range(40):
        result = vrt.coint_vr(walks(60, 1, seed), signif=0.5, n_boot=99, rng=0)
        flagged.append("within Monte Carlo error" in said(result))
        assert flagged[-1] == (abs(result.trace_stat_pvalues[0] - 0.5) < 0.1005)
    assert 0 < sum(flagged) < 40
