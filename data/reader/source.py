"""Where a table is, and the options that settle what its file leaves open."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from ...base.errors import InputError, unknown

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
    "measure": ("qx", "mx"),
}
"""Each option, with its values where they are few."""


@dataclass(frozen=True)
class Source:
    """`FILE`, `FILE#SHEET` or `FILE#key=value&key=value`."""

    path: Path
    options: dict[str, str] = field(default_factory=dict, hash=False)

    @classmethod
    def parse(cls, given: "SourceLike") -> "Source":
        if isinstance(given, Source):
            return given
        path, options = split_options(os.fspath(given))
        return cls(Path(path), _parse_options(path, options[1:]))

    def __str__(self) -> str:
        if list(self.options) == ["sheet"] and "=" not in self.options["sheet"]:
            return f"{self.path}#{self.options['sheet']}"
        options = "&".join(f"{key}={value}" for key, value in self.options.items())
        return f"{self.path}#{options}" if options else str(self.path)

    def with_option(self, key: str, value: str) -> "Source":
        return Source(self.path, {**self.options, key: value})

    def error(self, cause: str, row: object = None) -> InputError:
        return InputError(f"{self}: {cause}" if row is None else f"{self}, row {row}: {cause}")

    def remedy(self, key: str, *values: str) -> str:
        """The sentence that shows what to append to the source."""
        mark = "&" if self.options else "#"
        choices = " or ".join(f"{mark}{key}={value}" for value in values)
        return f"Append {choices} to the file's name."


SourceLike = Source | str | os.PathLike[str]


def split_options(text: str) -> tuple[str, str]:
    """The path, and the rest from its # on, which must never be tidied as a path is."""
    marks = [at for at, letter in enumerate(text) if letter == "#" and text[at - 1] not in "/\\"]
    if not marks or os.path.isfile(text):
        return text, ""
    # A folder, a file or a sheet may have # in its name too.
    otherwise = len(text) if os.path.exists(text) else marks[-1]
    at = next((at for at in reversed(marks) if os.path.isfile(text[:at])), otherwise)
    return text[:at], text[at:]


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
