"""Files within gzip and zip, and the choice among a zip's files or a workbook's sheets."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable

from ....base.errors import InputError
from ..labels import sexes_of_names, some_of
from ..source import Source

_DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, RuntimeError, ValueError)
# What publishers and operating systems put beside the data.
_NOT_DATA = re.compile(
    r"/$|(^|/)(\.|__MACOSX)|meta-?data|readme|notes|_label\.|\.(pdf|html?|xml|json)$", re.I
)


class TwoParts(InputError):
    """The error for a source with a sheet or file for each sex.

    `read_grids` catches it and reads both `parts`. Other readers need one to be named.
    """

    parts: list[Source]


def unpacked(raw: bytes, source: Source, megabytes: int) -> bytes:
    """Unpack a zip or gzip, but never beyond the limit, whatever size the archive states."""
    most, names = megabytes * 2**20, members(raw)
    if "file" in source.options and not names:
        raise source.error("only a zip holds files. Leave out the option file.")
    name = choose_part(source, "file", names, lambda n: not _NOT_DATA.search(n)) if names else ""
    try:
        if name:
            with zipfile.ZipFile(io.BytesIO(raw)) as archive, archive.open(name) as file:
                raw = file.read(most + 1)
        if len(raw) <= most and raw.startswith(b"\x1f\x8b"):
            raw = gzip.GzipFile(fileobj=io.BytesIO(raw)).read(most + 1)
    except _DAMAGE:
        cause = "the archive is damaged, cut short or locked by a password. Download it again."
        raise source.error(cause) from None
    check_size(len(raw), megabytes, source)
    return raw


def check_size(size: int, megabytes: int, source: Source, it_is: str = "it unpacks to") -> None:
    """Refuse a `size` in bytes that is over the limit."""
    if size > megabytes * 2**20:
        cause = f"{it_is} over the limit of {megabytes} MB. Keep only the rows that you need."
        raise source.error(cause)


def members(raw: bytes) -> list[str]:
    """List the names in a zip. The list is empty for a workbook or any other file."""
    try:
        names = zipfile.ZipFile(io.BytesIO(raw)).namelist() if raw.startswith(b"PK") else []
    except _DAMAGE:
        return []
    return [] if {"xl/workbook.xml", "mimetype", "[Content_Types].xml"} & set(names) else names


def choose_part(source: Source, key: str, names: list[str], has_data: Callable[[str], bool]) -> str:
    """Return the sheet or file that the option `key` names, or the only one with data."""
    known = {short.strip().casefold(): n for n in names for short in (n.rpartition("/")[2], n)}
    if wanted := source.options.get(key):
        asked = [wanted] if wanted.strip().casefold() in known else wanted.split("|", 1)
        if lacking := [name for name in asked if name.strip().casefold() not in known]:
            raise source.unknown(key, lacking[0], names, f"Choose from: {some_of(names, 40)}.")
        found = [known[name.strip().casefold()] for name in asked]
    else:
        found = [name for name in names if len(names) == 1 or has_data(name)] or names
    if len(found) == 1:
        return found[0]
    container = "workbook" if key == "sheet" else "zip"
    cause = f"the {container} has several {key}s: {some_of(found, 40)}."
    if len(found) == 2 and (wanted or sexes_of_names(*found)):
        error = TwoParts(f"{source}: {cause} Name one.")
        error.parts = [source.with_option(key, name) for name in found]
        raise error
    pairs = [f"{a}|{b}" for a in found[:40] for b in found[:40] if a < b and sexes_of_names(a, b)]
    raise source.doubt(cause, key, pairs + found)
