"""Tables with time across the columns."""

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import FileReadWarning, TimeOrderWarning

A, B = "10.5,12.25,11.5,9", "7,-2,4,3.5"
VALUES = [[10.5, 7], [12.25, -2], [11.5, 4], [9, 3.5]]
YEARS = "1990,1991,1992,1993"
TAGS = ",".join(f"{year} [YR{year}]" for year in range(1990, 1994))
PLAIN = f"place,{YEARS}\na,{A}\nb,{B}\n"
KEYED = f"name,code,item,{YEARS},\nNorth,a,GDP,{A},\nSouth,b,GDP,{B},\n"

FORMS = {
    "plain": PLAIN,
    "no corner": PLAIN.removeprefix("place"),
    "from R": PLAIN.removeprefix("place,").replace(",", " "),
    "titles": f'"Source","Bank",\n\n"Updated","2020-01-15",\n\n{PLAIN}',
    "keys": KEYED,
    "key at the end": f"{YEARS},place\n{A},a\n{B},b\n",
    "numeric key": f"name,id,{YEARS}\na,512,{A}\nb,914,{B}\n",
    "tags": f"place,{TAGS}\na,{A}\nb,{B}\n,,,,\nLast updated: 12/16/2024,,,,\n",
    "prefixes": PLAIN.replace(",199", ",Y199"),
    "suffixes": PLAIN.replace("1993", "1993F"),
    "flags": PLAIN.replace("12.25", "12.25 ep").replace("3.5", "3.5 (P)").replace(",7", ",7*"),
    "flags apart": "geo,1990,,1991,,1992,,1993,\na,10.5,,12.25,p,11.5,,9,\nb,7,e,-2,,4,,3.5,b\n",
    "footnotes": f"place,{YEARS}\n,2010=100,,,\na,{A}\nb,{B}\n\nNotes:\n1,Changed in 2007.\n",
    "a unit throughout": f"place,{YEARS}\nBase{',2010=100' * 4}\na,{A}\nb,{B}\n",
    "described": f"area,item,Units,Notes,{YEARS}\nN,a,Euro,See x.,{A}\nN,b,Tons,See y.,{B}\n",
    "named by units alone": f"area,id,unit,{YEARS}\nN,7,a,{A}\nN,9,b,{B}\n",
    "headings": KEYED.replace("South", "The south,,,,,,,\nSouth"),
    "more columns": f"place,{YEARS},Estimates after\na,{A},1991\nb,{B},1992\n",
    "workbook": {
        "data": [["GDP"], [], ["", *range(1990, 1994)], ["GEO"]]
        + [[name, *row] for name, row in zip("ab", np.transpose(VALUES).tolist(), strict=True)]
    },
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_wide_tables_are_refused_until_transposed(read, content):
    with pytest.raises(ValueError, match="transpose=True"):
        read(content)
    frame = read(content, transpose=True)
    assert list(frame) == ["a", "b"]
    assert frame.to_numpy().tolist() == VALUES
    assert list(frame.index.year) == [1990, 1991, 1992, 1993]


@pytest.mark.parametrize(
    "header",
    [
        "x,1990Q3,1990Q4,1991Q1,1991Q2",
        "x,199007,199010,199101,199104",
        "x,1990-07-01,1990-10-01,1991-01-01,1991-04-01",
        "x,Jul 1990,Oct 1990,Jan 1991,Apr 1991",
    ],
)
def test_other_periods(read, header):
    content = f"{header}\n0,{A}\n5,{B}\n"
    with pytest.raises(ValueError, match="transpose=True"):
        read(content)
    frame = read(content, transpose=True)
    assert list(frame) == ["0", "5"]
    assert list(frame.index) == list(pd.date_range("1990-07", periods=4, freq="QS"))


@pytest.mark.parametrize("years", ["1990,,1991,", "1990,1990,1991,1991"])
def test_years_above_their_quarters(read, years):
    content = f"item,{years}\n,Q3,Q4,Q1,Q2\na,{A}\nb,{B}\n"
    with pytest.raises(ValueError, match="transpose=True"):
        read(content)
    frame = read(content, transpose=True)
    assert frame.to_numpy().tolist() == VALUES
    assert list(frame.index) == list(pd.date_range("1990-07", periods=4, freq="QS"))


def test_newest_first_with_flagged_gaps(read):
    content = "unit,geo\\time\t1992 \t1991 \t1990 \nPC,AA\t1.5 p\t: c\t: \nPC,BB\t4 p\t5.5 \t6 b\n"
    with pytest.raises(ValueError, match="transpose=True"):
        read(content)
    with pytest.warns(TimeOrderWarning):
        frame = read(content, transpose=True, columns="PC,BB,PC,AA")
    np.testing.assert_array_equal(frame, [[6, np.nan], [5.5, np.nan], [4, 1.5]])
    assert "Removed the flag 'p' after values." in frame.attrs["notes"]


def test_the_keys_that_name_the_series(read):
    assert list(read(KEYED, transpose=True, pivot="name")) == ["North", "South"]
    content = f"place,item,{YEARS}\nN,gdp,{A}\nN,cpi,{B}\nS,gdp,{B}\n"
    assert list(read(content, transpose=True, columns="* gdp")) == ["N gdp", "S gdp"]


@pytest.mark.parametrize("content", [PLAIN + "c,..,..,..,..\n", KEYED + "West,c,GDP,,,,,\n"])
def test_an_empty_series_keeps_its_place(read, content):
    assert read(content, transpose=True).count().to_dict() == {"a": 4, "b": 4, "c": 0}


def test_a_total_is_pointed_out(read):
    content = PLAIN + "Total,17.5,10.25,15.5,12.5\n"
    with pytest.warns(FileReadWarning, match="exclude='Total'"):
        read(content, transpose=True)
    assert list(read(content, transpose=True, exclude="Total")) == ["a", "b"]


def test_no_column_with_a_year_is_left_out_silently(read):
    with pytest.warns(FileReadWarning, match="'1990-1993'"):
        read(f"place,{YEARS},1990-1993\na,{A},1\nb,{B},2\n", transpose=True)
    with pytest.raises(ValueError, match="'l991' is not a date"):
        read(f"place,1989,{YEARS.replace('1991', 'l991')}\na,1,{A}\nb,2,{B}\n", transpose=True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN + f"c,d,{A}\n", r"5 fields in the header but 6 in line 4.*skip_lines=\[4\]"),
        (f"id,y1990,y1991,y1992,p1990\na,{A}\nb,{B}\n", "wide_to_long"),
    ],
)
def test_faulty_wide_tables(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content, transpose=True)


