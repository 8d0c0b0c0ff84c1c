"""Groups in containers that have labels of their own."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from numpy.testing import assert_allclose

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


@pytest.mark.parametrize("groups", [{"a": 1, "c": 1, "d": 1}, [1, None, 1, 1]])
def test_ungrouped_series_go_before_their_holes_cost_dates(groups):
    holed = FRAME.assign(b=FRAME["b"].where(FRAME.index > 20))
    res = vrt.screen(holed, groups=groups, ungrouped="drop")
    assert_allclose(res.statistics, vrt.screen(FRAME[["a", "c", "d"]]).statistics)
    assert res.nobs == 60
    assert "Left out 1 series without a group: 'b'." in res.notes
    with pytest.raises(ValueError, match=r"no group for column 'b'.*ungrouped='drop'"):
        vrt.screen(FRAME, groups=groups)


def test_the_benchmark_needs_no_group_to_stay():
    wide = FRAME.assign(e=FRAME["a"].to_numpy()[::-1])
    res = vrt.screen(wide, 3, groups={"b": 1, "d": 1}, against="c", ungrouped="drop")
    assert (res.n_subsets, res.subset(0)) == (1, ["b", "d", "c"])
    with pytest.raises(ValueError, match="applies only with groups"):
        vrt.screen(FRAME, ungrouped="drop")


@pytest.mark.parametrize(("rows", "named"), [(9, False), (10, True)])
def test_series_that_stand_still_are_named(rows, named):
    frozen = FRAME.copy()
    frozen.loc[30 : 30 + rows, "c"] = frozen.loc[30, "c"]
    notes = [note for note in vrt.screen(frozen, det_order=1).notes if "Standing still" in note]
    assert len(notes) == named
    assert all("more: 'c'. The longest stretch is 10 rows, from row 31 to" in n for n in notes)
