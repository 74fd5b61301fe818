"""Numbers as people write them, with either decimal mark and any thousands separator.

Commas, points, spaces or apostrophes may stand between thousands. Marks such as `12*`, `12 p` or
`12 (a)` are left out. Where no other number shows what `1,234` and `1.234` mean, the option
`decimal` does, and without it a comma-separated file is read with a point.
"""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...base.units import Floats, Ints, Mask
from .labels import plain
from .source import Source
from .vocabulary import WORDS

compute: Any = pyarrow.compute
"""Arrow makes its functions as it is imported, so a type checker cannot see them."""
_GAPS = " '\u2019\u00a0\u2009\u202f"


def _pattern(decimal: str, thousands: str) -> str:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_GAPS}][0-9]{{3}})+"
    digits = rf"(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    return f"[-+\u2212\u2013]?(?:{digits})(?:[eE][-+]?[0-9]+)?(?:[{_GAPS}]?%)?"


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
_NUMBER = re.compile(f"{_WITH_POINT}|{_WITH_COMMA}")
_MISSING = re.compile(WORDS.missing, re.I)
# A bare letter could be a slip or a unit, so only those for provisional, revised and the like pass.
_FOOTNOTE = re.compile(r"(?<=\d)( ?([*†‡¹²³]+|\([a-zA-Z]\)|\[[a-z]\]|[pr]|\(Unreliable\))| [be])$")


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell))


def without_footnote(cell: str) -> str:
    """Return the number alone from a cell such as `1,234 p` or `12.5*`."""
    bare = cell if cell[-1:].isdecimal() else _FOOTNOTE.sub("", cell)
    return bare if bare != cell and is_number(bare) else cell


def is_missing_mark(cell: str) -> bool:
    """Tell whether the cell is `..`, `-` or the like, which can mean either zero or unknown."""
    return bool(_MISSING.fullmatch(cell))


def is_filled(cells: Any) -> Mask:
    """Return a mask of the cells of an Arrow array that are not blank."""
    return np.asarray(compute.binary_length(cells)) > 0


def parse_numbers(
    cells: Any, rows: Ints, typed: Mask, source: Source, separator: str
) -> tuple[Floats, str | None]:
    """Return the values, with NaN for other text, and a note on the decimal mark if it mattered.

    `typed` marks cells that a workbook or Parquet stores as numbers, so that they are in no doubt.
    """
    cells = cells if isinstance(cells, pa.ChunkedArray) else pa.array(cells, pa.string())

    def matching(pattern: str) -> Mask:
        return np.asarray(compute.match_substring_regex(cells, f"^(?:{pattern})$"))

    values = np.full(len(cells), np.nan)
    is_bare = matching("-?[0-9]+") | (typed & matching(_WITH_POINT))
    values[is_bare] = compute.cast(cells.filter(is_bare), pa.float64())
    note = None
    if not (is_bare | ~is_filled(cells)).all():
        fits = {"point": matching(_WITH_POINT), "comma": matching(_WITH_COMMA)}
        marked = matching(".*[.,].*") & ~is_bare & (fits["point"] | fits["comma"])
        mark = source.options.get("decimal") or _decimal_mark(
            cells, rows, fits["point"] & marked, fits["comma"] & marked, source, separator
        )
        note = f"Decimal mark: {mark}." if marked.any() else None
        chosen = fits[mark] & ~is_bare
        text = cells.filter(chosen)
        thousands = "," if mark == "point" else "."
        for old, new in ((f"[{thousands}{_GAPS}%]|^[+]", ""), (",", "."), ("[\u2212\u2013]", "-")):
            text = compute.replace_substring_regex(text, old, new)
        values[chosen] = compute.cast(text, pa.float64())
        values[matching(".*%")] /= 100
    values[np.isinf(values)] = np.nan
    return values, note


def _decimal_mark(
    cells: Any, rows: Ints, point: Mask, comma: Mask, source: Source, separator: str
) -> str:
    """Find the decimal mark that the cells prove.

    `1,234` proves nothing, but `0,123` and `1,5` do.
    """
    only_point, only_comma = np.flatnonzero(point & ~comma), np.flatnonzero(comma & ~point)
    if len(only_point) and len(only_comma):
        odd, usual = (int(at[0]) for at in sorted((only_point, only_comma), key=len))
        cause = f"{cells[odd].as_py()!r} has another decimal mark than {cells[usual].as_py()!r}"
        raise source.error(f"{cause} in row {rows[usual]}. Use one mark throughout.", rows[odd])
    if len(only_comma):
        return "comma"
    # Where the comma is the decimal mark, programs separate cells with something else.
    if len(only_point) or not point.any() or separator == "comma":
        return "point"
    at = int(point.argmax())
    cause = f"in {cells[at].as_py()!r}, the mark could set off thousands or decimals."
    raise source.doubt(cause, "decimal", ["point", "comma"], rows[at])


def not_a_number(cell: str) -> str:
    """Return the cause and remedy for a cell that should hold a number."""
    if not cell:
        return "a value is blank. Fill it in, or check that the file is whole."
    return f"{cell[:60]!r} is not a number. Replace it with one."


def looks_like_date(label: str) -> bool:
    """Return whether the label is a date, such as a spreadsheet makes of the ages `5-9`."""
    month = r"(jan|feb|fev|mar|apr|avr|ma[iy]|ju[nli]|aug|aou|sep|o[ck]t|nov|de[cz])[a-z]*\.?"
    pattern = rf"\d+[-/.]\d+[-/.]\d+.*|\d+[-. ]+{month}|{month}[- ]\d+|\d\d?/\d\d?|[34]\d{{4}}"
    return bool(re.fullmatch(pattern, plain(label)))
