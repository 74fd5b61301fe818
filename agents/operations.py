"""Every change to people and households, for one person at a time.

The event loop calls these directly. `Population` checks its input and calls them for many people.
"""

from typing import Any

from ..base.units import NONE, Id
from ..space.houses import take_vacant, vacate
from .state.chains import unlink
from .state.events import BIRTH, DEATH, DIVORCE, EMIGRATION, MARRIAGE, MOVE
from .state.households import COMMUNAL, eldest_member, enter, is_communal, note_eldest
from .state.people import (
    DIVORCED,
    MARRIED,
    WIDOWED,
    has_a_minor,
    is_minor,
    is_parent,
    is_present,
    link_to_parents,
    lives_with_a_parent,
)
from .state.positions import NOBODY, note_change_of_partner
from .state.roster import relist
from .state.tables import (
    ALIVE,
    CHANGED_HOMES,
    EVENTS,
    GONE,
    HOME_TOWN,
    HOUSE,
    HOUSEHOLD,
    HOUSEHOLDS,
    HOUSES,
    LARGEST_HOME,
    MOST_VACANT,
    PARITY,
    PARTNER,
    PEOPLE,
    SAME_SEX_UNIONS,
    STATUS,
    STATUS_SINCE,
    TOWN,
    Tables,
    remember,
)

_WITH_PARENTS = 2**29  # A claim to the home that is stronger than any household's size.


def bear(tables: Tables, mother: Id, father: Id, sex: Any, date: int) -> None:
    """A child is born into its mother's household. She leaves a communal home first."""
    people, child = tables.people, tables.used[PEOPLE]
    if is_communal(tables.households, people.household[mother]):
        move(tables, mother, found(tables, people.town[mother]), date)
    tables.used[PEOPLE] += 1
    people.alive[child], people.sex[child], people.born[child] = True, sex, date
    people.mother[child], people.father[child] = mother, father
    remember(tables, PARITY, mother, people.parity[mother])
    link_to_parents(people, child, mother, father)
    _join(tables, child, people.household[mother])
    _log(tables, BIRTH, child, mother, date)


def die(tables: Tables, person: Id, date: int) -> None:
    """Someone dies on this date."""
    remember(tables, GONE, person, tables.people.gone[person])
    tables.people.gone[person] = date
    remove(tables, person)


def remove(tables: Tables, person: Id) -> None:
    """Someone dies or emigrates, as `gone` and `emigrated` say. Their partner becomes single."""
    people = tables.people
    partner, date, emigrates = people.partner[person], people.gone[person], people.emigrated[person]
    left_behind = partner if partner != NONE and date <= people.gone[partner] else NONE
    _log(tables, EMIGRATION if emigrates else DEATH, person, left_behind, date)
    if partner != NONE:
        remember(tables, PARTNER, person, partner)
        people.partner[person] = NONE
        if date < people.gone[partner]:
            _set_status(tables, partner, DIVORCED if emigrates else WIDOWED, NONE, date)
    remember(tables, ALIVE, person, 1)
    _leave_home(tables, person)
    people.alive[person], people.household[person], people.town[person] = False, NONE, NONE
    people.position_bit[person] = NOBODY
    relist(tables.singles, people, person)


def unite(tables: Tables, one: Id, other: Id, date: int, with_parents: bool) -> None:
    """Two single people become a couple, and move in together.

    The smaller household joins the larger, and the second person's joins the first's in a tie
    (Elsheikh 2023, P.13). Someone who lives in another adult's home brings only their own children.
    A couple `with_parents` lives with the first one's or else the second's, if either still does.
    """
    people = tables.people
    first, second = (
        _claim(tables, one, date, with_parents),
        _claim(tables, other, date, with_parents),
    )
    keeper, mover = (one, other) if first >= second else (other, one)
    if first + second == 0:
        move_with_children(tables, keeper, found(tables, people.town[keeper]), date, NONE)
    if min(first, second) > 0 and max(first, second) < _WITH_PARENTS:
        _merge(tables, people.household[mover], people.household[keeper], date)
    else:
        move_with_children(tables, mover, people.household[keeper], date, NONE)
    _set_status(tables, one, MARRIED, other, date)
    _set_status(tables, other, MARRIED, one, date)
    tables.used[SAME_SEX_UNIONS] += people.sex[one] == people.sex[other]
    _log(tables, MARRIAGE, one, other, date)


def part(tables: Tables, leaver: Id, date: int) -> None:
    """A couple's union ends. The caller then moves the leaver."""
    stayer = tables.people.partner[leaver]
    _log(tables, DIVORCE, leaver, stayer, date)
    _set_status(tables, leaver, DIVORCED, NONE, date)
    _set_status(tables, stayer, DIVORCED, NONE, date)


def move(tables: Tables, person: Id, home: Id, date: int) -> None:
    """One person joins a household."""
    if tables.people.household[person] != home:
        _leave_home(tables, person)
        _join(tables, person, home)
        _log_move(tables, person, date)


def move_with_children(tables: Tables, person: Id, home: Id, date: int, stayer: Id) -> None:
    """Someone moves with their children under 18, except those who are also the `stayer`'s."""
    people, old = tables.people, tables.people.household[person]
    move(tables, person, home, date)
    member = tables.households.newest_member[old] if has_a_minor(people, person, date) else NONE
    while member != NONE:
        following = people.next_housemate[member]
        stays = stayer != NONE and is_parent(people, stayer, member)
        depends = is_minor(people, member, date) and people.partner[member] == NONE
        if is_parent(people, person, member) and depends and not stays:
            move(tables, member, home, date)
        member = following


