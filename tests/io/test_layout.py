"""Encodings, separators, headers, and what stands around a table."""

import datetime as dt
import sys

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import FileReadWarning
from sm_vrtrends.io import read_table

HEAD = "date,gdp,rate\n"
ROWS = "2020-01-01,10.5,7\n2020-02-01,12.25,-2\n2020-03-01,11.5,4\n"
CLEAN = HEAD + ROWS
YEARS = "1990,10.5,7\n1991,12.25,-2\n1992,11.5,4\n"
BARE = "10.5,7\n12.25,-2\n11.5,4\n"
VALUES = [[10.5, 7], [12.25, -2], [11.5, 4]]
SHEET = [["date", "gdp", "rate"]] + [[dt.date(2020, m, 1), *VALUES[m - 1]] for m in (1, 2, 3)]

FORMS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "spaces and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "padded": CLEAN.replace(",", " , "),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "trailing separator in data": HEAD + ROWS.replace("\n", ",\n"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "title": "Output, by month, 2020\n\n" + CLEAN,
    "title with a quote": 'The "real" output\n' + CLEAN,
    "metadata": "Exported:,2025-10-05,\nSource,Bank,\n" + CLEAN,
    "comments": "# Source: a, b, c\n" + CLEAN.replace("7\n", "7\n# revised\n"),
    "commented header": "# " + CLEAN.replace(",", " "),
    "blank rows": HEAD + "\n" + ROWS.replace("7\n", "7\n,,\n  \n") + ",,\n\n",
    "notes": CLEAN + '\nSource: Bank\n"Two\nlines, of notes"\n',
    "total": CLEAN + "Total,34.25,9\n",
    "units": HEAD + ",bn USD,%\n" + ROWS,
    "labelled units": HEAD + "Unit,Dollars,Share\n" + ROWS,
    "transform": HEAD + "Transform:,5,2\n" + ROWS,
    "groups": "Time,Values,\n" + CLEAN,
    "descriptions": "Series,Gross product,Policy rate\nMultiplier:,1,1\n" + CLEAN,
    "repeated header": CLEAN.replace("7\n", "7\n" + HEAD),
    "index name apart": "Price,gdp,rate\nTicker,X,X\ndate,,\n" + ROWS,
    "remarks": CLEAN.replace("\n", ",checked\n"),
    "workbook": {"data": SHEET},
    "offset workbook": {"notes": [["About"]], "data": [["Title"], []] + [["", *r] for r in SHEET]},
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_ordinary_forms_read_as_the_clean_file(read, content):
    frame = read(content)
    assert list(frame) == ["gdp", "rate"]
    assert frame.to_numpy().tolist() == VALUES
    assert list(frame.index) == list(pd.date_range("2020-01", periods=3, freq="MS"))
    assert set(frame.dtypes) == {np.dtype(float)}


@pytest.mark.parametrize(
    ("content", "options", "names"),
    [
        (ROWS, {}, ["column2", "column3"]),
        (BARE, {}, ["column1", "column2"]),
        (YEARS, {}, ["column2", "column3"]),
        ("date,0.5,10\n" + ROWS, {}, ["0.5", "10"]),
        ("year,0.5,10\n" + YEARS, {}, ["0.5", "10"]),
        (",0.5,10\n" + YEARS, {}, ["0.5", "10"]),
        ("Maturity,0.5,10\n" + YEARS, {"date": "Maturity"}, ["0.5", "10"]),
        ("0,1\n" + BARE, {"header_rows": 1}, ["0", "1"]),
        ("Source,Bank,x\ndate,Index,Level\n" + ROWS, {}, ["Index", "Level"]),
        ("# a,b\n" + BARE, {"header_rows": 1}, ["a", "b"]),
        ("a,b\n-,-\n" + BARE, {}, ["a", "b"]),
        ("a,b\n" + BARE + "Total,9\n", {}, ["a", "b"]),
        ('"a" "b"\n"1" 10.5 7\n"2" 12.25 -2\n"3" 11.5 4\n', {}, ["a", "b"]),
        ('date,"a\nb",c\n' + ROWS, {}, ["a b", "c"]),
        (HEAD + ",US,UK\n" + ROWS, {"header_rows": 2}, ["gdp US", "rate UK"]),
        ("1,2,3\n" + CLEAN + "4,5,6\n\n", {"skip_top": 1, "skip_bottom": 1}, ["gdp", "rate"]),
        (("date,Zürich,€\n" + ROWS).encode("cp1252"), {}, ["Zürich", "€"]),
        (("date,ВВП,x\n" + ROWS).encode("cp1251"), {"encoding": "cp1251"}, ["ВВП", "x"]),
        (",1990,1991,1992\na,10.5,12.25,11.5\nb,7,-2,4\n", {"transpose": True}, ["a", "b"]),
        ({"a": SHEET[:2], "b": SHEET, "c": SHEET}, {"sheet": 1}, ["gdp", "rate"]),
    ],
)
def test_names(read, content, options, names):
    frame = read(content, **options)
    assert list(frame) == names
    assert frame.to_numpy().tolist() == VALUES


def test_header_rows_that_only_together_name_the_series_are_joined(read):
    frame = read("Price,Close,,Open,\nTicker,A,B,A,B\nDate,,,,\n2020-01-02,1,2,3,4\n")
    assert list(frame) == ["Close A", "Close B", "Open A", "Open B"]
    assert frame.index.name == "Date"


