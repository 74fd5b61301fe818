import numpy as np
import pytest

from kintown.agents import features as f
from kintown.model import InputError, TownModel


def people_with_towns(model):
    people = model.persons().set_index("id")
    people["town"] = people["household"].map(model.households().set_index("id")["town"])
    return people


@pytest.fixture(scope="module")
def run():
    model = TownModel(preset="paper", initial_population=3_000, rng=1, mortality_scale=8)
    for _ in range(30):
        model.step()
    before = people_with_towns(model)
    model.step()
    return model, before, people_with_towns(model)


def ids(model, feature):
    selected = set(model.select(feature).tolist())
    assert selected, "the case must not be empty"
    return selected


def test_just_and_previously_agree_with_snapshots(run):
    model, before, after = run
    both = before.add_suffix("_before").join(after, how="inner")
    widowed = both.query("status == 'widowed' and status_before != 'widowed'")
    assert ids(model, f.just(f.widowed)) == set(widowed.index)
    parted = both.query("status != 'married' and status_before == 'married'")
    assert ids(model, f.just(~f.married)) == set(parted.index)
    assert ids(model, f.just(f.adult)) == set(after.query("age == 18").index)
    assert ids(model, f.just(f.alive)) == set(after.index) - set(before.index)
    assert ids(model, f.just(~f.alive)) == set(before.index) - set(after.index)
    assert (both["town"] != both["town_before"]).any()
    assert np.array_equal(model.values(f.previously(f.town), both.index), both["town_before"])
    assert np.isnan(model.values(f.previously(f.town), model.select(f.just(f.alive)))).all()


def test_the_papers_example_agrees_with_the_agents(run):
    model = run[0]
    example = (f.male & f.married & f.has_living_children & (f.age > 45)) - f.has_living_siblings
    assert ids(model, f.alive(example)) == {
        man.id
        for man in model.agents
        if getattr(man, "sex", None) == "male"
        and man.partner
        and man.age > 45
        and any(child.alive for child in man.children)
        and not any(sibling.alive for sibling in man.siblings)
    }


def test_kin_features_agree_with_the_graph(run):
    model, _, after = run
    graph = model.kinship

    def parents(id):
        return {parent for parent, _, key in graph.in_edges(id, keys=True) if key == "parent"}

    def children(id):
        return {child for _, child, key in graph.out_edges(id, keys=True) if key == "parent"}

    siblings = [len({c for p in parents(id) for c in children(p)} - {id}) for id in after.index]
    assert model.values(f.siblings(), after.index).tolist() == siblings
    assert ids(model, f.orphan) == {
        id for id in after.index if parents(id) and not parents(id) & set(after.index)
    }


def test_misuse_is_explained(run):
    with pytest.raises(InputError, match="bracket"):
        assert 18 < f.age < 45
    for number in (f.age, f.town):
        with pytest.raises(InputError, match="bracket"):
            run[0].select(f.female & number > 30)
    with pytest.raises(InputError, match="takes a feature"):
        run[0].select(lambda person: person.age > 80)
    with pytest.raises(InputError, match="true or false"):
        run[0].select(f.age)
    with pytest.raises(InputError, match="nest"):
        run[0].select(f.previously(f.just(f.married)))


def test_a_column_of_zeros_and_ones_combines_with_truth_values():
    model = TownModel(initial_population=200, history=0, rng=1)
    model.add_column("flag", 0)
    model.population.people["flag"][::2] = 1
    women, flagged = ids(model, f.female), ids(model, f.column("flag") == 1)
    assert ids(model, (f.female & f.column("flag")) == 1) == women & flagged
    assert ids(model, (f.column("flag") | f.female) == 1) == women | flagged


def test_newcomers_had_no_town_a_step_ago(run):
    model = run[0]
    housed_before = model.select(f.previously(~f.dead & (f.town >= 0)))
    assert len(model.select(f.just(f.alive)))
    assert housed_before.max() < model.population.people.previous_rows
