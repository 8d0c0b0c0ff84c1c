"""Plots over time mark the events at their dates."""

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot

import sm_vrtrends as vrt

RNG = np.random.default_rng(0)
DAYS = pd.date_range("2000-01-01", periods=120)
DATA = pd.DataFrame(RNG.normal(size=(120, 1)).cumsum(0) + RNG.normal(size=(120, 2)), DAYS)
EVENTS = {"outliers": [(DAYS[100], DAYS[102])], "breaks": [DAYS[50]]}
ORIGIN = dates.date2num(DAYS[0])


@pytest.fixture(scope="module")
def fit():
    yield vrt.CommonTrends(DATA, **EVENTS).fit("ratio")
    pyplot.close("all")


def marks(figure):
    """For each marked axes, the ends of its shades and the places of its lines, in days."""
    found = []
    for axis in figure.axes:
        shades = [
            (patch.get_patch_transform().transform(patch.get_path().vertices)[:, 0] - ORIGIN)
            for patch in axis.patches
            if patch.get_gid() == "outlier"
        ]
        lines = [x.get_xydata()[0, 0] - ORIGIN for x in axis.lines if x.get_gid() == "break"]
        if shades or lines:
            found.append(([(x.min(), x.max()) for x in shades], lines))
    return found


@pytest.mark.parametrize(
    ("draw", "count"),
    [
        (lambda fit: fit.plot(), 1),
        (lambda fit: fit.plot_trends(), 2),
        (lambda fit: fit.plot_data(), 1),
        (lambda fit: fit.relations().plot(), 1),
        pytest.param(
            lambda fit: vrt.johansen(DATA, **EVENTS).ecm(1, n_boot=None).plot(),
            4,
            marks=pytest.mark.slow,
        ),
    ],
    ids=["overview", "trends", "data", "relations", "ecm"],
)
def test_each_panel_over_time_is_marked(fit, draw, count):
    assert marks(draw(fit)) == [([(99.5, 102.5)], [50])] * count


def test_the_overviews_share_leaves_the_outliers_out(fit):
    assert f"{fit.variance_shares.item():.1%}" in fit.plot().axes[-1].get_title()


def test_a_forecast_marks_only_the_rows_that_it_shows(fit):
    assert marks(fit.get_forecast(2).plot()) == [([(99.5, 102.5)], [])] * 2


@pytest.mark.slow
def test_a_rolling_plot_marks_the_windows_that_take_an_event_in():
    windows = vrt.rolling_trends(DATA, 101, step=19, expanding=True, outliers=[DAYS[110]])
    assert marks(vrt.plot_rolling(windows)) == [([(109.5, 119)], [])] * 2