def test_years_may_name_series(read):
    rows = "".join(f"2020-0{m}-01,{row}\n" for m, row in enumerate((A, B, A), 1))
    assert list(read(f"date,{YEARS}\n{rows}")) == YEARS.split(",")
    with pytest.warns(FileReadWarning, match="date='column1', or set transpose=True"):
        assert len(read(f",{YEARS}\n{rows}")) == 3
    assert len(read(f",{YEARS}\n{rows}", date="column1")) == 3


@pytest.mark.parametrize(
    "content",
    [
        "a,b,c\n1990,1995,2003\n1987,2001,1999\n2011,1993,1991\n",
        "date,a,b,c\n,$,$,$\n"
        + "".join(f"2020-0{m},185{m * m % 5}.25,1860.5,1900.1\n" for m in (1, 2, 3)),
        "date,a,b,c\n" + "".join(f"FY{y},1850.{y},1860.5,1900.1\n" for y in (1990, 1991, 1992)),
    ],
)
def test_prices_near_2000_are_no_years(read, content):
    options = {"date_format": "FY%Y"} if "FY" in content else {}
    assert read(content, **options).shape == (3, 3)


def test_spans_of_years_are_periods_too(read):
    with pytest.raises(ValueError, match="transpose=True"):
        read(f"place,1950-1954,1955-1959,1960-1964,1965-1969\na,{A}\nb,{B}\n")


def test_two_keys_name_the_series_before_a_note_does(read):
    text = f"area,item,Notes,{YEARS}\nN,a,One,{A}\nN,b,Two,{B}\nS,a,Three,{B}\n"
    assert list(read(text, transpose=True)) == ["N a", "N b", "S a"]


@pytest.mark.parametrize("title", ["Energy source", "Business unit"])
def test_a_title_that_only_mentions_sources_or_units_names_the_series(read, title):
    text = f"Code,{title},{YEARS}\nC,Coal,{A}\nO,Oil,{B}\n"
    assert list(read(text, transpose=True)) == ["Coal", "Oil"]
