"""The vectors that ``--subspace`` spells."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sm_vrtrends as vrt
from sm_vrtrends.cli.selection import vector
from sm_vrtrends.cli.values import UsageError, numbers

FRAME = pd.DataFrame(columns=["Oil, north", "Oil, south", "a=1", "b", "c"])


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("Oil, north=1,Oil, south=-1", {"Oil, north": 1, "Oil, south": -1}),
        ("Oil*=.5, b = -1e0", {"Oil, north": 0.5, "Oil, south": 0.5, "b": -1}),
        ("Oil, south", {"Oil, south": 1}),
        ("a=1", {"a=1": 1}),
    ],
)
def test_terms(text, terms):
    assert vector(text, FRAME, None) == terms


@pytest.mark.parametrize("text", ["b,c", "b,c=1", "b=1,c", "b=1,b=2", "b=x", "Oil*"])
def test_doubtful_terms_are_refused(text):
    with pytest.raises(UsageError):
        vector(text, FRAME, None)


def test_nelson_siegel_in_months():
    factors = vector("nelson-siegel:16.44", FRAME, numbers("[60, 120, ..., 300]"))
    assert_allclose(factors, vrt.nelson_siegel([5, 10, 15, 20, 25]))
