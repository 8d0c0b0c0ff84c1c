import pytest

from sm_vrtrends.io import read_table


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
    return lambda content, **options: read_table(write(content), **options)
