"""Scenario files: settings in TOML."""

import json
import os
from pathlib import Path
from typing import Any

from ..base.documents import FORMAT, read_toml
from ..base.errors import InputError
from ..data.reader.source import split_options
from .preset_settings import BirthSettings, UKSettings
from .settings import Settings

_OF_FAMILIES = {*BirthSettings.model_fields, *UKSettings.model_fields}


def read_scenario(path: str | Path) -> dict[str, Any]:
    """The settings in a file, ready for `TownModel(**settings)`."""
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
    try:
        Settings.of(settings)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return settings


def beside(path: Path, name: str, value: Any) -> Any:
    """A setting's value, with a relative file name taken from the folder of `path`."""
    if isinstance(value, list):
        return [beside(path, name, each) for each in value]
    if not Settings.names_file(name, value):
        return value
    file, options = split_options(os.path.join(path.parent, value))
    return f"{Path(file)}{options}"


def scenario_text(settings: Settings) -> str:
    """A scenario file for the settings that differ from their defaults."""
    values = settings.model_dump(mode="json", exclude_defaults=True, exclude_none=True)
    if settings.country:  # A country has defaults of its own, which those that were set replace.
        values |= settings.model_dump(include=settings.model_fields_set & _OF_FAMILIES)
    tables = [("", {"format": FORMAT, **values})]
    tables += [("[[changes]]\n", change) for change in tables[0][1].pop("changes", [])]
    return "\n".join(
        heading + "".join(f"{k} = {_as_toml(v)}\n" for k, v in table.items())
        for heading, table in tables
    )


def _as_toml(value: Any) -> str:
    """Only tables are written otherwise than in JSON."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_as_toml(k)} = {_as_toml(v)}" for k, v in value.items()) + "}"
    return json.dumps(value, ensure_ascii=False)
