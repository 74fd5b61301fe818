"""Names, stories, households in words, and family trees."""

from itertools import combinations

import pytest

from kintown.base.units import YEAR
from kintown.model import TownModel
from kintown.server.names import first_name
from kintown.server.stories import Family, described, life_story
from kintown.server.tree import WIDER_KIN, family_tree


@pytest.fixture(scope="module")
def model():
    """Large families, with a past."""
    return TownModel(country="example", start=1990, initial_population=1500, history=80, seed=1)


@pytest.fixture(scope="module")
def people(model):
    parity = model.population.people.parity
    assert parity.max() >= 12
    ids = [*range(0, 1500, 60), *parity.argsort()[-3:].tolist()]
    return [model.person(id) for id in ids]


def test_a_tree_has_all_close_kin_and_none_overlap(people):
    for person in people:
        nodes = family_tree(person)["series"]["data"]
        close = [*person.grandparents, *person.parents, *person.siblings, *person.children]
        close += [person, *person.grandchildren, *filter(None, [person.partner])]
        assert {each.id for each in close} <= {node["pick"] for node in nodes}
        assert {each.id for each in person.cousins} <= {node["pick"] for node in nodes} | {
            each.id for each in Family(person).of(*WIDER_KIN)
        }
        for (x, y), (other_x, other_y) in combinations((node["value"] for node in nodes), 2):
            assert x != other_x or abs(y - other_y) >= 1


def test_names_differ_within_a_family(people):
    for person in people:
        names = list(Family(person).names.values())
        assert len(set(names)) == len(names)
        if person.sex == "female":
            own = [first_name(each) for each in (person, *person.children)]
            assert len(set(own)) == len(own)


def test_a_story_has_its_past_partners_and_bereavements(model):
    persons = model.persons().query("status == 'widowed' and age < 60 and mother.notna()")
    person = next(
        each
        for each in map(model.person, persons["id"].tolist())
        if not each.mother.alive and not model.population.people.emigrated[each.mother.id]
    )
    story, died = life_story(model, person), model.population.people.gone[person.mother.id] // YEAR
    assert "age 0: Born to" in story[0]
    assert [line[:4] for line in story if "Mother" in line] == [str(died)]
    for words in ("Became the partner of", "Widowed"):
        assert any(words in line for line in story)


def test_unknown_kin_are_not_shown_as_none():
    quick = TownModel(initial_population=200, history=0, seed=1)
    assert "cousins" in Family(quick.person(int(quick.kin.aged(70)[0]))).unknown()


def test_a_household_in_words():
    model = TownModel(initial_population=300, history=0, seed=1)
    women = model.persons().query("sex == 'female' and 30 < age < 45")["id"].tolist()
    woman = next(each for each in map(model.person, women) if each.household.size == 1)
    assert described(woman.household) == f"A woman of {woman.age}, alone"
    daughter = woman.give_birth("female")
    assert described(daughter.household) == f"A mother of {woman.age} with a child"
