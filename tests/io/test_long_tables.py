"""Long tables: choosing rows, advice that leads to the right table, and packed files."""

import ast
import bz2
import gzip
import io
import lzma
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.io import read_table
from sm_vrtrends.io.formats import files

DAYS = pd.bdate_range("2021-01-04", periods=30).strftime("%Y-%m-%d")
RNG = np.random.default_rng(0)
CLOSE = pd.DataFrame(RNG.uniform(40, 60, (30, 3)).round(2), DAYS, ["AAA", "BBB", "CCC"])
LONG = CLOSE.rename_axis("date").reset_index().melt("date", var_name="key", value_name="Close")
STOCKS = LONG.assign(Open=LONG.Close + 1, Volume=RNG.integers(10**5, 10**6, 90))
SDMX = LONG.rename(columns={"Close": "OBS_VALUE"}).assign(TITLE="Rate " + LONG.key, UNIT_MULT=0)
PERIODS = {
    "A": ["2001", "2002", "2003"],
    "Q": ["2001-Q1", "2001-Q2", "2001-Q3", "2001-Q4"],
    "M": [f"2001-{month:02}" for month in range(1, 7)],
}
MIXED = "area,freq,time,value\n" + "".join(
    f"{area},{freq},{period},{level + len(periods) + i / 2}\n"
    for area, level in (("N", 10), ("S", 20))
    for freq, periods in PERIODS.items()
    for i, period in enumerate(periods)
)


def follow(read, table, **options):
    """The table that the first remedy of each option in the error gives."""
    text = table.to_csv(index=False)
    with pytest.raises(ValueError, match=r"values=|pivot=") as error:
        read(text, **options)
    for name, value in re.findall(r"(\w+)=('.*?'|\[.*?\])", str(error.value)):
        options.setdefault(name, ast.literal_eval(value))
    return read(text, **options)


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.TimeOrderWarning")
@pytest.mark.parametrize(
    ("table", "options"),
    [
        (STOCKS, {}),
        (STOCKS.iloc[:, ::-1], {}),
        (STOCKS, {"pivot": "key"}),
        (pd.concat([STOCKS, STOCKS[30:60]]), {}),
        (pd.concat([STOCKS, STOCKS[3:5].assign(Close=1.5)]), {}),
        (SDMX, {}),
        (LONG.rename(columns={"Close": "x"}).assign(base=2015), {}),
    ],
)
def test_following_the_advice_gives_the_prices(read, table, options):
    frame = follow(read, table, **options)
    assert list(frame) == list(CLOSE)
    np.testing.assert_array_equal(frame, CLOSE)


def test_attributes_do_not_compete_with_the_values(read):
    np.testing.assert_array_equal(read(SDMX.to_csv(index=False), pivot="key"), CLOSE)


def test_many_selected_values_are_cut_short_in_the_note(read):
    frame = read(LONG.to_csv(index=False), pivot="key", select={"date": DAYS[::2]})
    np.testing.assert_array_equal(frame, CLOSE[::2])
    assert "45 of 90 rows in which date is one of '2021-01-04'" in frame.attrs["notes"][0]
    assert DAYS[-2] not in frame.attrs["notes"][0]


def test_rows_that_only_repeat_are_no_long_table(read):
    with pytest.raises(ValueError, match=r"line \d+\. Keep one row"):
        read(pd.concat([CLOSE, CLOSE]).to_csv(index_label="date"))


def test_only_a_key_that_moves_is_sent_to_a_grid(read):
    fixed = LONG.assign(key=np.repeat([30, 60, 90], 30))
    np.testing.assert_array_equal(follow(read, fixed), CLOSE)
    moving = fixed.assign(key=fixed.key - np.tile(np.arange(30), 3))
    with pytest.raises(ValueError, match=r"to_grid\(.*position='key', value='Close'"):
        read(moving.to_csv(index=False))


@pytest.mark.parametrize("freq", PERIODS)
def test_four_ways_to_one_frequency(read, freq):
    size = len(PERIODS[freq])
    both, others = ["area", "freq"], [f"*{other}" for other in PERIODS if other != freq]
    for options in (
        {"pivot": "area", "select": {"freq": freq}},
        {"pivot": "area", "frequency": freq},
        {"pivot": both, "columns": f"*{freq}"},
        {"pivot": both, "exclude": others},
    ):
        frame = read(MIXED, **options)
        np.testing.assert_array_equal(frame, np.add.outer(size + np.arange(size) / 2, [10, 20]))
        assert list(frame.index) == [pd.Period(period).start_time for period in PERIODS[freq]]
        assert any(f"Kept the {2 * size} of 26 rows" in note for note in frame.attrs["notes"])


