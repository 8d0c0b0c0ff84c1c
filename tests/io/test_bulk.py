"""The reading by columns. `read` fails wherever it differs from the reading row by row."""

import warnings
from contextlib import suppress
from itertools import product

import numpy as np
import pandas as pd
import pytest

from sm_vrtrends.io import read_table
from sm_vrtrends.io.cells import NUMBER, Classifier
from sm_vrtrends.io.column import Column, Dates, Numbers
from sm_vrtrends.io.formats.lines import by_column
from sm_vrtrends.io.formats.sheet import read_grid
from sm_vrtrends.io.notes import Notes

DAYS = pd.date_range("2020-01-01", periods=24).strftime("%Y-%m-%d")
TABLES = {
    "wide": ["date,a,b", *(f"{day},{i * 7 % 11}.25,{i * i}.5" for i, day in enumerate(DAYS))],
    "undated": ["a,b,c", *(f"{i * 7 % 11}.25,{i * i}.5,{i % 5}" for i in range(24))],
    "long": ["date,key,value", *(f"{DAYS[i // 2]},{'xy'[i % 2]},{i * i}.5" for i in range(24))],
}
CELLS = ["", "NA", "inf", "1e999", "True", "1_0", '"1,234"', '"1,5"', "-999", " 2 ", "5 p", "3%"]
LINES = ["", ",,", "# a,1,2", "Total,1,2", "2020-03-01,1", "x,1,2,3", '"a,1,2', '"a\nb",1,2']


def attempt(reading, *args, **options):
    with warnings.catch_warnings(), suppress(ValueError):
        warnings.simplefilter("ignore")
        return reading(*args, **options)


@pytest.mark.parametrize(("shape", "sep"), [*product(TABLES, ","), ("wide", " "), ("wide", "\t")])
def test_a_fault_deep_in_a_file_is_treated_as_row_by_row(read, shape, sep):
    lines, options = TABLES[shape], {"pivot": "key"} if shape == "long" else {}
    faults = [*LINES, lines[0], *(f"{lines[12].rpartition(',')[0]},{cell}" for cell in CELLS)]
    texts = ["\n".join([*lines[:12], fault, *lines[13:]]).replace(",", sep) for fault in faults]
    frames = [attempt(read, text, **options) for text in texts]
    assert 0 < sum(frame is None for frame in frames) < len(frames)


def test_an_error_in_the_bulk_names_its_line(write, read):
    lines = ["Title", "", *TABLES["wide"]]
    lines[14] = f"{DAYS[11]},1.5,True"
    lines.insert(6, "# revised")
    assert 16 in read_grid(write("\n".join(lines)), Classifier(), Notes()).bulk[0].lines
    with pytest.raises(ValueError, match="Line 16, column 'b': 'True'"):
        read("\n".join(lines))


def test_bare_numbers_are_those_that_a_close_look_finds():
    cells = ["".join(parts) for n in range(5) for parts in product("1.-+e", repeat=n)]
    kind = Classifier(["11"])
    for cell in [*cells, "inf", "nan", "1_1", "1e999", "11.0", "0x1", "1d2", "1f"]:
        column = Column("a", by_column([f"{cell},x"], ",")[0], [1], "line")
        assert kind.of(column)[0] == kind(cell), cell
        assert np.array_equal(column.bare, Column("a", [cell], [1], "").bare, equal_nan=True), cell
        assert np.isnan(column.bare[0]) or NUMBER.fullmatch(cell), cell


@pytest.mark.parametrize("arrow", [True, False])
def test_floats_are_exact(tmp_path, monkeypatch, arrow):
    rng = np.random.default_rng(0)
    values = rng.standard_normal((200, 3)) * 10.0 ** rng.integers(-30, 30, (200, 3))
    frame = pd.DataFrame(values, pd.date_range("2020", periods=200), list("abc"))
    frame.to_csv(tmp_path / "a.csv")
    if not arrow:
        monkeypatch.setattr("sm_vrtrends.io.formats.lines._by_arrow", lambda *_: None)
    assert np.array_equal(read_table(tmp_path / "a.csv"), values)


