"""The HQM and FRED-MD readers, and files as their publishers give them.

Values for published files are the cells of those files.
"""

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import TimeOrderWarning
from sm_vrtrends.io import read_fred_md, read_hqm, read_table

FRED = "sasdate,A,B\nTransform:,5,2\n1/1/1959,1.234,\n2/1/1959,2.345,4\n,,\n"


def hqm(year, kind="End of Month Spot Rates, Percent", longest=1.0):
    rows = [
        ["The Treasury High Quality Market (HQM) Corporate Bond Yield Curve"],
        [kind],
        [],
        [None, None, str(year), year + 1],
        ["Maturity", None, "Dec", "Jan", "Feb"],
        [],
        [0.5, None, 1.5, 2.5],
        [longest, None, 3.5, 4.5],
    ]
    return {"Sheet1": rows}


def test_hqm_takes_a_path_a_list_a_folder_or_a_pattern(write, tmp_path):
    late, early = write(hqm(2002), "a"), write(hqm(2000), "b")
    one = read_hqm(early)
    assert one.to_numpy().tolist() == [[1.5, 3.5], [2.5, 4.5]]
    assert list(one.index) == [pd.Timestamp("2000-12-31"), pd.Timestamp("2001-01-31")]
    assert (one.columns.name, list(one)) == ("maturity", [0.5, 1.0])
    both = read_hqm([late, early])
    assert both.index.is_monotonic_increasing
    assert both.attrs["notes"][-1].startswith("No workbook covers 2001-03")
    pd.testing.assert_frame_equal(read_hqm(tmp_path), both)
    pd.testing.assert_frame_equal(read_hqm(str(tmp_path / "*.xlsx")), both)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (hqm(2000), "Dec 2000 is in both a.xlsx and b.xlsx"),
        (hqm(2002, "Monthly Average Spot Rates, Percent"), "one kind of workbook"),
        (hqm(2002, "End of Month Par Yields"), "not an HQM spot-rate workbook"),
        (hqm(2002, longest=2.0), "different maturities"),
        (hqm(2002, longest="ten"), "row 8: 'ten' is not a number"),
        ({"Sheet1": [["date", "x"], [1990, 1]]}, "not an HQM"),
        ("date,x\n1990,1\n", "not an HQM"),
    ],
)
def test_hqm_refuses_workbooks_that_do_not_belong(write, other, message):
    with pytest.raises(ValueError, match=message):
        read_hqm([write(hqm(2000), "a"), write(other, "b")])


def test_hqm_without_workbooks(tmp_path):
    with pytest.raises(FileNotFoundError, match="no workbook"):
        read_hqm(tmp_path)


@pytest.mark.parametrize("content", [FRED, FRED.replace("Transform:", "factors,0,1\ntransform")])
def test_fred_md(write, content):
    frame = read_fred_md(write(content))
    np.testing.assert_array_equal(frame, [[1.234, np.nan], [2.345, 4]])
    assert list(frame.index.month) == [1, 2]
    assert frame.attrs["transform"] == {"A": 5, "B": 2}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Transform:,5,2\n", "", "not in FRED-MD's layout"),
        (",5,2", ",5,9", "'B' must be from 1 to 7"),
        ("2/1/1959", "1/2/1959", "not first days of months"),
    ],
)
def test_fred_md_refuses_other_layouts(write, old, new, message):
    with pytest.raises(ValueError, match=message):
        read_fred_md(write(FRED.replace(old, new)))


def test_published_hqm(shared):
    pytest.importorskip("python_calamine")
    frame = read_hqm(shared / "data/hqm")
    assert list(frame.index) == list(
        pd.date_range("1984-01", "2022-07", freq=pd.offsets.MonthEnd())
    )
    assert list(frame) == list(np.arange(1, 201) / 2)
    assert (frame.iloc[0, 0], frame.loc["2008-12-31", 100.0]) == (10.46, 5.74)
    assert frame.notna().all(axis=None)


def test_published_fred_md(shared):
    path = shared / "data/files/fredmd_labour_2022-06.csv"
    frame = read_fred_md(path)
    np.testing.assert_allclose(frame, pd.read_csv(path, index_col=0)[1:], rtol=1e-14)
    assert list(frame.index) == list(pd.date_range("1959-01", "2022-05", freq="MS"))
    assert frame.attrs["transform"]["PAYEMS"] == 5
    pd.testing.assert_frame_equal(read_table(path), frame)


@pytest.mark.parametrize(
    ("name", "options", "date_format"),
    [
        ("fredgraph_rates", {"na_values": "."}, "%Y-%m-%d"),
        ("smard_load_de", {"sep": ";", "decimal": ",", "thousands": "."}, "%d.%m.%Y"),
    ],
)
def test_published_files_match_pandas_told_their_form(shared, name, options, date_format):
    path = shared / f"data/files/{name}.csv"
    frame = read_table(path)
    dates = pd.read_csv(path, sep=options.get("sep", ","), dtype=str).iloc[:, 0]
    expected = pd.read_csv(path, **options).select_dtypes(float)
    assert list(frame) == list(expected)
    assert list(frame.index) == list(pd.to_datetime(dates, format=date_format))
    np.testing.assert_allclose(frame, expected, rtol=1e-12)


def test_published_par_yields(shared):
    path = shared / "data/files/treasury_par_yields.csv"
    with pytest.warns(TimeOrderWarning, match="reversed"):
        frame = read_table(path)
    expected = pd.read_csv(path, index_col=0)[::-1]
    assert list(frame.index.strftime("%m/%d/%Y")) == list(expected.index)
    np.testing.assert_allclose(frame, expected, rtol=1e-14)
