"""A text file's encoding and separator, and its rows."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from ..numbers import is_number
from ..source import Caution, Source
from .aligned import split_aligned

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "spaces": " "}
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp850", "mac_roman", "cp932", "gb18030"]
_SAMPLE_LINES, _SAMPLE_LETTERS = 300, 2**19


def decode(raw: bytes, source: Source) -> tuple[str, str]:
    """Return the text, with plain line ends, and a note on its encoding."""
    known = source.options.get("encoding") or _evident_encoding(raw) or _declared_encoding(raw)
    encoding = known or _likely_code_page(raw)
    try:
        text = raw.decode(encoding)
    except (LookupError, ValueError) as error:
        has_position = isinstance(error, UnicodeDecodeError)
        row = raw.count(b"\n", 0, error.start) + 1 if has_position else None
        cause = f"it cannot be read as {encoding}. Check that it is whole, and save it as UTF-8."
        raise source.doubt(cause, "encoding", ["cp1252"], row, "If it is Windows text: ") from None
    if "\0" in text or re.match(r"\s*<(\?xml|!doctype|html|table)", text, re.I):
        raise source.error("this is not a table. Save it as CSV, xlsx, xls or Parquet.")
    text = text.replace("\ufeff", "").rstrip("\x1a").replace("\r\r\n", "\n")
    note = f"Encoding: {encoding}."
    if not known:
        odd = re.search(r"\w{0,20}[^\x00-\x7f\xa0]\w{0,20}", text[:_SAMPLE_LETTERS])
        fact = f"The encoding {encoding} is a guess{f', which gives {odd[0]!r}' if odd else ''}."
        remedy = "If letters look wrong, save the file as UTF-8, or give the option encoding."
        note = Caution(fact, remedy)
    return text.replace("\r\n", "\n").replace("\r", "\n"), note


def _evident_encoding(raw: bytes) -> str | None:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = raw[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError:
        return "utf-8" if raw.startswith(codecs.BOM_UTF8) else None
    return "utf-8"


def _declared_encoding(raw: bytes) -> str | None:
    """Return the encoding that a PC-Axis file states.

    Control characters show that it is wrong, and that the file is in a Windows code page.
    """
    found = re.search(rb'(?m)^CODEPAGE ?= ?"([\w-]+)"', raw[:2000])
    with suppress(LookupError, ValueError):
        if found and not re.search("[\x80-\x9f]", raw.decode(name := found[1].decode())):
            return name
    return None


def _likely_code_page(raw: bytes) -> str:
    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in raw[:_SAMPLE_LETTERS].splitlines() if not line.isascii())
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    # A table has too few words to tell similar code pages apart, so the commonest wins a tie.
    least_chaos = min((match.chaos for match in matches), default=0)
    likely = [match for match in matches if match.chaos <= least_chaos + 0.05]
    possible = {name for match in likely for name in match.could_be_from_charset}
    return next((name for name in _CODE_PAGES if name in possible), "cp1252")


def first_lines(text: str) -> list[str]:
    return text[:_SAMPLE_LETTERS].split("\n")[:_SAMPLE_LINES]


def split_line(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=SEPARATORS[separator], skipinitialspace=True))
    except csv.Error:
        return [line]
    return [cell.strip() for cell in cells]


def find_separator(text: str) -> str:
    """Find the least ambiguous separator that splits most lines into equal rows with numbers."""
    lines = [line.strip(" ") for line in first_lines(text)]
    rows = {name: [split_line(line, name) for line in lines] for name in SEPARATORS}
    scores = {name: sum(len(r) > 1 and any(map(is_number, r)) for r in rows[name]) for name in rows}
    best = max(scores.values())
    if not best:
        return "comma"
    chosen = next(name for name in SEPARATORS if 2 * scores[name] > best or name == "spaces")
    if chosen == "comma" and scores["spaces"] >= scores["comma"]:
        # The commas may be within numbers. If they are not, a header or whole numbers show it.
        numbered = [row for row in rows["comma"] if any(map(is_number, row))]
        width = Counter(map(len, numbered)).most_common(1)[0][0]
        above = rows["comma"][: rows["comma"].index(numbered[0]) + 1]
        has_header = len(above) > 1 and any(len(row) == width for row in above[-3:-1])
        runs_together = sum(any(re.search(r"\S  +\d|\d \d", c) for c in row) for row in numbered)
        is_aligned = sum(bool(re.search(r"[^,\s]  +\d", line)) for line in lines) > best / 2
        if is_aligned or (not has_header and 2 * runs_together > len(numbered)):
            return "spaces"
    return chosen


def split_rows(text: str, separator: str, source: Source) -> Iterator[list[str]]:
    """Yield every row, even the empty ones, so that they are numbered as in a spreadsheet."""
    if separator == "spaces":
        lines = text.split("\n")
        yield from split_aligned(lines) or (split_line(line.strip(), separator) for line in lines)
        return
    # An added last line comes back as a row of its own, unless a quotation was left open.
    lines = io.StringIO(text.removesuffix("\n") + "\n\0")
    reader = csv.reader(lines, delimiter=SEPARATORS[separator], skipinitialspace=True)
    rows_read = 0
    with suppress(csv.Error):
        for row in reader:
            if row == ["\0"]:
                return
            if row and row[-1].endswith("\0"):
                break
            rows_read += 1
            yield row
    cause = "a quotation is not closed, or a cell is far too long. Check that the file is whole."
    raise source.error(cause, rows_read + 1)