def test_select_takes_lists_numbers_and_turned_tables(read):
    text = pd.concat([LONG.assign(step=1), LONG.assign(step=2, Close=0)]).to_csv(index=False)
    frame = read(text, pivot="key", select={"step": 1, "key": ["AAA", "CCC"]})
    np.testing.assert_array_equal(frame, CLOSE[["AAA", "CCC"]])
    wide = "area,item,2001,2002,2003\nN,x,1,5,2\nN,y,7,3,9\nS,y,4,8,6\n"
    frame = read(wide, transpose=True, select={"item": "y"})
    assert frame.to_dict("list") == {"N": [7, 3, 9], "S": [4, 8, 6]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "mixes years, quarters.* months.*frequency='M'"),
        ({"frequency": "W"}, "No date in 'time' is written as weeks"),
        ({"frequency": "monthly"}, "frequency= must be"),
        ({"select": "freq=M"}, "must be a dict"),
        ({"select": {"freq": "X"}}, "holds 'A', 'Q'"),
        ({"select": {"frq": "M"}}, "select= names 'frq'"),
        ({"select": {"freq": "M", "time": 2001}}, "no row in which"),
    ],
)
def test_a_bad_choice_of_rows_is_explained(read, options, message):
    with pytest.raises(ValueError, match=message):
        read(MIXED, pivot="area", **options)


def test_years_stacked_above_quarters(read):
    text = "Title,Output,Spending\nUnit,m,m\nRelease date,02-03-2021,02-03-2021\nNotes,,\n"
    text += "2001,41,52\n2002,47,50\n2003,44,58\n2001 Q1,9,12\n2001 Q2,11,14\n2001 Q3,10,11\n"
    with pytest.raises(ValueError, match="frequency='Q' or frequency='A'"):
        read(text)
    assert read(text, frequency="Q").to_dict("list") == {
        "Output": [9, 11, 10],
        "Spending": [12, 14, 11],
    }
    assert read(text, frequency="A").Output.tolist() == [41, 47, 44]


def test_metadata_rows_name_no_series(read):
    text = ",K.A,K.B\n,Yield,Yield\nComment,,\nDecimals,2,2\nunit multiplier,One,One\n"
    assert list(read(text + "2019-01-01,1.9,2.4\n2019-01-02,1.7,2.6\n")) == ["K.A", "K.B"]


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("folder/table.csv", content)
    return buffer.getvalue()


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress, zipped])
def test_packed_text_is_read_up_to_a_limit(read, monkeypatch, pack):
    packed = pack(CLOSE.to_csv().encode())
    np.testing.assert_array_equal(read(packed), CLOSE)
    with pytest.raises(ValueError, match="cannot be unpacked"):
        read(packed[:60] + bytes(20) + packed[80:])
    monkeypatch.setattr(files, "MAX_UNPACKED", 500)
    with pytest.raises(ValueError, match="unpacks to more than"):
        read(packed)


@pytest.mark.parametrize(("name", "pattern"), [("Close", "Close*"), ("A", "*A")])
def test_a_word_of_several_names_suggests_a_pattern(read, name, pattern):
    with pytest.raises(ValueError, match=re.escape(f"Did you mean {pattern!r}?")):
        read("date,Close A,Close B,Open A\n2020-01-01,1,2,3\n2020-01-02,4,2,5\n", columns=name)


def test_years_of_two_digits_are_offered_their_format(read):
    text = "year,x\n98,4\n99,1\n00,7\n01,3\n"
    with pytest.raises(ValueError, match="Set date_format='%y'"):
        read(text)
    assert list(read(text, date_format="%y").index.year) == [1998, 1999, 2000, 2001]


def test_years_below_the_months(read):
    header, *lines = MIXED.splitlines()
    text = "\n".join([header, *sorted(lines, key=lambda line: ",A," in line)])
    assert read(text, pivot="area", frequency="A").N.tolist() == [13, 13.5, 14]


def test_select_knows_a_number_however_its_decimals_are_padded(read):
    text = "date,tenor,on,x\n" + "".join(
        f"{day},0.50,1,{i}.5\n{day},10.00,0,{i}.25\n" for i, day in enumerate(DAYS[:2])
    )
    for select in ({"tenor": 0.5}, {"on": True}):
        assert read(text, select=select, columns="x").x.tolist() == [0.5, 1.5]
    assert read(text, select={"tenor": 10}, columns="x").x.tolist() == [0.25, 1.25]
    with pytest.raises(ValueError, match="asks for '1'"):
        read(text, select={"tenor": 1})
    with pytest.warns(UserWarning, match="took '0.5' and not '0.50'"):
        frame = read(text.replace("10.00", "0.5"), select={"tenor": 0.5}, columns="x")
    assert frame.x.tolist() == [0.25, 1.25]


def test_decimal_quarters_do_not_pass_for_years(read):
    with pytest.raises(ValueError, match="cannot tell years from parts"):
        read("date,x\n2019,9\n2019.25,8\n2019.5,1\n2019.75,2\n2020,3\n", frequency="A")


def test_a_release_date_above_names_heads_the_dates(read):
    text = "Source,BEA,BLS\nRelease date,gdp,cpi\n2001-01-05,9.9,1.2\n2001-02-05,8.8,3.4\n"
    assert list(read(text)) == ["gdp", "cpi"]


def test_a_packed_stata_file(tmp_path):
    CLOSE.rename_axis("date").to_stata(path := tmp_path / "prices.dta.gz")
    np.testing.assert_array_equal(read_table(path), CLOSE)
