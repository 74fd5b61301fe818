"""From what a visitor chose to a model: the page's defaults, its limits and its words."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ..base.documents import read_toml
from ..base.errors import InputError
from ..data.sources.wpp import country_names
from ..data.sources.wpp_files import REVISIONS, MissingDataError
from ..model import Settings, TownModel
from ..model.plan import Plan
from ..model.settings.kinds import OWN_MAP, Change
from .room import ROOM

MOST_PEOPLE, MOST_YEARS, MOST_STEPS, LONGEST_PAST = 200_000, 300, 20_000, 150
FIRST_SETTINGS: dict[str, Any] = {"start": 2020, "end": 2100, "seed": 1}
WORDS = read_toml(Path(__file__).with_name("words.toml"))
LABELS: dict[str, str] = WORDS["settings"]
"""The settings that have a control."""
SCALES = [name for name in LABELS if name.endswith("_scale")]
_WHOLE_NUMBERS = {"initial_population": "10,000", "seed": "1", "start": "2020", "end": "2100"}
_OF_THE_SERVER = ("memory_limit", "history_population")
OLD_WITHOUT_KIN = {"no child": "old_without_children", "no close kin": "old_without_close_kin"}
"""The measures that every run on the page records each year, by their labels."""


def newest_revision() -> int | None:
    """The year of the newest revision of the UN's data that is on this computer."""
    for revision in sorted(REVISIONS, reverse=True):
        with suppress(InputError):
            country_names(revision)
            return revision
    return None


def typed(name: str, value: Any) -> Any:
    """Check and convert a value from a control or a link, neither of which may name a file."""
    if Settings.names_file(name, str(value)):
        raise InputError("Files cannot be named here. Upload census tables under Census.")
    if name in _OF_THE_SERVER:
        raise InputError("Memory is limited by the server, and cannot be set here.")
    if name in SCALES:
        with _in_the_pages_words():
            return getattr(Settings.of({name: value}), name)
    if name not in _WHOLE_NUMBERS or not isinstance(value, str):
        return value
    if not re.fullmatch(r"[0-9]{1,18}|[0-9]{1,3}([,.'’\s][0-9]{3}){1,5}", value.strip()):
        wanted = f"a whole number, such as {_WHOLE_NUMBERS[name]}"
        raise InputError(f"{LABELS[name]} needs {wanted}, not {value[:40]!r}.")
    return int(re.sub(r"\D", "", value))


def in_full(chosen: Mapping[str, Any]) -> dict[str, Any]:
    """Add the page's defaults. Family settings stay unset, so that a country has its own."""
    usual: dict[str, Any] = {"start_seed": chosen.get("seed")}  # So a past is grown only once.
    if country := chosen.get("country"):
        usual["order"] = "split-exposure"
        if str(country).strip().lower() != "example":
            usual |= {"revision": newest_revision() or max(REVISIONS), "density": OWN_MAP}
    return {**usual, **chosen, "memory_limit": ROOM.memory_gb}


def check(settings: Mapping[str, Any]) -> Plan:
    """Refuse a run that is wrong, or beyond the page's limits."""
    with _in_the_pages_words():
        given = Settings.of(settings)
        if given.end is not None and given.end < given.start:
            raise InputError(f"To year ({given.end}) is before From year ({given.start}).")
        clock = given.make_clock()
        if given.initial_population > MOST_PEOPLE:
            raise InputError(f"The dashboard takes up to {MOST_PEOPLE:,} people. Choose fewer.")
        if (given.history or 0) > LONGEST_PAST:
            raise InputError(f"The dashboard grows a past of up to {LONGEST_PAST} years.")
        if clock.end - clock.start > MOST_YEARS or clock.steps > MOST_STEPS:
            raise InputError(
                f"The dashboard runs for up to {MOST_YEARS} years and {MOST_STEPS:,} steps. Choose "
                "an earlier To year or a longer Step."
            )
        return Plan.of(settings)


def build(chosen: Mapping[str, Any]) -> TownModel:
    settings = in_full(chosen)
    settings |= also_recording(check(settings), OLD_WITHOUT_KIN.values())
    with ROOM.turn, _in_the_pages_words():
        return TownModel(**settings)


def also_recording(plan: Plan, measures: Iterable[str]) -> dict[str, list[str]]:
    """The setting that adds these measures to those which a run's series already has."""
    return {"outcomes": list(dict.fromkeys([*plan.sources.settings.outcomes, *measures]))}


def changes_text(changes: tuple[Change, ...]) -> str:
    """Write changes in the form that the setting `changes` reads."""
    return ";".join(map(str, changes))


def plainly(message: str) -> str:
    """The model's message, with controls called by their labels. Quoted text is the user's."""
    for phrase, plain in WORDS["phrases"].items():
        message = message.replace(phrase, plain)

    def label(found: re.Match[str]) -> str:
        intro, name, equals = found.groups()
        is_a_setting = name in LABELS and (intro or equals or "_" in name)
        return LABELS[name] + " " * len(equals) if is_a_setting else found[0]

    return re.sub(r"(?<!\w)'[^']*'|(The setting )?(\w+)(=?)", label, message)


@contextmanager
def _in_the_pages_words() -> Iterator[None]:
    try:
        yield
    except MissingDataError as error:  # Its own message has the server's folders in it.
        raise InputError(
            f"The UN's data of {error.revision} is not on this computer. The invented country "
            "'example' needs none."
        ) from None
    except InputError as error:
        raise InputError(plainly(str(error))) from None
