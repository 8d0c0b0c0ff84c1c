"""Maturities within longer column labels."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sm_vrtrends.data.intake.grid import positions_from_labels


@pytest.mark.parametrize(
    ("key", "tenors", "years"),
    [
        ("Swap {} Mid Rate", ["1 Month", "18 Months", "2.5 Years"], [1 / 12, 1.5, 2.5]),
        ("{0}-year bond - Yield (XX.M.N1_{0}Y.YLD)", [10, 2, 3], [10, 2, 3]),
        ("Bill, {}", ["12-month (B_1Y)", "6-month (B_6M)"], [1, 0.5]),
        ("XX{}T=RR", ["3M", "2Y", "30Y"], [0.25, 2, 30]),
        ("EUR6M_{}", ["6M", "2Y"], [0.5, 2]),
        ("Swap on the 6 month rate, {}", ["1Y", "2Y"], [1, 2]),
        ("EUR{}=", ["1W", "6M", "1Y6M"], [7 / 365, 0.5, 1.5]),
    ],
)
def test_maturities_in_words_and_codes(key, tenors, years):
    assert_allclose(positions_from_labels(pd.Index(map(key.format, tenors))), years)


@pytest.mark.parametrize(
    "labels",
    [
        ["2-year bond (N_5Y)", "3-year bond (N_7Y)"],
        ["North 2-year bond", "South 5-year bond"],
        ["Swap 2Y 3M rate", "Swap 5Y 3M rate"],
        ["Bonds of 1 to 3 years", "Bonds of 1 to 5 years"],
        ["Bond of 1/2 year", "Bond of 1/4 year"],
        ["Plant 5MW out", "Plant 10MW out"],
        ["XX1Y1YF=R", "XX1Y2YF=R"],
        ["XX025YT=RR", "XX100YT=RR"],
    ],
)
def test_labels_that_give_no_single_maturity(labels):
    with pytest.raises(ValueError, match="Pass the positions as numbers"):
        positions_from_labels(pd.Index(labels))
