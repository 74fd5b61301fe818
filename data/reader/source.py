"""Where a table is, and the options that settle what its file leaves open."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral
from pathlib import Path
from typing import Any, Self, TypeAlias

import pandas as pd

from ...base.errors import InputError, unknown
from ...base.units import FEMALE, MALE, SEXES
from . import frames
from .labels import parse_years, sexes_named, some_of

PEOPLES_COLUMNS = ("id", "sex", "age", "household", "partner", "mother", "father")
OPTIONS: dict[str, tuple[str, ...]] = {
    "sheet": (),
    "encoding": (),
    "separator": ("comma", "semicolon", "tab", "bar", "spaces"),
    "decimal": ("point", "comma"),
    "header": (),
    "labels": (),
    "column": (),
    "where": (),
    "missing": ("zero",),
    "unit": ("1", "100", "1000", "10000", "100000"),
    "measure": ("qx", "mx", "lx"),
    "hold": ("yes",),
    **dict.fromkeys(("with", "file", "table", "month", *SEXES, *PEOPLES_COLUMNS), ()),
}
"""Each option, with its possible values if they are few."""
SECOND_TABLE = 10**9
"""The offset that is added to the row numbers of the second of two files or sheets."""


class Doubt(InputError):
    """An error that an option may settle. `advised` suggests the option once it has tried it."""

    cause = ""
    choices: Sequence[tuple[str, str]] = ()
    lead = ""
    """The words that introduce the advice, if it is a guess at the cause and not a plain choice."""
    offer = ""
    """The labels to choose from, in words."""
    table: Any = None
    """The table as far as it was read, so that its labels can still be listed."""


class Caution(str):
    """A note on a file that belongs with the results, since something was guessed or filled in."""

    fact: str
    remedy: str

    def __new__(cls, fact: str, remedy: str = "") -> Self:
        caution = super().__new__(cls, f"{fact} {remedy}".strip())
        caution.fact, caution.remedy = fact, remedy
        return caution


def cautions_in(notes: Iterable[str]) -> list[Caution]:
    return [note for note in dict.fromkeys(notes) if isinstance(note, Caution)]


def warn(source: "Source", notes: Iterable[str]) -> None:
    """Log the cautions, for callers that have no model whose notes could show them."""
    for caution in cautions_in(notes):
        logging.getLogger("kintown").warning("Note: %s: %s", source, caution)


@dataclass(frozen=True)
class Source:
    """Where a table is, with its options: `FILE`, `FILE#SHEET` or `FILE#key=value&key=value`."""

    path: Path
    options: dict[str, str] = field(default_factory=dict, hash=False)
    content: bytes | None = field(default=None, repr=False)
    """The bytes of a DataFrame, which has no file."""
    tried: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """The options that were added to test advice, and that the user did not give."""

    @property
    def is_trial(self) -> bool:
        """Whether this reading only tests advice. Such a reading must pass stricter checks."""
        return bool(self.tried)

    def trying(self, key: str, value: str) -> Self:
        return replace(self, tried=(*self.tried, (key, value)))

    def is_trying(self, *keys: str) -> bool:
        return any(key in keys for key, _ in self.tried)

    def refuse_advising_one_sex(self) -> None:
        """Reject advice that gives one sex, since its choice may have left the other behind."""
        names_sex = any(sexes_named(value, initials=True) for _, value in self.tried)
        if names_sex or self.is_trying("sheet", "file", "table", "column"):
            raise InputError("The table covers one sex.")

    @classmethod
    def parse(cls, given: "SourceLike", **options: Any) -> "Source":
        """Make a source from a path, a DataFrame, or a pair with a table for each sex."""
        if options:
            source, more = cls.parse(given), _as_text(options.items())
            return replace(source, options=source.options | _parse_options(str(source), more))
        if isinstance(given, Source):
            return given
        if isinstance(given, list | tuple) and len(given) == 2:
            return cls._pair(*(cls.parse(each).kept() for each in given))
        if frames.holds_frames(given):
            return cls(Path(frames.FRAME), content=frames.as_bytes(given))
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"A {type(given).__name__} is no table. Give a file or a DataFrame.")
        path, rest = split_options(os.fspath(given))
        return cls(Path(path), _parse_options(path, rest[1:]))

    @classmethod
    def _pair(cls, first: "Source", second: "Source") -> "Source":
        sheets = [source.options.get("sheet") for source in (first, second)]
        if first.path == second.path and all(sheets):
            both = "|".join(map(str, sheets))
            first, second = first.with_option("sheet", both), second.with_option("sheet", both)
        if first.options != second.options:
            raise InputError(f"{first} and {second} are read together. Give both the same options.")
        other = os.path.relpath(second.path, first.path.parent)
        return first if first.path == second.path else first.with_option("with", other)

    def kept(self) -> "Source":
        """Return a source with a lasting file, which for a DataFrame has to be written."""
        return self if self.content is None else Source(frames.keep(self.content), self.options)

    @property
    def parts(self) -> list["Source"]:
        """This file, and the one that the option `with` names, relative to this one's folder."""
        options = {key: value for key, value in self.options.items() if key != "with"}
        first = replace(self, options=options)
        if "with" not in self.options:
            return [first]
        other = Path(os.path.normpath(self.path.parent / self.options["with"]))
        return [first, replace(first, path=other, content=None)]

    def __str__(self) -> str:
        if list(self.options) == ["sheet"] and "=" not in self.options["sheet"]:
            return f"{self.path}#{self.options['sheet']}"
        return f"{self.path}#{_as_text(self.options.items())}" if self.options else str(self.path)

    def with_option(self, key: str, value: str) -> "Source":
        return replace(self, options={**self.options, key: value})

    def narrowed(self, key: str, value: str) -> "Source":
        """Set an option. For `where` and `column`, the label joins those that are named already."""
        named = self.options.get(key, "").split("|") if key in ("where", "column") else []
        # A year takes the place of the range from which it was chosen.
        named = [old for old in named if old and not (parse_years(old) and parse_years(value))]
        return self.with_option(key, "|".join(dict.fromkeys([*named, value])))

    def sex_codes(self, labels: Sequence[str]) -> dict[str, int]:
        """Map labels to sexes by the options `female` and `male`. For two, one is enough."""
        codes = {self.options[name]: sex for sex, name in enumerate(SEXES) if name in self.options}
        for code in codes.keys() - set(labels) if len(labels) > 1 else ():
            raise self.unknown("code for a sex", code, labels, f"Choose from: {some_of(labels)}.")
        rest = [label for label in labels if label not in codes]
        if len(codes) == 1 and len(rest) > 1:
            raise self.error(f"the sexes have {len(labels)} codes. Give both female= and male=.")
        if len(codes) == 1 and rest:
            codes[rest[0]] = FEMALE + MALE - min(codes.values())
        return codes

    def row_name(self, row: Any) -> str:
        is_second = isinstance(row, Integral) and int(row) >= SECOND_TABLE
        return f"row {int(row) - SECOND_TABLE} of the second table" if is_second else f"row {row}"

    def error(self, cause: str, row: object = None) -> InputError:
        """Make the error that names this file, the `row` if there is one, and the `cause`."""
        return self.doubt(cause, "", [], row)

    def unknown(self, what: str, name: object, known: Iterable[str], hint: str = "") -> InputError:
        """Make the error for a name that is not among those `known` in this file."""
        return self.error(str(unknown(what, name, known, hint)))

    def by_cohort(self, instead: str) -> InputError:
        """Make the error for a table of birth cohorts, with what to use `instead`."""
        cause = "it goes by birth cohort, and a run needs calendar years."
        return self.error(f"{cause} Use {instead}.")

    def doubt(
        self, cause: str, key: str, values: Iterable[str], row: object = None, lead: str = ""
    ) -> Doubt:
        """Make an error that one of these `values` for the option `key` may settle."""
        place = self if row is None else f"{self}, {self.row_name(row)}"
        doubt = Doubt(f"{place}: {cause}")
        doubt.cause, doubt.choices, doubt.lead = cause, [(key, value) for value in values], lead
        return doubt

    def remedy(self, key: str, *values: str) -> str:
        """Return the sentence that shows how to give one of these values for the option `key`."""
        return self.to_become([self.with_option(key, value) for value in values])

    def to_become(self, others: Sequence["Source"]) -> str:
        """Return the sentence that shows how to give one of the `others` in place of this."""
        if frames.is_frame(self.path):
            calls = (", ".join(f"{k}={v!r}" for k, v in each.options.items()) for each in others)
            return f"Pass {' or '.join(f'Source.parse(frame, {call})' for call in calls)}."
        adds = all(self.options.items() <= each.options.items() for each in others)
        old = self.options.items() if adds else ()
        new = ([pair for pair in each.options.items() if pair not in old] for each in others)
        choices = " or ".join(("&" if old else "#") + _as_text(pairs) for pairs in new)
        return f"Append {choices} to the file's name{'' if adds else ', in place of its options'}."