def move_family(tables: Tables, person: Id, home: Id, date: int) -> None:
    """Someone moves with their partner, and the children under 18 of either."""
    move_with_children(tables, person, home, date, NONE)
    if tables.people.partner[person] != NONE:
        move_with_children(tables, tables.people.partner[person], home, date, NONE)


def move_household(tables: Tables, home: Id, town: Id, date: int) -> None:
    """A whole household moves to an empty house in this town, or a resident to a place there."""
    people, households = tables.people, tables.households
    old_house, old_town = households.house[home], households.town[home]
    remember(tables, HOUSE, home, old_house)
    remember(tables, HOME_TOWN, home, old_town)
    households.town[home] = town
    if old_house != COMMUNAL:
        households.house[home] = _take_house(tables, town)
    _vacate(tables, old_house, old_town)
    member = households.newest_member[home]
    while member != NONE:
        remember(tables, TOWN, member, old_town)
        people.town[member] = town
        relist(tables.singles, people, member)
        _log_move(tables, member, date)
        member = people.next_housemate[member]


def found(tables: Tables, town: Id) -> Id:
    """A new household, as yet without members, in an empty house of this town."""
    return _add_household(tables, town, _take_house(tables, town))


def found_communal_place(tables: Tables, town: Id) -> Id:
    """A place for one person in a communal home of this town. It takes up no house."""
    return _add_household(tables, town, COMMUNAL)


def _add_household(tables: Tables, town: Id, house: Id) -> Id:
    households, home = tables.households, tables.used[HOUSEHOLDS]
    tables.used[HOUSEHOLDS] += 1
    households.house[home], households.town[home] = house, town
    households.size[home], households.newest_member[home], households.eldest[home] = 0, NONE, NONE
    _note_change(tables, home)
    return home


def _claim(tables: Tables, person: Id, date: int, with_parents: bool) -> Any:
    """The size of their household if its only other adults are their children, and otherwise 0."""
    people, households, home = tables.people, tables.households, tables.people.household[person]
    if with_parents and lives_with_a_parent(people, person):
        return _WITH_PARENTS
    if households.eldest[home] != person or is_communal(households, home):
        return 0
    member = households.newest_member[home]
    while member != NONE:
        if not (
            member == person or is_parent(people, person, member) or is_minor(people, member, date)
        ):
            return 0
        member = people.next_housemate[member]
    return households.size[home]


def _merge(tables: Tables, old: Id, home: Id, date: int) -> None:
    while old != home and tables.households.newest_member[old] != NONE:
        move(tables, tables.households.newest_member[old], home, date)


def _join(tables: Tables, person: Id, home: Id) -> None:
    people, town = tables.people, tables.people.town[person]
    people.household[person] = home
    enter(people, tables.households, person, home)
    if people.town[person] != town:
        relist(tables.singles, people, person)
    tables.used[LARGEST_HOME] = max(tables.used[LARGEST_HOME], tables.households.size[home])


def _leave_home(tables: Tables, person: Id) -> None:
    """A household ends, and frees its house, when its last member leaves."""
    people, households, home = tables.people, tables.households, tables.people.household[person]
    remember(tables, HOUSEHOLD, person, home)
    remember(tables, TOWN, person, households.town[home])
    unlink(households.newest_member, people.next_housemate, person, home)
    households.size[home] -= 1
    was_eldest = households.eldest[home] == person
    if was_eldest:
        households.eldest[home] = eldest_member(people, households, home)
        _note_change(tables, home)
    if was_eldest or households.newest_member[home] == households.eldest[home]:
        note_eldest(people, households, home)
    if households.size[home] == 0:
        _vacate(tables, households.house[home], households.town[home])


def _take_house(tables: Tables, town: Id) -> Id:
    if not tables.has_houses:
        return NONE
    houses = tables.houses
    house = take_vacant(tables.vacant, tables.vacancies, tables.occupied, town, tables.rng)
    if house == NONE:
        house = tables.used[HOUSES]
        tables.used[HOUSES] += 1
        houses.town[house] = town
        houses.x[house], houses.y[house] = tables.rng.random(), tables.rng.random()
    return house


def _vacate(tables: Tables, house: Id, town: Id) -> None:
    if tables.has_houses and house != COMMUNAL:
        vacate(tables.vacant, tables.vacancies, tables.occupied, town, house)
        tables.used[MOST_VACANT] = max(tables.used[MOST_VACANT], tables.vacancies[town])


def _set_status(tables: Tables, person: Id, status: int, partner: Id, date: int) -> None:
    people = tables.people
    remember(tables, PARTNER, person, people.partner[person])
    remember(tables, STATUS, person, people.status[person])
    remember(tables, STATUS_SINCE, person, people.status_since[person])
    people.partner[person], people.status[person] = partner, status
    people.status_since[person] = date
    note_change_of_partner(people, person)
    relist(tables.singles, people, person)


def _note_change(tables: Tables, home: Id) -> None:
    tables.changed_homes[tables.used[CHANGED_HOMES]] = home
    tables.used[CHANGED_HOMES] += 1


def _log_move(tables: Tables, person: Id, date: int) -> None:
    if tables.logs_moves and is_present(tables.people, person, date):
        _log(tables, MOVE, person, NONE, date)


def _log(tables: Tables, kind: int, person: Id, other: Id, date: int) -> None:
    log, row = tables.events, tables.used[EVENTS]
    tables.used[EVENTS] += 1
    log.kind[row], log.date[row], log.town[row] = kind, date, tables.people.town[person]
    log.person[row], log.other[row] = person, other
