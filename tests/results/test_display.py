"""Labels in summaries and plots, and what a forecast says about itself."""

import re

import numpy as np
import pandas as pd
import pytest

import sm_vrtrends as vrt

RNG = np.random.default_rng(0)
VALUES = RNG.normal(size=(80, 1)).cumsum(axis=0) + RNG.normal(size=(80, 4))
THIRDS = [1 / 3, 2 / 3, 1.0, 4 / 3]


def fit(columns, **options):
    return vrt.CommonTrends(pd.DataFrame(VALUES, columns=columns), **options).fit()


@pytest.fixture
def pyplot():
    module = pytest.importorskip("matplotlib.pyplot")
    yield module
    module.close("all")


@pytest.mark.parametrize(
    ("columns", "expected"),
    [
        (THIRDS, "0.333333, 0.666667, 1.0, 1.33333"),
        (np.float32([0.1, 0.2, 0.3, 0.4]), "0.1, 0.2, 0.3, 0.4"),
        ([0.3, 0.1 + 0.2, 2 / 3, 1234567.0], "0.3, 0.30000000000000004, 0.666667, 1234567.0"),
        ([1.0000001, 1.0000002, "a", 1 / 3], "1.0000001, 1.0000002, a, 0.333333"),
        ([4512345.6789, 1000000.5, 1.0, 2.0], "4512345.6789, 1000000.5, 1.0, 2.0"),
        (pd.MultiIndex.from_product([["a"], THIRDS]), "('a', 0.333333), ('a', 0.666667)"),
    ],
)
def test_floats_are_short_and_distinct(columns, expected):
    result = fit(columns)
    assert f"4: {expected}" in " ".join(result.summary().as_text().split())
    assert list(result.columns) == list(columns)


def test_a_forecast_shows_short_labels_and_takes_them_back(pyplot):
    forecast = fit(THIRDS, grid="labels").get_forecast(2)
    assert re.search(r"^0\.666667 ", forecast.summary().as_text(), re.MULTILINE)
    first, _, *fans = forecast.plot().axes
    assert [axis.get_title() for axis in fans[:2]] == ["at 0.333333", "at 0.666667"]
    assert first.get_legend_handles_labels()[1][0] == "row 79 (data)"
    for label in (2 / 3, 0.666667):
        drawn = forecast.plot(columns=label).axes[0].lines[0].get_ydata()
        assert list(drawn) == list(VALUES[-len(drawn) :, 1])


@pytest.mark.parametrize("method", ["plot", "plot_loadings", "plot_data", "plot_rainbow"])
def test_ticks_are_short(pyplot, method):
    axis = getattr(fit(THIRDS), method)().axes[0]
    ticks = {tick.get_text() for tick in (*axis.get_xticklabels(), *axis.get_yticklabels())}
    assert {"0.333333", "1.33333"} <= ticks


def test_cells_of_a_field_are_short():
    xr = pytest.importorskip("xarray")
    coords = {"lat": THIRDS[:2], "lon": [5, 6]}
    field = xr.DataArray(VALUES.reshape(80, 2, 2), coords, ("time", "lat", "lon"))
    text = vrt.CommonTrends(field).fit().get_forecast(1).summary().as_text()
    assert "(lat=0.666667, lon=5)" in text


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.DeterministicTermsWarning")
@pytest.mark.parametrize("det_order", [0, 1])
def test_a_forecast_without_drift_says_so(det_order):
    falling = VALUES - 0.5 * np.arange(80)[:, None]
    forecast = vrt.CommonTrends(falling, det_order).fit().get_forecast(40)
    last_step = np.diff(forecast.predicted_mean.values[-2:], axis=0).mean()
    is_flat = abs(last_step) < 0.05
    assert is_flat == (det_order == 0) == ("No lasting drift" in forecast.summary().as_text())
