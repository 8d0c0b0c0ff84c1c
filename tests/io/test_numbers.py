"""Decimal marks, thousands separators, signs and missing values."""

import numpy as np
import pytest

from sm_vrtrends.exceptions import FileReadWarning


def table(cells, sep=";"):
    rows = [f"{1990 + i}{sep}{cell}\n" for i, cell in enumerate(cells.split("|"))]
    return sep.join(["year", "x", "y"][: rows[0].count(sep) + 1]) + "\n" + "".join(rows)


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1.135.124,50|1.234", [1135124.5, 1234]),
        ("1,135,124.50|1,234", [1135124.5, 1234]),
        ("1\u00a0234,5|1\u202f000", [1234.5, 1000]),
        ("1'234.5|1’000", [1234.5, 1000]),
        ("12,34,567|1,234", [1234567, 1234]),
        ("0,123|1,234", [0.123, 1.234]),
        ("1234.567|1.234", [1234.567, 1.234]),
        ("1,234;0.5|2,345;1.5", [1234, 2345]),
        ("1,234;0,5|2,345;1,5", [1.234, 2.345]),
        ("1.234E+02|1.500e-1", [123.4, 0.15]),
        ("−1.5|2.5-|+.5|１２", [-1.5, -2.5, 0.5, 12]),
        ("5,5 %|-2%", [5.5, -2]),
        ("$1,200.50|-$3", [1200.5, -3]),
        ("0.30000000000000004|0.07967741935483870968", [0.1 + 0.2, 0.07967741935483870968]),
        ("1|.|NA|ND|#N/A||n/a|#DIV/0!|2", [1, *[np.nan] * 7, 2]),
    ],
)
def test_spellings(read, cells, expected):
    np.testing.assert_array_equal(read(table(cells))["x"], expected)


@pytest.mark.parametrize(
    ("content", "with_point", "with_comma"),
    [
        (table("1.234|2.345"), 1.234, 1234),
        (table("1,234|2,345", "\t"), 1234, 1.234),
        (table("1.002|998", ","), 1.002, 1002),
        ('year,x\n1990,"1,234"\n1991,"2,345"\n', 1234, 1.234),
        ({"a": [["year", "x"], [1990, "1,234"], [1991, 2.5]]}, 1234, 1.234),
    ],
)
def test_three_digits_after_a_mark_are_not_guessed(read, content, with_point, with_comma):
    with pytest.raises(ValueError, match=r" 2, column 'x'.*decimal="):
        read(content)
    assert read(content, decimal=".").iloc[0, 0] == with_point
    assert read(content, decimal=",").iloc[0, 0] == with_comma
    assert read(content, thousands=",").iloc[0, 0] == with_point


def test_commas_between_fields_or_stored_numbers_settle_the_point(read):
    assert list(read(table("1.234|2.345", ","))["x"]) == [1.234, 2.345]
    sheet = [["year", "x"], [1990, 1.234], [1991, "2,5"]]
    assert list(read({"a": sheet})["x"]) == [1.234, 2.5]


@pytest.mark.parametrize(
    ("cells", "options", "message"),
    [
        ("1.5|2,5", {}, "different decimal marks"),
        ("1.5|2.5", {"decimal": ","}, "not a number with a decimal comma"),
        ("1.5|1,23,4.5", {}, "not a number with a decimal point"),
        ("1.5|2.5p|3.5", {}, "Line 3, column 'x': '2.5p'.*na_values="),
        ("1.5|12²|3.5", {}, "not a finite number"),
        ("1.5|inf|3.5", {}, "not a finite number"),
        ("1.5|1e999", {}, "not a finite number"),
        ("5%|0.05", {}, "not in the unit"),
    ],
)
def test_faulty_numbers_are_refused(read, cells, options, message):
    with pytest.raises(ValueError, match=message):
        read(table(cells), **options)


def test_further_markers(read):
    frame = read(table("x|1.5|-999.00"), na_values=["x ", -999], header_rows=1)
    np.testing.assert_array_equal(frame["x"], [np.nan, 1.5, np.nan])


@pytest.mark.parametrize(("cell", "value"), [("-999", -999), ("(2.5)", -2.5)])
def test_doubtful_numbers_give_a_warning(read, cell, value):
    with pytest.warns(FileReadWarning, match="Line 3, column 'x'"):
        assert list(read(table(f"1.5|{cell}"))["x"]) == [1.5, value]


def test_selection_passes_over_text(read):
    content = table("1.5;2 kg|2.5;3 kg")
    with pytest.warns(FileReadWarning, match="'y'.*'2 kg'"):
        assert list(read(content)) == ["x"]
    assert list(read(content, columns="x")["x"]) == [1.5, 2.5]
