"""Parquet and Stata files, compressed files and workbooks."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.io import read_table

DATES = pd.date_range("1990-01", periods=6, freq="QS", name="date")
FRAME = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 2)), DATES, ["a", "b"])
FRAME.iloc[0, 1] = np.nan


@pytest.fixture
def parquet(tmp_path):
    pytest.importorskip("pyarrow")

    def write(frame):
        frame.to_parquet(tmp_path / "table")
        return tmp_path / "table"

    return write


def assert_same(frame):
    assert list(frame) == ["a", "b"]
    assert list(frame.index) == list(DATES)
    np.testing.assert_array_equal(frame, FRAME)


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME.rename_axis(None).tz_localize("UTC"),
        FRAME.to_period(),
        FRAME.reset_index().assign(source="bank").astype({"b": "Float64"}),
        FRAME.assign(year=DATES.year, quarter=DATES.quarter).reset_index(drop=True),
    ],
)
def test_parquet(parquet, frame):
    assert_same(read_table(parquet(frame)))


def test_long_and_wide_parquet(parquet):
    long = FRAME.reset_index().melt("date").set_index(["variable", "date"])
    assert_same(read_table(parquet(long), pivot="variable"))
    wide = parquet(FRAME.set_axis(DATES.to_period().astype(str)).T)
    with pytest.raises(ValueError, match="transpose=True"):
        read_table(wide)
    assert_same(read_table(wide, transpose=True))


def test_types(parquet):
    columns = {"single": np.float32([0.1, 1.125]), "exact": [Decimal("1.234"), None]}
    frame = read_table(parquet(pd.DataFrame(columns | {"dummy": [False, True], "n": [7, 3]})))
    np.testing.assert_array_equal(frame, [[0.1, 1.234, 0, 7], [1.125, np.nan, 1, 3]])


@pytest.mark.parametrize("version", [114, 118])
def test_stata(tmp_path, version):
    path = tmp_path / "table.dta"
    FRAME.to_stata(path, convert_dates={"date": "tq"}, version=version)
    assert_same(read_table(path))
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(ValueError, match="cannot be opened as a Stata file"):
        read_table(path)


def test_parquet_without_its_extra(parquet, monkeypatch):
    path = parquet(FRAME)
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ImportError, match="pip install pyarrow"):
        read_table(path)


def test_text_that_starts_like_parquet(read):
    assert list(read("PAR1,PAR2\n1.5,7\n3,2\n")) == ["PAR1", "PAR2"]


@pytest.mark.filterwarnings("ignore::sm_vrtrends.exceptions.TimeOrderWarning")
@pytest.mark.parametrize("years", [range(2019, 2013, -1), range(1960, 1966), range(1990, 1960, -5)])
def test_years_in_an_unnamed_range(parquet, years):
    saved = FRAME.set_axis(pd.RangeIndex(years))
    frame = read_table(parquet(saved))
    assert list(getattr(frame.index, "year", frame.index)) == sorted(years)
    np.testing.assert_array_equal(frame, saved.sort_index())


@pytest.mark.parametrize("rows", [range(6), range(3, 9), range(2, 20, 3), range(5, -1, -1)])
def test_row_numbers_beside_dates_are_no_series(parquet, rows):
    assert_same(read_table(parquet(FRAME.reset_index().set_axis(pd.RangeIndex(rows)))))


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("table", content)
    return stream.getvalue()


def stata(times, form, version):
    """A file whose first column holds these numbers in this format."""
    stream = io.BytesIO()
    frame = FRAME.reset_index().assign(date=np.array(times, float))
    frame.to_stata(stream, write_index=False, version=version)
    return stream.getvalue().replace(b"%10.0g".ljust(20, b"\0"), form.ljust(20, b"\0"), 1)


DAYS = (DATES - pd.Timestamp("1960")).days.to_numpy()


@pytest.mark.parametrize("version", [114, 118])
@pytest.mark.parametrize(
    ("form", "times"),
    [
        (b"%-td", DAYS),
        (b"%-tdCCYY-NN-DD", DAYS),
        (b"%-d", DAYS),
        (b"%-tq", range(120, 126)),
        # TAI less UTC was 10 s in 1972, 25 s in 1990 and 26 s in 1991.
        (b"%tC", 1000 * (86400.0 * DAYS + [15, 15, 15, 15, 16, 16])),
        (b"%-tC", 1000 * (86400.0 * DAYS + [15, 15, 15, 15, 16, 16])),
    ],
)
def test_stata_dates(write, form, times, version):
    assert_same(read_table(write(stata(times, form, version))))


@pytest.mark.parametrize("pack", [zipped, gzip.compress])
def test_old_stata_is_known_by_its_content(write, pack):
    assert_same(read_table(write(pack(stata(DAYS, b"%td", 114)), "download")))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_every_stream_is_read_or_the_file_refused(write, pack):
    lines = FRAME.to_csv().encode().splitlines(keepends=True)
    first, second = pack(b"".join(lines[:5])), pack(b"".join(lines[5:]))
    assert_same(read_table(write(first + second)))
    assert_same(read_table(write(first + bytes(8) + second + bytes(8))))
    if pack is not gzip.compress:  # the gzip module allows only zeros after a stream
        assert_same(read_table(write(first + second + b"\r\n")))
    flipped = [second[:i] + bytes([second[i] ^ 255]) + second[i + 1 :] for i in (0, 12, 40)]
    for damaged in (*flipped, second[:1], second[:-9]):
        with pytest.raises(ValueError, match="cannot be unpacked"):
            read_table(write(first + damaged))


def test_joined_archives_are_refused(read):
    with pytest.raises(ValueError, match="cannot be unpacked"):
        read(zipped(FRAME[:3].to_csv()) + zipped(FRAME[3:].to_csv()))


SHEET = [["Date", "a", "b"], *([day, 1.5 * i, 7 - i * i] for i, day in enumerate(DATES))]


def test_workbook_whose_headers_differ_in_their_times(write):
    content = bytearray(write({"Data": SHEET}).read_bytes())
    for member in zipfile.ZipFile(io.BytesIO(content)).infolist():
        content[member.header_offset + 10] ^= 1
    frame = read_table(write(bytes(content)))
    np.testing.assert_array_equal(frame, [row[1:] for row in SHEET[1:]])


def test_the_advised_sheet_is_not_the_contents(write):
    contents = [["Sheet", "Series", "Begins"], *([f"Data {i}", 2, "1/15/2005"] for i in range(7))]
    path = write({"Contents": contents, "Data 1": SHEET})
    with pytest.raises(ValueError, match="hold numbers") as error:
        read_table(path)
    frame = read_table(path, sheet=re.search("sheet='(.*?)'", str(error.value))[1])
    np.testing.assert_array_equal(frame, [row[1:] for row in SHEET[1:]])
