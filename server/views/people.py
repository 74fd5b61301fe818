"""From a town to its households, their members, and each one's life and family."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...agents import Person
from ...agents.state.households import COMMUNAL_TYPE, TYPES, is_communal
from ..charts.timeline import counted
from ..family.names import first_name
from ..family.stories import Family, described, fate
from ..family.tree import WIDER_KIN, card, graph_of
from ..session import Session, view
from ..widgets import Field, box, button, dropdown, panel, tree
from .population import Map

_PAGE, _MOST_MEMBERS, _NO_TOWN, _ANY_TYPE = 8, 50, "(choose one)", "any"
_COPIES = "This large run began as {} copies of one population, so families' pasts are repeated."


def _choices(
    labels: dict[int, str], chosen: int | None, choose: Callable[[int], None], kind: str
) -> None:
    with box("choices", kind):
        for id, label in labels.items():
            colour = "primary" if id == chosen else None
            button(label, partial(choose, id), color=colour, small=True)


def meet_someone(session: Session) -> None:
    """Choose an adult whose family the run knows, if any, without using the run's random draws."""
    with session.lock:
        model, last = session.model, session.place()[2]
        rng = np.random.default_rng([model.steps, 0 if last is None else last + 1])
        ids = rng.permutation(model.population.living())[:200]
        ids = ids[ids != last] if len(ids) > 1 else ids
        if not len(ids):
            return
        suitability = 2 * (model.population.age(ids) >= 25) + model.kin.known("cousins", ids)
    session.choose(person=int(ids[suitability.argmax()]))


@view
def Households(session: Session) -> None:
    kind, set_kind = session.kept("type", _ANY_TYPE)
    turned, turn = session.kept("page", ())
    town, chosen, _ = session.place()
    model, table = session.model, session.model.population.households
    in_town = np.flatnonzero((table.town == town) & (table.size > 0))
    homes = private = in_town[~is_communal(table, in_town)]
    lists_communal = len(private) < len(in_town) or kind == COMMUNAL_TYPE
    kinds = [_ANY_TYPE, *TYPES] + [COMMUNAL_TYPE] * lists_communal
    if kind == COMMUNAL_TYPE:
        homes = in_town[is_communal(table, in_town)]
    elif kind != _ANY_TYPE and len(homes):
        homes = homes[table.types(homes) == TYPES.index(kind)]
    # It opens at the chosen household, until the visitor turns the page.
    page = int(np.argmax(homes == chosen)) // _PAGE if len(homes) else 0
    pages, listing = -(-len(homes) // _PAGE), (town, chosen, kind)
    page = max(min(turned[1] if turned[:1] == (listing,) else page, pages - 1), 0)
    on_the_page = homes[page * _PAGE :][:_PAGE].tolist()
    labels = {id: described(model.household(id)) for id in on_the_page}
    own = model.population.town_map
    names = [own.name(each) for each in own.towns]
    towns = {
        name if names.count(name) == 1 else f"{name} ({each})": each
        for name, each in zip(names, own.towns.tolist(), strict=True)
    }
    shown = next((name for name, each in towns.items() if each == town), _NO_TOWN)
    listed = [_NO_TOWN, *(sorted(towns) if own.names else towns)]

    def turn_to(number: str) -> None:
        if (digits := number.strip()[:9]).isdecimal():
            turn((listing, int(digits) - 1))

    count = counted(len(private), "simulated household")
    with panel("Households" if town is None else f"{shown}: {count}", "homes"):
        button("Meet someone", partial(meet_someone, session), color="primary")
        with box("fields"):
            dropdown("Town", listed, shown, lambda name: session.choose(town=towns.get(name)))
            dropdown("Type", kinds, kind, set_kind)
        _choices(labels, chosen, lambda id: session.choose(household=id), "households")
        if len(private) and not len(homes):
            box("quiet", tag="p", text="None is of this type.")
        if pages > 1:
            with box("row", "pages").key("pages"):
                button("Previous", partial(turn, (listing, (page - 1) % pages)), small=True)
                Field(f"Page, of {pages:,}", str(page + 1), turn_to, keys="numeric")
                button("Next", partial(turn, (listing, (page + 1) % pages)), small=True)


def _introduced(person: Person) -> str:
    return f"{first_name(person)}, {person.sex}, {person.age if person.alive else fate(person)}"


def _members(session: Session) -> None:
    (town, home, chosen), model = session.place(), session.model
    members = [] if home is None else model.household(home).members
    if town is not None and members:
        size, name = counted(len(members), "member"), model.population.town_map.name(town)
        box(tag="h2", text=f"A household in {name} in {session.when}: {size}")
        shown = sorted(members[:_MOST_MEMBERS], key=lambda person: -person.age)
        labels = {person.id: _introduced(person) for person in shown}
        _choices(labels, chosen, lambda id: session.choose(person=id), "members")
        if len(members) > len(shown):
            box("quiet", tag="p", text=f"And {len(members) - len(shown):,} more.")
    elif chosen is None:
        hint = "Choose a household." if home is None else "This household has ended."
        later = f"Those whom you chose are not yet in the run in {session.when}."
        box(tag="h2", text="Members and life story")
        box("quiet", tag="p", text=later if session.is_still_to_come else hint)


def _family(session: Session, family: Family) -> None:
    groups = {
        f"{kind.capitalize()} ({len(kin)})": [card(family, each) for each in kin]
        for kind in WIDER_KIN
        if (kin := family.of(kind))
    }
    hint = (
        "Choose anyone to see their family. Green marks partners, and grey the dead and emigrants."
    )
    if unknown := family.unknown():
        hint += f" The run may not know of all their {', '.join(unknown)}."
    tree(graph_of(family), groups, lambda id: session.choose(person=id))
    box("quiet", "hint", tag="p", text=hint)


@view
def People(session: Session) -> None:
    with box("view", "people"):
        model, chosen = session.model, session.place()[2]
        family = None if chosen is None else Family(model.person(chosen))
        who = family and _introduced(family.person)
        Map(session, is_now=True)
        Households(session)
        with box("panel", "story"):
            _members(session)
            if family:
                with box("life"):
                    box(tag="h2", text=f"The life of {who}")
                    box("lines", text="\n".join(family.story()))
                    box("quiet", tag="p", text=" ".join(family.unrecorded()))
        with panel(f"Family of {who}" if family else "Family tree", "tree", "whole"):
            if family:
                _family(session, family)
            else:
                box("quiet", tag="p", text="Choose a member of a household, or meet someone.")
            if (copies := model.population.past_events.copies.count) > 1:
                box("quiet", "copies", tag="p", text=_COPIES.format(copies))
