"""What a forecast says of its bands, and the memory that its limit on steps counts."""

import tracemalloc

import numpy as np
import pytest

import sm_vrtrends as vrt
from sm_vrtrends.exceptions import ShortSampleWarning, collected
from sm_vrtrends.inference.forecast import record


def fit(nobs, neqs, **options):
    walks = np.random.default_rng(0).standard_normal((nobs, neqs)).cumsum(axis=0)
    with collected():
        return vrt.CommonTrends(walks, **options).fit("ratio")


@pytest.mark.parametrize(
    ("nobs", "neqs", "on_grid", "warns"),
    [
        (119, 20, False, True),
        (120, 20, False, False),
        (40, 19, False, False),
        (40, 100, True, True),
        (40, 20, True, False),
    ],
)
def test_a_band_over_many_series_and_few_rows_warns(nobs, neqs, on_grid, warns):
    fc = fit(nobs, neqs, grid=np.arange(neqs) if on_grid else None).get_forecast(1)
    with collected() as log:
        assert "note" not in fc.conf_int().attrs
        note = fc.conf_int(simultaneous=True).attrs["note"]
    assert log == [(note, ShortSampleWarning)] * warns


def test_the_limit_on_steps_counts_the_factors(monkeypatch):
    res = fit(150, 64)
    res.get_forecast(1)
    tracemalloc.start()
    res.get_forecast(200)
    held = tracemalloc.get_traced_memory()[1] // 8
    tracemalloc.stop()
    monkeypatch.setattr(record, "MAX_NUMBERS", held // 2)
    with pytest.raises(ValueError, match="Ask for at most"):
        res.get_forecast(200)
