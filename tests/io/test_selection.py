"""Names, ranges and patterns of columns; spans of dates; repeated dates; flags."""

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import FileReadWarning
from sm_vrtrends.io.names import select
from sm_vrtrends.io.rows import between

NAMES = ["Oil", "Oil, north", "Oil, south", "08:00", "09:00", "10:00", "x [%]", "a*", "ab", "2.0"]


@pytest.mark.parametrize(
    ("words", "positions"),
    [
        (["Oil, south,Oil,Oil, north"], [2, 0, 1]),
        (["ab, Oil", "2"], [8, 0, 9]),
        (["Oil, *"], [1, 2]),
        (["08:00:10:00"], [3, 4, 5]),
        (["Oil, south:Oil, north,ab"], [2, 1, 8]),
        (["*[%]"], [6]),
        (["a*"], [7]),
        (["09:00", "??:00"], [4, 3, 5]),
    ],
)
def test_select(words, positions):
    assert list(select(words, NAMES, "columns=")) == positions


@pytest.mark.parametrize(
    ("word", "message"), [("z*", "not among"), ("Oil:z", "not among"), ("ab,ab", "twice")]
)
def test_select_refuses(word, message):
    with pytest.raises(ValueError, match=message):
        select([word], NAMES, "columns=")


TABLE = (
    "date,d1,note,d2,bad\n2019-12-30,1.5,x,5,oops\n2019-12-31,2.5,x,,1\n2019-12-31,4.5,x,7,3\n"
    "2020-01-02,3,x,2,9\n2020-01-03,1,x,8,4\n"
)


def test_patterns_pass_over_dates_and_text(read):
    assert list(read(TABLE, columns="d*", start=2020)) == ["d1", "d2"]
    assert list(read(TABLE, columns="d1:bad", exclude="d2", start=2020)) == ["d1", "bad"]


def test_faults_outside_the_selection_do_no_harm(read):
    with pytest.raises(ValueError, match=r"Line 4.*line 3.*duplicates='first'"):
        read(TABLE)
    assert read(TABLE, start="2020").to_numpy().tolist() == [[3, 2, 9], [1, 8, 4]]
    assert read(TABLE, end=pd.Timestamp("2019-12-30"), exclude="bad").shape == (1, 2)
    assert list(read(TABLE, skip_lines=[2, 3])["bad"]) == [3, 9, 4]


@pytest.mark.parametrize(
    ("mode", "row"), [("first", [2.5, np.nan]), ("last", [4.5, 7]), ("mean", [3.5, 7])]
)
def test_duplicates(read, mode, row):
    frame = read(TABLE, exclude="bad", duplicates=mode)
    np.testing.assert_array_equal(frame, [[1.5, 5], row, [3, 2], [1, 8]])
    assert "1 repeated date, the first 2019-12-31" in frame.attrs["notes"][-1]


LONG = "year,id,v\n1990,a,1\n1990,a,2\n1990,b,5\n1991,a,7\n1991,b,3\n"


def test_duplicates_in_a_long_table(read):
    assert read(LONG, pivot="id", duplicates="mean").to_numpy().tolist() == [[1.5, 5], [7, 3]]
    assert read(LONG, pivot="id", start=1991, exclude="a").to_dict("list") == {"b": [3]}
    with pytest.warns(FileReadWarning, match="pivot='id'"):
        read(LONG, skip_lines=2, duplicates="mean")


def test_the_end_of_a_month_in_another_calendar():
    cftime = pytest.importorskip("cftime")
    days = [cftime.Datetime360Day(850, *day) for day in ((1, 30), (2, 1), (2, 30), (3, 1))]
    index = pytest.importorskip("xarray").CFTimeIndex(days)
    assert between(index, "0850-02", "0850-02").tolist() == [False, True, True, False]


def test_stacked_header_with_a_fraction_of_the_year(read):
    rows = [f"1990.{m:02},{m * m % 7}.5,{1990 + (m - 0.5) / 12},{m % 5}" for m in range(1, 13)]
    frame = read("\n".join([",,Date,Real", "Date,Price,Fraction,Price", *rows]))
    assert list(frame) == ["Price", "Real Price"]
    assert list(frame.index.month) == list(range(1, 13))


def test_a_repeated_name_can_be_selected(read):
    assert list(read("year,a,a\n1990,1,5\n1991,3,2\n", columns="a (2)")["a (2)"]) == [5, 2]


@pytest.mark.parametrize("cell", ["2.5 bn", "2.5 k", "2.5 m", "2.5 (m)"])
def test_a_scale_is_no_flag(read, cell):
    with pytest.raises(ValueError, match="not a finite number"):
        read(f"date,x\n2020-01,1.5\n2020-02,{cell}\n2020-03,4\n")


def test_names_that_look_like_flagged_values(read):
    assert list(read(",1 d,7 d\n2020-01,1.5,2\n2020-02,3,1 p\n")) == ["1 d", "7 d"]
    with pytest.raises(ValueError, match="header_rows=1"):
        read("1 d,7 d\n1.5,2\n3,1\n")
