"""A run as the query of a link. The same settings and seed repeat it, so nothing is stored."""

import re
from dataclasses import dataclass, field
from typing import Any, Self
from urllib.parse import parse_qsl, urlencode

from ..base.errors import InputError, unknown
from ..experiments.lessons import LESSONS, Lesson
from .choices import FIRST_SETTINGS, typed
from .comparison import BASELINE
from .room import PeopleFolder
from .session import Session

TABS = ("Population", "People", "Kin", "Compare", "Census", "Lessons")
_LONGEST = 16_000
# The class's key, Solara's own, and what other sites add to the links that they show.
_NOT_OURS = r"key|kernelid|solara-.*|utm_.*|fbclid|gclid"


def query_of(session: Session) -> str:
    """Read by a component, it follows the session."""
    session.version.get()
    lesson, settings, person = session.lesson.value, session.settings.value, session.person.value
    usual = lesson.settings if lesson else FIRST_SETTINGS
    is_baseline = session.comparison.value and session.compared[0] is BASELINE
    parts = {
        "lesson": lesson and lesson.name,
        **{k: v for k, v in settings.items() if k != "people" and str(v) != str(usual.get(k))},
        "census": session.people_folder and session.people_folder.token,
        "year": f"{session.now.year:.4f}".removesuffix(".0000") if session.model.steps else None,
        "tab": None if session.tab.value == _first_tab(lesson) else session.tab.value,
        "town": session.town.value if person is None else None,
        "person": person,
        "compare": "baseline" if is_baseline else None,
    }
    return urlencode({k: v for k, v in parts.items() if v is not None}, safe=":,")


@dataclass(frozen=True)
class Link:
    settings: dict[str, Any] = field(default_factory=FIRST_SETTINGS.copy)
    lesson: Lesson | None = None
    tab: str = TABS[0]
    year: float | None = None
    town: float | None = None
    person: float | None = None
    with_baseline: bool = False

    @classmethod
    def read(cls, query: str) -> Self:
        if len(query) > _LONGEST:
            raise InputError("It is too long.")
        parts = {k: v for k, v in parse_qsl(query) if not re.fullmatch(_NOT_OURS, k)}
        lessons, lesson = {each.name: each for each in LESSONS}, None
        if (name := parts.pop("lesson", None)) and not (lesson := lessons.get(name)):
            raise unknown("lesson", name, lessons)
        year, town, person = (_number(k, parts.pop(k, None)) for k in ("year", "town", "person"))
        tab = parts.pop("tab", _first_tab(lesson) if person is None else "People").capitalize()
        if tab not in TABS:
            raise unknown("tab", tab, TABS)
        with_baseline, token = parts.pop("compare", None) == "baseline", parts.pop("census", None)
        settings = dict(lesson.settings if lesson else FIRST_SETTINGS)
        settings |= {name: typed(name, value) for name, value in parts.items()}
        if token:
            if not (folder := PeopleFolder.find(token=token)):
                raise InputError("Its census is no longer on the server. Upload the tables again.")
            settings["people"] = str(folder)
        return cls(settings, lesson, tab, year, town, person, with_baseline)

    @classmethod
    def open(cls, query: str) -> tuple[Self, Session]:
        """The session is at its start. A link that is refused gives the usual one, and says why."""
        try:
            link = cls.read(query)
            session = Session(link.settings)
        except InputError as error:
            link, session = cls(), Session()
            session.error.set(f"This link could not be opened. {error}")
        session.lesson.set(link.lesson)
        session.tab.set(link.tab)
        return link, session

    def follow(self, session: Session) -> None:
        """Go on to the link's year, and then to its person and its comparison."""
        session.go_to(self.year, self.town, self.person, then=lambda: self._compare(session))

    def _compare(self, session: Session) -> None:
        if self.with_baseline:
            session.compare_with_baseline()
        elif self.lesson and self.lesson.variants:
            session.compare(self.lesson.variants, self.lesson.seeds)


def _first_tab(lesson: Lesson | None) -> str:
    return "Compare" if lesson and lesson.variants else TABS[0]


def _number(name: str, text: str | None) -> float | None:
    if text is not None and not re.fullmatch(r"[0-9]{1,10}(\.[0-9]+)?", text):
        raise InputError(f"Its {name} should be a number, not {text[:40]!r}.")
    return None if text is None else float(text)
