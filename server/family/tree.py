"""A family tree: a column for each generation, and a row of their own for everyone in it."""

from ...agents import Person
from ...base.units import YEAR
from ..widgets import Option
from .stories import Family, date_gone

WIDER_KIN = ("aunts and uncles", "cousins", "nieces and nephews")
_GENERATIONS = {"grandparents": -2, "parents": -1, "children": 1, "grandchildren": 2}


def graph_of(family: Family) -> Option:
    """Each person's card and place, and the lines between them."""
    places, centre = _places(family), family.person
    index = {each: n for n, each in enumerate(places)}
    links = [
        {"source": index[parent], "target": index[each]}
        for each in places
        for parent in each.parents
        if parent in places and places[parent][0] + 1 == places[each][0]
    ]
    links += [{"source": index[centre], "target": index[each]} for each in family.of("partners")]
    data = [
        card(family, each) | {"value": place, "generation": _GENERATIONS.get(family.kinds[each], 0)}
        for each, place in places.items()
    ]
    return {"data": data, "links": links}


def card(family: Family, person: Person) -> Option:
    people, gone = family.model.population.people, date_gone(person)
    born = people.born[person.id] // YEAR
    if person.alive:
        dates = f"born {born}, age {person.age}"
    elif people.emigrated[person.id] and gone:
        dates = f"{born}, emigrated {gone // YEAR}"
    else:
        dates = f"{born}–{gone // YEAR if gone else '?'}"
    looks = [person.sex, "gone" * (not person.alive), "centre" * (person is family.person)]
    looks.append("partner" * (family.kinds[person] == "partners"))
    return {
        "name": family.names[person],
        "word": family.words[person],
        "dates": dates,
        "looks": " ".join(looks),
        "pick": person.id,
    }


def _places(family: Family) -> dict[Person, tuple[int, float]]:
    """Each person's column and row. Rows in a column are at least 1 apart, so nobody overlaps."""
    person = family.person
    born = family.model.population.people.born
    own = sorted(family.of("self", "full siblings", "half siblings"), key=lambda e: born[e.id])
    own[own.index(person) + 1 : own.index(person) + 1] = family.of("partners")
    ancestors = _beside(family.of("parents"), family.of("grandparents"), "parents")
    descendants = _beside(family.of("children"), family.of("grandchildren"), "children")
    centred = {each: n - (len(own) - 1) / 2 for n, each in enumerate(own)}
    columns = [column for column in (*ancestors[::-1], centred, *descendants) if column]
    top = min(row for column in columns for row in column.values())
    return {each: (n, row - top) for n, rows in enumerate(columns) for each, row in rows.items()}


def _beside(near: list[Person], far: list[Person], kind: str) -> list[dict[Person, float]]:
    """Two columns about row 0, with each of `near` beside their own kin among `far`."""
    rows: list[dict[Person, float]] = [{}, {}]
    height = 0
    for person in [*near, None]:  # The last round places kin whose link is in another column.
        own = [each for each in (person.kin(kind) if person else far) if each in far]
        own = [each for each in own if each not in rows[1]]
        rows[1] |= {each: height + n for n, each in enumerate(own)}
        if person:
            rows[0][person] = height + max(len(own) - 1, 0) / 2
        height += max(len(own), person is not None)
    return [{each: row - (height - 1) / 2 for each, row in column.items()} for column in rows]
