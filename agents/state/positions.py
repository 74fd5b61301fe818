"""Household positions. Each is one bit, so `|` and `&` give unions and intersections of them.

One byte for each person lets the event loop pass over most of those who are not at risk, without
reading their households.
"""

from ...base.units import NONE, Id
from .people import People

NOBODY, ANYONE = 0b000_000, 0b111_111
"""The dead and emigrants have no position."""
SINGLE, IN_A_COUPLE = 0b000_111, 0b111_000
ALONE, WITH_YOUNGER_PEOPLE, WITH_AN_ELDER = 0b001_001, 0b010_010, 0b100_100
ELDEST = ALONE | WITH_YOUNGER_PEOPLE


def set_position(people: People, person: Id, at_home: int) -> None:
    """`at_home` is ALONE, WITH_YOUNGER_PEOPLE or WITH_AN_ELDER."""
    is_single = people.partner[person] == NONE
    people.position_bit[person] = at_home & (SINGLE if is_single else IN_A_COUPLE)


def note_change_of_partner(people: People, person: Id) -> None:
    position = int(people.position_bit[person])
    set_position(people, person, position | position << 3 | position >> 3)
