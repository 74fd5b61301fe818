"""Records as columns of text, each with its row in the file."""

import re
from dataclasses import dataclass, field, replace
from typing import Any, Self
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import ArrayLike

from ....base.errors import InputError
from ....base.units import Floats, Ints, Mask
from ..cells import Texts
from ..labels import parse_sex
from ..numbers import is_filled, not_a_number, parse_numbers
from ..source import Source

MISSING = ["NA", "NaN", "nan", "<NA>", "n/a", "N/A", "#N/A"]


@dataclass(frozen=True, eq=False)
class Records:
    """A list of records, such as persons, whose columns can be read as text, ids or numbers."""

    origin: Source
    lines: Ints = field(repr=False)
    """Each record's row in the file."""
    _columns: dict[str, Any] = field(repr=False)
    """Arrow arrays of text, which take far less memory than Python's strings."""
    _typed: dict[str, Mask] = field(repr=False)
    _separator: str = ""
    known_text: frozenset[str] = frozenset()
    """The columns that were written as text, whatever their cells look like."""
    notes: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        return list(self._columns)

    def __len__(self) -> int:
        return len(self.lines)

    def text(self, name: str) -> Texts:
        labels, codes = self._distinct(name)
        return labels[codes]

    def labels(self, name: str) -> list[str]:
        return self._distinct(name)[0].tolist()

    def ids(self, name: str) -> Texts:
        """Read a column of ids, with one spelling for each. An absent column is blank.

        Spreadsheets may write an id as 7.0, and R a blank one as NA.
        """
        cells = self.text(name) if name in self.names else [""] * len(self)
        text = pd.Series(list(map(in_usual_characters, cells)), dtype=str)
        text = text.str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
        return text.mask(text.isin(MISSING), "").to_numpy(object)

    def numbers(self, name: str, missing: ArrayLike = False) -> Floats:
        """Read a column as numbers, with NaN for blank cells and for those marked as `missing`."""
        cells = self._columns[name]
        typed = self._typed.get(name, np.zeros(len(self), bool))
        values, _ = parse_numbers(cells, self.lines, typed, self.origin, self._separator)
        if (wrong := np.isnan(values) & is_filled(cells) & ~np.asarray(missing)).any():
            at = int(wrong.argmax())
            raise self.error(at, f"under {name}, {not_a_number(cells[at].as_py())}")
        return values

    def sexes(self, name: str) -> Ints:
        labels, codes = self._distinct(name)
        sexes = [parse_sex(label) for label in labels]
        # H and M may be hombre and mujer, or homme and male.
        if {"h", "m"} <= set(map(str.lower, labels)):
            sexes = [None if len(a) == 1 else sex for a, sex in zip(labels, sexes, strict=True)]
        if None in sexes:
            code = sexes.index(None)
            cause = f"under {name}, {labels[code]!r} is not a sex. Write female or male."
            self.require(codes != code, cause)
        return np.array(sexes, np.int8)[codes]

    def part(self, kept: Mask) -> Self:
        columns = {name: column.filter(kept) for name, column in self._columns.items()}
        typed = {name: mask[kept] for name, mask in self._typed.items()}
        return replace(self, lines=self.lines[kept], _columns=columns, _typed=typed)

    def with_columns(self, **texts: Any) -> Self:
        new = {name: pa.chunked_array([list(text)], pa.string()) for name, text in texts.items()}
        return replace(self, _columns=self._columns | new)

    def renamed(self, old_names: dict[str, str]) -> Self:
        """Rename columns, given as {new: old}. One that already has a new name gets `old_` before
        it.
        """
        new = {name: f"old_{name}" for name in old_names} | {v: k for k, v in old_names.items()}
        columns = {new.get(name, name): column for name, column in self._columns.items()}
        typed = {new.get(name, name): mask for name, mask in self._typed.items()}
        return replace(self, _columns=columns, _typed=typed)

    def require(self, holds: Mask, cause: str) -> None:
        """Raise an error for the first record at which `holds` is false."""
        if not holds.all():
            raise self.error(int(holds.argmin()), cause)

    def error(self, position: int, cause: str) -> InputError:
        return self.origin.error(cause, self.lines[position])

    def _distinct(self, name: str) -> tuple[Texts, Ints]:
        encoded = self._columns[name].combine_chunks().dictionary_encode()
        return np.array(encoded.dictionary.to_pylist(), object), np.asarray(encoded.indices)


def in_usual_characters(text: str) -> str:
    """Undo what differs between keyboards: the width of characters, the script of digits, the
    encoding of accents, and marks that cannot be seen. Case, leading zeros and `²` still count.
    """
    if text.isascii():
        return text
    text = re.sub("[\xad\u200b-\u200f\u2060\ufeff]", "", text)
    text = re.sub(r"[\s\uff00-\uffef]", lambda found: normalize("NFKC", found[0]), text)
    return normalize("NFC", re.sub(r"\d", lambda digit: str(int(digit[0])), text)).strip()
