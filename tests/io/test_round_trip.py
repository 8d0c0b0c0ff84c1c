"""Random tables, written in a random mix of ordinary forms, read back equal."""

import csv
import io
import warnings

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.exceptions import TimeOrderWarning

CALENDARS = [
    ("D", "%Y-%m-%d"),
    ("B", "%m/%d/%Y"),
    ("B", "%d/%m/%Y"),
    ("B", "%Y%m%d"),
    ("7D", "%d.%m.%Y"),
    ("7D", "%d-%b-%Y"),
    ("MS", "%m/%d/%Y"),
    ("MS", "%d/%m/%Y"),
    ("MS", "%Y:%m"),
    ("MS", "%YM%m"),
    ("MS", "%Y%m"),
    ("QS", "%YQ{}"),
    ("QS", "%Y:0{}"),
    ("YS", "%Y"),
]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_table(rng):
    freq, pattern = pick(rng, *CALENDARS)
    nobs, neqs = rng.integers(25, 45), rng.integers(1, 5)
    start = f"{rng.integers(1900, 2020)}-{rng.integers(1, 13)}-01"
    index = pd.date_range(start, periods=nobs, freq=freq)
    values = rng.normal(size=(nobs, neqs)).cumsum(axis=0) * 10.0 ** rng.integers(0, 7, neqs)
    values[rng.random(values.shape) < 0.1] = np.nan
    frame = pd.DataFrame(values.round(2), index, ["gdp", "Zürich", "10Y", "rate"][:neqs])
    return frame, [date.strftime(pattern).format(date.quarter) for date in index]


def dress(rng, frame, dates, spell):
    """Rows of cells, in any order of time, with the trimmings of an export."""
    rows = [[date, *map(spell, row)] for date, row in zip(dates, frame.to_numpy(), strict=True)]
    backwards = pick(rng, False, False, True)
    rows = [[pick(rng, "date", "DATE", "Period"), *frame], *(rows[::-1] if backwards else rows)]
    if pick(rng, False, True):
        rows.insert(rng.integers(1, len(rows)), [])
    above = pick(rng, [], [["Main indicators"], []], [["# Exported 2024-01-31"]])
    below = pick(
        rng, [], [[], ["Source: statistical office"]], [["Total"] + ["7"] * frame.shape[1]]
    )
    return above + rows + below, backwards


def check(read, content, expected, backwards):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        frame = read(content)
    assert [warning.category for warning in caught] == [TimeOrderWarning] * backwards
    assert list(frame) == list(expected)
    assert list(frame.index) == list(expected.index)
    np.testing.assert_array_equal(frame, expected)


@pytest.mark.parametrize("seed", range(200))
def test_text(read, seed):
    rng = np.random.default_rng(seed)
    frame, dates = random_table(rng)
    sep = pick(rng, ",", ";", "\t", "|", " ")
    marks = pick(rng, ("", "."), ("", ","), (",", "."), (".", ","), ("'", "."), ("\u00a0", ","))
    missing = pick(rng, ".", "NA", "ND", "#N/A", "NaN" if sep == " " else "")
    signs = str.maketrans(dict(zip(",.", marks, strict=True)))
    rows, backwards = dress(
        rng, frame, dates, lambda x: missing if np.isnan(x) else f"{x:,.2f}".translate(signs)
    )
    text = io.StringIO()
    quoting, end = pick(rng, csv.QUOTE_MINIMAL, csv.QUOTE_ALL), pick(rng, "\n", "\r\n")
    csv.writer(text, delimiter=sep, quoting=quoting, lineterminator=end).writerows(rows)
    encoding = pick(rng, "utf-8", "utf-8-sig", "utf-16", "cp1252")
    check(read, text.getvalue().encode(encoding), frame, backwards)


@pytest.mark.parametrize("seed", range(25))
def test_workbook(read, seed):
    rng = np.random.default_rng(seed)
    frame, dates = random_table(rng)
    dates = pick(rng, dates, list(frame.index.to_pydatetime()))
    missing, store = pick(rng, None, "#N/A", "ND"), pick(rng, float, "{:,.2f}".format)
    rows, backwards = dress(rng, frame, dates, lambda x: missing if np.isnan(x) else store(x))
    check(read, {"About": [["Notes"]], "Data": rows}, frame, backwards)


@pytest.mark.parametrize("seed", range(25))
def test_long_table(read, seed):
    rng = np.random.default_rng(seed)
    frame, dates = random_table(rng)
    long = frame.assign(date=dates).melt("date", var_name="series")
    content = long[rng.permutation(long.columns)].to_csv(index=pick(rng, False, True))
    check(lambda text: read(text, pivot="series"), content, frame, False)
