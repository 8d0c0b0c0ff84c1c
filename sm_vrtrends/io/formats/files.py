"""Open a file: the text of a text file, the cells of a workbook."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from ..._checks import require
from ..._options import option
from ..notes import Notes

FilePath: TypeAlias = str | os.PathLike[str]

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_STREAMS = {rb"BZh\d1AY&SY": bz2.BZ2Decompressor, rb"\xfd7zXZ\x00": lzma.LZMADecompressor}
_DAMAGED = (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
#: A small archive can unpack to more than memory holds.
MAX_UNPACKED = 500_000_000
_CONTROL = [chr(code) for code in (*range(0x09), *range(0x0E, 0x1A))]


def existing(path: FilePath) -> Path:
    """``path``, if it names a file."""
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f"path must be the path of a file; got a {type(path).__name__}.")
    file = Path(os.path.expanduser(path))
    if file.is_dir():
        raise ValueError(f"{file} is a folder; give the path of a file in it.")
    if not file.exists():
        raise FileNotFoundError(f"There is no file {file}; check the path.")
    return file


def unpacked(file: Path) -> bytes:
    """The bytes of a file, or of the one file that is packed in it."""
    content = file.read_bytes()
    try:
        inner = _unpack(content)
    except _DAMAGED as error:
        raise ValueError(f"{file.name} cannot be unpacked ({error}). Download it again.") from error
    if inner is not None and len(inner) > MAX_UNPACKED:
        raise ValueError(
            f"{file.name} unpacks to more than {MAX_UNPACKED / 1e6:g} MB. Unpack it yourself."
        )
    return content if inner is None else inner


def _unpack(content: bytes) -> bytes | None:
    """What is packed in these bytes, if anything, up to one byte more than is allowed."""
    source = io.BytesIO(content)
    if content.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=source).read(MAX_UNPACKED + 1)
    for mark, decompressor in _STREAMS.items():
        if re.match(mark, content):
            return _join_streams(source, decompressor)
    if content.startswith(_WORKBOOKS[0]) and zipfile.is_zipfile(source):
        archive = zipfile.ZipFile(source)
        if all(member.header_offset for member in archive.infolist()):
            raise zipfile.BadZipFile("its list of files omits the first, as if two were joined")
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
        if len(names) == 1:  # a workbook has several
            with archive.open(names[0]) as member:
                return member.read(MAX_UNPACKED + 1)
    return None


def _join_streams(source: io.BytesIO, decompressor: Any) -> bytes:
    """Unpack every stream; `bz2.open` and `lzma.open` take a damaged later one for the end."""
    joined, stream = io.BytesIO(), decompressor()
    while joined.tell() <= MAX_UNPACKED and (block := source.read(1 << 16)):
        if stream.eof:
            if not (block := block.lstrip(b"\0\r\n")):  # padding
                continue
            stream = decompressor()
        joined.write(stream.decompress(block, MAX_UNPACKED + 1 - joined.tell()))
        source.seek(-len(stream.unused_data), os.SEEK_CUR)
    if not stream.eof and joined.tell() <= MAX_UNPACKED:
        raise EOFError("it ends within a stream")
    return joined.getvalue()


def is_workbook(content: bytes) -> bool:
    """Whether these bytes are a workbook; exports often give text an Excel extension."""
    return content.startswith(_WORKBOOKS)


def is_netcdf(file: Path) -> bool:
    """Whether a file is netCDF. A pipe is not, and must not lose its first bytes."""
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(4) in (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")


def sheets(content: bytes, name: str) -> dict[str, list[list[Any]]]:
    """The rows of each sheet, counted from cell A1."""
    calamine = require("python_calamine", "excel", "Reading a workbook")

    def read(content: bytes) -> dict[str, list[list[Any]]]:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(content))
        return {
            sheet: book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
            for sheet in book.sheet_names
        }

    try:
        return read(content)
    except calamine.CalamineError as error:
        with suppress(calamine.CalamineError, *_DAMAGED):
            return read(_repacked(content))
        raise ValueError(
            f"{name} cannot be opened as a workbook ({error}). If it is an archive, unpack it; "
            "otherwise save it again as .xlsx or .csv."
        ) from error


def _repacked(content: bytes) -> bytes:
    """A zip archive written anew, for calamine refuses harmless flaws in its headers."""
    fresh = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(fresh, "w") as new:
        if sum(member.file_size for member in old.infolist()) <= MAX_UNPACKED:
            for name in dict.fromkeys(old.namelist()):
                with old.open(name) as member:
                    new.writestr(name, member.read(MAX_UNPACKED))
    return fresh.getvalue()


def decode(content: bytes, name: str, encoding: str | None, notes: Notes) -> str:
    """The text of a file, with line feeds for line ends."""
    chosen = encoding or _marked_encoding(content)
    try:
        text = content.decode(chosen or "utf-8")
    except LookupError:
        raise ValueError(
            f"{option('encoding', encoding)} is unknown; use a name such as 'utf-8' or 'cp1252'."
        ) from None
    except UnicodeError as error:
        if chosen:
            raise ValueError(
                f"{name} is not {chosen} text ({error}). Name its encoding with "
                f"{option('encoding=')}."
            ) from None
        # Windows code pages share their digits, so a wrong one can only garble names.
        text = content.decode("cp1252", errors="replace")
        notes.add(
            "The file is not UTF-8 and was read as Windows-1252; if names look garbled, set "
            f"{option('encoding=')}."
        )
    if any(sign in text for sign in _CONTROL):
        raise ValueError(
            f"{name} is neither text nor a workbook. Unpack it or save it as .csv; if it is text, "
            f"name its encoding with {option('encoding=')}."
        )
    # MS-DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\r" not in text:
        return text
    text = re.sub(r"\r+\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    return text.replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each digit.
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if 4 * abs(even - odd) > min(len(content), 2000):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
