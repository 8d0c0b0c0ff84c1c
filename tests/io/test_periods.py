"""Years and their parts as statistical offices write them, and the columns that come along."""

import ast
import re

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import FileReadWarning, TimeOrderWarning

MONTHS = pd.date_range("2001-01", periods=36, freq="MS")
VALUES = (20 + np.random.default_rng(0).normal(size=36).cumsum()).round(2)


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"


def advice(read, text, match, **options):
    """The options that the error names, each with its first value."""
    with pytest.raises(ValueError, match=match) as error:
        read(text, **options)
    found = re.findall(r"(\w+)=('.*?'|\[.*?\])", str(error.value))
    return {name: ast.literal_eval(value) for name, value in reversed(found)}


def check(frame, dates=MONTHS, values=VALUES):
    assert list(frame.index) == list(dates)
    np.testing.assert_array_equal(frame, np.reshape(values, (len(dates), -1)))


def with_totals(form, parts=12):
    table = VALUES[: 3 * parts].reshape(3, parts)
    table = np.column_stack([table, table.sum(axis=1).round(2)])
    rows = [f"{form.format(2001 + y, n + 1)},{value}" for (y, n), value in np.ndenumerate(table)]
    return rows, table[:, -1]


@pytest.mark.parametrize(
    ("name", "form", "parts"),
    [
        ("YYYYMM", "{}{:02}", 12),
        ("date", "{}M{:02}", 12),
        ("date", "{}-{:02}", 12),
        ("date", "{}Q{}", 4),
        ("year,period", "{},M{:02}", 12),
        ("year,period", "{},Q{:02}", 4),
        ("year,month", "{},{}", 12),
    ],
)
def test_a_period_after_the_last_is_the_year(read, name, form, parts):
    rows, totals = with_totals(form, parts)
    text = lines(f"{name},x", rows)
    dates = pd.date_range("2001", periods=3 * parts, freq="MS" if parts == 12 else "QS")
    check(read(text, **advice(read, text, "whole year")), dates, VALUES[: 3 * parts])
    check(read(text, frequency="A"), MONTHS[::12], totals)


def test_totals_in_a_long_table(read):
    rows = with_totals("{}{:02}")[0]
    text = lines("key,ym,Value,Order", [f"{k},{r},{ord(k)}" for k in "ab" for r in rows])
    options = advice(read, text, "date or a value")
    options |= advice(read, text, "Line 14.*whole year", **options)
    options |= advice(read, text, "long table", **options)
    check(read(text, **options), values=np.column_stack([VALUES, VALUES]))


def test_early_years_may_have_only_totals(read):
    rows, totals = with_totals("{}{:02}")
    text = lines("date,x", ["200013,7.5", *rows])
    check(read(text, frequency="M"))
    assert read(text, frequency="A").x.tolist() == [7.5, *totals]


def test_one_total_is_enough_and_plain_numbers_warn(read):
    text = lines("date,x", with_totals("{}{:02}")[0][:20])
    check(read(text, **advice(read, text, "whole year")), MONTHS[:19], VALUES[:19])
    with pytest.warns(FileReadWarning, match="whole year"):
        assert len(read(text, date_format="number")) == 20


def test_a_thirteenth_week_is_no_year(read):
    text = lines("date,x", [f"2001{week:02},{x}" for week, x in enumerate(VALUES, 1)])
    check(read(text, date_format="number"), range(200101, 200137))


def dated(form, dates=MONTHS):
    return [f"{date:{form}},{value}" for date, value in zip(dates, VALUES, strict=True)]


@pytest.mark.parametrize(
    ("header", "form"),
    [(",,x", "%Y,%B"), (",,x", "%b,%Y"), ("Year,Name,x", "%Y,%b"), ("a,b,x", "%Y,M%m")],
)
def test_years_and_months_are_told_by_their_values(read, header, form):
    check(read(lines(header, dated(form))))


def test_numbers_beside_years_are_confirmed(read):
    days = pd.date_range("2001-01-01", periods=36)
    for header, form, dates in ((",,x", "%Y,%m", MONTHS), (",,,x", "%Y,%b,%d", days)):
        with pytest.warns(FileReadWarning, match="part of the dates"):
            check(read(lines(header, dated(form, dates))), dates)


def test_years_named_without_their_months(read):
    text = lines(",,x", dated("%Y,%B"))
    check(read(text, **advice(read, text, "divide them", date="column1")))
    assert read(text, date="column1", pivot="column2").shape == (3, 12)


