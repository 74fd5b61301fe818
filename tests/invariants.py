"""What must hold after every step, worked out from the raw columns."""

from collections import Counter

import networkx as nx
import numpy as np

from kintown.agents import Household, Person
from kintown.agents.state import positions
from kintown.agents.state.roster import GONE, PARTNERED
from kintown.base.units import FEMALE, MALE, NONE, YEAR


def check_columns(model):
    population = model.population
    people, households, houses = population.people, population.households, population.houses
    living = np.flatnonzero(people.alive)
    assert np.array_equal(living, population.living())
    assert population.size == len(living)

    listed, singles = population.roster.listed, population.roster.singles
    is_single = people.alive[listed] & (people.partner[listed] == NONE)
    towns = people.town[listed] + PARTNERED * ~is_single
    assert np.array_equal(singles.towns, np.where(people.alive[listed], towns, GONE))
    assert np.array_equal(singles.places[listed], np.arange(len(listed)))

    homes = people.household[living]
    assert (homes != NONE).all(), "everyone is housed"
    assert (people.household[~people.alive] == NONE).all()
    assert np.array_equal(np.bincount(homes, minlength=households.rows), households.size)
    assert np.array_equal(people.town[living], households.town[homes])
    current = np.unique(homes)
    members, of = households.members(current)
    assert np.array_equal(np.sort(members), living)
    assert np.array_equal(people.household[members], current[of])
    by_age = living[np.lexsort((living, people.born[living]))]
    eldest = by_age[np.unique(people.household[by_age], return_index=True)[1]]
    assert np.array_equal(households.eldest[current], eldest)
    position = np.zeros(people.rows, int)
    at_home = np.where(households.size[homes] == 1, positions.ALONE, positions.WITH_YOUNGER_PEOPLE)
    at_home[households.eldest[homes] != living] = positions.WITH_AN_ELDER
    union = np.where(people.partner[living] == NONE, positions.SINGLE, positions.IN_A_COUPLE)
    position[living] = at_home & union
    assert np.array_equal(people.position_bit, position)
    places, current = (current[(households.house[current] < 0) == each] for each in (True, False))
    assert (households.size[places] == 1).all(), "nobody joins a resident of a communal home"
    occupied = households.house[current]
    empty = [house for town in houses.empty for house in town]
    assert np.array_equal(np.sort([*occupied, *empty]), np.arange(houses.rows)), "one use a house"
    assert np.array_equal(houses.town[occupied], households.town[current])
    assert (population.town_map.shares[houses.town] > 0).all()

    paired = np.flatnonzero(people.partner != NONE)
    partners = people.partner[paired]
    assert people.alive[paired].all()
    assert np.array_equal(people.partner[partners], paired), "partners are mutual"
    assert np.array_equal(people.household[partners], people.household[paired]), "and together"
    least_age = np.where(people.sex[paired] == FEMALE, 15, 18)
    assert (people.born[paired] <= population.today - least_age * YEAR).all(), "and old enough"
    assert population.has_same_sex_couples or (people.sex[paired] != people.sex[partners]).all()

    for parents, sex in ((people.mother, FEMALE), (people.father, MALE)):
        children = np.flatnonzero(parents != NONE)
        assert (people.sex[parents[children]] == sex).all()
        latest = np.zeros(people.rows, int)
        np.maximum.at(latest, parents[children], people.born[children])
        assert np.array_equal(latest[people.sex == sex], people.youngest_born[people.sex == sex])
        # Each parent is older than their child, so no one is their own ancestor.
        assert (people.born[parents[children]] < people.born[children] - 10 * YEAR).all()

    events = population.events
    for involved in (events.person, events.other):
        known = involved != NONE
        assert (events.date[known] <= people.gone[involved[known]]).all(), "no event after death"
        assert (events.date[known] >= people.born[involved[known]]).all(), "nor before birth"
    assert (people.gone[living] > population.today).all()

    rows = model.datacollector.model_vars
    assert rows["population"][-1] == len(living)
    assert rows["households"][-1] == len(current)
    if len(rows["year"]) > 1:
        last = {name: values[-1] for name, values in rows.items()}
        change = last["births"] - last["deaths"] + last["immigrants"] - last["emigrants"]
        assert last["population"] - rows["population"][-2] == change


def check_no_child_alone(model):
    people = model.population.people
    adults = people.alive & (people.born <= model.population.today - 18 * YEAR)
    if adults.any():
        assert np.isin(people.household[people.alive], people.household[adults]).all()


def check_views(model):
    """Agents, grid and graph say what the columns say."""
    people = model.population.people
    living = np.flatnonzero(people.alive).tolist()
    persons, households = list(model.agents_by_type[Person]), list(model.agents_by_type[Household])
    assert [person.id for person in persons] == living
    homes = np.unique(people.household[living])
    private = homes[model.population.households.house[homes] >= 0]
    assert [home.id for home in households] == private.tolist()
    assert len({agent.unique_id for agent in model.agents}) == len(persons) + len(households)
    for person in persons:
        assert person.household.id == people.household[person.id]
        assert person in person.household.members
        assert (person.partner.id if person.partner else NONE) == people.partner[person.id]

    assert set(model.grid.agents) == set(model.agents)
    per_cell = Counter(agent.cell for agent in model.agents)
    for cell in model.grid:
        assert len(cell.agents) == per_cell[cell]
        assert cell.is_empty == cell.empty == (per_cell[cell] == 0)

    graph = model.kinship
    assert [id for id, alive in graph.nodes(data="alive") if alive] == living
    assert len(graph) == people.rows

    def edges(kind):
        return {(one, other) for one, other, key in graph.edges if key == kind}

    def links(*columns):
        return {
            (to, id) for column in columns for id, to in enumerate(column.tolist()) if to != NONE
        }

    assert edges("parent") == links(people.mother, people.father)
    assert edges("partner") == links(people.partner)
    assert nx.is_directed_acyclic_graph(nx.DiGraph(edges("parent")))
