"""Stage 1: a file as bytes, unpacked and within its limits. `read_bytes` is the way in."""

import stat
from dataclasses import dataclass
from typing import Literal

from ....base.errors import InputError
from ..source import Source
from .packed import TwoParts, check_size, choose_part, members, unpacked


@dataclass(frozen=True)
class Limits:
    megabytes: int
    cells: int

    def check_cells(self, cells: int, source: Source) -> None:
        if cells > self.cells:
            cause = f"it spans more than the limit of {self.cells:,} cells. Keep only the table."
            raise source.error(cause)


TABLE_LIMITS = Limits(megabytes=20, cells=3_000_000)
RECORD_LIMITS = Limits(megabytes=1000, cells=200_000_000)


def read_bytes(source: Source, limits: Limits) -> bytes:
    """Read the file, and unpack it if it is a gzip or a zip."""
    return unpacked(stored_bytes(source, limits), source, limits.megabytes)


def stored_bytes(source: Source, limits: Limits) -> bytes:
    if source.content is not None:
        return source.content
    try:
        status = source.path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise source.error("this is not a file. Name a CSV, xlsx, xls or Parquet file.")
        check_size(status.st_size, limits.megabytes, source, "it is")
        return source.path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {source.path}: {error.strerror}. Check the path.") from None


def format_of(raw: bytes, source: Source) -> Literal["workbook", "parquet", "text"]:
    """Tell the format by the content, since many an `.xls` file is text."""
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if "sheet" in source.options:
        raise source.error("only a workbook has sheets. Write an option as #key=value.")
    return "parquet" if raw.startswith(b"PAR1") else "text"