@pytest.mark.parametrize("keys", [("M1", "M2", "M3", "M4"), (1, 2, 3, 4)])
def test_names_of_series_are_no_parts_of_a_year(read, keys):
    text = lines("year,key,x", [f"{2001 + i // 4},{keys[i % 4]},{x}" for i, x in enumerate(VALUES)])
    frame = read(text, **advice(read, text, "long table"))
    check(frame, pd.date_range("2001", periods=9, freq="YS"))


def once_a_year(rows):
    return [row if i % 12 == 0 else row[4:] for i, row in enumerate(rows)]


@pytest.mark.parametrize(("header", "form"), [(",,x", "%Y,%B"), ("year,month,x", "%Y,%m")])
def test_a_year_written_once_holds_for_its_months(read, header, form):
    frame = read(lines(header, once_a_year(dated(form))))
    check(frame)
    assert any("year from above for 33 rows" in note for note in frame.attrs["notes"])
    with pytest.warns(TimeOrderWarning):
        check(read(lines(header, once_a_year(dated(form)[::-1]))))


@pytest.mark.parametrize("written", [once_a_year, list])
def test_a_year_that_is_missing_is_not_filled(read, written):
    rows = written(dated("%Y,%B"))
    rows[12] = rows[12][4:]
    for header in ("year,month,x", ",,x"):
        with pytest.raises(ValueError, match="without a date"):
            read(lines(header, rows))


@pytest.mark.parametrize(("mark", "length", "digits"), [("-", 5, 4), ("\u2013", 4, 4), ("-", 5, 2)])
def test_spans_of_years_start_at_their_first(read, mark, length, digits):
    years = range(1950, 2040, 5)
    spans = [f"{year}{mark}{str(year + length)[-digits:]}" for year in years]
    dates = [pd.Timestamp(year, 1, 1) for year in years]
    frame = pd.DataFrame(VALUES.reshape(-1, 2), spans, pd.Index([0, 5], name="age"))
    check(read(frame.to_csv(index_label="period")), dates)
    check(read(frame.T.to_csv(), transpose=True, pivot="age"), dates)


def test_a_longer_span_is_refused(read):
    text = "period,x\n1950-1955,1.5\n1955-1960,2.5\n1960-1965,0.5\n1950-1965,4.5\n"
    frame = read(text, **advice(read, text, "Line 5.*another number of years"))
    assert frame.x.tolist() == [1.5, 2.5, 0.5]


def test_a_pivot_is_not_advised_to_go_without_dates(read):
    with pytest.raises(ValueError, match="known form") as error:
        read("date,key,x\nday 1,a,1.5\nday 2,a,2.5\n", pivot="key")
    assert "date=False" not in str(error.value)


@pytest.mark.parametrize(
    ("form", "gap"), [("%Y%m%d", "N/A"), ("%Y%m%d", "0"), ("20290109", ""), ("%Y%m", "")]
)
def test_a_gap_makes_no_series_of_further_dates(read, form, gap):
    further = [gap if i == 7 else f"{date:{form}}" for i, date in enumerate(MONTHS)]
    rows = map(",".join, zip(dated("%Y-%m-%d"), further, strict=True))
    frame = read(lines("Date,x,Value Date", rows))
    check(frame)
    assert any("Left out the column 'Value Date'" in note for note in frame.attrs["notes"])


def test_attributes_of_the_values_are_no_series(read):
    rows = [f"{row},,{'' if i else 2.5},{2 + i // 30},0" for i, row in enumerate(dated("%Y-%m"))]
    text = lines("TIME_PERIOD,OBS_VALUE,BREAKS,OBS_PRE_BREAK,DECIMALS,UNIT_MULT", rows)
    frame = read(text)
    check(frame)
    assert any("'UNIT_MULT' as attributes" in note for note in frame.attrs["notes"])
    assert list(read(text, columns=["OBS_VALUE", "UNIT_MULT"])) == ["OBS_VALUE", "UNIT_MULT"]
    assert read(lines("date,x,a,b,c,d", rows)).shape == (36, 5)


def test_a_constant_beside_plain_values_stays(read):
    text = lines("date,value,target", [f"{row},2" for row in dated("%Y-%m")])
    assert list(read(text)) == ["value", "target"]


def test_thirteen_weeks_beside_their_year(read):
    text = lines("year,week,x", [f"2001,{week},{x}" for week, x in enumerate(VALUES[:13], 1)])
    check(read(text), pd.date_range("2001-01-01", periods=13, freq="7D"), VALUES[:13])


def test_harvest_years_before_1600(read):
    text = lines("year,x", [f"{1580 + i}/{(81 + i) % 100:02},{x}" for i, x in enumerate(VALUES)])
    assert [date.year for date in read(text).index] == list(range(1580, 1616))