SourceLike: TypeAlias = Source | str | os.PathLike[str] | pd.DataFrame | Mapping | Sequence


def with_frames_kept(value: Any) -> Any:
    """Replace each DataFrame in a setting's value by the name of a lasting file that holds it."""
    if isinstance(value, Source) or frames.holds_frames(value):
        return str(Source.parse(value).kept())
    return type(value)(map(with_frames_kept, value)) if type(value) in (list, tuple) else value


def split_options(text: str) -> tuple[str, str]:
    """Split off the options at the #, since they must not be normalised as a path is."""
    marks = [at for at, letter in enumerate(text) if letter == "#" and text[at - 1] not in "/\\"]
    if not marks or os.path.isfile(text):
        return text, ""
    # A folder, a file or a sheet may have # in its name too.
    otherwise = len(text) if os.path.exists(text) else marks[-1]
    at = next((at for at in reversed(marks) if os.path.isfile(text[:at])), otherwise)
    return text[:at], text[at:]


def _as_text(options: Iterable[tuple[str, Any]]) -> str:
    return "&".join(f"{key}={value}" for key, value in options)


def _parse_options(path: str, text: str) -> dict[str, str]:
    options: dict[str, str] = {}
    key = "sheet"
    for part in text.split("&") if text else []:
        if "=" not in part:  # The sheet's name, or more of a value such as "Births & deaths".
            options[key] = f"{options[key]}&{part}" if key in options else part
            continue
        key, _, value = part.partition("=")
        key = key.strip().lower()
        if key not in OPTIONS:
            raise InputError(f"{path}: {unknown('option', key, OPTIONS)}")
        if key in options:
            raise InputError(f"{path}: the option {key} is given twice. Give it once.")
        options[key] = value.strip().lower() if OPTIONS[key] else value
    for key, value in options.items():
        if OPTIONS[key] and value not in OPTIONS[key]:
            raise InputError(f"{path}: {unknown(key, value, OPTIONS[key])}")
    return options
