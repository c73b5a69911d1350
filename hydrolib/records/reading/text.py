"""Turn a file's bytes into lines of text, whatever its encoding, or a sheet into lines."""

import codecs
import datetime
import io
import re
import warnings
import zipfile
from typing import Any

import pandas as pd

from hydrolib.records.reading.source import MOST_BYTES, MOST_CELLS, Source, some
from hydrolib.records.reading.vocabulary import part_of
from hydrolib.records.steps import period_starts

MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old Excel file (xls). Save it as xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Export its table as CSV",
    b"CDF\x01": "NetCDF. Export the series as CSV",
    b"\x89HDF": "NetCDF or HDF. Export the series as CSV",
}
PLAIN = {
    **{0x06F0 + digit: str(digit) for digit in range(10)},  # Persian
    **{0x0660 + digit: str(digit) for digit in range(10)},  # Arabic
    **{0xFF10 + digit: str(digit) for digit in range(10)},  # full width
    **dict(zip(map(ord, "٫٬،؛−–\xa0\u202f\u2009"), ".,,;--   ", strict=True)),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f"), ""),
}


def read_lines(source: Source) -> list[str]:
    """Return the lines, with Western digits and plain signs and spaces."""
    if source.frame is not None:
        return _frame_lines(source, source.frame)
    try:
        if source.path.stat().st_size > MOST_BYTES:
            raise _too_large(source)
        data = source.path.read_bytes()
    except OSError as error:
        raise source.error(f"it cannot be opened ({error.strerror}). Check the path.") from None
    for start, what in UNREADABLE.items():
        if data.startswith(start):
            raise source.error(f"this file is {what}.")
    text = _sheet_as_text(source, data) if data.startswith(b"PK\x03\x04") else _decode(source, data)
    if not text.isascii():
        text = re.sub(f"[{''.join(map(chr, PLAIN))}]+", lambda m: m[0].translate(PLAIN), text)
    text = text.rstrip("\x1a\x00")
    if "\x00" in text:
        raise source.error("this is not a text file. Export its table as CSV or xlsx.")
    if not text.strip():
        raise source.error("the file is empty. Check that the download or export finished.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").split("\n")


def _frame_lines(source: Source, frame: pd.DataFrame) -> list[str]:
    """Write a frame as the file that it would be saved as. Row numbers are left out."""
    source.format, index = "DataFrame", period_starts(frame.index)
    numbered = pd.api.types.is_integer_dtype(index) and not index.name
    years = numbered and index.min() >= 1000 and not any(part_of(str(name)) for name in frame)
    frame = frame.set_axis(index).rename_axis([name or "date" for name in index.names])
    return frame.to_csv(sep="\t", index=years or not numbered, lineterminator="\n").split("\n")


def _decode(source: Source, data: bytes) -> str:
    encoding = source.options.encoding
    encoding = encoding or next(
        (name for mark, name in MARKS.items() if data.startswith(mark)), None
    )
    if not encoding and data[:400].count(0) > len(data[:400]) / 4:  # UTF-16 with no mark
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if encoding:
            raise source.error(f"it cannot be read as {encoding}. Set --encoding.") from None
    # Digits and separators are the same in every Windows code page, so only names can suffer.
    source.note("The file is not UTF-8, and was read as Windows-1252 (see --encoding).")
    return data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")


def _sheet_as_text(source: Source, data: bytes) -> str:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > MOST_BYTES
        ):
            raise _too_large(source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = {
                sheet.title: _sheet_lines(source, sheet)
                for sheet in book.worksheets
                if source.options.sheet in (None, sheet.title) or source.wanted != "flow"
            }
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError):
        raise source.error("this is not a readable xlsx file. Save it again, or as CSV.") from None
    tables = [
        title
        for title, lines in sheets.items()
        if sum(bool(re.search(r"\d.*[\t,;].*\d", line)) for line in lines[:2000]) > 2
    ] or list(sheets)[:1]
    if source.options.sheet in tables:
        tables = [source.options.sheet]
    if len(tables) != 1:
        raise source.error(f"it has the sheets {some(book.sheetnames)}. Choose one with --sheet.")
    source.format = f"xlsx, sheet {tables[0]}"
    return "\n".join(sheets[tables[0]])


def _sheet_lines(source: Source, sheet: Any) -> list[str]:
    sheet.reset_dimensions()  # some programs write a wrong size, which would cut the table short
    lines, cells = [], 0
    for row in sheet.iter_rows():
        if (cells := cells + len(row) + 1) > MOST_CELLS:
            raise _too_large(source)
        lines.append("\t".join(map(_cell_text, row)))
    return lines


def _cell_text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.datetime):  # Excel's fractions of a day are not exact
        return (value + datetime.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # a gauge number with a leading zero
    return "" if value is None else " ".join(str(value).replace('"', "'").split())


def _too_large(source: Source) -> Exception:
    return source.error(
        f"it is over the limit of {MOST_BYTES >> 20} MB or {MOST_CELLS:,} cells. "
        "Keep one site and the columns that you need."
    )
