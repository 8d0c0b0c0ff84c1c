"""Parquet and Stata files."""

import sys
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
