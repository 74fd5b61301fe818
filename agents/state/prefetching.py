"""Large runs are limited by memory latency, so the loop asks early for what it will soon read.

A cell of `born` or `eldest` brings with it all the columns that lie side by side with it.
"""

from typing import Any

from ...base.kernels.references import prefetch
from ...base.units import NONE, Id


def fetch_person(people: Any, person: Id) -> None:
    """Prefetch the columns that decide whether someone is at risk, or suits a seeker."""
    prefetch(person, (people.born, people.position_bit, people.household, people.mother))


def fetch_all(tables: Any, person: Id) -> None:
    """Prefetch the columns that an event reads and writes."""
    people = tables.people
    if person != NONE:
        fetch_person(people, person)
        prefetch(person, (people.town, people.father, people.gone))
        prefetch(people.household[person], (tables.households.eldest,))


def fetch_housemates(tables: Any, person: Id) -> None:
    """Prefetch what a death or a move reads next. Call it some time after `fetch_all`."""
    people, partner = tables.people, tables.people.partner[person]
    prefetch(tables.households.newest_member[people.household[person]], (people.born,))
    prefetch(person, (people.alive, people.emigrated, tables.singles.places))
    if partner != NONE:
        prefetch(partner, (people.born, people.gone, people.town, tables.singles.places))
