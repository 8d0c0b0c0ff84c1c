"""Dates, the columns that tell the time, order, and long tables."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import FileReadWarning, TimeOrderWarning

X = [3.5, 1.25, 4.5, 1.5, 5.75, 9.25, 2.5, 6.5]


def table(name, cells):
    cells = cells.split("|") if isinstance(cells, str) else cells
    return f"{name};x\n" + "".join(f"{cell};{x}\n" for cell, x in zip(cells, X, strict=False))


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("d", "1972:11|1972:12|1973:01", "1972-11|1972-12|1973-01"),
        ("d", "1972:03|1972:04|1973:01", "1972-07|1972-10|1973-01"),
        ("d", "1990Q4|1991-Q1|Q2 1991", "1990-10|1991-01|1991-04"),
        ("d", "1990M12|1991m1", "1990-12|1991-01"),
        ("d", "1990-H2|1991-H1", "1990-07|1991-01"),
        ("d", "2020-W53|2021-W01", "2020-12-28|2021-01-04"),
        ("d", "Dec 1990|January 1991", "1990-12|1991-01"),
        ("d", "Nov-99|Dec-99|Jan-00", "1999-11|1999-12|2000-01"),
        ("d", "31dec2020|Jan 4, 2021|5. Mai 2021", "2020-12-31|2021-01-04|2021-05-05"),
        ("d", "01.02.2020|03.04.2020", "2020-02-01|2020-04-03"),
        ("d", "01/02/2020|13/02/2020", "2020-02-01|2020-02-13"),
        ("d", "01/02/2020|01/13/2020", "2020-01-02|2020-01-13"),
        ("d", "11/1/1959|12/1/1959|1/1/1960", "1959-11|1959-12|1960-01"),
        ("d", "1/11/1968|1/12/1968|1/1/1969", "1968-11|1968-12|1969-01"),
        ("d", "11/1/68|12/1/68|1/1/69", "1968-11|1968-12|1969-01"),
        ("d", "1/13/2020 12:30 AM|1/13/2020 1:00 PM", "2020-01-13 00:30|2020-01-13 13:00"),
        ("d", "2020-03-06 00:00:00-05:00|2020-03-09 00:00:00-04:00", "2020-03-06|2020-03-09"),
        ("d", "2020-10-25T02:30+02:00|2020-10-25T02:00+01:00", "2020-10-25 0:30|2020-10-25 1:00"),
        ("d", "2001-02|2002-03|2003-04", "2001|2002|2003"),
        ("date", "11.2020|12.2020|01.2021", "2020-11|2020-12|2021-01"),
        ("Year", "1990|1995|1997", "1990|1995|1997"),
        ("date", "199012|199101", "1990-12|1991-01"),
        ("", "199011|199012|199101", "1990-11|1990-12|1991-01"),
        ("date", "19902|19903|19904|19911", "1990-04|1990-07|1990-10|1991-01"),
        ("date", "20201231|20210104", "2020-12-31|2021-01-04"),
        ("Date", "1871.09|1871.1|1871.11", "1871-09|1871-10|1871-11"),
        ("time", "1990.3|1990.4|1991.1", "1990-07|1990-10|1991-01"),
        ("time", "1990.75|1991|1991.25", "1990-10|1991-01|1991-04"),
        ("year;quarter", "1990;4|1991;1", "1990-10|1991-01"),
        ("Year;Period", "1990;M12|1991;M01", "1990-12|1991-01"),
        ("Month;Year", "Dec;1990|Jan;1991", "1990-12|1991-01"),
        ("year;q", "1990;3|1990;4|1991;1", "1990-07|1990-10|1991-01"),
        ("year;month;day", "1990;12;31|1991;1;2", "1990-12-31|1991-01-02"),
        ("Date;Time", "2020-01-02;9:30|2020-01-02;10:00", "2020-01-02 9:30|2020-01-02 10:00"),
        ("Date;Hour", "2020-01-02;9|2020-01-02;10", "2020-01-02 9:00|2020-01-02 10:00"),
        ("asof;date", "2024-05-05;2020-01-02|2024-05-05;2020-01-03", "2020-01-02|2020-01-03"),
        ("date;year;month", "2020-01-02;2020;1|2020-02-03;2020;2", "2020-01-02|2020-02-03"),
        (";date", "0;1990Q1|1;1990Q2|2;1990Q3", "1990-01|1990-04|1990-07"),
    ],
)
def test_dates(read, name, cells, expected):
    frame = read(table(name, cells))
    assert list(frame) == ["x"]
    assert list(frame.index) == [pd.Timestamp(date) for date in expected.split("|")]
    assert list(frame["x"]) == X[: len(frame)]


@pytest.mark.parametrize(
    ("cells", "option", "second"),
    [
        ("01/01/2020|01/02/2020|01/03/2020", {"dayfirst": True}, "2020-02-01"),
        ("01/01/2020|01/02/2020|01/03/2020", {"dayfirst": False}, "2020-01-02"),
        ("01/07/1990|01/07/1991|01/07/1992", {"dayfirst": True}, "1991-07-01"),
        ("13/01/20|14/01/20|15/01/20", {"date_format": "%y/%m/%d"}, "2014-01-20"),
        ("Jan-68|Jan-69|Jan-70", {"date_format": "%b-%y"}, "1969-01-01"),
        ("1972:1|1972:2|1972:3", {"date_format": "quarter"}, "1972-04-01"),
        ("43831|43832|43833", {"date_format": "excel"}, "2020-01-02"),
        ("1577836800|1577923200", {"date_format": "unix"}, "2020-01-02"),
        ("day 1 of 2020|day 32 of 2020", {"date_format": "day %j of %Y"}, "2020-02-01"),
    ],
)
def test_ambiguous_dates_need_the_option_that_the_error_names(read, cells, option, second):
    with pytest.raises(ValueError, match=f"{next(iter(option))}="):
        read(table("date", cells))
    assert read(table("date", cells), **option).index[1] == pd.Timestamp(second)


def test_the_evidence_for_day_and_month_is_recorded(read):
    (note,) = read(table("d", "11/1/1959|12/1/1959|1/1/1960")).attrs["notes"]
    assert note.endswith("month first, because no other order gives a regular calendar.")


@pytest.mark.parametrize(
    ("name", "cells", "message"),
    [
        ("date", "13/01/2020|01/14/2020", "Line 2.*day first, but line 3"),
        ("date", "2020-02-28|2020-02-30", "Line 3.*not a valid date"),
        ("date", "2020-01-12|13/01/2020", "unlike the first date"),
        ("date", "1990M12|1990M13", "Line 3.*not a valid date"),
        ("date", "1990Q1||1990Q3", "Line 3.*without a date"),
        ("year", "1990|1991*|1992", "Line 3.*not a date"),
        ("Anni", "1990|1991||1993|1994", "could be a date or a value"),
        ("date", "1990Q1|1990Q2|1990Q2", "Line 4.*repeats the date of line 3"),
        ("when", "FY90|FY91|FY92", "date_format=.*date=False"),
        ("wave", "1990|1991|1992|1995|1996", "date='wave'.*date=False"),
        ("wave", "1990|1990|1991|1991|1992", "date='wave'.*date=False"),
        ("year", "98|99|0|1", "go up and down"),
        ("trade_date", "43831|43832|43836", "date_format="),
        ("key", "43831|43832|43833|43836|43837|43838", "could be a date or a value"),
        ("", "192607|192608|192609|1927", "without a name"),
        ("yy;qq", "90;1|90;2|90;3", "repeats the date"),
        ("time", "3.5|1.5|2.25", "date=False if it is a series"),
    ],
)
def test_faulty_dates_are_refused(read, name, cells, message):
    with pytest.raises(ValueError, match=message):
        read(table(name, cells))


def test_a_wrong_dayfirst_is_not_overruled(read):
    with pytest.raises(ValueError, match=r"Line 3.*Try dayfirst=True"):
        read(table("date", "01/02/2020|13/02/2020"), dayfirst=False)


def test_dates_that_a_spreadsheet_converted_in_part(read):
    with pytest.raises(ValueError, match="swapped"):
        read({"a": [["date", "x"], [dt.date(2020, 12, 1), 1], ["13/01/2020", 2]]})


def test_years_before_the_range_of_nanoseconds(read):
    assert list(read(table("year", "1600|1601")).index.year) == [1600, 1601]


def test_years_under_an_unknown_name_are_taken_with_a_warning(read):
    content = table("wave", range(1990, 1996))
    with pytest.warns(FileReadWarning, match="date='wave'"):
        assert list(read(content).index.year) == list(range(1990, 1996))
    assert list(read(content, date="wave")) == ["x"]
    assert list(read(content, date=False)) == ["wave", "x"]
    assert list(read(content, columns="wave")) == ["wave"]


@pytest.mark.parametrize("name", ["", "Unnamed: 0", "obs", "t", "index"])
@pytest.mark.parametrize("start", [0, 1])
def test_a_saved_row_index_is_no_series(read, name, start):
    assert list(read(table(name, range(start, start + 5)))) == ["x"]


@pytest.mark.parametrize(
    "values",
    [range(1, 7), range(43831, 43837), [2020] * 3 + [2021] * 3, [202011] * 3 + [202012] * 3],
)
def test_a_column_that_moves_like_time_is_left_out_with_a_warning(read, values):
    content = table("date;z", [f"2020-11-{d};{v}" for d, v in enumerate(values, 20)])
    with pytest.warns(FileReadWarning, match="'z'.*columns="):
        assert list(read(content)) == ["x"]
    assert list(read(content, columns=["z", "x"])["z"]) == list(values)


@pytest.mark.parametrize(
    ("name", "cells"),
    [
        ("claims", "1990|2004|1987|2011|2030|1999"),
        ("people", "200103|200410|201107|203312"),
        ("T", "11.5|12.25|9.5|10"),
        ("year;m", "1990;3|1991;7|1992;4"),
        ("date;MON", "1990Q1;31.5|1990Q2;32.25"),
    ],
)
def test_series_that_resemble_time_stay_series(read, name, cells):
    assert list(read(table(name, cells))) == [name.split(";")[-1], "x"]


@pytest.mark.parametrize(
    ("cells", "message", "order"),
    [("1992|1991|1990", "reversed", [2, 1, 0]), ("1990|1992|1991", "Line 4.*sorted", [0, 2, 1])],
)
def test_rows_are_sorted_with_a_warning(read, cells, message, order):
    with pytest.warns(TimeOrderWarning, match=message) as caught:
        frame = read(table("year", cells))
    assert list(frame["x"]) == [X[i] for i in order]
    assert str(caught[0].message) in frame.attrs["notes"]


LONG = "country,year,gdp\nUS,1990,1.5\nUS,1991,2.5\nNA,1990,3.5\nNA,1992,4.5\n"


def test_a_long_table_is_told_how_to_pivot(read):
    with pytest.raises(ValueError, match="pivot='country' and values='gdp'"):
        read(LONG)


def test_pivot(read):
    frame = read(LONG, pivot="country")
    assert list(frame) == ["US", "NA"]
    assert list(frame.index.year) == [1990, 1991, 1992]
    np.testing.assert_array_equal(frame, [[1.5, 3.5], [2.5, np.nan], [np.nan, 4.5]])
    assert read(LONG, pivot="country", values="gdp", columns="NA")["NA"].tolist() == [3.5, 4.5]


def test_pivot_on_numbers_and_on_several_columns(read):
    content = "date,sex,age,rate,n\n1990Q1,f,0,1.5,9\n1990Q1,m,0,2.5,7\n1990Q1,f,110+,3.5,8\n"
    frame = read(content, pivot=["sex", "age"], values="rate")
    assert frame.iloc[0].to_dict() == {"f 0": 1.5, "m 0": 2.5, "f 110+": 3.5}
    with pytest.raises(ValueError, match=r"Line 3.*second value for one date"):
        read(content, pivot="age", values="rate")
    with pytest.raises(ValueError, match="Choose one, as with values="):
        read(content, pivot=["sex", "age"])


def test_pivot_keeps_a_last_row_without_values(read):
    content = "Year Age Female Male\n1751 0 0.2 0.3\n1751 1 0.4 0.5\n1751 110+ . .\n"
    assert list(read(content, pivot="Age", values="Male")) == ["0", "1", "110+"]
