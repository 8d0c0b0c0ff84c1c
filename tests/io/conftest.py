import warnings

import pandas as pd
import pytest

from sm_vrtrends.io import read_table, reader
from sm_vrtrends.io.formats import lines, sheet


def _outcome(path, options, *, careful):
    """The frame or the error, and the warnings, of the usual reading or one without a bulk."""
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        patch.setattr(lines, "MARGIN", 10**9 if careful else lines.MARGIN)
        if careful:
            patch.setattr(reader, "read_grid", lambda *a, **k: sheet.read_grid(*a, **k).loosened())
        try:
            return read_table(path, **options), caught
        except ValueError as error:
            return error, caught


def read_both_ways(path, **options):
    """`read_table`, which must do the same by columns as row by row."""
    fast, warned = _outcome(path, options, careful=False)
    careful, expected = _outcome(path, options, careful=True)
    assert [repr(w.message) for w in warned] == [repr(w.message) for w in expected]
    if isinstance(fast, Exception) or isinstance(careful, Exception):
        assert repr(fast) == repr(careful)
        raise fast
    pd.testing.assert_frame_equal(fast, careful, check_exact=True)
    assert fast.attrs == careful.attrs
    for w in warned:
        warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)
    return fast


@pytest.fixture(autouse=True)
def _every_case_both_ways(request, monkeypatch):
    monkeypatch.setattr(request.module, "read_table", read_both_ways, raising=False)


@pytest.fixture
def write(tmp_path):
    """Write text, bytes, or a dict of sheets, and return the path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        if isinstance(content, dict):
            pytest.importorskip("python_calamine")
            book = pytest.importorskip("openpyxl").Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            path = path.with_suffix(".xlsx")
            book.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(write):
    return lambda content, **options: read_both_ways(write(content), **options)
