"""Made-up first names, which make people easier to follow."""

from pathlib import Path

from ...agents import Person
from ...base.documents import read_toml
from ...base.units import NONE, YEAR

_YEARS_IN_FASHION = 14
"""Each list of names is used for this long. A parent and a child thus draw on different lists."""
_NAMES = read_toml(Path(__file__).with_suffix(".toml"))
_LISTS = {sex: [each.split() for each in lists] for sex, lists in _NAMES.items()}


def first_name(person: Person) -> str:
    """A name that never changes. A mother's children take consecutive names from a list."""
    people, lists = person.model.population.people, _LISTS[person.sex]
    names = lists[people.born[person.id] // (_YEARS_IN_FASHION * YEAR) % len(lists)]
    mother, elder = int(people.mother[person.id]), person.id
    place = 7 * (person.id if mother == NONE else mother)
    while (elder := people.mothers_previous_child[elder]) != NONE:
        place += 1
    return names[place % len(names)]
