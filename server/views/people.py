"""From a town to its households, their members, and each one's life and family."""

from collections.abc import Callable
from functools import partial

import numpy as np
import solara

from ...agents import Person
from ...agents.state.households import TYPES
from ..session import Session
from ..stories import family_tree, life_story, name
from ..widgets import Chart, box, button, panel
from .population import Map

_PAGE, _MOST_MEMBERS = 8, 50


def _choices(
    labels: dict[int, str], chosen: int | None, choose: Callable[[int], None], kind: str
) -> None:
    with box("choices", kind):
        for id, label in labels.items():
            colour = "primary" if id == chosen else None
            button(label, partial(choose, id), color=colour, small=True)


def _show_person(session: Session, id: int) -> None:
    """Walking to a relative brings their household and town along."""
    with session.lock:
        if not isinstance(id, int) or not 0 <= id < session.model.population.people.rows:
            return
        home = session.model.person(id).household
        place = (home.id, home.town) if home else None
    session.person.set(id)
    if place:
        session.household.set(place[0])
        session.town.set(place[1])


@solara.component
def Households(session: Session) -> None:
    town = session.town.value
    page, set_page = solara.use_state(0)
    solara.use_effect(lambda: set_page(0), [town])
    session.version.get()
    with session.lock:
        table = session.model.population.households
        homes = np.flatnonzero((table.town == town) & (table.size > 0))
        page = min(page, max(len(homes) - 1, 0) // _PAGE)
        shown = homes[page * _PAGE :][:_PAGE]
        rows = zip(shown.tolist(), table.types(shown), table.size[shown].tolist(), strict=True)
        labels = {id: TYPES[kind].capitalize() + f" ({n})" * (n > 1) for id, kind, n in rows}
    name_of = session.model.population.town_map.name
    with panel("Households" if town is None else f"{name_of(town)}: {len(homes):,} households"):
        if town is None:
            box("quiet", tag="p", text="Click a town on the map.")
        else:
            _choices(labels, session.household.value, session.household.set, "households")
            with box("row"):
                button("Previous", lambda: set_page(page - 1), disabled=not page, small=True)
                is_last = (page + 1) * _PAGE >= len(homes)
                button("Next", lambda: set_page(page + 1), disabled=is_last, small=True)


def _described(person: Person) -> str:
    return f"{name(person)}, {person.sex}" + (f", {person.age}" if person.alive else "")


@solara.component
def People(session: Session) -> None:
    session.version.get()
    home, chosen = session.household.value, session.person.value
    with session.lock:
        model = session.model
        members = [] if home is None else model.household(home).members[:_MOST_MEMBERS]
        labels = {person.id: _described(person) for person in sorted(members, key=lambda p: -p.age)}
        person = None if chosen is None else model.person(chosen)
        seen = person and (_described(person), family_tree(person), life_story(model, person))
    with box("view", "people"):
        Map(session)
        Households(session)
        with panel(f"Family of {seen[0]}" if seen else "Family tree", "tree"):
            if seen:
                Chart(option=seen[1], event_pick=partial(_show_person, session))
                hint = "Click anyone to walk to them. Green joins partners; grey are gone."
                box("quiet", text=hint)
            else:
                box("quiet", tag="p", text="Click a member of a household.")
        with panel("Members"):
            _choices(labels, chosen, partial(_show_person, session), "members")
            if not labels:
                hint = "Click a household." if home is None else "This household has ended."
                box("quiet", tag="p", text=hint)
        with panel("Life story", "story"):
            for line in seen[2] if seen else []:
                box(text=line)