def test_notes_say_what_was_left_out(read):
    notes = read("Output\n" + HEAD + ",bn,%\n" + ROWS + "Source: Bank\n").attrs["notes"]
    assert notes == [
        "Left out line 1 ('Output') above the table.",
        "Left out line 3 ('bn %') between the header and the data.",
        "Left out line 7 ('Source: Bank') below the data.",
    ]
    assert read(CLEAN).attrs["notes"] == []


@pytest.mark.parametrize(
    "content", [CLEAN + "Forecast,1.5,2\n", CLEAN + "\n,1.5,2\n", CLEAN + "#2020-04-01,1.5,2\n"]
)
def test_numbers_left_out_give_a_warning(read, content):
    with pytest.warns(FileReadWarning, match="check that the numbers there are not data"):
        assert read(content).to_numpy().tolist() == VALUES


def test_unlabelled_total_gives_a_warning(read):
    with pytest.warns(FileReadWarning, match="skip_bottom=1"):
        assert len(read("a,b\n" + BARE + "34.25,9\n")) == 4


@pytest.mark.parametrize(
    ("content", "missing"),
    [
        ("a,b\n1.5,7\n,\n2.5,4\n", [1]),
        ("a,b\nNA,NA\n1.5,7\n2.5,4\nNA,NA\n", [0, 3]),
        ("a\n1.5\n\n2.5\n", [1]),
        (HEAD + "2019-12-01,,\n" + ROWS + "2020-04-01,.,.\n", [0, 4]),
        ("year,a,b\n1989,,\n" + YEARS + "1993,,\n", [0, 4]),
    ],
)
def test_rows_without_values_keep_their_place(read, content, missing):
    assert np.flatnonzero(read(content).isna().all(axis=1)).tolist() == missing


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEAD, "no row of numbers"),
        ("<!DOCTYPE html>\n<p>404</p>", "HTML"),
        (b"\x89PNG\x00\x01\x02", "neither text nor a workbook"),
        (CLEAN + "2020-04-01,3.5\n", "3 fields in most rows but 2 in line 5"),
        (CLEAN + "2020-04-01,1,003.5,2\n", "3 fields in most rows but 4 in line 5"),
        (CLEAN + "2020-04 (p),3.5,2\n", r"line 5.*skip_lines=\[5\]"),
        (HEAD + "20l9-12-01,3.5,2\n" + ROWS, "line 2.*could be data"),
        ("a,b\ninf,3\n" + BARE, "line 2.*could be data"),
        ("a,b\n" + BARE + "x,3\n", "line 5.*could be data"),
        ("a,b\n" + BARE + "3,x\n", "line 5.*could be data"),
        ("a,b\n3,x\n" + BARE, "line 2.*could be data"),
        (CLEAN + "\ndate,x,y\n2021-01-01,1,2\n", "Line 6.*second table"),
        (CLEAN.replace("12.25", '"12.25'), "Line 3 opens a quotation mark"),
        (CLEAN.replace("\n", ',"x\n'), "Line 1 opens a quotation mark"),
        ("date,gdp\n" + ROWS, "2 fields but the data have 3"),
        ("date real gdp rate\n" + ROWS.replace(",", " "), "4 fields but the data have 3"),
        ("x\n1,5\n2,7\n4,1\n", "sep="),
        ("date,gdp,\n" + ROWS, "without a name"),
        ("date,a,a\n" + ROWS, "Several columns are named 'a'"),
        ("0,1\n" + BARE, "header_rows=1 or header_rows=0"),
        ("0.5,1,2\n3.5,3.25,4.5\n3.75,3.5,4\n", "header_rows=1 or header_rows=0"),
        ("x,1990,1991,1992\na,1.5,2,4\nb,7,-2,4\n", "transpose=True"),
        ("x,1990Q1,1990Q2,1990Q3\na,1.5,2,4\nb,7,-2,4\n", "transpose=True"),
        ("date,a,date,b\n2020-01-02,1,2020-01-02,5\n2020-01-03,2,2020-01-06,7\n", "of its own"),
        ({"a": SHEET, "b": SHEET}, "'a', 'b' hold numbers.*sheet="),
    ],
)
def test_faulty_or_ambiguous_files_are_refused(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "gpd"}, "columns= names 'gpd'.*Did you mean 'gdp'"),
        ({"columns": []}, "at least one"),
        ({"columns": ["date", "gdp"]}, "becomes the index"),
        ({"sheet": "a"}, "no sheets"),
        ({"sep": ";;"}, "one character"),
        ({"encoding": "nonsense"}, "unknown"),
        ({"decimal": ",", "thousands": ","}, "thousands= must be"),
        ({"dayfirst": "no"}, "True or False"),
        ({"date_format": "ymd"}, "a pattern"),
        ({"date": False, "dayfirst": True}, "cannot go with"),
        ({"values": "gdp"}, "needs pivot="),
        ({"skip_top": -1}, "skip_top= must be"),
        ({"skip_top": 2, "skip_bottom": 2}, "leave none"),
    ],
)
def test_bad_options(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, **options)


def test_bad_paths(tmp_path):
    with pytest.raises(FileNotFoundError, match="no file"):
        read_table(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="is a folder"):
        read_table(tmp_path)


def test_damaged_workbook(write):
    content = write({"a": SHEET}).read_bytes()
    with pytest.raises(ValueError, match="cannot be opened as a workbook"):
        read_table(write(content[:500]))


def test_workbook_without_its_extra(write, monkeypatch):
    path = write({"a": SHEET})
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(ImportError, match="pip install python-calamine"):
        read_table(path)