def test_stored_numbers_stay_numbers(tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame({"a": [0.5, np.nan, 2], "b": [4, 1, 7]}).to_parquet(tmp_path / "a")
    bulk = read_grid(tmp_path / "a", Classifier(), Notes()).bulk
    assert [type(column.cells) for column in bulk] == [Numbers, Numbers]
    assert list(bulk[0].cells) == ["0.5", "", "2"]


def test_dates_nullable_integers_and_singles_stay_typed(tmp_path):
    pytest.importorskip("pyarrow")
    rng = np.random.default_rng(0)
    single = (rng.standard_normal(400) * 10.0 ** rng.integers(-8, 9, 400)).astype("f4")
    single[:8] = [0.1, 0, np.nan, 1e-4, 1e6, 999999.94, 0.001, 2**-10]
    counts = pd.array([None, *rng.integers(0, 99, 399)], "Int64")
    dates = pd.date_range("2020", periods=400, freq="61s")
    pd.DataFrame({"date": dates, "a": single, "b": counts}).to_parquet(tmp_path / "a")
    bulk = read_grid(tmp_path / "a", Classifier(), Notes()).bulk
    assert [type(column.cells) for column in bulk] == [Dates, Numbers, Numbers]
    frame = read_table(tmp_path / "a", decimal=",")
    assert list(frame.index) == list(dates)
    np.testing.assert_array_equal(frame["a"], [float(str(value)) for value in single])
    np.testing.assert_array_equal(frame["b"], counts.to_numpy("f8", na_value=np.nan))
    with pytest.raises(ValueError, match=r"Row 2, .* without a date"):
        read_table(tmp_path / "a", na_values="2020-01-01T00:01:01")


def test_long_nullable_keys_stay_apart(tmp_path):
    pytest.importorskip("pyarrow")
    keys = pd.array([2**60, 2**60 + 1, 2**60, 2**60 + 1, None], "Int64")
    dates = pd.to_datetime(DAYS[[0, 0, 1, 1, 2]])
    pd.DataFrame({"date": dates, "k": keys, "v": [3.5, 1, 4, 1, 5]}).to_parquet(tmp_path / "a")
    frame = read_table(tmp_path / "a", pivot="k", skip_bottom=1)
    assert list(frame) == [str(2**60), str(2**60 + 1)]


def test_a_turned_table_without_dates_keeps_the_rows_of_the_bulk(read):
    values = np.random.default_rng(0).integers(10, 99, (12, 5)) + 0.5
    lines = [",".join([f"s{i}", *map(str, row)]) for i, row in enumerate(values)]
    assert np.array_equal(read("\n".join(lines), transpose=True, date=False), values.T)


def test_series_that_are_spelt_out_are_marked(read):
    assert read("\n".join(TABLES["wide"]), columns="a*,b").attrs["named"] == ["b"]


def test_published_files_are_read_alike(shared):
    files = [*shared.glob("cases/*.csv"), *shared.glob("data/files/*")]
    small = [file for file in files if file.is_file() and file.stat().st_size < 30_000]
    assert sum(attempt(read_table, file) is not None for file in small)


def test_dates_across_a_header_below_many_titles_are_found(read):
    years = ",".join(map(str, range(1800, 2000)))
    rows = [f"Title {i}" + "," * 200 for i in "abcdefgh"] + [f"name,{years}"]
    rows += [name + ",1.5,2.5" * 100 for name in "uvwxyz"]
    with pytest.raises(ValueError, match="transpose=True"):
        read("\n".join(rows))


def test_decimal_commas_are_read_as_a_close_look_reads_them():
    cells = ["".join(parts) for n in range(5) for parts in product("1.,-e", repeat=n)]
    values = Column("a", cells, [], "").comma
    assert values[cells.index("-1,1")] == -1.1
    for cell in np.array(cells)[~np.isnan(values)]:
        assert NUMBER.fullmatch(cell), cell
        assert "." not in cell


def test_blanks_in_the_bulk_and_its_margins_stay_blank(read):
    values = np.random.default_rng(0).integers(10, 99, (300, 2)) + 0.5
    values[[0, 1, 5, 6, 140, 298], 1] = np.nan
    frame = pd.DataFrame(values, pd.date_range("2020", periods=300, name="date"), list("ab"))
    assert np.array_equal(read(frame.to_csv()), values, equal_nan=True)
    assert list(by_column(["1,", '2,""', "3,NA"], ",")[1]) == ["", "", "NA"]


@pytest.mark.parametrize("options", [{}, {"na_values": 0.25}, {"pivot": "key"}])
def test_the_frame_can_be_changed(write, options):
    frame = read_table(
        write("\n".join(TABLES["long" if "pivot" in options else "wide"])), **options
    )
    frame.iloc[0, 0] = -1
    assert frame.iloc[0, 0] == -1
