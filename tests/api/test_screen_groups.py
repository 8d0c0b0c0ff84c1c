"""Groups in containers that have labels of their own."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sm_vrtrends as vrt

WALKS = np.random.default_rng(0).standard_normal((60, 4)).cumsum(axis=0)
FRAME = pd.DataFrame(WALKS, columns=list("abcd"))


def pairs(data, groups):
    frame = vrt.screen(data, groups=groups).to_frame()
    return sorted(zip(frame["group"], frame["member_1"], frame["member_2"], strict=True))


@pytest.mark.parametrize(
    "groups",
    [
        pd.DataFrame({"sector": list("xyxy")}, list("acbd")),
        pd.DataFrame({"sector": list("xxyy")}),
        {"x": pd.Series(["a", "b"]), "y": ("c", "d")},
    ],
)
def test_groups_follow_their_labels(groups):
    assert pairs(FRAME, groups) == [("x", "a", "b"), ("y", "c", "d")]


def test_several_columns_name_a_group_together():
    groups = pd.DataFrame({"sector": list("xyxy"), "region": "eu"}, list("acbd"))
    assert pairs(FRAME, groups) == [(("x", "eu"), "a", "b"), (("y", "eu"), "c", "d")]


@pytest.mark.parametrize("coords", [{}, {"u": [0, 1], "v": [0, 1]}])
def test_a_fields_groups_follow_their_dimensions(coords):
    field = xr.DataArray(WALKS.reshape(-1, 2, 2), coords, ("time", "u", "v"))
    groups = xr.DataArray([["x", "x"], ["y", "y"]], coords, ("u", "v"))
    assert pairs(field, groups.T) == [("x", (0, 0), (0, 1)), ("y", (1, 0), (1, 1))]
    with pytest.raises(ValueError, match="groups has the dimensions"):
        pairs(field, groups.rename(u="w"))


def test_no_bar_without_progress(monkeypatch):
    from sm_vrtrends.inference.screen import record

    shown, bar = [], record.progress_bar

    def spy(*args, show=None, **options):
        shown.append(show)
        return bar(*args, show=show, **options)

    monkeypatch.setattr(record, "progress_bar", spy)
    vrt.screen(FRAME, progress=False)
    assert set(shown) == {False}
