"""Stata's value labels."""

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import FileReadWarning
from sm_vrtrends.io import read_table

YEARS = [1990, 1991, 1992, 1993]


@pytest.fixture(params=[114, 118])
def stata(request, tmp_path):
    def write(columns, **labels):
        path = tmp_path / "table.dta"
        frame = pd.DataFrame(columns)
        frame.to_stata(path, write_index=False, value_labels=labels, version=request.param)
        return path

    return write


@pytest.mark.parametrize("labels", [{0: "0.25"}, {0: "0.25", 2: "0.25", 5: "9"}])
def test_stored_numbers_are_read(stata, labels):
    frame = read_table(stata({"year": YEARS, "rate": [0, 2, 0, 5]}, rate=labels))
    assert frame["rate"].tolist() == [0, 2, 0, 5]
    assert "not their value labels" in " ".join(frame.attrs["notes"])


def test_a_code_for_no_value(stata):
    path = stata({"year": YEARS, "x": [1.5, 98, 3, 2]}, x={98: "refused"})
    with pytest.warns(FileReadWarning, match="98 is 'refused'"):
        assert read_table(path)["x"].tolist() == [1.5, 98, 3, 2]
    np.testing.assert_array_equal(read_table(path, na_values=[98])["x"], [1.5, np.nan, 3, 2])


def test_extended_missing_values(stata):
    path = stata({"year": YEARS, "x": np.int32([4, 123456789, 3, 7])}, x={2147483622: "0"})
    code, dot_a = np.int32(123456789).tobytes(), np.int32(2147483622).tobytes()
    path.write_bytes(path.read_bytes().replace(code, dot_a))
    np.testing.assert_array_equal(read_table(path)["x"], [4, np.nan, 3, 7])


def test_categories_are_series_only_if_named(stata):
    path = stata({"year": YEARS, "x": [4, 1, 3, 9], "war": [0, 1, 1, 0]}, war={0: "no", 1: "yes"})
    assert list(read_table(path)) == ["x"]
    assert read_table(path, columns=["x", "war"])["war"].tolist() == [0, 1, 1, 0]


@pytest.mark.parametrize(("name", "suffix"), [("year", ""), ("wave", "Q1")])
def test_labelled_dates(stata, name, suffix):
    labels = {code: f"{year}{suffix}" for code, year in enumerate(YEARS)}
    frame = read_table(stata({name: range(4), "x": [4, 1, 3, 9]}, **{name: labels}))
    assert list(frame) == ["x"]
    assert [str(date)[:4] for date in frame.index] == list(map(str, YEARS))


@pytest.mark.parametrize(
    ("labels", "names"),
    [
        ({1: "North", 2: "South"}, ["North", "South"]),
        ({1: "0.25", 2: "10"}, ["0.25", "10"]),
        ({1: "North"}, ["North", "2"]),
        ({1: "Other", 2: "Other"}, ["Other (1)", "Other (2)"]),
    ],
)
def test_labels_name_the_series(stata, labels, names):
    long = {"year": YEARS * 2, "key": [1] * 4 + [2] * 4, "x": [4, 1, 3, 9, 5, 2, 8, 6]}
    expected = dict(zip(names, [[4, 1, 3, 9], [5, 2, 8, 6]], strict=True))
    assert read_table(stata(long, key=labels), pivot="key").to_dict("list") == expected
    wide = {"key": [1, 2]} | {f"y{year}": long["x"][i::4] for i, year in enumerate(YEARS)}
    assert read_table(stata(wide, key=labels), transpose=True).to_dict("list") == expected
