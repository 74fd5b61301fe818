"""Files that store their cells with types: workbooks and Parquet."""

import io
import re
import zipfile
from typing import Any

import pyarrow as pa

from ....base.errors import InputError
from ..files import Limits, check_size, choose_part
from ..numbers import is_number
from ..source import Source
from ..vocabulary import WORDS

_WORKBOOK_LIMITS = Limits(megabytes=200, cells=20_000_000)
_ODS_TAG = re.compile(rb"<table:((?:covered-)?table(?:-row|-cell)?)(\s[^<>]*|/?)>")
_FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s[^<>]*?\br=["']([A-Za-z]+)(\d{1,18})["'][^<>]*(?<!/)>"""
)


def read_parquet(raw: bytes, source: Source, limits: Limits) -> Any:
    """Read an Arrow table, within the limits."""
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(raw))
        about = file.metadata
        limits.check_cells(about.num_rows * about.num_columns, source)
        stated = sum(about.row_group(n).total_byte_size for n in range(about.num_row_groups))
        check_size(stated, 4 * limits.megabytes, source)
        batches, size = [], 0
        for batch in file.iter_batches(4096):  # Repeated text takes more room than is stated.
            batches.append(batch)
            check_size(size := size + batch.nbytes, 4 * limits.megabytes, source)
        return pa.Table.from_batches(batches, file.schema_arrow)
    except (pa.ArrowException, OSError, UnicodeError):
        raise source.error("the Parquet file is damaged or cut short. Save it again.") from None


def read_sheet(raw: bytes, source: Source) -> tuple[str, list[list[Any]]]:
    """Return the name and rows of the sheet that the user names, or of the only one with data."""
    from python_calamine import CalamineWorkbook

    try:
        if raw.startswith(b"PK"):
            raw = _repacked(raw, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        name = choose_part(source, "sheet", book.sheet_names, lambda name: _has_data(book, name))
        return name, book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # Calamine reports some damage as a Rust panic, which is no Exception.
        cause = "the workbook is damaged, cut short or locked by a password. Save it again."
        raise source.error(cause) from None


def _has_data(book: Any, name: str) -> bool:
    if re.fullmatch(WORDS.front_matter, name.strip(), re.I):
        return False
    rows = book.get_sheet_by_name(name).to_python(nrows=200)
    return sum(is_number(str(cell)) for row in rows for cell in row) > 2


def _repacked(raw: bytes, source: Source) -> bytes:
    """Rewrite the workbook as a plain zip, and check its size on the way.

    Calamine refuses the time stamps that Hancom Office writes. A small xlsx file can unpack to
    gigabytes, or span them with one cell in a far corner.
    """
    plainly = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as archive, zipfile.ZipFile(plainly, "w") as copy:
        if not {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
            raise source.error("this archive is not an xlsx file. Unpack it, or save it as xlsx.")
        parts = archive.infolist()
        check_size(sum(part.file_size for part in parts), _WORKBOOK_LIMITS.megabytes, source)
        for part in parts:
            with archive.open(part) as file:  # A part longer than stated fails its checksum.
                content = file.read(part.file_size + 1)
            copy.writestr(part.filename, content)
            if part.filename == "content.xml":
                _WORKBOOK_LIMITS.check_cells(_span_of_ods(content), source)
            elif cells := _FILLED_CELL.findall(content):
                columns = max(map(_column_number, {letters for letters, _ in cells}))
                _WORKBOOK_LIMITS.check_cells(columns * max(int(row) for _, row in cells), source)
    return plainly.getvalue()


def _span_of_ods(content: bytes) -> int:
    """Count the cells that an ODS file spans. One row or cell in it may stand for millions."""
    total = row = column = height = width = 0
    for tag, rest in _ODS_TAG.findall(content):
        repeated = re.search(rb"""-repeated\s*=\s*["']\+?0*(\d{1,18})""", rest)
        times = int(repeated[1]) if repeated else 1
        if tag == b"table":
            total, row, height, width = total + height * width, 0, 0, 0
        elif tag == b"table-row":
            row, column = row + times, 0
        else:
            column += times
            if b"value" in rest or b"formula" in rest:
                height, width = row, max(width, column)
    return total + height * width


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1][:9]))
