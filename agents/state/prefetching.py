"""Large runs are limited by memory latency, so the loop asks early for what it will soon read."""

from typing import Any

from ...base.kernels.references import prefetch
from ...base.units import NONE, Id


def fetch_history(people: Any, person: Id) -> None:
    """Prefetch the columns that weights read."""
    prefetch(person, (people.position_bit, people.partner, people.born, people.status_since))
    prefetch(person, (people.parity, people.youngest_born, people.youngest_child))


def fetch_person(people: Any, person: Id) -> None:
    """Prefetch the columns that decide whether someone is at risk, or suits a seeker."""
    fetch_history(people, person)
    prefetch(person, (people.alive, people.sex, people.arrived, people.gone))
    prefetch(person, (people.household, people.mother))


def fetch_all(tables: Any, person: Id) -> None:
    """Prefetch the columns that an event reads and writes."""
    people, homes = tables.people, tables.households
    if person != NONE:
        fetch_person(people, person)
        prefetch(person, (people.town, people.status, people.father, people.next_housemate))
        prefetch(person, (tables.singles.places,))
        home = people.household[person]
        prefetch(home, (homes.eldest, homes.size, homes.newest_member, homes.town, homes.house))


def fetch_housemates(tables: Any, person: Id) -> None:
    """Prefetch what leaving a household reads next. Call it some time after `fetch_all`."""
    people, partner = tables.people, tables.people.partner[person]
    prefetch(tables.households.newest_member[people.household[person]], (people.next_housemate,))
    prefetch(person, (people.emigrated,))
    if partner != NONE:
        prefetch(partner, (people.gone, people.partner, people.status, people.status_since))
        prefetch(partner, (people.town, people.born, people.next_housemate, tables.singles.places))
