import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kintown.agents.kin import KINDS
from kintown.base.units import FEMALE
from kintown.model import TownModel
from tests.helpers import Z


class Traversals:
    """Kin by plain walks through the graph."""

    def __init__(self, graph):
        self.graph = graph

    def parents(self, *ids):
        return {a for a, _, key in self.graph.in_edges(ids, keys=True) if key == "parent"}

    def children(self, *ids):
        return {b for _, b, key in self.graph.out_edges(ids, keys=True) if key == "parent"}

    def partners(self, *ids):
        return {b for _, b, key in self.graph.out_edges(ids, keys=True) if key == "partner"}

    def siblings(self, *ids):
        return {other for id in ids for other in self.children(*self.parents(id)) - {id}}

    def women(self, ids):
        return {id for id in ids if self.graph.nodes[id]["sex"] == "female"}

    def living(self, ids):
        return {id for id in ids if self.graph.nodes[id]["alive"]}

    def kin(self, id):
        parents, children, siblings = self.parents(id), self.children(id), self.siblings(id)
        full = {other for other in siblings if len(self.parents(other) & parents) == 2}
        partner, mother = self.partners(id), self.women(parents)
        kin = {
            "partner": partner,
            "parents": parents,
            "mother": mother,
            "father": parents - mother,
            "children": children,
            "daughters": self.women(children),
            "siblings": siblings,
            "full siblings": full,
            "half siblings": siblings - full,
            "step siblings": self.children(*self.partners(*parents)) - siblings,
            "maternal sisters": self.women(self.children(*mother)),
            "grandparents": self.parents(*parents),
            "maternal grandmother": self.women(self.parents(*mother)),
            "grandchildren": self.children(*children),
            "aunts and uncles": self.siblings(*parents),
            "nieces and nephews": self.children(*siblings),
            "cousins": self.children(*self.siblings(*parents)) - siblings,
            "in-laws": self.parents(*partner)
            | self.siblings(*partner)
            | self.partners(*siblings, *children),
        }
        return {kind: ids - {id} for kind, ids in kin.items()}


@settings(max_examples=8)
@given(st.sampled_from(["uk", "paper"]), st.integers(0, 2**32), st.sampled_from([2020, 2080]))
def test_kin_agree_with_walks_through_the_graph(preset, seed, end):
    model = TownModel(preset=preset, initial_population=120, end=end, rng=seed, fertility_scale=1.3)
    model.run_model()
    walk, ids = Traversals(model.kinship), model.population.living()
    expected = {id: walk.kin(id) for id in ids.tolist()}
    for kind in KINDS:
        counts = [len(walk.living(kin[kind])) for kin in expected.values()]
        assert model.kin.count(kind, ids).tolist() == counts, kind
        for id in ids[::7].tolist():
            assert {person.id for person in model.person(id).kin(kind)} == expected[id][kind], kind

    ties = nx.Graph((a, b) for a, b, key in model.kinship.edges if key != "former partner")
    ties.add_nodes_from(model.kinship)
    for one, other in np.random.default_rng(seed).choice(ids, (10, 2)).tolist():
        path = [person.id for person in model.person(one).path_to(model.person(other))]
        assert bool(path) == nx.has_path(ties, one, other)
        if path:
            assert nx.is_path(ties, path)
            assert (path[0], path[-1], len(path) - 1) == (
                one,
                other,
                nx.shortest_path_length(ties, one, other),
            )


def test_the_populations_measures_agree_with_the_agents():
    model = TownModel(initial_population=3_000, end=2040, rng=1)
    model.run_model()
    people, kin = [model.person(id) for id in model.population.living()], model.kin

    def living(relatives):
        return [person for person in relatives if person and person.alive]

    alone = [
        p.id
        for p in people
        if p.age >= 65 and not living([p.partner, *p.children, *p.siblings, *p.parents])
    ]
    assert kin.old_without_close_kin().tolist() == alone != []
    assert kin.sandwiched().tolist() == [
        p.id
        for p in people
        if any(c.age < 16 for c in living(p.children))
        and any(e.age >= 65 for e in living(p.parents))
    ]
    distances = {
        p.id: min(abs(np.subtract(p.pos, child.pos)).sum() for child in grown)
        for p in people
        if (grown := [child for child in living(p.children) if child.age >= 18])
    }
    assert kin.distance_to_nearest_adult_child().to_dict() == distances
    fifties = [p for p in people if 50 <= p.age < 60]
    assert kin.orphanhood(10)["father"][50] == np.mean(
        [not p.father.alive for p in fifties if p.father]
    )
    assert kin.by_age(width=10)["cousins"][50] == np.mean([len(living(p.cousins)) for p in fifties])


def expected_kin(surviving, daughters_a_year):
    """The recurrences of Goodman, Keyfitz and Pullum (1974), for steps of ageing, death and birth.

    `surviving[a]` is the chance of living through the step in which one turns a.
    """
    ages = len(surviving)
    u = np.diag(surviving[1:], -1)
    f = np.outer(np.eye(ages)[0], daughters_a_year)
    growth, shapes = np.linalg.eig(u + f @ u)
    mothers = daughters_a_year * shapes[:, growth.real.argmax()].real
    mothers /= mothers.sum()

    def follow(start, births=lambda _: 0):
        kin = [start]
        for age in range(1, ages):
            kin.append(u @ kin[-1] + births(age))
        return np.array(kin)

    nobody = np.zeros(ages)
    daughters, mother = follow(nobody, lambda age: f[:, age]), follow(mothers)
    older_sisters = follow(mothers[1:] @ daughters[:-1] @ u.T)
    younger_sisters = follow(nobody, lambda age: f @ mother[age])
    return {
        "daughters": daughters,
        "mother": mother,
        "maternal grandmother": follow(mothers @ mother),
        "maternal sisters": older_sisters + younger_sisters,
    }


@pytest.mark.parametrize("size", [20_000, pytest.param(200_000, marks=pytest.mark.slow)])
def test_kin_counts_match_the_recurrences_after_burn_in(tmp_path, size):
    age = np.arange(131)
    dying = np.minimum(0.002 + 0.00005 * np.exp(0.092 * age), 0.99)
    bearing = 0.125 * np.exp(-(((age - 28) / 10.5) ** 2)) * (age >= 15) * (age < 50)
    for name, column, values in (("m", "qx", dying), ("f", "births per woman", bearing[:50])):
        rows = "".join(f"{a},{value:.10f}\n" for a, value in enumerate(values))
        (tmp_path / f"{name}.csv").write_text(f"age,{column}\n{rows}")
    model = TownModel(
        initial_population=size,
        mortality=tmp_path / "m.csv",
        fertility=tmp_path / "f.csv",
        lone_mother_weight=1,
        migration_scale=0,
        order="ageing,death,birth",
        end=2220,
        rng=1,
    )
    model.run_model()
    ids = model.population.living()
    women = ids[model.population.people.sex[ids] == FEMALE]
    ages, mothers = model.population.age(women), model.population.people.mother[women]
    families = np.unique(model.population.people.mother[mothers], return_inverse=True)[1]
    for kind, expected in expected_kin(1 - dying, bearing / 2.05).items():
        gaps = model.kin.count(kind, women) - expected.sum(axis=1)[ages]
        for decade in range(9):
            # Women with one grandmother share their luck, so the error is taken over such families.
            who = ages // 10 == decade
            error = np.sqrt((np.bincount(families[who], gaps[who]) ** 2).sum() + 1)
            assert abs(gaps[who].sum()) <= Z * error, (kind, decade, gaps[who].mean())
