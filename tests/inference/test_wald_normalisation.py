"""Wald tests say when their verdict turns with the normalisation."""

import re

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import NormalizationWarning
from sm_vrtrends.inference.relations.renormalised import _swaps
from sm_vrtrends.inference.relations.wald import hypothesis, read_restrictions

pytestmark = pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.ShortSampleWarning")


@pytest.fixture(scope="module")
def two_trends():
    rng = np.random.default_rng(0)
    trends = rng.standard_normal((400, 2)).cumsum(axis=0)
    y = trends @ [[2, 1, 1, 0], [1, -3, 0, 1]] + rng.standard_normal((400, 4))
    return vrt.CommonTrends(pd.DataFrame(y, columns=list("abcd"))).fit()


@pytest.mark.parametrize(
    ("text", "first", "same"),
    [
        ("a:c = -2", "cb", "c:a = -0.5"),
        ("a:c = 2 * a:d", "cb", "c:d = 0.5"),
        ("b:d = 3, b:c = -1", "ac", "c:b = -1, c:d = -3"),
        ("a:c = -2, b:c = -1", "cb", "c:a = -0.5, b:a = -0.5"),
    ],
)
def test_a_hypothesis_is_restated_as_by_hand(two_trends, text, first, same):
    record = two_trends.relations(["a", "b"])._record
    named, restated = next(_swaps(record, read_restrictions(text, record)))
    assert ["abcd"[i] for i in named] == list(first)
    other = two_trends.relations(list(first))._record
    expected = hypothesis(other, read_restrictions(same, other)).statistic
    assert hypothesis(other, restated).statistic == pytest.approx(expected)


@pytest.mark.parametrize("text", ["a:c = 0", "a:c + b:d = 1"])
def test_no_swap_loses_the_series_or_makes_the_hypothesis_nonlinear(two_trends, text):
    record = two_trends.relations(["a", "b"])._record
    assert not list(_swaps(record, read_restrictions(text, record)))


def test_a_verdict_that_holds_both_ways_has_no_note(two_trends):
    test = two_trends.relations(["a", "b"]).wald_test("a:c = -1")
    assert test.pvalue < 0.001
    assert not test.notes


@pytest.fixture
def fisher(shared):
    us = pd.read_csv(shared / "data" / "events" / "us_monthly.csv", index_col=0, parse_dates=True)
    return pd.DataFrame({"infl": 1200 * np.log(us.CPIAUCSL).diff(), "rate": us.TB3MS}).dropna()


def test_the_advice_gives_one_answer_for_the_fisher_relation(fisher):
    res, pvalues, ratios = vrt.CommonTrends(fisher).fit(), [], []
    for left, right in (("infl", "rate"), ("rate", "infl")):
        with pytest.warns(NormalizationWarning, match="depends on the normalisation"):
            test = res.relations(left).wald_test(f"{right} = -1")
        pvalues.append(test.pvalue)
        call = re.search(r"call (ecm.*)\)\.lr_test", test.notes[-1])[1]
        ratios.append(eval(f"res.{call}, n_boot=None)").lr_test.statistic)
    assert min(pvalues) < 1e-9
    assert max(pvalues) > 0.8
    expected = res.ecm(k_ar_diff="aic", beta="infl = -rate", n_boot=None).lr_test.statistic
    assert ratios == pytest.approx([expected] * 2)


@pytest.mark.slow
def test_with_exog_the_advice_is_for_johansens_model(fisher):
    pulse = pd.Series(fisher.index == "2008-11-01", fisher.index, float)
    with pytest.warns(NormalizationWarning, match="build the model with johansen"):
        test = vrt.CommonTrends(fisher, exog=pulse).fit().relations("infl").wald_test("rate = -1")
    call = re.search(r"call (ecm.*)\)\.lr_test", test.notes[-1])[1]
    model = vrt.johansen(fisher, "ci", k_ar_diff="aic", exog=pulse)
    expected = model.ecm(1, beta="infl = -rate", n_boot=None).lr_test.statistic
    assert eval(f"model.{call}, n_boot=None)").lr_test.statistic == pytest.approx(expected)
