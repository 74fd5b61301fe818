"""From a town to its households, their members, and each one's life and family."""

from collections.abc import Callable
from functools import partial

import numpy as np
import solara

from ...agents import Person
from ..controls import dropdown
from ..names import names_among
from ..session import Session
from ..stories import Family, described
from ..tree import WIDER_KIN, card, tree_of
from ..widgets import box, button, panel, tree
from .population import Map

_PAGE, _MOST_MEMBERS, _NO_TOWN = 8, 50, "(choose one)"


def _choices(
    labels: dict[int, str], chosen: int | None, choose: Callable[[int], None], kind: str
) -> None:
    with box("choices", kind):
        for id, label in labels.items():
            colour = "primary" if id == chosen else None
            button(label, partial(choose, id), color=colour, small=True)


def meet_someone(session: Session) -> None:
    """An adult whose family the run knows, if there is one. It takes none of the run's draws."""
    with session.lock:
        model, last = session.model, session.person.peek()
        rng = np.random.default_rng([model.steps, 0 if last is None else last + 1])
        ids = rng.permutation(model.population.living())[:200]
        ids = ids[ids != last] if len(ids) > 1 else ids
        if not len(ids):
            return
        worth = 2 * (model.population.age(ids) >= 25) + model.kin.known("cousins", ids)
    session.show_person(int(ids[worth.argmax()]))


@solara.component
def Households(session: Session) -> None:
    town, chosen = session.town.value, session.household.value
    turned, turn = solara.use_state(tuple[int | None, ...]())
    session.version.get()
    with session.lock:
        model, table = session.model, session.model.population.households
        homes = np.flatnonzero((table.town == town) & (table.size > 0))
        # It opens at the chosen household, until the visitor turns the page.
        page = int(np.argmax(homes == chosen)) // _PAGE if len(homes) else 0
        page = (turned[2] or 0) if turned[:2] == (town, chosen) else page
        page = min(page, max(len(homes) - 1, 0) // _PAGE)
        labels = {
            id: described(model.household(id)) for id in homes[page * _PAGE :][:_PAGE].tolist()
        }
    own = model.population.town_map
    names = [own.name(each) for each in own.towns]
    towns = {
        name if names.count(name) == 1 else f"{name} ({each})": each
        for name, each in zip(names, own.towns.tolist(), strict=True)
    }
    shown = next((name for name, each in towns.items() if each == town), _NO_TOWN)
    listed = sorted(towns) if own.names else list(towns)
    with panel("Households" if shown == _NO_TOWN else f"{shown}: {len(homes):,} households"):
        button("Meet someone", partial(meet_someone, session), color="primary")
        dropdown("Town", [_NO_TOWN, *listed], shown, lambda name: session.town.set(towns.get(name)))
        _choices(labels, chosen, session.household.set, "households")
        if len(homes) > _PAGE:
            pages = -(-len(homes) // _PAGE)
            with box("row"):
                for label, to in (("Previous", page - 1), ("Next", page + 1)):
                    button(label, partial(turn, (town, chosen, to % pages)), small=True)


def _introduced(person: Person, name: str) -> str:
    return f"{name}, {person.sex}" + (f", {person.age}" if person.alive else "")


@solara.component
def People(session: Session) -> None:
    session.version.get()
    home, chosen = session.household.value, session.person.value
    with session.lock:
        model, population = session.model, session.model.population
        # A new run is in place a moment before the choices from the last are cleared.
        members, family = [], None
        if home is not None and home < population.households.rows:
            members = model.household(home).members
        if chosen is not None and chosen < population.people.rows:
            family = Family(model.person(chosen))
        shown = sorted(members[:_MOST_MEMBERS], key=lambda person: -person.age)
        names = names_among(shown) | (family.names if family and family.person in shown else {})
        labels = {person.id: _introduced(person, names[person]) for person in shown}
        title, story, unknown, graph, groups = "Family tree", [], [], None, {}
        if family:
            title = f"Family of {_introduced(family.person, family.names[family.person])}"
            story, unknown, graph = family.story(), family.unknown(), tree_of(family)["series"]
            groups = {
                f"{kind.capitalize()} ({len(kin)})": [card(family, each) for each in kin]
                for kind in WIDER_KIN
                if (kin := family.of(kind))
            }
    with box("view", "people"):
        Map(session, is_now=True)
        Households(session)
        with panel("Members and life story", "story"):
            _choices(labels, chosen, session.show_person, "members")
            if len(members) > len(shown):
                box("quiet", tag="p", text=f"And {len(members) - len(shown):,} more.")
            if not labels and not family:
                hint = "Choose a household." if home is None else "This household has ended."
                box("quiet", tag="p", text=hint)
            box("lines", text="\n".join(story))
        with panel(title, "tree", "whole"):
            if graph:
                tree(graph, groups, session.show_person)
                hint = "Choose anyone to walk to them. Green joins partners, and grey are gone."
                if unknown:
                    hint += f" The run may not know of all their {', '.join(unknown)}."
                box("quiet", "hint", tag="p", text=hint)
            else:
                box("quiet", tag="p", text="Choose a member of a household, or meet someone.")
