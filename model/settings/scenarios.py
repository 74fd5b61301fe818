"""Scenario files: settings in TOML."""

import json
import os
from pathlib import Path
from typing import Any

from ...base.documents import FORMAT, read_toml
from ...base.errors import InputError, errors_in
from ...data.reader.source import split_options
from . import Settings


def read_scenario(path: str | Path) -> dict[str, Any]:
    """Read a scenario file.

    Args:
        path: A TOML file of settings. The files that it names are found from its folder.

    Returns:
        The settings by name, ready for `TownModel(**settings)`.
    """
    return settings_in(read_toml(Path(path)), Path(path))


def settings_in(document: dict[str, Any], path: Path) -> dict[str, Any]:
    """Settings stand at the top or under [settings]. Files are found from the document's folder."""
    settings = dict(document)
    if isinstance(settings.get("settings"), dict):
        table = settings.pop("settings")
        if twice := settings.keys() & table.keys():
            raise InputError(f"{path} sets {min(twice)} twice. Keep one.")
        settings |= table
    settings = {name: beside(path, name, value) for name, value in settings.items()}
    with errors_in(path):
        Settings.of(settings)
    return settings


def beside(path: Path, name: str, value: Any) -> Any:
    """A setting's value, with a relative file name taken from the folder of `path`."""
    if isinstance(value, list):
        return [beside(path, name, each) for each in value]
    if not Settings.names_file(name, value):
        return value
    file, options = split_options(os.path.join(path.parent, os.path.expanduser(value)))
    return f"{Path(file)}{options}"


def scenario_text(settings: Settings) -> str:
    """A scenario file of the settings that were given, and the length of the past."""
    names = {*settings.given(), "history"}
    values = settings.model_dump(mode="json", include=names, exclude_none=True)
    changes = [f"[[changes]]\n{_as_lines(change)}" for change in values.pop("changes", [])]
    return "\n".join([_as_lines({"format": FORMAT, **values}), *changes])


def _as_lines(table: dict[str, Any]) -> str:
    keys = {name: name if name.isidentifier() else _as_toml(name) for name in table}
    return "".join(f"{keys[name]} = {_as_toml(value)}\n" for name, value in table.items())


def _as_toml(value: Any) -> str:
    """A value as TOML, which differs from JSON only in its tables."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_as_toml(k)} = {_as_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)
